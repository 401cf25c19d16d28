//! What `show net`, `export` and `:save` write gives the same answers as what was typed.

use serde_json::Value;

use crate::support::{folder_with, pnbn_in, read};

/// Types the declarations into the REPL, and asks the queries there and of each file that it wrote.
fn answers_survive(declarations: &str, queries: &str) {
    let files =
        [("lawn.bif", read("tests/files/lawn.bif")), ("rework.slpn", read("tests/files/rework.slpn"))];
    let folder = folder_with(&files.each_ref().map(|(name, text)| (*name, text.as_str())));
    let results = |input: String| -> Vec<Value> {
        let ran = pnbn_in(folder.path(), &["repl", "--json"], &input);
        ran.success();
        let mut results = ran.json();
        results.retain(|result| !["warning", "message", "file"].contains(&result["kind"].as_str().unwrap()));
        results.iter_mut().for_each(|result| result["line"] = Value::Null);
        results
    };
    let typed =
        results(format!("{declarations}\n:save saved.pnb\nexport \"exported.pnb\"\nshow net\n{queries}"));
    let (shown, answers) = typed.split_first().unwrap();
    assert_eq!(answers.len(), queries.lines().count());
    for source in ["import \"saved.pnb\"", "import \"exported.pnb\"", shown["text"].as_str().unwrap()] {
        assert_eq!(results(format!("{source}\n{queries}")), answers, "{source}");
    }
}

#[test]
fn parts_changes_and_counts() {
    answers_survive(
        "param q
         net Try(todo, done, p) {
           ok: todo -> done @ p label Ok
           again: todo -> todo @ 1 - p silent
           quit: todo ->
           event slow = times(again) >= 2
         }
         net Line {
           marked `in`[0]
           for i in 0..2 { part step[i] = Try(`in`[i], `in`[i + 1], q) }
         }
         event both = count(i in 0..2: step[i].slow) == 2 and not step[0].quit
         weight step[1].quit = 1/2
         remove step[0].quit",
        "P(both)\nP(`in`[2] | do(`in`[1]))\nP(trace(step[0].Ok, step[1].Ok))",
    );
}

#[test]
fn rates_order_and_time() {
    answers_survive(
        "net Shop {
           weights rates
           marked 2 * crew
           arrive: -> queue @ 3 if tokens(queue) < 3 and (crew or not queue)
           begin: queue, crew -> `if` immediate 2 silent
           finish: `if` -> crew @ 2 * min(tokens(`if`), 2) label `Done, at last`
         }
         event full = ever(not crew)
         event early = before(full, `Done, at last`)
         event full = within(1, full)",
        "steady(tokens(queue))\nP(early)\nP(full)\nthroughput(`Done, at last`)",
    );
}

#[test]
fn imported_and_unfolded_nets() {
    let network = "joint(Météo, Minutes | Wet = yes)\nbest(Météo, Wet)\nP(Minutes = `<5` | do(Wet = no))";
    answers_survive("import \"lawn.bif\"", network);
    answers_survive("import \"rework.slpn\"\nuse unfold(current, 4)", "traces 3\nP(times(Accept) >= 1)");
}
