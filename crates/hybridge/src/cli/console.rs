//! Runs the work on each model, shows its messages, and delivers results.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::{Args, ValueEnum};
use source::{Diagnostic, Severity, Sources, Span};

use super::batch::refuse_cifx;
use super::files;
use crate::engine::{Session, Stop};

/// People get this many messages per model; tools get all.
const MOST_MESSAGES_FOR_PEOPLE: usize = 200;

#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub struct Console {
    /// How errors, warnings and notes are written to standard error
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT", display_order = 100)]
    message_format: MessageFormat,
    /// Treat warnings as errors
    #[arg(long, global = true, display_order = 101)]
    deny_warnings: bool,
    /// Messages below this severity are not shown.
    #[arg(skip)]
    pub threshold: Option<Severity>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum MessageFormat {
    /// With the source lines
    #[default]
    Human,
    /// FILE:LINE:COLUMN: error: text
    Short,
    /// One object per line
    Json,
}

/// The result of the work on one model, and the messages to show for it.
pub struct Outcome<T> {
    pub result: Result<T, Stop>,
    /// The files that were read after the first.
    pub imports: Vec<PathBuf>,
    messages: String,
}

impl<T> Outcome<T> {
    pub fn show(self) -> Result<T, Stop> {
        to_stderr(&self.messages);
        self.result
    }
}

impl Console {
    /// Runs `work` and shows its messages. It fails if they hold an error, so write results only afterwards.
    pub fn job<T>(&self, work: impl FnOnce(&mut Session) -> Result<T, Stop>) -> Result<T, Stop> {
        self.attempt(work).show()
    }

    /// Like [`Console::job`] for each file, on all cores. Messages and results keep the order of `files`.
    pub fn jobs<T: Send>(
        &self,
        files: &[PathBuf],
        work: impl Fn(&mut Session, &Path) -> Result<T, Stop> + Sync,
    ) -> Vec<Result<T, Stop>> {
        self.attempts(files, work).into_iter().map(Outcome::show).collect()
    }

    /// Like [`Console::jobs`], but shows nothing yet.
    pub fn attempts<T: Send>(
        &self,
        files: &[PathBuf],
        work: impl Fn(&mut Session, &Path) -> Result<T, Stop> + Sync,
    ) -> Vec<Outcome<T>> {
        let next = AtomicUsize::new(0);
        let worker = |()| {
            let claim = || {
                let index = next.fetch_add(1, Ordering::Relaxed);
                files.get(index).map(|file| (index, self.attempt(|session| work(session, file))))
            };
            std::iter::from_fn(claim).collect::<Vec<_>>()
        };
        let threads = match files.len() {
            0 | 1 => 1,
            count => std::thread::available_parallelism().map_or(1, usize::from).min(count),
        };
        let mut outcomes: Vec<_> = ir::in_parallel(vec![(); threads], &worker).into_iter().flatten().collect();
        outcomes.sort_by_key(|&(index, _)| index);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    fn attempt<T>(&self, work: impl FnOnce(&mut Session) -> Result<T, Stop>) -> Outcome<T> {
        let mut session = Session::default();
        let result = work(&mut session);
        let mut diagnostics = session.diagnostics.into_unique();
        for diagnostic in &mut diagnostics {
            if self.deny_warnings && diagnostic.severity == Severity::Warning {
                diagnostic.severity = Severity::Error;
            }
        }
        let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        let result = result.and_then(|value| if has_errors { Err(Stop::Model) } else { Ok(value) });
        let imports = session.sources.files().iter().skip(1).map(|file| file.path.clone()).collect();
        Outcome { result, imports, messages: self.render(diagnostics, &session.sources) }
    }

    fn render(&self, mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> String {
        diagnostics.retain(|diagnostic| Some(diagnostic.severity) >= self.threshold);
        if self.message_format == MessageFormat::Human && diagnostics.len() > MOST_MESSAGES_FOR_PEOPLE {
            diagnostics.sort_by_key(|diagnostic| std::cmp::Reverse(diagnostic.severity));
            let hidden = diagnostics.drain(MOST_MESSAGES_FOR_PEOPLE..).count();
            let note = Diagnostic::note(Span::NONE, format!("{hidden} more messages are not shown"));
            diagnostics.push(note.with_hint("--message-format short shows all"));
        }
        let colour = !diagnostics.is_empty() && wants_colour(io::stderr());
        let render = |diagnostic| match self.message_format {
            MessageFormat::Human => source::render_rich(diagnostic, sources, colour),
            MessageFormat::Short => source::render_short(diagnostic, sources),
            MessageFormat::Json => source::render_json(diagnostic, sources),
        };
        diagnostics.iter().map(render).collect()
    }

    /// Replaces the warnings so far by a note, where they would only bury the result.
    pub fn sum_up_warnings(&self, session: &mut Session, path: &Path) {
        let count = session.diagnostics.as_slice().iter().filter(|it| it.severity == Severity::Warning).count();
        if count == 0 || self.deny_warnings || self.message_format != MessageFormat::Human {
            return;
        }
        let others = std::mem::take(&mut session.diagnostics).into_unique().into_iter();
        others.filter(|it| it.severity != Severity::Warning).for_each(|it| session.diagnostics.push(it));
        let plural = if count == 1 { "" } else { "s" };
        session.note(format!("`{}` has {count} warning{plural}, which `hybridge check` shows", path.display()));
    }

    /// Shows a message that belongs to no model.
    pub fn tell(&self, diagnostic: Diagnostic) {
        to_stderr(&self.render(vec![diagnostic], &Sources::default()));
    }

    pub fn wrong_call(&self, message: impl Into<String>, hint: impl Into<String>) -> Stop {
        self.refuse(Diagnostic::error(Span::NONE, message).with_hint(hint))
    }

    pub fn refuse(&self, error: Diagnostic) -> Stop {
        self.tell(error);
        Stop::Call
    }

    /// Writes a result to a file, atomically, or to standard output if `output` is `None` or `-`.
    pub fn deliver(&self, output: Option<&Path>, bytes: &[u8]) -> Result<(), Stop> {
        self.deliver_in_parts(output, |out| out.write_all(bytes))
    }

    /// For a result that need not be in memory as a whole.
    pub fn deliver_in_parts(
        &self,
        output: Option<&Path>,
        write: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> io::Result<()>,
    ) -> Result<(), Stop> {
        let write_to = |sink: &mut dyn Write| {
            let mut buffered = BufWriter::with_capacity(1 << 16, sink as &mut dyn Write);
            write(&mut buffered).and_then(|()| buffered.flush())
        };
        let output = files::named(output);
        if let Some(output) = output {
            refuse_cifx(self, output)?;
        }
        let written = match output {
            Some(path) => files::Staged::create(path)
                .and_then(|(staged, mut file)| write_to(&mut file).and_then(|()| staged.close(file)?.commit())),
            None => write_to(&mut io::stdout().lock()),
        };
        self.written(output, written)
    }

    /// Reports a failed write. A reader that closed its pipe has all that it wants.
    pub fn written(&self, output: Option<&Path>, written: io::Result<()>) -> Result<(), Stop> {
        let Some(error) = written.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) else {
            return Ok(());
        };
        let name = output.map_or("standard output".to_owned(), |path| format!("`{}`", path.display()));
        let hint = "check the folder, its permissions and the free space; existing files are unchanged";
        Err(self.wrong_call(format!("cannot write {name}: {error}"), hint))
    }
}

/// Refuses an output that would replace a file that has been read: the model, an import or a flow file.
pub fn protect_inputs(session: &mut Session, output: Option<&Path>) -> Result<(), Stop> {
    let Some(output) = files::named(output) else { return Ok(()) };
    if session.sources.files().iter().any(|input| files::same_file(&input.path, output)) {
        session.diagnostics.push(replaces_input(output));
        return Err(Stop::Call);
    }
    Ok(())
}

pub fn replaces_input(output: &Path) -> Diagnostic {
    let message = format!("`{}` is an input of this call", output.display());
    Diagnostic::error(Span::NONE, message).with_hint("name another output")
}

/// The worst of several results.
pub fn worst(results: impl IntoIterator<Item = Result<(), Stop>>) -> Result<(), Stop> {
    results.into_iter().filter_map(Result::err).max().map_or(Ok(()), Err)
}

pub fn wants_colour(stream: impl IsTerminal) -> bool {
    stream.is_terminal() && colour_is_allowed()
}

pub fn colour_is_allowed() -> bool {
    let switched_off = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    !switched_off && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn to_stderr(text: &str) {
    // With standard error closed there is nobody left to tell.
    _ = io::stderr().write_all(text.as_bytes());
}
