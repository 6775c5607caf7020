//! Assigns each node a rank, so that every edge but a self-loop joins two different ranks.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::Edge;

pub(crate) fn rank(node_count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(node_count, edges.len());
    let nodes: Vec<NodeIndex> = (0..node_count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.iter().map(|edge| (nodes[edge.from], nodes[edge.to])));

    // In reverse post-order, only the edges that close a cycle point backward.
    let mut search = DfsPostOrder::empty(&graph);
    let mut order = Vec::with_capacity(node_count);
    for &start in &nodes {
        let first = order.len();
        search.move_to(start);
        order.extend(std::iter::from_fn(|| search.next(&graph)));
        order[first..].reverse();
    }

    let mut ranks: Vec<Option<usize>> = vec![None; node_count];
    for node in order {
        let below_neighbours = graph.neighbors_undirected(node).filter_map(|other| ranks[other.index()]).max();
        ranks[node.index()] = Some(below_neighbours.map_or(0, |rank| rank + 1));
    }
    ranks.into_iter().flatten().collect()
}
