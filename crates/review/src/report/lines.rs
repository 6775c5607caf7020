//! Sets the lines of two texts side by side.

use similar::DiffTag;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: &'a str,
}

pub struct Row<'a> {
    pub lines: [Option<Line<'a>>; 2],
    pub differs: bool,
}

/// Each run of rows that differ, with `context` rows around it.
pub fn hunks(texts: [&str; 2], context: usize) -> Vec<Vec<Row<'_>>> {
    let lines = texts.map(|text| text.lines().flat_map(|line| line.split('\r')).collect::<Vec<_>>());
    let steps = super::steps::between(&lines[0], &lines[1]);
    let rows = |step: &similar::DiffOp| {
        let (ranges, differs) = ([step.old_range(), step.new_range()], step.tag() != DiffTag::Equal);
        let line = |side: usize, offset| {
            ranges[side].clone().nth(offset).map(|at| Line { number: at + 1, text: lines[side][at] })
        };
        let row = |offset| Row { lines: [line(0, offset), line(1, offset)], differs };
        (0..ranges[0].len().max(ranges[1].len())).map(row).collect::<Vec<_>>()
    };
    similar::group_diff_ops(steps, context).iter().map(|group| group.iter().flat_map(rows).collect()).collect()
}
