use super::*;

const SYMBOL: f64 = 12.0;

fn block(rows: usize) -> Block {
    Block { width: 40.0, rows, column: Column::Any }
}

fn wire([from, from_row]: [usize; 2], [to, to_row]: [usize; 2], symbol: Option<f64>) -> Wire {
    Wire { from: Pin { block: from, row: from_row }, to: Pin { block: to, row: to_row }, symbol }
}

fn lines(path: &Path) -> Vec<&[Point]> {
    match path {
        Path::Direct(line) => vec![line],
        Path::Through { before, after, .. } => vec![before, after],
    }
}

/// Each stretch of a line, as a rectangle without a width or without a height.
fn stretches(path: &Path) -> impl Iterator<Item = Rect> {
    lines(path).into_iter().flat_map(|line| line.windows(2)).map(|ends| Rect {
        centre: Point { x: (ends[0].x + ends[1].x) / 2.0, y: (ends[0].y + ends[1].y) / 2.0 },
        size: Size { width: (ends[0].x - ends[1].x).abs(), height: (ends[0].y - ends[1].y).abs() },
    })
}

fn have_a_stretch_in_common(a: Rect, b: Rect) -> bool {
    let width = a.right().min(b.right()) - a.left().max(b.left());
    let height = a.bottom().min(b.bottom()) - a.top().max(b.top());
    width >= 0.0 && height >= 0.0 && width + height > 0.0
}

fn check(blocks: &[Block], wires: &[Wire]) {
    let diagram = arrange(blocks, wires);
    assert_eq!(diagram, arrange(blocks, wires));
    let mut boxes = diagram.blocks.clone();
    for path in &diagram.paths {
        if let &Path::Through { centre, .. } = path {
            boxes.push(Rect { centre, size: Size { width: SYMBOL, height: ROW } });
        }
    }
    let is_inside = |it: Rect| {
        it.left() >= 0.0 && it.top() >= 0.0 && it.right() <= diagram.size.width && it.bottom() <= diagram.size.height
    };
    for (index, &one) in boxes.iter().enumerate() {
        assert!(is_inside(one) && !boxes[..index].iter().any(|other| other.overlaps(one)));
    }
    let height = |pin: Pin| diagram.blocks[pin.block].top() + (pin.row as f64 + 0.5) * ROW;
    for (index, (wire, path)) in wires.iter().zip(&diagram.paths).enumerate() {
        let points = lines(path).concat();
        assert_eq!(points[0], Point { x: diagram.blocks[wire.from.block].right(), y: height(wire.from) });
        assert_eq!(points[points.len() - 1], Point { x: diagram.blocks[wire.to.block].left(), y: height(wire.to) });
        assert_eq!(wire.symbol.is_some(), matches!(path, Path::Through { .. }));
        let others = wires.iter().zip(&diagram.paths).take(index).filter(|(other, _)| other.from != wire.from);
        let foreign: Vec<Rect> = others.flat_map(|(_, path)| stretches(path)).collect();
        for stretch in stretches(path) {
            assert!(stretch.size.width == 0.0 || stretch.size.height == 0.0, "a line is slanted");
            assert!(is_inside(stretch) && !boxes.iter().any(|it| it.overlaps(stretch)), "a line crosses a box");
            assert!(!foreign.iter().any(|&it| have_a_stretch_in_common(it, stretch)), "two lines merge");
        }
    }
}

#[test]
fn a_chain_runs_straight_from_left_to_right_whatever_the_order_of_its_blocks() {
    let diagram = arrange(&[block(3), block(2), block(4)], &[wire([2, 3], [0, 1], None), wire([0, 2], [1, 1], None)]);
    let [middle, last, first] = diagram.blocks[..] else { unreachable!() };
    assert!(first.right() < middle.left() && middle.right() < last.left());
    assert!(diagram.paths.iter().all(|path| lines(path)[0].len() == 2));
}

#[test]
fn a_line_that_closes_a_cycle_runs_leftward_through_its_symbol() {
    let wires =
        [wire([0, 1], [1, 1], Some(SYMBOL)), wire([1, 1], [0, 1], Some(SYMBOL)), wire([1, 2], [1, 2], Some(SYMBOL))];
    check(&[block(2), block(3)], &wires);
    let paths = arrange(&[block(2), block(3)], &wires).paths;
    let leftward: Vec<bool> = paths.iter().map(|path| matches!(path, Path::Through { leftward: true, .. })).collect();
    assert_eq!(leftward, [false, true, true]);
}

#[test]
fn no_line_of_a_random_diagram_crosses_a_box_or_merges_with_another() {
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut blocks, mut wires) = (Vec::new(), Vec::new());
        for _ in 0..random.usize(0..if seed % 40 == 0 { 60 } else { 9 }) {
            let column = [Column::First, Column::Last].get(random.usize(..8)).copied().unwrap_or(Column::Any);
            blocks.push(Block { width: f64::from(random.u8(2..9)) * 10.0, rows: random.usize(1..6), column });
        }
        for (to, block) in blocks.iter().enumerate() {
            for row in 0..block.rows {
                let (from, symbol) = (random.usize(..blocks.len()), random.bool().then_some(SYMBOL));
                if random.bool() {
                    wires.push(wire([from, random.usize(..blocks[from].rows)], [to, row], symbol));
                }
            }
        }
        println!("seed {seed}");
        check(&blocks, &wires);
    }
}

#[test]
fn many_long_lines_take_linear_room() {
    let count = 20_000;
    let onward = (1..count).map(|to| wire([to - 1, 0], [to, 0], None));
    let back = (1..count).map(|from| wire([from, 1], [0, from], Some(SYMBOL)));
    let blocks: Vec<Block> = (0..count).map(|index| block(if index == 0 { count } else { 2 })).collect();
    let diagram = arrange(&blocks, &onward.chain(back).collect::<Vec<_>>());
    assert!(diagram.paths.iter().all(|path| lines(path).concat().len() <= 8));
}
