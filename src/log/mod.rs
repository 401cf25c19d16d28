//! Event logs: reading and writing them, and fitting a net to them.
