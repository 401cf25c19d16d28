// A request races against a timeout. After a timeout, was it lost or only slow?
use pnbn::{Diagnostic, Session, Value};

const NET: &str = "
    marked request, timer
    deliver: request -> reply @ 9
    lose: request ->
    accept: reply, timer -> served @ 4
    expire: timer -> gave_up
";

fn main() -> Result<(), Diagnostic> {
    let mut session = Session::new();
    session.run(NET)?;

    let (reply, _warnings) = session.query("P(lose | gave_up)")?;
    assert_eq!(reply.number().unwrap().exact(), Some(&"5/14".parse().unwrap()));

    let (reply, _warnings) = session.query("explain given gave_up")?;
    let fields = reply.fields();
    let runs = fields.get("runs").and_then(Value::table).unwrap();
    assert_eq!(runs.get(0, "fired").and_then(Value::names).unwrap(), ["deliver", "expire"]);

    let error = session.run("P(gaveup)").unwrap_err();
    assert_eq!((error.code().as_str(), error.location().unwrap().column), ("E0201", 3));
    println!("{reply}\n{error}");
    Ok(())
}
