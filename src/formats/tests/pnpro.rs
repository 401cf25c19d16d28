//! Reading GreatSPN's projects.

use super::{check, declaration, imported, read, refused};
use crate::budget::Budget;
use crate::formats::{self, ProblemKind, Request};
use crate::name::Name;
use crate::net::Game;
use crate::number::Number;

fn page(name: &str, nodes: &str, arc: &str) -> String {
    format!(
        "<gspn name='{name}'><nodes><place name='p' marking='7'/>{nodes}</nodes>\
         <edges><arc tail='p' head='t' kind='INPUT' {arc}/></edges></gspn>"
    )
}

fn project(nodes: &str, arc: &str) -> String {
    format!("<project>{}</project>", page("N", nodes, arc))
}

fn timed(attributes: &str) -> String {
    format!("<transition name='t' type='EXP' {attributes}/>")
}

/// The rate of `t` with 7 tokens in `p`, or 0 if it may not fire.
#[track_caller]
fn rate(attributes: &str, arc: &str) -> String {
    let constants = "<constant name='N' consttype='INTEGER' value='M/2'/><template name='M' type='INTEGER' last-binding='5'/>";
    let net = imported(&project(&(timed(attributes) + constants), arc)).net;
    let (game, mut firings) = (Game::new(&net).unwrap(), Vec::new());
    game.race(&game.start(), &mut firings).unwrap();
    firings.first().map_or("0".into(), |firing| game.weight(firing).to_string())
}

#[test]
fn servers_are_infinite_unless_stated_and_are_rounded_down() {
    assert_eq!(rate("", ""), "7");
    assert_eq!(rate("delay='0.5'", "mult='2'"), "3/2");
    assert_eq!(rate("nservers='N'", "multiplicity='3'"), "2");
    assert_eq!(rate("nservers='4'", "mult='N + 2'"), "1");
    assert_eq!(rate("nservers='Single' delay='#p'", ""), "7");
    assert_eq!(declaration(&project("<transition name='t' type='IMM'/>", ""), "t"), "t: p -> @ 1 immediate");
}

#[test]
fn expressions_have_their_values() {
    for (delay, value) in [
        ("2/3 + 1.0e-1", "23/30"),
        ("N * -(1 - #p)", "12"),
        ("Min[#p, 3] + Max[1, 2] + Pow[#p, 2] + Abs[1 - #p]", "60"),
        ("Floor[#p / 2] + 10 * Ceil[#p / 2] + 100 * Round[#p / 2]", "443"),
        ("Mod[#p, 4] - Mod[-#p, 4]", "6"),
        ("If[#p > 6, 2, 3] + If[N == 3, 10, 20] + Fract[1, 2]", "45/2"),
        ("when (#p == 1) : 4; ever when #p > N : 5; ever 6;;", "5"),
        ("Binomial[#p, 3] + Binomial[#p, 9] + Binomial[4, N]", "41"),
    ] {
        assert_eq!(rate(&format!("nservers='1' delay='{delay}'"), ""), value, "{delay}");
    }
    for (guard, holds) in
        [("#p/2 == 3", true), ("#p/2.0 == 3", false), ("!(#p > 1) || True &amp;&amp; N != 2", false)]
    {
        assert_eq!(rate(&format!("guard='{guard}'"), "") != "0", holds, "{guard}");
    }
}

#[test]
fn faulty_expressions_are_refused() {
    let nested = |depth| "Floor[".repeat(depth) + "#p" + &"]".repeat(depth);
    for (delay, says) in [
        ("2 +", "found the end"),
        ("mu", "nothing defines `mu`"),
        ("#q", "no place"),
        ("1/0", "no exact value"),
        ("1 - 2", "negative"),
        ("Sqrt[2]", "cannot do exactly"),
        ("Pow[10, 1000000000]", "past the limit"),
        ("Binomial[#p, 1000]", "past the limit"),
        (&nested(40), "past the limit"),
        (&nested(100_000), "nests more than"),
    ] {
        refused(&project(&timed(&format!("delay='{delay}'")), ""), says, "<transition");
    }
    refused(
        &project(&(timed("delay='a'") + "<constant name='a' value='a + 1'/>"), ""),
        "by itself",
        "<constant",
    );
    refused(&project(&timed(""), "mult='#p'"), "depends on the marking", "<arc");
    refused(&project(&timed(""), "").replace("INPUT", "OUTPUT"), "cannot lead from `p` to `t`", "<arc");
}

#[test]
fn a_template_needs_a_value_only_if_it_is_used() {
    let templates = "<template name='K' type='INTEGER'/><template name='mu' type='REAL' last-binding='2'/>";
    let text = project(&(timed("delay='mu' nservers='1'") + templates), "mult='K'");
    let with = |values: &[(&str, Number)]| {
        let templates: Vec<_> =
            values.iter().map(|(name, value)| (Name::from(*name), value.clone())).collect();
        formats::read(&text, Request { file: "f.PNPRO", templates: &templates })
    };
    let missing = with(&[("mu", 3.into())]).unwrap_err();
    assert_eq!(missing.kind, ProblemKind::MissingTemplate);
    check(&text, &missing, "import \"f.PNPRO\" with mu = 3, K = 1", "<template name='K'");
    check(&text, &with(&[("k", 1.into())]).unwrap_err(), "its templates are `K`, `mu`", "");
    check(&text, &with(&[("K", Number::ratio(1, 2))]).unwrap_err(), "is an integer", "<template");

    let net = with(&[("K", 2.into()), ("mu", Number::parameter("x".into()))])
        .unwrap()
        .unwrap()
        .remove(0)
        .net
        .unwrap();
    let script = crate::script::write(&net.into(), &Budget::default()).unwrap();
    assert!(script.contains("t: 2 * p -> @ x"), "{script}");
    assert!(imported(&project(&(timed("") + templates), "")).warnings.is_empty());
}

#[test]
fn each_net_of_a_project_stands_or_falls_alone() {
    let pages = [
        page("A", "<transition name='t' type='GEN' delay='I[2]'/>", ""),
        page("B", &timed(""), ""),
        page("B", &(timed("") + "<place name='q' domain='C'/>"), ""),
    ];
    let text = format!("<project>{}<dta name='D'/></project>", pages.concat());
    let nets = read(&text).unwrap().unwrap();
    assert_eq!(Vec::from_iter(nets.iter().map(|net| net.name.as_ref().unwrap().as_str())), ["A", "B", "B_2"]);
    check(
        &text,
        nets[0].net.as_ref().unwrap_err(),
        "`I[2]` of transition `t` is not exponential",
        "<transition",
    );
    assert!(nets[1].net.is_ok());
    check(&text, nets[2].net.as_ref().unwrap_err(), "`q` has coloured tokens", "<place name='q'");
}
