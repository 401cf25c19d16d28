//! Finite Markov chains and their solvers. Knows nothing of nets.
