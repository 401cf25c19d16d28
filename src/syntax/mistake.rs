//! What to say about a statement that does not parse, and where to go on reading.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::token::{Token, TokenKind, tokens_from};
use super::vocabulary::{FORMS, describe, keyword, rules_of};
use super::{Grammar, Rule};
use crate::diagnostic::{Code, Diagnostic, SourceId, Span, closest, either};
use crate::limits::NESTING;

/// If a broken statement goes on for longer than this, the rest of the text is not read.
const LOOKAHEAD_BYTES: usize = 1 << 20;

pub(super) struct Mistake {
    pub diagnostic: Diagnostic,
    /// Where the next statement may start.
    pub end: usize,
    /// The text ran out before the statement did.
    pub unfinished: bool,
}

pub(super) fn diagnose(text: &str, source: SourceId, start: usize) -> Mistake {
    let failure = Failure::new(text, source, start);
    let (end, unfinished) = failure.recover();
    let diagnostic = (failure.unclosed())
        .or_else(|| failure.decimal_comma())
        .or_else(|| failure.wrong_operator())
        .or_else(|| failure.misspelt_statement())
        .unwrap_or_else(|| failure.unexpected());
    Mistake { diagnostic, end, unfinished }
}

pub(super) fn too_deep(what: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::TooDeep, format!("{what} nest more than {NESTING} deep"))
        .label(span, "one too many")
        .hint("name the inner parts with `let`, `event` or `term`")
}

struct Failure<'t> {
    text: &'t str,
    source: SourceId,
    start: usize,
    expected: Vec<Rule>,
    /// The tokens that were accepted, without the layout.
    before: Vec<Token<'t>>,
    /// The brackets among them that are still open.
    open: Vec<Token<'t>>,
    /// The token that was not accepted, or none at the end of the text.
    found: Option<Token<'t>>,
}

impl<'t> Failure<'t> {
    fn new(text: &'t str, source: SourceId, start: usize) -> Self {
        let (reached, expected) = furthest_failure(&text[start..]);
        let mut failure =
            Failure { text, source, start, expected, before: vec![], open: vec![], found: None };
        for token in tokens_from(text, start) {
            if token.range().end > start + reached {
                failure.found = Some(token);
                break;
            }
            track(&mut failure.open, token);
            failure.before.extend(Some(token).filter(|token| !token.is_layout()));
        }
        failure
    }

    fn span(&self, token: &Token) -> Span {
        Span::new(self.source, token.range())
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    /// The statement ends with its line, unless brackets are open and the indentation goes on.
    fn recover(&self) -> (usize, bool) {
        let Some(found) = self.found else { return (self.text.len(), true) };
        if let Some(last) = self.before.last().filter(|_| self.starts_a_statement(&found)) {
            return (last.range().end, false);
        }
        let mut open = self.open.clone();
        let mut ahead = tokens_from(self.text, found.start).peekable();
        let (mut on_new_line, mut end) = (false, found.start);
        while let Some(token) = ahead.next() {
            if token.start > found.start + LOOKAHEAD_BYTES {
                return (self.text.len(), false);
            }
            let ends_here = match token.kind {
                TokenKind::Newline => open.is_empty(),
                TokenKind::Space | TokenKind::Comment => false,
                TokenKind::Close if token.text == "}" && !open.iter().any(|o| o.text == "{") => {
                    self.start < token.start && (on_new_line || self.follows_a_brace())
                }
                _ => on_new_line && self.starts_a_statement(&token),
            };
            if ends_here {
                return (end.max(self.start + 1), false);
            }
            track(&mut open, token);
            on_new_line = token.kind == TokenKind::Newline || on_new_line && token.is_layout();
            if !token.is_layout() || ahead.peek().is_none() {
                end = token.range().end;
            }
        }
        (self.text.len(), open.iter().any(|bracket| bracket.text == "{"))
    }

    /// Whether the statement shares its line with the head of a block.
    fn follows_a_brace(&self) -> bool {
        self.text[..self.start].trim_end_matches([' ', '\t']).ends_with('{')
    }

    /// Whether `token` is first in a line that is indented no deeper than the failed statement.
    fn starts_a_statement(&self, token: &Token) -> bool {
        let indent = |at: usize| {
            let before = self.text[..at].trim_end_matches([' ', '\t']);
            (before.is_empty() || before.ends_with(['\n', '\r'])).then_some(at - before.len())
        };
        let (own, first) = (indent(token.start), indent(self.start).unwrap_or(0));
        token.start > self.start
            && !token.is_layout()
            && own.is_some_and(|own| own < first || own == first && token.kind != TokenKind::Close)
    }

    fn unclosed(&self) -> Option<Diagnostic> {
        if let Some(found) = self.found.filter(|found| found.kind == TokenKind::Unterminated) {
            let (what, quote) =
                if found.text.starts_with('`') { ("name", "backtick") } else { ("text", "quote") };
            let error = Diagnostic::new(Code::Unclosed, format!("this {what} is never closed"));
            return Some(
                error
                    .label(self.span(&found), format!("its closing {quote} is missing"))
                    .hint(format!("a {what} is not empty, and ends on the line where it starts")),
            );
        }
        let bracket = self.open.last()?;
        match self.found {
            Some(found) if found.kind == TokenKind::Open && self.open.len() == NESTING => {
                return Some(too_deep("brackets", self.span(&found)));
            }
            Some(found) if !self.starts_a_statement(&found) => return None,
            _ => {}
        }
        let closer = closer(bracket);
        let last = self.span(self.before.last()?);
        let error = Diagnostic::new(Code::Unclosed, format!("this `{}` is never closed", bracket.text))
            .label(self.span(bracket), "opened here");
        Some(match self.expected.iter().any(|&rule| describe(rule) == format!("`{closer}`")) {
            true => error.hint(format!("add `{closer}`")).replace(last.after(), closer),
            false => error.hint(format!("add {}, then `{closer}`", self.wanted())),
        })
    }

    fn decimal_comma(&self) -> Option<Diagnostic> {
        let found = self.found?;
        let near = self.before.iter().rev().take(3).rev().copied();
        let near: Vec<_> = near.chain(tokens_from(self.text, found.start).take(2)).collect();
        let [whole, comma, part] = near.array_windows().rev().find(|[whole, comma, part]| {
            (whole.kind, comma.text, part.kind) == (TokenKind::Number, ",", TokenKind::Number)
                && whole.range().end + 1 == part.start
                && !(whole.text.contains('.') || part.text.contains('.'))
        })?;
        let span = self.span(whole).to(self.span(part));
        let written = [whole.text, comma.text, part.text].concat();
        let meant = written.replace(',', ".");
        let error = Diagnostic::new(Code::DecimalComma, format!("`{written}` is not a number"))
            .label(span, "a comma separates two items")
            .hint(format!("write `{meant}` with a decimal point; digits are never grouped"));
        Some(error.replace(span, &meant))
    }

    fn wrong_operator(&self) -> Option<Diagnostic> {
        let found = self.found?;
        let (message, meant) = match found.text {
            "||" if self.expects(Rule::kw_or) => ("`||` joins terms, not events", "or"),
            "&&" if self.expects(Rule::kw_and) => ("`&&` does not join events", "and"),
            "|" if self.expects(Rule::kw_or) => ("`|` introduces the evidence, and cannot stand here", "or"),
            "|" if self.expects(Rule::parallel) => ("`|` does not join terms", "||"),
            "=" if self.expects(Rule::comparison) => ("`=` defines, and does not compare", "=="),
            "==" if self.expects(Rule::equals) => ("`==` compares, in `assert` only", "="),
            "=>" if self.expects(Rule::arrow) => ("`=>` belongs to the branches of a sum", "->"),
            "->" if self.expects(Rule::fat_arrow) => ("`->` does not start a branch", "=>"),
            _ => return None,
        };
        let hint = match found.text {
            "||" if self.expects(Rule::evidence) => "write `or` for either event, or `|` for \"given\"",
            "|" if meant == "or" => "write `or` for either event, or a comma for both",
            _ => &format!("write `{meant}`"),
        };
        let error = Diagnostic::new(Code::WrongOperator, message).hint(hint);
        let error = error.label(self.span(&found), format!("expected {}", self.wanted()));
        Some(if hint.contains(", or") { error } else { error.replace(self.span(&found), meant) })
    }

    fn misspelt_statement(&self) -> Option<Diagnostic> {
        let ([first], found) = (&self.before[..], self.found?) else { return None };
        if first.kind != TokenKind::Word || !rules_of(first.text).is_empty() {
            return None;
        }
        if matches!(found.text, "->" | "→" | ",") {
            let error = Diagnostic::new(Code::Syntax, "a transition starts with its name")
                .label(self.span(first), "expected a name and `:` before this");
            return Some(error.hint("write it like `t: a, b -> c`"));
        }
        let span = self.span(first);
        let error = Diagnostic::new(Code::Syntax, format!("no statement starts with `{}`", first.text))
            .label(span, "not a keyword");
        if found.text == "=" {
            let error = error.hint(format!("to name a number, write `let {} = …`", first.text));
            return Some(error.fix("Add `let`", span.before(), "let "));
        }
        let meant = match first.text {
            "Pr" | "prob" | "Prob" => "P",
            word => closest(word, FORMS.iter().map(|form| form.keyword))?,
        };
        Some(error.hint(format!("did you mean `{meant}`?")).replace(span, meant))
    }

    fn unexpected(&self) -> Diagnostic {
        let found = self.found.filter(|found| !found.is_layout());
        let (span, seen) = match found {
            Some(found) => (self.span(&found), show(&found)),
            None => {
                let end = self.before.last().map_or(self.start, |last| last.range().end);
                (Span::new(self.source, end..end), "the end of the line".into())
            }
        };
        let wanted = self.wanted();
        let error = Diagnostic::new(Code::Syntax, format!("expected {wanted}, found {seen}"))
            .label(span, if found.is_some() { "unexpected" } else { "something is missing" });
        let keywords = self.expected.iter().copied().filter_map(keyword);
        let word = found.filter(|found| found.kind == TokenKind::Word);
        match word.and_then(|word| closest(word.text, keywords)) {
            Some(meant) => error.hint(format!("did you mean `{meant}`?")).replace(span, &meant),
            None => error.hint(self.advice()),
        }
    }

    fn advice(&self) -> String {
        let rest = self.found.map_or("", |found| &self.text[found.start..]);
        let line = rest.split(['\n', '\r']).next().unwrap_or_default();
        let last = self.before.last();
        let after_word = last.is_some_and(|last| last.kind == TokenKind::Word);
        let touches = last.zip(self.found).is_some_and(|(a, b)| a.range().end == b.start);
        let first = self.before.first().map_or("", |first| first.text);
        let is_transition = self.before.get(1).is_some_and(|second| second.text == ":");
        if rest.starts_with("//") || last.is_some_and(|last| last.text == "/") && touches {
            "a comment starts with `#`".into()
        } else if rest.starts_with(';') && self.expects(Rule::end) {
            "a statement ends with its line, without `;`".into()
        } else if after_word && touches && rest.starts_with(['-', '.']) && !rest.starts_with("->") {
            "put a name with other signs in backticks, like `` `a-b` ``".into()
        } else if is_transition && self.before.len() == 2 {
            "a transition needs an input place, like `t: a -> b`".into()
        } else if is_transition || self.expects(Rule::colon) && line.contains("->") {
            "a transition is written like `t: a, b -> c, d @ 2`".into()
        } else if let Some(form) = FORMS.iter().find(|form| form.keyword == first) {
            format!("`{first}` is written like `{}`", form.example)
        } else if self.expects(Rule::number) || self.expects(Rule::plus) && !self.expects(Rule::colon) {
            "numbers combine with `+ - * / % ^` and round brackets".into()
        } else {
            "a statement is a declaration like `t: a -> b`, or a query like `P(b)`".into()
        }
    }

    /// What could have come next. Signs that would merely prolong an expression are left out.
    fn wanted(&self) -> String {
        use Rule::*;
        if self.before.is_empty() {
            return "a statement".into();
        }
        // A category says more than the tokens that can start it.
        for category in [&[is_final, event, events, literal][..], &[number, expr, arithmetic]] {
            if category.iter().any(|&rule| self.expects(rule)) && !self.expects(end) {
                return describe(category[0]);
            }
        }
        let prolongs = |rule: &&Rule| match rule {
            open_bracket | kw_in | kw_at | backslash | kw_given => true,
            open | equals => self.expects(kw_and) || self.expects(end),
            at_sign => self.expects(backslash),
            _ => false,
        };
        let mut rules: Vec<_> = self.expected.iter().filter(|rule| !prolongs(rule)).collect();
        if rules.is_empty() {
            rules = self.expected.iter().collect();
        }
        rules.sort_by_key(|rule| matches!(rule, close | close_brace | close_bracket | end));
        let mut wanted: Vec<String> = vec![];
        for description in rules.into_iter().map(|&rule| describe(rule)) {
            if !wanted.contains(&description) {
                wanted.push(description);
            }
        }
        either(&wanted)
    }
}

/// How far the grammar got, and what it wanted there. The rule of the statement's own keyword
/// speaks first, since every keyword could also be a name.
fn furthest_failure(text: &str) -> (usize, Vec<Rule>) {
    let attempt = |rule| {
        let error = Grammar::parse(rule, text).err()?;
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        match error.variant {
            ErrorVariant::ParsingError { positives, .. } => Some((at, positives)),
            ErrorVariant::CustomError { .. } => Some((at, vec![])),
        }
    };
    let (reached, expected) = attempt(Rule::item).unwrap_or_default();
    let first_word = tokens_from(text, 0).next().map_or("", |token| token.text);
    let attempts = rules_of(first_word).iter().filter_map(|&rule| attempt(rule));
    let own: Vec<_> = attempts.filter(|(at, _)| *at == reached).flat_map(|(_, own)| own).collect();
    (reached, if own.is_empty() { expected } else { own })
}

fn track<'t>(open: &mut Vec<Token<'t>>, token: Token<'t>) {
    match token.kind {
        TokenKind::Open => open.push(token),
        TokenKind::Close => drop(open.pop()),
        _ => {}
    }
}

fn closer(bracket: &Token) -> &'static str {
    match bracket.text {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

fn show(token: &Token) -> String {
    match (token.kind, token.text.chars().next()) {
        (TokenKind::Stray, Some(letter)) if !letter.is_ascii_graphic() => {
            format!("`{}` (U+{:04X})", letter.escape_debug(), u32::from(letter))
        }
        (TokenKind::Quoted | TokenKind::String, _) => token.text.chars().take(40).collect(),
        _ => format!("`{}`", token.text.chars().take(40).collect::<String>()),
    }
}
