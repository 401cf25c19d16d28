//! What the fuzzers in `tests/fuzz` call: from bytes to rendered answers, with nothing printed or written.

use std::hint::black_box;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::answer::style::Style;
use crate::answer::{json, people};
use crate::diagnostic::Sources;
use crate::files::{Files, SharedFiles};
use crate::formats::{self, Decoded};
use crate::infer::{Evidence, Query};
use crate::net::Event;
use crate::session::{Mode, Options, Output, Session, Status};

/// Runs `bytes` if they are the kind of file that `is_script` says, then queries the model.
pub fn fuzz(bytes: &[u8], is_script: bool) {
    let Ok(decoded) = formats::load_from(bytes, "input") else { return };
    let Decoded { text, .. } = &decoded;
    // An import would read whatever file the fuzzer happens to name.
    if text.contains("import") || formats::is_script(text) != is_script {
        return;
    }
    let mut session = Session::with_options(hurried());
    if session.open_text("input", Ok(decoded), &mut render) == Status::Done {
        black_box(session.warnings());
        cross_check(&session);
    }
}

/// Reads `bytes` as a log and as a table, and puts them to every use.
pub fn fuzz_log(bytes: &[u8]) {
    const NET: &str = "weights rates\nmarked p\na: p -> q\nb: q -> p\nc: q -> `X=y` silent\nd: q -> `X=n`";
    for statements in [
        "log L = \"f\"\nshow log L\nfit L\npredict d for L",
        "show log \"f\" with activity = \"C\", lifecycle = \"complete\", dates = \"day first\"",
        "learn from \"f\"",
    ] {
        let file = Arc::new(OneFile { bytes: bytes.into(), was_read: false.into() });
        // These files refuse to be written, so the statements can really run.
        let options = Options { files: SharedFiles(file.clone()), mode: Mode::Run, ..hurried() };
        let script = formats::load_from(format!("{NET}\n{statements}").as_bytes(), "script");
        Session::with_options(options).open_text("script", script, &mut render);
        assert!(file.was_read.load(Ordering::Relaxed), "the script stopped before it read the file");
    }
}

/// Gives the same bytes for every path.
struct OneFile {
    bytes: Vec<u8>,
    was_read: AtomicBool,
}

impl Files for OneFile {
    fn open(&self, _path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        self.was_read.store(true, Ordering::Relaxed);
        Ok(Box::new(&self.bytes[..]))
    }
}

fn hurried() -> Options {
    let mut options = Options { mode: Mode::Preview, ..Options::default() };
    options.budget.scale = 0.002;
    options.budget.deadline = Some(Instant::now() + Duration::from_millis(300));
    options
}

fn render(output: Output, sources: &Sources) {
    let style = Style { is_terminal: true, has_colour: true };
    black_box(match output {
        Output::Diagnostic(found) => (json::diagnostic(&found, sources), found.render(sources, false)),
        Output::Reply(reply) => (json::reply(&reply, sources), people::reply(&reply, sources, style)),
    });
}

/// `P` and `marginals` take different paths through the engine, and must agree.
fn cross_check(session: &Session) {
    let model = &session.env.current().model;
    let query =
        Query { model, evidence: &Evidence::default(), float: false, budget: &session.options.budget };
    let marginals = query.marginals().unwrap_or_default();
    for node in model.net().nodes().filter(|&node| model.has(node)).take(24) {
        let Ok(chance) = query.probability(&Event::Holds(model.net().name(node).clone())) else { continue };
        chance.check_probability().unwrap();
        if let Some((_, marginal)) = marginals.iter().find(|(listed, _)| *listed == node) {
            assert_eq!(*marginal, chance);
        }
    }
}
