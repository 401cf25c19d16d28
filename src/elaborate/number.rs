//! Expressions to numbers.

use super::env::Meaning;
use super::lookup::{Advice, Wanted};
use super::value::{Bindings, Operation, Recipe, Step, Value};
use super::{Checked, Elaborator, Mention, Options, Scope, Subject, fault};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::error::Error;
use crate::name::Name;
use crate::net::Event;
use crate::number::Number;
use crate::syntax::FORMS;
use crate::syntax::ast::{Expr, ExprKind, Ident, Operator, Qualifier, Storey};

impl Meaning {
    /// The number, unless it is the answer of a query that was not run.
    pub fn number(&self) -> Option<&Number> {
        self.value.peek()
    }
}

impl Elaborator<'_> {
    pub fn number(&mut self, expr: &Expr) -> Checked<Number> {
        self.value(expr, None)?.number(self.options)
    }

    /// Checks all the expressions before it runs the queries in any.
    pub fn numbers(&mut self, exprs: &[&Expr]) -> Checked<Vec<Number>> {
        let values = exprs.iter().map(|expr| self.value(expr, None)).collect::<Checked<Vec<_>>>()?;
        values.iter().try_for_each(|value| value.check(self.options))?;
        values.iter().map(|value| value.number(self.options)).collect()
    }

    /// The number under a command's `in` and `at`, and a test of whether a further `at` would be accepted.
    pub fn formula_in(
        &mut self,
        expr: &Expr,
        scope: &Scope,
    ) -> Checked<(Number, impl Fn(&Bindings, &Options) -> bool + use<>)> {
        let (value, span) = (self.scoped(expr, scope)?, expr.span);
        let number = value.number(self.options)?;
        Ok((number, move |bindings: &Bindings, options: &Options| value.at(bindings, span, options).is_ok()))
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Checked<i64> {
        self.whole(expr, "a whole number", Some)
    }

    /// A whole number that is not negative.
    pub fn count(&mut self, expr: &Expr) -> Checked<usize> {
        self.whole(expr, "a whole number of 0 or more", |integer| usize::try_from(integer).ok())
    }

    fn whole<T>(&mut self, expr: &Expr, wanted: &'static str, convert: fn(i64) -> Option<T>) -> Checked<T> {
        let found = self.number(expr)?;
        let wanted = if found.bits() >= 64 && matches!(found, Number::Exact(_)) {
            "a whole number below 2^63"
        } else {
            wanted
        };
        let whole = found.to_integer().and_then(convert);
        whole.ok_or_else(|| fault(&Error::WrongNumber { wanted, found: found.to_string() }, expr.span).into())
    }

    /// Queries ask `within`, or else the current model.
    pub(super) fn value(&mut self, expr: &Expr, within: Option<&Subject>) -> Checked<Value> {
        let recipe = match &expr.kind {
            ExprKind::Number(text) => {
                let number = Number::parse(text).expect("the grammar accepts only decimals");
                let hints = || vec!["use a smaller number; `--limit` does not apply to a numeral".into()];
                let blame = |error| Diagnostic { hints: hints(), ..fault(&error, expr.span) };
                return Ok(Value::Known(number.map_err(blame)?));
            }
            ExprKind::Name(ident) => return self.named_number(ident),
            ExprKind::Tower(storeys) => return self.tower(storeys, within),
            ExprKind::Qualified(inner, qualifiers) => return self.qualified(inner, qualifiers, within),
            ExprKind::Chain(first, rest) => {
                let first = self.value(first, within)?;
                let mut step = |(operator, operand): &(Operator, Expr)| {
                    let span = if matches!(operator, Operator::Divide) { operand.span } else { expr.span };
                    Ok(Step { operation: operation(*operator), operand: self.value(operand, within)?, span })
                };
                Recipe::Fold(first, rest.iter().map(&mut step).collect::<Checked<_>>()?)
            }
            ExprKind::Probability { events, given } => {
                let inquiry = self.inquiry_within(given, within, expr.span)?;
                let event = self.conjunction(events, &inquiry.subject)?;
                Recipe::Probability(inquiry, event)
            }
            ExprKind::Expected { transition, given } => {
                let inquiry = self.inquiry_within(given, within, expr.span)?;
                let transition = self.mention(transition)?;
                if inquiry.subject.model.net().denies(transition.name.as_str()) {
                    Recipe::Probability(inquiry, Event::Constant(false))
                } else {
                    self.require(&transition, Wanted::Transition, &inquiry.subject)?;
                    Recipe::Expected(inquiry, transition.name)
                }
            }
            ExprKind::Diff { formula, parameter } => {
                Recipe::Slope(self.value(formula, within)?, self.parameter(parameter)?, vec![])
            }
        };
        Value::new(recipe, expr.span, self.options)
    }

    fn tower(&mut self, storeys: &[Storey], within: Option<&Subject>) -> Checked<Value> {
        let mut above: Option<(Value, Span)> = None;
        for Storey { negated, base } in storeys.iter().rev() {
            let span = above.as_ref().map_or(base.span, |(_, top)| base.span.to(*top));
            let power = above.map(|(operand, _)| Step { operation: Number::checked_pow, operand, span });
            let sign = Step { operation: Number::checked_mul, operand: Value::Known((-1).into()), span };
            let steps = power.into_iter().chain(negated.then_some(sign)).collect();
            above =
                Some((Value::new(Recipe::Fold(self.value(base, within)?, steps), span, self.options)?, span));
        }
        Ok(above.expect("a tower has a storey").0)
    }

    fn qualified(
        &mut self,
        inner: &Expr,
        qualifiers: &[Qualifier],
        outer: Option<&Subject>,
    ) -> Checked<Value> {
        let queries = self.queries;
        let scope = self.scope(qualifiers, outer)?;
        let value = self.scoped(inner, &scope)?;
        // A named answer is a number: it would be misleading to let `x in N` leave it as it is.
        let asks_a_model = qualifiers.iter().any(|qualifier| matches!(qualifier, Qualifier::In(_)));
        if asks_a_model && self.queries == queries {
            let error = Diagnostic::new(Code::Misplaced, "`in` needs a query before it")
                .label(inner.span, "this asks no model")
                .hint("`let` keeps an answer, not the question; put `in` after the query itself");
            return Err(error.into());
        }
        Ok(value)
    }

    fn scoped(&mut self, expr: &Expr, scope: &Scope) -> Checked<Value> {
        let value = self.value(expr, scope.within.as_ref())?;
        scope
            .substitutions
            .iter()
            .try_fold(value, |value, (bindings, span)| value.at(bindings, *span, self.options))
    }

    /// The values of one `at`, and their span.
    pub(super) fn bindings(
        &mut self,
        written: &[(Ident, Expr)],
        within: Option<&Subject>,
    ) -> Checked<(Vec<(Name, Number)>, Span)> {
        let mut bindings: Vec<(Name, Number)> = vec![];
        for (ident, expr) in written {
            let name = self.parameter(ident)?;
            if let Some(earlier) = bindings.iter().position(|(known, _)| *known == name) {
                let error = Diagnostic::new(Code::Repeated, format!("{name} is given two values"))
                    .label(ident.span, "again here")
                    .label(written[earlier].0.span, "first here");
                return Err(error.hint("keep one of them").into());
            }
            bindings.push((name, self.value(expr, within)?.number(self.options)?));
        }
        Ok((bindings, written[0].0.span.to(written[written.len() - 1].1.span)))
    }

    pub fn parameter(&mut self, ident: &Ident) -> Checked<Name> {
        let mention = self.mention(ident)?;
        let name = &mention.name;
        if self.env.number(name.as_str()).is_some_and(|meaning| meaning.is_parameter) {
            return Ok(mention.name);
        }
        if let Some(found) = self.kind_of(name, &self.env.current) {
            let error =
                Diagnostic::new(Code::WrongKind, format!("expected a parameter, but {name} is {found}"));
            return Err(error
                .label(mention.span, found)
                .hint("declare one with `param w`, and use it in the model")
                .into());
        }
        let known = self.env.numbers.iter().filter(|(_, meaning)| meaning.is_parameter).map(|(name, _)| name);
        let advice = Advice::Fallback(format!("declare it with `param {name}` before the net that uses it"));
        Err(self.unknown(&mention, format!("there is no parameter {name}"), known, advice))
    }

    fn named_number(&mut self, ident: &Ident) -> Checked<Value> {
        let mention = self.mention(ident)?;
        let Mention { name, span } = &mention;
        if let Some((_, index)) = self.indices.iter().rfind(|(index, _)| index == name) {
            return Ok(Value::Known((*index).into()));
        }
        if let Some(meaning) = self.env.number(name.as_str()) {
            return Ok(meaning.value.clone());
        }
        if name.as_str() == "inf" {
            return Ok(Value::Known(Number::Infinite));
        }
        if let Some(found) = self.kind_of(name, &self.env.current).filter(|_| !self.env.doubts.cover(name)) {
            let hint = match self.env.model(name.as_str()) {
                Some(_) => format!("`show net in {name}` prints it, and `use {name}` makes it current"),
                None => format!("its probability is `P({name})`"),
            };
            let error = Diagnostic::new(Code::WrongKind, format!("expected a number, but {name} is {found}"));
            return Err(error.label(*span, found).hint(hint).into());
        }
        let is_alone = self.statement == Some(*span);
        if let Some(form) = FORMS.iter().find(|form| is_alone && form.keyword == name.as_str()) {
            let error = Diagnostic::new(Code::Syntax, format!("`{name}` needs more after it"));
            let error = error.label(*span, "the statement ends here");
            return Err(error.hint(format!("it is written like `{}`", form.example)).into());
        }
        let commands = ["marginals", "runs", "explain", "sample"].map(Name::from);
        let commands = commands.iter().filter(|_| is_alone);
        let known =
            self.env.numbers.keys().chain(self.indices.iter().map(|(index, _)| index)).chain(commands);
        let advice = Advice::Fallback(format!(
            "define it with `let {name} = …`, or keep it symbolic with `param {name}`"
        ));
        Err(self.unknown(&mention, format!("there is no number {name}"), known, advice))
    }
}

fn operation(operator: Operator) -> Operation {
    match operator {
        Operator::Add => Number::checked_add,
        Operator::Subtract => Number::checked_sub,
        Operator::Multiply => Number::checked_mul,
        Operator::Divide => Number::checked_div,
        Operator::Remainder => |left, right, _| left.checked_rem(right),
    }
}
