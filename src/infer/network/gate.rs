//! Logic on tests. Tests on one variable combine for free; others need a small variable, a gate.

use super::{Entry, Hazard, Network, Test, Var, View};
use crate::error::Result;
use crate::infer::context::Context;
use crate::infer::trace::Step;
use crate::net::PlaceId;
use crate::number::Number;

impl Test {
    pub fn var(&self) -> Option<Var> {
        if let Test::On(var, _) = self { Some(*var) } else { None }
    }

    pub fn holds_at(&self, state: usize) -> bool {
        match self {
            Test::Constant(value) => *value,
            Test::On(_, states) => states.contains(state),
        }
    }
}

impl Network {
    /// Class 1 where the test holds, and 0 elsewhere.
    pub fn view(&self, test: &Test) -> View {
        self.view_of_both(test, &Test::Constant(false))
    }

    /// Bit 0 of the class tells `a` and bit 1 `b`, for tests that are not on different variables.
    fn view_of_both(&self, a: &Test, b: &Test) -> View {
        let class = |state| usize::from(a.holds_at(state)) + 2 * usize::from(b.holds_at(state));
        match a.var().or(b.var()) {
            Some(var) => View::new(var, (0..self.kernels[var].states).map(class).collect()),
            None => View::constant(class(0)),
        }
    }

    pub fn not(&self, test: &Test) -> Test {
        self.view(test).test(|class| class == 0)
    }

    pub fn any(&mut self, cx: &mut Context, tests: Vec<Test>) -> Result<Test> {
        if tests.contains(&Test::Constant(true)) {
            return Ok(Test::Constant(true));
        }
        self.chain(cx, tests, None)
    }

    pub fn all(&mut self, cx: &mut Context, tests: Vec<Test>) -> Result<Test> {
        let failures = tests.iter().map(|test| self.not(test)).collect();
        let fails = self.any(cx, failures)?;
        Ok(self.not(&fails))
    }

    /// Whether `place` gets a token from any of its sources. Two at once are a hazard.
    pub fn join(&mut self, cx: &mut Context, place: PlaceId, sources: Vec<Test>) -> Result<Test> {
        self.chain(cx, sources, Some(Hazard::Doubled(place)))
    }

    /// A chain of gates in the network's own order, which keeps it narrow.
    fn chain(&mut self, cx: &mut Context, mut tests: Vec<Test>, if_both: Option<Hazard>) -> Result<Test> {
        tests.sort_by_key(Test::var);
        if if_both.is_none() {
            tests.dedup();
        }
        let mut whole = Test::Constant(false);
        for same_variable in tests.chunk_by(|a, b| a.var() == b.var()) {
            let mut part = Test::Constant(false);
            for test in same_variable {
                part = self.either(cx, &part, test, &if_both)?;
            }
            whole = self.either(cx, &whole, &part, &if_both)?;
        }
        Ok(whole)
    }

    fn either(&mut self, cx: &mut Context, a: &Test, b: &Test, if_both: &Option<Hazard>) -> Result<Test> {
        let never = Test::Constant(false);
        if *a == never || *b == never {
            return Ok(if *a == never { b } else { a }.clone());
        }
        let views = match (a.var(), b.var()) {
            (Some(one), Some(other)) if one != other => vec![self.view(a), self.view_of_both(&never, b)],
            _ => vec![self.view_of_both(a, b)],
        };
        let gate = self.choose(cx, &views, |_, classes, entries| {
            let both: usize = classes.iter().sum();
            let hazard = if_both.clone().filter(|_| both == 3);
            entries.push(Entry { hazard, ..Entry::certain(usize::from(both > 0)) });
            Ok(())
        })?;
        Ok(gate.test(|state| state == 1))
    }

    /// Weighs the runs where the test fails, and those where it holds. Gives the variable that does so.
    pub fn observe(&mut self, cx: &mut Context, test: &Test, likelihoods: [Number; 2]) -> Result<Var> {
        self.variable(cx, &[self.view(test)], |cx, classes, entries| {
            let likelihood = &likelihoods[classes[0]];
            if !likelihood.is_zero() {
                entries.push(Entry {
                    mass: cx.traces.step(Step::Scale, likelihood.clone()),
                    ..Entry::certain(0)
                });
            }
            Ok(())
        })?;
        Ok(self.kernels.len() - 1)
    }

    /// Adds a variable that meets the hazard wherever the test holds.
    pub fn forbid(&mut self, cx: &mut Context, test: &Test, hazard: Hazard) -> Result<()> {
        let forbidden = self.variable(cx, &[self.view(test)], |_, classes, entries| {
            entries.push(Entry { hazard: (classes[0] == 1).then(|| hazard.clone()), ..Entry::certain(0) });
            Ok(())
        });
        forbidden.map(drop)
    }

    /// The same tests on variables with no more states than they tell apart, which are cheap to keep.
    pub fn narrow(&mut self, tests: &[Test]) -> Vec<Test> {
        let (mut narrowed, mut positions) = (tests.to_vec(), Vec::from_iter(0..tests.len()));
        positions.sort_by_key(|&position| tests[position].var());
        for together in positions.chunk_by(|&a, &b| tests[a].var() == tests[b].var()) {
            let (view, classes) = self.classify(together.iter().map(|&position| &tests[position]));
            if classes.len() < view.classes.len() {
                let small = View::new(self.project(&view, &mut view.grouped()), (0..classes.len()).collect());
                for (member, &position) in together.iter().enumerate() {
                    narrowed[position] = small.test(|class| classes[class].contains(member));
                }
            }
        }
        narrowed
    }
}
