//! Runs the binary in a temporary folder.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_hybridge");

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A path in the repository, such as `fixtures/crossing.muml`.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// A sandbox that holds one file.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write(name, content);
        sandbox
    }

    /// A sandbox that holds copies of these files of `fixtures/`.
    pub fn with_fixtures(names: &[&str]) -> Sandbox {
        let sandbox = Sandbox::new();
        names.iter().for_each(|name| sandbox.write(name, std::fs::read(in_repository("fixtures").join(name)).unwrap()));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Runs hybridge with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_command(Command::new(BINARY).args(arguments.split_whitespace()), "")
    }

    /// Runs a line of `sh`, in which `hybridge` is the binary under test.
    pub fn shell(&self, line: &str) -> Run {
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        self.run_command(Command::new("sh").args(["-c", line]).env("PATH", path), "")
    }

    pub fn run_command(&self, command: &mut Command, input: &str) -> Run {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
        let output = command.current_dir(self.0.path()).stdin(stdin).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        let code = output.status.code().unwrap_or_else(|| panic!("{command:?} was killed:\n{stderr}"));
        Run { code, stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        assert_eq!(self.code, code, "{}", self.stderr);
        self
    }

    /// Standard output of a run that must succeed.
    #[track_caller]
    pub fn output(self) -> String {
        self.exits(0).stdout
    }

    #[track_caller]
    pub fn says(self, message: &str) -> Run {
        assert!(self.stderr.contains(message), "expected `{message}` in:\n{}", self.stderr);
        self
    }
}

/// Checks that a generated file of the repository holds `text`. With `UPDATE_FIXTURES` set, it is written first.
#[track_caller]
pub fn assert_current(path: &str, text: &str) {
    if std::env::var_os("UPDATE_FIXTURES").is_some() {
        std::fs::write(in_repository(path), text).unwrap();
    }
    let stored = std::fs::read_to_string(in_repository(path)).unwrap_or_default();
    assert!(stored == text, "{path} is out of date: run the tests with UPDATE_FIXTURES=1, and review the change");
}
