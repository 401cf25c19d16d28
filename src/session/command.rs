//! Statements that ask for more than one number, or write a file.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use super::problem::{file_error, file_warning};
use super::{Answer, Column, Listing, Mode, Reply, pictures};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::elaborate::{Checked, Elaborator, Inquiry, Stop, fault};
use crate::formats;
use crate::limits;
use crate::name::Name;
use crate::syntax::ast::{Command, Expr, Qualifier, Set, Stage, Text};

pub(super) fn run(
    elaborator: &mut Elaborator,
    command: &Command,
    qualifiers: &[Qualifier],
    span: Span,
) -> Checked<Reply> {
    let options = elaborator.options;
    let scope = elaborator.scope(qualifiers, None)?;
    let inquiry = elaborator.inquiry(command.given(), &scope, span)?;
    let subject = &inquiry.subject;
    let answer = match command {
        Command::Table { causes, effects, .. } => {
            let (from, to) = (elaborator.columns(causes, subject)?, elaborator.columns(effects, subject)?);
            inquiry.check(options, &from, &to)?;
            let table = inquiry.ask(options, |query| query.channel(&from, &to))?;
            let [given, asked] = [from, to].map(|events| events.iter().map(Column::from).collect());
            Answer::Table { given, asked, table, is_matrix: false }
        }
        Command::Marginals { .. } => Answer::Marginals(inquiry.survey(options, |query| query.marginals())?),
        Command::Runs { .. } => Answer::Runs(inquiry.survey(options, |query| query.runs())?, Listing::Ranked),
        Command::Explain { count, .. } => {
            let count = rows(elaborator, count.as_ref())?;
            Answer::Runs(inquiry.survey(options, |query| query.explain(count))?, Listing::Ranked)
        }
        Command::Sample { count, seed, .. } => {
            let count = rows(elaborator, count.as_ref())?;
            let seed = match seed {
                Some(seed) => elaborator.count(seed)? as u64,
                // Short, because it is shown so that the draw can be repeated.
                None => RandomState::new().hash_one(span) % 1_000_000,
            };
            Answer::Runs(
                inquiry.survey(options, |query| query.sample(count, seed))?,
                Listing::Sampled { seed },
            )
        }
        Command::Sensitivity { events, .. } => {
            let event = elaborator.conjunction(events, subject)?;
            inquiry.check(options, &[], std::slice::from_ref(&event))?;
            let (value, effects) = inquiry.ask(options, |query| {
                query.sensitivity(&crate::infer::Measure::Probability(event.clone()))
            })?;
            Answer::Sensitivity(value, effects)
        }
        Command::Show(stage) => show(elaborator, stage, &inquiry)?,
        Command::Export { path } => export(elaborator, &inquiry, path)?,
        Command::Draw { picture, path, given } => pictures::draw(elaborator, &inquiry, picture, path, given)?,
        Command::Plot { formula, parameter, path } => {
            pictures::plot(elaborator, &scope, formula, parameter, path)?
        }
    };
    Ok(Reply::new(span, answer, inquiry.subject.model))
}

/// How many runs to list: one, unless `count` says otherwise.
fn rows(elaborator: &mut Elaborator, count: Option<&Expr>) -> Checked<usize> {
    let Some(expr) = count else { return Ok(1) };
    let count = elaborator.count(expr).map_err(|stop| match stop {
        Stop::Fault(fault) if fault.code == Code::WrongKind => {
            let hint = "a count comes first, and evidence follows `given`".into();
            Diagnostic { hints: vec![hint], ..fault }.into()
        }
        stop => stop,
    })?;
    let admitted = elaborator.options.budget.admit(&limits::ROWS, count as f64, || "this list".into());
    Ok(admitted.map(|()| count).map_err(|error| fault(&error, expr.span))?)
}

fn show(elaborator: &mut Elaborator, stage: &Stage, inquiry: &Inquiry) -> Checked<Answer> {
    let (options, model) = (elaborator.options, &inquiry.subject.model);
    let budget = &options.budget;
    match stage {
        Stage::Net => inquiry.ask(options, |_| crate::script::write(model, budget)).map(Answer::Text),
        Stage::Cells => inquiry.ask(options, |_| Ok(model.cells())).map(Answer::Cells),
        Stage::Canonical => inquiry.ask(options, |_| model.canonical(budget)).map(Answer::Text),
        Stage::Term => {
            inquiry.ask(options, |_| model.term(budget)).map(|term| Answer::Text(term.to_string()))
        }
        Stage::Type => inquiry.ask(options, |_| model.ty()).map(Answer::Type),
        Stage::Choices => inquiry.ask(options, |_| model.choices(budget)).map(Answer::Choices),
        Stage::Matrix(orders) => {
            let ty = model.ty().map_err(|error| inquiry.blame(&error))?;
            let (pi, rho) = match orders {
                Some((pi, rho)) => (order(elaborator, pi)?, order(elaborator, rho)?),
                None => (ty.i.into_iter().collect(), ty.o.into_iter().collect()),
            };
            let mut table = inquiry.ask(options, |_| model.matrix(&pi, &rho, budget))?;
            if options.float {
                for (_, chance) in table.rows.iter_mut().flat_map(|row| &mut row.outcomes) {
                    *chance = chance.to_float();
                }
            }
            let [given, asked] = [pi, rho].map(|places| places.into_iter().map(Column::Name).collect());
            Ok(Answer::Table { given, asked, table, is_matrix: true })
        }
    }
}

/// π or ρ.
fn order(elaborator: &mut Elaborator, written: &Set) -> Checked<Vec<Name>> {
    Ok(elaborator.members(written)?.into_iter().map(|member| member.name).collect())
}

fn export(elaborator: &mut Elaborator, inquiry: &Inquiry, path: &Text) -> Checked<Answer> {
    let target = formats::Target::of(Path::new(&path.kind))
        .map_err(|found| file_error(found, None, Some(path.span)))?;
    if elaborator.options.mode != Mode::Run {
        return Err(Stop::Undecided);
    }
    let written =
        formats::write(&inquiry.subject.model, target, &elaborator.options.budget).and_then(|written| {
            formats::save(&*elaborator.options.files, Path::new(&path.kind), written.text)
                .map(|()| written.losses)
        });
    let losses = written.map_err(|found| file_error(found, None, Some(path.span)))?;
    elaborator.diagnostics.extend(losses.into_iter().map(|loss| file_warning(loss, None, Some(path.span))));
    Ok(Answer::File(path.kind.clone().into()))
}
