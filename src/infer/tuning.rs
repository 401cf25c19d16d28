//! When the engine takes each of its shortcuts. No setting changes an answer; tests try the extremes.

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Merge regions that exclude each other, share flags, skip forced variables, and spot single choices.
    pub shortcuts: bool,
    /// A region reads all its inputs at once if that takes at most so many rows for each transition.
    pub rows_per_move: usize,
    /// A choice with more visible outcomes, or cases for each total weight, is made one transition at a time.
    pub outcomes_at_once: f64,
    /// A variable with more states than this for each class that matters is read through a smaller one.
    pub states_per_class: usize,
    /// An elimination order is not improved if it costs less than this for each entry of the factors.
    pub easy_order: f64,
    /// Marginals that cost less than this take one pass, with no search for cheaper ones.
    pub easy_pass: f64,
}

impl Tuning {
    pub const USUAL: Tuning = Tuning {
        shortcuts: true,
        // A table of a Bayesian network has a transition for each entry, so it stays one variable.
        rows_per_move: 8,
        // Listing so many takes about as long as setting up a chain of variables.
        outcomes_at_once: 256.0,
        // The smaller variable costs a table of its own, so it must save more than a factor of two.
        states_per_class: 4,
        // Scoring a variable for a better order costs more than this.
        easy_order: 30.0,
        // A fifth of a second, which planning the other passes could take too.
        easy_pass: 3e8,
    };

    pub fn current() -> Tuning {
        #[cfg(test)]
        return IN_TESTS.get();
        #[cfg(not(test))]
        Tuning::USUAL
    }
}

#[cfg(test)]
thread_local! {
    pub static IN_TESTS: std::cell::Cell<Tuning> = const { std::cell::Cell::new(Tuning::USUAL) };
}
