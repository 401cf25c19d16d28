//! Whole scripts: the cases with answers found by brute force, and the examples.

use crate::support::{files, pnbn};

#[test]
fn every_assertion_of_the_cases_holds() {
    for file in files("tests/cases", "pnb") {
        for flags in [&[][..], &["--float"]] {
            assert_eq!(pnbn(&[&["run", file.to_str().unwrap()], flags].concat()).success(), "");
        }
    }
}

#[test]
fn the_examples_print_what_they_did() {
    for file in files("examples", "pnb") {
        let path = file.to_str().unwrap();
        let (ran, checked) = (pnbn(&["run", path]), pnbn(&["check", path]));
        assert_eq!((&ran.stderr[..], &checked.stderr[..]), ("", ""), "{path}");
        insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(file.file_stem().unwrap().to_str().unwrap(), ran.success());
        });
    }
}
