//! Writes a Modelica package as a folder, touching only files that hybridge generated.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use emit_modelica::{GENERATED_MARK, Package, generated_members};

use super::batch::Batch;
use super::console::Console;
use crate::engine::Stop;

pub fn write(console: &Console, folder: &Path, package: &Package) -> Result<(), Stop> {
    let files: Vec<_> = package.files().into_iter().map(|(path, text)| (folder.join(path), text)).collect();
    if let Some(obstacle) = files.iter().find_map(|(path, _)| obstacle(folder, path)) {
        let message = format!("`{}` is in the way, and hybridge did not generate it", obstacle.display());
        return Err(console.wrong_call(message, "move it, or write to another folder; nothing was written"));
    }
    replace_tree(console, folder, files)
}

/// A foreign file at `path`, or a link on the way there, which could lead out of the folder.
fn obstacle<'a>(folder: &Path, path: &'a Path) -> Option<&'a Path> {
    let mut inside = path.ancestors().take_while(|&ancestor| ancestor != folder);
    inside.find(|&step| match fs::symlink_metadata(step) {
        Ok(found) if step == path => !(found.is_file() && is_generated(path)),
        Ok(found) => !found.is_dir(),
        Err(_) => false,
    })
}

/// `package.order` cannot hold a comment, so its `package.mo` vouches for it.
fn is_generated(path: &Path) -> bool {
    let marked = if path.ends_with("package.order") { path.with_extension("mo") } else { path.to_owned() };
    let mut start = [0; GENERATED_MARK.len()];
    marked.extension().is_some_and(|extension| extension == "mo")
        && File::open(marked).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == GENERATED_MARK.as_bytes()
}

fn replace_tree(console: &Console, folder: &Path, mut files: Vec<(PathBuf, String)>) -> Result<(), Stop> {
    let mut stale = BTreeSet::new();
    console.written(Some(folder), collect_generated(folder, &mut stale))?;
    files.iter().for_each(|(path, _)| _ = stale.remove(path));
    for (path, order) in files.iter_mut().filter(|(path, _)| path.ends_with("package.order")) {
        *order += &foreign_order(path, order, &stale);
    }

    // Classes go before the lists that name them, so a later run finds what a killed one has left.
    let mut stale = Vec::from_iter(stale);
    stale.sort_by_key(|path| (path.ends_with("package.mo"), Reverse(path.components().count())));
    let mut batch = Batch::new(console);
    stale.iter().for_each(|path| batch.remove(path));
    for (path, text) in files.iter().filter(|(path, text)| !fs::read(path).is_ok_and(|old| old == text.as_bytes())) {
        batch.create_folder(path.parent().unwrap_or(folder))?;
        batch.write(path, text.as_bytes())?;
    }
    batch.commit()?;

    for path in stale {
        for emptied in path.ancestors().skip(1).take_while(|&ancestor| ancestor != folder) {
            // Fails, as it should, while anything is left in there.
            _ = fs::remove_dir(emptied);
        }
    }
    Ok(())
}

/// The files of the package that an earlier run wrote. A copy of one, or another model, may lie among them.
fn collect_generated(folder: &Path, found: &mut BTreeSet<PathBuf>) -> io::Result<()> {
    let [package, order] = ["package.mo", "package.order"].map(|name| folder.join(name));
    if !is_generated(&package) {
        return Ok(());
    }
    let [text, order] = [package, order].map(|path| fs::read_to_string(path).unwrap_or_default());
    let members: HashSet<&str> = generated_members(&text).map_or_else(|| order.lines().collect(), Iterator::collect);
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, kind, name) = (entry.path(), entry.file_type()?, entry.file_name().to_string_lossy().into_owned());
        let class = name.strip_suffix(".mo").or(name.strip_suffix(".order"));
        if kind.is_dir() && members.contains(name.as_str()) {
            collect_generated(&path, found)?;
        } else if kind.is_file()
            && class.is_some_and(|it| it == "package" || members.contains(it))
            && is_generated(&path)
        {
            found.insert(path);
        }
    }
    Ok(())
}

/// The lines of the `package.order` at `path` for classes that the user has added, and `new_order` lacks.
fn foreign_order(path: &Path, new_order: &str, stale: &BTreeSet<PathBuf>) -> String {
    let generated: HashSet<&str> = new_order.lines().collect();
    let stays = |name: &&str| {
        let files = [format!("{name}.mo"), format!("{name}/package.mo")].map(|file| path.with_file_name(file));
        !generated.contains(name) && files.iter().any(|file| file.is_file() && !stale.contains(file))
    };
    fs::read_to_string(path).unwrap_or_default().lines().filter(stays).map(|name| format!("{name}\n")).collect()
}
