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
    /// A loop is solved on fractions until that has taken so many times what lifting would.
    pub patience: f64,
}

impl Tuning {
    pub const USUAL: Tuning = Tuning {
        shortcuts: true,
        rows_per_move: 8,
        outcomes_at_once: 256.0,
        states_per_class: 4,
        easy_order: 30.0,
        easy_pass: 3e8,
        patience: 1.0,
    };

    pub fn current() -> Tuning {
        #[cfg(test)]
        return super::tests::TUNING.get();
        #[cfg(not(test))]
        Tuning::USUAL
    }
}
