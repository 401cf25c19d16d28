//! Some transitions as a small net of their own, with what the rest of the query can see of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::infer::bits::Bits;
use crate::infer::context::{Context, describe};
use crate::infer::network::{Hazard, Indices, Test, View};
use crate::infer::trace::{Mass, Step};
use crate::net::{Net, Node, PlaceId, TransitionId};
use crate::number::Number;

/// A fact about a run that one region decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    /// A transition fires, or a token is put in a place that the region itself consumes.
    /// The node stands for all that share its flag.
    Happens(Node),
    /// A token is sent to a place that lies outside the region.
    Sends(PlaceId),
    /// No token stays in the place. It means nothing if the place never had one.
    Drains(PlaceId),
    Diverges,
    /// A transition fires that stands for an undefined row.
    Undefined,
    /// One binary digit of how often a tally's transitions fire in one cell. Of those, the first is the owner.
    Digit {
        tally: usize,
        owner: TransitionId,
        digit: u32,
    },
}

/// Transitions of regions with loops, whose firings a query counts together.
pub struct Tally {
    /// In order of id.
    pub transitions: Vec<TransitionId>,
    /// The query cannot tell greater counts from this one.
    pub cap: u32,
}

impl Tally {
    pub fn digits(&self) -> std::ops::Range<u32> {
        0..u32::BITS - self.cap.leading_zeros()
    }
}

/// A tally within one piece.
#[derive(Debug)]
pub struct Counter {
    pub cap: u32,
    /// Each move that it counts, with the marks of the digits that the move owns, the lowest first.
    pub moves: Vec<(usize, std::ops::Range<usize>)>,
}

/// What a query needs to know, by the number of each transition or place.
#[derive(Default)]
pub struct Watch {
    pub fires: Bits,
    /// Places whose having a token is asked.
    pub holds: Bits,
    pub drains: Bits,
    /// Places that must be safe, even where nothing consumes them.
    pub guarded: Bits,
    /// Those, and the places that a needed region consumes.
    pub needed: Bits,
    pub diverges: bool,
    pub tallies: Vec<Tally>,
    /// Nodes that are only ever asked as `a or b` share a flag, so k of them cost 2 states and not 2^k.
    pub stand_ins: FxHashMap<Node, Node>,
}

impl Watch {
    pub fn flag(&self, node: Node) -> Signal {
        Signal::Happens(self.stand_ins.get(&node).copied().unwrap_or(node))
    }

    pub fn ask(&mut self, node: Node) {
        match node {
            Node::Transition(transition) => self.fires.extend([transition.index()]),
            Node::Place(place) => {
                for places in [&mut self.holds, &mut self.guarded, &mut self.needed] {
                    places.insert(place.index());
                }
            }
        }
    }
}

/// A transition, or in an unfolding one of its events.
#[derive(Debug)]
pub struct Move {
    pub transition: TransitionId,
    pub pre: Indices,
    /// The part of `pre` that other moves touch too.
    pub links: Indices,
    /// Only the places that matter.
    pub post: Indices,
    /// What firing it leaves behind: signals, and the tokens of `post`.
    pub marks: Indices,
}

/// A place, or in an unfolding one of its conditions.
#[derive(Debug)]
pub struct Slot {
    pub place: PlaceId,
    pub producers: Indices,
    pub consumers: Indices,
    /// The mark of its token. With no producer here it needs none: live consumers imply the token.
    pub token: Option<usize>,
    pub drains: Option<usize>,
    pub guarded: bool,
}

#[derive(Debug, Default)]
pub struct Piece {
    pub moves: Vec<Move>,
    pub slots: Vec<Slot>,
    /// What each mark tells the outside, if anything.
    pub marks: Vec<Option<Signal>>,
    /// The marks that are tokens, which must not be set twice.
    pub tokens: Bits,
    /// The slots that are both produced and consumed here, with their tokens.
    pub inner: Vec<(usize, usize)>,
    /// The moves that the query sees directly.
    pub seen: Bits,
    pub diverges: Option<usize>,
    pub counters: Vec<Counter>,
    /// The marks that only a loop can set, although its moves list them.
    pub left_by_loops: Bits,
    pub has_loops: bool,
    /// Known to be an occurrence net.
    pub unfolded: bool,
}

impl Slot {
    pub fn new(place: PlaceId, guarded: bool) -> Slot {
        Slot {
            place,
            producers: Indices::new(),
            consumers: Indices::new(),
            token: None,
            drains: None,
            guarded,
        }
    }
}

impl Piece {
    /// `transitions` are in order of id.
    pub fn new(cx: &Context, transitions: &[TransitionId], has_loops: bool, watch: &Watch) -> Piece {
        let net = cx.net;
        let sent = |t: TransitionId| net[t].post.iter().filter(|place| watch.needed.contains(place.index()));
        let mut places: SmallVec<[PlaceId; 16]> =
            transitions.iter().flat_map(|&t| net[t].pre.iter().chain(sent(t))).copied().collect();
        places.sort_unstable();
        places.dedup();
        let slot = |place: &PlaceId| places.partition_point(|other| other < place);
        let slots =
            places.iter().map(|&place| Slot::new(place, watch.guarded.contains(place.index()))).collect();
        let mut piece =
            Piece { slots, has_loops, moves: Vec::with_capacity(transitions.len()), ..Piece::default() };
        let mut flags = FxHashMap::default();
        let mut flag = |piece: &mut Piece, node| {
            let signal = watch.flag(node);
            *flags.entry(signal).or_insert_with(|| piece.add_mark(Some(signal)))
        };
        for &t in transitions {
            let marks = watch.fires.contains(t.index()).then(|| flag(&mut piece, Node::Transition(t)));
            piece.add_move(t, net[t].pre.iter().map(slot).collect(), sent(t).map(slot).collect(), marks);
        }
        for (slot, place) in places.iter().copied().enumerate() {
            let Slot { producers, consumers, .. } = &piece.slots[slot];
            let (produced, consumed) = (!producers.is_empty(), !consumers.is_empty());
            if produced && consumed && watch.holds.contains(place.index()) {
                let mark = flag(&mut piece, Node::Place(place));
                piece.slots[slot].producers.iter().for_each(|&sender| piece.moves[sender].marks.push(mark));
            }
            if consumed && watch.drains.contains(place.index()) {
                piece.slots[slot].drains =
                    Some(piece.signal(Signal::Drains(place), piece.slots[slot].consumers.clone()));
            }
        }
        if has_loops && watch.diverges {
            piece.diverges = Some(piece.signal(Signal::Diverges, (0..transitions.len()).collect()));
        }
        piece.left_by_loops.extend(piece.diverges);
        let undefined: Indices = (0..transitions.len()).filter(|&k| net[transitions[k]].undefined).collect();
        if !undefined.is_empty() {
            piece.signal(Signal::Undefined, undefined);
        }
        for (number, tally) in watch.tallies.iter().enumerate().filter(|_| has_loops) {
            piece.add_counter(number, tally);
        }
        piece.connect(cx.mode.everything);
        piece
    }

    /// A move that turns out to be in no loop fires at most once, and so sets only its lowest digit.
    fn add_counter(&mut self, number: usize, tally: &Tally) {
        let mut moves = Vec::new();
        for position in 0..self.moves.len() {
            let (owner, lowest) = (self.moves[position].transition, self.marks.len());
            if tally.transitions.binary_search(&owner).is_ok() {
                for digit in tally.digits() {
                    self.signal(Signal::Digit { tally: number, owner, digit }, [position][..].into());
                }
                self.left_by_loops.extend(lowest + 1..self.marks.len());
                moves.push((position, lowest..self.marks.len()));
            }
        }
        self.counters.extend((!moves.is_empty()).then_some(Counter { cap: tally.cap, moves }));
    }

    fn add_mark(&mut self, signal: Option<Signal>) -> usize {
        self.marks.push(signal);
        self.marks.len() - 1
    }

    fn signal(&mut self, signal: Signal, senders: Indices) -> usize {
        let mark = self.add_mark(Some(signal));
        senders.into_iter().for_each(|sender| self.moves[sender].marks.push(mark));
        mark
    }

    pub fn add_move(
        &mut self,
        transition: TransitionId,
        pre: Indices,
        post: Indices,
        marks: impl IntoIterator<Item = usize>,
    ) {
        pre.iter().for_each(|&slot| self.slots[slot].consumers.push(self.moves.len()));
        post.iter().for_each(|&slot| self.slots[slot].producers.push(self.moves.len()));
        self.moves.push(Move {
            transition,
            pre,
            links: Indices::new(),
            post,
            marks: marks.into_iter().collect(),
        });
    }

    /// Gives tokens their marks and moves their links, once all moves and signals are there.
    pub fn connect(&mut self, sees_everything: bool) {
        for position in 0..self.slots.len() {
            let Slot { place, producers, consumers, .. } = &self.slots[position];
            if !producers.is_empty() {
                let sends = consumers.is_empty().then_some(Signal::Sends(*place));
                let token = self.add_mark(sends);
                self.tokens.insert(token);
                self.slots[position].token = Some(token);
                self.slots[position].guarded |= sends.is_some();
                self.inner.extend(sends.is_none().then_some((position, token)));
            }
        }
        let slots = &self.slots;
        for (position, step) in self.moves.iter_mut().enumerate() {
            if sees_everything || !step.marks.is_empty() || step.post.iter().any(|&slot| slots[slot].guarded)
            {
                self.seen.insert(position);
            }
            step.marks.extend(step.post.iter().filter_map(|&slot| slots[slot].token));
            let shared = |&slot: &usize| slots[slot].token.is_some() || slots[slot].consumers.len() > 1;
            step.links = step.pre.iter().copied().filter(shared).collect();
        }
    }

    /// The signals among `marks`, each with its test, given those marks that each class of the view has.
    pub fn signals(
        &self,
        view: &View,
        marks: &Bits,
        classes: impl Iterator<Item = Bits>,
    ) -> impl Iterator<Item = (Signal, Test)> {
        marks
            .iter()
            .zip(view.tests(marks, classes))
            .filter_map(|(mark, test)| Some((self.marks[mark]?, test)))
    }

    /// The hazard of setting this token twice.
    pub fn doubled(&self, token: usize) -> Option<Hazard> {
        self.slots.iter().find(|slot| slot.token == Some(token)).map(|slot| Hazard::Doubled(slot.place))
    }

    pub fn describe(&self, net: &Net, what: &str, moves: &Bits) -> String {
        describe(net, what, moves.iter().map(|position| self.moves[position].transition))
    }
}

/// A cell of a piece with nothing before it, so that all its inputs are settled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub moves: Bits,
    /// The marks of the tokens that it starts with.
    pub tokens: Bits,
    /// The marks that nothing will look at afterwards.
    pub hidden: Bits,
}

impl Cell {
    pub fn has_token(&self, slot: &Slot) -> bool {
        slot.token.is_none_or(|token| self.tokens.contains(token))
    }

    pub fn among<'a>(&'a self, moves: &'a Indices) -> impl Iterator<Item = usize> + Clone {
        moves.iter().copied().filter(|&position| self.moves.contains(position))
    }

    pub fn consumes(&self, slot: &Slot) -> bool {
        self.among(&slot.consumers).next().is_some()
    }

    /// Whether a token in the slot makes a difference, to the cell or after it.
    pub fn tracks(&self, slot: &Slot) -> bool {
        slot.token.is_some_and(|token| !self.hidden.contains(token)) || self.consumes(slot)
    }

    pub fn marks<'a>(&'a self, step: &'a Move) -> impl Iterator<Item = usize> {
        step.marks.iter().copied().filter(|&mark| !self.hidden.contains(mark))
    }
}

/// The runs of a cell that leave the same marks.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub marks: Bits,
    pub mass: Mass,
    pub hazard: Option<Hazard>,
}

impl Outcome {
    pub fn new(marks: Bits, mass: Mass) -> Outcome {
        Outcome { marks, mass, hazard: None }
    }

    /// A cell can reach a hazard by these firings, so its other outcomes do not matter.
    pub fn hazard(
        cx: &mut Context,
        hazard: Hazard,
        firings: impl Iterator<Item = TransitionId>,
    ) -> Vec<Outcome> {
        let mass = cx.traces.steps(firings.map(Step::Fire), Number::one());
        vec![Outcome { marks: Bits::default(), mass, hazard: Some(hazard) }]
    }
}
