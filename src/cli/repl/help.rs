//! `:help`.

use crate::answer::grid::{Cell, Grid};
use crate::answer::style::{Style, Tint};
use crate::diagnostic::{Code, closest};
use crate::elaborate::forms;

pub(super) const BANNER: &str = concat!(
    "pnbn ",
    env!("CARGO_PKG_VERSION"),
    ": exact inference on Petri nets. Type :help for examples, :quit to leave."
);

pub(super) struct Command {
    pub name: &'static str,
    argument: &'static str,
    meaning: &'static str,
}

/// An abbreviation means the first command that it starts.
pub(super) const COMMANDS: &[Command] = &[
    Command { name: ":help", argument: "[WORD]", meaning: "this page, or one on a keyword or an error code" },
    Command { name: ":load", argument: "FILE", meaning: "runs a script, or reads another tool's file" },
    Command { name: ":reload", argument: "", meaning: "goes back to before that file, and loads it again" },
    Command { name: ":save", argument: "FILE", meaning: "writes what has succeeded as a script" },
    Command { name: ":undo", argument: "", meaning: "takes back the last change" },
    Command { name: ":type", argument: "[MODEL]", meaning: "the inputs, nodes and outputs of a net or term" },
    Command { name: ":list", argument: "", meaning: "the nets, terms, events and numbers defined so far" },
    Command { name: ":quit", argument: "", meaning: "leaves; so does Ctrl-D" },
];

const FIRST_STEPS: &[(&str, &str)] = &[
    ("marked coin", "a place with a token"),
    ("heads: coin -> won @ 2", "a transition with weight 2"),
    ("tails: coin -> lost", "its rival, with weight 1"),
    ("P(won)", "answers 2/3"),
];

const IN_QUERIES: &[(&str, &str)] = &[
    ("P(not a and (b or final(p)) | ends)", "events; a comma is also `and`"),
    ("P(a | soft(b, 9/10, 1/5))", "uncertain evidence: its likelihood if b holds, and if not"),
    ("P(a) in N", "asks another model"),
    ("P(a) at pa = 1/3", "gives parameters values"),
];

/// The page on `topic`, or a message and a hint.
pub(super) fn on(topic: &str, style: Style) -> Result<String, (String, String)> {
    let forms = forms().iter().map(|form| (form.example.to_owned(), form.meaning));
    let commands =
        COMMANDS.iter().map(|command| (format!("{} {}", command.name, command.argument), command.meaning));
    let owned =
        |rows: &'static [(&str, &str)]| rows.iter().map(|&(example, meaning)| (example.to_owned(), meaning));
    if topic.is_empty() {
        let sections = [
            ("Try this:", table(owned(FIRST_STEPS), style)),
            ("Statements:", table(forms, style)),
            ("In queries:", table(owned(IN_QUERIES), style)),
            ("Commands (Tab completes, and Ctrl-C stops a query or drops an input):", table(commands, style)),
        ];
        return Ok(sections
            .map(|(title, rows)| format!("{}\n{rows}", style.paint(Tint::Strong, title)))
            .join("\n\n"));
    }
    let mentions = |(example, _): &(String, &str)| {
        example.split(|c: char| !c.is_alphanumeric()).any(|word| word == topic.trim_start_matches(':'))
    };
    let rows: Vec<_> = forms.chain(owned(IN_QUERIES)).chain(commands).filter(mentions).collect();
    match Code::explain(topic) {
        Some(explanation) => Ok(explanation.to_owned()),
        None if !rows.is_empty() => Ok(table(rows.into_iter(), style)),
        None => {
            let hint = closest(topic, crate::elaborate::forms().iter().map(|form| form.keyword))
                .map(|meant| format!("did you mean `{meant}`?"));
            Err((
                format!("there is no help on `{topic}`"),
                hint.unwrap_or("`:help` alone shows everything".into()),
            ))
        }
    }
}

fn table(rows: impl Iterator<Item = (String, &'static str)>, style: Style) -> String {
    let mut grid = Grid::default();
    for (example, meaning) in rows {
        grid.row([example.into(), Cell::tinted(Tint::Faint, meaning)]);
    }
    grid.render(style).trim_end().to_owned()
}
