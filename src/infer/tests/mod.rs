use std::cell::Cell;

use super::context::Tuning;

thread_local! {
    pub static TUNING: Cell<Tuning> = Cell::new(Tuning::default());
}
