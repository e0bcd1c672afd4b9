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

/// Fails if the file cannot be written, and leaves it as it is.
pub fn try_writing(path: &Path) -> io::Result<()> {
    let existed = path.exists();
    File::options().append(true).create(true).open(path)?;
    if existed { Ok(()) } else { std::fs::remove_file(path) }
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
            let copy = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
            let data = copy.and_then(|copy| File::from(copy).metadata());
            data.is_ok_and(|data| data.file_type().is_fifo() || data.file_type().is_socket())
        };
        is_ready && stdout.revents & (libc::POLLERR | libc::POLLHUP) != 0 && is_pipe()
    }
    #[cfg(not(unix))]
    false
}
