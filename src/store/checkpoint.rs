//! The checkpoint file: a line that names its version, a body, and a checksum of both.

use super::Kind;
use crate::codec::{Decoder, Encoder};
use crate::eval::Runtime;
use crate::files::{Draft, beside, through_links};
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::Xxh3;

/// Under the lock a draft can have one name, so that killed runs leave no litter.
const DRAFT_ENDING: &str = ".permcount-draft";
const BUFFER: usize = 1 << 18;

pub struct Checkpoint {
    path: PathBuf,
    kind: Kind,
    hold: Hold,
}

/// A locked file beside the checkpoint. The checkpoint cannot bear the lock, since each save replaces it.
struct Hold {
    path: PathBuf,
    file: File,
    /// Why it is not locked, if the file system would not.
    refusal: Option<io::Error>,
}

impl Hold {
    fn new(path: PathBuf) -> io::Result<Self> {
        loop {
            let file = File::options().write(true).create(true).truncate(false).open(&path)?;
            let refusal = match file.try_lock() {
                Ok(()) => None,
                Err(fs::TryLockError::Error(error)) => Some(error),
                Err(fs::TryLockError::WouldBlock) => {
                    return Err(io::Error::other("another run is using it"));
                }
            };
            // The run before may have removed the file between the opening and the locking.
            if is_at(&file, &path)? {
                return Ok(Self { path, file, refusal });
            }
        }
    }
}

impl Drop for Hold {
    /// A lock file that stays does no harm: the next run takes it over.
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        let _ = self.file.unlock();
    }
}

/// Whether the path still leads to the file. Its links cannot tell: NFS renames an open file in place
/// of removing it.
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    #[cfg(unix)]
    let identity = |data: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&data);
    #[cfg(not(unix))]
    let identity = |data: fs::Metadata| data.created().ok();
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        named => Ok(identity(named?) == identity(file.metadata()?)),
    }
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
    pub fn new(path: &Path, kind: Kind) -> Result<Self> {
        let name = path.display();
        ensure!(
            path.is_file() || !path.exists(),
            "{name} is not a file; name a file for --checkpoint"
        );
        let hold = || -> io::Result<Self> {
            let path = through_links(path)?;
            let hold = Hold::new(beside(&path, ".permcount-lock"))?;
            Draft::write(&path, DRAFT_ENDING, |_| Ok(()))?;
            Ok(Self { path, kind, hold })
        };
        hold().with_context(|| format!("cannot write the checkpoint {name}"))
    }

    /// What the user should know, if it could not be locked.
    pub fn doubt(&self) -> Option<String> {
        let cause = self.hold.refusal.as_ref()?;
        Some(format!("cannot lock the checkpoint {self}: {cause}; see that no other run uses it"))
    }

    /// Writes the next checkpoint beside the file, which stays as it is.
    pub fn draft(&self, body: impl FnOnce(&mut Encoder) -> io::Result<()>) -> Result<Draft> {
        let write = |file: &File| {
            let mut out = BufWriter::with_capacity(BUFFER, Hashed(file, Xxh3::new()));
            writeln!(out, "{}", self.kind)?;
            body(&mut Encoder(&mut out))?;
            let Hashed(mut file, hash) =
                out.into_inner().map_err(io::IntoInnerError::into_error)?;
            file.write_all(&hash.digest().to_le_bytes())
        };
        Draft::write(&self.path, DRAFT_ENDING, write).with_context(|| self.failure())
    }

    pub fn replace_by(&self, draft: Draft) -> Result<()> {
        draft.replace_target().with_context(|| self.failure())
    }

    fn failure(&self) -> String {
        format!("cannot write the checkpoint {self}")
    }

    /// Reads the body, given its version, once the whole file has passed its checksum. `None` if there is no file, or an empty one.
    pub fn read<T>(
        &self,
        runtime: &Runtime,
        body: impl FnOnce(&mut Decoder, u32) -> Result<T>,
    ) -> Result<Option<T>> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened.with_context(|| format!("cannot read the checkpoint {self}"))?,
        };
        let len = file.metadata()?.len();
        if len == 0 {
            return Ok(None);
        }
        let (mut reader, mut first_line) = (BufReader::with_capacity(BUFFER, file), Vec::new());
        (&mut reader).take(64).read_until(b'\n', &mut first_line)?;
        let Some(version) = self.kind.version_in(String::from_utf8_lossy(&first_line).trim_end())
        else {
            bail!(
                "{self} is not a permcount checkpoint of this command; it is left as it is, so name another file"
            );
        };

        reader.rewind()?;
        let (mut covered, mut hashed) =
            ((&mut reader).take(len.saturating_sub(8)), Hashed(io::sink(), Xxh3::new()));
        while io::copy(&mut (&mut covered).take(1 << 24), &mut hashed)? > 0 {
            runtime.poll()?;
        }
        let mut checksum = [0; 8];
        reader.read_exact(&mut checksum)?;
        ensure!(
            u64::from_le_bytes(checksum) == hashed.1.digest(),
            "the checkpoint {self} is damaged or cut short: its checksum is wrong; it is left as it is, so move it away to start again"
        );
        ensure!(
            (1..=self.kind.version).contains(&version),
            "the checkpoint {self} has format {version}; it needs a newer permcount"
        );

        reader.seek(io::SeekFrom::Start(first_line.len() as u64))?;
        body(&mut Decoder(&mut reader), version).map(Some)
    }
}

impl std::fmt::Display for Checkpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.path.display().fmt(f)
    }
}
