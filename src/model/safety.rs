//! A bounded search for a firing sequence that puts two tokens in a place.
//!
//! What it finds is real, and finding nothing proves nothing: each query checks the places that it depends on.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Model;
use crate::error::{Code, Notice};
use crate::limits::SAFETY_SEARCH;
use crate::name::{Name, brief, list};
use crate::net::{Full, Game, Marking, Net, PlaceId, Rule, TransitionId};

/// So many firings of a witness fit in a note. The last ones show the cause.
const SHOWN_FIRINGS: usize = 20;

/// Breadth first gives a short witness, and depth first gets past wide concurrency.
#[derive(Clone, Copy)]
enum Order {
    Breadth,
    Depth,
}

impl Model {
    pub(super) fn second_token(&self) -> Option<Notice> {
        let net = self.net();
        let is_refused_anyway = self.term.is_some() || !net.is_plain();
        // A second token needs a join, which every loop that can be entered has too.
        if is_refused_anyway
            || net.rule() == Rule::Rates
            || !net.places().any(|place| net.is_join(place))
            || net.variables().is_some()
        {
            return None;
        }
        let (game, inputs) = (Game::new(net).ok()?, fullest_start(net));
        let mut start = game.start();
        inputs.iter().for_each(|&input| game.mark(&mut start, input));
        let (place, firings) =
            [Order::Breadth, Order::Depth].into_iter().find_map(|it| search(&game, &start, it))?;

        let familiar = |name| net.familiar(name);
        let skipped = firings.len().saturating_sub(SHOWN_FIRINGS);
        let mut witness = list(firings[skipped..].iter().map(|&t| familiar(&net[t].name)));
        if skipped > 0 {
            witness = format!("{skipped} transitions and then {witness}");
        }
        let used = inputs.iter().filter(|&&input| net[input].consumers.iter().any(|t| firings.contains(t)));
        let used: Vec<&Name> = used.map(|&input| familiar(&net[input].name)).collect();
        let start =
            if used.is_empty() { String::new() } else { format!("with a token in {}, ", brief(used)) };
        let message = format!("{} can get two tokens", familiar(&net[place].name));
        let hint = "a query that depends on it can be refused; `weights rates` allows several tokens";
        let warning =
            Notice::new(Code::MayBeUnsafe, message, hint).note(format!("{start}firing {witness} shows it"));
        Some(warning.about(&net[place].name))
    }
}

/// Inputs that can start with a token together. More tokens never disable a firing.
fn fullest_start(net: &Net) -> Vec<PlaceId> {
    let is_marked = |&input: &PlaceId| {
        let name = &net[input].name;
        net.prior_of(name.as_str()).is_none_or(|prior| {
            let possible = prior.outcomes().iter().filter(|(_, chance)| !chance.is_zero());
            possible.max_by_key(|(places, _)| places.len()).is_some_and(|(places, _)| places.contains(name))
        })
    };
    net.inputs().filter(is_marked).collect()
}

fn search(game: &Game, start: &Marking, order: Order) -> Option<(PlaceId, Vec<TransitionId>)> {
    // For each marking but the first, the one before it and the firing between them.
    let mut reached = IndexMap::<_, Option<(usize, TransitionId)>, FxBuildHasher>::default();
    reached.insert(start.clone(), None);
    let (mut pending, mut firings, mut work) = (VecDeque::from([0]), Vec::new(), 0);
    while let Some(at) = match order {
        Order::Breadth => pending.pop_front(),
        Order::Depth => pending.pop_back(),
    } {
        let marking = reached.get_index(at)?.0.clone();
        game.race(&marking, &mut firings).ok()?;
        for firing in &firings {
            let (mut next, t) = (marking.clone(), firing.transition);
            let doubled = match game.fire(&mut next, firing) {
                Err(Full(place)) => Some(place),
                Ok(()) => game.net()[t].post.iter().copied().find(|&place| game.tokens(&next, place) > 1),
            };
            if let Some(place) = doubled {
                let steps = std::iter::successors(Some((at, t)), |&(before, _)| reached[before]);
                let mut witness: Vec<_> = steps.map(|(_, t)| t).collect();
                witness.reverse();
                return Some((place, witness));
            }
            work += game.words() + game.net()[t].post.len();
            if work > SAFETY_SEARCH {
                return None;
            }
            if let indexmap::map::Entry::Vacant(entry) = reached.entry(next) {
                pending.push_back(entry.index());
                entry.insert(Some((at, t)));
            }
        }
    }
    None
}
