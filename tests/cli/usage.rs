//! Arguments, exit statuses and streams.

use crate::support::{pnbn, run};

#[test]
fn statements_follow_the_file() {
    assert_eq!(run("let x = 1/3\nx", &["-e", "2 * x", "-e", "-x^2"]).success().lines().count(), 3);
}

#[test]
fn wrong_usage_has_status_2() {
    for args in [&["run"][..], &["frobnicate"], &["--explain", "E9999"], &["run", "-", "--limit", "0"]] {
        assert_eq!(pnbn(args).status, Some(2), "{args:?}");
    }
}
