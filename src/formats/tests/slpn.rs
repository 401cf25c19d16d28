//! Reading `.slpn`.

use super::{imported, refused, warned, weight};

/// Commas stand for line ends.
fn slpn(items: &str) -> String {
    format!("stochastic labelled Petri net\n{}", items.replace(", ", "\n"))
}

#[test]
fn blank_lines_comments_and_indentation_are_skipped() {
    assert_eq!(weight(&slpn("1, 1, , # one transition, 1,   label a b , \t3/12, 1, 0, 0, "), "t0"), "1/4");
}

#[test]
fn counts_must_match_the_lines() {
    refused(&slpn("3, 1, 0"), "expected a place's number of tokens, but the file ends", "0");
    refused(&slpn("1, 1, 1, 7, 1, 0, 0"), "expected `label NAME` or `silent`", "7");
    refused(&slpn("1, 1, 1, silent, 1, 1, 0, 0, silent"), "goes on after its 1 transition", "silent");
    refused(&slpn("4000000000"), "past the limit", "4000000000");
    refused(&slpn("-1"), "expected the number of places", "-1");
}

#[test]
fn what_a_safe_net_cannot_say_is_refused() {
    refused(&slpn("1, 2, 0"), "`p0` starts with 2 tokens", "2");
    refused(&slpn("1, 1, 1, label a, 1, 2, 0, 0, 0"), "multiplicity 2", "0");
    refused(&slpn("1, 1, 1, label a, 1, 0, 1, 0"), "`t0` has no input", "label a");
    refused(&slpn("1, 1, 1, label a, 1, 1, 9, 0"), "there is no place 9", "9");
    refused(&slpn("1, 1, 1, label a, 0,5, 1, 0, 0"), "decimal comma", "0,5");
    refused(&slpn("0, 0"), "no places and no transitions", "");
}

#[test]
fn short_lines_cannot_ask_for_gigabytes_of_digits() {
    refused(&slpn(&format!("1, 1, 200000, {}", "silent, 1e1990, 1, 0, 0, ".repeat(200_000))), "128 MB", "1e");
}

#[test]
fn a_choice_without_any_weight_gets_a_warning() {
    let rivals = |weight| slpn(&format!("1, 1, 2, label a, 0, 1, 0, 0, label b, {weight}, 1, 0, 0"));
    warned(&rivals(0), "all rivals for `p0` have weight 0", "label a");
    assert!(imported(&rivals(1)).warnings.is_empty());
}

#[test]
fn a_net_with_no_marking_suggests_its_source() {
    warned(&slpn("2, 0, 0, 1, silent, 1, 1, 1, 1, 0"), "prior p1 = 1", "");
}
