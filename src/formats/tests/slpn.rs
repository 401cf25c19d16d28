//! Reading `.slpn`.

use super::{declaration, imported, refused, warned, weight};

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
    warned(&slpn("1, 1, 1, silent, 1, 1, 0, 0, silent"), "goes on after its 1 transition", "silent");
    refused(&slpn("4000000000"), "past the limit", "4000000000");
    refused(&slpn("-1"), "expected the number of places", "-1");
}

#[test]
fn a_place_that_is_listed_twice_moves_two_tokens() {
    assert_eq!(declaration(&slpn("1, 2, 1, label a, 3, 2, 0, 0, 0"), "t0"), "t0: 2 * p0 -> @ 3 label a");
}

#[test]
fn labels_are_read_as_ebi_reads_them() {
    let label = |lines: &str| {
        let net = imported(&slpn(&format!("1, 1, 1, {lines}, 1, 1, 0, 0"))).net;
        net.trace_label(net.transition("t0").unwrap()).map(|label| label.as_str().to_owned())
    };
    assert_eq!(label(" label  a ").unwrap(), " a ");
    assert_eq!(label("multiline label, a$$, , # note, multiline$$, multiline$").unwrap(), "a$\n\nmultiline$");
    assert_eq!([label("silent"), label("tau")], [None, None]);
    warned(&slpn("1, 1, 1, tau, 1, 1, 0, 0"), "the transition is silent", "tau");
}

#[test]
fn what_is_no_net_is_refused() {
    refused(&slpn("empty language"), "without any run", "empty");
    refused(&slpn("1, 1, 1, multiline label, a"), "expected `multiline$`", "a");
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
