//! The system's allocator, but a refusal ends the program with status 3 and not with an abort, and a
//! thread can keep an account of what it allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::ptr::null;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

struct Allocator;

thread_local! {
    /// Null unless the thread is `charging` an account.
    static BALANCE: Cell<*const AtomicIsize> = const { Cell::new(null()) };
}

/// The bytes that some threads have allocated and not freed. Where computations share a process, its
/// resident size says nothing of any one.
#[derive(Clone, Default)]
pub struct Account(Arc<AtomicIsize>);

impl Account {
    pub fn bytes(&self) -> u64 {
        self.0.load(Relaxed).max(0) as u64
    }

    /// Runs `work`, and enters in the account what this thread allocates meanwhile.
    pub fn charging<T>(&self, work: impl FnOnce() -> T) -> T {
        let _charging = Charging { before: BALANCE.replace(Arc::as_ptr(&self.0)) };
        work()
    }
}

struct Charging {
    before: *const AtomicIsize,
}

impl Drop for Charging {
    fn drop(&mut self) {
        BALANCE.set(self.before);
    }
}

#[inline(always)]
fn enter(bytes: isize) {
    // SAFETY: `charging` borrows the account for as long as the pointer is set.
    if let Some(balance) = unsafe { BALANCE.get().as_ref() } {
        balance.fetch_add(bytes, Relaxed);
    }
}

/// The thread now has `more` bytes.
#[inline(always)]
fn granted(block: *mut u8, more: isize) -> *mut u8 {
    enter(more);
    if block.is_null() { out_of_memory() } else { block }
}

/// It allocates nothing. The counting commands halt long before, and keep their work.
#[cold]
fn out_of_memory() -> ! {
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    while IS_REPORTED.swap(true, Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let message = b"error: the memory limit was reached: the system has no more to give (ulimit, or the machine)\n";
    let _ = std::io::stderr().write_all(message);
    signal_hook::low_level::exit(3)
}

// SAFETY: every call goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size() as isize)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size() as isize)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(
            unsafe { System.realloc(block, layout, size) },
            size as isize - layout.size() as isize,
        )
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        enter(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}
