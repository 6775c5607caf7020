//! Assigns each node a rank, so that every edge but a self-loop joins two different ranks.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::Edge;

/// What the first node does not lead to comes after what it does.
pub(crate) fn rank(node_count: usize, edges: &[Edge]) -> Vec<usize> {
    let graph = graph(node_count, edges.iter().map(|edge| (edge.from, edge.to)));
    in_order(&graph, trees(&graph).concat())
}

/// Only an edge that closes a cycle leads to a lower rank.
pub(crate) fn rank_by_flow(node_count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let graph = graph(node_count, edges);
    in_order(&graph, trees(&graph).into_iter().rev().flatten().collect())
}

fn graph(node_count: usize, edges: impl Iterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut graph = DiGraph::default();
    let nodes: Vec<NodeIndex> = (0..node_count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.map(|(from, to)| (nodes[from], nodes[to])));
    graph
}

/// What each node is the first to lead to. In reverse post-order, only the edges that close a cycle point backward.
fn trees(graph: &DiGraph<(), ()>) -> Vec<Vec<NodeIndex>> {
    let mut search = DfsPostOrder::empty(graph);
    let tree = |start| {
        search.move_to(start);
        let mut tree: Vec<NodeIndex> = std::iter::from_fn(|| search.next(graph)).collect();
        tree.reverse();
        tree
    };
    graph.node_indices().map(tree).collect()
}

fn in_order(graph: &DiGraph<(), ()>, order: Vec<NodeIndex>) -> Vec<usize> {
    let mut ranks: Vec<Option<usize>> = vec![None; graph.node_count()];
    for node in order {
        let below_neighbours = graph.neighbors_undirected(node).filter_map(|other| ranks[other.index()]).max();
        ranks[node.index()] = Some(below_neighbours.map_or(0, |rank| rank + 1));
    }
    ranks.into_iter().flatten().collect()
}
