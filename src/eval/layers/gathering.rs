//! A layer that is being filled: a table, and files for what was spilled from it.
//!
//! A spill appends each record to the file of its bucket, which its hash picks. A state may then be
//! there several times, so in the end each bucket is added up, alone, in memory.

use super::pile::Pile;
use crate::eval::pages::{self, Page, Width};
use crate::eval::scratch::{Fault, SavedSpool, ScratchDir, Spool};
use crate::eval::sink::{self, Buffers};
use crate::eval::table::Table;
use crate::eval::{Halt, Position, Runtime, key, lock};
use serde::{Deserialize, Serialize};
use std::sync::Mutex;

/// A bucket must fit in memory, so a layer can be up to about this many times too large for it.
const BUCKETS: usize = 256;
/// The bounds on the words in a block of a file.
const BLOCK_WORDS: (usize, usize) = (1 << 8, 1 << 13);

pub struct Gathering {
    pub table: Table,
    /// There are none before the first spill.
    buckets: Vec<Mutex<Option<Bucket<Spool>>>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Bucket<S> {
    spool: S,
    /// The words at its start among which no state is repeated.
    added_up: u64,
}

pub type SavedBuckets = Vec<Option<Bucket<SavedSpool>>>;

/// A bucket that records are being appended to. Until it is finished, the bucket is as it was.
struct Appending<'a> {
    bucket: Option<Bucket<Spool>>,
    page: Page,
    scratch: &'a ScratchDir,
}

impl Appending<'_> {
    fn write_page(&mut self, block: &mut Vec<u8>) -> Result<(), Fault> {
        if !self.page.is_empty() {
            let bucket = match &mut self.bucket {
                Some(bucket) => bucket,
                none => none.insert(Bucket { spool: self.scratch.new_spool()?, added_up: 0 }),
            };
            bucket.spool.append(&self.page, block)?;
            self.page.clear();
        }
        Ok(())
    }
}

impl Gathering {
    pub fn new(width: Width) -> Self {
        Self { table: Table::new(width), buckets: Vec::new() }
    }

    pub fn has_files(&self) -> bool {
        self.buckets.iter().any(|bucket| lock(bucket).is_some())
    }

    pub fn is_empty(&self) -> bool {
        self.table.states() == 0 && !self.has_files()
    }

    /// Empties the table into the files. After a halt each record is in one or the other.
    pub fn spill(&mut self, scratch: &ScratchDir, runtime: &Runtime) -> Result<(), Halt> {
        if self.table.states() == 0 {
            return Ok(());
        }
        self.buckets.resize_with(BUCKETS, Mutex::default);
        // Parts and buckets both go by the low bits of the hash, so lanes share neither.
        let lanes = self.table.parts.len().min(BUCKETS);
        runtime
            .threads
            .for_each(lanes, lanes, |lane| self.spill_lane(lane, lanes, scratch, runtime))
    }

    fn spill_lane(
        &self,
        lane: usize,
        lanes: usize,
        scratch: &ScratchDir,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let buckets = || self.buckets.iter().skip(lane).step_by(lanes);
        let parts = || self.table.parts.iter().skip(lane).step_by(lanes);
        let open_blocks = buckets().len() * runtime.threads.count();
        let block_words =
            (runtime.slack() / (16 * open_blocks)).clamp(BLOCK_WORDS.0, BLOCK_WORDS.1);
        let start = |bucket| Appending {
            bucket: lock::<Option<_>>(bucket).clone(),
            page: Vec::new(),
            scratch,
        };
        let (mut outputs, mut block): (Vec<Appending>, _) =
            (buckets().map(start).collect(), Vec::new());

        for part in parts() {
            for page in lock(part).pages() {
                runtime.poll_stop()?;
                for (key, value) in pages::records(page, self.table.width) {
                    let output = &mut outputs[(key::hash(key) as usize % BUCKETS) >> lanes.ilog2()];
                    if output.page.len() + key.len() + value.len() > block_words {
                        runtime.on_disk(output.write_page(&mut block))?;
                    }
                    output.page.extend(key.iter().copied());
                    output.page.extend(value.iter().copied());
                }
            }
        }
        runtime.on_disk(outputs.iter_mut().try_for_each(|output| output.write_page(&mut block)))?;
        buckets().zip(outputs).for_each(|(bucket, output)| *lock(bucket) = output.bucket);
        parts().for_each(|part| drop(std::mem::take(&mut *lock(part))));
        Ok(())
    }

    /// Adds up each bucket that has grown by more than this share since it was last added up.
    pub fn add_up(
        &self,
        growth: f64,
        scratch: &ScratchDir,
        runtime: &Runtime,
        at: Position,
    ) -> Result<(), Halt> {
        let words = |bucket: &Bucket<Spool>| bucket.spool.words();
        let largest =
            self.buckets.iter().filter_map(|bucket| lock(bucket).as_ref().map(words)).max();
        let most_threads = runtime.memory / (24 * largest.unwrap_or(0)).max(1);
        runtime.threads.for_each(self.buckets.len(), most_threads as usize, |number| {
            let mut bucket = lock(&self.buckets[number]);
            let has_grown = |bucket: &&mut Bucket<Spool>| {
                (words(bucket) - bucket.added_up) as f64 > growth * bucket.added_up as f64
            };
            if let Some(bucket) = bucket.as_mut().filter(has_grown) {
                runtime.poll_at(at)?;
                let spool = self.sum_of(bucket.spool.clone(), scratch, runtime)?;
                *bucket = Bucket { added_up: spool.words(), spool };
            }
            Ok(())
        })
    }

    fn sum_of(
        &self,
        mut terms: Spool,
        scratch: &ScratchDir,
        runtime: &Runtime,
    ) -> Result<Spool, Halt> {
        let (mut table, mut buffers) = (Table::in_parts(self.table.width, 1), Buffers::default());
        while let Some(page) = runtime.on_disk(terms.read())? {
            runtime.poll()?;
            sink::pour(&page, &table, &mut buffers);
        }
        let (mut sum, mut block) = (runtime.on_disk(scratch.new_spool())?, Vec::new());
        for page in table.take_pages() {
            runtime.on_disk(sum.append(&page, &mut block))?;
        }
        Ok(sum)
    }

    /// Shows every page in the files to `visit`.
    pub fn read_files(&self, runtime: &Runtime, visit: impl Fn(&[u64]) + Sync) -> Result<(), Halt> {
        runtime.threads.for_each(self.buckets.len(), self.buckets.len(), |number| {
            let Some(Bucket { mut spool, .. }) = lock(&self.buckets[number]).clone() else {
                return Ok(());
            };
            while let Some(page) = runtime.on_disk(spool.read())? {
                runtime.poll_stop()?;
                visit(&page);
            }
            Ok(())
        })
    }

    /// Empties it, and returns its records.
    pub fn take(&mut self) -> Pile {
        let spools = self.buckets.drain(..).filter_map(|bucket| Some(lock(&bucket).take()?.spool));
        Pile::new(self.table.take_pages(), spools.collect())
    }

    pub fn save_files(&self, scratch: &ScratchDir) -> Result<SavedBuckets, Fault> {
        let save = |&Bucket { ref spool, added_up }: &Bucket<Spool>| {
            Ok(Bucket { spool: scratch.save(spool)?, added_up })
        };
        self.buckets.iter().map(|bucket| lock(bucket).as_ref().map(save).transpose()).collect()
    }

    pub fn adopt_files(&mut self, saved: &SavedBuckets, scratch: &ScratchDir) -> Result<(), Fault> {
        let adopt = |&Bucket { ref spool, added_up }: &Bucket<SavedSpool>| {
            Ok(Bucket { spool: scratch.adopt(spool)?, added_up })
        };
        let buckets =
            saved.iter().map(|bucket| bucket.as_ref().map(adopt).transpose().map(Mutex::new));
        self.buckets = buckets.collect::<Result<_, _>>()?;
        Ok(())
    }
}
