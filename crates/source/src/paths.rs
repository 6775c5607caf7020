//! The relative paths that a model holds. Nothing here asks the file system.

use std::path::{Component, Path, PathBuf};

/// `path` without `.`, and without each `..` that can cancel a folder.
pub fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match (part, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(part),
        }
    }
    normal
}

/// Rewrites the paths that are written in one file, so that they name the same files from another.
pub struct Rebase {
    from: PathBuf,
    to: PathBuf,
}

impl Rebase {
    pub fn between(from_file: &Path, to_file: &Path) -> Rebase {
        let folder = |file: &Path| normalise(&std::path::absolute(file).unwrap_or_else(|_| file.to_owned()).join(".."));
        Rebase { from: folder(from_file), to: folder(to_file) }
    }

    /// Absolute paths and streams such as `:stdout` stay as they are.
    pub fn path(&self, written: &str) -> String {
        let path = written.replace('\\', "/");
        if path.starts_with([':', '/']) || path.get(1..3) == Some(":/") {
            return written.to_owned();
        }
        let target = normalise(&self.from.join(path));
        let shared = target.components().zip(self.to.components()).take_while(|(a, b)| a == b).count();
        let up = self.to.components().skip(shared).map(|_| "..".into());
        let parts: Vec<_> = up.chain(target.iter().skip(shared).map(|part| part.to_string_lossy())).collect();
        if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
    }

    /// For the class path in a reference such as `java:a.B.c|lib.jar;bin`.
    pub fn external_function(&self, reference: &str) -> String {
        let Some((method, class_path)) = reference.split_once('|').filter(|_| reference.starts_with("java:")) else {
            return reference.to_owned();
        };
        let entries = class_path.split(';').filter(|entry| !entry.is_empty());
        format!("{method}|{}", entries.map(|entry| self.path(entry)).collect::<Vec<_>>().join(";"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_name_the_same_file_from_another_folder() {
        let rebase = Rebase::between(Path::new("/m/parts/a.cif"), Path::new("/m/out/b.cif"));
        assert_eq!(rebase.path("..\\art\\./tank.svg"), "../art/tank.svg");
        assert_eq!(rebase.path(":stdout"), ":stdout");
        assert_eq!(rebase.external_function("java:a.B.c|bin;../out;"), "java:a.B.c|../parts/bin;.");
        assert_eq!(normalise(Path::new("../a/../../b")), Path::new("../../b"));
    }
}
