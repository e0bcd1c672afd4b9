//! A run's own folder in the scratch directory, and the clearing of those that dead runs left.
//!
//! A folder is ours only if it has our kind of name and a label with our first line. Even then, only
//! the label and files with our kind of name are ever removed.

use crate::error::note;
use crate::eval::lock;
use crate::files::sync_folder;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const LABEL: &str = "label";
/// With the version of the files' format.
const FIRST_LINE: &str = "permcount scratch 1";

pub struct Folder {
    pub path: PathBuf,
    pub id: u64,
    /// Locked for as long as the run lives. `None` only while the folder is removed.
    label: Mutex<Option<File>>,
    /// Whether it outlasts the run.
    pub stays: AtomicBool,
    is_promised: AtomicBool,
}

/// What a folder's label says.
pub struct Label {
    /// Whether it was made on this host. A lock may not show on another.
    pub is_local: bool,
    /// The checkpoint that may need its files.
    pub checkpoint: Option<String>,
}

pub fn path_of(root: &Path, id: u64) -> PathBuf {
    root.join(format!("permcount-{id:016x}"))
}

fn host_line() -> String {
    format!("host {}", sysinfo::System::host_name().unwrap_or_default())
}

/// The folders of ours in `root`, whether their runs live or not.
pub fn all_in(root: &Path) -> Vec<(u64, Label)> {
    let ours = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        let id = u64::from_str_radix(name.strip_prefix("permcount-")?, 16).ok()?;
        let is_folder = entry.file_type().ok()?.is_dir() && entry.path() == path_of(root, id);
        is_folder.then(|| Some((id, Label::read(&entry.path())?)))?
    };
    fs::read_dir(root).into_iter().flatten().flatten().filter_map(ours).collect()
}

impl Label {
    fn read(folder: &Path) -> Option<Self> {
        let path = folder.join(LABEL);
        fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file)?;
        Self::parse(&fs::read_to_string(path).ok()?)
    }

    fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines();
        lines.next().filter(|&line| line == FIRST_LINE)?;
        let is_local = lines.next()? == host_line();
        let checkpoint = lines.next_back().map(|line| {
            let quoted = line.trim_start_matches("checkpoint ");
            serde_json::from_str(quoted).unwrap_or_else(|_| quoted.into())
        });
        Some(Self { is_local, checkpoint })
    }
}

/// Windows cannot lock a file that is open only for appending, nor NFS one that is open only for reading.
fn lockable() -> fs::OpenOptions {
    let mut options = File::options();
    options.read(true).write(true);
    options
}

impl Folder {
    fn new(root: &Path, id: u64, label: File, stays: bool) -> Self {
        let (path, label) = (path_of(root, id), Mutex::new(Some(label)));
        Self { path, id, label, stays: stays.into(), is_promised: false.into() }
    }

    pub fn create(root: &Path) -> io::Result<Self> {
        let id = RandomState::new().hash_one(std::process::id());
        let path = path_of(root, id);
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut fs::DirBuilder::new(), 0o700).create(&path)?;
        #[cfg(not(unix))]
        fs::create_dir(&path)?;
        let label = lockable().create_new(true).open(path.join(LABEL));
        let label = label.inspect_err(|_| drop(fs::remove_dir(&path)))?;
        // Where locks do not work no run clears a folder, so this one is safe without.
        let _ = label.try_lock();
        let folder = Self::new(root, id, label, false);
        folder.with_label(|label| write!(label, "{FIRST_LINE}\n{}\n", host_line()))?;
        Ok(folder)
    }

    /// Opens the folder of an earlier run, with no lock yet. It stays unless it is told not to.
    pub fn open(root: &Path, id: u64) -> io::Result<Self> {
        Ok(Self::new(root, id, lockable().open(path_of(root, id).join(LABEL))?, true))
    }

    fn with_label<T>(&self, act: impl FnOnce(&mut File) -> T) -> T {
        act(lock(&self.label).as_mut().expect("a folder in use has its label"))
    }

    pub fn try_lock(&self) -> Result<(), fs::TryLockError> {
        self.with_label(|label| label.try_lock())
    }

    #[cfg(test)]
    pub fn unlock(&self) {
        self.with_label(|label| label.unlock()).unwrap();
    }

    /// What its label says now. Windows lets only the holder of the lock read it.
    pub fn label(&self) -> Option<Label> {
        let mut text = String::new();
        self.with_label(|label| label.rewind().and_then(|()| label.read_to_string(&mut text)))
            .ok()?;
        Label::parse(&text)
    }

    /// The user that it belongs to, where the system has numbers for them.
    pub fn owner(&self) -> Option<u32> {
        #[cfg(unix)]
        return (self.with_label(|label| label.metadata()).ok())
            .map(|data| std::os::unix::fs::MetadataExt::uid(&data));
        #[cfg(not(unix))]
        None
    }

    pub fn file_path(&self, number: u64) -> PathBuf {
        self.path.join(format!("{number}.states"))
    }

    /// Says on the label that a checkpoint needs the files, and makes their names last.
    pub fn promise_to(&self, checkpoint: &str) -> io::Result<()> {
        if !self.is_promised.load(Relaxed) {
            let line = format!("checkpoint {}\n", serde_json::to_string(checkpoint)?);
            self.with_label(|label| {
                let end = label.seek(SeekFrom::End(0))?;
                let written = label.write_all(line.as_bytes()).and_then(|()| label.sync_all());
                // Half a line would spoil the next one.
                written.inspect_err(|_| drop(label.set_len(end)))
            })?;
            self.is_promised.store(true, Relaxed);
        }
        self.path.ancestors().take(2).try_for_each(sync_folder)
    }

    /// It tries every file, and returns the last error.
    pub fn remove_files_but(&self, is_needed: impl Fn(u64) -> bool) -> io::Result<()> {
        let mut outcome = Ok(());
        for entry in fs::read_dir(&self.path)? {
            let path = entry?.path();
            let number = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            if number.is_some_and(|number| path == self.file_path(number) && !is_needed(number)) {
                outcome = fs::remove_file(path).and(outcome);
            }
        }
        outcome
    }

    /// The label goes last, so that a later run can clear what this one could not.
    fn remove(&self) -> io::Result<()> {
        self.remove_files_but(|_| false)?;
        // NFS keeps a file that is removed while it is open, under another name.
        drop(lock(&self.label).take());
        fs::remove_file(self.path.join(LABEL))?;
        fs::remove_dir(&self.path)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        use io::ErrorKind::{DirectoryNotEmpty, NotFound};
        // Another run may have cleared it, and what else is in it is not ours.
        if !self.stays.load(Relaxed)
            && let Err(error) = self.remove()
            && !matches!(error.kind(), NotFound | DirectoryNotEmpty)
        {
            note!("warning: cannot remove the scratch files in {}: {error}", self.path.display());
        }
    }
}
