//! Limits on exploring markings.
