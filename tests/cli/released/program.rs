//! A Rust program for the first release, which uses each of its public items. It must compile unchanged.

use std::fmt::Debug;

use pnbn::{BigRational, Error, Event, Net};

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn timeout() -> Result<Net, Error> {
    let mut net = Net::new();
    net.marked("timer")?
        .prior("request", ratio(9, 10))?
        .transition("deliver", &["request"], &["reply"], ratio(1, 1))?
        .transition("lose", &["request"], &[], ratio(1, 1))?
        .transition("accept", &["reply", "timer"], &["served"], ratio(5, 2))?
        .transition("expire", &["timer"], &[], ratio(1, 1))?
        .choose(&[(&["deliver"], ratio(4, 5)), (&["lose"], ratio(1, 5))])?
        .weights_race();
    Ok(net)
}

#[test]
fn it_gets_the_recorded_answers() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let net = timeout()?;
    let unserved = !Event::holds("served") & Event::ends();
    let answer: BigRational =
        net.probability(&(Event::stays("reply") | Event::holds("lose")), &[unserved])?;
    assert_eq!(answer, ratio(27, 34));
    let marginals: Vec<(String, BigRational)> = net.marginals(&[Event::holds("expire")])?;
    let listed: Vec<_> = marginals.iter().map(|(name, chance)| format!("{name} {chance}")).collect();
    assert_eq!(
        listed.join(", "),
        "timer 1, request 27/34, reply 36/85, served 0, deliver 36/85, lose 63/170, accept 0, expire 1"
    );

    let error: Error = Net::default().transition("t", &[], &["p"], ratio(1, 1)).unwrap_err();
    let words: [String; 2] = [error.to_string(), error.hint()];
    assert_eq!(words.map(|words| words.is_empty()), [false, false]);
    Ok(())
}

/// The types keep their traits, and a program can still start the command line.
const _: fn() = || {
    fn is_plain_data<T: Clone + Debug + Send + Sync + Unpin + std::panic::UnwindSafe + 'static>() {}
    is_plain_data::<(Net, Event, Error)>();
    let _: fn() -> std::process::ExitCode = pnbn::main;
};
