//! `draw` and `plot`.

use std::path::Path;

use super::{Action, Entry, Request};
use crate::answer::Answer;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::draw::{self, Format, Picture};
use crate::elaborate::{Checked, Elaborator, Mode, Stop, fault, save};
use crate::model::Model;
use crate::name::list;
use crate::syntax::Position::Statement;
use crate::syntax::ast::Text;
use crate::syntax::{Form, Signature, Sort, one_line};

pub const ENTRIES: &[Entry] = &[
    Entry::keyword(Form::new(
        "draw",
        Statement,
        "draw net to \"net.svg\" given c",
        "a picture, as .svg or .dot",
    )),
    Entry {
        form: Form::new("draw net", Statement, "draw net to \"net.svg\" given c", "the net with its cells"),
        action: Action::Command(|it, request| draw(it, request, Picture::Net)),
    },
    Entry {
        form: Form::new("draw diagram", Statement, "draw diagram to \"term.svg\"", "the string diagram"),
        action: Action::Command(|it, request| draw(it, request, Picture::Diagram)),
    },
    Entry {
        form: Form::new("draw bn", Statement, "draw bn to \"bn.svg\" given c", "the Bayesian network"),
        action: Action::Command(|it, request| draw(it, request, Picture::BayesNet)),
    },
    Entry {
        form: Form::new("draw states", Statement, "draw states to \"states.svg\"", "the graph of markings"),
        action: Action::Command(|it, request| draw(it, request, Picture::Net)),
    },
    Entry {
        form: Form::new("draw events", Statement, "draw events to \"events.svg\"", "the event structure"),
        action: Action::Command(|it, request| draw(it, request, Picture::Net)),
    },
    Entry {
        form: Form::new(
            "plot",
            Statement,
            "plot P(a), P(b) over w in 0..10 to \"a.svg\"",
            "curves over a range, by default from 0 to 1",
        )
        .taking(Signature::operands(&[Sort::Number])),
        action: Action::Command(plot),
    },
];

fn draw(
    elaborator: &mut Elaborator,
    Request { call, inquiry, .. }: &Request,
    picture: Picture,
) -> Checked<Answer> {
    let path = call.target.as_ref().expect("the grammar requires a file");
    if let Some(evidence) = call.given.first().filter(|_| picture == Picture::Diagram) {
        let error = Diagnostic::new(Code::Undrawable, "a string diagram shows no probabilities");
        let error = error.label(evidence.span, "this evidence would change nothing");
        return Err(error.hint("leave out `given`, or use `draw net` or `draw bn`").into());
    }
    let format = format(Path::new(&path.kind), Some(path.span))?;
    write(elaborator, path, |elaborator| {
        inquiry.ask(elaborator.options, |query| picture.draw(&query, format)).map_err(|stop| match stop {
            Stop::Fault(error) => with_network(error, picture, &inquiry.subject.model, "draw bn").into(),
            stop => stop,
        })
    })
}

/// The net of a Bayesian network has a node for each entry of a table, and is seldom what was wanted.
pub fn with_network(mut error: Diagnostic, picture: Picture, model: &Model, request: &str) -> Diagnostic {
    if error.code == Code::TooLarge && picture != Picture::BayesNet && model.net().featured.is_some() {
        error.hints.insert(0, format!("`{request}` draws only the variables of the Bayesian network"));
    }
    error
}

fn plot(elaborator: &mut Elaborator, Request { call, scope, .. }: &Request) -> Checked<Answer> {
    let (path, (parameter, _)) =
        call.target.as_ref().zip(call.over.as_deref()).expect("the grammar requires both");
    let formula = &call.arguments[0];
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

pub fn format(path: &Path, request: Option<Span>) -> Result<Format, Diagnostic> {
    Format::of(path).ok_or_else(|| {
        let error =
            Diagnostic::new(Code::Undrawable, format!("cannot tell a format from `{}`", path.display()));
        let error = error.hint("end the name in `.svg`, or in `.dot` for Graphviz");
        error.label_if_any(request, "this file")
    })
}
