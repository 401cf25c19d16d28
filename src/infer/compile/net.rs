//! A net, region by region.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Compiled;
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::cell::{Automaton, Piece, Rivals};
use crate::infer::network::{Test, Var};
use crate::net::{PlaceId, Region, Shape, TransitionId};

/// Regions that share one variable, because at most one of them runs.
#[derive(Default)]
struct Group {
    transitions: SmallVec<[TransitionId; 4]>,
    has_loops: bool,
    /// The one variable that feeds them, and the states in which something can fire.
    trigger: Option<(Var, Bits)>,
}

impl Compiled<'_> {
    pub(super) fn add_regions(&mut self, regions: &Bits) -> Result<()> {
        let (net, analysis) = (self.cx.net, self.model.analysis());
        let mut regions: Vec<_> = regions.iter().collect();
        regions.sort_by_key(|&region| (analysis.depths[region], analysis.regions[region].transitions[0]));
        let mut done = 0;
        for wave in regions.chunk_by(|&a, &b| analysis.depths[a] == analysis.depths[b]) {
            let mut groups = Vec::with_capacity(wave.len());
            for region in wave.iter().map(|&region| &analysis.regions[region]) {
                let trigger =
                    if wave.len() > 1 && self.cx.tuning.shortcuts { self.trigger(region)? } else { None };
                let has_loops = region.shape != Shape::Acyclic;
                groups.push(Group { transitions: region.transitions.clone(), has_loops, trigger });
            }
            if groups.len() > 1 {
                merge(&mut groups, |transition| &net[transition].post);
            }
            for mut group in groups.into_iter().filter(|group| !group.transitions.is_empty()) {
                group.transitions.sort_unstable();
                self.add_group(&group)?;
            }
            done += wave.len();
            self.cx.budget.report("reading the cells", Some(done as f64 / regions.len() as f64))?;
        }
        Ok(())
    }

    /// The regions from which a chain of regions leads to something watched. Their inputs become needed.
    pub(super) fn needed_regions(&mut self) -> Bits {
        let (net, analysis, watch) = (self.cx.net, self.model.analysis(), &mut self.watch);
        let mut pending: Vec<_> = watch.fires.iter().map(|t| TransitionId(t as u32)).collect();
        pending.extend(watch.tallies.iter().flat_map(|tally| &tally.transitions));
        pending.extend(watch.drains.iter().flat_map(|place| &net[PlaceId(place as u32)].consumers));
        pending.extend(watch.needed.iter().flat_map(|place| &net[PlaceId(place as u32)].producers));
        if watch.diverges || self.cx.mode.everything {
            for region in analysis
                .regions
                .iter()
                .filter(|region| self.cx.mode.everything || region.shape != Shape::Acyclic)
            {
                pending.push(region.transitions[0]);
            }
        }
        if self.cx.mode.everything {
            // A place can get two tokens only from two sources, or from a loop.
            let repeats = |t: &TransitionId| {
                analysis.region_of[t.index()]
                    .is_some_and(|region| analysis.regions[region].shape != Shape::Acyclic)
            };
            for place in net.places() {
                let producers = &net[place].producers;
                if net.is_input(place)
                    || producers.len() + usize::from(net[place].is_marked()) > 1
                    || producers.iter().any(repeats)
                {
                    watch.guarded.insert(place.index());
                    watch.needed.insert(place.index());
                }
            }
        }
        let mut regions = Bits::default();
        while let Some(transition) = pending.pop() {
            let Some(region) =
                analysis.region_of[transition.index()].filter(|&region| regions.insert(region))
            else {
                continue;
            };
            for &place in analysis.regions[region].transitions.iter().flat_map(|&t| &net[t].pre) {
                if watch.needed.insert(place.index()) {
                    pending.extend_from_slice(&net[place].producers);
                }
            }
        }
        regions
    }

    /// If one variable decides all the region's inputs: that variable, and the states that enable something.
    fn trigger(&mut self, region: &Region) -> Result<Option<(Var, Bits)>> {
        let (net, mut feeder, mut trigger) = (self.cx.net, None, Bits::default());
        for &transition in &region.transitions {
            let mut enabling: Option<Bits> = None;
            for &place in &net[transition].pre {
                match self.supply(place)? {
                    Test::On(var, _) if *feeder.get_or_insert(var) != var => return Ok(None),
                    Test::On(_, states) => {
                        enabling = Some(enabling.map_or(states.clone(), |others| others.common(&states)))
                    }
                    Test::Constant(false) => enabling = Some(Bits::default()),
                    Test::Constant(true) => {}
                }
            }
            let Some(enabling) = enabling else { return Ok(None) };
            trigger.add(&enabling);
        }
        Ok(feeder.map(|var| (var, trigger)))
    }

    fn add_group(&mut self, group: &Group) -> Result<()> {
        let piece = Piece::new(&self.cx, &group.transitions, group.has_loops, &self.watch);
        let consumed = piece.slots.iter().enumerate().filter(|(_, slot)| !slot.consumers.is_empty());
        let inputs: Vec<_> = consumed
            .map(|(position, slot)| Ok((position, self.supply(slot.place)?)))
            .collect::<Result<_>>()?;
        let mut signals = SmallVec::<[_; 4]>::new();
        let emit = |signal, test| signals.push((signal, test));
        match Rivals::find(&self.cx, &piece, &inputs) {
            Some(rivals) => rivals.build(&mut self.cx, &mut self.network, &inputs, emit)?,
            None => Automaton::build(&mut self.cx, &mut self.network, &piece, inputs, emit)?,
        }
        signals.into_iter().try_for_each(|(signal, test)| self.receive(signal, test))
    }
}

impl Group {
    /// Takes over the other group, if they never run together.
    fn absorb(&mut self, other: &mut Group) -> bool {
        let (Some((var, states)), Some((other_var, other_states))) = (&mut self.trigger, &other.trigger)
        else {
            return false;
        };
        if var != other_var || states.meets(other_states) {
            return false;
        }
        states.add(other_states);
        self.has_loops |= other.has_loops;
        self.transitions.extend(std::mem::take(other).transitions);
        true
    }
}

/// The rows of a state machine or of a conditional table are separate regions. One variable for each
/// would multiply the size of every table that reads them, so those that fill the same places merge first,
/// and then any neighbours that still can. A merged group is left empty.
fn merge<'n, P>(groups: &mut [Group], post: impl Fn(TransitionId) -> P)
where
    P: IntoIterator<Item = &'n PlaceId>,
{
    let absorb = |into: usize, from: usize, groups: &mut [Group]| {
        groups.get_disjoint_mut([into, from]).is_ok_and(|[into, from]| into.absorb(from))
    };
    let (mut filler, mut moved_to): (FxHashMap<_, usize>, Vec<_>) =
        (FxHashMap::default(), (0..groups.len()).collect());
    for position in 0..groups.len() {
        let Some((var, _)) = groups[position].trigger else { continue };
        for &place in groups[position].transitions.clone().into_iter().flat_map(&post) {
            let owners = [position, *filler.entry((var, place)).or_insert(position)].map(|mut group| {
                while moved_to[group] != group {
                    group = moved_to[group];
                }
                group
            });
            let (first, second) = (owners[0].min(owners[1]), owners[0].max(owners[1]));
            if absorb(first, second, groups) {
                moved_to[second] = first;
            }
        }
    }
    let mut latest = FxHashMap::default();
    for position in 0..groups.len() {
        let Some((var, _)) = groups[position].trigger else { continue };
        let previous = latest.entry(var).or_insert(position);
        if !absorb(*previous, position, groups) {
            *previous = position;
        }
    }
}
