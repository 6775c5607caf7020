//! Writes all files of a call, or none.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use source::{Diagnostic, Span};

use super::console::Console;
use super::files::{self, Staged, Undo};
use crate::engine::{Stop, extension};

/// Changes that are ready on the disk. Dropping it leaves everything as it was.
pub struct Batch<'a> {
    console: &'a Console,
    changes: Vec<(PathBuf, Change)>,
    /// Outermost first.
    new_folders: Vec<PathBuf>,
}

enum Change {
    Write(Staged),
    Remove,
}

impl<'a> Batch<'a> {
    pub fn new(console: &'a Console) -> Batch<'a> {
        Batch { console, changes: Vec::new(), new_folders: Vec::new() }
    }

    pub fn create_folder(&mut self, folder: &Path) -> Result<(), Stop> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
        for path in missing.into_iter().rev() {
            match fs::create_dir(path) {
                Ok(()) => self.new_folders.push(path.to_owned()),
                // It ends in `..`, or another process was quicker.
                Err(_) if path.is_dir() => {}
                failed => return self.console.written(Some(folder), failed),
            }
        }
        Ok(())
    }

    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Stop> {
        refuse_cifx(self.console, path)?;
        self.add(path, Staged::with_content(path, bytes))
    }

    /// Reports it if the content could not be staged.
    pub fn add(&mut self, path: &Path, staged: io::Result<Staged>) -> Result<(), Stop> {
        let added = staged.map(|staged| self.changes.push((path.to_owned(), Change::Write(staged))));
        self.console.written(Some(path), added)
    }

    pub fn remove(&mut self, path: &Path) {
        self.changes.push((path.to_owned(), Change::Remove));
    }

    /// Makes the changes in their order. If one fails, those before it are taken back.
    pub fn commit(mut self) -> Result<(), Stop> {
        let changes = std::mem::take(&mut self.changes);
        let count = changes.len();
        let mut made = Vec::new();
        for (position, (path, change)) in changes.into_iter().enumerate() {
            let result = match change {
                // Nothing can fail after the last.
                Change::Write(staged) if position + 1 == count => staged.commit().map(|()| Undo::Nothing),
                Change::Write(staged) => staged.commit_for_now(),
                Change::Remove => files::remove_for_now(&path),
            };
            match result {
                Ok(undo) => made.push((path, undo)),
                Err(error) => return self.take_back(made, &path, error),
            }
        }
        self.new_folders.clear();
        Ok(())
    }

    fn take_back(&self, made: Vec<(PathBuf, Undo)>, failed: &Path, error: io::Error) -> Result<(), Stop> {
        let mut is_as_before = true;
        for (path, undo) in made.into_iter().rev() {
            if let Err((error, old_content)) = undo.run() {
                is_as_before = false;
                let message = format!("`{}` has changed and cannot be put back: {error}", path.display());
                let hint = match old_content {
                    Some(file) => format!("its old content is in `{}`", file.display()),
                    None => "it is new; remove it".to_owned(),
                };
                self.console.tell(Diagnostic::error(Span::NONE, message).with_hint(hint));
            }
        }
        if is_as_before {
            return self.console.written(Some(failed), Err(error));
        }
        let message = format!("cannot write `{}`: {error}", failed.display());
        Err(self.console.wrong_call(message, "only the files that are named above have changed"))
    }
}

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        self.changes.clear();
        for folder in self.new_folders.iter().rev() {
            // Fails, as it should, if somebody else has put a file there.
            _ = fs::remove_dir(folder);
        }
    }
}

/// ESCET reads a file of this name as XML, whatever it holds.
pub fn refuse_cifx(console: &Console, output: &Path) -> Result<(), Stop> {
    if extension(output) != "cifx" && extension(&files::real_path(output)) != "cifx" {
        return Ok(());
    }
    let message = format!("`{}` stands for a CIF XML file, which hybridge does not write", output.display());
    Err(console.wrong_call(message, "CIF text goes into a `.cif` file; ESCET's cif2cif can make a `.cifx` from that"))
}
