//! Runs a model before and after its passes, and compares the columns that both have.

mod cells;
mod instants;
mod lockstep;
mod start;

use ir::Model;
use source::{Diagnostic, Span};

use crate::journal::Share;
use crate::{Error, Options, Run};
use cells::{Numbering, Pairs};

/// Of both runs together.
const MOST_FIRINGS: u64 = 10_000_000;

const CHANGED: &str = "the passes change the behaviour";
const SIDES: [&str; 2] = ["before", "after"];

#[derive(Debug)]
pub enum Verdict {
    /// Notes and warnings on what was covered.
    Agree(Vec<Diagnostic>),
    /// An error with the first instant, column and values.
    Differ(Diagnostic),
}

/// Why a comparison ended before the end time.
enum Ending {
    Difference(Diagnostic),
    /// Both runs are in a deadlock.
    Deadlock,
    /// The run before the passes failed, so there is nothing more to compare with.
    Failure(Diagnostic),
    /// So many transitions followed each other without time passing.
    Endless(u64),
    /// The limit on the number of values or transitions is reached.
    Enough,
}

/// Both models must be free of [`crate::REFUSES`].
pub fn compare(before: &Model, after: &Model, options: &Options) -> Verdict {
    let mut numbering = Numbering::of(after);
    let verdict = compare_by(before, after, &numbering, options);
    if numbering.is_empty() || matches!(verdict, Verdict::Agree(_)) {
        return verdict;
    }
    // The result does not tell whether locations became literals before the enumerations were merged, or after.
    numbering.covers_locations = false;
    match compare_by(before, after, &numbering, options) {
        Verdict::Differ(_) => verdict,
        agreement => agreement,
    }
}

fn compare_by(before: &Model, after: &Model, numbering: &Numbering, options: &Options) -> Verdict {
    let mut runs = match start::alike(before, after, numbering, options) {
        [Ok(before), Ok(after)] => [before, after],
        [Err(Error::Model(error) | Error::Options(error)), _] => return unverified(*error),
        [_, Err(Error::Model(error) | Error::Options(error))] => {
            let message = format!("{CHANGED}: only the run after them cannot start: {}", error.message);
            return Verdict::Differ(Diagnostic { message, ..*error });
        }
    };
    let pairs = Pairs::new(&runs, numbering);
    let is_free_to_choose =
        !before.conventions.is_deterministic && runs.iter_mut().all(|run| run.semantics.as_network().is_some());
    let ending =
        if is_free_to_choose { lockstep::compare(&mut runs, &pairs) } else { instants::compare(&mut runs, &pairs) };
    let mut notes = Vec::new();
    let reason = match ending {
        Ok(()) => String::new(),
        Err(Ending::Difference(error)) => return Verdict::Differ(error),
        Err(Ending::Deadlock) => ", where both deadlock".to_owned(),
        Err(Ending::Endless(count)) => format!(", where {count} transitions were followed without time passing"),
        Err(Ending::Enough) => {
            format!(", where the limit of {} values or {MOST_FIRINGS} transitions is reached", cells::MOST_VALUES)
        }
        Err(Ending::Failure(error)) if pairs.is_unused() => return unverified(error),
        Err(Ending::Failure(error)) => {
            notes.push(Diagnostic::warning(error.span, format!("the simulation of the model stops {}", error.message)));
            ", where the model fails".to_owned()
        }
    };
    notes.push(coverage(&runs[0], pairs.column_count(), &reason));
    Verdict::Agree(notes)
}

fn unverified(error: Diagnostic) -> Verdict {
    let message = format!("nothing is verified, since the model cannot be simulated: {}", error.message);
    Verdict::Agree(vec![Diagnostic::warning(error.span, message)])
}

fn coverage(run: &Run, shared: usize, reason: &str) -> Diagnostic {
    let (Share(reached, locations), Share(fired, edges)) = (run.journal.locations(), run.journal.edges());
    let columns = match run.columns.len() {
        all if all == shared => format!("{all} of {all} columns"),
        all => format!("the {shared} of {all} columns that the passes keep"),
    };
    let message = format!(
        "verified: {columns} agree from time 0 to {}{reason}; \
         the run reached {reached} of {locations} locations and {fired} of {edges} edges",
        run.shown_time(),
    );
    Diagnostic::note(Span::NONE, message).with_hint("a simulation is evidence, not proof")
}

/// Events of the two runs that are less than this apart are taken to be the same.
fn slack(before: &Run) -> f64 {
    0.95 * before.instant()
}

/// `time` is as it is shown.
fn difference(span: Span, time: f64, what: &str) -> Ending {
    Ending::Difference(Diagnostic::error(span, format!("{CHANGED}: at time {time}, {what}")))
}

fn stops_only(side: usize, error: Diagnostic) -> Ending {
    let message = format!("{CHANGED}: only the run {} them stops {}", SIDES[side], error.message);
    Ending::Difference(Diagnostic { message, ..error })
}

fn deadlock_only(side: usize, reason: &Diagnostic, time: f64) -> Ending {
    difference(reason.span, time, &format!("only the run {} them deadlocks", SIDES[side]))
}
