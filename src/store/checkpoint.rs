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
const MAX_LINKS: usize = 40;
const BUFFER: usize = 1 << 18;

pub struct Checkpoint {
    path: PathBuf,
    _hold: Hold,
}

/// A locked file beside the checkpoint. The checkpoint cannot bear the lock, since each save replaces it.
struct Hold(PathBuf, File);

impl Hold {
    fn new(path: PathBuf) -> io::Result<Self> {
        loop {
            let file = File::options().write(true).create(true).truncate(false).open(&path)?;
            if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
                return Err(io::Error::other("another run is using it"));
            }
            // The run before may have removed the file between the opening and the locking.
            if is_linked(&file)? {
                return Ok(Self(path, file));
            }
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
        let _ = self.1.unlock();
    }
}

fn is_linked(file: &File) -> io::Result<bool> {
    #[cfg(unix)]
    return Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 0);
    #[cfg(not(unix))]
    file.metadata().map(|_| true)
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// The file that a path leads to through its links, which need not exist yet.
fn target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("its links form a loop"))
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
    /// Holds the checkpoint until it is dropped. Fails if another run does, or if none can be written there.
    pub fn new(path: &Path) -> Result<Self> {
        let name = path.display();
        ensure!(
            path.is_file() || !path.exists(),
            "{name} is not a file; name a file for --checkpoint"
        );
        let hold = || -> io::Result<Self> {
            // Renaming onto a link would replace the link.
            let path = target(path)?;
            let checkpoint = Self { _hold: Hold::new(beside(&path, ".permcount-lock"))?, path };
            File::create(checkpoint.draft_path())?;
            fs::remove_file(checkpoint.draft_path())?;
            Ok(checkpoint)
        };
        hold().with_context(|| format!("cannot write the checkpoint {name}"))
    }

    /// The draft has one name, so that killed runs leave no litter.
    fn draft_path(&self) -> PathBuf {
        beside(&self.path, ".permcount-draft")
    }

    /// Replaces the file in one step. After a failure the old one is as it was.
    pub fn write(&self, body: impl FnOnce(&mut Encoder) -> io::Result<()>) -> Result<()> {
        let context = || format!("cannot write the checkpoint {self}");
        let file = File::create(self.draft_path()).with_context(context)?;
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
