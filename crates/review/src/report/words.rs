//! Finds the words that differ between two lines.

use similar::{Algorithm, DiffTag};

/// Past this many words that differ, all between the first and the last difference is marked.
const MOST_WORDS: usize = 1000;

/// The pieces of a line, each with whether it is marked.
pub type Pieces<'a> = Vec<(bool, &'a str)>;

/// A line without a counterpart, or with nothing in common with it, has no marks.
pub fn compare<'a>(lines: [Option<&'a str>; 2]) -> [Pieces<'a>; 2] {
    let unmarked = || lines.map(|line| line.map(|line| (false, line)).into_iter().collect());
    let [Some(old), Some(new)] = lines else { return unmarked() };
    let words = [old, new].map(split);
    let marks = marks(&words);
    if words[0].iter().zip(&marks[0]).all(|(word, &is_marked)| is_marked || word.trim().is_empty()) {
        return unmarked();
    }
    [(old, 0), (new, 1)].map(|(line, side)| {
        let (mut pieces, mut start, mut words) = (Vec::new(), 0, words[side].iter());
        for run in marks[side].chunk_by(|one, next| one == next) {
            let end = start + words.by_ref().take(run.len()).map(|word| word.len()).sum::<usize>();
            pieces.push((run[0], &line[start..end]));
            start = end;
        }
        pieces
    })
}

fn marks([old, new]: &[Vec<&str>; 2]) -> [Vec<bool>; 2] {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let middle = [old, new].map(|words| head..words.len() - tail);
    let mut marks =
        [0, 1].map(|side| (0..middle[side].end + tail).map(|at| middle[side].contains(&at)).collect::<Vec<_>>());
    if middle[0].len() + middle[1].len() <= MOST_WORDS {
        for step in similar::capture_diff(Algorithm::Myers, old, middle[0].clone(), new, middle[1].clone()) {
            // A lone space between two changed words reads better as part of the change.
            if step.tag() == DiffTag::Equal && old[step.old_range()] != [" "] {
                marks[0][step.old_range()].fill(false);
                marks[1][step.new_range()].fill(false);
            }
        }
    }
    marks
}

/// Names and numbers, operators, and single other characters.
fn split(line: &str) -> Vec<&str> {
    let group = |c: char| match c {
        _ if c.is_alphanumeric() || c == '_' => Some(0),
        '<' | '>' | '=' | '!' | '&' | '|' | ':' => Some(1),
        _ => None,
    };
    let (mut words, mut rest) = (Vec::new(), line);
    while let Some(first) = rest.chars().next() {
        let goes_on = |c: char| group(c) == group(first) || (c == '.' && first.is_ascii_digit());
        let length =
            if group(first).is_none() { first.len_utf8() } else { rest.find(|c| !goes_on(c)).unwrap_or(rest.len()) };
        words.push(&rest[..length]);
        rest = &rest[length..];
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_operators_and_numbers_are_marked() {
        let [old, new] = compare([Some("x > 1.5 && y"), Some("x >= 1.5 && z")]);
        assert_eq!(old, [(false, "x "), (true, ">"), (false, " 1.5 && "), (true, "y")]);
        assert_eq!(new, [(false, "x "), (true, ">="), (false, " 1.5 && "), (true, "z")]);
    }

    #[test]
    fn unrelated_lines_have_no_marks() {
        assert_eq!(compare([Some("a b"), Some("c d")]), [[(false, "a b")], [(false, "c d")]]);
    }
}
