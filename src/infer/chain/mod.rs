//! Answers a query under `weights rates`, from the Markov chain of the markings that it depends on.
//!
//! | Step | Where | What happens |
//! |---|---|---|
//! | 1 | `parts` | Keeps the causes of what is asked, and splits them into parts that share nothing. |
//! | 2 | `watch` | Turns a part's events into an automaton, which knows when their truth is settled. |
//! | 3 | `play` | Pairs it with the token game. `explore` builds its chain, and `witness` explains a failure. |
//! | 4 | `solve` | Gives each closed class of the chain its verdict, and asks `markov` for the numbers. |
//! | 5 | `ask` | Combines the parts, and reads the answer off. |

mod ask;
mod explore;
mod parts;
mod play;
mod solve;
mod starts;
mod survey;
#[cfg(test)]
pub mod tests;
mod timeless;
mod watch;
mod witness;

use std::ops::Deref;

pub use ask::Prospects;
pub use parts::{Readers, Scope};
pub use survey::Survey;

use super::Query;

/// A query that a chain answers. `route` says when one may.
#[derive(Clone, Copy)]
pub struct ByChain<'a>(pub Query<'a>);

impl<'a> Deref for ByChain<'a> {
    type Target = Query<'a>;

    fn deref(&self) -> &Query<'a> {
        &self.0
    }
}
