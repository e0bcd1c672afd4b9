//! A library for `LD_PRELOAD` that makes the system fail as NFS, Lustre or an MPI can. The tests of the
//! binary compile it. The variable `FAULT` names the fault, and `FAULT_AT` the end of the paths that
//! it strikes.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const EIO: c_int = 5;
const ENOSYS: c_int = 38;
const EDQUOT: c_int = 122;
/// The bytes that `quota` lets through.
const QUOTA: usize = 1_000_000;

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *const c_void;
    fn __errno_location() -> *mut c_int;
}

/// Calls the function that this library hides.
macro_rules! real {
    ($name:literal($($argument:ident: $type:ty),*) -> $result:ty) => {
        unsafe {
            let address = dlsym(-1, $name.as_ptr());
            std::mem::transmute::<_, extern "C" fn($($type),*) -> $result>(address)($($argument),*)
        }
    };
}

fn is_on(fault: &str) -> bool {
    std::env::var("FAULT").is_ok_and(|named| named == fault)
}

fn is_struck(path: &str) -> bool {
    path.ends_with(&std::env::var("FAULT_AT").unwrap_or_default())
}

fn target(link: impl AsRef<std::path::Path>) -> String {
    std::fs::read_link(link).unwrap_or_default().display().to_string()
}

fn strikes(fault: &str, descriptor: c_int) -> bool {
    is_on(fault) && is_struck(&target(format!("/proc/self/fd/{descriptor}")))
}

fn fail(error: c_int) -> c_int {
    unsafe { *__errno_location() = error };
    -1
}

static WRITTEN: AtomicUsize = AtomicUsize::new(0);
static HAS_LOST_DATA: [AtomicBool; 4096] = [const { AtomicBool::new(false) }; 4096];

/// `quota`: past it a write succeeds, its data is lost, and the close says so.
#[unsafe(no_mangle)]
extern "C" fn write(file: c_int, bytes: *const u8, len: usize) -> isize {
    if strikes("quota", file) && WRITTEN.fetch_add(len, Relaxed) + len > QUOTA {
        HAS_LOST_DATA[file as usize].store(true, Relaxed);
        return len as isize;
    }
    real!(c"write"(file: c_int, bytes: *const u8, len: usize) -> isize)
}

/// `close`: every close fails.
#[unsafe(no_mangle)]
extern "C" fn close(file: c_int) -> c_int {
    let has_lost = HAS_LOST_DATA.get(file as usize).is_some_and(|lost| lost.swap(false, Relaxed));
    let fails = has_lost || strikes("close", file);
    let outcome = real!(c"close"(file: c_int) -> c_int);
    if fails { fail(EDQUOT) } else { outcome }
}

/// `sync`: the first sync fails. It loses the file's data, and later ones do not say so.
#[unsafe(no_mangle)]
extern "C" fn fsync(file: c_int) -> c_int {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if strikes("sync", file) && !HAS_FAILED.swap(true, Relaxed) {
        let len = 0;
        real!(c"ftruncate"(file: c_int, len: i64) -> c_int);
        return fail(EIO);
    }
    real!(c"fsync"(file: c_int) -> c_int)
}

/// `lock`: there are no locks.
#[unsafe(no_mangle)]
extern "C" fn flock(file: c_int, how: c_int) -> c_int {
    if is_on("lock") { fail(ENOSYS) } else { real!(c"flock"(file: c_int, how: c_int) -> c_int) }
}

/// `rename`: each but the first happens, and reports an error.
#[unsafe(no_mangle)]
extern "C" fn rename(from: *const c_char, to: *const c_char) -> c_int {
    static HAS_RENAMED: AtomicBool = AtomicBool::new(false);
    let outcome = real!(c"rename"(from: *const c_char, to: *const c_char) -> c_int);
    if is_on("rename") && HAS_RENAMED.swap(true, Relaxed) { fail(EIO) } else { outcome }
}

/// `remove`: nothing can be removed. `open`: a file that is open is renamed, and not removed.
#[unsafe(no_mangle)]
extern "C" fn unlink(path: *const c_char) -> c_int {
    let name = unsafe { CStr::from_ptr(path) }.to_string_lossy().into_owned();
    if is_on("remove") && is_struck(&name) {
        return fail(EIO);
    }
    if is_on("open") && is_struck(&name) {
        let mut open = std::fs::read_dir("/proc/self/fd").unwrap().flatten();
        if open.any(|link| target(link.path()).ends_with(&name)) {
            return std::fs::rename(&name, format!("{name}.nfs")).map_or(-1, |()| 0);
        }
    }
    real!(c"unlink"(path: *const c_char) -> c_int)
}

type Pointer = *mut c_void;

/// `threads`: MPI allows no threads.
#[unsafe(no_mangle)]
extern "C" fn MPI_Init_thread(a: Pointer, b: Pointer, asked: c_int, granted: *mut c_int) -> c_int {
    let outcome =
        real!(c"MPI_Init_thread"(a: Pointer, b: Pointer, asked: c_int, granted: *mut c_int) -> c_int);
    if is_on("threads") {
        unsafe { *granted = 0 };
    }
    outcome
}

/// `garble`: a message is spoilt, which makes its receiver panic.
#[unsafe(no_mangle)]
extern "C" fn MPI_Isend(
    words: *mut u64,
    len: c_int,
    kind: Pointer,
    to: c_int,
    tag: c_int,
    world: Pointer,
    request: Pointer,
) -> c_int {
    if is_on("garble") && len > 1 {
        unsafe { *words.add(1) = u64::MAX };
    }
    real!(c"MPI_Isend"(words: *mut u64, len: c_int, kind: Pointer, to: c_int, tag: c_int, world: Pointer, request: Pointer) -> c_int)
}

/// Open MPI's own message of an abort can be lost with the job.
#[unsafe(no_mangle)]
extern "C" fn MPI_Abort(world: Pointer, status: c_int) -> c_int {
    eprintln!("MPI_Abort was called");
    real!(c"MPI_Abort"(world: Pointer, status: c_int) -> c_int)
}
