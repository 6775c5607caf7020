//! What has fired: for the log, for coverage, and to stop endless settling.

use std::fmt::{self, Write};
use std::rc::Rc;

use source::{Diagnostic, Span};

use crate::machine::Failure;

/// A run stops after this many firings at one instant, plus [`FIRINGS_PER_EDGE`] for each edge.
const MOST_FIRINGS: u64 = 100_000;
const FIRINGS_PER_EDGE: u64 = 10;
/// The last so many firings are taken to be the loop.
const LOOP_SAMPLE: u64 = 1000;
const MOST_NAMED: usize = 8;

/// Something that can fire.
pub struct Site<'m> {
    /// The column of its automaton.
    pub owner: Rc<str>,
    pub source: &'m str,
    pub target: Option<&'m str>,
    pub span: Span,
    /// False for what is no edge of the model, such as a do-action.
    pub is_edge: bool,
}

#[derive(Default)]
pub struct Journal<'m> {
    sites: Vec<Site<'m>>,
    fired: Vec<bool>,
    reached: Vec<bool>,
    pub firings: u64,
    /// The lines that have not been written yet, if a log is kept.
    pub log: Option<String>,
    /// Firings that follow each other within this time count as one instant, which also stops Zeno behaviour.
    pub instant: f64,
    last_time: f64,
    burst: u64,
    looping: Vec<u32>,
}

/// How many of how many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share(pub usize, pub usize);

impl<'m> Journal<'m> {
    pub fn add_site(&mut self, site: Site<'m>) -> u32 {
        self.sites.push(site);
        self.fired.push(false);
        self.sites.len() as u32 - 1
    }

    /// Returns the number of the first.
    pub fn add_locations(&mut self, count: usize) -> usize {
        self.reached.resize(self.reached.len() + count, false);
        self.reached.len() - count
    }

    pub fn site(&self, site: u32) -> &Site<'m> {
        &self.sites[site as usize]
    }

    pub fn site_count(&self) -> u64 {
        self.sites.len() as u64
    }

    pub fn reach(&mut self, location: usize) {
        self.reached[location] = true;
    }

    /// Counts a firing. `detail` ends its line in the log.
    pub fn fire(&mut self, time: f64, site: u32, detail: fmt::Arguments) -> Result<(), Failure> {
        if time - self.last_time > self.instant {
            self.burst = 0;
            self.looping.clear();
        }
        (self.last_time, self.burst, self.firings) = (time, self.burst + 1, self.firings + 1);
        self.fired[site as usize] = true;
        self.write(Some(time), site, detail);
        if self.burst + LOOP_SAMPLE > self.limit() {
            self.looping.push(site);
        }
        if self.is_endless() { Err(self.endless()) } else { Ok(()) }
    }

    pub fn is_endless(&self) -> bool {
        self.burst >= self.limit()
    }

    /// Adds an edge to the last firing.
    pub fn join(&mut self, site: u32, detail: fmt::Arguments) {
        self.fired[site as usize] = true;
        self.write(None, site, detail);
    }

    /// A line in the log; without a time, it belongs to the line before.
    pub fn remark(&mut self, time: Option<f64>, text: fmt::Arguments) {
        if let Some(log) = &mut self.log {
            write_line(log, time.map(|time| rounded(time, self.instant)), text);
        }
    }

    fn write(&mut self, time: Option<f64>, site: u32, detail: fmt::Arguments) {
        if let Some(log) = &mut self.log {
            let time = time.map(|time| rounded(time, self.instant));
            write_line(log, time, format_args!("{}{detail}", self.sites[site as usize]));
        }
    }

    fn limit(&self) -> u64 {
        MOST_FIRINGS + FIRINGS_PER_EDGE * self.site_count()
    }

    fn endless(&mut self) -> Failure {
        self.looping.sort_unstable();
        self.looping.dedup();
        let sites: Vec<&Site> = self.looping.iter().take(MOST_NAMED).map(|&site| self.site(site)).collect();
        let mut names: Vec<String> = sites.iter().map(|site| format!("`{site}`")).collect();
        names.dedup();
        names.extend((self.looping.len() > MOST_NAMED).then(|| format!("{} more", self.looping.len() - MOST_NAMED)));
        let message =
            format!("no time passes in {} transitions, the limit; these loop: {}", self.limit(), names.join(", "));
        let error = Diagnostic::error(sites.first().map_or(Span::NONE, |site| site.span), message);
        let error =
            sites.iter().skip(1).fold(error, |error, site| error.with_related(site.span, "this is in the loop"));
        Box::new(error.with_hint("give one of them a guard that waits for time to pass"))
    }

    pub fn locations(&self) -> Share {
        Share(self.reached.iter().filter(|&&reached| reached).count(), self.reached.len())
    }

    pub fn edges(&self) -> Share {
        let edges = self.sites.iter().zip(&self.fired).filter(|(site, _)| site.is_edge);
        Share(edges.clone().filter(|&(_, &fired)| fired).count(), edges.count())
    }
}

fn write_line(log: &mut String, time: Option<f64>, text: fmt::Arguments) {
    // Writing to a string cannot fail.
    _ = match time {
        Some(time) => writeln!(log, "{time:>12}  {text}"),
        None => writeln!(log, "{:>12}    {text}", ""),
    };
}

/// A time for people: to the nanosecond, or finer if an `instant` is shorter than 100 of them.
pub fn rounded(time: f64, instant: f64) -> f64 {
    let scale = if instant > 0.0 && instant < 1e-7 { 10f64.powi((100.0 / instant).log10() as i32) } else { 1e9 };
    if time * scale < 1e15 { (time * scale).round() / scale } else { time }
}

impl fmt::Display for Site<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self.source, self.target) {
            ("", None | Some("")) => write!(formatter, "{}", self.owner),
            (source, None) => write!(formatter, "{}: {source}", self.owner),
            (source, Some(target)) => write!(formatter, "{}: {source} -> {target}", self.owner),
        }
    }
}
