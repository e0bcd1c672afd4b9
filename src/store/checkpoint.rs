//! The checkpoint file: a line that names its version, a body, and a checksum of both.

use super::version_in;
use crate::codec::{Decoder, Encoder};
use crate::eval::Control;
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::Xxh3;

/// The body holds the methods' keys and piece numbers, so a change to those is a new version too.
/// Version 2 only adds plans, so version 1 is read as it is.
const VERSION: u32 = 2;
const BUFFER: usize = 1 << 18;

pub struct Checkpoint {
    path: PathBuf,
}

/// Hashes what goes through it.
struct Hashed<W>(W, Xxh3);

impl<W: Write> Write for Hashed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Checkpoint {
    /// Fails if no checkpoint can be written there.
    pub fn new(path: &Path) -> Result<Self> {
        // Renaming onto a link would replace the link.
        let checkpoint = Self {
            path: if path.is_symlink() {
                fs::canonicalize(path).unwrap_or(path.into())
            } else {
                path.into()
            },
        };
        ensure!(
            path.is_file() || !path.exists(),
            "{checkpoint} is not a file; name a file for --checkpoint"
        );
        let tried =
            checkpoint.create_draft().and_then(|_| fs::remove_file(checkpoint.draft_path()));
        tried.with_context(|| format!("cannot write the checkpoint {checkpoint}"))?;
        Ok(checkpoint)
    }

    fn draft_path(&self) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.push(".permcount-draft");
        name.into()
    }

    /// The draft has one name, so that killed runs leave no litter, and a lock against a second run.
    fn create_draft(&self) -> io::Result<File> {
        let file =
            File::options().write(true).create(true).truncate(false).open(self.draft_path())?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another run is writing it"));
        }
        file.set_len(0)?;
        Ok(file)
    }

    /// Replaces the file in one step. After a failure the old one is as it was.
    pub fn write(&self, body: impl FnOnce(&mut Encoder) -> io::Result<()>) -> Result<()> {
        let context = || format!("cannot write the checkpoint {self}");
        let file = self.create_draft().with_context(context)?;
        let written = (|| {
            let mut out = BufWriter::with_capacity(BUFFER, Hashed(&file, Xxh3::new()));
            writeln!(out, "permcount checkpoint {VERSION}")?;
            body(&mut Encoder(&mut out))?;
            let Hashed(mut file, hash) =
                out.into_inner().map_err(io::IntoInnerError::into_error)?;
            file.write_all(&hash.digest().to_le_bytes())?;
            file.sync_all()?;
            fs::rename(self.draft_path(), &self.path)
        })();
        if written.is_err() {
            let _ = fs::remove_file(self.draft_path());
        }
        written.with_context(context)?;
        // The rename lasts once the folder is synced. Not every system can do that.
        let folder = self
            .path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Reads the body, once the whole file has passed its checksum. `None` if there is no file.
    pub fn read<T>(
        &self,
        control: &Control,
        body: impl FnOnce(&mut Decoder) -> Result<T>,
    ) -> Result<Option<T>> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened.with_context(|| format!("cannot read the checkpoint {self}"))?,
        };
        let len = file.metadata()?.len();
        let (mut reader, mut first_line) = (BufReader::with_capacity(BUFFER, file), Vec::new());
        (&mut reader).take(64).read_until(b'\n', &mut first_line)?;
        let Some(version) =
            version_in(String::from_utf8_lossy(&first_line).trim_end(), "checkpoint")
        else {
            bail!(
                "{self} is not a permcount checkpoint; it is left as it is, so name another file"
            );
        };

        reader.rewind()?;
        let (mut covered, mut hashed) =
            ((&mut reader).take(len.saturating_sub(8)), Hashed(io::sink(), Xxh3::new()));
        while io::copy(&mut (&mut covered).take(1 << 24), &mut hashed)? > 0 {
            control.poll()?;
        }
        let mut checksum = [0; 8];
        reader.read_exact(&mut checksum)?;
        ensure!(
            u64::from_le_bytes(checksum) == hashed.1.digest(),
            "the checkpoint {self} is damaged or cut short: its checksum is wrong; it is left as it is, so move it away to start again"
        );
        ensure!(
            (1..=VERSION).contains(&version),
            "the checkpoint {self} has format {version}; it needs a newer permcount"
        );

        reader.seek(io::SeekFrom::Start(first_line.len() as u64))?;
        body(&mut Decoder(&mut reader)).map(Some)
    }
}

impl std::fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.path.display().fmt(f)
    }
}
