//! Runs a document's queries under a budget, and puts each answer at the end of its statement.

use std::time::Instant;

use lsp_types::request::InlayHintRequest;
use lsp_types::{InlayHint, InlayHintParams, InlayHintTooltip, MarkupContent, MarkupKind};

use super::document::{Document, OWN};
use super::findings::Finding;
use super::replay::{Replay, named_answer};
use super::requests;
use super::summary::summary;
use crate::diagnostic::Code;
use crate::session::{Mode, Output, Reply};
use crate::syntax::ast::{Statement, StatementKind};

const TOOLTIP_LINES: usize = 40;

pub(super) const TOO_HARD: &str = "too hard to answer while you type; use `pnbn run`";

#[derive(Default)]
pub(super) struct Answers {
    hints: Vec<InlayHint>,
    /// What only running finds, such as a missing prior or a failed `assert`, among other things.
    pub findings: Vec<Finding>,
}

impl Answers {
    pub fn of(document: &Document) -> Answers {
        let (mut answers, end) = (Answers::default(), Instant::now() + document.settings.long_time());
        let mut replay = Replay::new(document, Mode::Preview);
        for statement in document.statements() {
            if Instant::now() > end {
                let asks = !statement.defines() || named_answer(statement, &document.text).is_some();
                if asks {
                    answers.hints.push(hint(document, statement, TOO_HARD, None));
                }
                continue;
            }
            let was_sound = replay.is_sound;
            let mut outputs = replay.step(statement);
            outputs.extend(replay.answer_named_by(statement).map(Output::Reply));
            // A statement that ends faulty declarations has asked an incomplete model.
            if !was_sound || !replay.is_sound && !statement.defines() {
                break;
            }
            let mut holds = matches!(statement.kind, StatementKind::Assert { .. });
            for output in outputs {
                match output {
                    Output::Reply(reply) => answers.hints.push(reply_hint(document, statement, &reply)),
                    Output::Diagnostic(found) => {
                        holds &= found.is_warning();
                        if matches!(found.code, Code::TooLarge | Code::Interrupted) {
                            answers.hints.push(hint(document, statement, TOO_HARD, None));
                        } else if found.span().is_some_and(|span| span.source == OWN) {
                            let sources = &replay.session.sources;
                            answers.findings.push(Finding::new(&found, statement.span, document, sources));
                        }
                    }
                }
            }
            if holds {
                answers.hints.push(hint(document, statement, "✓", None));
            }
        }
        answers.hints.dedup_by_key(|hint| hint.position);
        answers
    }
}

pub(super) fn hints(document: &Document, params: InlayHintParams) -> requests::Answer<InlayHintRequest> {
    let is_shown = |hint: &&InlayHint| (params.range.start..=params.range.end).contains(&hint.position);
    Ok(Some(document.answers().hints.iter().filter(is_shown).cloned().collect()))
}

/// The label has what fits on a line, and the tooltip has the rest.
fn reply_hint(document: &Document, statement: &Statement, reply: &Reply) -> InlayHint {
    let text = (document.settings.render)(reply);
    let label = summary(reply, &text);
    let mut lines: Vec<_> = text.trim_matches('\n').lines().take(TOOLTIP_LINES + 1).collect();
    for line in lines.iter_mut().skip(TOOLTIP_LINES) {
        *line = "…";
    }
    let whole = lines.join("\n");
    hint(document, statement, &label, Some(whole).filter(|whole| whole.trim() != label))
}

fn hint(document: &Document, statement: &Statement, label: &str, tooltip: Option<String>) -> InlayHint {
    let verbatim =
        |text| MarkupContent { kind: MarkupKind::Markdown, value: format!("```text\n{text}\n```") };
    InlayHint {
        position: document.range(statement.span.range()).end,
        label: label.to_owned().into(),
        tooltip: tooltip.map(|text| InlayHintTooltip::MarkupContent(verbatim(text))),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    }
}
