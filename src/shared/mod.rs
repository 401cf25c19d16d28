//! Collections whose versions share their structure.
//!
//! The REPL keeps the state before each input, so a clone and a small change must cost little however
//! large the net is. A script keeps no old state, so a collection that nothing shares must be as quick
//! as a plain one.

mod ledger;
mod map;
#[cfg(test)]
mod tests;
mod vector;

pub use ledger::{Entry, Ledger};
pub use map::Map;
pub use vector::Vector;

/// The only collection that we take from `im`: its ordered ones have open advisories.
pub type Trie<K, V> = im::HashMap<K, V, rustc_hash::FxBuildHasher>;
