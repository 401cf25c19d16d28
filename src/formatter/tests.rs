//! Formatting changes only blanks, and does nothing the second time.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::diagnostic::SourceId;
use crate::elaborate::{forms, parse};
use crate::syntax::{self, TokenKind, ast};
use crate::tests::for_each;

/// In the standard layout, with every construct and the places where a blank matters.
const TIDY: &str = "\
# A heading.
net C {
  marked p2, pg',  # goes on
    # between
    seed

  c: p2 -> p6 @ 3*w/2 + -1e-9  # a weight
  d: p2 ->
  net: in, P → `a  # b`        # names
  for i in 0..n - 1 { eat[i]: fork[(i + 1) % n][0] -> }
  for i in -1..C {
    choose { a: 1/3, {e, g}: _ }
    # the end
  }
}
net Empty {}
if true { marked a }
net Queue(q, n) {
  marked 2 * crew
  if n > 0 {
    part x[0] = Queue(q, n - 1) with crew = staff
  } else {
    t: -> n * q @ 2*tokens(q) immediate 2 label L if tokens(q) < 5
  }
}
assert P(count(i in 0..3: x[i].t) >= 2 | do(not q)) < 1
for i in 0.. .5*n {}

term T : {p} -> ∅ = sum{p, q} {
  {}     => bot{r} || C{{a}, {b}},
  {p, q} => Σ∅ { ∅ ▷ I∅ },
  _      => (N @ {p}) \\ {q},
} ;
  drop{r}
assert -x^-2 · y == (P(!a & not (b or X = 2nd) | Y = 1.. and c) at w = 1/3)
let z = assert - 1
show matrix in unfold(N, 5)
show matrix(-> p)
joint(
  a,
  final(b) given soft(c, 9/10, .2)
)
";

fn format(text: &str) -> String {
    super::format(text, &parse(text, SourceId::default()))
        .unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
}

/// The syntax tree without its positions, if the text has no errors.
fn tree(text: &str) -> Option<String> {
    let statements = parse(text, SourceId::default()).statements;
    let without_spans = |written: String| {
        let mut parts = written.split("Span { source");
        parts.next().into_iter().chain(parts.filter_map(|part| Some(part.split_once('}')?.1))).collect()
    };
    ast::errors(&statements).is_empty().then(|| without_spans(format!("{statements:?}")))
}

fn comments(text: &str) -> Vec<&str> {
    let comments = syntax::tokens(text).filter(|token| token.kind == TokenKind::Comment);
    comments.map(|token| token.text.trim_end()).collect()
}

fn assert_faithful(text: &str, meaning: String) {
    let formatted = format(text);
    assert_eq!(tree(&formatted), Some(meaning), "{text}");
    assert_eq!(comments(&formatted), comments(text));
    assert_eq!(format(&formatted), formatted);
}

/// One change: other blanks, a comment, or a token from `pool`. Often the result is no script.
fn disturb(text: &str, pool: &[&str], &(at, is_blank, new): &(Index, bool, Index)) -> String {
    const BLANKS: [&str; 7] = ["", " ", "   ", "\t", "\u{a0}", "\n", " # note \n\n\n"];
    let tokens: Vec<_> = syntax::tokens(text).collect();
    let token = at.get(&tokens);
    let (range, new) = match is_blank {
        false => (token.range(), new.get(pool)),
        true if token.is_layout() => (token.range(), new.get(&BLANKS)),
        true => (token.start..token.start, new.get(&BLANKS)),
    };
    [&text[..range.start], new, &text[range.end..]].concat()
}

#[test]
fn a_tidy_script_stays_as_it_is() {
    assert_eq!(format(TIDY), TIDY);
    assert_eq!(format(&TIDY.replace('\n', "\r\n")), TIDY);
    assert_eq!(format(" \n\n"), "");
}

#[test]
fn a_messy_script_is_tidied() {
    let messy = "\n\nnet N{\n\n\tt :a,b->c@ 1 / 3#x \n\n\n\n      choose{t:_}\n\n }\nP ( a|! b )";
    assert_eq!(format(messy), "net N {\n  t: a, b -> c @ 1/3  #x\n\n  choose { t: _ }\n}\nP(a | !b)\n");
}

#[test]
fn a_script_with_syntax_errors_is_refused() {
    let text = "P(a\nt: a b\n";
    assert_eq!(super::format(text, &parse(text, SourceId::default())).unwrap_err().len(), 2);
}

#[test]
fn whole_scripts_keep_their_meaning_and_their_comments() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries =
        ["examples", "tests/cases"].into_iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let scripts =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("pnb".as_ref()));
    let texts: Vec<_> = scripts.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    assert!(!texts.is_empty());
    for text in &texts {
        assert_faithful(text, tree(text).unwrap());
    }
}

#[test]
fn formatting_keeps_the_meaning_and_the_comments_and_is_idempotent() {
    let statements = parse(TIDY, SourceId::default()).statements;
    let samples = statements.iter().map(|statement| &TIDY[statement.span.range()]);
    let pool: Vec<_> = syntax::tokens(TIDY).map(|token| token.text).collect();
    let samples: Vec<_> = samples.chain(forms().iter().map(|form| form.example)).collect();
    let change = (any::<Index>(), proptest::bool::weighted(0.7), any::<Index>());
    let mut checked = 0;
    for_each(300, (select(samples), vec(change, 0..20)), |(sample, changes)| {
        let mut text = sample.to_string();
        for change in changes {
            let disturbed = disturb(&text, &pool, change);
            let Some(meaning) = tree(&disturbed).filter(|_| !disturbed.is_empty()) else { continue };
            text = disturbed;
            assert_faithful(&text, meaning);
            checked += 1;
        }
    });
    assert!(checked > 500, "only {checked} variants parse");
}
