//! Limits on numbers and formulas.

use super::Limit;

pub const NUMBER_BITS: Limit =
    Limit { unit: "bits in a number", default: 4_000_000, advice: "use smaller numbers" };
pub const FORMULA_TERMS: Limit = Limit {
    unit: "terms in a formula",
    default: 100_000,
    advice: "give some parameters a number, or let several weights share one",
};
pub const FORMULA_DEGREE: Limit = Limit {
    unit: "factors in a power of a parameter",
    default: 10_000,
    advice: "give that parameter a number",
};
pub const FORMULA_STEPS: Limit = Limit {
    unit: "steps in one operation on formulas",
    default: 1_500_000_000,
    advice: "give some parameters a number",
};
