//! Limits on scripts.

use super::Limit;

pub const REPETITIONS: Limit =
    Limit { unit: "repeated declarations", default: 2_000_000, advice: "use a smaller range" };
pub const STORED_BITS: Limit = Limit {
    unit: "bits in its weights, probabilities and `let`s",
    default: 4_000_000_000,
    advice: "use smaller numbers",
};
/// Brackets inside one another, and blocks. The grammar has this number too.
pub const NESTING: usize = 200;
/// Bytes in one statement, other than a block or a plain list of names.
pub const STATEMENT_BYTES: usize = 4 << 20;
/// Statements in one script.
pub const STATEMENTS: usize = 4_000_000;
/// Syntax errors in one script. With more it is hardly a script, and the rest is not read.
pub const SYNTAX_ERRORS: usize = 100;
/// Statements of one script that fail, after which `check` gives up.
pub const FAILURES: usize = 1_000;
/// Unknown names in one script times the nodes of its net, after which no name is suggested.
pub const SUGGESTION_WORK: usize = 500_000;
/// Named events that are defined through one another.
pub const EVENT_DEPTH: usize = 1_000;
/// `let`s that build on one another while they depend on a symbolic query.
pub const ANSWER_DEPTH: usize = 2_000;
/// Scripts that import one another in a chain.
pub const IMPORT_DEPTH: usize = 100;
/// Files that one script imports, directly or not.
pub const IMPORTS: usize = 10_000;
/// Room for the deepest nesting that the limits allow. Only what is used takes memory.
pub const STACK_BYTES: usize = 64 << 20;
