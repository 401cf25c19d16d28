//! Nets with rates and parts, their markings, and logs beside them.

use super::{nodes, picture, refusal};
use crate::support::{folder_with, pnbn_in};

const SHOP: &str = "weights rates
    marked 2 * crew, 7 * stock, open
    arrive: -> line @ 3 if tokens(line) < 1 and open
    begin: line, 2 * crew -> busy immediate
    tau: busy -> 2 * crew @ 999999/1000000 silent";

#[test]
fn a_net_with_rates_has_the_usual_notation() {
    let dot = picture(SHOP, "draw net to \"x.dot\"");
    let count = |text| dot.matches(text).count();
    // One inhibitor, one read arc, and two arcs of two tokens.
    assert_eq!([count("arrowhead=odot"), count("arrowhead=none"), count("label=\"2\"")], [1, 1, 2], "{dot}");
    let expected = ["arrive | @ 3", "begin", "busy", "crew", "line", "open", "7 | stock", ""];
    assert_eq!(nodes(&picture(SHOP, "draw net to \"x.svg\"")), expected);
}

#[test]
fn the_graph_of_markings_leaves_out_what_never_changes() {
    let svg = picture(SHOP, "draw states to \"x.svg\"");
    assert_eq!(nodes(&svg), ["2*crew", "2*crew, line", "busy", "busy, line"]);
    assert!(svg.contains("In every marking: open, 7*stock") && svg.contains(">arrive @ 3<"), "{svg}");
    assert_eq!(svg.matches("class=\"node dashed\"").count(), 1);
    assert!(refusal("weights rates\nt: -> p", "draw states to \"x.svg\"").contains("500 markings"));
}

#[test]
fn the_pictures_of_the_paper_need_one_of_its_nets() {
    for kind in ["diagram", "bn", "events"] {
        assert!(refusal(SHOP, &format!("draw {kind} to \"x.svg\"")).contains("for the paper's nets only"));
    }
}

#[test]
fn a_log_puts_its_counts_beside_those_of_the_net() {
    let cases = (0..400).map(|case| format!("{case},{}\n", ["Pay", "Pay", "Pay", "Sue"][case % 4]));
    let folder = folder_with(&[("past.csv", &format!("case,activity\n{}", cases.collect::<String>()))]);
    let model = "marked s\nPay: s -> @ 2\nlate: s -> label Pay\nDrop: s ->\nlog L = \"past.csv\"";
    let draw = |rest: &str| pnbn_in(folder.path(), &["run", "-", "-e", &format!("draw {rest}")], model);
    draw("net to \"x.svg\" with log = L").success();
    let svg = std::fs::read_to_string(folder.path().join("x.svg")).unwrap();
    assert_eq!(
        nodes(&svg),
        ["Drop | log 0, net 100", "Pay | @ 2 | log 300, net 300", "Pay | log 300, net 300", "s"]
    );
    assert_eq!(svg.matches("class=\"strong\"").count(), 1);
    assert!(svg.contains("Only in the log: Sue (100)"), "{svg}");
    for (rest, cause) in [
        ("net to \"x.svg\" with logs = L", "with log = L"),
        ("bn to \"x.svg\" with log = L", "only `draw net`"),
        ("net to \"x.svg\" given late with log = L", "all its cases"),
    ] {
        assert!(draw(rest).failure().contains(cause), "{rest}");
    }
}
