//! One thing that could be typed.

#[derive(Debug, PartialEq)]
pub struct Candidate {
    /// As a script must write it.
    pub text: String,
    pub kind: CandidateKind,
    /// A keyword's meaning, a node's label, or the arguments of a net.
    pub detail: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CandidateKind {
    Keyword,
    Place,
    Transition,
    /// Also a label.
    Event,
    /// Of a variable.
    State,
    Number,
    /// Of the net that is being written. It may be a place or a number.
    Argument,
    Model,
    Log,
    Path,
}

impl Candidate {
    pub(super) fn keyword(word: &str, meaning: &str) -> Candidate {
        Candidate { text: word.into(), kind: CandidateKind::Keyword, detail: Some(meaning.into()) }
    }
}
