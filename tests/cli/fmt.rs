//! `pnbn fmt` on files and streams.

use std::fs;

use crate::support::{files, folder_with, pnbn, pnbn_in, root};

#[test]
fn the_examples_are_formatted() {
    for example in files("examples", "pnb") {
        pnbn(&["fmt", "--check", example.to_str().unwrap()]).success();
    }
}

#[test]
fn check_points_at_the_first_difference_and_writes_nothing() {
    let folder = folder_with(&[("a.pnb", "marked p\nt:p->q\n")]);
    let fmt = |args: &[&str]| pnbn_in(folder.path(), &[&["fmt", "a.pnb"], args].concat(), "");
    let text = || fs::read_to_string(folder.path().join("a.pnb")).unwrap();
    assert!(fmt(&["--check"]).failure().contains("a.pnb:2:3"));
    assert_eq!(text(), "marked p\nt:p->q\n");
    fmt(&[]).success();
    assert_eq!(text(), "marked p\nt: p -> q\n");
    fmt(&["--check"]).success();
}

#[test]
fn windows_line_ends_stay() {
    let folder = folder_with(&[("a.pnb", "marked p\r\nt:p->q\r\n")]);
    pnbn_in(folder.path(), &["fmt", "a.pnb"], "").success();
    assert_eq!(fs::read_to_string(folder.path().join("a.pnb")).unwrap(), "marked p\r\nt: p -> q\r\n");
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(pnbn_in(root(), &["fmt", "-"], "P( a|b )").success(), "P(a | b)\n");
}

#[test]
fn what_cannot_be_formatted_is_left_alone_and_the_rest_is_done() {
    let faulty: [(_, &[u8], _); 3] = [
        ("broken.pnb", b"P(  a\n", "E0102"),
        ("latin.pnb", b"marked   caf\xe9\n", "Windows-1252"),
        ("net.pnml", b"<pnml>  </pnml>", "is not a script"),
    ];
    for (name, bytes, cause) in faulty {
        let folder = folder_with(&[("good.pnb", "1+1")]);
        fs::write(folder.path().join(name), bytes).unwrap();
        let ran = pnbn_in(folder.path(), &["fmt", name, "good.pnb"], "");
        assert!(ran.failure().contains(cause), "{ran:?}");
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), bytes);
        assert_eq!(fs::read_to_string(folder.path().join("good.pnb")).unwrap(), "1 + 1\n");
    }
}
