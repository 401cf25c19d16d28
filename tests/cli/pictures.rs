//! What the pictures say. That nothing in them overlaps is tested in `src/draw`.

use std::fs;

use roxmltree::{Document, Node};

use crate::support::{Ran, files, folder_with, pnbn_in, read, run};

/// Runs a statement that writes `x.svg` or `x.dot`, and gives that file if it was written.
fn attempt(model: &str, statement: &str) -> (Ran, Option<String>) {
    let folder = folder_with(&[]);
    let ran = pnbn_in(folder.path(), &["run", "-", "-e", statement], model);
    (ran, ["x.svg", "x.dot"].iter().find_map(|name| fs::read_to_string(folder.path().join(name)).ok()))
}

#[track_caller]
fn picture(model: &str, statement: &str) -> String {
    let (ran, picture) = attempt(model, statement);
    ran.success();
    picture.unwrap()
}

#[track_caller]
fn refusal(model: &str, statement: &str) -> String {
    let (ran, picture) = attempt(model, statement);
    assert_eq!(picture, None);
    ran.failure().to_owned()
}

/// The lines of text of each node, joined by ` | `, after a `*` if it is marked as evidence.
fn nodes(svg: &str) -> Vec<String> {
    let describe = |group: Node| {
        let texts: Vec<_> =
            group.children().filter(|it| it.has_tag_name("text")).filter_map(|it| it.text()).collect();
        let is_evidence = group.children().any(|it| it.attribute("class") == Some("evidence"));
        format!("{}{}", if is_evidence { "*" } else { "" }, texts.join(" | "))
    };
    Document::parse(svg).unwrap().descendants().filter(|it| it.has_tag_name("g")).map(describe).collect()
}

fn arrows(dot: &str) -> Vec<&str> {
    dot.lines().filter(|line| !line.contains('"') && line.contains("->")).map(str::trim).collect()
}

/// The points of each piece of a plot's curve, with x from 0 to 1 and y in pixels.
fn curves(svg: &str) -> Vec<Vec<(f64, f64)>> {
    let document = Document::parse(svg).unwrap();
    let paths = |class| {
        let paths = document.descendants().filter(move |it| it.attribute("class") == Some(class));
        paths.filter(|it| it.has_tag_name("path")).map(|path| {
            let points = path.attribute("d").unwrap()[1..].split('L').filter_map(|it| it.split_once(','));
            points.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect::<Vec<(f64, f64)>>()
        })
    };
    let [_, (left, bottom), (right, _)] = paths("line").next().unwrap()[..] else { panic!("no axes") };
    let scaled = |(x, y)| ((x - left) / (right - left), bottom - y);
    paths("curve").map(|points| points.into_iter().map(scaled).collect()).collect()
}

#[test]
fn the_manual_shows_the_current_picture() {
    let folder = folder_with(&[("paper.pnb", &read("examples/paper.pnb"))]);
    pnbn_in(folder.path(), &["draw", "paper.pnb", "-o", "net.svg"], "").success();
    assert!(
        fs::read_to_string(folder.path().join("net.svg"))
            .unwrap()
            .lines()
            .eq(read("docs/paper-net.svg").lines()),
        "run `cargo run -- draw examples/paper.pnb -o docs/paper-net.svg`"
    );
}

#[test]
fn every_example_can_be_drawn() {
    for example in files("examples", "pnb") {
        for kind in ["net", "diagram"] {
            let folder = folder_with(&[]);
            pnbn_in(
                folder.path(),
                &["draw", example.to_str().unwrap(), "--picture", kind, "-o", "x.svg"],
                "",
            )
            .success();
            assert!(nodes(&fs::read_to_string(folder.path().join("x.svg")).unwrap()).len() > 1);
        }
    }
}

#[test]
fn the_net_shows_the_marginals_and_the_evidence() {
    for (example, evidence) in [("examples/paper.pnb", "p7"), ("examples/rework.pnb", "site_visit")] {
        let model = read(example);
        let nodes = nodes(&picture(&model, &format!("draw net to \"x.svg\" given {evidence}")));
        let answers =
            run(&model, &["--json", "--float", "-e", &format!("marginals given {evidence}")]).json();
        let marginals = answers.last().unwrap()["values"].as_object().unwrap();
        assert_eq!(nodes.len(), marginals.len());
        for node in &nodes {
            let (name, shown) = (node.split(" | ").next().unwrap(), node.rsplit(" | ").next().unwrap());
            assert_eq!(name.starts_with('*'), name.ends_with(evidence));
            let answer: f64 = marginals[name.trim_start_matches('*')].as_str().unwrap().parse().unwrap();
            assert!(
                (shown.parse::<f64>().unwrap() - answer).abs() < 0.000_501,
                "{node} should show {answer}"
            );
        }
    }
}

#[test]
fn only_what_is_certain_shows_as_0_or_1() {
    let nodes = nodes(&picture("marked s\na: s ->\nb: s -> @ 1e-400", "draw net to \"x.svg\" given true"));
    assert_eq!(nodes[0], "a | > 0.999");
    assert!(nodes[1].ends_with(" | < 0.001"), "{nodes:?}");
    assert_eq!(nodes[2], "s | 1");
}

#[test]
fn the_network_has_a_node_for_each_prior_and_cell() {
    let paper = read("examples/paper.pnb");
    assert_eq!(
        nodes(&picture(&paper, "draw bn to \"x.svg\" given p7")),
        [
            "input | p1 | 0.467 | ∅ | 0.533",
            "C1 | a | 0.111 | b | 0.356 | ∅ | 0.533",
            "C2 | c | 0.733 | d | 0.267",
            "*C3 | e, g | 0.15 | e, h | 0.583 | e | 0.267",
        ]
    );
    assert_eq!(arrows(&picture(&paper, "draw bn to \"x.dot\"")), ["n0 -> n1;", "n1 -> n3;", "n2 -> n3;"]);
}

#[test]
fn a_loop_or_a_large_cell_has_a_bar_for_each_transition() {
    let retry = picture("marked s\nagain: s -> s\ndone: s ->", "draw bn to \"x.svg\"");
    assert_eq!(nodes(&retry), ["C1 | chance that each fires | again | 0.5 | done | 1"]);
    let wide = picture("marked s\nfor i in 0..25 { t[i]: s -> @ i }", "draw bn to \"x.svg\"");
    let card = &nodes(&wide)[0];
    assert!(
        card.starts_with("C1 | chance that each fires | the 12 likeliest of 24 | t[24] | 0.08 |"),
        "{card}"
    );
}

#[test]
fn an_imported_network_keeps_its_variables() {
    let lawn = read("tests/files/lawn.bif");
    assert_eq!(
        nodes(&picture(&lawn, "draw bn to \"x.svg\" given `Météo=rain`")),
        [
            "Wet | yes | 0.9 | no | 0.1",
            "*Météo | rain | 1 | dry/warm | 0",
            "Minutes | <5 | 0.5 | 5-12 | 0.25 | 12+ | 0.25",
        ]
    );
    assert_eq!(arrows(&picture(&lawn, "draw bn to \"x.dot\"")), ["n1 -> n0;", "n2 -> n0;"]);
}

#[test]
fn a_diagram_has_a_box_for_each_cell_and_ends_dropped_wires() {
    let model = "marked s\na: s -> p\nb: s -> q\nc: p, r -> u\n\
                 term T = (C{{a}, {b}} || bot{r}) ; (cell(c) || drop{q})";
    let drop = "";
    assert_eq!(
        nodes(&picture(model, "draw diagram to \"x.svg\" in T")),
        ["C1 | a, b", "C2 | c", "p", "q", drop, "⊥", "r", "u"]
    );
}

#[test]
fn a_plot_shows_its_formula_and_stops_where_the_model_does() {
    let model = "param x\nmarked s\na: s ->\nb: s ->\nc: s ->\nchoose { a: x, b: 1/4, c: _ }";
    let svg = picture(model, "plot P(a or b) over x to \"x.svg\"");
    assert!(svg.contains(">P(a or b)</text>") && svg.contains(">= (1 + 4*x)/4</text>"), "{svg}");
    let [curve] = &curves(&svg)[..] else { panic!("{svg}") };
    let (first, last) = (curve[0], curve[curve.len() - 1]);
    assert_eq!((first.0, last.0, last.1 / first.1), (0.0, 0.75, 4.0));
}

#[test]
fn a_plot_does_not_cross_a_pole() {
    for pole in ["1/2", "1/3"] {
        let curves = curves(&picture("param x", &format!("plot 1 / (x - {pole}) over x to \"x.svg\"")));
        assert_eq!(curves.len(), 2);
    }
}

/// The points of a plot's only curve, with y as a share of the greatest.
fn shape(model: &str, plot: &str) -> Vec<(f64, f64)> {
    let svg = picture(model, &format!("plot {plot} to \"x.svg\""));
    let [curve] = &curves(&svg)[..] else { panic!("{svg}") };
    let top = curve.iter().fold(0.0, |top, point| point.1.max(top));
    curve.iter().map(|(x, y)| (*x, y / top)).collect()
}

#[track_caller]
fn assert_follows(points: &[(f64, f64)], function: impl Fn(f64) -> f64) {
    assert_eq!((points[0].0, points[points.len() - 1].0), (0.0, 1.0));
    // Coordinates are written to a tenth of a pixel.
    assert!(points.iter().all(|&(x, y)| (y - function(x)).abs() < 0.003), "{points:?}");
}

#[test]
fn a_plot_may_range_over_a_parameter_or_over_a_new_name() {
    let model = "param w\nnet Pair(x) { marked s\na: s -> @ x\nb: s -> }\nnet N = Pair(w)";
    for plot in ["P(a) over w in 0..3", "P(a) at w = v over v in 0..3", "P(a) in Pair(v) over v in 0..3"] {
        assert_follows(&shape(model, plot), |x| 4.0 * x / (1.0 + 3.0 * x));
    }
    assert_follows(&shape(model, "min(P(a), 1/2) over w in 0..3"), |x| (6.0 * x / (1.0 + 3.0 * x)).min(1.0));
    assert_follows(&shape(model, "abs(diff(w^2 + P(a) - P(a), w) at w = v) over v in 0..2"), |x| x);
}

#[test]
fn a_plot_over_a_count_has_its_whole_numbers() {
    let coins = "for i in 0..4 { marked c[i]\nwin[i]: c[i] -> @ i + 1\nlose[i]: c[i] -> @ i + 1 }";
    let tail = shape(coins, "P(count(i in 0..4: win[i]) >= k) over k in 0..4");
    assert_eq!(tail.len(), 5);
    assert_follows(&tail, |x| [16.0, 15.0, 11.0, 5.0, 1.0][(4.0 * x).round() as usize] / 16.0);
    assert_eq!(shape(coins, "P(win[k]) over k in 0..4").len(), 4);
    assert_follows(&shape(coins, "P(all(i in 0..k: win[i])) over k in 0..4"), |x| 0.5_f64.powf(4.0 * x));
}

#[test]
fn several_curves_share_their_axes_and_have_a_legend() {
    let svg = picture("", "plot x, 4 - x^2 over x in -1..2 to \"x.svg\"");
    assert!(
        [">x</text>", ">4 - x^2</text>", "class=\"curve second\""].iter().all(|it| svg.contains(it)),
        "{svg}"
    );
}

#[test]
fn an_event_structure_has_a_sign_for_each_conflict() {
    let model = "marked s\na: s -> p\nb: s ->\nc: s ->\nd: p ->";
    assert_eq!(nodes(&picture(model, "draw events to \"x.svg\"")), ["a", "b", "c", "d", "#"]);
    assert_eq!(arrows(&picture(model, "draw events to \"x.dot\""))[0], "n0 -> n3;");
}

#[test]
fn names_stay_text() {
    let (place, transition) = ("<script>&amp;]]>", r#""]; a -> b [x="\N\"#);
    let model = format!("marked s\n`{transition}`: s -> `{place}`");
    let shown = nodes(&picture(&model, &format!("draw net to \"x.svg\" given `{place}`")));
    assert!(shown.contains(&format!("*{place} | 1")) && shown.contains(&format!("{transition} | 1")));
    for kind in ["net", "diagram", "bn"] {
        assert!(nodes(&picture(&model, &format!("draw {kind} to \"x.svg\""))).concat().contains(transition));
        let dot = picture(&model, &format!("draw {kind} to \"x.dot\""));
        assert!(dot.contains(r#"\"]; a -> b [x=\"\\N\\"#) && !dot.contains("&amp;]"), "{dot}");
    }
}

#[test]
fn a_picture_too_large_to_read_suggests_a_cell() {
    let chain = "marked p[0]\nfor i in 0..600 { t[i]: p[i] -> p[i + 1] }";
    for kind in ["net", "diagram", "bn"] {
        assert!(refusal(chain, &format!("draw {kind} to \"x.svg\"")).contains("in cell(t)"));
    }
    assert_eq!(nodes(&picture(chain, "draw net to \"x.svg\" in cell(t[7])")).len(), 3);
    let row = "for i in 0..100 { place a_rather_long_name[i] }";
    assert!(refusal(row, "draw net to \"x.svg\"").contains("pixels of width"));
}

#[test]
fn a_refusal_names_its_cause() {
    let model = "param x, y\nmarked s\na: s -> @ x\nb: s -> @ y";
    for (statement, cause) in [
        ("draw bn to \"x.svg\"", "needs numbers"),
        ("draw net to \"x.svg\" given true", "needs numbers"),
        ("draw net to \"x.svg\" given a, b at x = 1, y = 1", "probability"),
        ("draw diagram to \"x.svg\" given a", "shows no probabilities"),
        ("plot P(a) over x to \"x.svg\"", "at y = 1/2 over x"),
        ("plot P(a) at y = -1 - x over x to \"x.svg\"", "no curve"),
        ("plot x over x to \"x.dot\"", "written as SVG"),
        ("plot x over x in 1..1 to \"x.svg\"", "cannot plot from 1 to 1"),
        ("plot P(a) at y = 1 over xx to \"x.svg\"", "no parameter xx"),
        ("plot P(a) at y = z over z to \"x.svg\"", "at x = 1/2 over z"),
        ("plot P(c) * z over z to \"x.svg\"", "no place, transition or event c"),
        ("plot abs(diff(x^2, x)) over x to \"x.svg\"", "a number without parameters"),
        ("let n = 2\nplot n over n to \"x.svg\"", "n already has a value"),
        ("draw states to \"x.svg\" given a", "shows no probabilities"),
    ] {
        let message = refusal(model, statement);
        assert!(message.contains(cause), "{message}");
    }
}
