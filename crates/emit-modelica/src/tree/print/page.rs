//! Text in indented lines. A part stands on one line if it fits, and is broken up otherwise.

const WIDTH: usize = 120;

/// Deeper parts are not broken up, which keeps the time and the indentation linear.
const MOST_BREAKS: usize = 8;

/// The line has become longer than was allowed.
pub struct TooLong;

pub type Fits = Result<(), TooLong>;

pub trait Part {
    fn on_one_line(&self, page: &mut Page) -> Fits;

    /// Starts on the present line. Further lines are indented by one more level.
    fn broken_up(&self, page: &mut Page) {
        page.unbroken(self);
    }
}

#[derive(Default)]
pub struct Page {
    text: String,
    depth: usize,
    line_start: usize,
    /// The length that the text may reach while a part is tried on one line.
    limit: Option<usize>,
    open_breaks: usize,
}

impl Page {
    pub fn into_text(self) -> String {
        self.text
    }

    pub fn add(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Adds text as a piece of [`Part::on_one_line`].
    pub fn fit(&mut self, text: &str) -> Fits {
        self.add(text);
        if self.limit.is_some_and(|limit| self.text.len() > limit) { Err(TooLong) } else { Ok(()) }
    }

    /// Starts a line with `text`.
    pub fn line(&mut self, text: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.line_start = self.text.len();
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self.add(text);
    }

    pub fn indented(&mut self, write: impl FnOnce(&mut Page)) {
        self.depth += 1;
        ir::deep(|| write(self));
        self.depth -= 1;
    }

    pub fn part(&mut self, part: &(impl Part + ?Sized)) {
        if self.open_breaks == MOST_BREAKS {
            self.unbroken(part);
        } else if !self.try_on_one_line(part) {
            self.open_breaks += 1;
            part.broken_up(self);
            self.open_breaks -= 1;
        }
    }

    /// Writes nothing if the part does not fit.
    pub fn try_on_one_line(&mut self, part: &(impl Part + ?Sized)) -> bool {
        let start = self.text.len();
        self.limit = Some(self.line_start + WIDTH);
        let fits = part.on_one_line(self).is_ok();
        self.limit = None;
        if !fits {
            self.text.truncate(start);
        }
        fits
    }

    pub fn unbroken(&mut self, part: &(impl Part + ?Sized)) {
        // Without a limit everything fits.
        let _ = part.on_one_line(self);
    }

    /// `open a, b close`, as a piece of [`Part::on_one_line`].
    pub fn fit_list(&mut self, open: &str, items: &[impl Part], close: &str) -> Fits {
        self.fit(open)?;
        for (position, item) in items.iter().enumerate() {
            self.fit(if position == 0 { "" } else { ", " })?;
            item.on_one_line(self)?;
        }
        self.fit(close)
    }

    /// The same with a line per item.
    pub fn broken_list(&mut self, open: &str, items: &[impl Part], close: &str) {
        self.add(open);
        self.indented(|page| {
            for (position, item) in items.iter().enumerate() {
                page.add(if position == 0 { "" } else { "," });
                page.line("");
                page.part(item);
            }
        });
        self.add(close);
    }
}
