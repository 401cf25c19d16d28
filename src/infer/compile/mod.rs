//! Model + events → network. Only what the events depend on is compiled, and only as finely as they need.

mod event;
mod net;
mod safety;
mod term;
mod times;

use rustc_hash::FxHashMap;

use super::bits::Bits;
use super::cell::{Signal, Watch};
use super::context::{Context, Detail, Mode};
use super::network::{Entry, Network, Numbering, Test, Var};
use super::trace::Step;
use super::{ByCells, Quantity, evidence};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::name::Name;
use crate::net::{Event, Node, PlaceId, Prior, Rule};
use crate::number::Number;
use crate::term::Term;

/// What to compile, besides the evidence.
#[derive(Clone, Copy, Default)]
pub struct Request<'r> {
    /// An input that is one of these needs no prior, because the answer is conditional on it.
    pub given: &'r [Event],
    pub asked: &'r [Event],
    pub detail: Detail,
    pub everything: bool,
    pub varying: bool,
}

pub struct Compiled<'a> {
    pub cx: Context<'a>,
    model: &'a Model,
    pub network: Network,
    /// For the `given` events, and then the `asked` ones.
    pub tests: Vec<Test>,
    /// The variables that weigh runs by the evidence.
    pub observations: Vec<Var>,
    watch: Watch,
    signals: FxHashMap<Signal, Test>,
    /// For each place, the ways in which it gets a token from outside the region that consumes it.
    sent: FxHashMap<PlaceId, Vec<Test>>,
    /// Their disjunction, once all are known.
    supplied: FxHashMap<PlaceId, Test>,
    /// The ways to meet an undefined row.
    undefined: Vec<Test>,
    /// Named events, by address.
    named: FxHashMap<*const Event, Test>,
}

/// The parts of a model that a request depends on.
enum Scope<'a> {
    Regions(Bits),
    Boxes(Vec<&'a Term>),
}

impl<'a> ByCells<'a> {
    /// Finds a missing prior in a question about these events, without answering it.
    pub fn check(&self, events: &[Event]) -> Result<()> {
        Compiled::scoped(self, Request { asked: events, ..Request::default() }).map(drop)
    }

    /// Refuses a query that depends on an unsafe place, a meaningless loop or an undefined row.
    pub(super) fn compile(&self, request: Request) -> Result<Compiled<'a>> {
        let mut compiled = Compiled::new(self, request)?;
        let traced = || Compiled::new(self, Request { detail: Detail::Firings, ..request });
        if compiled.can_reach_hazard(&[])? {
            return Err(traced()?.witness(&[])?);
        }
        if compiled.with_undefined_rows(Compiled::can_reach_hazard)? == Some(true) {
            return traced()?.with_undefined_rows(Compiled::witness)?.map_or(Ok(compiled), Err);
        }
        Ok(compiled)
    }
}

impl<'a> Compiled<'a> {
    /// Finds what the request depends on, and adds the priors of its inputs. Nothing here can take long.
    fn scoped(query: &ByCells<'a>, request: Request) -> Result<(Compiled<'a>, Scope<'a>)> {
        let Request { given, asked, detail, everything, varying } = request;
        let mode = Mode { detail, everything, varying, float: query.is_float() };
        let mut compiled = Compiled {
            cx: Context::new(query.model.net(), query.budget, mode),
            model: query.model,
            network: Network::default(),
            tests: Vec::new(),
            observations: Vec::new(),
            watch: Watch::default(),
            signals: FxHashMap::default(),
            sent: FxHashMap::default(),
            supplied: FxHashMap::default(),
            undefined: Vec::new(),
            named: FxHashMap::default(),
        };
        let (conjuncts, soft) = (evidence::conjuncts(&query.evidence.holds), &query.evidence.soft);
        compiled
            .watch_events(given.iter().chain(asked).chain(soft.iter().map(|soft| &soft.event)), &conjuncts)?;
        let scope = match query.model.written_term() {
            Some(term) => Scope::Boxes(compiled.needed_boxes(term)),
            None => Scope::Regions(compiled.needed_regions()),
        };
        let conditions =
            given.iter().filter_map(|event| match evidence::conjuncts(std::slice::from_ref(event))[..] {
                [(atom, _)] => Some((atom, None)),
                _ => None,
            });
        let conditions: Vec<_> =
            conditions.chain(conjuncts.iter().map(|&(event, holds)| (event, Some(holds)))).collect();
        compiled.add_inputs(&conditions)?;
        Ok((compiled, scope))
    }

    fn new(query: &ByCells<'a>, request: Request) -> Result<Compiled<'a>> {
        let (mut compiled, scope) = Compiled::scoped(query, request)?;
        match scope {
            Scope::Boxes(boxes) => boxes.into_iter().try_for_each(|term| compiled.add_box(term))?,
            Scope::Regions(regions) => compiled.add_regions(&regions)?,
        }
        for place in compiled.watch.guarded.clone().iter() {
            compiled.supply(PlaceId(place as u32))?;
        }
        let events = request.given.iter().chain(request.asked);
        compiled.tests = events.map(|event| compiled.test(event)).collect::<Result<_>>()?;
        for (event, holds) in evidence::conjuncts(&query.evidence.holds) {
            compiled.observe(event, [!holds, holds].map(|fits| i64::from(fits).into()))?;
        }
        for soft in &query.evidence.soft {
            compiled.observe(&soft.event, [soft.if_not.clone(), soft.if_so.clone()])?;
        }
        Ok(compiled)
    }

    fn observe(&mut self, event: &Event, likelihoods: [Number; 2]) -> Result<()> {
        if let Some(found) =
            likelihoods.iter().find(|value| value.is_negative() || **value == Number::Infinite)
        {
            return Err(Error::WrongNumber {
                wanted: "a finite likelihood of 0 or more",
                found: found.to_string(),
            });
        }
        let (test, likelihoods) =
            (self.test(event)?, likelihoods.map(|value| self.cx.quantities.number(&value)));
        self.observations.push(self.network.observe(&mut self.cx, &test, likelihoods)?);
        Ok(())
    }

    /// Adds the priors of the needed inputs. `conditions` are the events that the answer is conditional on,
    /// with their truth where it is fixed.
    fn add_inputs(&mut self, conditions: &[(&Event, Option<bool>)]) -> Result<()> {
        let net = self.cx.net;
        let mut known = FxHashMap::default();
        for (event, truth) in conditions {
            if let Event::Holds(name) = event
                && let [Node::Place(place)] = net.meaning(name.as_str())
            {
                known.insert(*place, *truth);
            }
        }
        let mut missing = Vec::new();
        for place in self.watch.needed.clone().iter().map(|place| PlaceId(place as u32)) {
            if !self.model.is_input(place) || self.supplied.contains_key(&place) {
                continue;
            }
            let name = &net[place].name;
            match (net.prior_of(name.as_str()), known.get(&place)) {
                (Some(prior), _) => self.add_prior(prior, true)?,
                (None, Some(truth)) => {
                    let chance = truth.map_or(Number::ratio(1, 2), |holds| i64::from(holds).into());
                    self.add_prior(&Prior::single(name.clone(), chance)?, false)?;
                }
                (None, None) if net.rule() == Rule::Rates => {
                    self.supplied.insert(place, Test::Constant(false));
                }
                (None, None) => missing.push(name.clone()),
            }
        }
        missing.sort();
        if missing.is_empty() { Ok(()) } else { Err(Error::MissingPrior { inputs: missing }) }
    }

    fn add_prior(&mut self, prior: &Prior, is_declared: bool) -> Result<()> {
        let needed = |names: &[Name]| -> Vec<PlaceId> {
            let places = names.iter().filter_map(|name| self.model.net().place(name.as_str()));
            places
                .filter(|&place| self.watch.needed.contains(place.index()) && self.model.is_input(place))
                .collect()
        };
        let mut states = Numbering::default();
        let view = self.network.choose(&mut self.cx, &[], |cx, _, entries| {
            let chances = match is_declared {
                true => cx.quantities.chances(prior, Quantity::Prior),
                false => prior.outcomes().iter().map(|(_, chance)| chance.clone()).collect(),
            };
            for ((names, _), chance) in
                prior.outcomes().iter().zip(chances).filter(|(_, chance)| !chance.is_zero())
            {
                let places = needed(names);
                let mass = cx.traces.steps(places.iter().map(|&place| Step::Token(place)), chance);
                entries.push(Entry { state: states.insert_full(places).0, mass, hazard: None });
            }
            Ok(())
        })?;
        for place in needed(prior.support()) {
            self.supplied.insert(place, view.test(|state| states[state].contains(&place)));
        }
        Ok(())
    }

    /// Whether the place gets a token from outside the region that consumes it.
    fn supply(&mut self, place: PlaceId) -> Result<Test> {
        if let Some(known) = self.supplied.get(&place) {
            return Ok(known.clone());
        }
        let mut sources = self.sent.remove(&place).unwrap_or_default();
        sources.extend(self.cx.net[place].is_marked().then_some(Test::Constant(true)));
        let test = match sources.len() {
            0 | 1 => sources.pop().unwrap_or(Test::Constant(false)),
            _ => self.network.join(&mut self.cx, place, sources)?,
        };
        self.supplied.insert(place, test.clone());
        Ok(test)
    }

    /// Takes note of what a region or box has decided.
    fn receive(&mut self, signal: Signal, test: Test) -> Result<()> {
        if let Signal::Sends(place) = signal {
            self.sent.entry(place).or_default().push(test);
            return Ok(());
        }
        if signal == Signal::Undefined {
            self.undefined.extend(Some(test).filter(|test| *test != Test::Constant(false)));
            return Ok(());
        }
        let test = match self.signals.remove(&signal) {
            Some(earlier) => self.network.any(&mut self.cx, vec![earlier, test])?,
            None => test,
        };
        self.signals.insert(signal, test);
        Ok(())
    }
}
