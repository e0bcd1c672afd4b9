//! A file that an option names for a picture or a certificate.

use crate::files::{self, Draft};
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// So much of an old file shows its kind.
const OPENING_BYTES: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub enum FileKind {
    Svg,
    Png,
    Certificate,
}

impl FileKind {
    fn name(self) -> &'static str {
        match self {
            Self::Svg => "an SVG picture",
            Self::Png => "a PNG picture",
            Self::Certificate => "a certificate",
        }
    }

    fn opens_with(self, opening: &[u8]) -> bool {
        let text = String::from_utf8_lossy(opening);
        let text = text.trim_start_matches('\u{feff}').trim_start();
        match self {
            Self::Svg => text.starts_with('<') && text.contains("<svg") && !text.contains("<html"),
            Self::Png => opening.starts_with(b"\x89PNG"),
            Self::Certificate => text.starts_with('{') && text.contains(r#""letters""#),
        }
    }
}

pub struct Destination {
    path: PathBuf,
    pub kind: FileKind,
}

impl Destination {
    /// Fails now if it cannot be written, and leaves it as it is.
    pub fn new(path: &Path, kind: FileKind) -> Result<Self> {
        let destination = Self { path: path.into(), kind };
        if !destination.is_stream() {
            destination.draft(&[]).with_context(|| destination.failure())?;
        }
        Ok(destination)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let write = || {
            if files::is_stdout(&self.path) {
                io::stdout().write_all(bytes)?;
            } else if self.is_stream() {
                File::options().write(true).open(&self.path)?.write_all(bytes)?;
            } else {
                self.draft(bytes)?.replace_target()?;
            }
            anyhow::Ok(())
        };
        write().with_context(|| self.failure())
    }

    /// A device or a pipe has nothing to lose, and cannot be replaced.
    fn is_stream(&self) -> bool {
        let is_special = self.path.exists() && !self.path.is_file() && !self.path.is_dir();
        is_special || files::is_stdout(&self.path)
    }

    fn draft(&self, bytes: &[u8]) -> Result<Draft> {
        let target = files::through_links(&self.path)?;
        if target.exists() {
            // A file that may not be written may not be replaced either.
            let (old, mut opening) =
                (File::options().read(true).write(true).open(&target)?, Vec::new());
            old.take(OPENING_BYTES).read_to_end(&mut opening)?;
            ensure!(
                opening.is_empty() || self.kind.opens_with(&opening),
                "it is not {}; it is left as it is, so name another file or remove it",
                self.kind.name()
            );
        }
        // No lock keeps other runs out, so each has a draft of its own.
        let ending = format!(".{}.permcount-draft", std::process::id());
        Ok(Draft::write(&target, &ending, |mut file| file.write_all(bytes))?)
    }

    fn failure(&self) -> String {
        format!("cannot write {}", self.path.display())
    }
}
