//! Outputs that are written while a run goes on.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::files::{self, Staged};

pub enum Sink {
    Standard(BufWriter<io::Stdout>),
    File(Staged, BufWriter<File>),
}

impl Sink {
    pub fn open(path: &Path) -> io::Result<Sink> {
        match files::named(Some(path)) {
            Some(path) => Staged::create(path).map(|(staged, file)| Sink::File(staged, BufWriter::new(file))),
            None => Ok(Sink::Standard(BufWriter::new(io::stdout()))),
        }
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        match self {
            Sink::Standard(writer) => writer,
            Sink::File(_, writer) => writer,
        }
    }

    pub fn close(self) -> io::Result<()> {
        match self {
            Sink::Standard(mut writer) => writer.flush(),
            Sink::File(staged, writer) => staged.close(writer.into_inner()?)?.commit(),
        }
    }
}

/// Drops what goes to a closed pipe, as long as another output of the run is open.
pub struct OneOfSeveral<'a> {
    /// `None` once the pipe is closed.
    pub writer: Option<&'a mut dyn Write>,
    pub open: &'a Cell<usize>,
}

impl OneOfSeveral<'_> {
    fn pass_on(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self.writer.as_mut().map_or(Ok(()), |writer| action(writer)) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && self.open.get() > 1 => {
                self.open.set(self.open.get() - 1);
                self.writer = None;
                Ok(())
            }
            written => written,
        }
    }
}

impl Write for OneOfSeveral<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pass_on(|writer| writer.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass_on(|writer| writer.flush())
    }
}
