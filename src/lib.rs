//! Exact Bayesian inference on Petri nets.
