//! `sample`: plays the token game, so that without evidence a run that ends needs no chain.
//!
//! Three [escorts](Escort) may keep step with it:
//!
//! | Escort | Its chains are those of | What it does |
//! |---|---|---|
//! | guide | the evidence without deadlines | steers each race, so that nothing is rejected |
//! | judge | the evidence with deadlines | rejects a run, or accepts it in proportion to its likelihood |
//! | horizon | the whole net, once a run gets long | tells when the run can no longer end |

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::escort::Escort;
use super::wide;
use crate::error::{Error, Result};
use crate::infer::chain::parts::Task;
use crate::infer::chain::starts::{Setting, Starts};
use crate::infer::chain::watch::Reach;
use crate::infer::chain::{ByChain, timeless};
use crate::infer::dice::Dice;
use crate::infer::{Evidence, Query, Run};
use crate::limits;
use crate::net::{Event, Full, Game, PlaceId, Provenance, Rule, TransitionId};
use crate::number::{Number, Wide};

/// After so many firings, a run is suspected of being endless, and small chains may tell.
const SUSPECT_RUN: usize = 100;
/// The share of the limits that those chains may take.
const SUSPECT_SCALE: f64 = 0.005;
/// After so many firings, and ten for each transition, any chain is worth its time.
const LONG_RUN: usize = 10_000;
/// The firings that are shown of an endless run, once it can no longer end: about two lines.
const LAST_FIRINGS: usize = 20;

struct Sampler<'a> {
    query: ByChain<'a>,
    /// For each prior: its outcomes, and whether the guide draws it.
    priors: Vec<(Starts, bool)>,
    guide: Escort<'a>,
    judge: Escort<'a>,
    /// The greatest likelihood that the judge can find.
    ceiling: Wide,
    horizon: Option<Escort<'a>>,
    /// The longest run that may be drawn without a horizon.
    patience: usize,
    /// Those of rejected runs too.
    firings: usize,
}

struct Draw {
    inputs: FxHashSet<PlaceId>,
    fired: Vec<TransitionId>,
    times: Vec<f64>,
    /// The probability of these inputs and firings, times the likelihood that the guide finds.
    mass: Number,
    endless: bool,
}

/// Why all the runs must be drawn anew.
enum Setback {
    Full(Full),
    LongRun,
}

impl<'a> ByChain<'a> {
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<Run>> {
        if self.is_symbolic() {
            return Err(Error::NeedsNumbers { query: "sample" });
        }
        self.budget.admit(&limits::ROWS, count as f64, || "`sample`".into())?;
        let (net, mut setting) = (self.model.net(), Setting::new(*self, &[], false));
        let total = self.evidence_mass(&mut setting)?;
        let small = &self.budget.trial(SUSPECT_SCALE);
        let mut sampler = Sampler::new(&mut setting, count, &total)?;
        let (mut game, mut draws) = (Game::of(net, &net.transitions().collect::<Vec<_>>(), [])?, Vec::new());
        while let Err(setback) = sampler.draw_all(&game, count, Dice::new(seed), &mut draws)? {
            match setback {
                Setback::Full(full) => game = game.widened(full)?,
                Setback::LongRun if sampler.patience == SUSPECT_RUN => {
                    sampler.patience = LONG_RUN + 10 * game.transitions().len();
                    sampler.horizon = ByChain(Query { budget: small, ..self.0 }).horizon().ok();
                }
                Setback::LongRun => sampler.horizon = Some(self.horizon()?),
            }
        }
        let has_times = net.rule() == Rule::Rates && net.provenance == Provenance::Stated;
        let mut timed_masses = FxHashMap::default();
        let run = |draw: Draw| {
            let mut inputs: Vec<_> = draw.inputs.iter().map(|&input| net[input].name.clone()).collect();
            inputs.sort();
            let course = setting.has_deadline.then(|| (inputs.clone(), draw.fired.clone()));
            let mass = match course.map(|course| timed_masses.entry(course)) {
                None => &draw.mass,
                Some(Entry::Occupied(known)) => known.into_mut(),
                Some(Entry::Vacant(new)) => new.insert(self.timed_mass(&mut setting, &draw)?),
            };
            Ok(Run {
                inputs,
                fired: draw.fired.iter().map(|&t| net[t].name.clone()).collect(),
                probability: self.ratio(mass, &total)?,
                endless: draw.endless,
                times: if has_times { draw.times } else { Vec::new() },
            })
        };
        draws.into_iter().map(run).collect()
    }

    fn horizon(self) -> Result<Escort<'a>> {
        let (net, rough) = (self.model.net(), &mut Setting::new(self, &[], false).rough());
        let horizon = Escort::new(rough, self.all_tasks(&Evidence::default())?, Reach::Whole, false)?;
        // Where ranks differ, an endless immediate loop would keep the other parts from their turn.
        if net.transitions().any(|t| net[t].rank() != net[TransitionId(0)].rank()) {
            horizon.chains().try_for_each(timeless::check_classes)?;
        }
        Ok(horizon)
    }

    /// Whether a sequence of firings fits a deadline depends on their times, so this takes a chain of its own.
    fn timed_mass(&self, setting: &mut Setting, draw: &Draw) -> Result<Number> {
        let net = self.model.net();
        let mut task = Task { course: draw.fired.clone(), ..Task::whole(net, self.evidence.clone()) };
        for input in net.places().filter(|&place| net.is_input(place)) {
            let marked = Event::Holds(net[input].name.clone());
            task.evidence.holds.push(if draw.inputs.contains(&input) {
                marked
            } else {
                Event::Not(marked.into())
            });
        }
        setting.mass(&[task])
    }
}

impl<'a> Sampler<'a> {
    /// `total` is the mass of the evidence.
    fn new(setting: &mut Setting<'a>, count: usize, total: &Number) -> Result<Sampler<'a>> {
        let (query, rough) = (setting.query, &mut setting.rough());
        let (net, [untimed, timed]) = (query.model.net(), query.evidence.split_off_deadlines());
        let ceiling = timed.ceiling();
        if setting.has_deadline {
            let attempts = (wide(&rough.mass(&query.tasks_of(&untimed)?)?) * ceiling / wide(total)).to_f64();
            query.budget.admit(&limits::DRAWN_FIRINGS, attempts * count as f64, rejecting)?;
        }
        let guide = Escort::new(rough, query.tasks_of(&untimed)?, Reach::Verdict, true)?;
        let judge = Escort::new(rough, query.tasks_of(&timed)?, Reach::Verdict, false)?;
        let (mut priors, mut covered) = (Vec::new(), FxHashSet::default());
        for input in net.places().filter(|&place| net.is_input(place)) {
            let name = &net[input].name;
            if covered.insert(net.prior_of(name.as_str()).map_or(name, |prior| &prior.support()[0])) {
                priors.push((setting.starts([input].into_iter())?, guide.covers(input)));
            }
        }
        Ok(Sampler { query, priors, guide, judge, ceiling, horizon: None, patience: SUSPECT_RUN, firings: 0 })
    }

    fn escorts(&mut self) -> impl Iterator<Item = &mut Escort<'a>> {
        [&mut self.guide, &mut self.judge].into_iter().chain(&mut self.horizon)
    }

    /// Replaces `draws`.
    fn draw_all(
        &mut self,
        game: &Game,
        count: usize,
        mut dice: Dice,
        draws: &mut Vec<Draw>,
    ) -> Result<Result<(), Setback>> {
        let (budget, mut listed) = (self.query.0.budget, 0);
        (*draws, self.firings) = Default::default();
        while draws.len() < count {
            budget.report("drawing runs", Some(draws.len() as f64 / count as f64))?;
            let mut draw = self.begin(&mut dice);
            if let Err(setback) = self.play(game, &mut draw, &mut dice)? {
                return Ok(Err(setback));
            }
            if self.ceiling * dice.uniform().into() < wide(&self.judge.worth()) {
                listed += draw.fired.len();
                budget.grow(&limits::NAMES, listed, || "`sample`".into())?;
                draws.push(draw);
            }
        }
        Ok(Ok(()))
    }

    /// A run that has its inputs.
    fn begin(&mut self, dice: &mut Dice) -> Draw {
        let (mut inputs, mut mass) = (self.guide.draw_inputs(dice), Number::one());
        for (outcomes, is_steered) in &self.priors {
            if !is_steered {
                inputs.extend(&outcomes[dice.among(outcomes.iter().map(|(_, chance)| chance))].0);
            }
            // The drawn outcome is the largest whose places all have their token.
            let fitting = outcomes.iter().filter(|(set, _)| set.iter().all(|input| inputs.contains(input)));
            fitting.max_by_key(|(set, _)| set.len()).into_iter().for_each(|(_, chance)| mass *= chance);
        }
        self.escorts().for_each(|escort| escort.start(&inputs));
        Draw { inputs, mass, fired: Vec::new(), times: Vec::new(), endless: false }
    }

    /// Goes on until the run ends, is known never to end, or is rejected.
    fn play(&mut self, game: &Game, draw: &mut Draw, dice: &mut Dice) -> Result<Result<(), Setback>> {
        let (query, mut marking, mut firings) = (self.query, game.start(), Vec::new());
        draw.inputs.iter().for_each(|&input| game.mark(&mut marking, input));
        let (mut time, mut left) = (0.0, LAST_FIRINGS);
        while !self.judge.is_hopeless() {
            self.firings += 1;
            query.budget.grow(&limits::DRAWN_FIRINGS, self.firings, rejecting)?;
            let rank = game.race(&marking, &mut firings)?;
            if firings.is_empty() {
                self.judge.wait_until(f64::INFINITY);
                break;
            }
            if self.horizon.is_none() && draw.fired.len() > self.patience {
                return Ok(Err(Setback::LongRun));
            }
            if self.horizon.is_some() && self.escorts().all(|escort| escort.is_closed()) {
                draw.endless = true;
                let Some(fewer) = left.checked_sub(1) else { break };
                left = fewer;
            }
            let weights = firings.iter().map(|firing| game.weight(firing));
            let weights: Vec<_> =
                weights.map(|it| if query.is_float() { it.to_float() } else { it }).collect();
            let total: Number = weights.iter().sum();
            if rank == 0 {
                time -= (1.0 - dice.uniform()).ln() / total.to_f64().unwrap_or(1.0);
                self.judge.wait_until(time);
            }
            let winner = self.guide.steer(firings[dice.among(&weights)].transition, dice);
            let position =
                firings.iter().position(|firing| firing.transition == winner).expect("it races too");
            if let Err(full) = game.fire(&mut marking, &firings[position]) {
                return Ok(Err(Setback::Full(full)));
            }
            self.escorts().for_each(|escort| escort.follow(winner));
            draw.mass *= &(&weights[position] / &total);
            draw.fired.push(winner);
            draw.times.push(time);
        }
        draw.mass *= &self.guide.worth();
        Ok(Ok(()))
    }
}

fn rejecting() -> String {
    "drawing runs that fit the evidence".into()
}
