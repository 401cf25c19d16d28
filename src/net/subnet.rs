//! Interfaces, subnets and place removal.
//!
//! For a net `N: i → o`:
//!
//! - `N ⊖ s` has none of the nodes that depend on `s`, and no isolated place;
//! - `(N ⊖ s) ⊖ s' = N ⊖ (s ∪ s')`, which is why inputs may be read one at a time;
//! - `N @ m` is `N ⊖ (i \ m)` with all its initial places marked, so it has no inputs.

use super::{Net, Node, PlaceId, PlaceIds, Transition, TransitionId};
use crate::name::{Name, Names};

impl Net {
    pub fn inputs(&self) -> impl Iterator<Item = PlaceId> {
        self.places().filter(|&place| self.is_input(place))
    }

    /// The final places. A marked place that nothing touches is not part of the interface.
    pub fn outputs(&self) -> impl Iterator<Item = PlaceId> {
        let untouched = |place: PlaceId| self[place].is_marked() && self[place].producers.is_empty();
        self.places().filter(move |&place| self[place].consumers.is_empty() && !untouched(place))
    }

    pub fn place_names(&self, places: impl IntoIterator<Item = PlaceId>) -> Names {
        places.into_iter().map(|place| self[place].name.clone()).collect()
    }

    pub fn transition_names(&self, transitions: impl IntoIterator<Item = TransitionId>) -> Vec<Name> {
        let mut names: Vec<Name> = transitions.into_iter().map(|t| self[t].name.clone()).collect();
        names.sort();
        names
    }

    /// These transitions with their pre- and post-sets, and the tokens that they could consume.
    /// For an s-cell it is the paper's N_C. Only the nodes are copied, with what they carry.
    pub fn subnet(&self, transitions: impl IntoIterator<Item = TransitionId>) -> Net {
        let mut subnet = Net::default();
        for t in transitions {
            let pre: PlaceIds = self[t].pre.iter().map(|&place| subnet.copy_place(self, place)).collect();
            let post: PlaceIds = self[t].post.iter().map(|&p| subnet.known_place(&self[p].name)).collect();
            subnet.copy_transition(self, t, self[t].name.clone(), &pre, &post);
        }
        subnet
    }

    /// The part of the net that can fire, with all the inputs.
    pub fn live_part(&self) -> Net {
        let mut part = self.minus(|_| false);
        for place in self.inputs() {
            part.copy_place(self, place);
        }
        part
    }

    /// `N ⊖ s`, where `dead` tells the inputs in `s`. A transition of weight 0 is dead too.
    pub fn minus(&self, dead: impl Fn(PlaceId) -> bool) -> Net {
        let live = self.live(|place| self.is_input(place) && !dead(place));
        let mut rest = self.subnet(self.transitions().filter(|t| live[t.index()]));
        // A marked place that has lost its consumers but is still produced keeps its token.
        for place in rest.places() {
            rest.set_tokens(place, self.place(rest[place].name.as_str()).map_or(0, |old| self[old].tokens));
        }
        rest
    }

    /// `N @ m`
    pub fn at(&self, m: &Names) -> Net {
        self.minus(|place| !m.contains(&self[place].name)).fully_marked()
    }

    pub fn fully_marked(mut self) -> Net {
        for place in self.places() {
            self.set_tokens(place, self[place].tokens.max(self[place].producers.is_empty().into()));
        }
        self
    }

    /// The node of this net that has the name of `node` in `source`.
    pub fn namesake(&self, source: &Net, node: Node) -> Option<Node> {
        self.node(source.name(node).as_str())
    }

    pub(super) fn known_place(&mut self, name: &Name) -> PlaceId {
        self.add_place(name).expect("a copy keeps places and transitions apart")
    }

    fn copy_place(&mut self, source: &Net, place: PlaceId) -> PlaceId {
        let copy = self.known_place(&source[place].name);
        self.set_tokens(copy, self[copy].tokens.max(source[place].tokens));
        copy
    }

    pub(super) fn copy_transition(
        &mut self,
        source: &Net,
        t: TransitionId,
        name: Name,
        pre: &[PlaceId],
        post: &[PlaceId],
    ) -> TransitionId {
        let copy = Transition { name, pre: pre.into(), post: post.into(), ..source[t].clone() };
        self.attach(copy).expect("the copy of a valid transition under a new name is valid")
    }
}
