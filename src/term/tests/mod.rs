//! The laws and the worked examples of the paper.
