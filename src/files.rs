//! Steps on files whose errors the standard library drops. NFS and Lustre report a lost write at them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const MAX_LINKS: usize = 40;

/// The next contents of a file, written beside it. The file is replaced whole, or not at all.
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// The draft's name is the `target`'s with this `ending`. The target is no link.
    pub fn write(
        target: &Path,
        ending: &str,
        contents: impl FnOnce(&File) -> io::Result<()>,
    ) -> io::Result<Self> {
        let draft = Self { path: beside(target, ending), target: target.into() };
        let file = File::create(&draft.path)?;
        if let Ok(old) = fs::metadata(target) {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        contents(&file)?;
        file.sync_all()?;
        close(file)?;
        Ok(draft)
    }

    /// After a failure the target may be the old file or the new.
    pub fn replace_target(self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)?;
        sync_folder(self.target.parent().unwrap_or(Path::new("")))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

pub fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// The file that a path leads to, which need not exist yet. Renaming onto a link would replace the link.
pub fn through_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("its links form a loop"))
}

/// Whether the path leads to where stdout goes.
pub fn is_stdout(path: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(own), Ok(named)) = (stdout_metadata(), fs::metadata(path)) {
        use std::os::unix::fs::MetadataExt;
        return (own.dev(), own.ino()) == (named.dev(), named.ino());
    }
    false
}

#[cfg(unix)]
fn stdout_metadata() -> io::Result<fs::Metadata> {
    File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?).metadata()
}

/// Closes a file that was written.
#[cfg(unix)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and is not used again whatever the call returns.
    match unsafe { libc::close(std::os::fd::IntoRawFd::into_raw_fd(file)) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Closes a file that was written.
#[cfg(not(unix))]
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Makes the names in a folder last, where the system has a way to.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let has_no_way = |error: &io::Error| {
        cfg!(not(unix)) || matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
    };
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if !has_no_way(&error) => Err(error),
        _ => Ok(()),
    }
}

/// Fails if the system has lost some of what was written to stdout. It says so only at a close.
pub fn confirm_stdout() -> io::Result<()> {
    io::stdout().flush()?;
    #[cfg(unix)]
    if let Ok(copy) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return close(copy.into());
    }
    Ok(())
}

/// Whether stdout is a pipe or a socket that nobody reads any more.
pub fn reader_has_gone() -> bool {
    #[cfg(unix)]
    {
        let mut stdout =
            libc::pollfd { fd: libc::STDOUT_FILENO, events: libc::POLLOUT, revents: 0 };
        // SAFETY: the call only writes to `stdout`.
        let is_ready = unsafe { libc::poll(&mut stdout, 1, 0) } > 0;
        // A terminal that hangs up sends a signal, which the user may have chosen to ignore.
        let is_pipe = || {
            use std::os::unix::fs::FileTypeExt;
            stdout_metadata()
                .is_ok_and(|data| data.file_type().is_fifo() || data.file_type().is_socket())
        };
        is_ready && stdout.revents & (libc::POLLERR | libc::POLLHUP) != 0 && is_pipe()
    }
    #[cfg(not(unix))]
    false
}
