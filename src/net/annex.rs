//! What a file says about a net that changes no answer. Nodes go by name, so it outlives changes to the net.

#[derive(Clone, Debug, Default)]
pub struct Annex {}
