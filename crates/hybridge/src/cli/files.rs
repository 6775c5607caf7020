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
