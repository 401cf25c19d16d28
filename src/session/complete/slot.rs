//! What kind of thing belongs at the end of an unfinished line. No tree exists yet, so this reads tokens.

use super::candidate::CandidateKind;
use crate::elaborate::forms;
use crate::name::Name;
use crate::syntax::{Form, Position, Sort, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Statement,
    /// A name that is being defined.
    New,
    Number,
    Parameter,
    Event,
    Evidence,
    Condition,
    Place,
    /// Or a label.
    Transition,
    Node,
    Model,
    /// Of a net: a place or a number.
    Argument,
    /// Of an `assert`: a number or a model.
    Side,
    Log,
}

pub(super) struct Slot {
    pub wanted: Wanted,
    /// Where in the line the statement starts.
    pub start: usize,
    pub is_in_term: bool,
    /// Those that the line itself binds.
    pub indices: Vec<Name>,
}

/// The statement, or an open bracket in it.
#[derive(Clone, Copy)]
struct Level {
    wanted: Wanted,
    /// What is wanted after a comma, unless it is a function's next argument.
    each: Wanted,
    function: Option<(&'static Form, usize)>,
}

impl Level {
    fn of(wanted: Wanted) -> Level {
        Level { wanted, each: wanted, function: None }
    }

    fn argument(form: &'static Form, position: usize) -> Level {
        let wanted = form.signature.sort(position).map_or(Wanted::Number, Wanted::from);
        Level { function: Some((form, position)), ..Level::of(wanted) }
    }
}

impl From<Sort> for Wanted {
    fn from(sort: Sort) -> Wanted {
        match sort {
            Sort::Number => Wanted::Number,
            Sort::Parameter => Wanted::Parameter,
            Sort::Event => Wanted::Event,
            Sort::Condition => Wanted::Condition,
            Sort::Place => Wanted::Place,
            Sort::Transition => Wanted::Transition,
            Sort::Log => Wanted::Log,
        }
    }
}

impl Slot {
    pub fn after(line: &[Token]) -> Slot {
        let mut slot = Slot { wanted: Wanted::Statement, start: 0, is_in_term: false, indices: vec![] };
        let (mut words, mut levels) = (Vec::<Token>::new(), vec![Level::of(Wanted::Statement)]);
        for &token in line.iter().filter(|token| !token.is_layout()) {
            let is_head = words.first().is_some_and(|first| match first.text {
                "net" => words.iter().all(|word| word.text != "="),
                first => matches!(first, "for" | "if" | "else"),
            });
            if levels.len() == 1 && (token.text == "}" || token.text == "{" && is_head) {
                (words, levels, slot.start) = (vec![], vec![Level::of(Wanted::Statement)], token.range().end);
                continue;
            }
            if let [.., before, index] = &words[..]
                && token.text == "in"
                && ["for", "over", "("].contains(&before.text)
                && levels[levels.len() - 1].wanted != Wanted::Node
            {
                slot.indices.push(index.text.into());
                levels.last_mut().into_iter().for_each(|level| level.wanted = Wanted::Number);
            } else {
                step(&mut levels, &words, token);
            }
            words.push(token);
        }
        slot.wanted = levels[levels.len() - 1].wanted;
        slot.is_in_term = levels[0].wanted == Wanted::Model && levels.len() > 1;
        slot
    }

    /// Whether the word of this form makes sense here.
    pub fn suits(&self, form: &Form) -> bool {
        use Wanted::{Argument, Condition, Event, Evidence, Model, Number, Side, Statement};
        // A query takes evidence, and a condition on one marking holds none.
        let is_query = form.signature.evidence;
        let is_about_runs = form.signature.is_function && form.signature.sorts != [Sort::Event];
        match (form.position, self.wanted) {
            (Position::Clause, wanted) => {
                form.keyword != "not" || matches!(wanted, Event | Evidence | Condition)
            }
            (_, Statement) => form.starts_a_statement(),
            (Position::Number, Number | Side | Argument) | (Position::Model, Model | Side) => true,
            (Position::Event, Event | Evidence) | (Position::Evidence, Evidence) => true,
            (Position::Number, Condition) => !is_query,
            (Position::Event, Condition) => !is_about_runs,
            _ => false,
        }
    }

    pub fn admits(&self, kind: CandidateKind) -> bool {
        use CandidateKind::{Argument, Event, Log, Model, Number, Place, Transition};
        let kinds: &[_] = match self.wanted {
            Wanted::Statement => &[Place, Transition, Event, Number],
            Wanted::New => &[],
            Wanted::Number | Wanted::Parameter => &[Number, Argument],
            Wanted::Event | Wanted::Evidence => &[Place, Transition, Event, Argument],
            Wanted::Condition | Wanted::Argument => &[Place, Number, Argument],
            Wanted::Place => &[Place, Argument],
            Wanted::Transition => &[Transition],
            Wanted::Node => &[Place, Transition, Argument],
            Wanted::Model => &[Model],
            Wanted::Side => &[Number, Model],
            Wanted::Log => &[Log],
        };
        kinds.contains(&kind)
    }
}

/// Follows one more token, after the `words` of the statement so far.
fn step(levels: &mut Vec<Level>, words: &[Token], token: Token) {
    let (depth, first) = (levels.len(), words.first().map_or("", |first| first.text));
    let (outer, last) = (levels[0].wanted, words.last().map_or("", |last| last.text));
    let level = &mut levels[depth - 1];
    let is_model = matches!(level.wanted, Wanted::Model | Wanted::Side);
    match token.text {
        _ if words.is_empty() && token.kind != TokenKind::Open => *level = Level::of(opening(token.text)),
        _ if words.len() == 1
            && let Some(form) = command(&format!("{first} {}", token.text)) =>
        {
            *level = Level::argument(form, 0);
        }
        "(" => {
            let function = forms().iter().find(|form| form.signature.is_function && form.keyword == last);
            let is_called =
                words.last().is_some_and(|it| matches!(it.kind, TokenKind::Word | TokenKind::Quoted));
            let inner = match function.filter(|_| level.wanted != Wanted::Model) {
                Some(form) => Level::argument(form, 0),
                None if last == "cell" => Level::of(Wanted::Node),
                None if last == "unfold" => Level { each: Wanted::Number, ..Level::of(Wanted::Model) },
                None if is_model && is_called && words.len() > 1 => Level::of(Wanted::Argument),
                None if words.is_empty() => Level::of(Wanted::Number),
                None => Level::of(level.wanted),
            };
            levels.push(inner);
        }
        "[" => levels.push(Level::of(Wanted::Number)),
        "{" => levels.push(Level::of(Wanted::Node)),
        _ if token.kind == TokenKind::Close => levels.truncate((depth - 1).max(1)),
        "," => match level.function {
            Some((form, position)) => *level = Level::argument(form, position + 1),
            None => level.wanted = level.each,
        },
        ":" if depth == 1 && first != "term" => *level = Level::of(Wanted::Place),
        ":" if level.function.is_some() => level.wanted = level.each,
        ":" if outer != Wanted::Model => level.wanted = Wanted::Number,
        "|" | "∣" | "given" => *level = Level::of(Wanted::Evidence),
        "=>" | "▷" | "⇒" => level.wanted = Wanted::Model,
        "=" if last == "log" && first == "draw" => level.wanted = Wanted::Log,
        "=" if depth == 1 && level.each == Wanted::New => {
            *level = Level::of(match first {
                "net" | "term" | "part" => Wanted::Model,
                "event" => Wanted::Event,
                _ => Wanted::Number,
            });
        }
        "=" if level.each == Wanted::Parameter || ["prior", "weight"].contains(&first) => {
            level.wanted = Wanted::Number;
        }
        "@" if !is_model => *level = Level::of(Wanted::Number),
        "==" | "!=" | "<" | ">" | "<=" | ">=" | "≠" | "≤" | "≥" if !is_model => {
            level.wanted = Wanted::Number
        }
        "and" | "or" => level.wanted = level.each,
        // After a sign or a keyword, these words would be names or functions.
        word if words.last().is_some_and(|last| !matches!(last.kind, TokenKind::Sign | TokenKind::Open))
            && !(word == "at" && matches!(last, "given" | "not" | "and" | "or" | "predict"))
            && let Some(wanted) = clause(word, first) =>
        {
            *level = Level::of(wanted);
        }
        _ => {}
    }
}

fn command(keywords: &str) -> Option<&'static Form> {
    forms().iter().copied().find(|form| form.keyword == keywords && !form.signature.is_function)
}

/// What follows the first word of a statement.
fn opening(word: &str) -> Wanted {
    match word {
        "net" | "term" | "part" | "let" | "event" | "param" | "for" | "log" | "import" => Wanted::New,
        "marked" | "place" | "prior" => Wanted::Place,
        "weight" => Wanted::Transition,
        "remove" | "choose" => Wanted::Node,
        "use" => Wanted::Model,
        "assert" => Wanted::Side,
        _ => command(word).and_then(|form| form.signature.sort(0)).map_or(Wanted::Number, Wanted::from),
    }
}

/// What follows a word inside the statement that starts with `first`.
fn clause(word: &str, first: &str) -> Option<Wanted> {
    Some(match word {
        "in" => Wanted::Model,
        "at" | "over" => Wanted::Parameter,
        "seed" | "immediate" => Wanted::Number,
        "label" => Wanted::Transition,
        "if" if first != "else" => Wanted::Condition,
        "from" | "for" => Wanted::Log,
        "with" if first == "part" => Wanted::Place,
        "with" | "as" | "to" => Wanted::New,
        _ => return None,
    })
}
