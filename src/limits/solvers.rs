//! Limits on solving Markov chains.
