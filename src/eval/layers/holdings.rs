//! All the states that a run holds, and their way to the disk when memory is short.

use super::gathering::{Gathering, SavedBuckets};
use super::pile::Pile;
use crate::eval::pages::Width;
use crate::eval::scratch::{Fault, SavedSpool, ScratchDir};
use crate::eval::{Halt, Position, Runtime, machine};
use serde::{Deserialize, Serialize};
use std::sync::atomic::Ordering::Relaxed;

/// States that take less than the memory limit over this are not what fills it.
const LEAST_SPILL: u64 = 16;
/// When the disk is nearly full, a bucket is added up early once it has grown by this share.
const EARLY_GROWTH: f64 = 0.25;

pub struct Holdings {
    pub source: Pile,
    pub next: Gathering,
    /// The states that are halfway to the next layer.
    pub deferred: Gathering,
    /// The most bytes that one spill has written.
    largest_spill: u64,
}

/// What a checkpoint says of the files.
#[derive(Serialize, Deserialize)]
pub struct SavedFiles {
    source: Vec<SavedSpool>,
    next: SavedBuckets,
    deferred: SavedBuckets,
}

impl Holdings {
    pub fn new(width: Width) -> Self {
        let (next, deferred) = (Gathering::new(width), Gathering::new(width));
        Self { source: Pile::default(), next, deferred, largest_spill: 0 }
    }

    pub fn set_next_width(&mut self, width: Width) {
        (self.next.table.width, self.deferred.table.width) = (width, width);
    }

    pub fn has_files(&self) -> bool {
        self.source.has_files() || self.next.has_files() || self.deferred.has_files()
    }

    /// Whether they take enough memory for a spill to help.
    pub fn are_worth_spilling(&self, runtime: &Runtime) -> bool {
        let tables = self.next.table.bytes() + self.deferred.table.bytes();
        (8 * self.source.words_in_memory() + tables) as u64 >= runtime.memory / LEAST_SPILL
    }

    /// Moves every state to the disk.
    pub fn spill(&mut self, scratch: &ScratchDir, runtime: &Runtime) -> Result<(), Halt> {
        let written_before = scratch.usage.written.load(Relaxed);
        let outcome = (self.next.spill(scratch, runtime))
            .and_then(|()| self.deferred.spill(scratch, runtime))
            .and_then(|()| self.source.spill(scratch, runtime));
        let written = scratch.usage.written.load(Relaxed) - written_before;
        self.largest_spill = self.largest_spill.max(written);
        runtime.recover_memory();
        outcome
    }

    /// Makes room for the next spill if it would not fit, while the tables are empty enough to allow that.
    pub fn tidy_disk(
        &self,
        scratch: &ScratchDir,
        runtime: &Runtime,
        at: Position,
    ) -> Result<(), Halt> {
        let is_tight = scratch.usage.left() < self.largest_spill + self.largest_spill / 2;
        if is_tight && !self.are_worth_spilling(runtime) {
            self.next.add_up(EARLY_GROWTH, scratch, runtime, at)?;
            self.deferred.add_up(EARLY_GROWTH, scratch, runtime, at)?;
        }
        Ok(())
    }

    pub fn save_files(&self, scratch: &ScratchDir) -> Result<SavedFiles, Fault> {
        Ok(SavedFiles {
            source: self.source.save_files(scratch)?,
            next: self.next.save_files(scratch)?,
            deferred: self.deferred.save_files(scratch)?,
        })
    }

    pub fn adopt_files(&mut self, saved: &SavedFiles, scratch: &ScratchDir) -> Result<(), Fault> {
        self.source.adopt_files(&saved.source, scratch)?;
        self.next.adopt_files(&saved.next, scratch)?;
        self.deferred.adopt_files(&saved.deferred, scratch)
    }
}

/// Memory that was freed stays resident, and may be what fills the limit. This hands it back, and tells
/// whether it was as much as a spill must free.
pub fn trimming_helps(runtime: &Runtime) -> bool {
    let before = machine::resident_bytes();
    machine::release_free_memory();
    before.saturating_sub(machine::resident_bytes()) >= runtime.memory / LEAST_SPILL
}
