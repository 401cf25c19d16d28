//! Type errors of `;` and `||`, with both interfaces and a way to mend them.

use super::{Elaborator, fault};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::error::Error;
use crate::model::Model;
use crate::name::{Name, brief, list};
use crate::syntax::ast;

impl Elaborator<'_> {
    /// `error` arose from composing `models`, which are written as `parts`.
    pub(super) fn repair(&self, error: &Error, parts: &[ast::Model], models: &[Model]) -> Diagnostic {
        let whole = parts[0].span.to(parts[parts.len() - 1].span);
        match error {
            Error::Misfit { at, gives, takes } if (1..parts.len()).contains(at) => {
                self.misfit(error, &parts[..*at], parts[*at].span, gives, takes)
            }
            Error::Overlap { shared } | Error::Reused { shared, .. } => {
                let mut diagnostic = Diagnostic::new(Code::Overlap, error.to_string()).hint(error.hint());
                for (part, model) in parts.iter().zip(models) {
                    let has =
                        |name: &&Name| model.net().node(name.as_str()).is_some_and(|node| model.has(node));
                    if shared.iter().any(|name| has(&name)) && diagnostic.labels.len() < 4 {
                        diagnostic =
                            diagnostic.label(part.span, format!("has {}", brief(shared.iter().filter(has))));
                    }
                }
                if diagnostic.labels.is_empty() { fault(error, whole) } else { diagnostic }
            }
            _ => fault(error, whole),
        }
    }

    fn misfit(
        &self,
        error: &Error,
        before: &[ast::Model],
        right: Span,
        gives: &[Name],
        takes: &[Name],
    ) -> Diagnostic {
        let left = before[0].span.to(before[before.len() - 1].span);
        let mut diagnostic = Diagnostic::new(Code::Misfit, error.to_string())
            .label(left, format!("gives {{{}}}", brief(gives)))
            .label(right, format!("takes {{{}}}", brief(takes)));
        let (surplus, missing) = (without(gives, takes), without(takes, gives));
        let bracket = |text: &str| if before.len() > 1 { format!("({text})") } else { text.to_owned() };
        let (mut new_left, mut new_right) =
            (self.sources.text(left).to_owned(), self.sources.text(right).to_owned());
        if !surplus.is_empty() {
            let (side, places) = (self.excerpt(right), brief(&surplus));
            diagnostic = diagnostic.hint(format!(
                "nothing takes {places}. Pass {it} along with `{side} || I{{{places}}}`, \
                 or discard {it} with `{side} || drop{{{places}}}`",
                it = if surplus.len() == 1 { "it" } else { "them" }
            ));
            new_right = format!("{new_right} || I{{{}}}", list(&surplus));
        }
        if !missing.is_empty() {
            let (side, places) = (bracket(self.excerpt(left)), brief(&missing));
            diagnostic = diagnostic.hint(format!(
                "nothing gives {places}. Bring {it} in with `{side} || I{{{places}}}`, \
                 or leave {it} empty with `{side} || bot{{{places}}}`",
                it = if missing.len() == 1 { "it" } else { "them" }
            ));
            new_left = format!("{} || I{{{}}}", bracket(&new_left), list(&missing));
        }
        let between = self.sources.text(left.after().to(right.before()));
        diagnostic.fix("Add the missing `I{…}`", left.to(right), format!("{new_left}{between}{new_right}"))
    }
}

fn without(names: &[Name], others: &[Name]) -> Vec<Name> {
    let others: rustc_hash::FxHashSet<_> = others.iter().collect();
    names.iter().filter(|name| !others.contains(name)).cloned().collect()
}
