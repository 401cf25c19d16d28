//! How runs end, and what they earn on the way.
//!
//! Probability flows from the starts until it reaches a state whose verdict is certain. What is earned while
//! the verdict is open flows on in the same way, and so is split among the verdicts as the runs are.

use crate::error::Result;
use crate::markov::chain::StateId;
use crate::markov::deadline::{self, Care, Passage};
use crate::markov::factors::Side;
use crate::markov::floating::{self, has_six_digits, is_accurate};
use crate::markov::reward::{Earnings, Reward};
use crate::markov::solver::Solver;
use crate::markov::system::{Solution, System};
use crate::markov::weight::{TASK, Weight};
use crate::number::{Meter, Number};

/// The runs with one verdict.
#[derive(Clone, Debug)]
pub struct Share {
    /// Their probability.
    pub mass: Number,
    /// The mean of all that a run earns if it is one of them, and of 0 if it is not.
    pub gain: Number,
}

impl Solver<'_> {
    /// The share of each verdict, given the verdict of each ending. No reward is negative.
    pub fn shares(&self, verdicts: &[usize], reward: Option<Reward>) -> Result<Vec<Share>> {
        self.shares_with(verdicts, reward, &[Care::Usual, Care::Great], is_accurate)
    }

    /// The same, with six digits of each probability, however small it is.
    pub fn rare_shares(&self, verdicts: &[usize], reward: Option<Reward>) -> Result<Vec<Share>> {
        self.shares_with(verdicts, reward, &[Care::Usual, Care::Great, Care::Utmost], has_six_digits)
    }

    fn shares_with(
        &self,
        verdicts: &[usize],
        reward: Option<Reward>,
        cares: &[Care],
        will_do: fn(&Number) -> bool,
    ) -> Result<Vec<Share>> {
        let chain = self.chain;
        let earnings = Earnings::new(chain, reward, chain.states())?;
        let fates = self.fates(verdicts.iter().copied());
        let earns_ahead = self.leading_to(|members| reward.is_some() && earnings.any_in(members));
        let is_open = |class: usize| fates[class].is_none() || earns_ahead[class];
        let fate = |state| fates[self.class_of(state)];

        let waits = |members: &[_]| {
            !chain.phases.is_empty() && members.iter().any(|&it| chain.deadline(it).is_some())
        };
        let classes = self.select(|class, members| is_open(class) && !waits(members));
        let colour = |state| (fate(state), earnings.level(state));
        let system = System::new(chain, classes, |_| false);
        let system =
            system.lumped(colour, |state, edge| earnings.counts(state, edge), |_| false, self.budget)?;
        let count = verdicts.iter().max().map_or(0, |last| last + 1);
        let flow = Flow { solver: self, system, fates: &fates, count };

        for &care in cares {
            let earnings_in_time = reward.map(|_| &earnings);
            let passage =
                deadline::pass(self, &|state| is_open(self.class_of(state)), earnings_in_time, care)?;
            let mut shares = flow.shares(passage, &earnings)?;
            for (members, &verdict) in self.endings().zip(verdicts) {
                if earnings.any_in(members) {
                    shares[verdict].gain = Number::Infinite;
                }
            }
            if shares.iter().all(|share| will_do(&share.mass) && will_do(&share.gain)) {
                return Ok(shares);
            }
            if chain.phases.is_empty() {
                break;
            }
        }
        Err(floating::inaccurate(chain))
    }
}

struct Flow<'s> {
    solver: &'s Solver<'s>,
    system: System<'s>,
    fates: &'s [Option<usize>],
    /// Of the verdicts.
    count: usize,
}

/// Amounts that have been put into states.
struct Inflow {
    /// By verdict, for the states where that is certain.
    settled: Vec<Number>,
    /// By seat.
    known: Vec<(usize, Number)>,
}

impl Flow<'_> {
    fn shares(&self, passage: Passage, earnings: &Earnings) -> Result<Vec<Share>> {
        let mut meter = Meter::new(self.solver.budget);
        let inflow = || Inflow { settled: vec![Number::zero(); self.count], known: Vec::new() };
        let (mut masses, mut gains) = (inflow(), inflow());
        for (state, share) in passage.shares {
            if self.fate(state).is_some() {
                // Its verdict is certain, but it may go on earning.
                masses.known.extend(self.system.seat(state).map(|seat| (seat, share.mass.clone())));
            }
            self.put(&mut masses, state, share.mass);
            self.put(&mut gains, state, share.gain);
        }
        if let Some(times) = self.drain(&mut masses, &mut meter)? {
            for (seat, &state) in self.system.states().iter().enumerate() {
                for (rate, then) in earnings.of(state) {
                    let gain = times.get(seat).times(rate);
                    meter.computed(TASK, &gain)?;
                    self.put(&mut gains, then, gain);
                }
            }
        }
        self.drain(&mut gains, &mut meter)?;
        let share = |(mass, gain)| Share { mass: deadline::blurred(mass, passage.lost), gain };
        Ok(masses.settled.into_iter().zip(gains.settled).map(share).collect())
    }

    fn fate(&self, state: StateId) -> Option<usize> {
        self.fates[self.solver.class_of(state)]
    }

    fn put(&self, inflow: &mut Inflow, state: StateId, amount: Number) {
        match self.fate(state) {
            _ if amount.is_zero() => {}
            Some(verdict) => inflow.settled[verdict] += &amount,
            None => inflow.known.extend(self.system.seat(state).map(|seat| (seat, amount))),
        }
    }

    /// Lets all that is in the seats flow to its verdicts. Gives the time that it spends in each seat.
    fn drain(&self, inflow: &mut Inflow, meter: &mut Meter) -> Result<Option<Solution>> {
        if inflow.known.is_empty() {
            return Ok(None);
        }
        let chain = self.solver.chain;
        let times = self.system.solve(Side::Forward, &inflow.known, meter.budget)?;
        for (seat, &state) in
            self.system.states().iter().enumerate().filter(|&(_, &it)| self.fate(it).is_none())
        {
            for edge in chain.edges(state) {
                let Some(verdict) = self.fate(StateId(edge.target)) else { continue };
                let arriving = times.get(seat).times(&chain.weights[edge.kind.index()]);
                inflow.settled[verdict] = inflow.settled[verdict].plus(&arriving);
                meter.computed(TASK, &inflow.settled[verdict])?;
            }
        }
        Ok(Some(times))
    }
}
