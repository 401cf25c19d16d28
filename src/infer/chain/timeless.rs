//! Immediate transitions that fire for ever, so that time stands still.

use rustc_hash::FxHashSet;

use super::ByChain;
use super::explore::Explored;
use super::parts::{Readers, Scope, Task};
use super::starts::Setting;
use super::watch::Reach;
use super::witness::{names, way_to};
use crate::error::{Code, Error, Notice, Result};
use crate::infer::{Evidence, Query};
use crate::markov::{Solver, StateId};
use crate::name::brief;
use crate::net::{Game, Net, Node, PlaceId, TransitionId};

/// The share of the limits that may go into looking for such a loop, which the question may not even need.
const SEARCH_SCALE: f64 = 0.02;

impl ByChain<'_> {
    /// Refuses a net in which time can stand still. It gives up on a part with very many markings: if the
    /// question depends on a loop there, its own chain shows that, and otherwise the loop does not hold it up.
    pub fn check_time_passes(&self) -> Result<()> {
        let (net, evidence) = (self.model.net(), &Evidence::default());
        let mut scope = Scope::new(net, Readers::Skipped);
        suspects(net).into_iter().for_each(|t| scope.tie([Node::Transition(t)]));
        let budget = &self.budget.trial(SEARCH_SCALE);
        let query = ByChain(Query { evidence, budget, ..self.0 });
        for task in Task::apart(scope, evidence)?.iter().filter(|task| !task.part.transitions.is_empty()) {
            match Setting::new(query, &[], false).explore(task, Reach::Whole) {
                Ok(explored) => check_classes(&explored)?,
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(_) => {}
            }
        }
        Ok(())
    }
}

pub fn check_classes(explored: &Explored) -> Result<()> {
    let Explored { chain, play, .. } = explored;
    let solver = Solver::new(chain, play.budget);
    let timeless = solver.endings().find(|class| class.iter().all(|&state| chain.is_instant(state)));
    timeless.map_or(Ok(()), |class| Err(refusal(explored, class).into()))
}

/// The immediate transitions that the arcs alone do not keep from firing for ever with no time passing.
///
/// One is cleared if it uses up a place that no suspect refills, or if a cleared one races with it every time.
fn suspects(net: &Net) -> Vec<TransitionId> {
    let mut left: FxHashSet<_> =
        net.transitions().filter(|&t| net[t].rank() > 0 && !net[t].weight.is_zero()).collect();
    let gain = |t: TransitionId, place: PlaceId| net[t].effect().get(&place).copied().unwrap_or(0);
    let shadows = |rival: TransitionId, t: TransitionId| {
        let (rival, own) = (&net[rival], &net[t]);
        rival.rank() == own.rank()
            && !rival.weight.is_zero()
            && rival.guard().is_none()
            && rival.factor().is_none()
            && rival
                .takes()
                .all(|(place, count)| own.takes().any(|(other, most)| other == place && most >= count))
    };
    let mut pending: Vec<_> = net.transitions().rev().filter(|t| left.contains(t)).collect();
    while let Some(t) = pending.pop() {
        let is_cleared_by = |&place: &PlaceId| {
            let is_refilled =
                || net[place].producers.iter().any(|&u| left.contains(&u) && gain(u, place) > 0);
            gain(t, place) < 0 && !is_refilled()
                || net[place].consumers.iter().any(|&rival| !left.contains(&rival) && shadows(rival, t))
        };
        if left.contains(&t) && net[t].pre.iter().any(is_cleared_by) {
            left.remove(&t);
            let neighbours = net[t].pre.iter().chain(&net[t].post).flat_map(|&place| &net[place].consumers);
            pending.extend(neighbours.filter(|neighbour| left.contains(neighbour)));
        }
    }
    net.transitions().filter(|t| left.contains(t)).collect()
}

/// Of a class of instant states that is never left.
pub fn refusal(explored: &Explored, class: &[StateId]) -> Notice {
    let (net, looping) = (explored.play.game.net(), explored.firing_in(class));
    let message =
        format!("time stands still: {} can fire for ever without delay", brief(&names(net, looping.clone())));
    let hint = "make one of them timed, or give the loop a way out of the same rank";
    let way = way_to(&explored.play, &explored.chain, class[0]);
    Notice::new(Code::Timeless, message, hint).note(way).about(&net[looping[0]].name)
}

/// An endless loop must not hold up what does not depend on it. Where a question ties the two into one chain,
/// an immediate loop would, by outranking it.
pub fn check_fair(explored: &Explored, class: &[StateId]) -> Result<()> {
    let (game, mut pending) = (&explored.play.game, explored.firing_in(class));
    let net = game.net();
    let mut others: Vec<_> = game.transitions().filter(|t| pending.binary_search(t).is_err()).collect();
    if explored.play.is_past_evidence(explored.chain.state(class[0])) {
        others.retain(|t| explored.play.watch.only_for_evidence.binary_search(t).is_err());
    }
    let highest = pending.iter().map(|&t| net[t].rank()).max();
    if others.iter().all(|&t| Some(net[t].rank()) >= highest) {
        return Ok(());
    }
    while !pending.is_empty() {
        let touched: FxHashSet<_> =
            pending.iter().flat_map(|&t| net[t].pre.iter().chain(&net[t].post)).collect();
        (pending, others) =
            others.into_iter().partition(|&t| net.reads(t).any(|place| touched.contains(&place)));
    }
    let (apart, mut firings) = (Game::of(net, &others, [])?.roomy()?, Vec::new());
    apart.race(&apart.pack(game.marked(explored.chain.state(class[0]))), &mut firings)?;
    let Some(starved) = firings.first() else { return Ok(()) };
    let starved = net.familiar(&net[starved.transition].name);
    let note = format!("{starved} does not depend on that loop, but the question ties the two together");
    Err(refusal(explored, class).note(note).into())
}
