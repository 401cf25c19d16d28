//! Finite Markov chains and their solvers. Knows nothing of nets.
//!
//! A caller describes a [`Process`], explores it into a [`Chain`], and puts questions to a [`Solver`].
//! Each question comes down to one kind of linear equations, those of the time spent in states that are
//! left sooner or later.
//!
//! | Step | Where | What happens |
//! |---|---|---|
//! | 1 | `explore` | Numbers the states breadth first, on all cores. |
//! | 2 | `solver`, `ask` | Finds the classes, and keeps those in which the answer is still open. |
//! | 3 | `deadline` | Moves the probabilities on to the last deadline, if there is one. |
//! | 4 | `system`, `lump` | Sets up the equations, merging states that the question cannot tell apart. |
//! | 5 | `exact`, `floating`, `varying` | Solves them class by class, in the arithmetic of the weights. |
//!
//! | Word | Meaning |
//! |---|---|
//! | class | states that can all reach one another |
//! | ending | a class that is never left; a state without steps is one |
//! | verdict | the caller's number for an ending; endings may share one |
//! | kind | an action with a weight, which many edges share |
//! | seat | a state's position among the unknowns of some equations |
//! | hub | a state at which runs are cut into pieces that are alike and short |
//!
//! Every floating answer comes with a bound on its error that was computed, not assumed.

mod ask;
mod chain;
mod deadline;
mod distinct;
mod eliminate;
mod exact;
mod explore;
mod factors;
mod floating;
mod graph;
mod lump;
mod process;
mod reward;
mod solver;
mod store;
mod system;
#[cfg(test)]
mod tests;
mod varying;
mod weight;

pub use chain::{Action, Chain, StateId};
pub use explore::Stopped;
pub use factors::Factors;
pub use floating::are_too_rare;
pub use process::{Process, Steps};
pub use reward::Reward;
pub use solver::Solver;
pub use weight::Weight;
