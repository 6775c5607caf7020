//! What git calls. It gives up on a whole log if one of these fails, so a model with errors is shown as it is.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use review::{Comparison, Outline, Report};
use source::Severity;

use super::console::{Console, colour_is_allowed, wants_colour};
use super::files;
use crate::engine::{Session, Stop};

/// Print a model as stable, readable text, for `git diff` and `git log -p`
#[derive(Args)]
#[command(after_help = "\
Examples:
  echo '*.muml diff=hybridge' >> .gitattributes
  git config diff.hybridge.textconv 'hybridge textconv'")]
pub struct Textconv {
    /// The model
    file: PathBuf,
}

/// Show the changes in a model, as an external diff driver of git
#[derive(Args)]
#[command(after_help = "\
Examples:
  echo '*.muml diff=hybridge' >> .gitattributes
  git config diff.hybridge.command 'hybridge git-diff --'")]
pub struct GitDiff {
    /// As git passes them: PATH OLD-FILE OLD-HASH OLD-MODE NEW-FILE NEW-HASH NEW-MODE [NEW-PATH NOTES]
    #[arg(required = true)]
    arguments: Vec<OsString>,
}

/// One version of a file.
struct Version {
    bytes: Vec<u8>,
    /// Or the first error.
    outline: Result<Outline, String>,
}

impl Version {
    /// Reads `file` as if it lay at `path`, from where its imports are found.
    fn read(console: &Console, file: &Path, path: &Path) -> Result<Version, Stop> {
        if file == Path::new("/dev/null") {
            return Ok(Version { bytes: Vec::new(), outline: Ok(Outline::empty()) });
        }
        let bytes = read_bytes(file).map_err(|error| {
            console
                .wrong_call(format!("cannot read `{}`: {error}", file.display()), "check the path and its permissions")
        })?;
        let mut session = Session::default();
        let document = session.load_stream(path, &bytes[..]).and_then(|file| session.read(file));
        let outline = document.map(|document| Outline::of(&document.model, &session.sources)).map_err(|_| {
            let first = session.diagnostics.as_slice().iter().find(|it| it.severity == Severity::Error);
            first.map_or(String::new(), |error| source::render_short(error, &session.sources))
        });
        Ok(Version { bytes, outline })
    }
}

/// One byte more than a model may have is enough to refuse it.
fn read_bytes(file: &Path) -> io::Result<Vec<u8>> {
    let stream: Box<dyn Read> = match files::named(Some(file)) {
        Some(file) => Box::new(std::fs::File::open(file)?),
        None => Box::new(io::stdin()),
    };
    let mut bytes = Vec::new();
    stream.take(source::MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Textconv {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let Version { bytes, outline } = Version::read(console, &self.file, &self.file)?;
        let text = outline.map(|outline| outline.text().into_bytes());
        let text = text.unwrap_or_else(|error| {
            let note = format!("the file is printed as it is, because of {}", error.trim_end());
            console.tell(source::Diagnostic::note(source::Span::NONE, note));
            bytes
        });
        console.deliver(None, &text)
    }
}

impl GitDiff {
    pub fn run(&self, console: &Console) -> Result<(), Stop> {
        let arguments: Vec<&Path> = self.arguments.iter().map(Path::new).collect();
        let (paths, files) = match arguments[..] {
            [path] => return console.deliver(None, format!("* Unmerged path {}\n", path.display()).as_bytes()),
            [path, old, _, _, new, _, _] => ([path, path], [old, new]),
            [from, old, _, _, new, _, _, to] | [from, old, _, _, new, _, _, to, _] => ([from, to], [old, new]),
            _ => {
                let hint = "git calls this command; `hybridge diff OLD NEW` compares two files";
                return Err(console.wrong_call("`git-diff` takes the 1, 7 or 9 arguments that git passes", hint));
            }
        };
        let (old, new) = (Version::read(console, files[0], paths[0])?, Version::read(console, files[1], paths[1])?);
        let (old_name, new_name) = (format!("a/{}", paths[0].display()), format!("b/{}", paths[1].display()));
        let is_paged = std::env::var_os("GIT_PAGER_IN_USE").is_some();
        let colour = wants_colour(io::stdout()) || (is_paged && colour_is_allowed());
        let report = match (old.outline, new.outline) {
            (Ok(before), Ok(after)) => {
                let report = Report::of_models(&Comparison::of(&before.named(&old_name), &after.named(&new_name)));
                if report.is_empty() { "the model is unchanged\n".into() } else { report.text(colour) }
            }
            (_, Err(error)) | (Err(error), _) => {
                let [before, after] = [&old.bytes, &new.bytes].map(|bytes| String::from_utf8_lossy(bytes));
                let lines = review::unified_diff((&old_name, &before), (&new_name, &after), colour);
                format!("lines are compared, because of {error}{lines}")
            }
        };
        console.deliver(None, format!("diff --hybridge {old_name} {new_name}\n{report}").as_bytes())
    }
}
