//! Substituting after inference equals substituting before, on random nets.

use super::{Answer, Options, Output, Session};
use crate::budget::Budget;
use crate::diagnostic::{Code, Source};
use crate::net::{Distribution, Net};
use crate::number::Number;
use crate::tests::Random;

/// The script's last number, or its error.
fn outcome(script: &str) -> Result<Number, Code> {
    let (mut session, mut last) = (Session::new(Options::default()), None);
    let script = session.parse(Source::new("test", script));
    session.run(script.statements, &mut |output, _| match output {
        Output::Reply(reply) => {
            let Answer::Number(number) = reply.answer else { panic!("only numbers are asked for") };
            last = Some(Ok(number));
        }
        Output::Diagnostic(found) if !found.is_warning() => last = Some(Err(found.code)),
        Output::Diagnostic(_) => {}
    });
    last.unwrap()
}

/// Makes some weights `w`, and the chance of the first input with a prior of its own `p`.
fn add_parameters(net: &mut Net, random: &mut Random) {
    for t in net.transitions() {
        if !net[t].weight.is_zero() && random.below(2) == 0 {
            net.set_weight(t, Number::parameter("w".into())).unwrap();
        }
    }
    let input = net.priors().find(|prior| prior.support().len() == 1).map(|prior| prior.support()[0].clone());
    if let Some(input) = input {
        net.set_prior(Distribution::single(input, Number::parameter("p".into())).unwrap()).unwrap();
    }
}

#[test]
fn substituting_after_inference_equals_substituting_before() {
    let (mut formulas, mut refusals) = (0, 0);
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let mut model = random.any_net(seed % 2 == 0);
        add_parameters(model.net_mut(), &mut random);
        let script = model.script(&Budget::default()).unwrap();
        let net: String = script.split_inclusive('\n').filter(|line| !line.starts_with("param")).collect();
        let query = format!("P({} | {})", random.event(model.net(), 1), random.event(model.net(), 0));
        let symbolic = format!("param w, p\n{net}\nlet answer = {query}\nanswer");
        let Ok(formula) = outcome(&symbolic) else { continue };
        formulas += usize::from(formula.is_symbolic());
        for (w, p) in [("0", "1/3"), ("1", "0"), ("5/2", "1"), ("0", "0"), ("1", "1/2")] {
            let before = outcome(&format!("let w = {w}\nlet p = {p}\n{net}\n{query}"));
            assert_eq!(outcome(&format!("{symbolic} at w = {w}, p = {p}")), before, "{symbolic} at {w}, {p}");
            refusals += usize::from(before.is_err());
        }
    }
    assert!(formulas >= 20 && refusals >= 20, "{formulas} formulas, {refusals} refusals");
}
