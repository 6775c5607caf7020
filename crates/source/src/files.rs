use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::WINDOWS_1252;

use crate::encoding::{Doubt, doubt_about_windows_1252};
use crate::{DecodeError, Diagnostic, Encoding, FileId, Span};

/// The largest file that is read. Decoding at most triples the size, so offsets fit in 32 bits.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// The decoded text of a file. Line ends are as they were stored.
#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user gave it, or as an import leads to it.
    pub path: PathBuf,
    pub text: String,
    pub encoding: Encoding,
    line_starts: OnceLock<Vec<usize>>,
}

/// Line and column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl SourceFile {
    /// Where each line starts. LF, CRLF and a lone CR all end a line.
    pub fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            std::iter::once(0).chain(ends.map(|at| at + 1)).collect()
        })
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.boundary_before(offset);
        let line = self.line_starts().partition_point(|&start| start <= offset);
        Position { line, column: self.text[self.line_starts()[line - 1]..offset].chars().count() + 1 }
    }

    /// The line end that the file uses first.
    pub fn line_end(&self) -> &'static str {
        let bytes = self.text.as_bytes();
        match memchr::memchr2(b'\n', b'\r', bytes).map(|at| &bytes[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        }
    }

    pub(crate) fn boundary_before(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }
}

/// All files of one run.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    unsaved: Option<Unsaved>,
}

/// Texts that are not written yet, by the canonical paths of the files that they will replace.
pub type Unsaved = Arc<HashMap<PathBuf, String>>;

impl Sources {
    /// Sources that load the `unsaved` texts in place of their files.
    pub fn with_unsaved(unsaved: Unsaved) -> Sources {
        Sources { files: Vec::new(), unsaved: Some(unsaved) }
    }

    pub fn add_text(&mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> FileId {
        self.add(path.into(), text.into(), Encoding::UTF8)
    }

    pub fn add_bytes(&mut self, path: impl Into<PathBuf>, bytes: Vec<u8>) -> Result<FileId, DecodeError> {
        let (text, encoding) = Encoding::decode(bytes)?;
        Ok(self.add(path.into(), text, encoding))
    }

    /// Reads a file. One that is too large, or no text, gives [`io::ErrorKind::InvalidData`].
    pub fn load(&mut self, path: &Path) -> io::Result<FileId> {
        if let Some(text) = self.unsaved.as_ref().and_then(|texts| texts.get(&path.canonicalize().ok()?).cloned()) {
            return Ok(self.add_text(path, text));
        }
        let file = std::fs::File::open(path)?;
        let size = file.metadata()?.len();
        self.load_from(path, file, size)
    }

    /// Like [`Sources::load`], for a stream that is expected to have `size` bytes.
    pub fn load_from(&mut self, path: &Path, reader: impl Read, size: u64) -> io::Result<FileId> {
        let invalid = |reason: String| io::Error::new(io::ErrorKind::InvalidData, format!("it {reason}"));
        let too_large = || invalid(format!("is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
        if size > MAX_FILE_BYTES {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize)?;
        if reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
            return Err(too_large());
        }
        self.add_bytes(path, bytes).map_err(|DecodeError(reason)| invalid(reason))
    }

    fn add(&mut self, path: PathBuf, text: String, encoding: Encoding) -> FileId {
        self.files.push(SourceFile { path, text, encoding, line_starts: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// A warning for each file whose accents may have been misread.
    pub fn doubts_about_encodings(&self) -> impl Iterator<Item = Diagnostic> {
        let files =
            self.files.iter().zip(self.ids()).filter(|(file, _)| file.encoding == Encoding::Legacy(WINDOWS_1252));
        files.filter_map(|(file, id)| {
            let (doubt, at) = doubt_about_windows_1252(&file.text)?;
            let (message, hint) = match doubt {
                Doubt::MostlyUtf8 => (
                    "this byte is not UTF-8, so the whole file is read as Windows-1252 and its other accents are garbled",
                    "type this character again, and save the file as UTF-8",
                ),
                Doubt::UnknownDeclaration => (
                    "this encoding is not supported, so the file is read as Windows-1252 and its accents may be garbled",
                    "save the file as UTF-8",
                ),
                Doubt::OtherAlphabet => (
                    "the file is read as Windows-1252, but this looks like another code page",
                    "save the file as UTF-8",
                ),
            };
            Some(Diagnostic::warning(Span::new(id, at..at), message).with_hint(hint))
        })
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    /// `None` for the file of [`Span::NONE`].
    pub fn get(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(file.0 as usize)
    }

    /// The text under a span; empty for [`Span::NONE`].
    #[inline]
    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).and_then(|file| file.text.get(span.range())).unwrap_or("")
    }

    pub fn position(&self, span: Span) -> Option<Position> {
        Some(self.get(span.file)?.position(span.start as usize))
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_line_ends_count_once_and_columns_count_characters() {
        let mut sources = Sources::default();
        let file = sources.add_text("a.cif", "a\r\nb\rc\néx");
        assert_eq!(sources[file].position(9), Position { line: 4, column: 2 });
        assert_eq!(sources[file].line_end(), "\r\n");
    }
}
