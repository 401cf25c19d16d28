//! Inlay hints and hover.

use serde_json::json;

use super::client::{Editor, text};
use super::{COIN, LINE, fix};
use crate::support::{files, pnbn_in, run};

#[test]
fn each_query_has_its_answer_beside_it() {
    let queries = "P(won)  # a comment\nassert P(won) > P(lost)\njoint(won)\nparam w\nw/(w + 1)\n";
    let expected = ["5 = 2/3 ≈ 0.6667", "6 ✓", "7 {}: 1/3, {won}: 2/3", "9 = w/(1 + w)"];
    assert_eq!(Editor::open(&format!("{COIN}{queries}")).hints(), expected);
}

#[test]
fn the_examples_get_the_answers_of_the_command_line() {
    let mut editor = Editor::open("");
    for example in files("examples", "pnb") {
        editor.replace(&std::fs::read_to_string(&example).unwrap());
        let ran = pnbn_in(editor.folder.path(), &["run", example.to_str().unwrap()], "");
        let hints = editor.hints();
        let numbers =
            hints.iter().filter_map(|hint| hint.split_once(' ')).filter(|(_, label)| label.starts_with('='));
        assert!(!hints.is_empty(), "{example:?}");
        for (line, label) in numbers {
            let query =
                editor.text.lines().nth(line.parse().unwrap()).unwrap().split('#').next().unwrap().trim();
            let shown = if query.contains(" at ") { format!("({query})") } else { query.into() };
            let printed = format!("{shown} {}", label.trim_end_matches('…'));
            assert!(query.starts_with("let ") || ran.success().contains(&printed), "{example:?}: {printed}");
        }
    }
}

#[test]
fn a_loop_shows_the_answer_of_each_round() {
    let loops = "for i in 1..4 {\n P(won)/i\n assert i > 0\n}\nfor i in 0..2 { assert i > 0 }\n";
    let mut editor = Editor::open(&format!("{COIN}{loops}"));
    assert_eq!(editor.hints(), ["6 2/3; 1/3; 2/9", "8 ✓"]);
    let hint = &editor.about("inlayHint", json!({ "range": editor.everything() })).unwrap()[0];
    assert!(text(&hint["tooltip"]["value"]).contains("\ni = 2: = 1/3"), "{hint}");
    editor.diagnostics(1);
}

#[test]
fn text_is_read_as_the_command_line_reads_it() {
    let script = "\u{feff}marked s\r\n`a\u{a0}b`: s -> cafe\u{301}\r\nP(`a b`, caf\u{e9}, s\u{200b})\r\n";
    assert!(run(script, &[]).success().ends_with("= 1\n"));
    let mut editor = Editor::open(&format!("{script}P(`a\u{a0}b`, cafe\u{301}, wrong)"));
    assert_eq!(editor.hints(), ["2 = 1"]);
    let found = editor.diagnostics(1);
    assert_eq!(editor.quote(&found[0]["range"]), "wrong");
}

#[test]
fn a_table_is_summed_up_on_one_line() {
    let cases = [
        ("channel(heads -> won)", "{} | {}: 1, {won} | {heads}: 1"),
        ("marginals", "hand: 1, lost: 1/3, won: 2/3, heads: 2/3, tails: 1/3"),
        ("runs", "{heads}: 2/3, {tails}: 1/3"),
        ("sample 2 given lost", "{tails}, {tails}"),
        ("sensitivity P(won)", "= 2/3 ≈ 0.6667"),
        ("show cells", "{heads, tails}"),
        ("show choices", "{heads}: 2/3, {tails}: 1/3"),
        ("show type", "{} -> {lost, won}"),
        ("show term", "C{{heads}, {tails}}"),
        ("show net", "3 lines"),
        ("traces 2", "2/3: (heads); 1/3: (tails)"),
    ];
    let mut editor = Editor::open("");
    for (query, label) in cases {
        editor.replace(&format!("{COIN}{query}\n"));
        assert_eq!(editor.hints(), [format!("5 {label}")]);
    }
}

#[test]
fn a_long_answer_loses_whole_entries_and_keeps_them_in_its_tooltip() {
    let mut editor = Editor::open(&format!("{}marginals\n", COIN.replace("@ 2", "@ 10^12")));
    let hint = &editor.about("inlayHint", json!({ "range": editor.everything() })).unwrap()[0];
    assert_eq!(hint["label"], "hand: 1, lost: 1/1000000000001, won: 1000000000000/1000000000001, …");
    assert!(text(&hint["tooltip"]["value"]).contains("tails"));
}

#[test]
fn a_named_answer_is_shown_too() {
    let lets = "let half = 1/2\nlet odds = P(won)/P(lost)\nodds*half\n";
    assert_eq!(Editor::open(&format!("{COIN}{lets}")).hints(), ["6 = 2", "7 = 1"]);
}

#[test]
fn answers_follow_an_imported_file_that_changes_on_the_disk() {
    let mut editor = Editor::among(&[("coin.pnb", COIN)], "import \"coin.pnb\"\nP(won)\n");
    assert_eq!(editor.hints(), ["1 = 2/3 ≈ 0.6667"]);
    std::fs::write(editor.folder.path().join("coin.pnb"), COIN.replace("@ 2", "@ 3")).unwrap();
    let change = json!({ "uri": editor.uri.replace("my%20model", "coin"), "type": 2 });
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [change] }));
    assert_eq!(editor.hints(), ["1 = 3/4 = 0.75"]);
    let pattern =
        text(&editor.asked[0].1["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"]);
    let watched: Vec<_> = pattern.split(['{', ',', '}']).collect();
    assert!(
        ["pnb", "bifxml", "PNPRO", "xdsl", "xes", "csv"].iter().all(|it| watched.contains(it)),
        "{pattern}"
    );
    let methods: Vec<_> = editor.asked.iter().map(|(method, _)| method).collect();
    assert_eq!(methods, ["client/registerCapability", "workspace/inlayHint/refresh"]);
}

#[test]
fn the_editor_sets_the_time_for_a_query() {
    let mut editor = Editor::start(&[], &format!("{COIN}P(won)\n"));
    for wrong in [json!(0), json!(1e300), json!("soon")] {
        assert!(editor.initialize(wrong).unwrap_err().contains("`secondsPerQuery` must be a number"));
    }
    editor.initialize(json!(1e-12)).unwrap();
    assert_eq!(editor.hints(), ["5 too hard to answer while you type; use `pnbn run`"]);
    editor.diagnostics(0);
}

#[test]
fn running_finds_a_failed_assertion_and_a_missing_prior() {
    let mut editor = Editor::open("t: p -> q\nP(q)\nassert 1 == 2\n");
    let found = editor.diagnostics(2);
    assert_eq!([text(&found[0]["code"]), text(&found[1]["code"])], ["E0401", "E0407"]);
    fix(&mut editor);
    assert_eq!(editor.hints(), ["2 = 1/2 = 0.5"]);
}

#[test]
fn a_half_typed_query_spares_the_others() {
    assert_eq!(Editor::open(&format!("{COIN}P(won |)\nP(lost)\n")).hints(), ["6 = 1/3 ≈ 0.3333"]);
    let hints = Editor::open(&format!("{COIN}P(won |\nP(won)\nP(lost)\n")).hints();
    assert_eq!(hints, ["6 = 2/3 ≈ 0.6667", "7 = 1/3 ≈ 0.3333"]);
}

#[test]
fn a_model_with_an_error_gives_no_answers() {
    for mistake in ["edge: hand -", "sample hand -> won", "edge: hand -> @ x", "choose { heads: 1 }"] {
        let mut editor = Editor::open(&format!("{COIN}1\n{mistake}\nP(won)\nP(lost)\n"));
        assert_eq!(editor.hints(), ["5 = 1"], "{mistake}");
        assert!(editor.hover("P(^won").contains("unknown: a definition has an error"), "{mistake}");
    }
}

#[test]
fn a_hard_query_is_passed_over_and_is_no_error() {
    let grid = "for r in 0..36 { for c in 0..36 {\n marked m[r][c]\n go[r][c]: m[r][c] -> h[r][c + 1], v[r + 1][c]\n\
                stop[r][c]: m[r][c], h[r][c], v[r][c] ->\n} }\nfor i in 0..36 { marked h[i][0], v[0][i] }\n";
    let mut editor = Editor::open(&format!("{grid}P(go[35][35])\n1 + 1\n"));
    assert_eq!(editor.hints(), ["6 too hard to answer while you type; use `pnbn run`", "7 = 2"]);
    editor.diagnostics(0);
}

#[test]
fn no_file_is_written() {
    let writers = "export \"a.pnml\"\ndraw net to \"b.svg\"\nparam w\nplot w over w to \"c.svg\"\n";
    let mut editor =
        Editor::among(&[("part.pnb", writers)], &format!("{COIN}{writers}import \"part.pnb\"\n1\n"));
    assert_eq!(editor.hints(), ["10 = 1"]);
    editor.diagnostics(0);
    assert_eq!(editor.folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_node_shows_its_neighbours_its_cell_and_its_probability() {
    let mut editor = Editor::open(&format!("{COIN}spend: won, shop -> poor\nprior shop = 1/4\n"));
    let expected = "```pnbn\nplace won\n```\n```text\nproducers    heads\nconsumers    spend\n\
                    cell         {spend} over {shop, won}\nprobability  2/3 ≈ 0.6667\n```";
    assert_eq!(editor.hover("-> ^won"), expected);
    assert!(editor.hover("^heads").starts_with("```pnbn\nheads: hand -> won @ 2\n"));
    assert!(editor.hover("^poor").contains("probability  1/6"));
}

#[test]
fn a_node_is_looked_up_in_the_model_that_is_asked() {
    let other =
        "let x = P(won)\nnet Other { marked a\n t: a -> won @ x\n u: a -> }\nP(won) + (P(won) in Coin)\n";
    let mut editor = Editor::open(&format!("{COIN}{other}"));
    assert!(editor.hover("P(^won) +").contains("probability  2/5"));
    assert!(editor.hover("P(^won) in").contains("probability  2/3"));
    assert!(editor.hover("@ ^x").contains("let x = 2/3"));
}

#[test]
fn a_term_and_each_of_its_parts_show_their_types() {
    let mut editor = Editor::open(&format!("{COIN}term T = C{{{{heads}}, {{tails}}}} ⊕ I{{p}}\n"));
    let expected = "```pnbn\nterm T : {p} -> {lost, p, won}\n```\n```text\ninputs (i)   {p}\n\
                    nodes (s)    {hand, heads, lost, p, tails, won}\noutputs (o)  {lost, p, won}\n```";
    assert_eq!(editor.hover("term ^T"), expected);
    assert!(editor.hover("⊕ ^I").starts_with("```pnbn\n{p} -> {p}\n"));
    assert!(editor.hover("^marked").contains("gives places a token"));
}

#[test]
fn parts_and_nets_with_arguments_show_what_they_hold() {
    let mut editor = Editor::open(LINE);
    for (place, shown) in [
        ("= ^Retry", "net Retry(todo, done, p)"),
        ("^ok:", "copies       spare.ok, step[0].ok, step[1].ok"),
        ("-> ^done", "argument     done"),
        ("^step[1].again", "members      waiting, ok, again, resume"),
        ("step[1].^again", "step[1].again: stage[1] -> step[1].waiting @ 2/3 label step[1].Wait"),
        ("step[1].^again", "probability  2/3"),
        ("step[i].^again", "one of       step[0].again, step[1].again"),
        ("[0].^Wait", "probability  1/2"),
        ("step[^i].again", "index        i"),
    ] {
        let card = editor.hover(place);
        assert!(card.contains(shown), "{place}: {card}");
    }
}

#[test]
fn a_word_with_several_uses_shows_the_one_at_hand() {
    let script = "weights rates\nif true { t: -> p if tokens(p) < 1 }\nshow net\nP(at(1, p)) at w = inf\n";
    let mut editor = Editor::open(script);
    for (place, shown) in [
        ("^if true", "keeps statements"),
        ("^if tokens", "a guard"),
        ("show ^net", "declarations that rebuild"),
        ("^at(", "holds at this time"),
        ("^at w", "gives parameters values"),
        ("^inf", "more than any number"),
    ] {
        let card = editor.hover(place);
        assert!(card.contains(shown), "{place}: {card}");
    }
}

#[test]
fn a_log_shows_its_size_and_its_fit() {
    let files = [("past.csv", "case,activity\n1,heads\n2,heads\n3,tails\n")];
    let mut editor = Editor::among(&files, &format!("{COIN}log Past = \"past.csv\"\nfit Past\n"));
    assert_eq!(editor.hints(), ["6 cases: 3, variants: 2, fitting: 3, log likelihood: -0.6365, …"]);
    assert!(editor.hover("fit ^Past").contains("activities   heads, tails"));
    assert!(text(&editor.at("definition", "\"^past", json!({})).unwrap()["uri"]).ends_with("/past.csv"));
}
