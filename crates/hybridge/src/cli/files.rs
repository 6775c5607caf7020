//! Writes files so that an error, a full disk or a kill leaves what was there.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// These may lead to a file that the shell has opened, which must not be replaced.
const OPEN_STREAMS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

/// New content in a temporary file beside its destination. Dropping it changes nothing.
pub struct Staged {
    /// `None` for a device, a pipe or an open stream, which is written directly.
    temporary: Option<TempPath>,
    destination: PathBuf,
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
            return Ok((Staged { temporary: None, destination: path.into() }, device));
        }
        let destination = follow_links(path)?;
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened like any new file, so that it gets the user's default permissions.
        let open = |path: &Path| File::create_new(path);
        let (file, temporary) = tempfile::Builder::new().prefix(".hybridge-").make_in(folder, open)?.into_parts();
        if let Some(existing) = existing {
            inherit(&file, &existing)?;
        }
        Ok((Staged { temporary: Some(temporary), destination }, file))
    }

    pub fn close(self, file: File) -> io::Result<Staged> {
        // Only old content is worth waiting for the disk.
        if self.temporary.is_some() && self.destination.exists() {
            file.sync_all()?;
        }
        Ok(self)
    }

    pub fn commit(self) -> io::Result<()> {
        self.temporary.map_or(Ok(()), |temporary| Ok(temporary.persist(&self.destination)?))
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
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// True for an existing folder, and for a path that ends in a separator.
pub fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}
