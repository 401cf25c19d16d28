//! Whether some run reaches a hazard, whatever the evidence; and if so, how.

use rustc_hash::FxHashMap;

use super::Compiled;
use crate::error::{Conflict, Error, Result};
use crate::infer::bits::Bits;
use crate::infer::eliminate::{Factors, Support};
use crate::infer::network::Hazard;
use crate::infer::trace::Step;
use crate::net::{Net, PlaceId};

impl Compiled<'_> {
    /// The variables with a hazard, and their ancestors.
    fn suspects(&self) -> Result<Factors<'_>> {
        let kernels = self.network.kernels.iter().enumerate();
        let hazardous =
            kernels.filter(|(_, kernel)| kernel.entries.iter().any(|entry| entry.hazard.is_some()));
        Factors::new(&self.network, &self.network.ancestors(hazardous.map(|(var, _)| var)), true)
    }

    pub(super) fn can_reach_hazard(&self) -> Result<bool> {
        if self.network.kernels.iter().flat_map(|kernel| &kernel.entries).all(|entry| entry.hazard.is_none())
        {
            return Ok(false);
        }
        for component in self.suspects()?.components(&[]) {
            let is_suspect =
                component.iter().flat_map(|factor| factor.entries()).any(|entry| entry.hazard.is_some());
            if is_suspect && Support::of(&component, self.cx.budget)? == Support::Hazardous {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The refusal, for a network with traces that can reach a hazard.
    pub(super) fn witness(&self) -> Result<Error> {
        let (suspects, mut example) = (self.suspects()?, FxHashMap::default());
        let components = suspects.components(&[]);
        for component in components.iter().filter(|component| !component.is_empty()) {
            let entries = Support::example(component, self.cx.budget)?;
            example.extend(component.iter().map(|factor| factor.var).zip(entries));
        }
        // A token that is certain has no variable among the suspects, but its causes must fire too.
        let (mut states, mut steps) = (Vec::new(), Vec::new());
        for (var, kernel) in self.network.kernels.iter().enumerate() {
            let entry = example.get(&var).copied().or_else(|| kernel.first_entry(&states));
            states.push(entry.map_or(0, |entry| entry.state));
            let Some(entry) = entry else { continue };
            steps.extend(self.cx.traces.follow(entry.mass.trace, |_| 0).into_iter().map(|(step, _)| step));
            match &entry.hazard {
                Some(Hazard::Tangled(conflict)) => {
                    return Ok(Error::TangledLoop { conflict: Conflict::clone(conflict) });
                }
                Some(Hazard::Doubled(place)) => {
                    return Ok(doubling(self.cx.net, *place, &self.unrolled(&steps)));
                }
                None => {}
            }
        }
        unreachable!("traces do not change what is possible")
    }

    /// Replaces each loop by a short way through it.
    fn unrolled(&self, steps: &[Step]) -> Vec<Step> {
        let unroll = |&step: &Step| match step {
            Step::Loop { chain, exit } => {
                self.cx.traces.chains[chain].way_to(exit).into_iter().map(Step::Fire).collect()
            }
            _ => vec![step],
        };
        steps.iter().flat_map(unroll).collect()
    }
}

/// Keeps only the causes of the last two tokens in `place`.
fn doubling(net: &Net, place: PlaceId, steps: &[Step]) -> Error {
    let (mut fillers, mut causes) = (FxHashMap::<PlaceId, Vec<usize>>::default(), Vec::new());
    for (position, step) in steps.iter().enumerate() {
        let (pre, post) = match step {
            Step::Fire(transition) => (&net[*transition].pre[..], &net[*transition].post[..]),
            Step::Token(place) => (&[][..], std::slice::from_ref(place)),
            _ => (&[][..], &[][..]),
        };
        causes.push(pre.iter().filter_map(|place| fillers.get(place)?.last().copied()).collect::<Vec<_>>());
        post.iter().for_each(|&place| fillers.entry(place).or_default().push(position));
    }
    let mut pending: Vec<_> = fillers.remove(&place).unwrap_or_default().into_iter().rev().take(2).collect();
    let mut kept = Bits::default();
    while let Some(position) = pending.pop() {
        if kept.insert(position) {
            pending.extend(&causes[position]);
        }
    }
    let (mut inputs, mut firings) = (Vec::new(), Vec::new());
    for position in kept.iter() {
        match steps[position] {
            Step::Token(place) => inputs.push(net[place].name.clone()),
            Step::Fire(transition) => firings.push(net[transition].name.clone()),
            _ => {}
        }
    }
    Error::Unsafe { place: net[place].name.clone(), inputs, firings }
}
