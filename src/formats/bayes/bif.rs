//! Reading the Bayesian Interchange Format.
//!
//! ```text
//! variable Wet { type discrete [ 2 ] { yes, no }; }
//! probability ( Wet | Rain ) { (yes) 0.9, 0.1; default 0.2, 0.8; }
//! ```

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::declared::{Declared, Entries, Row, Table, Variable, Word};
use super::lexer::Lexer;
use crate::formats::problem::{ProblemKind, Result, quote};
use crate::limits;

/// Whether `text` opens as a BIF file does, and as no script can.
pub fn is_bif(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    let opens = lexer
        .word()
        .is_some_and(|word| ["network", "variable", "probability"].iter().any(|key| word.is(key)));
    // In a script these words can only name a transition.
    opens && !matches!(lexer.peek(), Some(b':' | b'['))
}

pub(super) fn parse(text: &str) -> Result<Declared<'_>> {
    const BLOCK: &str = "`network`, `variable` or `probability`";
    if text.len() > limits::BIF_BYTES {
        return Err(ProblemKind::TooLarge
            .says(format!("the file is larger than the limit of {} MB for BIF", limits::BIF_BYTES >> 20))
            .hint("save only the variables that you ask about, and their ancestors"));
    }
    let mut parser =
        Parser { lexer: Lexer::new(text), declared: Declared::default(), spaced: FxHashSet::default() };
    while parser.lexer.peek().is_some() {
        match parser.word(BLOCK)? {
            word if word.is("network") => parser.network()?,
            word if word.is("variable") => parser.variable()?,
            word if word.is("probability") => parser.probability()?,
            word => return Err(word.unexpected(BLOCK)),
        }
        parser.lexer.eat(b';');
    }
    Ok(parser.declared)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    declared: Declared<'a>,
    /// The variables whose names have spaces and no quotes.
    spaced: FxHashSet<Cow<'a, str>>,
}

impl<'a> Parser<'a> {
    fn word(&mut self, wanted: &str) -> Result<Word<'a>> {
        self.lexer.word().ok_or_else(|| self.lexer.unexpected(wanted))
    }

    /// One or more words, up to the next punctuation.
    fn words(&mut self, wanted: &str) -> Result<SmallVec<[Word<'a>; 1]>> {
        let first = self.word(wanted)?;
        Ok(std::iter::once(first).chain(std::iter::from_fn(|| self.lexer.word())).collect())
    }

    /// Several words as one name with spaces, as pgmpy writes it.
    fn join(&self, words: &[Word<'a>]) -> Word<'a> {
        match words {
            [first, .., last] => self.lexer.slice(first.span.start..last.span.end),
            _ => words[0].clone(),
        }
    }

    /// Whether the block has another item. Consumes the brace that closes it.
    fn has_item(&mut self) -> bool {
        while self.lexer.eat(b';') {}
        !self.lexer.eat(b'}')
    }

    /// The network's name and properties mean nothing to the net.
    fn network(&mut self) -> Result<()> {
        while self.lexer.word().is_some() {}
        self.lexer.expect(b'{')?;
        while self.has_item() {
            self.word("`property` or `}`")?;
            self.lexer.property();
        }
        Ok(())
    }

    fn variable(&mut self) -> Result<()> {
        const ITEM: &str = "`type`, `property` or `}`";
        let words = self.words("the variable's name")?;
        let name = self.join(&words);
        if words.len() > 1 {
            self.spaced.insert(name.text.clone());
        }
        let mut states = Vec::new();
        self.lexer.expect(b'{')?;
        while self.has_item() {
            match self.word(ITEM)? {
                word if word.is("property") => {
                    self.lexer.property();
                }
                word if word.is("type") && states.is_empty() => states = self.states(&name)?,
                word => return Err(word.unexpected(ITEM)),
            }
        }
        self.declared.variables.push(Variable { name, states });
        Ok(())
    }

    /// `discrete [ 2 ] { yes, no }`
    fn states(&mut self, variable: &Word) -> Result<Vec<Word<'a>>> {
        let first = self.word("`discrete`")?;
        let (mut kind, mut span) = (first.text.to_lowercase(), first.span);
        while let Some(word) = self.lexer.word() {
            kind.push_str(&word.text);
            span.end = word.span.end;
        }
        let count =
            kind.strip_prefix("discrete[").and_then(|rest| rest.strip_suffix(']')?.parse::<usize>().ok());
        let Some(count) = count else {
            return Err(ProblemKind::Unsupported
                .at(span, format!("{} is not discrete with a stated number of states", quote(&variable.text)))
                .hint("write its type like `discrete [ 2 ] { yes, no }`"));
        };
        self.lexer.expect(b'{')?;
        let states = self.names(b'}', count)?;
        if states.len() != count {
            let (name, found) = (quote(&variable.text), states.len());
            return Err(ProblemKind::Malformed
                .at(span, format!("{name} should have {count} states, but lists {found}"))
                .hint("correct the count; a state with a comma in its name needs double quotes"));
        }
        Ok(states)
    }

    /// States up to `close`. Spaces separate them too, unless only the commas give `count`.
    fn names(&mut self, close: u8, count: usize) -> Result<Vec<Word<'a>>> {
        let mut groups = Vec::with_capacity(count.min(16));
        while !self.lexer.eat(close) {
            groups.push(self.words(if close == b')' { "a state or `)`" } else { "a state or `}`" })?);
            self.lexer.eat(b',');
        }
        if groups.len() == count {
            Ok(groups.iter().map(|group| self.join(group)).collect())
        } else {
            Ok(groups.into_iter().flatten().collect())
        }
    }

    /// `( Wet | Rain, Sprinkler )`, or with spaces alone as JavaBayes writes it.
    fn family(&mut self) -> Result<Table<'a>> {
        let mut names = Vec::new();
        self.lexer.expect(b'(')?;
        while names.is_empty() || !self.lexer.eat(b')') {
            let words = self.words("a variable")?;
            match self.join(&words) {
                name if self.spaced.contains(&name.text) => names.push(name),
                _ => names.extend(words),
            }
            self.lexer.eat(b',');
            if names.len() == 1 {
                self.lexer.eat(b'|');
            }
        }
        let child = names.remove(0);
        Ok(Table { child, parents: names, rows: Vec::new(), is_noisy: false })
    }

    fn probability(&mut self) -> Result<()> {
        const ITEM: &str = "a row, `table`, `default` or `}`";
        let mut table = self.family()?;
        self.lexer.expect(b'{')?;
        while self.has_item() {
            let start = self.lexer.position();
            let entries = if self.lexer.eat(b'(') {
                Entries::Given(self.names(b')', table.parents.len())?)
            } else {
                match self.word(ITEM)? {
                    word if word.is("table") => Entries::ByValue,
                    word if word.is("default") => Entries::Default,
                    word if word.is("property") => {
                        table.is_noisy |= self.lexer.property().starts_with("function");
                        continue;
                    }
                    word => return Err(word.unexpected(ITEM)),
                }
            };
            let mut values = Vec::new();
            while !matches!(self.lexer.peek(), Some(b';' | b'}')) {
                let number = self.word("a probability or `;`")?;
                values.push(self.declared.numbers.intern(&number.text, &number.span)?);
                self.lexer.eat(b',');
            }
            table.rows.push(Row { entries, values, span: start..self.lexer.position() });
        }
        self.declared.tables.push(table);
        Ok(())
    }
}
