//! What is left to be seen of an event, and how each thing that happens wears it down.
//!
//! A *claim* is an event about the rest of the run. After a firing of `a`, the claim `a and before(b, c)`
//! is just `before(b, c)`; after `b` it is known to be true. Equal claims have one number, so runs whose
//! pasts differ only in what no longer matters share their states.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::vocabulary::{Id, Vocabulary};
use crate::budget::deeper;
use crate::net::{Net, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClaimId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// A truth, as 0 or 1, or the value of an amount.
    Known(i64),
    /// Transitions of the set fire so many more times.
    Fires {
        set: Id,
        times: u64,
    },
    Ever {
        condition: Id,
    },
    Ends,
    /// The labels go on as the word does after its first `read`; if `whole`, the run then ends.
    Shows {
        word: Id,
        read: u32,
        whole: bool,
    },
    /// What is shown after so many more labels, as a [`Shown`].
    Sequel {
        skipped: u32,
    },
    /// The firings go on as the vocabulary's course does after its first `read`.
    Course {
        read: u32,
    },
    /// The value of the amount at the deadline.
    At {
        deadline: Id,
        amount: Id,
    },
    /// A token stays for good in this place.
    Stays {
        place: Id,
    },
    Before(ClaimId, ClaimId),
    Within {
        deadline: Id,
        claim: ClaimId,
    },
    Not(ClaimId),
    /// So many of these hold, which covers `and` and `or`.
    AtLeast(u64, Box<[ClaimId]>),
}

/// The value of a [`Claim::Sequel`].
#[derive(Clone, Copy)]
pub enum Shown {
    /// It is 0, like every claim that is still open when nothing more can happen.
    Nothing,
    End,
    LabelOf(TransitionId),
}

impl Shown {
    pub fn of(value: i64) -> Shown {
        match value {
            0 => Shown::Nothing,
            1 => Shown::End,
            _ => Shown::LabelOf(TransitionId(value as u32 - 2)),
        }
    }

    fn claim(self) -> Claim {
        Claim::Known(match self {
            Shown::Nothing => 0,
            Shown::End => 1,
            Shown::LabelOf(transition) => i64::from(transition.0) + 2,
        })
    }
}

/// Something that a claim may care about.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum News {
    /// A marking is reached: by a firing, or at the start. `holding` lists the conditions that came true.
    Marking { fired: Option<TransitionId>, holding: SmallVec<[Id; 2]>, is_end: bool },
    /// The next deadline passes, while the amounts have these values.
    Deadline(SmallVec<[i64; 2]>),
    /// Nothing new will ever happen. For each place, whether a token stays in it.
    Never(Vec<bool>),
}

#[derive(Clone, Default)]
pub struct Claims {
    all: IndexSet<Claim, FxBuildHasher>,
    /// Of all the [`Claim::AtLeast`]s together.
    parts: usize,
}

impl Claims {
    pub fn add(&mut self, claim: Claim) -> ClaimId {
        let parts = if let Claim::AtLeast(_, parts) = &claim { parts.len() } else { 0 };
        let (number, is_new) = self.all.insert_full(claim);
        self.parts += if is_new { parts } else { 0 };
        ClaimId(number as u32)
    }

    pub fn size(&self) -> usize {
        self.all.len() + self.parts
    }

    pub fn truth(&mut self, holds: bool) -> ClaimId {
        self.add(Claim::Known(holds.into()))
    }

    pub fn value(&self, claim: ClaimId) -> Option<i64> {
        if let Claim::Known(value) = self.all[claim.0 as usize] { Some(value) } else { None }
    }

    pub fn fires(&mut self, set: Id, times: u64) -> ClaimId {
        if times == 0 { self.truth(true) } else { self.add(Claim::Fires { set, times }) }
    }

    pub fn not(&mut self, claim: ClaimId) -> ClaimId {
        match self.all[claim.0 as usize] {
            Claim::Known(value) => self.truth(value == 0),
            Claim::Not(inner) => inner,
            _ => self.add(Claim::Not(claim)),
        }
    }

    pub fn at_least(&mut self, count: u64, mut parts: Vec<ClaimId>) -> ClaimId {
        let holding = parts.iter().filter(|&&part| self.value(part) == Some(1)).count();
        parts.retain(|&part| self.value(part).is_none());
        parts.sort_unstable();
        match count.saturating_sub(holding as u64) {
            0 => self.truth(true),
            wanted if wanted > parts.len() as u64 => self.truth(false),
            _ if parts.len() == 1 => parts[0],
            wanted => self.add(Claim::AtLeast(wanted, parts.into())),
        }
    }

    pub fn all(&mut self, parts: Vec<ClaimId>) -> ClaimId {
        self.at_least(parts.len() as u64, parts)
    }

    pub fn within(&mut self, deadline: Id, claim: ClaimId) -> ClaimId {
        if self.value(claim).is_some() { claim } else { self.add(Claim::Within { deadline, claim }) }
    }

    /// Both claims must have heard the same news: what happens at once has no order.
    fn before(&mut self, first: ClaimId, second: ClaimId) -> ClaimId {
        match (self.value(first), self.value(second)) {
            (Some(0), _) | (_, Some(1)) => self.truth(false),
            (Some(_), _) | (_, Some(_)) => first,
            (None, None) => self.add(Claim::Before(first, second)),
        }
    }

    /// Whether any of the claims still waits for a deadline.
    pub fn wait_for_deadline(&self, claims: &[ClaimId]) -> bool {
        let (mut seen, mut next): (IndexSet<_, FxBuildHasher>, _) = (claims.iter().copied().collect(), 0);
        while let Some(claim) = seen.get_index(next) {
            match &self.all[claim.0 as usize] {
                Claim::At { .. } | Claim::Within { .. } => return true,
                Claim::Before(first, second) => seen.extend([*first, *second]),
                Claim::Not(inner) => seen.extend([*inner]),
                Claim::AtLeast(_, parts) => seen.extend(parts),
                _ => {}
            }
            next += 1;
        }
        false
    }
}

/// Tells claims one piece of news.
pub struct Telling<'a> {
    pub claims: &'a mut Claims,
    pub net: &'a Net,
    pub vocabulary: &'a Vocabulary,
    pub news: &'a News,
    /// The next deadline.
    pub due: Option<Id>,
    /// Claims share their parts, and each is told once.
    pub told: FxHashMap<ClaimId, ClaimId>,
}

impl Telling<'_> {
    /// What is left of the claim.
    pub fn tell(&mut self, id: ClaimId) -> ClaimId {
        if let Some(&known) = self.told.get(&id) {
            return known;
        }
        let rest = deeper(|| match (self.claims.all[id.0 as usize].clone(), self.news) {
            (Claim::Known(_), _) => id,
            (Claim::Not(inner), _) => {
                let inner = self.tell(inner);
                self.claims.not(inner)
            }
            (Claim::AtLeast(count, parts), _) => {
                let parts = parts.iter().map(|&part| self.tell(part)).collect();
                self.claims.at_least(count, parts)
            }
            (Claim::Before(first, second), _) => {
                let (first, second) = (self.tell(first), self.tell(second));
                self.claims.before(first, second)
            }
            (Claim::Within { deadline, .. }, News::Deadline(_)) if self.due == Some(deadline) => {
                self.claims.truth(false)
            }
            (Claim::Within { deadline, claim }, _) => {
                let claim = self.tell(claim);
                self.claims.within(deadline, claim)
            }
            (Claim::At { deadline, amount }, News::Deadline(values)) if self.due == Some(deadline) => {
                self.claims.add(Claim::Known(values[amount]))
            }
            (Claim::Stays { place }, News::Never(stays)) => self.claims.truth(stays[place]),
            (_, News::Never(_)) => self.claims.truth(false),
            (_, News::Deadline(_)) => id,
            (atom, News::Marking { fired, holding, is_end }) => {
                self.after_marking(atom, *fired, holding, *is_end).unwrap_or(id)
            }
        });
        self.told.insert(id, rest);
        rest
    }

    /// `None` if the claim stays as it is.
    fn after_marking(
        &mut self,
        atom: Claim,
        fired: Option<TransitionId>,
        holding: &[Id],
        is_end: bool,
    ) -> Option<ClaimId> {
        match atom {
            Claim::Fires { set, times } => {
                self.vocabulary.sets[set].binary_search(&fired?).ok()?;
                Some(self.claims.fires(set, times - 1))
            }
            Claim::Ever { condition } => holding.contains(&condition).then(|| self.claims.truth(true)),
            Claim::Ends => is_end.then(|| self.claims.truth(true)),
            Claim::Shows { word, mut read, whole } => {
                let labels = &self.vocabulary.words[word];
                if let Some(label) = fired.and_then(|t| self.net.trace_label(t)) {
                    if labels.get(read as usize) != Some(label) {
                        return Some(self.claims.truth(false));
                    }
                    read += 1;
                }
                let is_shown = read as usize == labels.len() && (is_end || !whole);
                Some(self.claims.add(if is_shown {
                    Claim::Known(1)
                } else {
                    Claim::Shows { word, read, whole }
                }))
            }
            Claim::Sequel { skipped } => {
                let rest = match (fired.filter(|&t| !self.net[t].silent), skipped) {
                    (Some(transition), 0) => Shown::LabelOf(transition).claim(),
                    _ if is_end => Shown::End.claim(),
                    (Some(_), _) => Claim::Sequel { skipped: skipped - 1 },
                    (None, _) => return None,
                };
                Some(self.claims.add(rest))
            }
            Claim::Course { read } => Some(match self.vocabulary.course[read as usize..] {
                [next, ..] if next != fired? => self.claims.truth(false),
                [_] => self.claims.truth(true),
                _ => self.claims.add(Claim::Course { read: read + 1 }),
            }),
            _ => None,
        }
    }
}
