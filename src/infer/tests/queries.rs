//! `P`, `channel`, `marginals`, `expected` and the exported network.

use super::ask;
use super::nets::{Random, for_safe_nets};
use super::oracle::{self, World, Worlds, chance};
use crate::budget::Budget;
use crate::error::Error;
use crate::infer::{BayesNet, Evidence};
use crate::model::Model;
use crate::net::{Event, Net, Node};
use crate::number::Number;

/// `worlds` are those of `net`, which has the model's names.
fn agrees(model: &Model, net: &Net, worlds: &Worlds, random: &mut Random) {
    let (evidence, events) = (random.evidence(net), [2, 1, 0].map(|depth| random.event(net, depth)));
    println!("{events:?} given {evidence:?}");
    let posterior = oracle::posterior(net, worlds, &evidence);
    ask(model, &evidence, |query| {
        let Some(posterior) = &posterior else {
            assert_eq!(query.probability(&events[0]), Err(Error::ImpossibleEvidence));
            assert_eq!(query.marginals(), Err(Error::ImpossibleEvidence));
            return;
        };
        assert_eq!(
            query.probability(&events[0]),
            Ok(chance(posterior, |world| world.satisfies(net, &events[0])))
        );
        for (node, marginal) in query.marginals().unwrap() {
            let name = model.net().name(node);
            if let Some(node) = net.node(name.as_str()) {
                assert_eq!(marginal, chance(posterior, |world| world.happened.contains(&node)), "{name}");
            }
        }
        let fits = |world: &World, events: &[Event], truths: &[bool]| {
            events.iter().zip(truths).all(|(event, &truth)| world.satisfies(net, event) == truth)
        };
        let (mut covered, (from, to)) = (Number::zero(), events.split_at(1));
        for row in query.channel(from, to).unwrap().rows {
            let given = chance(posterior, |world| fits(world, from, &row.given));
            for (truths, value) in &row.outcomes {
                let both =
                    chance(posterior, |world| fits(world, from, &row.given) && fits(world, to, truths));
                assert_eq!(value * &given, both);
                covered += &both;
            }
        }
        assert_eq!(covered, Number::one());
    });
}

#[test]
fn acyclic_nets_agree_with_brute_force() {
    for_safe_nets(250, false, |model, worlds, random| agrees(model, model.net(), worlds, random));
}

#[test]
fn loops_agree_with_all_their_interleavings() {
    for_safe_nets(200, true, |model, worlds, random| agrees(model, model.net(), worlds, random));
}

#[test]
fn region_by_region_equals_the_whole_unfolding() {
    for_safe_nets(150, false, |model, _, _| {
        let (net, unfolding) = (model.net(), model.unfold(None, &Budget::default()).unwrap());
        let worlds = oracle::worlds(unfolding.net());
        ask(model, &Evidence::default(), |query| {
            for (node, marginal) in query.marginals().unwrap() {
                let copies = unfolding.net().meaning(net.name(node).as_str());
                assert_eq!(
                    marginal,
                    chance(&worlds, |world| copies.iter().any(|copy| world.happened.contains(copy)))
                );
            }
        });
    });
}

#[test]
fn a_term_answers_as_its_net_and_its_matrix_do() {
    let (budget, mut checked) = (Budget::default(), 0);
    for_safe_nets(250, false, |model, worlds, random| {
        let (net, Ok(term)) = (model.net(), model.as_term(&budget)) else { return };
        if net.nodes().all(|node| term.ty().unwrap().s.contains(net.name(node))) {
            agrees(&term, net, worlds, random);
            checked += 1;
        }
        let ty = term.ty().unwrap();
        let [pi, rho] = [ty.i, ty.o].map(Vec::from_iter);
        let matrix = term.matrix(&pi, &rho, &budget).unwrap();
        let [from, to] = [pi, rho].map(|names| names.into_iter().map(Event::Holds).collect::<Vec<_>>());
        for source in [model, &term] {
            ask(source, &Evidence::default(), |query| {
                assert!(query.channel(&from, &to).unwrap().rows.iter().all(|row| matrix.rows.contains(row)));
            });
        }
    });
    assert!(checked >= 10, "only {checked} terms");
}

#[test]
fn expected_firings_balance_at_every_place() {
    for_safe_nets(200, true, |model, worlds, random| {
        let (net, evidence) = (model.net(), random.evidence(model.net()));
        let Some(posterior) = oracle::posterior(net, worlds, &evidence) else { return };
        ask(model, &evidence, |query| {
            let means: Vec<_> = net.transitions().map(|t| query.expected(&net[t].name).unwrap()).collect();
            let diverges = posterior.keys().any(|world| world.diverges);
            assert_eq!(means.contains(&Number::Infinite), diverges);
            for place in net.places().filter(|_| !diverges) {
                let [gained, lost]: [Number; 2] = [&net[place].producers, &net[place].consumers]
                    .map(|side| side.iter().map(|t| &means[t.index()]).sum());
                let starts = |world: &World| {
                    net[place].is_marked()
                        || net.is_input(place) && world.happened.contains(&Node::Place(place))
                };
                let stays = chance(&posterior, |world| world.tokens.contains(&place));
                assert_eq!(chance(&posterior, starts) + gained, lost + stays);
            }
        });
    });
}

/// Each node's distribution, by listing every assignment.
fn enumerate(network: &BayesNet) -> Vec<Vec<Number>> {
    let mut assignments = vec![(Vec::new(), Number::one())];
    for node in &network.nodes {
        let extend = |(states, weight): (Vec<usize>, Number)| {
            let row = node
                .parents
                .iter()
                .fold(0, |row, &parent| row * network.nodes[parent].states.len() + states[parent]);
            let possible = node.table[row].iter().enumerate().filter(|(_, chance)| !chance.is_zero());
            possible.map(move |(state, chance)| ([&states[..], &[state]].concat(), &weight * chance))
        };
        assignments = assignments.into_iter().flat_map(extend).collect();
    }
    let marginal = |node: usize, state| {
        assignments.iter().filter(|(states, _)| states[node] == state).map(|(_, weight)| weight).sum()
    };
    network
        .nodes
        .iter()
        .enumerate()
        .map(|(k, node)| (0..node.states.len()).map(|state| marginal(k, state)).collect())
        .collect()
}

#[test]
fn the_bayesian_network_has_the_marginals_of_the_net() {
    for with_loops in [false, true] {
        for_safe_nets(50, with_loops, |model, worlds, _| {
            ask(model, &Evidence::default(), |query| {
                let exported = query.bayes_net().unwrap();
                for (node, chances) in exported.nodes.iter().zip(enumerate(&exported)) {
                    assert!(node.table.iter().all(|row| row.iter().sum::<Number>().is_one()));
                    if let Some(node) = node.node {
                        assert_eq!(chances[1], chance(worlds, |world| world.happened.contains(&node)));
                    }
                }
            });
        });
    }
}
