//! Writes a Modelica package as a folder, touching only files that hybridge generated.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use emit_modelica::{GENERATED_MARK, Package};

use super::console::Console;
use super::files::Staged;
use crate::engine::Stop;

pub fn write(console: &Console, folder: &Path, package: &Package) -> Result<(), Stop> {
    let files: Vec<_> = package.files().into_iter().map(|(path, text)| (folder.join(path), text)).collect();
    if let Some(obstacle) = files.iter().find_map(|(path, _)| obstacle(folder, path)) {
        let message = format!("`{}` is in the way, and hybridge did not generate it", obstacle.display());
        return Err(console.wrong_call(message, "move it, or write to another folder; nothing was written"));
    }
    console.written(Some(folder), replace_tree(folder, &files))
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

fn replace_tree(folder: &Path, files: &[(PathBuf, String)]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut stale = Vec::new();
    collect_stale(folder, &files.iter().map(|(path, _)| path.as_path()).collect(), &mut stale)?;

    // All is on the disk before the first file is replaced, so a full disk leaves the old package whole.
    let mut staged = Vec::new();
    for (path, text) in files.iter().filter(|(path, text)| !fs::read(path).is_ok_and(|old| old == text.as_bytes())) {
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        staged.push(Staged::with_content(path, text.as_bytes())?);
    }
    staged.into_iter().try_for_each(Staged::commit)?;

    for path in stale {
        fs::remove_file(&path)?;
        for emptied in path.ancestors().skip(1).take_while(|&ancestor| ancestor != folder) {
            // Fails, as it should, while anything is left in there.
            _ = fs::remove_dir(emptied);
        }
    }
    Ok(())
}

/// Looks only into generated packages: a folder of the user's may hold generated files that are not ours to remove.
fn collect_stale(folder: &Path, current: &HashSet<&Path>, stale: &mut Vec<PathBuf>) -> io::Result<()> {
    if !is_generated(&folder.join("package.mo")) {
        return Ok(());
    }
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        if kind.is_dir() {
            collect_stale(&path, current, stale)?;
        } else if kind.is_file() && !current.contains(path.as_path()) && is_generated(&path) {
            stale.push(path);
        }
    }
    Ok(())
}
