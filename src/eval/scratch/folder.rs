//! A run's own folder in the scratch directory, and the clearing of those that dead runs left.
//!
//! A folder is ours only if it has our kind of name and a label with our first line. Even then, only
//! the label and files with our kind of name are ever removed.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const LABEL: &str = "label";
/// With the version of the files' format.
const FIRST_LINE: &str = "permcount scratch 1";

pub struct Folder {
    pub path: PathBuf,
    pub id: u64,
    /// Locked for as long as the run lives.
    label: File,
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
    pub fn read(folder: &Path) -> Option<Self> {
        let path = folder.join(LABEL);
        fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file)?;
        let text = fs::read_to_string(path).ok()?;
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

impl Folder {
    pub fn create(root: &Path) -> io::Result<Self> {
        let id = RandomState::new().hash_one(std::process::id());
        let path = path_of(root, id);
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.create(&path)?;
        let label = File::options().append(true).create_new(true).open(path.join(LABEL));
        let label = label.inspect_err(|_| drop(fs::remove_dir(&path)))?;
        // Where locks do not work no run clears a folder, so this one is safe without.
        let _ = label.try_lock();
        let mut folder = Self { path, id, label, stays: false.into(), is_promised: false.into() };
        folder.label.write_all(format!("{FIRST_LINE}\n{}\n", host_line()).as_bytes())?;
        Ok(folder)
    }

    /// Opens the folder of an earlier run, with no lock yet. It stays unless it is told not to.
    pub fn open(root: &Path, id: u64) -> io::Result<Self> {
        let path = path_of(root, id);
        let label = File::options().append(true).open(path.join(LABEL))?;
        Ok(Self { path, id, label, stays: true.into(), is_promised: false.into() })
    }

    pub fn try_lock(&self) -> Result<(), fs::TryLockError> {
        self.label.try_lock()
    }

    /// Whether it belongs to the user who owns `other`.
    pub fn has_owner_of(&self, other: &Self) -> bool {
        #[cfg(unix)]
        let owner = |folder: &Self| {
            folder.label.metadata().ok().map(|data| std::os::unix::fs::MetadataExt::uid(&data))
        };
        #[cfg(not(unix))]
        let owner = |_: &Self| ();
        owner(self) == owner(other)
    }

    pub fn file_path(&self, number: u64) -> PathBuf {
        self.path.join(format!("{number}.states"))
    }

    /// Says on the label that a checkpoint needs the files, and makes their names last.
    pub fn promise_to(&self, checkpoint: &str) -> io::Result<()> {
        if !self.is_promised.load(Relaxed) {
            let line = format!("checkpoint {}\n", serde_json::to_string(checkpoint)?);
            (&self.label).write_all(line.as_bytes())?;
            self.label.sync_all()?;
            self.is_promised.store(true, Relaxed);
        }
        // Not every system can sync a folder.
        for folder in self.path.ancestors().take(2) {
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }

    pub fn remove_files_but(&self, is_needed: impl Fn(u64) -> bool) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            let path = entry.path();
            let number = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            if number.is_some_and(|number| path == self.file_path(number) && !is_needed(number)) {
                let _ = fs::remove_file(path);
            }
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if !self.stays.load(Relaxed) {
            self.remove_files_but(|_| false);
            let _ = fs::remove_file(self.path.join(LABEL));
            let _ = fs::remove_dir(&self.path);
        }
    }
}
