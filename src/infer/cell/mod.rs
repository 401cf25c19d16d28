//! From one region to its variables, without listing its branches or its transactions.
//!
//! `automaton` reads the region's inputs one at a time. After each, `residual` removes what died and
//! forgets what the query cannot see, and `solve` runs each cell that has nothing left before it.

mod automaton;
mod piece;
mod race;
mod residual;
mod rivals;
mod solve;
mod sweep;
mod trellis;
mod unfold;

pub use automaton::Automaton;
pub use piece::{Cell, Outcome, Piece, Signal, Tally, Watch};
pub use rivals::Rivals;
pub use solve::{chosen_chances, shares};
