// A request races against a timeout. After a timeout, was it lost or only slow?
use pnbn::{BigRational, Error, Event, Net};

fn main() -> Result<(), Error> {
    let whole = |number: i32| BigRational::from_integer(number.into());
    let mut net = Net::new();
    net.marked("request")?
        .marked("timer")?
        .transition("deliver", &["request"], &["reply"], whole(9))?
        .transition("lose", &["request"], &[], whole(1))?
        .transition("accept", &["reply", "timer"], &["served"], whole(4))?
        .transition("expire", &["timer"], &["gave_up"], whole(1))?;

    let lost = net.probability(&Event::holds("lose"), &[Event::holds("gave_up")])?;
    println!("P(lose | gave_up) = {lost}");
    assert_eq!(lost, whole(5) / whole(14));
    Ok(())
}
