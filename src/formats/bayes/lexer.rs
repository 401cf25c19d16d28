//! The tokens of BIF.

use super::declared::Word;
use crate::formats::problem::{Problem, ProblemKind, Result, Span, quote};

pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

/// Nearly anything else may be part of a name: `<5`, `12+` and `Asy/Patch` are states.
fn ends_word(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | b'{' | b'}' | b'(' | b')' | b',' | b';' | b'|' | b'"')
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    /// The end of the last token, or the start of the next once it has been looked at.
    pub fn position(&self) -> usize {
        self.position
    }

    pub fn slice(&self, span: Span) -> Word<'a> {
        Word { text: self.text[span.clone()].into(), span }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// The first byte of the next token. A comment that is never closed shows as `/`.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.position)? {
                b' ' | b'\t'..=b'\r' => self.position += 1,
                b'/' if self.skip_comment() => {}
                byte => return Some(byte),
            }
        }
    }

    #[cold]
    fn skip_comment(&mut self) -> bool {
        let rest = &self.text[self.position..];
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] => Some(rest.find('\n').unwrap_or(rest.len())),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|length| length + 4),
            _ => None,
        };
        self.position += length.unwrap_or(0);
        length.is_some()
    }

    pub fn eat(&mut self, punctuation: u8) -> bool {
        let found = self.peek() == Some(punctuation);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, punctuation: u8) -> Result<()> {
        if self.eat(punctuation) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", char::from(punctuation))))
        }
    }

    /// The next token, if it is a word. Quotes must close on their line.
    pub fn word(&mut self) -> Option<Word<'a>> {
        let quoted = self.peek()? == b'"';
        let (start, rest) = (self.position, self.rest());
        if quoted {
            let length = rest[1..]
                .iter()
                .position(|byte| b"\"\n".contains(byte))
                .filter(|&end| rest[end + 1] == b'"')?;
            self.position += length + 2;
            return Some(Word {
                text: self.text[start + 1..=start + length].into(),
                span: start..self.position,
            });
        }
        let ends_at = |&index: &usize| match rest[index] {
            b'/' => matches!(rest.get(index + 1), Some(b'/' | b'*')),
            byte => ends_word(byte),
        };
        self.position += (0..rest.len()).find(ends_at).unwrap_or(rest.len());
        (self.position > start).then(|| self.slice(start..self.position))
    }

    /// Skips the free text of a `property`, whose `;` some tools forget.
    pub fn property(&mut self) -> &'a str {
        let start = self.position;
        let (mut quoted, mut braces) = (false, 0_usize);
        let length = self.rest().iter().position(|&byte| {
            match byte {
                b'\n' => return true,
                b'"' => quoted = !quoted,
                _ if quoted => {}
                b';' => return true,
                b'}' if braces == 0 => return true,
                b'}' => braces -= 1,
                b'{' => braces += 1,
                _ => {}
            }
            false
        });
        self.position += length.unwrap_or(self.rest().len());
        self.text[start..self.position].trim()
    }

    /// The error for finding the next token where `wanted` should be.
    pub fn unexpected(&mut self, wanted: &str) -> Problem {
        let Some(byte) = self.peek() else {
            return Problem::ends_early(self.text, wanted);
        };
        let here = self.position..self.position + 1;
        match (self.word(), byte) {
            (Some(word), _) => word.unexpected(wanted),
            (None, b'"') => {
                ProblemKind::Malformed.at(here, "this quote is not closed").hint("add `\"` on this line")
            }
            (None, b'/') => {
                ProblemKind::Malformed.at(here, "this comment is not closed").hint("end it with `*/`")
            }
            (None, _) => self.slice(here).unexpected(wanted),
        }
    }
}

impl Word<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn unexpected(&self, wanted: &str) -> Problem {
        ProblemKind::Malformed
            .at(self.span.clone(), format!("expected {wanted}, found {}", quote(&self.text)))
            .hint(
                "look for a missing `;` or bracket just before; a name with punctuation needs double quotes",
            )
    }
}
