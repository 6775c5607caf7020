//! StateGraph2's loop rule: every loop needs a delayed transition. None is delayed that the rule can do without.

use petgraph::algo::{greedy_feedback_arc_set, has_path_connecting};
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::EdgeRef;

use super::graph::Graph;

/// Up to this many transitions in a region, the search for a small set is quick although it is quadratic.
const MOST_SEARCHED: usize = 500;

/// Nodes are the steps of a region, and each edge holds its transition.
type Loops = StableDiGraph<(), usize>;

pub fn delay_loops(graph: &mut Graph, region: usize) {
    let region = &graph.regions[region];
    let mut loops = Loops::default();
    let nodes: Vec<NodeIndex> = region.steps.clone().map(|_| loops.add_node(())).collect();
    for &index in &region.transitions {
        let transition = &graph.transitions[index];
        loops.add_edge(nodes[transition.from - region.steps.start], nodes[transition.to - region.steps.start], index);
    }
    let mut delayed = back_edges(&loops);
    if delayed.len() > 1 && loops.edge_count() <= MOST_SEARCHED {
        delayed = std::cmp::min_by_key(delayed, greedy(loops), Vec::len);
    }
    delayed.into_iter().for_each(|transition| graph.transitions[transition].delayed = true);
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
