//! A result that is written to another file keeps its imports, and from there they may lead back to its source.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use source::{Diagnostic, Sources, Span, normalise};

use super::files::real_path;

/// The result for `source`, which goes to another file.
pub struct FileCopy<'a> {
    pub source: &'a Path,
    pub output: PathBuf,
    /// As they are written in the result.
    pub imports: &'a [String],
}

/// An error if the model in one of the outputs would hold a file together with its copy, and so declare all twice.
pub fn doubled_file(copies: &[FileCopy]) -> Option<Diagnostic> {
    let outputs: Vec<PathBuf> = copies.iter().map(|copy| real_path(&copy.output)).collect();
    let sources: Vec<PathBuf> = copies.iter().map(|copy| real_path(copy.source)).collect();
    let mut imports: HashMap<PathBuf, Vec<PathBuf>> = HashMap::new();
    for (copy, output) in copies.iter().zip(&outputs) {
        imports.insert(output.clone(), targets(&copy.output, copy.imports));
    }
    for (copy, output) in copies.iter().zip(&outputs).filter(|(copy, _)| !copy.imports.is_empty()) {
        let model = files_of_model(output, &mut imports);
        let is_doubled = |&index: &usize| model.contains(&sources[index]) && model.contains(&outputs[index]);
        if let Some(doubled) = (0..copies.len()).find(is_doubled) {
            let [model, source] = [&copy.output, copies[doubled].source].map(Path::display);
            let message = format!(
                "the imports of `{model}` would lead back to `{source}`, so its declarations would be there twice"
            );
            let hint =
                "use --in-place, write all files of the model into another folder, or merge them with --style escet";
            return Some(Diagnostic::error(Span::NONE, message).with_hint(hint));
        }
    }
    None
}

/// `main` and all that it imports, directly or not. What `imports` lacks is read from the disk.
fn files_of_model(main: &Path, imports: &mut HashMap<PathBuf, Vec<PathBuf>>) -> HashSet<PathBuf> {
    let (mut files, mut pending) = (HashSet::new(), vec![main.to_owned()]);
    while let Some(file) = pending.pop() {
        if files.insert(file.clone()) {
            pending.extend_from_slice(imports.entry(file).or_insert_with_key(|file| imports_on_disk(file)));
        }
    }
    files
}

fn imports_on_disk(path: &Path) -> Vec<PathBuf> {
    let mut sources = Sources::default();
    match path.is_file().then(|| sources.load(path)) {
        Some(Ok(file)) => targets(path, &read_cif::imported_paths(file, &sources[file].text)),
        _ => Vec::new(),
    }
}

fn targets(importer: &Path, written: &[String]) -> Vec<PathBuf> {
    written.iter().map(|import| real_path(&normalise(&importer.with_file_name(import)))).collect()
}
