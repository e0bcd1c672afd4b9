//! Why a scratch file could not be used.

use std::io;
use std::path::Path;

#[derive(Debug)]
pub enum Fault {
    /// The files would pass their limit.
    Limit,
    DiskFull,
    /// Anything else, in words for the user.
    Broken(String),
}

impl Fault {
    /// `action` is a verb, such as "read".
    pub fn of(action: &str, path: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull, UnexpectedEof};
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Self::DiskFull,
            UnexpectedEof => Self::damaged(path, "it is cut short"),
            _ => Self::Broken(format!(
                "cannot {action} the scratch file {}: {error}",
                path.display()
            )),
        }
    }

    pub fn damaged(path: &Path, how: &str) -> Self {
        Self::Broken(format!("the scratch file {} is damaged: {how}", path.display()))
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Limit => "the scratch files are at their limit",
            Self::DiskFull => "the disk of the scratch files is full",
            Self::Broken(cause) => cause,
        })
    }
}

impl std::error::Error for Fault {}
