//! The inputs that may have a token when a run starts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ByChain;
use crate::error::{Error, Result};
use crate::infer::evidence::conjuncts;
use crate::infer::quantities::Quantities;
use crate::infer::{Quantity, Query};
use crate::limits;
use crate::net::{Event, Node, PlaceId, Rule};
use crate::number::Number;

/// Sets of inputs, each with its probability.
pub type Starts = Vec<(Vec<PlaceId>, Number)>;

/// What the parts of one question share.
pub struct Setting<'a> {
    pub query: ByChain<'a>,
    pub quantities: Quantities<'a>,
    pub is_varying: bool,
    /// A stand-in prior for each place that the answer is conditional on. Any that fits would do.
    settled: FxHashMap<PlaceId, Number>,
    /// Of the parts so far. No number can be both a formula and approximate.
    pub has_formula: bool,
    pub has_deadline: bool,
}

impl<'a> Setting<'a> {
    /// The answer is conditional on the evidence, and on the truth of each `given` event.
    pub fn new(query: ByChain<'a>, given: &[Event], varying: bool) -> Setting<'a> {
        let net = query.model.net();
        let open = given.iter().filter_map(|event| match conjuncts(std::slice::from_ref(event))[..] {
            [(atom, _)] => Some((atom, Number::ratio(1, 2))),
            _ => None,
        });
        let fixed =
            conjuncts(&query.evidence.holds).into_iter().map(|(atom, holds)| (atom, i64::from(holds).into()));
        let settled = open.chain(fixed).filter_map(|(atom, chance)| match atom {
            Event::Holds(name) if let [Node::Place(place)] = net.meaning(name.as_str()) => {
                Some((*place, chance))
            }
            _ => None,
        });
        Setting {
            query,
            quantities: Quantities::new(net, query.is_float(), varying),
            is_varying: varying,
            settled: settled.collect(),
            has_formula: query
                .evidence
                .soft
                .iter()
                .any(|soft| soft.if_so.is_symbolic() || soft.if_not.is_symbolic()),
            has_deadline: false,
        }
    }

    /// The same setting in floating point, for odds and bounds that no answer shows.
    pub fn rough(&self) -> Setting<'a> {
        Setting::new(ByChain(Query { float: true, ..self.query.0 }), &[], false)
    }

    /// Under `rates`, an input without a prior is simply empty.
    pub fn starts(&mut self, places: impl Iterator<Item = PlaceId>) -> Result<Starts> {
        let net = self.query.model.net();
        let (mut starts, mut missing) = (vec![(Vec::new(), Number::one())], Vec::new());
        let mut covered = FxHashSet::default();
        for input in places.filter(|&place| net.is_input(place)) {
            let name = &net[input].name;
            let mut outcomes: Starts = match (net.prior_of(name.as_str()), self.settled.get(&input)) {
                (Some(prior), _) if !covered.insert(&prior.support()[0]) => continue,
                (Some(prior), _) => {
                    let sets = prior.outcomes().iter().map(|(names, _)| {
                        let places = names.iter().filter_map(|name| net.place(name.as_str()));
                        places.filter(|&place| net.is_input(place)).collect()
                    });
                    sets.zip(self.quantities.chances(prior, Quantity::Prior)).collect()
                }
                (None, Some(chance)) => {
                    vec![(vec![input], chance.clone()), (Vec::new(), &Number::one() - chance)]
                }
                (None, None) => {
                    missing.extend((net.rule() != Rule::Rates).then(|| name.clone()));
                    continue;
                }
            };
            outcomes.retain(|(_, chance)| !chance.is_zero());
            let subject = || "the priors of inputs that feed one chain".into();
            self.query.budget.grow(&limits::HISTORIES, starts.len() * outcomes.len(), subject)?;
            let pairs = starts.iter().flat_map(|start| outcomes.iter().map(move |outcome| (start, outcome)));
            starts =
                pairs.map(|((set, chance), (more, own))| ([&set[..], more].concat(), chance * own)).collect();
        }
        missing.sort();
        if missing.is_empty() { Ok(starts) } else { Err(Error::MissingPrior { inputs: missing }) }
    }
}
