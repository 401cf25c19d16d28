//! Scripts as people save them give the same answer.

use std::fs;

use unicode_normalization::UnicodeNormalization;

use crate::support::{command, folder_with, pnbn_in};

const SCRIPT: &str = "# Où?\nmarked début\nréussi: début -> fin @ 2\nraté: début ->\n\nP(réussi)\n";

#[test]
fn the_encoding_makes_no_difference() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{SCRIPT}").encode_utf16().flat_map(bytes).collect();
    let forms: [(&str, Vec<u8>); 10] = [
        ("mark.pnb", format!("\u{feff}{SCRIPT}").into()),
        ("little.pnb", utf16(u16::to_le_bytes)),
        ("big.pnb", utf16(u16::to_be_bytes)),
        ("windows.pnb", encoding_rs::WINDOWS_1252.encode(SCRIPT).0.into()),
        ("crlf.pnb", SCRIPT.replace('\n', "\r\n").into()),
        ("cr.pnb", SCRIPT.replace('\n', "\r").into()),
        ("cut.pnb", SCRIPT.trim_end().into()),
        ("no-break.pnb", SCRIPT.replace(' ', "\u{a0}").into()),
        ("decomposed.pnb", SCRIPT.replacen("réussi", &"réussi".nfd().collect::<String>(), 1).into()),
        ("My Model.PNB", SCRIPT.into()),
    ];
    let folder = folder_with(&[]);
    for (name, bytes) in forms {
        fs::write(folder.path().join(name), bytes).unwrap();
        for action in [&["run", name][..], &["repl", name]] {
            assert_eq!(pnbn_in(folder.path(), action, "").success(), "P(réussi) = 2/3 ≈ 0.6667\n", "{name}");
        }
    }
}

#[test]
fn pasted_mathematics_means_what_it_says() {
    let folder = folder_with(&[("a b.pnb", "marked s\nt: s → x @ 3 − 1\nu: s → ∅")]);
    let ran = pnbn_in(
        folder.path(),
        &["run", "-e", "import “a b.pnb”", "-e", "assert P(¬u ∧ x ∨ false) == 2/3"],
        "",
    );
    assert_eq!(ran.success(), "");
}

#[test]
fn the_repl_does_not_guess_the_encoding_of_a_pipe() {
    let folder = folder_with(&[]);
    let file = folder.path().join("input");
    fs::write(&file, b"marked `\xe9`\nP(`\xe8`)\n").unwrap();
    let output = command(folder.path(), &["repl"]).stdin(fs::File::open(file).unwrap()).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]));
    assert!(output.stderr.starts_with(b"Error[E0603]"));
}
