//! Writes files so that an error, a full disk or a kill leaves what was there.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::TempPath;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// These may lead to a file that the shell has opened, which must not be replaced.
const OPEN_STREAMS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

/// New content in a temporary file beside its destination. Dropping it changes nothing.
pub struct Staged {
    temporary: Temporary,
    destination: PathBuf,
}

enum Temporary {
    /// A device, a pipe or an open stream is written directly.
    None,
    /// It gets a name once it is whole, so a kill until then leaves nothing behind.
    Nameless,
    Named(TempPath),
}

impl Staged {
    pub fn with_content(path: &Path, bytes: &[u8]) -> io::Result<Staged> {
        let (staged, mut file) = Staged::create(path)?;
        file.write_all(bytes)?;
        staged.close(file)
    }

    /// Write the file, then [`Staged::close`] it. A symbolic link at `path` stays, and its target is replaced.
    pub fn create(path: &Path) -> io::Result<(Staged, File)> {
        let existing = fs::metadata(path).ok();
        let is_stream = OPEN_STREAMS.iter().any(|stream| path.starts_with(stream));
        if is_stream || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            let device = File::options().append(true).open(path)?;
            return Ok((Staged { temporary: Temporary::None, destination: path.into() }, device));
        }
        let destination = follow_links(path)?;
        let (file, temporary) = match nameless::create(folder_of(&destination)) {
            Some(file) => (file, Temporary::Nameless),
            None => {
                // Opened like any new file, so that it gets the user's default permissions.
                let (file, name) = make_beside(&destination, |path| File::create_new(path))?;
                (file, Temporary::Named(name))
            }
        };
        if let Some(existing) = existing {
            inherit(&file, &existing)?;
        }
        Ok((Staged { temporary, destination }, file))
    }

    pub fn close(mut self, file: File) -> io::Result<Staged> {
        // Only old content is worth waiting for the disk.
        if !matches!(self.temporary, Temporary::None) && self.destination.exists() {
            file.sync_all()?;
        }
        if let Temporary::Nameless = self.temporary {
            self.temporary = Temporary::Named(make_beside(&self.destination, |path| nameless::link(&file, path))?.1);
        }
        Ok(self)
    }

    pub fn commit(self) -> io::Result<()> {
        if let Temporary::Named(name) = self.temporary {
            name.persist(&self.destination)?;
        }
        Ok(())
    }

    /// Like [`Staged::commit`], but keeps what it replaces.
    pub fn commit_for_now(self) -> io::Result<Undo> {
        let Staged { temporary: Temporary::Named(name), destination } = self else { return Ok(Undo::Nothing) };
        if !destination.exists() {
            name.persist(&destination)?;
            return Ok(Undo::Remove(destination));
        }
        if exchange(&name, &destination).is_ok() {
            return Ok(Undo::Restore(name, destination));
        }
        replace_and_keep_copy(name, destination)
    }
}

/// How to take a change back. Dropping it makes the change final.
pub enum Undo {
    Nothing,
    Remove(PathBuf),
    /// The old content, and its place.
    Restore(TempPath, PathBuf),
}

impl Undo {
    /// If it fails, the old content stays in the file that the error comes with.
    pub fn run(self) -> Result<(), (io::Error, Option<PathBuf>)> {
        match self {
            Undo::Nothing => Ok(()),
            Undo::Remove(path) => fs::remove_file(path).map_err(|error| (error, None)),
            Undo::Restore(old, path) => old.persist(path).map_err(|failed| (failed.error, failed.path.keep().ok())),
        }
    }
}

pub fn remove_for_now(path: &Path) -> io::Result<Undo> {
    let (_, aside) = make_beside(path, |path| File::create_new(path))?;
    fs::rename(path, &aside)?;
    Ok(Undo::Restore(aside, path.to_owned()))
}

/// Swaps two files in one step, so the old one needs no copy and keeps its owner, its times and its hard links.
#[cfg(target_os = "linux")]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(target_os = "linux"))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

fn replace_and_keep_copy(new: TempPath, destination: PathBuf) -> io::Result<Undo> {
    let (mut file, copy) = make_beside(&destination, |path| File::create_new(path))?;
    let mut old = File::open(&destination)?;
    let metadata = old.metadata()?;
    inherit(&file, &metadata)?;
    io::copy(&mut old, &mut file)?;
    file.set_modified(metadata.modified()?)?;
    file.sync_all()?;
    new.persist(&destination)?;
    Ok(Undo::Restore(copy, destination))
}

fn make_beside<T>(destination: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".hybridge-").make_in(folder_of(destination), make)?.into_parts())
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::*;

    /// `None` where the file system cannot do it, or `/proc` is missing.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Some(File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?)).filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

fn inherit(file: &File, existing: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and only members may pick a group.
        _ = fchown(file, Some(existing.uid()), Some(existing.gid()))
            .or_else(|_| fchown(file, None, Some(existing.gid())));
    }
    file.set_permissions(existing.permissions())
}

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// `None` for `-`, which stands for a standard stream.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

pub fn same_file(a: &Path, b: &Path) -> bool {
    real_path(a) == real_path(b)
}

/// Without links and `..`, also where the file or its folders do not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    let step = |mut real: PathBuf, part: Component| {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
        }
        real.canonicalize().unwrap_or(real)
    };
    path.canonicalize().unwrap_or_else(|_| {
        let target = follow_links(path).unwrap_or_else(|_| path.to_owned());
        target.components().fold(Path::new(".").canonicalize().unwrap_or_default(), step)
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// True for an existing folder, and for a path that ends in a separator.
pub fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only a file system that cannot swap files gets there in a call.
    #[test]
    fn a_file_that_was_replaced_without_a_swap_comes_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.cif");
        fs::write(&path, "old").unwrap();
        let modified = || fs::metadata(&path).unwrap().modified().unwrap();
        let (before, (_, new)) = (modified(), make_beside(&path, |path| fs::write(path, "new")).unwrap());
        let undo = replace_and_keep_copy(new, path.clone()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        undo.run().unwrap();
        assert_eq!((fs::read_to_string(&path).unwrap().as_str(), modified()), ("old", before));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn old_content_that_cannot_be_put_back_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.cif");
        fs::write(&path, "old").unwrap();
        let undo = remove_for_now(&path).unwrap();
        fs::create_dir(&path).unwrap();
        let (_, kept) = undo.run().unwrap_err();
        assert_eq!(fs::read_to_string(kept.unwrap()).unwrap(), "old");
    }
}
