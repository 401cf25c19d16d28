//! The graph cut into layers, so that every link joins two neighbouring ones.

use super::Graph;

/// The first slots are the graph's nodes. The others are where an edge passes through a layer.
#[derive(Default)]
pub(super) struct Layers {
    pub slots: Vec<Slot>,
    /// The slots of each layer, from left to right.
    pub rows: Vec<Vec<usize>>,
    /// The upper and the lower slot of each link.
    pub links: Vec<(usize, usize)>,
    /// The links of each edge, from the top down.
    pub chains: Vec<std::ops::Range<usize>>,
    /// The first and last layer of each cluster.
    pub spans: Vec<(usize, usize)>,
}

pub(super) struct Slot {
    pub rank: usize,
    pub cluster: Option<usize>,
    pub above: Vec<usize>,
    pub below: Vec<usize>,
}

impl Layers {
    pub fn new(graph: &Graph, ranks: &[usize]) -> Self {
        let rows = vec![Vec::new(); ranks.iter().max().map_or(0, |last| last + 1)];
        let mut layers = Self { rows, spans: vec![(usize::MAX, 0); graph.titles.len()], ..Self::default() };
        for (node, &rank) in graph.nodes.iter().zip(ranks) {
            layers.add_slot(rank, node.cluster);
            if let Some(cluster) = node.cluster {
                let (first, last) = layers.spans[cluster];
                layers.spans[cluster] = (first.min(rank), last.max(rank));
            }
        }
        for &(from, to) in &graph.edges {
            let (mut upper, last) = if ranks[from] < ranks[to] { (from, to) } else { (to, from) };
            let clusters = [from, to].map(|end| graph.nodes[end].cluster);
            let first_link = layers.links.len();
            for rank in ranks[upper] + 1..=ranks[last] {
                // An edge runs inside the clusters of its ends for as long as it can.
                let reaches =
                    |&cluster: &usize| (layers.spans[cluster].0..=layers.spans[cluster].1).contains(&rank);
                let cluster = clusters.into_iter().flatten().find(reaches);
                let lower = if rank == ranks[last] { last } else { layers.add_slot(rank, cluster) };
                layers.links.push((upper, lower));
                layers.slots[upper].below.push(lower);
                layers.slots[lower].above.push(upper);
                upper = lower;
            }
            layers.chains.push(first_link..layers.links.len());
        }
        layers.fill_clusters();
        layers
    }

    /// A cluster keeps its room in a layer only if it has a slot there.
    fn fill_clusters(&mut self) {
        for (cluster, (first, last)) in self.spans.clone().into_iter().enumerate() {
            for rank in first..last {
                if !self.rows[rank].iter().any(|&slot| self.slots[slot].cluster == Some(cluster)) {
                    self.add_slot(rank, Some(cluster));
                }
            }
        }
    }

    fn add_slot(&mut self, rank: usize, cluster: Option<usize>) -> usize {
        self.rows[rank].push(self.slots.len());
        self.slots.push(Slot { rank, cluster, above: Vec::new(), below: Vec::new() });
        self.slots.len() - 1
    }

    /// Each slot's index in its row.
    pub fn positions(&self) -> Vec<usize> {
        let mut positions = vec![0; self.slots.len()];
        for row in &self.rows {
            for (at, &slot) in row.iter().enumerate() {
                positions[slot] = at;
            }
        }
        positions
    }

    /// Each slot's links from left to right: those that leave below it (side 0), then those above (side 1).
    pub fn fans(&self) -> Vec<(usize, usize, Vec<usize>)> {
        let (positions, mut fans) = (self.positions(), Vec::new());
        let ends = |link: usize| <[usize; 2]>::from(self.links[link]);
        for side in 0..2 {
            let mut links: Vec<usize> = (0..self.links.len()).collect();
            links.sort_by_key(|&link| (ends(link)[side], positions[ends(link)[1 - side]]));
            let same_slot = links.chunk_by(|&a, &b| ends(a)[side] == ends(b)[side]);
            fans.extend(same_slot.map(|fan| (ends(fan[0])[side], side, fan.to_vec())));
        }
        fans
    }

    /// A row's blocks: the members of one cluster together, and every other slot alone.
    pub fn blocks<'a>(&self, row: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
        row.chunk_by(|&a, &b| {
            self.slots[a].cluster.is_some() && self.slots[a].cluster == self.slots[b].cluster
        })
    }
}
