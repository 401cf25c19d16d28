//! Limits on event logs and learning.
