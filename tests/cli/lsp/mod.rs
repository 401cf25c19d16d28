//! `pnbn lsp`, over its standard streams.

mod answers;
pub mod client;
mod names;

use serde_json::{Value, json};

use crate::support::{pnbn_in, root};
use client::{Editor, list, text};

const COIN: &str = "net Coin {\n  marked hand\n  heads: hand -> won @ 2\n  tails: hand -> lost\n}\n";

const LINE: &str = "net Retry(todo, done, p) {
  ok: todo -> done @ p
  again: todo -> waiting @ 1 - p label Wait
  resume: waiting -> todo
}
net Check {
  pass: item -> good @ 3
  fail: item ->
}
net Line {
  marked stage[0]
  let share = 1/2
  for i in 0..2 { part step[i] = Retry(stage[i], stage[i + 1], 1/(i + 2)) }
  part spare = Retry(stage[2], last, share)
  part test = Check with item = last
}
expected(step[1].again) + P(step[0].Wait) + P(`step[1].waiting`)
P(count(i in 0..2: step[i].again) >= 1 | test.good)
weight test.fail = share
P(test.good | do(not spare.waiting)) + (P(good) in Check @ {item})
";

/// Applies the only quick fix.
fn fix(editor: &mut Editor) {
    let params = json!({ "range": editor.everything(), "context": { "diagnostics": [] } });
    let actions = editor.about("codeAction", params).unwrap();
    assert_eq!(list(&actions).len(), 1, "{actions}");
    editor.apply(&actions[0]["edit"]["changes"][&editor.uri]);
}

#[test]
fn a_misspelt_name_is_found_after_wide_characters_and_fixed() {
    let mut editor = Editor::open(&format!("{COIN}event `😀⊕` = ¬lost ∧ wonn\n"));
    let found = &editor.diagnostics(1)[0];
    assert_eq!((editor.quote(&found["range"]), text(&found["code"])), ("wonn", "E0201"));
    assert!(text(&found["message"]).contains("did you mean `won`?"));
    fix(&mut editor);
    assert!(editor.text.ends_with("∧ won\n"));
    editor.diagnostics(0);
}

#[test]
fn a_type_error_has_its_related_spans_and_its_repair() {
    let mut editor = Editor::open("term T = I{a} ⊕ I{b} ; I{a}\n");
    let found = &editor.diagnostics(1)[0];
    let sides: Vec<_> = list(&found["relatedInformation"])
        .iter()
        .map(|related| (editor.quote(&related["location"]["range"]), text(&related["message"])))
        .collect();
    assert_eq!(sides, [("I{a} ⊕ I{b}", "gives {a, b}"), ("I{a}", "takes {a}")]);
    fix(&mut editor);
    assert_eq!(editor.text, "term T = I{a} ⊕ I{b} ; I{a} || I{b}\n");
    editor.diagnostics(0);
}

#[test]
fn a_fault_in_an_imported_file_is_shown_at_the_import_until_that_file_is_saved() {
    let mut editor = Editor::among(&[("part.pnb", "\nlet x = y\n")], "import \"part.pnb\"\n");
    let found = &editor.diagnostics(1)[0];
    assert_eq!(editor.quote(&found["range"]), "import \"part.pnb\"");
    let origin = &found["relatedInformation"][0]["location"];
    assert!(text(&origin["uri"]).ends_with("/part.pnb"));
    assert_eq!(origin["range"]["start"], json!({ "line": 1, "character": 8 }));
    std::fs::write(editor.folder.path().join("part.pnb"), "let x = 1\n").unwrap();
    editor.tell("textDocument/didSave", json!({ "textDocument": { "uri": origin["uri"] } }));
    editor.diagnostics(0);
}

#[test]
fn a_warning_about_an_imported_net_is_shown_at_its_own_import() {
    let files =
        [("dead.pnb", "net Dead { marked p\n a: p -> q\n b: p -> r\n c: q, r -> }"), ("coin.pnb", COIN)];
    let mut editor = Editor::among(&files, "import \"dead.pnb\"\nimport \"coin.pnb\"\n");
    let found = &editor.diagnostics(1)[0];
    assert_eq!((editor.quote(&found["range"]), &found["severity"]), ("import \"dead.pnb\"", &json!(2)));
}

#[cfg(unix)]
#[test]
fn the_servers_own_input_cannot_be_imported() {
    let found = Editor::open("import \"/dev/stdin\"\n").diagnostics(1);
    assert!(text(&found[0]["message"]).contains("is a device or a pipe"), "{found:?}");
}

#[test]
fn a_path_may_have_brackets_and_spaces_that_the_editor_does_not_escape() {
    let mut editor = Editor::start(&[("[old] é/coin.pnb", COIN)], "import \"coin.pnb\"\nP(wonn)\n");
    editor.uri = editor.uri.replace("my%20model", "[old] é/a%20[1]");
    editor.initialize(json!(3600)).unwrap();
    editor.diagnostics(1);
    fix(&mut editor);
    assert_eq!(editor.hints(), ["1 = 2/3 ≈ 0.6667"]);
}

#[test]
fn formatting_replaces_the_text_unless_it_has_syntax_errors() {
    let mut editor = Editor::open("marked `😀`\nt:`😀`->q");
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = editor.about("formatting", options.clone()).unwrap();
    editor.apply(&edits);
    assert_eq!(editor.text, "marked `😀`\nt: `😀` -> q\n");
    editor.replace("marked p\r\nP(p)\r\n");
    assert_eq!(editor.about("formatting", options.clone()), Ok(Value::Null));
    editor.replace("P(  a");
    assert_eq!(editor.about("formatting", options), Ok(Value::Null));
}

#[test]
fn every_request_is_answered_while_a_script_is_typed() {
    let script = "net N { marked é[0]\n for i in 0..2 { t[i]: é[i] → é[i + 1] } }\r\nimport \"none\"\n\
                  term T = I{`a 😀`} ⊕ cell(t[0])\nP(X = 1 | t[1]) in N\n\
                  net R(a) { if true { part x[0] = R(a) with b = c.d } }\nplot P(x[k].`y.z`) over k to \"\"";
    let mut editor = Editor::open("");
    for end in
        (0..=script.len()).filter(|&end| script.is_char_boundary(end) && !script[..end].ends_with('\r'))
    {
        editor.replace(&script[..end]);
        let position = editor.position(script.floor_char_boundary(end.saturating_sub(2)));
        let context = json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 });
        let params = json!({ "position": position, "range": editor.everything(), "context": context });
        for method in [
            "hover",
            "completion",
            "definition",
            "references",
            "documentSymbol",
            "semanticTokens/full",
            "inlayHint",
            "codeAction",
        ] {
            editor.about(method, params.clone()).unwrap_or_else(|error| panic!("{method} at {end}: {error}"));
        }
    }
}

#[test]
fn wrong_messages_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::open(COIN);
    assert!(editor.about("foldingRange", json!({})).unwrap_err().contains("does not offer"));
    assert!(editor.about("hover", json!({})).unwrap_err().contains("position"));
    let elsewhere = json!({ "textDocument": { "uri": "untitled:1" } });
    assert!(editor.ask("textDocument/documentSymbol", elsewhere).unwrap_err().contains("not open"));
    editor.ask("shutdown", Value::Null).unwrap();
    assert!(editor.about("documentSymbol", json!({})).unwrap_err().contains("shut down"));
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn input_that_is_not_from_an_editor_is_refused() {
    assert!(pnbn_in(root(), &["lsp"], "P(a)\n").failure().contains("no editor began"));
}

#[test]
fn an_exit_without_shutdown_is_a_failure() {
    assert_eq!(Editor::open(COIN).exit(), Some(1));
}
