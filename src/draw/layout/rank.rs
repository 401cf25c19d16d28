//! Gives each node its layer, keeping edges short and clusters shallow.

use super::simplex::Problem;
use super::{Graph, Pin};

const PULL_WITHIN_CLUSTER: i64 = 8;

pub(super) fn ranks(graph: &Graph) -> Vec<usize> {
    let n = graph.nodes.len();
    let finished = finishing_times(graph);
    let mut problem = Problem::new(n);
    for &(from, to) in &graph.edges {
        let (upper, lower) = if finished[from] > finished[to] { (from, to) } else { (to, from) };
        let cluster = graph.nodes[from].cluster;
        let within = cluster.is_some() && cluster == graph.nodes[to].cluster;
        problem.gap(upper, lower, 1, if within { PULL_WITHIN_CLUSTER } else { 1 });
    }
    let mut ranks: Vec<usize> = problem.solve().into_iter().map(|rank| rank as usize).collect();
    let last = ranks.iter().copied().max().unwrap_or(0);
    for (rank, node) in ranks.iter_mut().zip(&graph.nodes) {
        match node.pin {
            Some(Pin::Top) => *rank = 0,
            Some(Pin::Bottom) => *rank = last,
            None => {}
        }
    }
    ranks
}

/// In a depth-first search, an edge leads to a node that finishes later only if it closes a cycle.
/// The starts finish last of all, so that every edge back to one is turned around.
fn finishing_times(graph: &Graph) -> Vec<usize> {
    let n = graph.nodes.len();
    let (mut next, mut entered) = (vec![Vec::new(); n], vec![false; n]);
    for &(from, to) in graph.edges.iter().rev().filter(|&&(_, to)| !graph.nodes[to].start) {
        next[from].push(to);
        entered[to] = true;
    }
    let mut roots: Vec<usize> = (0..n).collect();
    roots.sort_by_key(|&v| (!graph.nodes[v].start, entered[v]));

    let (mut seen, mut finished, mut clock) = (vec![false; n], vec![0; n], 0);
    for root in roots {
        let mut path = if std::mem::replace(&mut seen[root], true) { vec![] } else { vec![root] };
        while let Some(&v) = path.last() {
            match next[v].pop() {
                Some(to) if seen[to] => {}
                Some(to) => {
                    seen[to] = true;
                    path.push(to);
                }
                None => {
                    clock += 1;
                    finished[v] = if graph.nodes[v].start { n + clock } else { clock };
                    path.pop();
                }
            }
        }
    }
    finished
}
