//! Steps on files whose errors the standard library drops. NFS and Lustre report a lost write at them.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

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

/// Writes a whole file.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    close(file)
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
