//! A Petri net while it is being read, and the rules that hold whatever its format.

use rustc_hash::{FxHashMap, FxHashSet};

use super::doubts;
use super::numbers::Tally;
use super::problem::{Problem, ProblemKind, Result, Span, quote};
use crate::name::Name;
use crate::net::{Net, Node, PlaceId, PlaceIds, Prior, Rule, TransitionId};
use crate::number::Number;

#[derive(Default)]
pub(super) struct Draft {
    /// Has the places. Transitions join it when their arcs are known.
    net: Net,
    transitions: Vec<Transition>,
    arcs: FxHashSet<(TransitionId, PlaceId, Side)>,
    labels: Vec<(Node, Name, Span)>,
    tally: Tally,
}

struct Transition {
    name: Name,
    span: Span,
    weight: Number,
    rank: Rank,
    pre: PlaceIds,
    post: PlaceIds,
}

/// Of two enabled rivals, the one of lower rank never fires.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub immediate: bool,
    pub priority: i64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Input,
    Output,
}

impl Draft {
    /// Adds a place, or finds it if it is known.
    pub fn place(&mut self, name: &Name, tokens: &Number, span: Span) -> Result<PlaceId> {
        let place = self.net.add_place(name)?;
        if tokens.is_one() {
            self.net.mark(place);
        } else if !tokens.is_zero() {
            return Err(ProblemKind::Unsupported
                .at(span, format!("place {} starts with {tokens} tokens", quote(name.as_str())))
                .hint("pnbn reads safe nets, where a place holds one token or none: give each token its own place"));
        }
        Ok(place)
    }

    /// Adds a transition of weight 1 without arcs.
    pub fn transition(&mut self, name: Name, span: Span) -> TransitionId {
        let (rank, pre, post) = Default::default();
        self.transitions.push(Transition { name, span, weight: Number::one(), rank, pre, post });
        TransitionId(self.transitions.len() as u32 - 1)
    }

    pub fn weight(&self, transition: TransitionId) -> &Number {
        &self.transitions[transition.index()].weight
    }

    pub fn set_weight(&mut self, transition: TransitionId, weight: Number, span: &Span) -> Result<()> {
        self.tally.add(&weight, span)?;
        self.transitions[transition.index()].weight = weight;
        Ok(())
    }

    pub fn set_rank(&mut self, transition: TransitionId, rank: Rank) {
        self.transitions[transition.index()].rank = rank;
    }

    pub fn label(&mut self, node: Node, label: &str, span: Span) {
        if !label.is_empty() {
            self.labels.push((node, label.into(), span));
        }
    }

    pub fn arc(&mut self, transition: TransitionId, place: PlaceId, side: Side, span: Span) -> Result<()> {
        let Transition { name, pre, post, .. } = &mut self.transitions[transition.index()];
        let (places, from, to) = match side {
            Side::Input => (pre, &self.net[place].name, &*name),
            Side::Output => (post, &*name, &self.net[place].name),
        };
        if !self.arcs.insert((transition, place, side)) {
            let (from, to) = (quote(from.as_str()), quote(to.as_str()));
            return Err(ProblemKind::Unsupported
                .at(
                    span,
                    format!("the arc from {from} to {to} is written twice, which makes its multiplicity 2"),
                )
                .hint("in a safe net an arc moves one token: remove the second, if it is a slip"));
        }
        places.push(place);
        Ok(())
    }

    pub fn finish(mut self, rule: Rule, warnings: &mut Vec<Problem>) -> Result<Net> {
        if self.net.places().len() + self.transitions.len() == 0 {
            return Err(ProblemKind::Malformed
                .says("the net has no places and no transitions")
                .hint("check that the right file was saved, and in full"));
        }
        if let Some(Transition { name, span, .. }) =
            self.transitions.iter().find(|found| found.pre.is_empty())
        {
            return Err(ProblemKind::Unsupported
                .at(span.clone(), format!("transition {} has no input place", quote(name.as_str())))
                .hint("it could fire forever: give it a marked place to consume, or remove it"));
        }
        let stuck = self.weightless_choice();
        self.silence_outranked();
        let unsettled = self.unsettled_ranks();
        let Draft { mut net, transitions, labels, .. } = self;
        net.reserve(transitions.len());
        for Transition { name, pre, post, weight, .. } in transitions {
            net.add_transition(name, &pre, &post, weight)?;
        }
        net.rule = Some(rule);
        let shadowed = doubts::shadowed_labels(&net, &labels);
        set_labels(&mut net, labels);
        warnings.extend(stuck.map(|(place, span)| doubts::weightless_rivals(&net, place, span)));
        warnings.extend(unsettled.map(|(names, span)| doubts::ignored_priorities(&net, &names, span)));
        warnings.extend(shadowed.into_iter().chain(doubts::nothing_marked(&net)));
        empty_inputs(&mut net)?;
        Ok(net)
    }

    /// The first place whose rivals all weigh 0, and where one of them is.
    fn weightless_choice(&self) -> Option<(PlaceId, Span)> {
        let mut rivals = vec![(0, true); self.net.places().len()];
        for transition in &self.transitions {
            for place in &transition.pre {
                let (count, weightless) = &mut rivals[place.index()];
                *count += 1;
                *weightless &= transition.weight.is_zero();
            }
        }
        let is_stuck = |place: &&PlaceId| matches!(rivals[place.index()], (2.., true));
        self.transitions
            .iter()
            .find_map(|transition| Some((*transition.pre.iter().find(is_stuck)?, transition.span.clone())))
    }

    /// Rivals with equal pre-sets are enabled together, so the outranked ones are dead.
    fn silence_outranked(&mut self) {
        let key = |transition: &Transition| {
            let mut pre = transition.pre.clone();
            pre.sort_unstable();
            pre
        };
        let mut best = FxHashMap::default();
        for transition in self.transitions.iter().filter(|transition| !transition.weight.is_zero()) {
            let rank = best.entry(key(transition)).or_insert(transition.rank);
            *rank = transition.rank.max(*rank);
        }
        for transition in &mut self.transitions {
            if best.get(&key(transition)).is_some_and(|&best| transition.rank < best) {
                transition.weight = Number::zero();
            }
        }
    }

    /// The first two rivals that still differ in rank, and the place that they compete for.
    fn unsettled_ranks(&self) -> Option<([Name; 3], Span)> {
        let mut first_consumer = FxHashMap::default();
        for transition in self.transitions.iter().filter(|transition| !transition.weight.is_zero()) {
            for &place in &transition.pre {
                let rival: &Transition = first_consumer.entry(place).or_insert(transition);
                if rival.rank != transition.rank {
                    let names = [&rival.name, &transition.name, &self.net[place].name];
                    return Some((names.map(Name::clone), transition.span.clone()));
                }
            }
        }
        None
    }
}

/// Labels that only repeat ids are dropped, except where a transition without one would pass for silent.
fn set_labels(net: &mut Net, mut labels: Vec<(Node, Name, Span)>) {
    let is_transition = |node: &Node| matches!(node, Node::Transition(_));
    let has_activities =
        labels.iter().any(|(node, label, _)| is_transition(node) && label != net.name(*node));
    labels.retain(|(node, label, _)| label != net.name(*node) || has_activities && is_transition(node));
    for (node, label, _) in labels {
        net.set_label(node, label);
    }
}

/// In other tools a place that is not marked is empty, not unknown.
pub(super) fn empty_inputs(net: &mut Net) -> Result<()> {
    for place in net.places() {
        if net.is_input(place) {
            net.set_prior(Prior::single(net[place].name.clone(), Number::zero())?)?;
        }
    }
    Ok(())
}
