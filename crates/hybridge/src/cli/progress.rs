//! A progress bar on standard error, for work that takes long at a terminal.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const FIRST_SHOWN_AFTER: Duration = Duration::from_secs(1);
const REDRAWN_AFTER: Duration = Duration::from_millis(100);
const CELLS: usize = 40;

/// Dropping it wipes its line.
pub struct ProgressBar {
    /// `None` if it is never shown.
    next_drawing: Option<Instant>,
    is_visible: bool,
}

impl ProgressBar {
    /// It stays away from a terminal that also gets the results.
    pub fn new(uses_standard_output: bool) -> ProgressBar {
        let is_wanted = io::stderr().is_terminal() && !(uses_standard_output && io::stdout().is_terminal());
        ProgressBar { next_drawing: is_wanted.then(|| Instant::now() + FIRST_SHOWN_AFTER), is_visible: false }
    }

    /// `part` runs from 0 to 1.
    pub fn show(&mut self, part: f64) {
        if self.next_drawing.is_none_or(|time| Instant::now() < time) {
            return;
        }
        (self.next_drawing, self.is_visible) = (Some(Instant::now() + REDRAWN_AFTER), true);
        draw(&format!("[{:CELLS$}] {:3.0}%", "=".repeat((part * CELLS as f64) as usize), part * 100.0));
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if self.is_visible {
            draw(&" ".repeat(CELLS + "[] 100%".len()));
        }
    }
}

fn draw(line: &str) {
    // With standard error closed there is nobody left to tell.
    _ = write!(io::stderr(), "{line}\r");
}
