//! Decides what becomes of a file that `transform` is given together with a file that imports it.
//!
//! A pass that sees the imported file alone may remove what the importer uses, or add a name that it has. So the text
//! comes from the model of the outermost importer, and all of those have to agree.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use source::{Diagnostic, Span};

use super::console::{Console, Outcome};
use crate::engine::Stop;

/// What a call has to say about one file.
#[derive(Clone, Default)]
pub struct Transformed {
    pub bytes: Vec<u8>,
    pub changed: bool,
    /// The diff or the explanation, for standard output.
    pub report: String,
    /// What the result needs of the named files that it imports.
    pub imports: Vec<Import>,
    /// The paths that the result imports, if it goes to another file.
    pub written_imports: Vec<String>,
    /// It was made without `imports` and is unchecked, so it holds only if an importer comes to the same text.
    pub is_provisional: bool,
}

/// The result for an imported file, from the model of its importer.
#[derive(Clone)]
pub struct Import {
    pub path: PathBuf,
    pub result: Transformed,
    /// Without places, and to be shown only if this result is used.
    pub messages: Vec<Diagnostic>,
}

#[derive(Clone)]
enum Fate {
    /// The result of the file as a model of its own holds.
    Own,
    /// The result from the model of the importer with this index takes its place.
    Imported(usize, Import),
    /// It is not written, for this reason.
    Held(String),
}

/// Those of `files` that one of them imports. Editing all imports for each of these too would take cubic time.
pub fn directly_imported(console: &Console, files: &[PathBuf]) -> HashSet<PathBuf> {
    let outcomes = console.attempts(files, |session, path| {
        // A pipe can be read only once.
        let file = path.is_file().then(|| session.load(path)).transpose()?;
        Ok(file.map(|file| session.direct_imports(file)).unwrap_or_default())
    });
    let imported: HashSet<PathBuf> = outcomes.into_iter().filter_map(|it| it.result.ok()).flatten().collect();
    let is_imported = |path: &&PathBuf| path.is_file() && path.canonicalize().is_ok_and(|it| imported.contains(&it));
    files.iter().filter(is_imported).cloned().collect()
}

/// Shows the messages for each file, and returns the results that fit together.
///
/// `needs_importers` tells the files that must stay as they are if one of their importers fails. `redo` gives the final
/// outcomes of files whose provisional result no importer has settled, as in a cycle or when that is printed whole.
pub fn reconcile(
    console: &Console,
    files: &[PathBuf],
    mut outcomes: Vec<Outcome<Transformed>>,
    needs_importers: impl Fn(&Path) -> bool,
    redo: impl Fn(&[PathBuf]) -> Vec<Outcome<Transformed>>,
) -> Vec<Result<Transformed, Stop>> {
    let fates = loop {
        let fates = fates(files, &outcomes, &needs_importers);
        let is_open = |&file: &usize| {
            matches!(fates[file], Fate::Own) && outcomes[file].result.as_ref().is_ok_and(|it| it.is_provisional)
        };
        let open: Vec<usize> = (0..files.len()).filter(is_open).collect();
        if open.is_empty() {
            break fates;
        }
        let paths: Vec<PathBuf> = open.iter().map(|&file| files[file].clone()).collect();
        open.into_iter().zip(redo(&paths)).for_each(|(file, outcome)| outcomes[file] = outcome);
    };
    let settle = |((path, outcome), fate): ((&PathBuf, Outcome<Transformed>), Fate)| match (fate, &outcome.result) {
        (Fate::Imported(importer, import), own) if !own.as_ref().is_ok_and(|own| own.bytes == import.result.bytes) => {
            console.job(|session| {
                let importer = files[importer].display();
                session.note(format!("`{}` is transformed as a part of `{importer}`, not by itself", path.display()));
                import.messages.into_iter().for_each(|message| session.diagnostics.push(message));
                Ok(import.result)
            })
        }
        (Fate::Held(reason), Ok(_)) => {
            let error = Diagnostic::error(Span::NONE, format!("`{}` is not rewritten, since {reason}", path.display()));
            console.tell(error.with_hint("leave the imported file out of the call, and its importers still fit it"));
            Err(Stop::Model)
        }
        _ => outcome.show(),
    };
    files.iter().zip(outcomes).zip(fates).map(settle).collect()
}

fn fates(files: &[PathBuf], outcomes: &[Outcome<Transformed>], needs_importers: impl Fn(&Path) -> bool) -> Vec<Fate> {
    let mut fates = vec![Fate::Own; files.len()];
    if files.len() == 1 {
        return fates;
    }
    let parts = parts(files, outcomes, needs_importers);
    let outermost = outermost(&parts);
    let mut held = Vec::new();
    for &importer in &outermost {
        for &(file, import) in &parts[importer] {
            let [name, importer_name] = [file, importer].map(|index| files[index].display());
            match (import, &fates[file]) {
                (None, _) => held.push((file, format!("`{importer_name}` imports `{name}` and cannot be transformed"))),
                (Some(import), Fate::Imported(first, known)) if known.result.bytes != import.result.bytes => {
                    let first = files[*first].display();
                    held.push((file, format!("`{first}` and `{importer_name}` need different changes of `{name}`")));
                }
                (Some(import), Fate::Own) => fates[file] = Fate::Imported(importer, import.clone()),
                _ => {}
            }
        }
    }
    // The files of one model are only known to fit if all or none of them are rewritten.
    while let Some((file, reason)) = held.pop() {
        if matches!(fates[file], Fate::Held(_)) {
            continue;
        }
        let importers = outermost.iter().copied().filter(|&it| parts[it].iter().any(|part| part.0 == file));
        held.extend(importers.chain(parts[file].iter().map(|part| part.0)).map(|other| (other, reason.clone())));
        fates[file] = Fate::Held(reason);
    }
    fates
}

/// The index of an imported file, with what its importer needs of it; `None` if that has failed.
type Part<'a> = (usize, Option<&'a Import>);

/// For each file, the named files that depend on its result.
fn parts<'a>(
    files: &[PathBuf],
    outcomes: &'a [Outcome<Transformed>],
    needs_importers: impl Fn(&Path) -> bool,
) -> Vec<Vec<Part<'a>>> {
    let mut indexes: HashMap<PathBuf, Vec<usize>> = HashMap::new();
    for (index, path) in files.iter().enumerate() {
        path.canonicalize().into_iter().for_each(|real| indexes.entry(real).or_default().push(index));
    }
    let named = |path: &Path| path.canonicalize().ok().and_then(|it| indexes.get(&it)).into_iter().flatten().copied();
    let of_outcome = |outcome: &'a Outcome<Transformed>| match &outcome.result {
        Ok(result) => result.imports.iter().flat_map(|it| named(&it.path).map(move |file| (file, Some(it)))).collect(),
        Err(_) => {
            let imported = outcome.imports.iter().flat_map(|path| named(path));
            imported.filter(|&file| needs_importers(&files[file])).map(|file| (file, None)).collect()
        }
    };
    outcomes.iter().map(of_outcome).collect()
}

/// The files that are part of no other. Of files that import each other, that is the first.
fn outermost(parts: &[Vec<Part>]) -> Vec<usize> {
    let mut is_part = vec![false; parts.len()];
    for (importer, imported) in parts.iter().enumerate() {
        for &(file, _) in imported {
            is_part[file] |= importer < file || !parts[file].iter().any(|part| part.0 == importer);
        }
    }
    (0..parts.len()).filter(|&file| !is_part[file]).collect()
}
