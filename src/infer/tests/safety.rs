//! Unsafe nets are refused with a true witness, and never answered wrongly.

use super::ask;
use super::nets::seeds;
use super::oracle::{self, chance};
use crate::budget::Budget;
use crate::error::Error;
use crate::infer::Evidence;
use crate::net::{Event, Net, Node, PlaceId};

fn check_witness(net: &Net, error: &Error) {
    let Error::Unsafe { place, inputs, firings } = error else { panic!("{error:?}") };
    let has_token = |p: PlaceId| net[p].is_marked() || inputs.contains(&net[p].name);
    let mut tokens: Vec<u32> = net.places().map(|p| has_token(p).into()).collect();
    for t in firings.iter().map(|name| &net[net.transition(name.as_str()).unwrap()]) {
        t.pre
            .iter()
            .for_each(|p| tokens[p.index()] = tokens[p.index()].checked_sub(1).expect("it is enabled"));
        t.post.iter().for_each(|p| tokens[p.index()] += 1);
    }
    assert!(tokens[net.place(place.as_str()).unwrap().index()] > 1, "{error:?}");
}

/// The net without the transitions and arcs that cannot influence `node`.
fn past_of(net: &Net, node: Node) -> Net {
    let all: Vec<_> = net.transitions().collect();
    let last = all
        .iter()
        .copied()
        .filter(|&t| node == Node::Transition(t) || net[t].post.iter().any(|&p| node == Node::Place(p)));
    let kept = oracle::closure(&all, last, |u, t| oracle::is_before(net, t, u));
    let mut past = Net::default();
    past.rule = net.rule;
    for place in net.places() {
        past.add_place(&net[place].name).unwrap();
        net[place].is_marked().then(|| past.mark(place));
    }
    for &t in &all {
        let matters =
            |p: &PlaceId| node == Node::Place(*p) || net[*p].consumers.iter().any(|u| kept.contains(u));
        let post: Vec<_> = net[t].post.iter().copied().filter(matters).collect();
        let weight = if kept.contains(&t) { net[t].weight.clone() } else { 0.into() };
        past.add_transition(net[t].name.clone(), &net[t].pre, &post, weight).unwrap();
    }
    net.priors().for_each(|prior| past.set_prior(prior.clone()).unwrap());
    net.chooses().for_each(|choose| past.set_choose(choose.clone()));
    past
}

#[test]
fn only_what_depends_on_an_unsafe_place_is_refused() {
    let (mut refused, mut answered) = (0, 0);
    for (number, mut random) in seeds(300).enumerate() {
        let model = random.any_net(number % 2 == 0);
        let (net, doubled) = (model.net(), oracle::unsafe_places(model.net()));
        if doubled.is_empty() {
            continue;
        }
        println!("\n\n{}", model.script(&Budget::default()).unwrap());
        ask(&model, &Evidence::default(), |query| check_witness(net, &query.marginals().unwrap_err()));
        for node in net.nodes() {
            let past = past_of(net, node);
            let right = oracle::unsafe_places(&past).is_empty().then(|| oracle::worlds(&past));
            let right = right.map(|worlds| chance(&worlds, |world| world.happened.contains(&node)));
            ask(&model, &Evidence::default(), |query| {
                match (query.probability(&Event::Holds(net.name(node).clone())), &right) {
                    (answer, Some(right)) => {
                        assert_eq!(answer.as_ref(), Ok(right), "{}", net.name(node));
                        answered += 1;
                    }
                    (Err(error), None) => {
                        check_witness(net, &error);
                        refused += 1;
                    }
                    (Ok(_), None) => assert!(!matches!(node, Node::Place(place) if doubled.contains(&place))),
                }
            });
        }
    }
    assert!(refused > 100 && answered > 100, "{refused} refused, {answered} answered");
}
