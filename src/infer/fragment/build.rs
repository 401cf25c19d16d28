//! Cutting a fragment out of the net, and giving a mark to each thing that the query can see of it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::interest::{FiringTally, Interest, Signal, TallyId};
use super::{Fragment, MarkId, MoveCounter, MoveData, MoveId, SlotData, SlotId};
use crate::infer::context::Context;
use crate::infer::handle::{Few, Handle};
use crate::net::{Node, PlaceId, TransitionId};

impl Fragment {
    /// `transitions` are in order of id.
    pub fn new(cx: &Context, transitions: &[TransitionId], has_loops: bool, interest: &Interest) -> Fragment {
        let net = cx.net;
        let sent = |t: TransitionId| net[t].post.iter().filter(|&&place| interest.needed.contains(place));
        let mut places: SmallVec<[PlaceId; 16]> =
            transitions.iter().flat_map(|&t| net[t].pre.iter().chain(sent(t))).copied().collect();
        places.sort_unstable();
        places.dedup();
        let slot = |place: &PlaceId| SlotId::at(places.partition_point(|other| other < place));
        let slots = places.iter().map(|&place| SlotData::new(place, interest.guarded.contains(place)));
        let moves = Vec::with_capacity(transitions.len()).into();
        let mut fragment = Fragment { slots: slots.collect(), moves, has_loops, ..Fragment::default() };
        for &t in transitions {
            fragment.add_move(t, net[t].pre.iter().map(slot).collect(), sent(t).map(slot).collect(), []);
        }
        fragment.add_flags(interest);
        if has_loops && interest.diverges {
            fragment.diverges = Some(fragment.add_signal(Signal::Diverges, fragment.moves.ids().collect()));
            fragment.left_by_loops.extend(fragment.diverges);
        }
        fragment.signal_firings(Signal::Undefined, |t| net[t].undefined);
        fragment.signal_firings(Signal::Traced, |t| interest.traced.contains(t));
        for (id, tally) in interest.tallies.enumerated().filter(|_| has_loops) {
            fragment.add_counter(id, tally);
        }
        fragment.connect(cx.mode.everything);
        fragment
    }

    pub fn add_move(
        &mut self,
        transition: TransitionId,
        pre: Few<SlotId>,
        post: Few<SlotId>,
        marks: impl IntoIterator<Item = MarkId>,
    ) {
        let (id, marks) = (self.moves.next_id(), marks.into_iter().collect());
        pre.iter().for_each(|&slot| self.slots[slot].consumers.push(id));
        post.iter().for_each(|&slot| self.slots[slot].producers.push(id));
        self.moves.push(MoveData { transition, pre, links: Few::new(), post, marks });
    }

    /// Marks for the transitions and places that are asked about.
    fn add_flags(&mut self, interest: &Interest) {
        let mut flags = FxHashMap::default();
        let mut flag = |fragment: &mut Fragment, node| {
            let signal = interest.flag(node);
            *flags.entry(signal).or_insert_with(|| fragment.marks.push(Some(signal)))
        };
        for id in self.moves.ids() {
            let transition = self.moves[id].transition;
            if interest.fires.contains(transition) {
                let mark = flag(self, Node::Transition(transition));
                self.moves[id].marks.push(mark);
            }
        }
        // A place that is not consumed here is told of by the token that it is sent.
        for id in self.slots.ids() {
            let slot = &self.slots[id];
            let (place, is_consumed) = (slot.place, !slot.consumers.is_empty());
            if is_consumed && !slot.producers.is_empty() && interest.holds.contains(place) {
                let mark = flag(self, Node::Place(place));
                self.slots[id].producers.iter().for_each(|&sender| self.moves[sender].marks.push(mark));
            }
            if is_consumed && interest.drains.contains(place) {
                let takers = self.slots[id].consumers.clone();
                self.slots[id].drains = Some(self.add_signal(Signal::Drains(place), takers));
            }
        }
    }

    /// One mark for all the moves of some transitions, if there are any.
    fn signal_firings(&mut self, signal: Signal, gives_it: impl Fn(TransitionId) -> bool) {
        let senders: Few<_> = self.moves.ids().filter(|&id| gives_it(self.moves[id].transition)).collect();
        if !senders.is_empty() {
            self.add_signal(signal, senders);
        }
    }

    /// A move that turns out to be in no loop fires at most once, and so sets only its lowest digit.
    fn add_counter(&mut self, id: TallyId, tally: &FiringTally) {
        let mut moves = Vec::new();
        for counted in self.moves.ids() {
            let owner = self.moves[counted].transition;
            if tally.transitions.binary_search(&owner).is_ok() {
                let signals = tally.digits().map(|digit| Signal::Digit { tally: id, owner, digit });
                let digits: Few<_> =
                    signals.map(|signal| self.add_signal(signal, [counted][..].into())).collect();
                self.left_by_loops.extend(digits.iter().skip(1).copied());
                moves.push((counted, digits));
            }
        }
        self.counters.extend((!moves.is_empty()).then_some(MoveCounter { cap: tally.cap, moves }));
    }

    fn add_signal(&mut self, signal: Signal, senders: Few<MoveId>) -> MarkId {
        let mark = self.marks.push(Some(signal));
        senders.into_iter().for_each(|sender| self.moves[sender].marks.push(mark));
        mark
    }

    /// Gives tokens their marks and moves their links, once all moves and signals are there.
    pub fn connect(&mut self, sees_everything: bool) {
        for id in self.slots.ids() {
            let slot = &mut self.slots[id];
            if !slot.producers.is_empty() {
                let sends = slot.consumers.is_empty().then_some(Signal::Sends(slot.place));
                let token = self.marks.push(sends);
                self.tokens.insert(token);
                slot.token = Some(token);
                slot.guarded |= sends.is_some();
                self.inner.extend(sends.is_none().then_some((id, token)));
            }
        }
        let slots = &self.slots;
        let is_shared = |&slot: &SlotId| slots[slot].token.is_some() || slots[slot].consumers.len() > 1;
        for id in self.moves.ids() {
            let MoveData { pre, links, post, marks, .. } = &mut self.moves[id];
            if sees_everything || !marks.is_empty() || post.iter().any(|&slot| slots[slot].guarded) {
                self.seen.insert(id);
            }
            marks.extend(post.iter().filter_map(|&slot| slots[slot].token));
            *links = pre.iter().copied().filter(is_shared).collect();
        }
    }
}
