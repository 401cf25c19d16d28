//! Whatever is written reads back as the same model: the same rule, and the same race in every marking.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::imported;
use crate::budget::Budget;
use crate::formats::detect::Format;
use crate::formats::{Target, write};
use crate::name::Name;
use crate::net::{
    Amount, Comparison, Condition, Game, Inscription, Net, Node, Operation, PlaceId, Provenance, Rule,
    TransitionId,
};
use crate::number::Number;
use crate::tests::for_each;

const PLACES: [&str; 4] = ["p", "a`b -- <c>", "Min", "é 1"];

fn place() -> impl Strategy<Value = Name> {
    prop::sample::select(&PLACES[..]).prop_map(Name::from)
}

fn constant() -> impl Strategy<Value = Number> {
    (0..4, prop::sample::select(&[1, 1, 1, 2, 3][..])).prop_map(|(above, below)| Number::ratio(above, below))
}

fn amount() -> impl Strategy<Value = Amount> {
    use Operation::*;
    let leaf = prop_oneof![place().prop_map(Amount::Tokens), constant().prop_map(Amount::Constant)];
    leaf.prop_recursive(2, 8, 3, |inner| {
        let small = (1..4_i64).prop_map(|number| Amount::Constant(number.into()));
        let step = prop_oneof![
            (prop::sample::select(&[Add, Subtract, Multiply, Min, Min, Max][..]), inner.clone()),
            (prop::sample::select(&[Divide, Remainder, Power][..]), small),
        ];
        prop_oneof![
            (inner, prop::collection::vec(step, 1..4))
                .prop_map(|(first, steps)| Amount::Fold(Box::new(first), steps)),
            prop::collection::vec(place().prop_map(Condition::Marked), 0..3).prop_map(Amount::Count),
        ]
    })
}

fn condition() -> impl Strategy<Value = Condition> {
    use Comparison::*;
    let sign = prop::sample::select(&[Equal, Unequal, Less, AtMost, Greater, AtLeast][..]);
    let bound = (place().prop_map(Amount::Tokens), constant().prop_map(Amount::Constant));
    let compare = (sign, prop_oneof![bound, (amount(), amount())])
        .prop_map(|(sign, (left, right))| Condition::Compare(Box::new(left), sign, Box::new(right)));
    prop_oneof![place().prop_map(Condition::Marked), compare].prop_recursive(2, 6, 3, |inner| {
        prop_oneof![
            inner.clone().prop_map(|inner| Condition::Not(Box::new(inner))),
            prop::collection::vec(inner.clone(), 0..3).prop_map(Condition::And),
            prop::collection::vec(inner, 0..3).prop_map(Condition::Or),
        ]
    })
}

prop_compose! {
    fn inscription()(
        rank in prop::sample::select(&[0, 0, 0, 1, 3][..]),
        factor in prop::option::weighted(0.3, prop_oneof![
            place().prop_map(Amount::Tokens),
            amount().prop_map(|amount| Amount::Abs(Box::new(amount))),
        ]),
        guard in prop::option::weighted(0.4, condition()),
    ) -> Inscription {
        Inscription { rank, factor, guard, ..Inscription::default() }
    }
}

prop_compose! {
    fn net()(
        rule in prop::sample::select(&[Rule::Rates, Rule::Rates, Rule::Race, Rule::Product][..]),
        provenance in prop::sample::select(&[Provenance::Stated, Provenance::Frequencies][..]),
        is_inscribed in prop::bool::weighted(0.7),
        tokens in prop::array::uniform4(0..4_u32),
        transitions in prop::collection::vec((
            prop::array::uniform2(prop::collection::btree_map((0..4_u32).prop_map(PlaceId), 1..3_u32, 0..3)),
            constant(),
            prop::sample::select(&[None, None, Some(""), Some("go"), Some("# pay $")][..]),
            inscription(),
        ), 1..5),
    ) -> Net {
        let mut net = Net::default();
        (net.rule, net.provenance) = (Some(rule), provenance);
        for (name, tokens) in PLACES.into_iter().zip(tokens) {
            let place = net.add_place(&name.into()).unwrap();
            net.set_tokens(place, if rule == Rule::Rates { tokens } else { tokens.min(1) });
        }
        for (number, ([mut takes, gives], weight, label, inscription)) in transitions.into_iter().enumerate() {
            takes.extend((takes.is_empty() && rule != Rule::Rates).then_some((PlaceId(0), 1)));
            let [pre, post] = [&takes, &gives].map(|arcs| Vec::from_iter(arcs.keys().copied()));
            let id = net.add_transition(format!("t {number}").into(), &pre, &post, weight).unwrap();
            match label {
                Some("") => net.set_silent(id, true),
                Some(label) => net.set_label(Node::Transition(id), label.into()),
                None => {}
            }
            if rule == Rule::Rates {
                let [takes, gives] = [takes, gives].map(|arcs| arcs.into_values().collect());
                let rest = if is_inscribed { inscription } else { Inscription::default() };
                net.inscribe(id, Inscription { takes, gives, ..rest });
            }
        }
        net
    }
}

/// The arcs and labels, and what races in each marking with up to 3 tokens in a place.
fn behaviour(net: &Net) -> Vec<String> {
    let arcs = |t: TransitionId| {
        (BTreeSet::from_iter(net[t].takes()), BTreeSet::from_iter(net[t].gives()), net.trace_label(t))
    };
    let tokens = Vec::from_iter(net.places().map(|place| net[place].tokens));
    let mut lines = vec![format!("{:?}", (net.rule(), net.provenance, tokens))];
    lines.extend(net.transitions().map(|transition| format!("{:?}", arcs(transition))));
    let mut net = net.clone();
    for digits in (0..256).step_by(5) {
        net.places().for_each(|place| net.set_tokens(place, digits >> (2 * place.0) & 3));
        let (game, mut firings) = (Game::new(&net).unwrap(), Vec::new());
        let rank = game.race(&game.start(), &mut firings).unwrap();
        let weights = firings.iter().map(|firing| format!("{:?} {}", firing.transition, game.weight(firing)));
        lines.push(format!("{digits}: {rank} {:?}", BTreeSet::from_iter(weights)));
    }
    lines
}

#[test]
fn a_net_reads_back_the_same() {
    for_each(100, net(), |net| {
        let (model, expected) = (net.clone().into(), behaviour(net));
        for format in [Format::Pnml, Format::Pnpro, Format::Slpn] {
            let text = match write(&model, Target { format, own_variables: false }, &Budget::default()) {
                Err(problem) if problem.message.contains("in .slpn weights alone decide") => continue,
                written => written.unwrap().text,
            };
            let copy = imported(&text).net;
            assert_eq!(behaviour(&copy), expected, "{text}");
            let has_names = net.nodes().all(|node| net.name(node) == copy.name(node));
            assert_eq!(has_names, format != Format::Slpn);
        }
    });
}
