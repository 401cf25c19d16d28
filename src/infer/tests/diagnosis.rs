//! `runs`, `explain` and `sample`.

use super::cases::safe_cases;
use super::nets::Cycles;
use super::world::{World, chance};
use crate::infer::Run;
use crate::name::Names;
use crate::net::{Net, Node};
use crate::number::Number;
use crate::tests::for_each;

/// Replays the run, which must be in causal order, and gives its names.
fn replay(net: &Net, run: &Run) -> Names {
    let mut tokens = net.place_names(net.places().filter(|&place| net[place].is_marked()));
    tokens.extend(run.inputs.iter().cloned());
    for t in run.fired.iter().map(|name| &net[net.transition(name.as_str()).unwrap()]) {
        assert!(t.pre.iter().all(|&place| tokens.remove(&net[place].name)), "{run:?}");
        tokens.extend(net.place_names(t.post.iter().copied()));
    }
    run.inputs.iter().chain(&run.fired).cloned().collect()
}

fn names(net: &Net, world: &World) -> Names {
    let is_listed = |node: &&Node| !matches!(node, Node::Place(place) if !net.is_input(*place));
    world.happened.iter().filter(is_listed).map(|&node| net.name(node).clone()).collect()
}

#[test]
fn the_best_runs_are_those_of_brute_force() {
    for_each(200, safe_cases(Cycles::Never), |case| {
        let (net, Some(posterior)) = (case.net(), case.posterior()) else { return };
        let mut ranked: Vec<_> =
            posterior.iter().map(|(world, chance)| (names(net, world), chance.clone())).collect();
        ranked.sort_by(|(a, one), (b, other)| {
            let first = a.symmetric_difference(b).next();
            other.compare(one).unwrap().then(
                first.is_some_and(|name| b.contains(name)).cmp(&first.is_some_and(|name| a.contains(name))),
            )
        });
        let listed = |runs: Vec<Run>| {
            runs.into_iter().map(|run| (replay(net, &run), run.probability)).collect::<Vec<_>>()
        };
        case.ask(|query| {
            assert_eq!(listed(query.runs().unwrap()), ranked);
            for count in [1, 3] {
                assert_eq!(listed(query.explain(count).unwrap()), ranked[..count.min(ranked.len())]);
            }
        });
    });
}

#[test]
fn samples_have_the_frequencies_of_the_posterior() {
    const DRAWS: usize = 300;
    for cycles in [Cycles::Never, Cycles::Often] {
        for_each(30, safe_cases(cycles), |case| {
            let (net, Some(posterior)) = (case.net(), case.posterior()) else { return };
            case.ask(|query| {
                let runs = query.sample(DRAWS, 7).unwrap();
                assert_eq!(query.sample(5, 7).unwrap(), runs[..5]);
                let drawn: Vec<_> = runs.iter().map(|run| (replay(net, run), run)).collect();
                let is_close = |count: usize, exact: Number| {
                    let p = exact.to_f64().unwrap();
                    let slack = if exact.is_zero() || exact.is_one() { 0.0 } else { 3.0 };
                    (count as f64 - p * DRAWS as f64).abs()
                        <= 5.0 * (p * (1.0 - p) * DRAWS as f64).sqrt() + slack
                };
                assert!(is_close(
                    runs.iter().filter(|run| run.endless).count(),
                    chance(&posterior, |world| world.diverges)
                ));
                for t in net.transitions() {
                    let count = drawn
                        .iter()
                        .filter(|(names, run)| !run.endless && names.contains(&net[t].name))
                        .count();
                    let fires =
                        |world: &World| !world.diverges && world.happened.contains(&Node::Transition(t));
                    assert!(is_close(count, chance(&posterior, fires)), "{}", net[t].name);
                }
                for (drawn, run) in drawn.iter().filter(|_| cycles == Cycles::Never).take(10) {
                    assert_eq!(run.probability, chance(&posterior, |world| names(net, world) == *drawn));
                }
            });
        });
    }
}
