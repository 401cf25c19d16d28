//! Keeps apart the links that travel far in one direction between the same two layers.
//!
//! If they all bent at the same height they would merge into one line.

use super::layers::Layers;

const PITCH: f64 = 6.0;
/// The height that the lanes of one bundle may add to their gap.
const SPREAD: f64 = 42.0;
/// Links that travel together for less than this are steep enough to tell apart.
const COMPANY: f64 = 60.0;

/// How far a link runs straight before and after its bend.
#[derive(Clone, Copy, Default)]
pub(super) struct Lane {
    pub above: f64,
    pub below: f64,
}

/// `ends` has the upper and the lower x of each link.
pub(super) fn lanes(layers: &Layers, ends: &[(f64, f64)]) -> Vec<Lane> {
    let course = |link: usize| (layers.slots[layers.links[link].0].rank, ends[link].0 < ends[link].1);
    // Mirrored, so that every link travels to the right.
    let span = |link: usize| if course(link).1 { ends[link] } else { (-ends[link].0, -ends[link].1) };
    let mut far: Vec<usize> = (0..ends.len()).filter(|&link| span(link).1 - span(link).0 > COMPANY).collect();
    // The link that is ahead bends first, so that it stays clear of those behind.
    far.sort_by(|&a, &b| course(a).cmp(&course(b)).then(span(b).0.total_cmp(&span(a).0)));

    let mut lanes = vec![Lane::default(); ends.len()];
    let together = |&ahead: &usize, &behind: &usize| {
        course(ahead) == course(behind) && span(behind).1 - span(ahead).0 > COMPANY
    };
    for bundle in far.chunk_by(together) {
        let pitch = PITCH.min(SPREAD / bundle.len() as f64);
        for (at, &link) in bundle.iter().enumerate() {
            lanes[link] = Lane { above: at as f64 * pitch, below: (bundle.len() - 1 - at) as f64 * pitch };
        }
    }
    lanes
}
