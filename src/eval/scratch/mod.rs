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
use anyhow::{Context, Result, bail};
use folder::{Folder, Label};
use itertools::Itertools;
use spool::StatesFile;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use usage::Usage;

/// How much of the disk the files may take.
#[derive(Clone, Copy)]
pub enum Allowance {
    Bytes(u64),
    /// 90% of the free space, shared among so many processes.
    Share(usize),
}

pub struct ScratchDir {
    pub root: PathBuf,
    own: Arc<Folder>,
    /// The run's checkpoint, as labels name it.
    checkpoint: Option<String>,
    allowance: Allowance,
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
    pub fn open(root: &Path, allowance: Allowance, checkpoint: Option<&Path>) -> Result<Self> {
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
            allowance,
            usage: Arc::default(),
            files_made: 0.into(),
            saved: Mutex::default(),
            saving: Mutex::default(),
        };
        scratch.clear(|label| label.is_local && label.checkpoint.is_none());
        Ok(scratch)
    }

    /// Removes the folders of dead runs that have such a label, and measures the room.
    fn clear(&self, is_litter: impl Fn(&Label) -> bool) {
        for (id, _) in folder::all_in(&self.root).into_iter().filter(|(_, label)| is_litter(label))
        {
            // Its run may have changed the label just before it died.
            if let Ok(folder) = Folder::open(&self.root, id)
                && id != self.own.id
                && folder.has_owner_of(&self.own)
                && folder.try_lock().is_ok()
                && Label::read(&folder.path).is_some_and(|label| is_litter(&label))
            {
                folder.stays.store(false, Relaxed);
            }
        }
        let limit = match self.allowance {
            Allowance::Bytes(bytes) => bytes,
            Allowance::Share(sharers) => {
                (self.free_bytes() / sharers as u64).saturating_add(self.usage.now.load(Relaxed))
                    / 10
                    * 9
            }
        };
        self.usage.limit.store(limit, Relaxed);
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
    pub fn end_save(&self, is_written: bool) {
        let named = std::mem::take(&mut *lock(&self.saving));
        if is_written {
            *lock(&self.saved) = named;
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

    /// Once the checkpoint is taken up, or is seen not to exist: clears what was kept for it and is
    /// not named in it.
    pub fn end_load(&self) {
        let adopted = lock(&self.saved);
        for folder in adopted.iter().map(|file| &file.folder).unique_by(|folder| folder.id) {
            let is_named = |number| {
                adopted.iter().any(|file| (file.folder.id, file.number) == (folder.id, number))
            };
            folder.remove_files_but(is_named);
        }
        mark_to_stay(&adopted, false);
        self.clear(|label| label.checkpoint.is_some() && label.checkpoint == self.checkpoint);
    }

    /// The folders that are kept for a checkpoint that is gone, each with its name. It may only have
    /// been moved, so they are not cleared.
    pub fn orphans(&self) -> Vec<(PathBuf, String)> {
        let orphan = |(id, label): (u64, Label)| {
            let gone = label.checkpoint.filter(|name| !Path::new(name).exists())?;
            let is_news = Some(&gone) != self.checkpoint.as_ref();
            is_news.then(|| (folder::path_of(&self.root, id), gone))
        };
        folder::all_in(&self.root).into_iter().filter_map(orphan).collect()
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
