//! The scratch directory: files for the states that do not fit in memory.
//!
//! A checkpoint names these files and does not copy them. So a file that the last checkpoint names
//! is kept until the next is written, even if the run is done with it.

mod fault;
mod folder;
mod packing;
mod spool;
#[cfg(test)]
mod tests;
mod usage;

pub use fault::Fault;
pub use spool::{SavedSpool, Spool};

use super::lock;
use super::ranks::Ranks;
use anyhow::{Context, Result, bail};
use folder::{Folder, Label};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use spool::StatesFile;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use usage::Usage;

/// Which checkpoint the disk has after a save.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Saved {
    New,
    Old,
    /// Putting the new one in place failed, which a network's file system may report when it did not.
    Either,
}

pub struct ScratchDir {
    pub root: PathBuf,
    own: Arc<Folder>,
    /// The run's checkpoint, as labels name it.
    checkpoint: Option<String>,
    /// In bytes. By default the files may take 90% of the free space, shared among the ranks.
    most: Option<u64>,
    pub usage: Arc<Usage>,
    files_made: AtomicU64,
    /// The files that the checkpoint on the disk names, and those that the one being written does.
    saved: Mutex<Vec<Arc<StatesFile>>>,
    saving: Mutex<Vec<Arc<StatesFile>>>,
}

/// One spelling of a file that need not exist yet.
fn full_name(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or(path.into());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    in_real_folder().as_ref().unwrap_or(&path).display().to_string()
}

impl ScratchDir {
    /// Makes the directory if need be, and clears the files of dead runs that no checkpoint names.
    pub fn open(root: &Path, most: Option<u64>, checkpoint: Option<&Path>) -> Result<Self> {
        let name = root.display();
        if root.exists() && !root.is_dir() {
            bail!("{name} is not a directory; name a directory for --scratch");
        }
        let own = std::fs::create_dir_all(root).and_then(|()| Folder::create(root));
        let scratch = Self {
            root: root.into(),
            own: Arc::new(
                own.with_context(|| format!("cannot write in the scratch directory {name}"))?,
            ),
            checkpoint: checkpoint.map(full_name),
            most,
            usage: Arc::default(),
            files_made: 0.into(),
            saved: Mutex::default(),
            saving: Mutex::default(),
        };
        scratch.clear(None, &[]);
        scratch.measure_room(1);
        Ok(scratch)
    }

    /// Removes the folders that this host's dead runs left for that checkpoint, or for none. A lock may
    /// not show on another host, so no other's folder is ever taken for dead.
    fn clear(&self, checkpoint: Option<&String>, in_use: &[u64]) {
        let is_litter = |label: &Label| label.is_local && label.checkpoint.as_ref() == checkpoint;
        for (id, label) in folder::all_in(&self.root) {
            if id == self.own.id || in_use.contains(&id) || !is_litter(&label) {
                continue;
            }
            // Its run may have changed the label just before it died.
            if let Ok(folder) = Folder::open(&self.root, id)
                && folder.owner() == self.own.owner()
                && folder.try_lock().is_ok()
                && folder.label().is_some_and(|label| is_litter(&label))
            {
                folder.stays.store(false, Relaxed);
            }
        }
    }

    /// Sets the limit, for a disk that so many ranks share.
    fn measure_room(&self, sharers: usize) {
        let share = self.free_bytes() / sharers as u64;
        let default = share.saturating_add(self.usage.now.load(Relaxed)) / 10 * 9;
        self.usage.limit.store(self.most.unwrap_or(default), Relaxed);
    }

    fn free_bytes(&self) -> u64 {
        fs4::available_space(&self.root).unwrap_or(u64::MAX)
    }

    /// The most that the files can come to, within their limit and the disk.
    pub fn capacity(&self) -> u64 {
        let on_disk = self.free_bytes().saturating_add(self.usage.now.load(Relaxed));
        on_disk.min(self.usage.limit.load(Relaxed))
    }

    pub fn new_spool(&self) -> Result<Spool, Fault> {
        Spool::create(&self.own, self.files_made.fetch_add(1, Relaxed), &self.usage)
    }

    /// For the checkpoint that is being written. `end_save` must follow.
    pub fn save(&self, spool: &Spool) -> Result<SavedSpool, Fault> {
        let (mut saving, folder) = (lock(&self.saving), &spool.file.folder);
        if !saving.iter().any(|file| file.folder.id == folder.id) {
            let promised = folder.promise_to(self.checkpoint.as_deref().unwrap_or_default());
            promised.map_err(|error| Fault::of("label", &folder.path, &error))?;
        }
        saving.push(Arc::clone(&spool.file));
        spool.save()
    }

    /// Lets go of the files that only the old checkpoint named, or only the one that failed.
    pub fn end_save(&self, outcome: Saved) {
        let named = std::mem::take(&mut *lock(&self.saving));
        let mut saved = lock(&self.saved);
        match outcome {
            Saved::New => *saved = named,
            Saved::Old => {}
            Saved::Either => {
                *saved = saved.drain(..).chain(named).unique_by(Arc::as_ptr).collect();
            }
        }
    }

    /// Whether a new checkpoint would free some files.
    pub fn has_stale_files(&self) -> bool {
        lock(&self.saved).iter().any(|file| Arc::strong_count(file) == 1)
    }

    /// Takes up a spool that the checkpoint names. `end_load` must follow the last.
    pub fn adopt(&self, saved: &SavedSpool) -> Result<Spool, Fault> {
        let mut adopted = lock(&self.saved);
        let folder = match adopted.iter().find(|file| file.folder.id == saved.folder) {
            Some(file) => Arc::clone(&file.folder),
            None => Arc::new(self.take_over(saved.folder)?),
        };
        let spool = Spool::adopt(saved, &folder, &self.usage)?;
        adopted.push(Arc::clone(&spool.file));
        Ok(spool)
    }

    fn take_over(&self, id: u64) -> Result<Folder, Fault> {
        let path = folder::path_of(&self.root, id);
        let unusable = |why: &dyn std::fmt::Display| {
            Fault::Broken(format!(
                "the checkpoint needs the scratch files in {}: {why}",
                path.display()
            ))
        };
        let folder = Folder::open(&self.root, id).map_err(|error| unusable(&error))?;
        match folder.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => Err(unusable(&"another run is using them")),
            _ => Ok(folder),
        }
    }

    /// Once the checkpoint is taken up, or is seen not to exist: clears what was kept for it and no
    /// rank has adopted. Every rank must call it. Returns the other folders that no checkpoint needs.
    pub fn end_load(&self, ranks: &Ranks) -> Vec<Orphan> {
        let adopted = lock(&self.saved);
        let folders = adopted.iter().map(|file| &file.folder).unique_by(|folder| folder.id);
        let folders = folders.collect_vec();
        for folder in &folders {
            let is_named = |number| {
                adopted.iter().any(|file| (file.folder.id, file.number) == (folder.id, number))
            };
            // What is left goes with the folder.
            let _ = folder.remove_files_but(is_named);
        }
        mark_to_stay(&adopted, false);

        let own_ids = ranks.share(self.own.id);
        let adopted_ids = ranks.share(folders.iter().map(|folder| folder.id).collect_vec());
        let in_use = own_ids.iter().chain(adopted_ids.iter().flatten()).copied().collect_vec();
        if self.checkpoint.is_some() {
            self.clear(self.checkpoint.as_ref(), &in_use);
        }
        // The ranks that share the directory are those whose folders show in it.
        let sharers = own_ids.iter().filter(|&&id| folder::path_of(&self.root, id).exists());
        self.measure_room(sharers.count().max(1));
        self.orphans(&in_use)
    }

    fn orphans(&self, in_use: &[u64]) -> Vec<Orphan> {
        let orphan = |(id, label): (u64, Label)| {
            let (folder, checkpoint) = (folder::path_of(&self.root, id), label.checkpoint?);
            match Some(&checkpoint) == self.checkpoint.as_ref() {
                true => (!label.is_local).then_some(Orphan::OfAnotherHost { folder }),
                false if Path::new(&checkpoint).exists() => None,
                false => Some(Orphan::CheckpointGone { folder, checkpoint }),
            }
        };
        let unused = folder::all_in(&self.root).into_iter().filter(|(id, _)| !in_use.contains(id));
        unused.filter_map(orphan).collect()
    }
}

/// A folder that looks needless, and is left for the user to judge.
#[derive(Debug, PartialEq)]
pub enum Orphan {
    /// The checkpoint may only have been moved.
    CheckpointGone { folder: PathBuf, checkpoint: String },
    /// It is kept for a checkpoint with the name of ours, which on that host may be another file.
    OfAnotherHost { folder: PathBuf },
}

impl std::fmt::Display for Orphan {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::CheckpointGone { folder, checkpoint } => write!(
                f,
                "{} is kept for the checkpoint {checkpoint}, which is gone; unless that was moved, remove it",
                folder.display()
            ),
            Self::OfAnotherHost { folder } => write!(
                f,
                "{} is from another host, and this checkpoint does not need it; unless a run there does, remove it",
                folder.display()
            ),
        }
    }
}

fn mark_to_stay(files: &[Arc<StatesFile>], stays: bool) {
    for file in files {
        file.stays.store(stays, Relaxed);
        file.folder.stays.store(stays, Relaxed);
    }
}

impl Drop for ScratchDir {
    fn drop(&mut self) {
        mark_to_stay(&lock(&self.saved), true);
    }
}
