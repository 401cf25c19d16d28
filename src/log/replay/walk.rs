//! Running a plan on numbers: the forward and backward algorithm of hidden Markov models, on a tree.
//!
//! On the way down, a state's *mass* is how often runs with this prefix visit it. On the way up, its *worth* is
//! the sum, over the cases below, of the chance that it completes the case, over that case's probability. So a
//! move is made `mass(from) × chance × worth(to)` times in all. Only the prefixes of one trace are in memory at
//! a time, and each divides its masses by what entered it, so that long traces do not underflow.

use rustc_hash::FxHashMap;

use super::moves::{Shows, State};
use super::plan::{Replay, Stage, Step, Visit};
use super::real::{Real, logarithm, sum};
use crate::budget::Budget;
use crate::error::Result;
use crate::log::Log;
use crate::markov::Factors;
use crate::number::{Meter, Wide};

/// Sums over the fitting cases. The gradient by the logarithms of the weights is `fired − due`.
pub struct Tally {
    pub log_likelihood: f64,
    /// For each transition, its expected firings given the cases.
    pub fired: Vec<f64>,
    /// For each transition, the firings that its weight would give it in the markings of those cases.
    pub due: Vec<f64>,
}

/// The probability that a variant was asked for; or, if the net cannot follow it, the length of its longest
/// prefix that can happen.
pub type Replayed = Result<Wide, usize>;

/// What is read off at the end of a variant.
#[derive(Clone, Copy)]
enum Reading<'a> {
    /// The probability that a run has this trace.
    Ending,
    /// The mean of these values of the states, given that a run begins so.
    Mean(&'a [f64]),
}

impl Replay {
    /// For each variant, the probability of its trace.
    pub fn probabilities(&self, weights: &[Wide], budget: &Budget) -> Result<Vec<Replayed>> {
        self.read_off(weights, Reading::Ending, budget)
    }

    /// For each variant, the mean of `values` over the states that it leads to. A move weighs its factor.
    pub fn means(&self, values: &[f64], budget: &Budget) -> Result<Vec<Replayed>> {
        self.read_off(&vec![Wide::from(1.0); self.graph.transitions()], Reading::Mean(values), budget)
    }

    fn read_off(&self, weights: &[Wide], reading: Reading, budget: &Budget) -> Result<Vec<Replayed>> {
        match Walk::<f64>::new(self, weights, budget)?.read_off(reading, budget)? {
            Some(outcomes) => Ok(outcomes),
            None => Ok(Walk::<Wide>::new(self, weights, budget)?.read_off(reading, budget)?.expect(SOUND)),
        }
    }

    pub fn tally(&self, weights: &[Wide], log: &Log, budget: &Budget) -> Result<Tally> {
        match Walk::<f64>::new(self, weights, budget)?.tally(log, budget)? {
            Some(tally) => Ok(tally),
            None => Ok(Walk::<Wide>::new(self, weights, budget)?.tally(log, budget)?.expect(SOUND)),
        }
    }
}

const SOUND: &str = "a wide number does not underflow";

/// A prefix of the current trace.
struct Frame<'a, R> {
    stage: &'a Stage,
    link: &'a [Step],
    /// Where its masses and worths begin.
    offset: usize,
    /// What its masses were multiplied by.
    boost: R,
    /// What turns its masses into true ones.
    scale: Wide,
}

struct Walk<'a, R> {
    plan: &'a Replay,
    /// For each move.
    chances: Vec<R>,
    cycles: Vec<Factors<R>>,
    frames: Vec<Frame<'a, R>>,
    mass: Vec<R>,
    worth: Vec<R>,
    /// Whether no number so far was too small or too large for `R`.
    is_sound: bool,
}

impl<'a, R: Real> Walk<'a, R> {
    fn new(plan: &'a Replay, weights: &[Wide], budget: &Budget) -> Result<Self> {
        let (graph, mut meter) = (&plan.graph, Meter::new(budget));
        let weighed =
            graph.moves.iter().map(|step| R::narrowed(weights[step.transition.index()] * step.factor));
        let mut chances: Vec<_> = weighed.collect();
        for state in (0..graph.states() as u32).map(State) {
            let rivals = &mut chances[graph.leaving(state)];
            let total = sum(rivals.iter().copied());
            rivals.iter_mut().for_each(|chance| *chance = *chance / total);
        }
        let is_sound = chances.iter().all(|chance| chance.is_sound());
        let factorise = |states: &Vec<State>| {
            let seats: FxHashMap<_, _> = states.iter().copied().zip(0..).collect();
            let entry = |at: usize| {
                let seat = seats.get(&graph.moves[at].target).filter(|_| graph.shows[at] == Shows::Nothing);
                (seat.copied().unwrap_or(states.len()), chances[at])
            };
            Factors::new(
                states.iter().map(|&state| graph.leaving(state).map(entry).collect()).collect(),
                &mut meter,
            )
        };
        let cycles = plan.cycles.iter().take_while(|_| is_sound).map(factorise).collect::<Result<_>>()?;
        Ok(Walk { plan, chances, cycles, frames: Vec::new(), mass: Vec::new(), worth: Vec::new(), is_sound })
    }

    fn top(&self) -> &Frame<'a, R> {
        &self.frames[self.frames.len() - 1]
    }

    /// Extends the current prefix. The new masses are where its last activity leads, and sum to 1.
    fn enter(&mut self, visit: &Visit) {
        let (plan, shorter) = (self.plan, self.frames.last());
        let stage = &plan.stages[visit.stage.index()];
        let link = visit.link.map_or(&[][..], |link| &plan.links[link]);
        let offset = shorter.map_or(0, |frame| frame.offset + frame.stage.states.len());
        self.mass.truncate(offset);
        self.mass.resize(offset + stage.states.len(), R::default());
        let (before, mass) = self.mass.split_at_mut(offset);
        match shorter {
            None => plan.start.iter().for_each(|&(to, chance)| mass[to] = mass[to] + R::narrowed(chance)),
            Some(frame) => {
                let before = &before[frame.offset..];
                for &Step { from, to, by } in link {
                    mass[to as usize] = mass[to as usize] + before[from as usize] * self.chances[by as usize];
                }
            }
        }
        let entered = sum(mass.iter().copied());
        self.is_sound &= entered.is_sound();
        let boost = R::from(1.0) / entered;
        mass.iter_mut().for_each(|mass| *mass = *mass * boost);
        let scale = shorter.map_or(Wide::from(1.0), |frame| frame.scale) * entered.widened();
        self.frames.push(Frame { stage, link, offset, boost, scale });
    }

    /// Lets the masses of the current prefix flow along its silent steps.
    fn settle(&mut self) {
        let &Frame { stage, offset, .. } = self.top();
        let (mass, mut done) = (&mut self.mass[offset..], 0);
        let flow = |mass: &mut [R], steps: &[Step]| {
            for &Step { from, to, by } in steps {
                mass[to as usize] = mass[to as usize] + mass[from as usize] * self.chances[by as usize];
            }
        };
        for knot in &stage.cycles {
            flow(mass, &stage.steps[done..knot.first_step]);
            self.cycles[knot.cycle]
                .forward(&mut mass[knot.first_state..][..self.plan.cycles[knot.cycle].len()]);
            done = knot.first_step;
        }
        flow(mass, &stage.steps[done..]);
        self.is_sound &= mass.iter().all(|mass| mass.is_sound());
    }

    fn ending(&self) -> R {
        sum(self.top().stage.ends.iter().map(|&end| self.mass[self.top().offset + end as usize]))
    }

    /// Hands the worths of the current prefix to the one before it. `uses` gains `mass × worth` for each move.
    fn leave(&mut self, uses: &mut [R]) {
        let Some(Frame { stage, link, offset, boost, .. }) = self.frames.pop() else { return };
        let ((before, worth), mass) = (self.worth.split_at_mut(offset), &self.mass[offset..]);
        let mut flow = |worth: &mut [R], steps: &[Step]| {
            for &Step { from, to, by } in steps.iter().rev() {
                let (from, ahead, by) = (from as usize, worth[to as usize], by as usize);
                worth[from] = worth[from] + self.chances[by] * ahead;
                uses[by] = uses[by] + mass[from] * ahead;
            }
        };
        let mut left = stage.steps.len();
        for knot in stage.cycles.iter().rev() {
            flow(worth, &stage.steps[knot.first_step..left]);
            self.cycles[knot.cycle]
                .backward(&mut worth[knot.first_state..][..self.plan.cycles[knot.cycle].len()]);
            left = knot.first_step;
        }
        flow(worth, &stage.steps[..left]);
        for &Step { from, to, by } in &stage.circling {
            uses[by as usize] = uses[by as usize] + mass[from as usize] * worth[to as usize];
        }
        let shorter = self.frames.last().map_or(0, |frame| frame.offset);
        for &Step { from, to, by } in link {
            let (from, ahead, by) = (shorter + from as usize, worth[to as usize] * boost, by as usize);
            before[from] = before[from] + self.chances[by] * ahead;
            uses[by] = uses[by] + self.mass[from] * ahead;
        }
        self.worth.truncate(offset);
    }

    /// `None` if `R` is too narrow.
    fn read_off(mut self, reading: Reading, budget: &Budget) -> Result<Option<Vec<Replayed>>> {
        let Replay { visits, followed, .. } = self.plan;
        let mut outcomes: Vec<_> = followed.iter().copied().map(Err).collect();
        for (done, visit) in visits.iter().enumerate() {
            budget.report("weighing the cases", Some(done as f64 / visits.len() as f64))?;
            if !self.is_sound {
                break;
            }
            self.frames.truncate(visit.length as usize);
            self.enter(visit);
            if let (Some(variant), Reading::Mean(values)) = (visit.variant, reading) {
                let entered = self.top().stage.states.iter().zip(&self.mass[self.top().offset..]);
                let mean = sum(entered.map(|(state, &mass)| mass * R::from(values[state.index()])));
                outcomes[variant] = Ok(mean.widened());
            }
            self.settle();
            if let (Some(variant), Reading::Ending) = (visit.variant, reading) {
                outcomes[variant] = Ok(self.top().scale * self.ending().widened());
            }
        }
        Ok(self.is_sound.then_some(outcomes))
    }

    /// `None` if `R` is too narrow.
    fn tally(mut self, log: &Log, budget: &Budget) -> Result<Option<Tally>> {
        let graph = &self.plan.graph;
        let (mut uses, mut log_likelihood) = (vec![R::default(); graph.moves.len()], 0.0);
        for visit in &self.plan.visits {
            budget.poll()?;
            if !self.is_sound {
                break;
            }
            (visit.length as usize..self.frames.len()).for_each(|_| self.leave(&mut uses));
            self.enter(visit);
            self.settle();
            self.worth.resize(self.mass.len(), R::default());
            if let Some(variant) = visit.variant {
                let (count, ending) = (log.variants()[variant].count as f64, self.ending());
                let &Frame { stage, offset, scale, .. } = self.top();
                log_likelihood += count * logarithm(scale * ending.widened());
                stage
                    .ends
                    .iter()
                    .for_each(|&end| self.worth[offset + end as usize] = R::from(count) / ending);
            }
        }
        if !self.is_sound {
            return Ok(None);
        }
        (0..self.frames.len()).for_each(|_| self.leave(&mut uses));
        let (mut fired, mut due) = (vec![0.0; graph.transitions()], vec![0.0; graph.transitions()]);
        for state in (0..graph.states() as u32).map(State) {
            let visits = sum(graph.leaving(state).map(|at| uses[at] * self.chances[at]));
            for at in graph.leaving(state) {
                let transition = graph.moves[at].transition.index();
                fired[transition] += (uses[at] * self.chances[at]).widened().to_f64();
                due[transition] += (visits * self.chances[at]).widened().to_f64();
            }
        }
        Ok(Some(Tally { log_likelihood, fired, due }))
    }
}
