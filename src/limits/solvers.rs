//! Limits on solving Markov chains.

use super::Limit;

const SMALLER: &str = "use fewer tokens or components, or ask about a part of the net";

pub const CHAIN_STATES: Limit = Limit { unit: "markings", default: 6_000_000, advice: SMALLER };
pub const CHAIN_BYTES: Limit = Limit { unit: "bytes", default: 700_000_000, advice: SMALLER };
/// Edges of a chain, which are numbered in 32 bits.
pub const CHAIN_EDGES: usize = 4_000_000_000;
pub const FACTOR_ENTRIES: Limit = Limit { unit: "entries", default: 20_000_000, advice: SMALLER };
pub const EXACT_OPERATIONS: Limit =
    Limit { unit: "machine operations", default: 200_000_000_000, advice: "use `--float`" };
pub const DEADLINE_OPERATIONS: Limit = Limit {
    unit: "machine operations",
    default: 400_000_000_000,
    advice: "make the fastest transitions `immediate`, or ask `steady(…)` for a distant time",
};
