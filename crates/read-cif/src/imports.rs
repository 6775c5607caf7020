//! Finds and parses the files of a model.

use std::collections::hash_map::Entry;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, FileId, Sources, Span};

use crate::syntax::{Declaration, File, Tree};
use crate::{lexer, limits, parser};

pub struct Loaded {
    pub id: FileId,
    pub syntax: File,
    /// The import in the main file that leads here, and the length of that chain.
    origin: Option<(Span, u32)>,
}

/// Fills the empty `tree` from the main file, then from what it imports, breadth first.
/// Each file is read once, so imports may form cycles.
pub fn load(sources: &mut Sources, main: FileId, tree: &mut Tree, errors: &mut Vec<Diagnostic>) -> Vec<Loaded> {
    let syntax = match parser::parse_in_halves(main, &sources[main].text) {
        Some((syntax, whole)) => {
            *tree = whole;
            syntax
        }
        None => parser::parse(main, &sources[main].text, tree, errors),
    };
    let mut files = vec![Loaded { id: main, syntax, origin: None }];
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while let Some(importer) = files.get(next).filter(|_| !tree.is_cut_short) {
        let (folder, origin) = (sources[importer.id].path.parent().map(Path::to_owned), importer.origin);
        for import in imports(&importer.syntax) {
            if seen.is_empty() {
                seen.insert(sources[main].path.canonicalize().unwrap_or_default());
            }
            let written = written_path(sources.text(import));
            let path = folder.as_deref().unwrap_or(Path::new("")).join(&written);
            let origin = origin.map_or((import, 1), |(first, depth)| (first, depth + 1));
            match open(sources, source::normalise(&path), origin.1, &mut seen) {
                Ok(None) => {}
                Ok(Some(id)) => {
                    let syntax = parser::parse(id, &sources[id].text, tree, errors);
                    files.push(Loaded { id, syntax, origin: Some(origin) });
                }
                Err(reason) => {
                    let error = Diagnostic::error(import, format!("cannot import `{written}`: {reason}"));
                    errors.push(error.with_hint("the path starts from the folder of the file that has the import"));
                    tree.lacks_import = true;
                }
            }
        }
        next += 1;
    }
    files
}

/// The paths that `text` imports, as written there. No file is opened.
pub fn imported_paths(file: FileId, text: &str) -> Vec<String> {
    let syntax = parser::parse(file, text, &mut Tree::default(), &mut Vec::new());
    imports(&syntax).into_iter().map(|span| written_path(&text[span.start as usize..span.end as usize])).collect()
}

fn written_path(literal: &str) -> String {
    lexer::unquote(literal).replace('\\', "/")
}

fn imports(file: &File) -> Vec<Span> {
    let import =
        |declaration: &Declaration| if let Declaration::Import(path) = declaration { Some(*path) } else { None };
    file.body.declarations.iter().filter_map(import).collect()
}

/// `None` if the file has been read.
fn open(
    sources: &mut Sources,
    path: PathBuf,
    depth: u32,
    seen: &mut FxHashSet<PathBuf>,
) -> Result<Option<FileId>, String> {
    let reason = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => error.to_string(),
    };
    if !seen.insert(path.canonicalize().map_err(reason)?) {
        return Ok(None);
    }
    if depth > limits::IMPORT_DEPTH {
        return Err(format!("imports are nested more than {} levels deep", limits::IMPORT_DEPTH));
    }
    if !path.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    sources.load(&path).map(Some).map_err(reason)
}

/// For each imported file, the import in the main file that leads to it.
pub fn origins(files: Vec<Loaded>) -> FxHashMap<FileId, Span> {
    files.into_iter().filter_map(|file| Some((file.id, file.origin?.0))).collect()
}

/// An error at each import of the main file that leads to errors, for those who look at that file only.
pub fn blame(origins: &FxHashMap<FileId, Span>, found: &[Diagnostic], sources: &Sources) -> Vec<Diagnostic> {
    let mut blamed = FxHashMap::default();
    for error in found.iter().filter(|it| it.severity == source::Severity::Error) {
        if let Some(Entry::Vacant(entry)) = origins.get(&error.span.file).map(|&import| blamed.entry(import)) {
            entry.insert(sources[error.span.file].path.display());
        }
    }
    let blame = |(import, path)| Diagnostic::error(import, format!("this import leads to errors in `{path}`"));
    blamed.into_iter().map(blame).collect()
}
