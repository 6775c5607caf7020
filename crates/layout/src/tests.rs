use super::*;

const SPACING: Spacing = Spacing { horizontal: 10.0, vertical: 10.0 };
const SQUARE: Size = Size { width: 20.0, height: 20.0 };

fn ring(count: usize) -> Layout {
    let edges: Vec<_> = (0..count).map(|from| Edge { from, to: (from + 1) % count, label: SQUARE }).collect();
    layered(&vec![SQUARE; count], &edges, SPACING)
}

#[test]
fn an_empty_graph_has_no_size() {
    assert_eq!(layered(&[], &[], SPACING), Layout { size: Size::default(), nodes: vec![], edges: vec![] });
}

#[test]
fn a_cycle_starts_at_its_first_node_and_closes_upward() {
    let layout = ring(3);
    assert_eq!(layout.nodes.iter().map(|node| node.top()).collect::<Vec<_>>(), [0.0, 60.0, 120.0]);
    assert_eq!(layout.edges.iter().map(|edge| edge.upward).collect::<Vec<_>>(), [false, false, true]);
}

#[test]
fn a_long_cycle_needs_no_stack() {
    assert_eq!(ring(50_000).size.height, 49_999.0 * 60.0 + 20.0);
}

#[test]
fn random_graphs_have_no_overlaps_and_the_same_layout_each_time() {
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = random.usize(1..if seed % 30 == 0 { 120 } else { 10 });
        let size =
            |random: &mut fastrand::Rng| Size { width: random.u8(4..90).into(), height: random.u8(4..40).into() };
        let nodes: Vec<_> = (0..count).map(|_| size(&mut random)).collect();
        let edges: Vec<_> = (0..random.usize(..2 * count))
            .map(|_| Edge { from: random.usize(..count), to: random.usize(..count), label: size(&mut random) })
            .collect();
        let layout = layered(&nodes, &edges, SPACING);
        assert_eq!(layout, layered(&nodes, &edges, SPACING), "seed {seed}");

        let boxes: Vec<_> = layout.nodes.iter().copied().chain(layout.edges.iter().map(|edge| edge.label)).collect();
        for (index, a) in boxes.iter().enumerate() {
            assert!(a.left() >= 0.0 && a.right() <= layout.size.width && a.bottom() <= layout.size.height);
            assert!(!boxes[..index].iter().any(|b| a.overlaps(*b)), "seed {seed}");
        }
        let on_border = |point: &Point, node: Rect| {
            (node.left()..=node.right()).contains(&point.x) && [node.top(), node.bottom()].contains(&point.y)
        };
        for (edge, route) in edges.iter().zip(&layout.edges) {
            assert!(on_border(&route.before[0], layout.nodes[edge.from]), "seed {seed}");
            assert!(on_border(route.after.last().unwrap(), layout.nodes[edge.to]), "seed {seed}");
        }
    }
}
