//! Follows a run, and keeps of its past just what the question still needs.
//!
//! That is an *outlook*: what is left of each [claim](claim), and which deadline comes next. Outlooks are
//! numbered as they turn up, so the watch is an automaton that is built only as far as the net drives it.

mod claim;
mod vocabulary;

use std::sync::{PoisonError, RwLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use claim::{ClaimId, News, Shown};
pub use vocabulary::{Id, Reader, Vocabulary, transitions_named};

use self::claim::{Claims, Telling};
use crate::net::{Net, Node, TransitionId};
use crate::number::Number;

/// How much of a run is followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    /// Until all the claims are known.
    Verdict,
    /// Likewise, and once the evidence is met, only in what the other claims depend on. Such runs are not the net's.
    Causes,
    /// All of it, if it fits the evidence.
    Whole,
    /// All of it, and runs that fire different transitions are told apart.
    Record,
}

/// An outlook's number, above two flags that spare the explorer a look at the outlook itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sight(pub u64);

impl Sight {
    const FLAGS: u32 = 2;

    /// Nothing that can still happen matters.
    pub fn is_settled(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn waits_for_deadline(self) -> bool {
        self.0 & 2 != 0
    }

    fn outlook(self) -> usize {
        (self.0 >> Sight::FLAGS) as usize
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Outlook {
    /// The evidence first. Empty once that has failed.
    claims: Box<[ClaimId]>,
    /// The deadlines that have passed, or 0 once no claim waits for one.
    phase: usize,
    /// For [`Reach::Record`]: the marked inputs and the firings, in order of id.
    record: Vec<Node>,
}

#[derive(Default)]
struct Memory {
    claims: Claims,
    outlooks: IndexSet<Outlook, FxBuildHasher>,
    heard: FxHashMap<(Sight, News), Sight>,
    /// The claims and nodes in all the outlooks.
    size: usize,
}

pub struct Watch<'n> {
    net: &'n Net,
    pub vocabulary: Vocabulary,
    pub reach: Reach,
    /// For [`Reach::Causes`]: the transitions that no claim but the evidence depends on, in order of id.
    pub only_for_evidence: Vec<TransitionId>,
    /// The vocabulary's deadlines, the earliest first.
    schedule: Vec<Id>,
    first: Box<[ClaimId]>,
    /// Threads may number the outlooks in any order, and no answer depends on it.
    memory: RwLock<Memory>,
}

impl<'n> Watch<'n> {
    /// The first claim is the evidence.
    pub fn new(net: &'n Net, mut reader: Reader, claims: Vec<ClaimId>, reach: Reach) -> Watch<'n> {
        reader.vocabulary.orders_end |=
            reader.vocabulary.hears_end && !reader.vocabulary.deadlines.is_empty();
        let deadlines = &reader.vocabulary.deadlines;
        let mut schedule: Vec<_> = (0..deadlines.len()).collect();
        schedule.sort_by(|&a, &b| deadlines[a].compare(&deadlines[b]).expect("a deadline is no formula"));
        let memory = RwLock::new(Memory { claims: reader.claims, ..Memory::default() });
        let (vocabulary, first) = (reader.vocabulary, claims.into());
        Watch { net, vocabulary, reach, only_for_evidence: Vec::new(), schedule, first, memory }
    }

    /// In ascending order.
    pub fn deadlines(&self) -> Vec<Number> {
        self.schedule.iter().map(|&id| self.vocabulary.deadlines[id].clone()).collect()
    }

    /// Of a run that has a token in these inputs, and has not yet heard of its first marking.
    pub fn start(&self, inputs: Vec<Node>) -> Sight {
        let record = if self.reach == Reach::Record { inputs } else { Vec::new() };
        let mut memory = self.memory.write().unwrap_or_else(PoisonError::into_inner);
        self.number(&mut memory, Outlook { claims: self.first.clone(), phase: 0, record })
    }

    pub fn hear(&self, sight: Sight, news: News) -> Sight {
        let key = (sight, news);
        if let Some(known) = self.read(|memory| memory.heard.get(&key).copied()) {
            return known;
        }
        let (memory, news) = (&mut *self.memory.write().unwrap_or_else(PoisonError::into_inner), &key.1);
        let mut outlook = memory.outlooks[sight.outlook()].clone();
        let (net, vocabulary, due) = (self.net, &self.vocabulary, self.schedule.get(outlook.phase).copied());
        let told = FxHashMap::default();
        let mut telling = Telling { claims: &mut memory.claims, net, vocabulary, news, due, told };
        outlook.claims.iter_mut().for_each(|claim| *claim = telling.tell(*claim));
        match news {
            News::Deadline(_) => outlook.phase += 1,
            News::Marking { fired: Some(t), .. } if self.reach == Reach::Record => {
                outlook.record.push(Node::Transition(*t))
            }
            _ => {}
        }
        let next = self.number(memory, outlook);
        memory.heard.insert(key, next);
        next
    }

    /// Forgets what no longer matters, so that more runs meet.
    fn number(&self, memory: &mut Memory, mut outlook: Outlook) -> Sight {
        let Memory { claims, outlooks, size, .. } = memory;
        if outlook.claims.first().is_some_and(|&evidence| claims.value(evidence) == Some(0)) {
            (outlook.claims, outlook.record) = Default::default();
        }
        let waits = !self.schedule.is_empty() && claims.wait_for_deadline(&outlook.claims);
        let is_known = outlook.claims.iter().all(|&claim| claims.value(claim).is_some());
        let is_settled =
            outlook.claims.is_empty() || is_known && matches!(self.reach, Reach::Verdict | Reach::Causes);
        outlook.phase *= usize::from(waits);
        outlook.record.sort_unstable();
        let entries = outlook.claims.len() + outlook.record.len();
        let (number, is_new) = outlooks.insert_full(outlook);
        *size += if is_new { entries } else { 0 };
        Sight((number as u64) << Sight::FLAGS | u64::from(waits) << 1 | u64::from(is_settled))
    }

    fn read<T>(&self, look: impl FnOnce(&Memory) -> T) -> T {
        look(&self.memory.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// The position of the next deadline among [`Watch::deadlines`].
    pub fn phase(&self, sight: Sight) -> usize {
        self.read(|memory| memory.outlooks[sight.outlook()].phase)
    }

    /// For each claim after the evidence, its value if that is known. `None` if the evidence has failed.
    pub fn values(&self, sight: Sight) -> Option<Vec<Option<i64>>> {
        self.read(|memory| {
            let (_, asked) = memory.outlooks[sight.outlook()].claims.split_first()?;
            Some(asked.iter().map(|&claim| memory.claims.value(claim)).collect())
        })
    }

    /// Whether the evidence holds, whatever happens next.
    pub fn has_met_evidence(&self, sight: Sight) -> bool {
        self.read(|Memory { claims, outlooks, .. }| {
            outlooks[sight.outlook()]
                .claims
                .first()
                .is_some_and(|&evidence| claims.value(evidence) == Some(1))
        })
    }

    pub fn record(&self, sight: Sight) -> Vec<Node> {
        self.read(|memory| memory.outlooks[sight.outlook()].record.clone())
    }

    /// Tells of each sight so far whether the last claim is yet to come true.
    pub fn pending(&self) -> impl Fn(Sight) -> bool + use<> {
        let pending: Vec<_> = self.read(|Memory { claims, outlooks, .. }| {
            let last = outlooks.iter().map(|outlook| outlook.claims.last());
            last.map(|claim| claim.is_some_and(|&claim| claims.value(claim) != Some(1))).collect()
        });
        move |sight| pending[sight.outlook()]
    }

    /// How many outlooks have turned up, and how many claims and nodes they hold.
    pub fn size(&self) -> (usize, usize) {
        self.read(|memory| (memory.outlooks.len(), memory.size + memory.claims.size()))
    }
}
