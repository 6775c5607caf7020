//! Gives each vertical stretch a track between two columns, and so each column its place.

use std::collections::HashMap;

use super::cells::{Cells, Stop};

/// The distance between two tracks.
const TRACK: f64 = 5.0;

/// In a channel with more stretches none share a track, since finding those that can takes quadratic time.
const MOST_TO_TIDY: usize = 500;

pub struct Across {
    /// By column.
    pub centres: Vec<f64>,
    /// Where the lines that go on from a stop change their height, if they do.
    pub tracks: HashMap<Stop, f64>,
    pub width: f64,
}

/// All lines that go on from one stop, in half rows.
struct Stretch {
    from: Stop,
    top: i64,
    bottom: i64,
    /// Tracks are taken from left to right in this order, which lets turns nest and parallel lines not cross.
    order: (Course, i64),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Course {
    BackToTheLeft,
    Rising,
    Falling,
    BackToTheRight,
}

pub fn place(cells: &Cells) -> Across {
    let columns = cells.by_column();
    let mut across = Across { centres: Vec::new(), tracks: HashMap::new(), width: 0.0 };
    for (index, mut channel) in stretches(cells, columns.len() + 1).into_iter().enumerate() {
        channel.retain(|stretch| stretch.top < stretch.bottom);
        channel.sort_by_key(|stretch| stretch.order);
        let tracks = tracks(&channel);
        for (stretch, &track) in channel.iter().zip(&tracks) {
            across.tracks.insert(stretch.from, across.width + TRACK * (track + 1) as f64);
        }
        across.width += TRACK * tracks.iter().max().map_or(2, |last| last + 2) as f64;
        if let Some(column) = columns.get(index) {
            let width = column.iter().map(|&cell| cells.all[cell].width).fold(0.0, f64::max);
            across.centres.push(across.width + width / 2.0);
            across.width += width;
        }
    }
    across
}

/// By channel.
fn stretches(cells: &Cells, count: usize) -> Vec<Vec<Stretch>> {
    let mut channels: Vec<Vec<Stretch>> = (0..count).map(|_| Vec::new()).collect();
    let mut positions = HashMap::new();
    for hop in cells.chains.iter().flat_map(|chain| chain.stops.windows(2)) {
        let (from, leftward) = (hop[0], cells.all[hop[0].cell].leftward);
        let (start, end) = (cells.level_of(from), cells.level_of(hop[1]));
        let (left, right) = if leftward { (end, start) } else { (start, end) };
        let order = match (cells.column_of(from) == cells.column_of(hop[1]), leftward) {
            (true, false) => (Course::BackToTheLeft, (end - start).abs()),
            (true, true) => (Course::BackToTheRight, -(end - start).abs()),
            _ if right < left => (Course::Rising, left),
            _ => (Course::Falling, -left),
        };
        let channel = &mut channels[cells.channel_after(from)];
        let position = *positions.entry(from).or_insert_with(|| {
            channel.push(Stretch { from, top: start, bottom: start, order });
            channel.len() - 1
        });
        let stretch = &mut channel[position];
        (stretch.top, stretch.bottom) = (stretch.top.min(end), stretch.bottom.max(end));
    }
    channels
}

/// Each lies to the right of the earlier ones that it shares a height with.
fn tracks(channel: &[Stretch]) -> Vec<usize> {
    if channel.len() > MOST_TO_TIDY {
        return (0..channel.len()).collect();
    }
    let mut tracks = Vec::new();
    for stretch in channel {
        let beside = channel.iter().zip(&tracks).filter(|(it, _)| it.top <= stretch.bottom && stretch.top <= it.bottom);
        let track = beside.map(|(_, track)| track + 1).max().unwrap_or(0);
        tracks.push(track);
    }
    tracks
}
