//! `draw` and `plot`.

use std::path::Path;

use super::{Answer, Mode, Session, Sink, Status, save};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::draw::{self, Format, Picture};
use crate::elaborate::{Checked, Elaborator, Inquiry, Scope, Stop, fault, unplaced};
use crate::infer::{Evidence, Query};
use crate::model::Model;
use crate::name::list;
use crate::syntax::ast::{self, Expr, Ident, Text};
use crate::syntax::one_line;

impl Session {
    /// Draws the current model, for `pnbn draw`.
    pub fn draw(&mut self, picture: Picture, path: &Path, sink: Sink) -> Status {
        let (model, budget) = (&self.env.current().model, &self.options.budget);
        let query = Query { model, evidence: &Evidence::default(), float: self.options.float, budget };
        let written = format(path, None).and_then(|format| {
            let text = picture
                .draw(&query, format)
                .map_err(|error| with_network(unplaced(&error), picture, model, "--picture bn"))?;
            save(&*self.options.files, path, &text, None)
        });
        written.map_or_else(|diagnostic| self.report(diagnostic, sink), |()| Status::Done)
    }
}

pub(super) fn draw(
    elaborator: &mut Elaborator,
    inquiry: &Inquiry,
    picture: &ast::Picture,
    path: &Text,
    given: &[ast::Event],
) -> Checked<Answer> {
    let picture = match (picture, given) {
        (ast::Picture::Net, _) => Picture::Net,
        (ast::Picture::BayesNet, _) => Picture::BayesNet,
        (ast::Picture::Diagram, []) => Picture::Diagram,
        (ast::Picture::Diagram, [evidence, ..]) => {
            let error = Diagnostic::new(Code::Undrawable, "a string diagram shows no probabilities");
            let error = error.label(evidence.span, "this evidence would change nothing");
            return Err(error.hint("leave out `given`, or use `draw net` or `draw bn`").into());
        }
    };
    let format = format(Path::new(&path.kind), Some(path.span))?;
    write(elaborator, path, |elaborator| {
        inquiry.ask(elaborator.options, |query| picture.draw(&query, format)).map_err(|stop| match stop {
            Stop::Fault(error) => with_network(error, picture, &inquiry.subject.model, "draw bn").into(),
            stop => stop,
        })
    })
}

/// The net of a Bayesian network has a node for each entry of a table, and is seldom what was wanted.
fn with_network(mut error: Diagnostic, picture: Picture, model: &Model, request: &str) -> Diagnostic {
    if error.code == Code::TooLarge && picture != Picture::BayesNet && model.net().featured.is_some() {
        error.hints.insert(0, format!("`{request}` draws only the variables of the Bayesian network"));
    }
    error
}

pub(super) fn plot(
    elaborator: &mut Elaborator,
    scope: &Scope,
    formula: &Expr,
    parameter: &Ident,
    path: &Text,
) -> Checked<Answer> {
    if Format::of(Path::new(&path.kind)) != Some(Format::Svg) {
        let error = Diagnostic::new(Code::Undrawable, "a plot is written as SVG");
        return Err(error.label(path.span, "this file").hint("end its name in `.svg`").into());
    }
    let over = elaborator.parameter(parameter)?;
    let (value, accepts) = elaborator.formula_in(formula, scope)?;
    let others: Vec<_> = value.parameters().into_iter().filter(|other| *other != over).collect();
    if !others.is_empty() {
        let values: Vec<_> = others.iter().map(|other| format!("{other} = 1/2")).collect();
        let error = Diagnostic::new(Code::Undrawable, "a plot has only one parameter");
        let error = error.label(formula.span, format!("also depends on {}", list(&others)));
        let example = format!("plot … at {} over {over}", values.join(", "));
        return Err(error.hint(format!("give the others a value, as in `{example}`")).into());
    }
    write(elaborator, path, |elaborator| {
        let question = one_line(elaborator.sources.text(formula.span));
        let options = elaborator.options;
        let chart = draw::plot(&question, &value, &over, |values| accepts(values, options), &options.budget);
        chart.map_err(|error| fault(&error, formula.span))?.ok_or_else(|| {
            let error =
                Diagnostic::new(Code::Undrawable, format!("there is no curve for {over} from 0 to 1"));
            let error = error.label(formula.span, "has no finite value there");
            error.hint(format!("see why with `{question} at {over} = 1/2`")).into()
        })
    })
}

/// An editor or `check` stops here, having seen every mistake that needs no drawing.
fn write(
    elaborator: &Elaborator,
    path: &Text,
    text: impl FnOnce(&Elaborator) -> Checked<String>,
) -> Checked<Answer> {
    if elaborator.options.mode != Mode::Run {
        return Err(Stop::Undecided);
    }
    let text = text(elaborator)?;
    save(&*elaborator.options.files, Path::new(&path.kind), &text, Some(path.span))?;
    Ok(Answer::Picture { path: path.kind.clone().into(), text })
}

fn format(path: &Path, request: Option<Span>) -> Result<Format, Diagnostic> {
    Format::of(path).ok_or_else(|| {
        let error =
            Diagnostic::new(Code::Undrawable, format!("cannot tell a format from `{}`", path.display()));
        let error = error.hint("end the name in `.svg`, or in `.dot` for Graphviz");
        error.label_if_any(request, "this file")
    })
}
