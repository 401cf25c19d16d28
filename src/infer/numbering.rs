//! Giving numbers to values, and counting through tuples of numbers.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::handle::Few;
use crate::error::Result;

/// Numbers its members in order of arrival, so nothing depends on their hashes.
pub type Numbering<T> = IndexSet<T, FxBuildHasher>;

/// Numbers the distinct values in order of arrival. Gives the number of each, and the distinct ones.
pub fn number_distinct<T: Eq + Hash>(mut values: Vec<T>) -> (Few<usize>, Vec<T>) {
    // Most variables have two states, and a hash table would cost more than all else that is done with them.
    if values.len() == 1 || values.len() == 2 && values[0] != values[1] {
        return ((0..values.len()).collect(), values);
    }
    let mut distinct = Numbering::default();
    let numbers = values.drain(..).map(|value| distinct.insert_full(value).0).collect();
    values.extend(distinct);
    (numbers, values)
}

/// Visits every tuple below `sizes`, the first position varying fastest.
pub fn each_combination(
    sizes: impl Iterator<Item = usize>,
    mut visit: impl FnMut(&[usize]) -> Result<()>,
) -> Result<()> {
    let sizes: SmallVec<[usize; 8]> = sizes.collect();
    let mut picks: SmallVec<[usize; 8]> = smallvec![0; sizes.len()];
    loop {
        visit(&picks)?;
        let Some(moving) = picks.iter().zip(&sizes).position(|(pick, size)| pick + 1 < *size) else {
            return Ok(());
        };
        picks[..moving].fill(0);
        picks[moving] += 1;
    }
}
