//! Declarations, which extend the current model.

use super::fault::fault_among;
use super::lookup::Wanted;
use super::repeat::with_indices;
use super::subject::Site;
use super::{Checked, Elaborator, Mention, Stop, fault};
use crate::budget::deeper;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::error::Error;
use crate::limits;
use crate::name::Name;
use crate::net::{Node, PlaceId, PlaceIds, Rule};
use crate::number::Number;
use crate::syntax::ast::{Declaration, Expr, Ident, Statement, StatementKind};

impl Elaborator<'_> {
    pub fn declare(&mut self, declaration: &Declaration, span: Span) -> Checked<()> {
        match declaration {
            Declaration::Transition { name, pre, post, weight } => {
                self.reshape(span)?;
                self.transition(name, pre, post, weight.as_deref())
            }
            Declaration::Marked(places) => {
                self.reshape(span)?;
                places.iter().try_for_each(|place| self.mark(place))
            }
            Declaration::Place(places) => {
                self.reshape(span)?;
                places.iter().try_for_each(|place| self.declare_place(place))
            }
            Declaration::Prior { place, chance } => self.prior(place, chance, span),
            Declaration::JointPrior(entries) => self.joint_prior(entries, span),
            Declaration::Choose(entries) => self.choose(entries, span),
            Declaration::Weights { race } => {
                self.weights(if *race { Rule::Race } else { Rule::Product }, span)
            }
            Declaration::Event { name, event } => self.define_event(name, event),
            Declaration::Let { name, value } => self.define_number(name, value),
            Declaration::Param(names) => names.iter().try_for_each(|name| self.define_parameter(name)),
            Declaration::For { index, from, to, body } => deeper(|| self.repeat(index, from, to, body)),
        }
    }

    /// The statements of a block.
    pub(super) fn declare_all(&mut self, body: &[Statement]) -> Checked<()> {
        for statement in body {
            let result = match &statement.kind {
                StatementKind::Declare(declaration) => self.declare(declaration, statement.span),
                StatementKind::Invalid(error) => Err(Diagnostic::clone(error).into()),
                _ => Err(Diagnostic::new(Code::Misplaced, "only declarations can stand inside a block")
                    .label(statement.span, "not a declaration")
                    .hint("move it after the block's `}`")
                    .into()),
            };
            if result.is_err() {
                self.doubt(statement);
            }
            self.survive(result.map_err(|stop| with_indices(stop, &self.indices)))?;
        }
        Ok(())
    }

    /// Notes that the net's nodes are about to change.
    fn reshape(&mut self, span: Span) -> Checked<()> {
        let current = &mut self.env.current;
        if current.is_term() {
            let error = Diagnostic::new(
                Code::ExtendsTerm,
                format!("{} cannot get new nodes or tokens", current.title()),
            )
            .label(span, "this needs a net")
            .hint("go back to a net with `use`, or start one with `net N { … }`");
            return Err(error.into());
        }
        current.sites_mut().unsettled.reshaped = Some(span);
        Ok(())
    }

    fn transition(
        &mut self,
        name: &Ident,
        pre: &[Ident],
        post: &[Ident],
        weight: Option<&Expr>,
    ) -> Checked<()> {
        let Mention { name, span } = self.mention(name)?;
        let number = match weight {
            Some(weight) => self.number_or(weight, Number::one)?,
            None => Number::one(),
        };
        let (pre_ids, post_ids) = (self.places(pre)?, self.places(post)?);
        if self.env.current.model.net().event(name.as_str()).is_some() {
            return Err(self.taken(&name, span).into());
        }
        match self.env.current.model.net_mut().add_transition(name, &pre_ids, &post_ids, number) {
            Ok(transition) => self.env.current.sites_mut().note(Node::Transition(transition), span),
            Err(Error::NameTaken { name, .. }) => return Err(self.taken(&name, span).into()),
            Err(error @ Error::BadWeight { .. }) => {
                return Err(fault(&error, weight.map_or(span, |it| it.span)).into());
            }
            Err(error) => {
                let repeats = |ids: &PlaceIds| (1..ids.len()).any(|at| ids[..at].contains(&ids[at]));
                let places = self.mentions(if repeats(&pre_ids) { pre } else { post })?;
                return Err(fault_among(&error, &places, span).into());
            }
        }
        Ok(())
    }

    /// The number, or a stand-in if it is the answer of a query that is not run.
    pub(super) fn number_or(&mut self, expr: &Expr, stand_in: fn() -> Number) -> Checked<Number> {
        match self.value(expr, None)?.number(self.options) {
            Err(Stop::Undecided) => Ok(stand_in()),
            result => result.and_then(|number| self.store(&number, expr.span).map(|()| number)),
        }
    }

    /// Counts a number that is kept, since a short text can make many long ones.
    pub(super) fn store(&mut self, number: &Number, span: Span) -> Checked<()> {
        self.env.spent.bits += number.bits();
        let budget = &self.options.budget;
        let admitted = budget.grow(&limits::STORED_BITS, self.env.spent.bits, || "this script".into());
        Ok(admitted.map_err(|error| fault(&error, span))?)
    }

    fn places(&mut self, idents: &[Ident]) -> Checked<PlaceIds> {
        idents.iter().map(|ident| self.mention(ident).and_then(|place| self.place(&place))).collect()
    }

    fn place(&mut self, mention: &Mention) -> Checked<PlaceId> {
        let Mention { name, span } = &self.unlabelled(mention.clone(), Wanted::Place);
        let current = &mut self.env.current;
        if current.model.net().event(name.as_str()).is_none()
            && let Ok(place) = current.model.net_mut().add_place(name)
        {
            current.sites_mut().note(Node::Place(place), *span);
            return Ok(place);
        }
        Err(self.taken(name, *span).into())
    }

    fn declare_place(&mut self, ident: &Ident) -> Checked<()> {
        let mention = self.mention(ident)?;
        let place = self.place(&mention)?;
        let earlier = self.env.current.sites_mut().declared.insert(place, mention.span);
        if earlier.is_some() && self.block.is_some() {
            let error = repeated(format!("{} is declared twice", mention.name), mention.span, earlier);
            return Err(error.hint(KEEP_ONE).into());
        }
        Ok(())
    }

    fn mark(&mut self, ident: &Ident) -> Checked<()> {
        let mention = self.mention(ident)?;
        let place = self.place(&mention)?;
        let current = &mut self.env.current;
        if self.block.is_some() && current.model.net()[place].is_marked() {
            let error = repeated(
                format!("{} is marked twice", mention.name),
                mention.span,
                current.sites.mark(place),
            );
            return Err(error.hint("a place holds at most one token, so mark it once").into());
        }
        current.model.net_mut().mark(place);
        current.sites_mut().note_mark(place, mention.span);
        Ok(())
    }

    fn weights(&mut self, rule: Rule, span: Span) -> Checked<()> {
        let sites = self.env.current.sites_mut();
        if let Some(earlier) = sites.weights.replace(span).filter(|_| self.block.is_some()) {
            return Err(repeated("this net has two `weights` rules".into(), span, Some(earlier))
                .hint(KEEP_ONE)
                .into());
        }
        self.env.current.model.net_mut().rule = Some(rule);
        Ok(())
    }

    /// Places, transitions and events share their names.
    pub(super) fn taken(&self, name: &Name, span: Span) -> Diagnostic {
        let current = &self.env.current;
        let kind = self.kind_of(name, current).unwrap_or("a node");
        repeated(format!("{name} is already {kind}"), span, current.site(name.as_str()))
            .hint("give one of the two another name")
    }

    pub(super) fn site(&self, span: Span) -> Site {
        Site { span, indices: self.indices.clone() }
    }
}

pub(super) const KEEP_ONE: &str = "inside a block nothing is replaced, so keep one of the two";

pub(super) fn repeated(message: String, span: Span, earlier: Option<Span>) -> Diagnostic {
    let error = Diagnostic::new(Code::Repeated, message).label(span, "again here");
    match earlier {
        Some(earlier) if earlier == span => {
            error.note("the loop repeats it; an index, as in `t[i]`, would tell them apart")
        }
        Some(earlier) => error.label(earlier, "first here"),
        None => error,
    }
}
