//! Whatever the shortcut takes, the grammar reads in the same way.

use pest::Parser;

use super::statement;
use crate::diagnostic::SourceId;
use crate::syntax::node::Node;
use crate::syntax::{Grammar, Rule, keywords};
use crate::tests::Random;

/// Whether the shortcut takes the line at `start`. If so, the grammar must build the same tree.
fn is_taken(text: &str, start: usize) -> bool {
    let Some(quick) = statement(text, SourceId::default(), start) else { return false };
    let pair = Grammar::parse(Rule::item, &text[start..]).expect(text).next().unwrap();
    let node = Node::new(pair, SourceId::default(), start);
    assert_eq!(format!("{quick:?}"), format!("{:?}", node.spanned(node.statement())), "{text:?}");
    true
}

#[test]
fn the_shortcut_agrees_with_the_grammar_on_every_short_ending() {
    let heads =
        ["t:", "net : a", "marked:a,", "marked", "marked a", "t: a ->", "t: a->b_1 @", "in: at -> in"];
    let pieces = ["", " ", "a", " b2", ",", "->", "@", "12", "\n", "#", "'", "[", ".5", "é", "_"];
    let extended = |texts: Vec<String>| {
        texts.iter().flat_map(|text| pieces.map(|piece| format!("{text}{piece}"))).collect()
    };
    let texts: Vec<_> = extended(extended(extended(heads.map(String::from).into())));
    assert!(texts.iter().filter(|text| is_taken(text, 0)).count() > 1000);
}

/// The tokens of a plain statement, whose names may be keywords, and then the next line.
fn plain_tokens(random: &mut Random) -> Vec<&'static str> {
    let name = |random: &mut Random| match random.below(2) {
        0 => keywords()[random.below(keywords().len())].as_str(),
        _ => random.one_of(&["a", "p10", "x_", "e3", "markedly"]),
    };
    let names = |random: &mut Random| {
        let names: Vec<_> = (0..=random.below(3)).map(|_| vec![name(random)]).collect();
        names.join(&",")
    };
    let mut tokens = match random.below(4) {
        0 => [vec!["marked "], names(random)].concat(),
        1 => [vec![name(random), ":"], names(random), vec!["->"]].concat(),
        _ => [vec![name(random), ":"], names(random), vec!["->"], names(random)].concat(),
    };
    if random.below(3) == 0 {
        tokens.extend(["@", random.one_of(&["0", "3", "007"])]);
    }
    tokens.push(random.one_of(&["\n", "\r\n", "\r", "# note\n"]));
    tokens.push(random.one_of(&["", "b", ", b", "@ 2", "+ 1", "in N"]));
    tokens
}

#[test]
fn the_shortcut_agrees_with_the_grammar_on_random_lines() {
    const STRAYS: [&str; 14] =
        [" if", "\n", "'", "[1]", "é", ".5", "e3", "/2", "%", "∅", "}", ",", "`a`", " in N"];
    let (mut random, mut taken) = (Random::new(0), 0);
    for _ in 0..5000 {
        let mut tokens = plain_tokens(&mut random);
        if random.below(2) == 0 {
            tokens.insert(random.below(tokens.len()), random.one_of(&STRAYS));
        }
        let mut text = String::from(random.one_of(&["", "# é\n  "]));
        let start = text.len();
        for token in tokens {
            text.extend([token, random.one_of(&["", " ", "\t "])]);
        }
        taken += usize::from(is_taken(&text, start));
    }
    assert!((2000..4000).contains(&taken), "the shortcut took {taken} lines");
}
