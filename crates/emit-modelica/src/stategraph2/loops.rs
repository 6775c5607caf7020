//! StateGraph2's loop rule: every loop needs a delayed transition. None is delayed that the rule can do without.

use petgraph::algo::{greedy_feedback_arc_set, has_path_connecting};
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::EdgeRef;

/// Up to this many transitions in a region, the search for a small set is quick although it is quadratic.
const MOST_SEARCHED: usize = 500;

/// Nodes are the steps of a branch, and each edge holds its number.
type Loops = StableDiGraph<(), usize>;

/// The positions in `edges` of those to delay. Node 0 reaches all others.
pub fn delayed_edges(node_count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut loops = Loops::default();
    let nodes: Vec<NodeIndex> = (0..node_count).map(|_| loops.add_node(())).collect();
    for (number, &(from, to)) in edges.iter().enumerate() {
        loops.add_edge(nodes[from], nodes[to], number);
    }
    let delayed = back_edges(&loops);
    if delayed.len() > 1 && edges.len() <= MOST_SEARCHED {
        return std::cmp::min_by_key(delayed, greedy(loops), Vec::len);
    }
    delayed
}

/// The edges that lead back in a depth-first search. Each closes a loop of edges that do not.
fn back_edges(loops: &Loops) -> Vec<usize> {
    let mut finished = vec![0; loops.node_count()];
    let mut search = petgraph::visit::DfsPostOrder::new(loops, NodeIndex::new(0));
    for (order, node) in std::iter::from_fn(|| search.next(loops)).enumerate() {
        finished[node.index()] = order;
    }
    let edges = loops.node_indices().flat_map(|node| loops.edges(node));
    edges
        .filter(|edge| finished[edge.target().index()] >= finished[edge.source().index()])
        .map(|edge| *edge.weight())
        .collect()
}

/// Often a smaller set, as where many branches return through one transition.
fn greedy(mut loops: Loops) -> Vec<usize> {
    let cut: Vec<_> =
        greedy_feedback_arc_set(&loops).map(|it| (it.id(), it.source(), it.target(), *it.weight())).collect();
    for &(edge, ..) in &cut {
        loops.remove_edge(edge);
    }
    let mut needed = Vec::new();
    for (_, from, to, transition) in cut {
        if has_path_connecting(&loops, to, from, None) {
            needed.push(transition);
        } else {
            loops.add_edge(from, to, transition);
        }
    }
    needed
}
