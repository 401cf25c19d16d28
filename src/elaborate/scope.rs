//! The `in` and `at` clauses after an expression or a command.

use super::inquiry::likelihood;
use super::value::Bindings;
use super::{Checked, Elaborator, Inquiry, Options, Subject, fault};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::error::Result;
use crate::infer::Measure;
use crate::name::Name;
use crate::net::{Event, Rewrite};
use crate::number::Number;
use crate::syntax::ast::{Ident, Qualifier, Setting};

#[derive(Default)]
pub struct Scope {
    /// The model to ask, if not the current one.
    pub(super) within: Option<Subject>,
    /// In the order written.
    substitutions: Vec<(Vec<(Name, Number)>, Span)>,
}

/// What may hold parameters.
pub(super) trait Substitute: Sized {
    /// `self at bindings`, where `span` covers the bindings.
    fn at(&self, bindings: &Bindings, span: Span, options: &Options) -> Checked<Self>;
}

impl Scope {
    pub(super) fn apply<T: Substitute>(&self, open: T, options: &Options) -> Checked<T> {
        self.substitutions.iter().try_fold(open, |open, (bindings, span)| open.at(bindings, *span, options))
    }
}

impl Substitute for Inquiry {
    fn at(&self, bindings: &Bindings, span: Span, options: &Options) -> Checked<Inquiry> {
        let blame =
            |error| fault(&error, span).note("the values of `at` must suit every weight and probability");
        let mut inquiry = self.clone();
        inquiry.subject.model = self.subject.model.substitute(bindings, &options.budget).map_err(blame)?;
        for event in &mut inquiry.evidence.holds {
            *event = event.at(bindings, span, options)?;
        }
        for soft in &mut inquiry.evidence.soft {
            soft.event = soft.event.at(bindings, span, options)?;
            for number in [&mut soft.if_so, &mut soft.if_not] {
                *number = number.substitute(bindings, &options.budget).and_then(likelihood).map_err(blame)?;
            }
        }
        Ok(inquiry)
    }
}

impl Substitute for Measure {
    fn at(&self, bindings: &Bindings, span: Span, options: &Options) -> Checked<Measure> {
        Ok(match self {
            Measure::Probability(event) => Measure::Probability(event.at(bindings, span, options)?),
            Measure::Time(event) => Measure::Time(event.at(bindings, span, options)?),
            Measure::Steady(amount) => {
                Measure::Steady(rewritten(bindings, span, options, |rewrite| rewrite.amount(amount))?)
            }
            Measure::Expected(_) | Measure::Throughput(_) => self.clone(),
        })
    }
}

impl Substitute for Event {
    fn at(&self, bindings: &Bindings, span: Span, options: &Options) -> Checked<Event> {
        rewritten(bindings, span, options, |rewrite| rewrite.event(self))
    }
}

fn rewritten<T>(
    bindings: &Bindings,
    span: Span,
    options: &Options,
    change: impl FnOnce(&mut Rewrite) -> Result<T>,
) -> Checked<T> {
    let substitute = |number: &Number| number.substitute(bindings, &options.budget);
    Ok(change(&mut Rewrite::numbers(&substitute)).map_err(|error| fault(&error, span))?)
}

impl Elaborator<'_> {
    /// `outer` is the model of an `in` further out.
    pub fn scope(&mut self, qualifiers: &[Qualifier], outer: Option<&Subject>) -> Checked<Scope> {
        let mut scope = Scope { within: outer.cloned(), substitutions: vec![] };
        // Each clause applies to all that precedes it, other clauses included.
        for qualifier in qualifiers.iter().rev() {
            match qualifier {
                Qualifier::In(model) => scope.within = Some(self.subject(model)?),
                Qualifier::At(written) => {
                    let values = self.settings(written, scope.within.as_ref(), Self::parameter)?;
                    scope
                        .substitutions
                        .push((values, written[0].0.span.to(written[written.len() - 1].1.span)));
                }
            }
        }
        scope.substitutions.reverse();
        Ok(scope)
    }

    /// The values in `import "file" with K = 5`.
    pub fn templates(&mut self, written: &[Setting]) -> Checked<Vec<(Name, Number)>> {
        self.settings(written, None, |it, name| Ok(it.mention(name)?.name))
    }

    fn settings(
        &mut self,
        written: &[Setting],
        within: Option<&Subject>,
        read: fn(&mut Self, &Ident) -> Checked<Name>,
    ) -> Checked<Vec<(Name, Number)>> {
        let mut values: Vec<(Name, Number)> = vec![];
        for (ident, expr) in written {
            let name = read(self, ident)?;
            if let Some(earlier) = values.iter().position(|(known, _)| *known == name) {
                let error = Diagnostic::new(Code::Repeated, format!("{name} is given two values"))
                    .label(ident.span, "again here")
                    .label(written[earlier].0.span, "first here");
                return Err(error.hint("keep one of them").into());
            }
            values.push((name, self.value(expr, within)?.number(self.options)?));
        }
        Ok(values)
    }
}
