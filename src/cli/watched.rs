//! Lets a signal or the time limit stop the printing of a long row.

use crate::error::CANNOT_WRITE;
use crate::eval::{Halt, Runtime};
use anyhow::{Context, Result};
use std::io::{self, Write};

/// A row is printed whole if it is shorter, and is looked in on after each such stretch.
const STRETCH: usize = 1 << 20;

struct Watched<'a> {
    out: &'a mut dyn Write,
    runtime: &'a Runtime,
    /// The bytes since the last look.
    unwatched: usize,
    halt: Option<Halt>,
}

/// Runs `print`. If it is stopped, the error is the `Halt`, and the output says that it is cut short.
pub fn watched(
    out: &mut dyn Write,
    runtime: &Runtime,
    print: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut watched = Watched { out, runtime, unwatched: 0, halt: None };
    let printed = print(&mut watched);
    let Some(halt) = watched.halt else { return printed };
    writeln!(out, " ... cut short").and_then(|()| out.flush()).context(CANNOT_WRITE)?;
    Err(halt.into())
}

impl Write for Watched<'_> {
    /// A number comes in one piece, so none is cut.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unwatched >= STRETCH {
            self.unwatched = 0;
            self.halt = self.runtime.poll_stop().err();
        }
        if let Some(halt) = self.halt {
            return Err(io::Error::other(halt));
        }
        self.unwatched += bytes.len();
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
