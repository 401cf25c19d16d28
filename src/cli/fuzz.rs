//! What the fuzzers in `tests/fuzz` call: from bytes to rendered answers, with nothing printed or written.

use std::hint::black_box;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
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
    const NET: &str = "weights rates; marked p; a: p -> q; b: q -> p; c: q -> `X=y` silent; d: q -> `X=n`";
    for statement in [
        "log L = \"f\"; show log L; fit L; predict d for L",
        "show log \"f\" with activity = \"C\", lifecycle = \"complete\", dates = \"day first\"",
        "learn from \"f\"",
    ] {
        let files = SharedFiles(Arc::new(OneFile(bytes.into())));
        let script = formats::load_from(format!("{NET}; {statement}").as_bytes(), "script");
        Session::with_options(Options { files, ..hurried() }).open_text("script", script, &mut render);
    }
}

/// Gives the same bytes for every path.
struct OneFile(Vec<u8>);

impl Files for OneFile {
    fn open(&self, _path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(Box::new(&self.0[..]))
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
