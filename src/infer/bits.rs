//! Sets of small numbers. Most have few members, so they live inline and are cheap as keys.

use smallvec::SmallVec;

/// Never ends in a zero word, so that equal sets are equal values.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits(SmallVec<[u64; 2]>);

impl Bits {
    pub fn contains(&self, member: usize) -> bool {
        self.0.get(member / 64).is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    /// Whether the member is new.
    pub fn insert(&mut self, member: usize) -> bool {
        let new = !self.contains(member);
        while self.0.len() <= member / 64 {
            self.0.push(0);
        }
        self.0[member / 64] |= 1 << (member % 64);
        new
    }

    pub fn remove(&mut self, member: usize) {
        if self.contains(member) {
            self.0[member / 64] ^= 1 << (member % 64);
            self.trim();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// In increasing order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        let (mut words, mut word, mut end) = (self.0.iter(), 0u64, 0);
        std::iter::from_fn(move || {
            while word == 0 {
                word = *words.next()?;
                end += 64;
            }
            let member = end - 64 + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(member)
        })
    }

    /// The number of smaller members.
    pub fn rank(&self, member: usize) -> usize {
        let (whole, rest) = self.0.split_at(member / 64);
        let part = rest.first().map(|word| word & ((1 << (member % 64)) - 1));
        whole.iter().copied().chain(part).map(|word| word.count_ones() as usize).sum()
    }

    pub fn meets(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn is_within(&self, other: &Bits) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn add(&mut self, other: &Bits) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
        if let Some(rest @ [_, ..]) = other.0.get(self.0.len()..) {
            self.0.extend_from_slice(rest);
        }
    }

    pub fn subtract(&mut self, other: &Bits) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= !b);
        self.trim();
    }

    pub fn union(&self, other: &Bits) -> Bits {
        let mut union = self.clone();
        union.add(other);
        union
    }

    pub fn minus(&self, other: &Bits) -> Bits {
        let mut rest = self.clone();
        rest.subtract(other);
        rest
    }

    pub fn common(&self, other: &Bits) -> Bits {
        let mut common = Bits(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect());
        common.trim();
        common
    }

    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }
}

/// A plain copy, which is quicker than `SmallVec`'s clone of one word at a time.
impl Clone for Bits {
    fn clone(&self) -> Bits {
        Bits(SmallVec::from_slice(&self.0))
    }
}

impl Extend<usize> for Bits {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, members: I) {
        for member in members {
            self.insert(member);
        }
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Bits {
        let mut bits = Bits::default();
        bits.extend(members);
        bits
    }
}
