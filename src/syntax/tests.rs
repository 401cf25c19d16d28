//! What parses, and how reading goes on after what does not.

use super::ast::{self, Script};
use super::*;
use crate::diagnostic::{Code, SourceId};
use crate::limits::NESTING;

fn read(text: &str) -> Script {
    parse(text, SourceId::default(), &[])
}

fn codes(text: &str) -> Vec<Code> {
    ast::errors(&read(text).statements).iter().map(|error| error.code).collect()
}

fn statements(text: &str) -> Vec<&str> {
    read(text).statements.iter().map(|statement| &text[statement.span.range()]).collect()
}

#[test]
fn a_line_ends_a_statement_unless_more_must_follow() {
    let text = "d: p ->  # nothing\nt: a,\n b -> c\r\n1 +\r 2\nP(a\n | b)\nterm T = A ;\n\n B";
    let expected = ["d: p ->", "t: a,\n b -> c", "1 +\r 2", "P(a\n | b)", "term T = A ;\n\n B"];
    assert_eq!(statements(text), expected);
    assert_eq!(codes(text), []);
}

#[test]
fn keywords_are_names_where_nothing_else_fits() {
    for word in keywords() {
        let text = format!("{word}: {word} -> {word}\nmarked {word}\nP({word} | {word})");
        assert_eq!(codes(&text), [], "{text}");
    }
}

#[test]
fn pasted_mathematics_parses() {
    let text = "t:\u{a0}a → b @ 2 − 1\nu: b → ∅\nP(¬a ∧ b ∨ c)\nimport “x.pnb”\n\
                term T = Σ{p} { ∅ ▷ ⊥{q}, _ ▷ N ⊖ {r} } ⊕ I∅";
    assert_eq!(codes(text), []);
}

#[test]
fn reading_goes_on_after_a_mistake() {
    let text = "P(a\nP(b)\nchoose {\n  a 1,\n  b: 2\n}\nnet N { t: a }\nmarked 3\nP(c)";
    assert_eq!(codes(text), [Code::Unclosed, Code::Syntax, Code::Syntax, Code::Syntax]);
    assert_eq!(statements(text).len(), 6);
}

#[test]
fn unfinished_text_is_told_from_wrong_text() {
    for text in ["net N {\n", "P(a |\n", "1 +\n", "marked a,\n", "net N {\n oops oops\n"] {
        assert!(read(text).unfinished, "{text}");
    }
    for text in ["t: a ->\n", "t: a\n", "P(a))\n", "P(a b\n", "}\n"] {
        assert!(!read(text).unfinished, "{text}");
    }
}

#[test]
fn the_grammar_caps_nesting_where_the_message_says() {
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    stacker::grow(1 << 25, || {
        assert_eq!(codes(&nested(NESTING)), []);
        assert_eq!(codes(&nested(NESTING + 1)), [Code::TooDeep]);
        assert_eq!(codes(&"for i in 0..1 {".repeat(1000)), [Code::TooDeep]);
    });
}

#[test]
fn tokens_cover_any_text() {
    let text = "t: `a b` → \"x # y\n# c\r\n§ 1e-3 (`open";
    assert_eq!(tokens(text).map(|token| token.text).collect::<String>(), text);
}
