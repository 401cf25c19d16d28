//! The token game of one loop, on states that are packed into words.
//!
//! A state has a bit for each slot that the cell tracks, and after those a bit for each mark that it must
//! remember. Tokens that leave the loop, and whether a place drains, are read off the ending instead.

use smallvec::SmallVec;

use crate::infer::absorption::LoopAction;
use crate::infer::bits::{Bits, ones};
use crate::infer::context::Context;
use crate::infer::fragment::{FirstCell, Fragment, MarkId, MoveId, Signal, SlotId};
use crate::infer::handle::{Few, Handle, IdVec, handle};
use crate::infer::numbering::Numbering;
use crate::markov::{Action, Chain, StateId, Steps};
use crate::net::{PlaceId, TransitionId};
use crate::number::Number;

handle! {
    /// A position in the words of a state.
    StateBit
}

handle! {
    /// Rivals with one pre-set, or in a race a single move. They are numbered depth first from the start, so
    /// that always firing the least finishes one branch before it starts the next.
    ClusterId
}

impl StateBit {
    #[inline]
    fn is_in(self, state: &[u64]) -> bool {
        state[self.index() / 64] >> (self.index() % 64) & 1 == 1
    }

    /// Gives what it was before.
    #[inline]
    fn put(self, state: &mut [u64], value: bool) -> bool {
        let was = self.is_in(state);
        state[self.index() / 64] ^= u64::from(was != value) << (self.index() % 64);
        was
    }
}

struct RivalCluster {
    pre: Few<StateBit>,
    /// Those that have a chance.
    actions: Few<Action>,
}

/// What one action does.
struct LoopMove {
    id: MoveId,
    cluster: ClusterId,
    weight: Number,
    /// Its probability within its cluster.
    chance: Number,
    post: Few<StateBit>,
    flags: Few<StateBit>,
    /// The counts that it raises: their digits, the lowest first, and their caps.
    counts: Vec<(Few<StateBit>, u32)>,
}

/// An action puts a second token in a place.
pub struct SecondToken(pub Action, pub PlaceId);

pub struct LoopGame<'f> {
    pub fragment: &'f Fragment,
    pub cell: &'f FirstCell,
    pub is_free_choice: bool,
    /// What the first bits of a state stand for, in order, and what the others do.
    slots: Vec<SlotId>,
    marks: Numbering<MarkId>,
    clusters: IdVec<ClusterId, RivalCluster>,
    /// For each slot, the clusters whose first input it is.
    led_by: IdVec<StateBit, Few<ClusterId>>,
    /// By action.
    moves: Vec<LoopMove>,
}

impl<'f> LoopGame<'f> {
    pub fn new(cx: &mut Context, fragment: &'f Fragment, cell: &'f FirstCell, is_free_choice: bool) -> Self {
        let slots: Vec<_> = fragment.slots.ids().filter(|&slot| cell.tracks(&fragment.slots[slot])).collect();
        let (led_by, (marks, clusters, moves)) = (IdVec::filled(Few::new(), slots.len()), Default::default());
        let mut game = LoopGame { fragment, cell, is_free_choice, slots, marks, clusters, led_by, moves };
        let (mut pending, mut visited, mut placed) =
            (game.start_slots().collect::<Vec<_>>(), Bits::default(), Bits::default());
        while let Some(slot) = pending.pop() {
            if !visited.insert(slot) {
                continue;
            }
            let consumers: Few<_> = cell.among(&fragment.slots[slot].consumers).collect();
            for rivals in consumers.chunks(if is_free_choice { usize::MAX } else { 1 }) {
                if placed.insert(rivals[0]) {
                    game.add_cluster(cx, rivals);
                    pending.extend(rivals.iter().flat_map(|&id| &fragment.moves[id].post));
                }
            }
        }
        game.add_counters();
        game
    }

    fn add_cluster(&mut self, cx: &mut Context, rivals: &[MoveId]) {
        let (Fragment { moves, marks, .. }, cell) = (self.fragment, self.cell);
        let transitions = rivals.iter().map(|&id| moves[id].transition);
        let weights = match self.is_free_choice {
            true => cx.odds(transitions),
            false => transitions.map(|t| cx.quantities.weight(t)).collect(),
        };
        let scale = weights.iter().sum::<Number>().inverse().unwrap_or_else(|_| Number::zero());
        let is_flag = |&mark: &MarkId| matches!(marks[mark], Some(Signal::Happens(_) | Signal::Undefined));
        let (cluster, mut actions) = (self.clusters.next_id(), Few::new());
        for (&id, weight) in rivals.iter().zip(weights).filter(|(_, weight)| !weight.is_zero()) {
            let flags = cell.marks(&moves[id]).filter(is_flag).map(|mark| self.mark_bit(mark)).collect();
            let (post, chance) = (self.slot_bits(&moves[id].post), &weight * &scale);
            actions.push(Action(self.moves.len() as u32));
            self.moves.push(LoopMove { id, cluster, weight, chance, post, flags, counts: Vec::new() });
        }
        let pre = self.slot_bits(&moves[rivals[0]].pre);
        self.led_by[pre[0]].push(cluster);
        self.clusters.push(RivalCluster { pre, actions });
    }

    /// All the moves of a counter add to the digits of the first of them that is in this cell.
    fn add_counters(&mut self) {
        for counter in &self.fragment.counters {
            let counted = counter.moves.iter().filter(|(id, _)| self.cell.moves.contains(*id));
            let Some((_, owned)) = counted.clone().next() else { continue };
            let counted: Bits<_> = counted.map(|(id, _)| *id).collect();
            let digits: Few<_> = owned.iter().map(|&mark| self.mark_bit(mark)).collect();
            for raiser in self.moves.iter_mut().filter(|raiser| counted.contains(raiser.id)) {
                raiser.counts.push((digits.clone(), counter.cap));
            }
        }
    }

    /// Of those slots that are tracked.
    fn slot_bits(&self, slots: &[SlotId]) -> Few<StateBit> {
        slots.iter().filter_map(|slot| self.slots.binary_search(slot).ok()).map(StateBit::at).collect()
    }

    fn mark_bit(&mut self, mark: MarkId) -> StateBit {
        StateBit::at(self.slots.len() + self.marks.insert_full(mark).0)
    }

    fn start_slots(&self) -> impl Iterator<Item = SlotId> {
        self.slots.iter().copied().filter(|&slot| self.cell.starts_with(&self.fragment.slots[slot]))
    }

    pub fn width(&self) -> usize {
        (self.slots.len() + self.marks.len()).div_ceil(64)
    }

    pub fn start(&self) -> Vec<u64> {
        let mut state = vec![0; self.width()];
        for bit in self.slot_bits(&Vec::from_iter(self.start_slots())) {
            bit.put(&mut state, true);
        }
        state
    }

    /// The state without its marks.
    pub fn marking(&self, state: &[u64]) -> Vec<u64> {
        let mut marking = state.to_vec();
        for bit in ones(state).filter(|&bit| bit >= self.slots.len()) {
            StateBit::at(bit).put(&mut marking, false);
        }
        marking
    }

    #[inline]
    pub fn enabled(&self, state: &[u64]) -> SmallVec<[ClusterId; 32]> {
        let mut enabled = SmallVec::new();
        for token in ones(state).take_while(|&bit| bit < self.slots.len()) {
            for &cluster in &self.led_by[StateBit::at(token)] {
                if self.clusters[cluster].pre[1..].iter().all(|input| input.is_in(state)) {
                    enabled.push(cluster);
                }
            }
        }
        enabled
    }

    /// Adds a step for each action of an enabled cluster.
    #[inline]
    pub fn fire(
        &self,
        cluster: ClusterId,
        state: &[u64],
        with_marks: bool,
        steps: &mut Steps,
    ) -> Option<SecondToken> {
        let mut actions = self.clusters[cluster].actions.iter();
        actions.find_map(|&action| self.apply(action, steps.push(action, state), with_marks))
    }

    /// Whether firing one of these clusters would give a second token.
    pub fn second_token(&self, clusters: &[ClusterId], state: &[u64]) -> Option<SecondToken> {
        let mut actions = clusters.iter().flat_map(|&cluster| &self.clusters[cluster].actions);
        actions.find_map(|&action| self.apply(action, &mut state.to_vec(), false))
    }

    #[inline]
    fn apply(&self, action: Action, state: &mut [u64], with_marks: bool) -> Option<SecondToken> {
        let LoopMove { cluster, post, flags, counts, .. } = &self.moves[action.0 as usize];
        for input in &self.clusters[*cluster].pre {
            input.put(state, false);
        }
        if let Some(full) = post.iter().find(|output| output.put(state, true)) {
            return Some(SecondToken(action, self.fragment.slots[self.slots[full.index()]].place));
        }
        if with_marks {
            for flag in flags {
                flag.put(state, true);
            }
            counts.iter().for_each(|(digits, cap)| count_up(digits, *cap, state));
        }
        None
    }

    /// The marks of the runs that come to this ending. All its states have the same flags and counts.
    pub fn marks_left(&self, chain: &Chain, ending: &[StateId]) -> Bits<MarkId> {
        let state = chain.state(ending[0]);
        let steps = ending.iter().flat_map(|&state| chain.steps(state));
        let forever: Bits<_> = steps.map(|step| self.moves[step.action.0 as usize].id).collect();
        let remembered = ones(state).filter_map(|bit| bit.checked_sub(self.slots.len()));
        let mut marks: Bits<_> = remembered.map(|position| self.marks[position]).collect();
        marks.extend(self.fragment.diverges.filter(|_| !forever.is_empty()));
        for (bit, slot) in self.slots.iter().map(|&slot| &self.fragment.slots[slot]).enumerate() {
            let stays =
                StateBit::at(bit).is_in(state) && !slot.consumers.iter().any(|&id| forever.contains(id));
            marks.extend(match self.cell.consumes(slot) {
                true => slot.drains.filter(|_| !stays),
                false => slot.token.filter(|_| stays),
            });
        }
        marks
    }

    pub fn cluster_of(&self, action: Action) -> ClusterId {
        self.moves[action.0 as usize].cluster
    }

    pub fn transition(&self, action: Action) -> TransitionId {
        self.fragment.moves[self.moves[action.0 as usize].id].transition
    }

    pub fn weights(&self) -> Vec<Number> {
        self.moves.iter().map(|action| action.weight.clone()).collect()
    }

    pub fn actions(&self) -> Vec<LoopAction> {
        let describe = |action: &LoopMove| LoopAction {
            transition: self.fragment.moves[action.id].transition,
            chance: self.is_free_choice.then(|| action.chance.clone()),
        };
        self.moves.iter().map(describe).collect()
    }

    /// The places with a token at the start.
    pub fn marked(&self) -> Vec<PlaceId> {
        self.start_slots().map(|slot| self.fragment.slots[slot].place).collect()
    }
}

/// Adds 1 to the number with these binary digits, unless it has reached the cap.
fn count_up(digits: &[StateBit], cap: u32, state: &mut [u64]) {
    let count = digits.iter().rev().fold(0, |count, digit| 2 * count + u32::from(digit.is_in(state)));
    let next = count.saturating_add(1).min(cap);
    for (place, digit) in digits.iter().enumerate() {
        digit.put(state, next >> place & 1 == 1);
    }
}
