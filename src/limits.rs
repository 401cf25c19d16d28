//! Every limit on size and work, and the budget that enforces them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::error::{Error, Result};

/// A bound on something that can blow up.
#[derive(Debug, PartialEq)]
pub struct Limit {
    /// What is counted, in the plural.
    pub unit: &'static str,
    pub default: u64,
    /// What to try instead, apart from raising the limit.
    pub advice: &'static str,
}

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
pub const TABLE_BYTES: Limit = Limit {
    unit: "bytes of tables",
    default: 2_000_000_000,
    advice: "ask about nodes nearer the start of the net",
};
pub const OPERATIONS: Limit = Limit {
    unit: "machine operations",
    default: 200_000_000_000,
    advice: "ask about nodes nearer the start of the net",
};
pub const STATES: Limit = Limit {
    unit: "states",
    default: 500_000,
    advice: "ask about fewer of its nodes at once, or make its conflicts more local",
};
pub const ENTRIES: Limit = Limit {
    unit: "entries",
    default: 10_000_000,
    advice: "ask about fewer of its nodes at once, or make its conflicts more local",
};
pub const CELL_EVENTS: Limit =
    Limit { unit: "events", default: 20_000, advice: "let fewer of its joins take part in one conflict" };
pub const UNFOLDING: Limit =
    Limit { unit: "events", default: 100_000, advice: "give a smaller depth, as in `unfold(N, 5)`" };
pub const TRANSACTIONS: Limit = Limit {
    unit: "transactions",
    default: 100_000,
    advice: "queries such as `P` and `marginals` do not list them under `weights product`",
};
pub const UNFOLDING_STEPS: Limit = Limit {
    unit: "steps of search",
    default: 200_000_000,
    advice: "give a smaller depth, as in `unfold(N, 5)`",
};
pub const NAMES: Limit = Limit {
    unit: "names",
    default: 3_000_000,
    advice: "look at one part, such as `cell(t)`; queries such as `P` write nothing out",
};
pub const PICTURE_NODES: Limit = Limit {
    unit: "nodes",
    default: 500,
    advice: "draw one part of the net, as in `draw net to \"part.svg\" in cell(t)`",
};
pub const PICTURE_SLOTS: Limit =
    Limit { unit: "nodes and bends", default: 6_000, advice: PICTURE_NODES.advice };
pub const PICTURE_WIDTH: Limit =
    Limit { unit: "pixels of width", default: 10_000, advice: PICTURE_NODES.advice };
pub const ROWS: Limit =
    Limit { unit: "rows of output", default: 100_000, advice: "ask for less, or add evidence" };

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
/// Bytes in a file that is read, and in what its XML entities expand to.
pub const FILE_BYTES: usize = 256 << 20;
/// Digits of a number in another tool's file, once its exponent is written out.
pub const FILE_DIGITS: usize = 2_000;
/// Bytes of all the numbers in such a file.
pub const FILE_NUMBER_BYTES: usize = 128 << 20;
/// Bytes in a BIF file, which is much denser than XML.
pub const BIF_BYTES: usize = 64 << 20;
/// Places, and likewise transitions, in an `.slpn` file.
pub const SLPN_NODES: u32 = 4_000_000;
/// Bytes of the net that is made from a Bayesian network.
pub const IMPORT_BYTES: usize = 1 << 30;
/// Elements, texts and comments in an XML file, and likewise its attributes.
pub const XML_NODES: u32 = 20_000_000;
/// Attributes of one XML element.
pub const XML_ATTRIBUTES: usize = 200;
/// Entities that an XML file declares.
pub const XML_ENTITIES: usize = 100;
/// PNML pages inside one another.
pub const PAGE_DEPTH: usize = 200;

/// How far a long computation has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub task: &'static str,
    /// Between 0 and 1, where the total is known.
    pub fraction: Option<f64>,
}

/// What a computation may spend, and how to stop or watch it.
#[derive(Clone)]
pub struct Budget {
    /// Multiplies every limit.
    pub scale: f64,
    /// Set from outside, as by Ctrl-C.
    pub stop: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
    /// Called often and from any thread, so it must throttle itself.
    pub watcher: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { scale: 1.0, stop: Arc::default(), deadline: None, watcher: None }
    }
}

impl Budget {
    pub fn allowance(&self, limit: &Limit) -> f64 {
        limit.default as f64 * self.scale
    }

    /// Refuses work that is known beforehand to need `size`. `subject` names what needs it.
    pub fn admit(&self, limit: &'static Limit, size: f64, subject: impl FnOnce() -> String) -> Result<()> {
        let allowed = self.allowance(limit);
        if size > allowed {
            return Err(Error::TooLarge { subject: subject(), estimate: Some(size), allowed, limit });
        }
        Ok(())
    }

    /// Stops work that has grown to `size` with no end in sight, or that was interrupted.
    pub fn grow(&self, limit: &'static Limit, size: usize, subject: impl FnOnce() -> String) -> Result<()> {
        let allowed = self.allowance(limit);
        if size as f64 > allowed {
            return Err(Error::TooLarge { subject: subject(), estimate: None, allowed, limit });
        }
        self.poll()
    }

    /// Fails once the work is interrupted or past its deadline.
    pub fn poll(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) || self.deadline.is_some_and(|end| Instant::now() > end) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// Like [`Budget::poll`], and tells the watcher.
    pub fn report(&self, task: &'static str, fraction: Option<f64>) -> Result<()> {
        if let Some(watcher) = &self.watcher {
            watcher(Progress { task, fraction });
        }
        self.poll()
    }
}

/// Room for the deepest nesting that the limits allow. Only what is used takes memory.
pub const STACK_BYTES: usize = 64 << 20;

/// Runs one level of a recursion whose depth the user controls.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
