//! The part of a class that one thread iterates on.

use crate::markov::factors::Side;
use crate::markov::graph::OUTSIDE;
use crate::markov::system::Class;

/// Adds `chance` times one entry to another. A flat list of these runs without a branch to mispredict.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: u32,
    pub to: u32,
    pub chance: f32,
}

/// One seat's entries in the vectors of BiCGStab.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub solution: f64,
    pub residual: f64,
    pub shadow: f64,
    pub direction: f64,
    /// The operator applied to `direction`.
    pub image: f64,
    /// One over the residual that is tolerated here.
    pub weight: f64,
}

#[derive(Default)]
pub struct Block {
    pub start: usize,
    pub later: Vec<Link>,
    pub earlier: Vec<Link>,
    /// Their `from` counts from the start of the class.
    pub across: Vec<Link>,
    /// The sum of each seat's shortened chances, which stands in for 1 so that nothing leaks.
    pub diagonal: Vec<f64>,
    /// Going forward, the chances to leave, and the shares in which that comes back.
    pub leaving: Vec<(usize, f64)>,
    pub entering: Vec<(usize, f64)>,
    pub entries: Vec<Entry>,
    /// The latest result of the operator.
    pub output: Vec<f64>,
    pub sums: [f64; 4],
}

#[inline]
pub fn follow<'l>(links: impl Iterator<Item = &'l Link>, vector: &mut [f64]) {
    links.for_each(|link| vector[link.to as usize] += f64::from(link.chance) * vector[link.from as usize]);
}

impl Block {
    /// Takes on so many seats of a class. `scales` turn each seat's weights into chances.
    pub fn fill(&mut self, class: &Class, weights: &[f64], scales: &[f64], side: Side, size: usize) {
        let seats = self.start..class.len().min(self.start + size);
        let edges = seats.clone().map(|seat| class.edges(seat).count()).sum();
        (self.later, self.earlier) = (Vec::with_capacity(edges), Vec::with_capacity(edges));
        for seat in seats.clone() {
            let (mut staying, mut leaving) = (0.0, 0.0);
            for (target, kind) in class.edges(seat) {
                let chance = weights[kind.index()] * scales[seat];
                if target == OUTSIDE {
                    leaving += chance;
                    continue;
                }
                let (chance, start) = (chance as f32, self.start as u32);
                staying += f64::from(chance);
                let (from, to) =
                    if side == Side::Forward { (seat as u32, target) } else { (target, seat as u32) };
                match seats.contains(&(target as usize)) {
                    false => self.across.push(Link { from, to, chance }),
                    true if from < to => self.later.push(Link { from: from - start, to: to - start, chance }),
                    true => self.earlier.push(Link { from: from - start, to: to - start, chance }),
                }
            }
            self.diagonal.push(staying + leaving);
            self.leaving
                .extend((side == Side::Forward && leaving > 0.0).then_some((seat - self.start, leaving)));
        }
    }

    pub fn outflow(&self, own: &[f64]) -> f64 {
        self.leaving.iter().map(|&(seat, chance)| chance * own[seat]).sum()
    }
}
