//! Nets for tests: written out, and random.

use crate::model::Model;
use crate::name::{Name, Names};
use crate::net::{Distribution, Net, PlaceId, Rule};
use crate::number::Number;
pub use crate::tests::{Random, for_random};

/// Names between spaces.
pub fn names<T: FromIterator<Name>>(text: &str) -> T {
    text.split_whitespace().map(Name::from).collect()
}

/// `transitions` reads like `t: a b -> c @ 2; u: a ->`.
pub fn net(marked: &str, transitions: &str) -> Model {
    let mut net = Net::default();
    for name in names::<Vec<_>>(marked) {
        let place = net.add_place(&name).unwrap();
        net.mark(place);
    }
    for transition in transitions.split(';') {
        let (arcs, weight) = transition.split_once('@').unwrap_or((transition, "1"));
        let (name, (pre, post)) =
            arcs.split_once(':').map(|(t, arcs)| (t, arcs.split_once("->").unwrap())).unwrap();
        let [pre, post] = [pre, post].map(|side| Vec::from_iter(side.split_whitespace()));
        net.declare_transition(name.trim(), &pre, &post, weight.trim().parse::<i64>().unwrap().into())
            .unwrap();
    }
    net.into()
}

/// The last entry gets what is left of 1.
pub fn choose(sets: &[&str], chances: &[Number]) -> Distribution {
    let rest = Number::one() - chances.iter().sum();
    Distribution::new(sets.iter().map(|set| names(set)).zip(chances.iter().cloned().chain([rest])).collect())
        .unwrap()
}

/// The paper's running example, with its pa, pc, pg, pf and pg'.
pub fn example_with([pa, pc, pg, pf, pg2]: [Number; 5]) -> Model {
    let mut model = net(
        "p2 p3",
        "a: p1 -> p4; b: p1 -> p5; c: p2 -> p6; d: p2 ->;
         e: p3 -> p7; f: p3 p4 p6 -> p8; g: p6 -> p9; h: p6 -> p10",
    );
    model.net_mut().set_choose(choose(&["a", "b"], &[pa]));
    model.net_mut().set_choose(choose(&["c", "d"], &[pc]));
    model.net_mut().set_choose(choose(&["g", "h"], &[pg]));
    model.net_mut().set_choose(choose(&["f", "e g", "e h"], &[pf, pg2]));
    model
}

pub fn example() -> Model {
    example_with([(1, 3), (3, 4), (1, 5), (1, 2), (1, 8)].map(|(n, d)| Number::ratio(n, d)))
}

impl Random {
    pub fn subset(&mut self, names: &Names) -> Names {
        names.iter().filter(|_| self.below(2) == 0).cloned().collect()
    }

    pub fn shuffled(&mut self, names: &Names) -> Vec<Name> {
        let mut order: Vec<Name> = names.iter().cloned().collect();
        for at in 1..order.len() {
            order.swap(at, self.below(at + 1));
        }
        order
    }

    /// Its names begin with `prefix`. Some weights are 0, and it may have self-conflicts.
    pub fn net_without_joins(&mut self, prefix: &str) -> Net {
        let mut net = Net::default();
        net.rule = Some(self.one_of(&[Rule::Product, Rule::Race]));
        let fresh =
            |net: &mut Net| net.add_place(&format!("{prefix}p{}", net.places().len()).into()).unwrap();
        for _ in 0..2 + self.below(3) {
            let place = fresh(&mut net);
            if self.below(3) > 0 {
                net.mark(place);
            }
        }
        for t in 0..3 + self.below(6) {
            let mut pre: Vec<_> = (0..self.one_of(&[1, 1, 2, 2, 3]))
                .map(|_| PlaceId(self.below(net.places().len()) as u32))
                .collect();
            pre.sort();
            pre.dedup();
            let post: Vec<_> = (0..self.one_of(&[0, 1, 1, 2])).map(|_| fresh(&mut net)).collect();
            let weight = (self.below(16) as i64 + 3) / 4;
            net.add_transition(format!("{prefix}t{t}").into(), &pre, &post, weight.into()).unwrap();
        }
        net
    }

    pub fn occurrence_net(&mut self, prefix: &str) -> Model {
        let mut nets = std::iter::repeat_with(|| self.net_without_joins(prefix));
        nets.find(|net| net.check_occurrence().is_ok()).unwrap().into()
    }
}

/// Checks a law on the same 150 random occurrence nets every time.
pub fn for_random_nets(law: impl Fn(&Model, &mut Random)) {
    for_random(150, |random| {
        let model = random.occurrence_net("");
        // Shown only if the law fails, when the last net is the counter-example.
        println!("{}\n", crate::script::write(&model, &Default::default()).unwrap());
        law(&model, random);
    });
}
