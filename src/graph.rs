//! The strongly connected components of a graph.

/// Tarjan's algorithm, without recursion. Gives each vertex's class and the number of classes.
/// Edges lead only to classes with the same or a lower number.
pub fn strong_components(vertices: usize, mut edges: impl FnMut(usize, &mut Vec<u32>)) -> (Vec<u32>, usize) {
    const NONE: u32 = u32::MAX;
    let (mut class, mut low) = (vec![NONE; vertices], vec![NONE; vertices]);
    let (mut open, mut unexplored, mut path) = (Vec::new(), Vec::new(), Vec::new());
    let mut classes = 0;
    for root in 0..vertices {
        let mut arriving = (low[root] == NONE).then_some(root);
        loop {
            if let Some(vertex) = arriving.take() {
                low[vertex] = open.len() as u32;
                path.push((vertex, open.len(), unexplored.len()));
                open.push(vertex);
                edges(vertex, &mut unexplored);
            }
            let Some(&(vertex, height, first_edge)) = path.last() else { break };
            if let Some(&target) = unexplored[first_edge..].last() {
                let target = target as usize;
                if low[target] == NONE {
                    arriving = Some(target);
                    continue;
                }
                unexplored.pop();
                if class[target] == NONE {
                    low[vertex] = low[vertex].min(low[target]);
                }
                continue;
            }
            path.pop();
            if low[vertex] as usize == height {
                for member in open.drain(height..) {
                    class[member] = classes;
                }
                classes += 1;
            }
        }
    }
    (class, classes as usize)
}
