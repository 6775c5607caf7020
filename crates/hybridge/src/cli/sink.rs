//! Outputs that are written while a run goes on.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::batch::Batch;
use super::console::Console;
use super::files::{self, Staged};
use crate::engine::Stop;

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

    /// A file is left to `batch`, which puts it in its place.
    pub fn close(self, path: &Path, console: &Console, batch: &mut Batch) -> Result<(), Stop> {
        match self {
            Sink::Standard(mut writer) => console.written(None, writer.flush()),
            Sink::File(staged, writer) => {
                batch.add(path, writer.into_inner().map_err(io::Error::from).and_then(|file| staged.close(file)))
            }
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
