//! Random nets of every class, and random questions about them.

use std::sync::Arc;

use super::oracle::{self, Worlds};
use crate::budget::Budget;
use crate::infer::{Evidence, Soft};
use crate::model::Model;
use crate::name::Name;
use crate::net::{Distribution, Event, Net, PlaceId, Rule};
use crate::number::Number;
pub use crate::tests::Random;

/// Set `PNBN_SEEDS` to a multiple for a longer search.
pub fn seeds(count: u64) -> impl Iterator<Item = Random> {
    let times = std::env::var("PNBN_SEEDS").map_or(1, |times| times.parse().unwrap());
    (0..count * times).map(Random::new)
}

/// Calls `check` with safe nets and their worlds.
pub fn for_safe_nets(count: u64, with_loops: bool, mut check: impl FnMut(&Model, &Worlds, &mut Random)) {
    for mut random in seeds(count) {
        let model = loop {
            let model = random.any_net(with_loops);
            if oracle::unsafe_places(model.net()).is_empty() {
                break model;
            }
        };
        // Shown only if the check fails, when the last net is the counter-example.
        println!("\n\n{}", model.script(&Budget::default()).unwrap());
        check(&model, &oracle::worlds(model.net()), &mut random);
    }
}

fn places(net: &mut Net, count: usize) -> Vec<PlaceId> {
    (0..count).map(|_| net.add_place(&format!("p{}", net.places().len()).into()).unwrap()).collect()
}

impl Random {
    /// It may be unsafe.
    pub fn any_net(&mut self, with_loops: bool) -> Model {
        let mut net = match self.below(if with_loops { 4 } else { 6 }) {
            0 => self.scattered(with_loops),
            1 => self.machines(with_loops),
            2 => self.clusters(with_loops),
            3 if with_loops => self.clusters(true),
            3 => self.machines(false),
            4 => self.alarms(),
            _ => self.net_without_joins(""),
        };
        if !with_loops && net.on_cycle(&Vec::from_iter(net.transitions())).is_some() {
            return self.any_net(with_loops);
        }
        net.rule = Some(if with_loops || self.below(2) == 0 { Rule::Race } else { Rule::Product });
        let mut inputs: Vec<Name> = net.inputs().map(|place| net[place].name.clone()).collect();
        if inputs.len() > 1 && self.below(3) == 0 {
            let pair = inputs.split_off(inputs.len() - 2);
            let outcomes =
                [vec![], pair[..1].to_vec(), pair].into_iter().zip([1, 2, 3].map(|n| Number::ratio(n, 6)));
            net.set_prior(Distribution::new(outcomes.collect()).unwrap()).unwrap();
        }
        for input in inputs {
            net.set_prior(Distribution::single(input, Number::ratio(1 + self.below(5), 5)).unwrap()).unwrap();
        }
        let mut model = Model::from(net);
        let choices =
            if with_loops { Vec::new() } else { model.choices(&Budget::default()).unwrap_or_default() };
        for choice in choices.into_iter().filter(|choice| choice.transactions.len() > 1) {
            let count = choice.transactions.len();
            let chances = (1..).map(|k| Number::ratio(2 * k, count * (count + 1)));
            let choose = Distribution::new(
                choice.transactions.into_iter().map(|(names, _)| names).zip(chances).collect(),
            );
            choose
                .into_iter()
                .filter(|_| self.below(3) == 0)
                .for_each(|choose| model.net_mut().set_choose(choose));
        }
        model
    }

    fn add(&mut self, net: &mut Net, pre: &[PlaceId], post: &[PlaceId]) {
        let weight = (self.below(20) as i64 + 4) / 5;
        net.add_transition(format!("t{}", net.transitions().len()).into(), pre, post, weight.into()).unwrap();
    }

    fn some(&mut self, from: &[PlaceId], most: usize) -> Vec<PlaceId> {
        let picks =
            (0..if from.is_empty() { 0 } else { 1 + self.below(most) }).map(|_| from[self.below(from.len())]);
        picks.collect::<oracle::Marking>().into_iter().collect()
    }

    /// Arcs anywhere.
    fn scattered(&mut self, with_loops: bool) -> Net {
        let mut net = Net::default();
        let all = places(&mut net, 5 + self.below(4));
        self.some(&all[..3], 3).into_iter().for_each(|place| net.mark(place));
        for _ in 0..4 + self.below(4) {
            let cut = 1 + self.below(all.len() - 1);
            let (pre, post) =
                (self.some(&all[..cut], 2), self.some(&all[if with_loops { 0 } else { cut }..], 2));
            self.add(&mut net, &pre, &post);
        }
        net
    }

    /// State machines that synchronise, which are always safe.
    fn machines(&mut self, with_loops: bool) -> Net {
        let mut net = Net::default();
        let machines: Vec<_> = (0..2 + self.below(2)).map(|_| places(&mut net, 4)).collect();
        machines.iter().filter(|_| with_loops || self.below(3) > 0).for_each(|states| net.mark(states[0]));
        for _ in 0..if with_loops { 6 } else { 10 } {
            let (first, mut pre, mut post) = (self.below(machines.len()), Vec::new(), Vec::new());
            for states in machines.iter().cycle().skip(first).take(1 + self.below(2)) {
                let from = [0, 0, 1, 1, 2][self.below(5)];
                pre.push(states[from]);
                post.extend(self.some(&states[if with_loops { 0 } else { from + 1 }..], 1));
            }
            self.add(&mut net, &pre, &post);
        }
        net
    }

    /// Rivals for one token, each with other needs.
    fn alarms(&mut self) -> Net {
        let mut net = Net::default();
        let [guard, sources, faults, bells] = [1, 3, 3, 2].map(|count| places(&mut net, count));
        self.some(&[&guard[..], &sources].concat(), 4).into_iter().for_each(|place| net.mark(place));
        for (source, fault) in sources.chunks(1).zip(faults.chunks(1)) {
            self.add(&mut net, source, fault);
            self.add(&mut net, source, &[]);
        }
        for _ in 0..2 + self.below(3) {
            let (needs, rings) = (self.some(&faults, 2), self.some(&bells, 1));
            let pre = [&guard[..], &needs[self.below(4) / 3..]].concat();
            self.add(&mut net, &pre, &rings);
        }
        net
    }

    /// Free choice.
    fn clusters(&mut self, with_loops: bool) -> Net {
        let mut net = Net::default();
        let clusters: Vec<_> =
            (0..5).map(|k| places(&mut net, 1 + usize::from(k > 1 && self.below(3) == 0))).collect();
        net.mark(clusters[0][0]);
        for (position, pre) in clusters[..4].iter().enumerate() {
            let targets =
                clusters[if with_loops { position.saturating_sub(2) } else { position + 1 }..].concat();
            for _ in 0..1 + self.below(2) {
                let post = self.some(&targets, 2);
                self.add(&mut net, pre, &post);
            }
        }
        net
    }

    pub fn event(&mut self, net: &Net, depth: usize) -> Event {
        let nodes: Vec<_> = net.nodes().collect();
        if depth > 0 {
            let (a, b) = (self.event(net, depth - 1), self.event(net, depth - 1));
            let not = |event| Event::Not(Box::new(event));
            return match self.below(7) {
                0 => Event::And(vec![not(a), b]),
                1 => Event::And(vec![not(a), not(b)]),
                2 => Event::Or(vec![Event::Named("e".into(), Arc::new(a)), b]),
                3 => Event::Or(vec![a, b]),
                4 => not(Event::And(vec![a, b])),
                5 => not(a),
                _ => a,
            };
        }
        match self.below(12) {
            0 => Event::Ends,
            1..4 => Event::Final(net.name(nodes[self.below(net.places().len())]).clone()),
            _ => Event::Holds(net.name(nodes[self.below(nodes.len())]).clone()),
        }
    }

    pub fn evidence(&mut self, net: &Net) -> Evidence {
        let holds = (0..self.below(3)).map(|_| self.event(net, 1)).collect();
        let soft = |random: &mut Random| Soft {
            event: random.event(net, 1),
            if_so: Number::ratio(random.below(4), 3),
            if_not: Number::ratio(1, 5),
        };
        Evidence { holds, soft: (0..self.below(2)).map(|_| soft(self)).collect() }
    }
}
