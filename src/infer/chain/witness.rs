//! Refusals, each with the firings or the marking that show its cause.

use rustc_hash::FxHashSet;

use super::play::{Halt, Play};
use super::watch::Reach;
use crate::error::{Code, Error, Notice, Result};
use crate::limits;
use crate::markov::{Action, Chain, StateId};
use crate::name::{Name, brief};
use crate::net::{Full, Marking, Mentions, Net, PlaceId, TransitionId};

/// How many of the newest states are searched for the highest pile of tokens.
const RECENT_STATES: usize = 4096;
/// How far back along a path the start of a lap is looked for.
const LONGEST_LAP: usize = 2000;
/// How many of the last states of a path are tried as the end of a lap.
const LAP_ENDS: usize = 64;
/// How many laps are replayed in one inspection. One that a guard stops has taken as long as the guard allows.
const REPLAYS: usize = 8;

pub fn names(net: &Net, transitions: impl IntoIterator<Item = TransitionId>) -> Vec<Name> {
    transitions.into_iter().map(|t| net.familiar(&net[t].name).clone()).collect()
}

/// "firing a, b leads to {p, q}"
pub fn way_to(play: &Play, chain: &Chain, state: StateId) -> String {
    let marking = play.game.describe(chain.state(state));
    match names(play.game.net(), chain.path_to(state).into_iter().map(|(_, action)| play.transition(action)))
    {
        firings if firings.is_empty() => format!("the net starts in {marking}"),
        firings => format!("firing {} leads to {marking}", brief(&firings)),
    }
}

/// Adds to a failure in some state how that is reached.
pub fn located(error: Error, play: &Play, chain: &Chain, state: StateId) -> Error {
    match error {
        Error::Refused(notice) => notice.note(way_to(play, chain, state)).into(),
        other => other,
    }
}

/// Under the paper's rules: a firing in this state gives the place a second token.
pub fn doubling(play: &Play, chain: &Chain, state: StateId, Full(place): Full) -> Error {
    let (net, path, mut racers) = (play.game.net(), chain.path_to(state), Vec::new());
    if let Err(error) = play.game.race(chain.state(state), &mut racers) {
        return error;
    }
    let last =
        racers.iter().map(|firing| firing.transition).find(|&t| net[t].effect().get(&place) > Some(&0));
    let firings = path.iter().map(|&(_, action)| play.transition(action)).chain(last);
    let start = play.game.marked(chain.state(path.first().map_or(state, |&(start, _)| start)));
    Error::Unsafe {
        place: net[place].name.clone(),
        inputs: start
            .filter(|&(place, _)| net.is_input(place))
            .map(|(place, _)| net[place].name.clone())
            .collect(),
        firings: firings.map(|t| net[t].name.clone()).collect(),
    }
}

/// An outlook takes far more room than a state, so there may not be as many.
pub fn check_outlooks(play: &Play) -> Result<()> {
    let (outlooks, entries) = play.watch.size();
    let subject =
        || if play.watch.reach == Reach::Record { "listing the runs" } else { "following these events" };
    play.budget.grow(&limits::HISTORIES, outlooks, || subject().into())?;
    play.budget.grow(&limits::HISTORY_ENTRIES, entries, || subject().into())
}

/// Looks for a *lap*: firings that add tokens, take none, and can be repeated for ever without the watch
/// learning anything. The likeliest ways to have one are those to the newest state and to the highest pile.
pub fn check_bounded(play: &Play, chain: &Chain) -> Result<()> {
    let recent = chain.states().rev().take(RECENT_STATES);
    let pile = |&state: &StateId| play.game.marked(chain.state(state)).map(|(_, tokens)| tokens).max();
    let mut goals: Vec<_> = recent.clone().next().into_iter().chain(recent.max_by_key(pile)).collect();
    goals.dedup();
    goals.into_iter().try_for_each(|goal| check_way(play, chain, goal))
}

fn check_way(play: &Play, chain: &Chain, goal: StateId) -> Result<()> {
    let path = chain.path_to(goal);
    let states: Vec<_> = path.iter().map(|&(state, _)| state).chain([goal]).collect();
    let covers = |&(first, last): &(usize, usize)| {
        let (before, after) = (chain.state(states[first]), chain.state(states[last]));
        play.sight(before) == play.sight(after)
            && play.game.marked(before).all(|(place, tokens)| play.game.tokens(after, place) >= tokens)
    };
    let laps = (0..states.len())
        .rev()
        .take(LAP_ENDS)
        .filter_map(|last| (0..last).rev().take(LONGEST_LAP).map(|first| (first, last)).find(covers));
    let (roomy, mut tried) = (play.roomy()?, FxHashSet::default());
    for (first, last) in laps {
        let lap: Vec<_> = path[first..last].iter().map(|&(_, action)| action).collect();
        let mut unordered = lap.clone();
        unordered.sort_unstable();
        if tried.len() == REPLAYS || !tried.insert(unordered) {
            continue;
        }
        let (before, after) = (chain.state(states[first]), chain.state(states[last]));
        let grown =
            play.game.marked(after).filter(|&(place, tokens)| tokens > play.game.tokens(before, place));
        let grown: Vec<_> = grown.map(|(place, _)| place).collect();
        if is_endless(&roomy, roomy.state(play.game.marked(before), play.sight(before)), &lap, &grown)? {
            let way = way_to(play, chain, earliest(play, chain, &states, first, &grown));
            return Err(unbounded(play, &lap, grown[0]).note(way).into());
        }
    }
    Ok(())
}

/// The first state of a path that is like the one at `position`, but for fewer tokens where they pile up.
fn earliest(play: &Play, chain: &Chain, states: &[StateId], position: usize, grown: &[PlaceId]) -> StateId {
    let shape = |state: StateId| {
        let places = play.game.marked(chain.state(state));
        places.map(|(place, tokens)| (place, if grown.contains(&place) { 1 } else { tokens }))
    };
    let alike = states[..position].iter().find(|&&state| shape(state).eq(shape(states[position])));
    *alike.unwrap_or(&states[position])
}

/// More tokens cannot stop a lap unless a guard, a weight, a higher rank or the watch reads them. If one does,
/// the lap is repeated until the tokens dwarf the numbers that they are compared with, and once more with
/// about a billion of them.
fn is_endless(roomy: &Play, mut state: Marking, lap: &[Action], grown: &[PlaceId]) -> Result<bool> {
    let (game, vocabulary) = (&roomy.game, &roomy.watch.vocabulary);
    let (net, mut sizes) = (game.net(), Vec::new());
    let conditions = vocabulary.conditions.values().map(|it| Mentions::default().condition(it));
    let inscriptions = game.transitions().filter_map(|t| net[t].inscription());
    for Mentions { names, numbers, .. } in
        conditions.chain(inscriptions.map(|it| Mentions::default().inscription(it)))
    {
        if names.iter().flat_map(|name| net.places_named(name)).any(|place| grown.contains(&place)) {
            sizes.push(numbers.iter().map(|number| (number.bits() as f64).exp2()).product());
        }
    }
    let outranking = game.transitions().filter(|&t| net[t].rank() > 0).flat_map(|t| net[t].takes());
    sizes.extend(outranking.filter(|(place, _)| grown.contains(place)).map(|(_, count)| f64::from(count)));
    let Some(size) = sizes.into_iter().reduce(f64::max) else { return Ok(true) };
    let others: f64 =
        game.marked(&state).filter(|(place, _)| !grown.contains(place)).map(|it| f64::from(it.1)).sum();
    let most = roomy.budget.allowance(&limits::CHAIN_STATES) / lap.len() as f64;
    for _ in 0..(size * (2.0 + others).powi(2)).min(most) as usize {
        if !repeats(roomy, &mut state, lap)? {
            return Ok(false);
        }
    }
    let far = game
        .marked(&state)
        .map(|(place, tokens)| (place, if grown.contains(&place) { 1 << 30 } else { tokens }));
    Ok(repeats(roomy, &mut roomy.state(far, roomy.sight(&state)), lap).unwrap_or(false))
}

/// Fires the lap. False if it cannot fire, or if the watch learns something.
fn repeats(roomy: &Play, state: &mut Marking, lap: &[Action]) -> Result<bool> {
    let (sight, mut firings) = (roomy.sight(state), Vec::new());
    for action in lap {
        roomy.game.race(state, &mut firings)?;
        let Some(firing) = firings.iter().find(|firing| firing.position == action.0) else {
            return Ok(false);
        };
        match roomy.fire(state, firing) {
            Ok(()) if roomy.sight(state) == sight => {}
            Err(Halt::Failed(error)) => return Err(*error),
            _ => return Ok(false),
        }
    }
    roomy.budget.poll().map(|()| true)
}

fn unbounded(play: &Play, lap: &[Action], place: PlaceId) -> Notice {
    let net = play.game.net();
    let lap: Vec<_> = lap.iter().map(|&action| play.transition(action)).collect();
    let filler = *lap.iter().find(|&&t| net[t].effect().get(&place) > Some(&0)).unwrap_or(&lap[0]);
    let place = net.familiar(&net[place].name);
    let message = format!(
        "the net is not bounded: repeating {} keeps adding tokens to {place}",
        brief(&names(net, lap))
    );
    let hint =
        format!("give {} a guard, such as `if tokens({place}) < 100`", net.familiar(&net[filler].name));
    Notice::new(Code::Unbounded, message, hint).about(&net[filler].name)
}
