//! The stable code of each kind of diagnostic.

use std::fmt;

/// The page that explains every code, in a section headed by the code.
const EXPLANATIONS: &str = include_str!("../../docs/errors.md");

/// The hundreds group the errors by subject. From 900 on, the codes are warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Syntax = 101,
    Unclosed = 102,
    DecimalComma = 103,
    WrongOperator = 104,
    Misplaced = 105,
    Unformatted = 106,

    UnknownName = 201,
    Repeated = 202,
    WrongKind = 203,
    BadTransition = 204,
    BadDistribution = 205,
    NotAnInput = 206,
    SplitsJointPrior = 207,
    NotAChoice = 208,
    ExtendsTerm = 209,
    NeedsRates = 210,
    BadPart = 211,

    Misfit = 301,
    Overlap = 302,
    BadSum = 303,
    WrongSignature = 304,
    NotAnOccurrenceNet = 305,
    Disagreement = 306,
    BadOrder = 307,

    MissingPrior = 401,
    ImpossibleEvidence = 402,
    Unsafe = 403,
    TangledLoop = 404,
    EndlessRuns = 405,
    NeedsNumbers = 406,
    AssertionFailed = 407,
    Unbounded = 408,
    Timeless = 409,
    BadRate = 410,
    RulesDiffer = 411,
    UndefinedRow = 412,
    BadIntervention = 413,

    DivisionByZero = 501,
    WrongNumber = 502,
    Approximate = 503,
    Inaccurate = 504,

    FileAccess = 601,
    ImportCycle = 602,
    UnknownFormat = 603,
    Malformed = 604,
    Unsupported = 605,
    Undrawable = 606,
    MissingTemplate = 607,
    BadLog = 608,
    NothingFits = 609,

    TooLarge = 701,
    TooDeep = 702,
    Interrupted = 703,

    ReplCommand = 801,

    NeverFires = 901,
    LoopIsRace = 902,
    Truncated = 903,
    DoubtfulImport = 904,
    LossyExport = 905,
    KeywordShadowsName = 906,
    HistoryLost = 907,
    RuleMatters = 908,
    NotRates = 909,
    MayBeUnsafe = 910,
    SlowFractions = 911,
    DoubtfulLog = 912,
    DoubtfulLearning = 913,
    MayNeverHappen = 914,
    CertainEvidence = 915,
    UnusedChoose = 916,
    StuckRuns = 917,
}

impl Code {
    pub fn is_warning(self) -> bool {
        self as u16 >= 900
    }

    /// The section on a code, which may be written `E0301`, `e301` or `301`.
    pub fn explain(code: &str) -> Option<&'static str> {
        let number: u16 = code.trim_start_matches(['E', 'e', 'W', 'w']).parse().ok()?;
        let mut sections = EXPLANATIONS.split("\n## ").skip(1);
        sections.find(|section| section.get(1..5) == Some(&format!("{number:04}"))).map(str::trim_end)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:04}", if self.is_warning() { 'W' } else { 'E' }, *self as u16)
    }
}
