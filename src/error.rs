//! The errors that have an exit status of their own. Any other error is status 1.

use std::{fmt, io};

pub const CANNOT_WRITE: &str = "cannot write the output";

#[derive(Debug)]
pub enum Exit {
    /// A bad argument or bad input text.
    Usage(String),
    /// A limit of time, size or another resource.
    Limit(String),
    /// A run met its limit of memory.
    Memory(String),
    Interrupted(String),
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Usage(text) | Self::Limit(text) | Self::Memory(text) | Self::Interrupted(text)) =
            self;
        f.write_str(text)
    }
}

impl std::error::Error for Exit {}

pub fn status(error: &anyhow::Error) -> u8 {
    match error.downcast_ref() {
        Some(Exit::Usage(_)) => 2,
        Some(Exit::Limit(_) | Exit::Memory(_)) => 3,
        Some(Exit::Interrupted(_)) => 130,
        None => 1,
    }
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe)
}

/// Quotes a piece of input for a message, cut to a readable length.
pub fn quote(text: &str) -> String {
    let shown: String =
        text.chars().take(40).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("'{shown}{}'", if text.chars().nth(40).is_some() { "..." } else { "" })
}

/// An error with status 2.
macro_rules! usage {
    ($($arg:tt)*) => { anyhow::Error::new($crate::error::Exit::Usage(format!($($arg)*))) };
}

/// An error with status 3.
macro_rules! limit {
    ($($arg:tt)*) => { anyhow::Error::new($crate::error::Exit::Limit(format!($($arg)*))) };
}

/// A line on stderr. Unlike `eprintln!`, it does not panic when stderr is closed.
macro_rules! note {
    ($($arg:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr(), $($arg)*);
    }};
}

pub(crate) use {limit, note, usage};
