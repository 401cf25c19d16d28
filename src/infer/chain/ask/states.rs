//! The graph of markings of a small net, for its picture.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::error::Result;
use crate::infer::chain::ByChain;
use crate::infer::chain::starts::Setting;
use crate::infer::{Evidence, Query, State, StateGraph, StateStep};
use crate::limits;
use crate::net::{Game, Marking};
use crate::number::Number;

impl ByChain<'_> {
    pub fn states(&self) -> Result<StateGraph> {
        let net = self.model.net();
        let unconditional = ByChain(Query { evidence: &Evidence::default(), float: false, ..self.0 });
        let starts = Setting::new(unconditional, &[], false).starts(net.places())?;
        let (_, states) = Game::new(net)?.play(|game| {
            let mut found = IndexMap::<Marking, Option<Number>, FxBuildHasher>::default();
            for (inputs, chance) in &starts {
                let mut marking = game.start();
                inputs.iter().for_each(|&input| game.mark(&mut marking, input));
                *found.entry(marking).or_default().get_or_insert_with(Number::zero) += chance;
            }
            let (mut states, mut firings) = (Vec::new(), Vec::new());
            while let Some((marking, start)) = found.get_index(states.len()) {
                let (marking, start, mut steps) = (marking.clone(), start.clone(), Vec::new());
                self.budget
                    .grow(&limits::PICTURE_MARKINGS, found.len(), || "the graph of markings".into())?;
                let is_instant = game.race(&marking, &mut firings)? > 0;
                firings.sort_by_key(|firing| firing.transition);
                for firing in &firings {
                    let mut next = marking.clone();
                    if let Err(full) = game.fire(&mut next, firing) {
                        return Ok(Err(full));
                    }
                    let entry = found.entry(next);
                    steps.push(StateStep {
                        transition: firing.transition,
                        weight: game.weight(firing),
                        target: entry.index(),
                    });
                    entry.or_default();
                }
                states.push(State { tokens: game.marked(&marking).collect(), start, is_instant, steps });
            }
            Ok(Ok(states))
        })?;
        Ok(StateGraph { states })
    }
}
