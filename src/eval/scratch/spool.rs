//! A spool is a file of pages that only grows at its end. So a checkpoint need only say where it ended.
//!
//! A block is its number of words, its number of packed bytes, those bytes, and a checksum. That
//! is seeded with the one before, so the last vouches for the whole file, and for its order.

use super::fault::Fault;
use super::folder::Folder;
use super::packing::{pack, unpack};
use super::usage::Usage;
use crate::files::close;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The two numbers that open a block, and the checksum that ends it.
const HEAD: usize = 8;
const TAIL: usize = 8;
/// A disk gives out its space in pieces of this size.
const CLUSTER: u64 = 4096;

/// It is removed once no spool and no checkpoint needs it.
pub struct StatesFile {
    pub folder: Arc<Folder>,
    pub number: u64,
    /// Whether it outlasts the run.
    pub stays: AtomicBool,
    usage: Arc<Usage>,
    /// The bytes that `usage` counts for it.
    claimed: AtomicU64,
    /// The length up to which it is known to be on the disk.
    synced: AtomicU64,
    /// Whether a sync has failed. The system then drops the data, and the next sync succeeds.
    is_unsound: AtomicBool,
}

/// A place between two blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    offset: u64,
    /// Of the blocks before it.
    words: u64,
    checksum: u64,
}

/// What is still to be read of a file. A clone is a snapshot: what is appended to one is not in the other.
#[derive(Clone)]
pub struct Spool {
    pub(super) file: Arc<StatesFile>,
    start: Mark,
    end: Mark,
}

/// A spool in a checkpoint.
#[derive(Serialize, Deserialize)]
pub struct SavedSpool {
    pub(super) folder: u64,
    number: u64,
    start: Mark,
    end: Mark,
}

impl StatesFile {
    fn new(folder: &Arc<Folder>, number: u64, usage: &Arc<Usage>) -> Self {
        let (folder, usage) = (Arc::clone(folder), Arc::clone(usage));
        Self {
            folder,
            number,
            stays: false.into(),
            usage,
            claimed: 0.into(),
            synced: 0.into(),
            is_unsound: false.into(),
        }
    }

    fn path(&self) -> PathBuf {
        self.folder.file_path(self.number)
    }

    fn fault(&self, action: &str) -> impl Fn(io::Error) -> Fault {
        move |error| Fault::of(action, &self.path(), &error)
    }

    /// It is opened for each block, since there can be more files than a process may have open.
    fn change(&self, change: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
        let mut file = File::options().write(true).open(self.path())?;
        change(&mut file)?;
        close(file)
    }

    fn read_from(&self, offset: u64) -> io::Result<File> {
        let mut file = File::open(self.path())?;
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    fn claim_up_to(&self, len: u64) -> Result<(), Fault> {
        let more = len.next_multiple_of(CLUSTER).saturating_sub(self.claimed.load(Relaxed));
        self.usage.claim(more)?;
        self.claimed.fetch_add(more, Relaxed);
        Ok(())
    }
}

impl Drop for StatesFile {
    fn drop(&mut self) {
        if !self.stays.load(Relaxed) {
            // A file that cannot be removed still takes its room. Its folder tries again.
            if fs::remove_file(self.path()).is_ok() {
                self.usage.now.fetch_sub(self.claimed.load(Relaxed), Relaxed);
            }
        }
    }
}

impl Spool {
    pub(super) fn create(
        folder: &Arc<Folder>,
        number: u64,
        usage: &Arc<Usage>,
    ) -> Result<Self, Fault> {
        let path = folder.file_path(number);
        File::create_new(&path)
            .and_then(close)
            .map_err(|error| Fault::of("make", &path, &error))?;
        let start = Mark { offset: 0, words: 0, checksum: folder.id ^ number };
        Ok(Self { file: Arc::new(StatesFile::new(folder, number, usage)), start, end: start })
    }

    /// Takes up a saved spool, and cuts off what was appended since. Its file stays until it is told not to.
    pub(super) fn adopt(
        saved: &SavedSpool,
        folder: &Arc<Folder>,
        usage: &Arc<Usage>,
    ) -> Result<Self, Fault> {
        let (file, len) = (StatesFile::new(folder, saved.number, usage), saved.end.offset);
        file.stays.store(true, Relaxed);
        let cut = |handle: &mut File| match handle.metadata()?.len() < len {
            true => Err(io::ErrorKind::UnexpectedEof.into()),
            false => handle.set_len(len),
        };
        file.change(cut).map_err(file.fault("open"))?;
        // It is there already, whatever the limit says.
        file.claimed.store(len.next_multiple_of(CLUSTER), Relaxed);
        usage.now.fetch_add(file.claimed.load(Relaxed), Relaxed);
        file.synced.store(len, Relaxed);
        Ok(Self { file: Arc::new(file), start: saved.start, end: saved.end })
    }

    /// Waits until it is on the disk.
    pub(super) fn save(&self) -> Result<SavedSpool, Fault> {
        let file = &self.file;
        if file.synced.load(Relaxed) < self.end.offset {
            let sync = |handle: &mut File| match file.is_unsound.load(Relaxed) {
                true => Err(io::Error::other("an earlier sync failed")),
                false => handle.sync_all().inspect_err(|_| file.is_unsound.store(true, Relaxed)),
            };
            file.change(sync).map_err(file.fault("sync"))?;
            file.synced.store(self.end.offset, Relaxed);
        }
        Ok(SavedSpool {
            folder: file.folder.id,
            number: file.number,
            start: self.start,
            end: self.end,
        })
    }

    pub fn words(&self) -> u64 {
        self.end.words - self.start.words
    }

    /// After a fault the spool is as it was. `block` is only room to work in.
    pub fn append(&mut self, page: &[u64], block: &mut Vec<u8>) -> Result<(), Fault> {
        let (file, Mark { offset, words, checksum }) = (&self.file, self.end);
        block.clear();
        block.resize(HEAD, 0);
        pack(page, block);
        for (at, size) in [page.len(), block.len() - HEAD].into_iter().enumerate() {
            let size = u32::try_from(size).expect("a page is under 4 GB");
            block[4 * at..][..4].copy_from_slice(&size.to_le_bytes());
        }
        let checksum = xxh3_64_with_seed(block, checksum);
        block.extend(checksum.to_le_bytes());

        let len = block.len() as u64;
        file.claim_up_to(offset + len)?;
        let write = |handle: &mut File| {
            handle.seek(SeekFrom::Start(offset))?;
            handle.write_all(block)
        };
        file.change(write).map_err(file.fault("write"))?;
        file.usage.written.fetch_add(len, Relaxed);
        self.end = Mark { offset: offset + len, words: words + page.len() as u64, checksum };
        Ok(())
    }

    /// Takes the first page off, if there is one.
    pub fn read(&mut self) -> Result<Option<Vec<u64>>, Fault> {
        let is_unsound = |spool: &Self| spool.file.is_unsound.load(Relaxed);
        self.read_block().map_err(|fault| match is_unsound(self) {
            true => Fault::Broken(format!(
                "the disk lost what was written to the scratch file {} when a sync failed",
                self.file.path().display()
            )),
            false => fault,
        })
    }

    fn read_block(&mut self) -> Result<Option<Vec<u64>>, Fault> {
        let (file, start, end) = (&self.file, self.start, self.end);
        if start == end {
            return Ok(None);
        }
        let damaged = || Fault::damaged(&file.path(), "its checksum is wrong");
        let mut handle = file.read_from(start.offset).map_err(file.fault("read"))?;
        let mut head = [[0; 4]; 2];
        handle.read_exact(head.as_flattened_mut()).map_err(file.fault("read"))?;
        let [words, packed] = head.map(|size| u64::from(u32::from_le_bytes(size)));
        let offset = start.offset + (HEAD + TAIL) as u64 + packed;
        if offset > end.offset || packed > 9 * words {
            return Err(damaged());
        }
        let mut block = vec![0; (offset - start.offset) as usize];
        block[..HEAD].copy_from_slice(head.as_flattened());
        handle.read_exact(&mut block[HEAD..]).map_err(file.fault("read"))?;

        let (covered, stored) = block.split_at(block.len() - TAIL);
        let checksum = xxh3_64_with_seed(covered, start.checksum);
        let next = Mark { offset, words: start.words + words, checksum };
        if stored != checksum.to_le_bytes() || (offset == end.offset && next != end) {
            return Err(damaged());
        }
        let page = unpack(&block[HEAD..], words as usize).ok_or_else(damaged)?;
        self.start = next;
        Ok(Some(page))
    }
}
