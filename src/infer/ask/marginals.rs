//! `marginals` and `expected`: one pass up and one down gives each entry's posterior, and its trace
//! shares that out among the transitions.

use std::collections::BTreeMap;

use super::check_possible;
use super::ratio::Purpose;
use crate::error::{Error, Result};
use crate::infer::ByCells;
use crate::infer::bits::Bits;
use crate::infer::compile::{Compiled, Request};
use crate::infer::context::Detail;
use crate::infer::eliminate::{Factor, Weighed};
use crate::infer::loops::Valued;
use crate::infer::network::{Entry, number_distinct};
use crate::infer::trace::{Step, TraceId};
use crate::name::Name;
use crate::net::{Event, Net, Node, PlaceIds, TransitionId};
use crate::number::{Meter, Number};
use crate::parallel;

/// Traces, each with its share of a total weight.
type Shares = BTreeMap<TraceId, Number>;

impl ByCells<'_> {
    /// Every place and then every transition, or the net's featured nodes, in order of id.
    pub fn marginals(&self) -> Result<Vec<(Node, Number)>> {
        let net = self.model.net();
        let nodes: Vec<_> = net.featured.clone().unwrap_or_else(|| net.nodes().collect());
        let wanted: Bits = nodes.iter().map(|&node| self.position(node)).collect();
        let compiled =
            self.compile(Request { detail: Detail::Firings, everything: true, ..Request::default() })?;
        let mut chances = vec![Number::zero(); net.places().len() + net.transitions().len()];
        let (mut meter, mut passes) = (Meter::new(self.budget), Vec::new());
        // For each node, the number of passes that add to its chance.
        let mut sources = vec![0; chances.len()];
        self.each_pass(&compiled, |shares, total| {
            let (steps, loops) = step_shares(&compiled, shares, &mut meter)?;
            let mut sums = BTreeMap::new();
            let mut add = |node: Node, share: &Number| {
                if wanted.contains(self.position(node)) {
                    *sums.entry(self.position(node)).or_insert_with(Number::zero) += share;
                }
            };
            // The net is safe, so the ways in which a place gets its first token exclude each other.
            for (step, share) in &steps {
                match *step {
                    Step::Token(place) => add(Node::Place(place), share),
                    Step::Fire(t) => net[t]
                        .post
                        .iter()
                        .map(|&p| Node::Place(p))
                        .chain([Node::Transition(t)])
                        .for_each(|node| add(node, share)),
                    _ => {}
                }
            }
            for valued in &loops {
                loop_shares(net, valued, &meter)?.iter().for_each(|(node, share)| add(*node, share));
            }
            sums.keys().for_each(|&position| sources[position] += 1);
            passes.push((sums, total.clone()));
            Ok(())
        })?;
        for (sums, total) in passes {
            let is_whole = sums.keys().all(|&position| sources[position] == 1);
            let purpose = if is_whole { Purpose::Table } else { Purpose::Sum };
            for (position, chance) in
                sums.keys().zip(self.ratios(&Vec::from_iter(sums.values()), &total, purpose)?)
            {
                chances[*position] += &chance;
            }
        }
        let chance = |node: Node| match node {
            Node::Place(place) if net[place].is_marked() && !self.model.is_input(place) => Number::one(),
            _ => chances[self.position(node)].clone(),
        };
        Ok(nodes
            .into_iter()
            .filter(|&node| self.model.has(node))
            .map(|node| (node, self.answer(chance(node))))
            .collect())
    }

    /// The mean number of firings of a transition, or of all those in a group.
    pub fn expected(&self, name: &Name) -> Result<Number> {
        let transitions = self.model.net().meaning(name.as_str()).iter();
        let transitions: Vec<TransitionId> = transitions
            .filter_map(|node| if let Node::Transition(t) = *node { Some(t) } else { None })
            .collect();
        if transitions.is_empty() {
            return Err(Error::UnknownName { name: name.clone(), wanted: "a transition" });
        }
        let fires = transitions.iter().map(|&t| Event::Holds(self.model.net()[t].name.clone()));
        let asked = [Event::Or(fires.collect())];
        let compiled =
            self.compile(Request { asked: &asked, detail: Detail::Firings, ..Request::default() })?;
        let (mut mean, mut meter) = (Number::zero(), Meter::new(self.budget));
        self.each_pass(&compiled, |shares, total| {
            let (steps, loops) = step_shares(&compiled, shares, &mut meter)?;
            let mut sum: Number = transitions.iter().filter_map(|&t| steps.get(&Step::Fire(t))).sum();
            for valued in loops {
                sum += &valued.expected(|t| transitions.contains(&t), &mut meter)?;
            }
            mean += &if sum == Number::Infinite { sum } else { self.ratio(&sum, total)? };
            Ok(())
        })?;
        Ok(self.answer(mean))
    }

    fn position(&self, node: Node) -> usize {
        match node {
            Node::Place(place) => place.index(),
            Node::Transition(transition) => self.model.net().places().len() + transition.index(),
        }
    }

    /// Visits the shares of each pass with their total. Together they cover each variable once.
    fn each_pass(
        &self,
        compiled: &Compiled,
        mut visit: impl FnMut(Shares, &Number) -> Result<()>,
    ) -> Result<()> {
        let (all, mut covered) = (compiled.all_factors()?, Bits::default());
        for component in all.components(&[]).iter().filter(|component| !component.is_empty()) {
            let weighed = Weighed::new(component, &[], self.is_float(), true, self.budget)?;
            if weighed.plan.tree.cost <= compiled.cx.tuning.easy_pass
                || !self.splitting_pays(compiled, &weighed)?
            {
                self.pass(weighed, &mut covered, &mut visit)?;
            }
        }
        // The ancestors of one sink can be far narrower than the whole network.
        for sink in (0..compiled.network.kernels.len()).rev() {
            if covered.contains(sink) {
                continue;
            }
            let factors = compiled.factors([sink])?;
            let is_new =
                |component: &Vec<&Factor>| component.iter().any(|factor| !covered.contains(factor.var));
            let (new, old): (Vec<_>, Vec<_>) = factors.components(&[]).into_iter().partition(is_new);
            check_possible(&old, self.budget)?;
            for component in &new {
                self.pass(
                    Weighed::new(component, &[], self.is_float(), true, self.budget)?,
                    &mut covered,
                    &mut visit,
                )?;
            }
        }
        Ok(())
    }

    /// Whether one pass for each sink would cost less than this pass for all of them.
    fn splitting_pays(&self, compiled: &Compiled, whole: &Weighed) -> Result<bool> {
        let (mut covered, mut cost) = (Bits::default(), 0.0);
        let allowed = whole.plan.tree.cost.max(1e6);
        for sink in whole.factors.iter().rev().map(|factor| factor.var) {
            if covered.contains(sink) || cost > allowed {
                continue;
            }
            let factors = compiled.factors([sink])?;
            let all = factors.all();
            covered.extend(all.iter().map(|factor| factor.var));
            cost += Weighed::new(&all, &[], self.is_float(), true, self.budget)?.plan.tree.cost
                + 5e3 * all.len() as f64;
        }
        Ok(cost < allowed)
    }

    fn pass(
        &self,
        mut weighed: Weighed,
        covered: &mut Bits,
        visit: &mut impl FnMut(Shares, &Number) -> Result<()>,
    ) -> Result<()> {
        let total = weighed.sum(self.budget)?.remove(0);
        if total.is_zero() {
            return Err(Error::ImpossibleEvidence);
        }
        let mut shares = Shares::new();
        let is_new = |factor: &Factor, entry: &Entry| entry.mass.trace != 0 && !covered.contains(factor.var);
        weighed.each_share(&[true], is_new, self.budget, |entry, share| {
            *shares.entry(entry.mass.trace).or_insert_with(Number::zero) += &share;
            Ok(())
        })?;
        covered.extend(weighed.factors.iter().map(|factor| factor.var));
        drop(weighed);
        visit(shares, &total)
    }
}

/// The share of each step, and each loop with its exits valued by their shares.
fn step_shares<'c>(
    compiled: &'c Compiled,
    shares: Shares,
    meter: &mut Meter,
) -> Result<(BTreeMap<Step, Number>, Vec<Valued<'c>>)> {
    let (traces, mut loops) = (&compiled.cx.traces, BTreeMap::new());
    let steps = traces.share_out(shares, meter)?;
    for (step, share) in &steps {
        if let Step::Loop { chain, exit } = *step {
            let chances = &traces.chains[chain].chances;
            loops.entry(chain).or_insert_with(|| vec![Number::zero(); chances.len()])[exit] =
                share / &chances[exit];
        }
    }
    let loops = loops.into_iter().map(|(chain, values)| traces.chains[chain].valued(values, meter));
    Ok((steps, loops.collect::<Result<_>>()?))
}

/// The share of each transition of a loop, and of each place that it fills.
fn loop_shares(net: &Net, valued: &Valued, meter: &Meter) -> Result<Vec<(Node, Number)>> {
    let transitions = valued.chain.transitions();
    let mut places: PlaceIds = transitions.iter().flat_map(|&t| net[t].post.iter().copied()).collect();
    places.retain(|place| !valued.chain.marked.contains(place));
    places.sort_unstable();
    places.dedup();
    let producers = places.iter().map(|&place| {
        let inside = net[place].producers.iter().filter(|t| transitions.binary_search(t).is_ok());
        (Node::Place(place), inside.copied().collect::<Vec<_>>())
    });
    let (nodes, causes): (Vec<_>, Vec<_>) =
        transitions.iter().map(|&t| (Node::Transition(t), vec![t])).chain(producers).unzip();
    let (numbers, distinct) = number_distinct(causes);
    let shares = parallel::map(&distinct, |causes| valued.ever(|t| causes.contains(&t), &mut meter.clone()))?;
    Ok(nodes.into_iter().zip(numbers).map(|(node, number)| (node, shares[number].clone())).collect())
}
