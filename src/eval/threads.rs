//! The threads of one computation. They start when work first needs them.

use super::allocator::Account;
use super::{lock, machine};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// As much as a main thread has. Passages recurse up to twice for each entry.
const STACK_BYTES: usize = 8 << 20;

pub struct Threads {
    wanted: usize,
    /// Where what they allocate is entered, if the process is not theirs alone.
    pub(super) account: Option<Account>,
    /// `None` if the caller's thread is to do all, as when the system gives no others.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    /// By default, one for each core. Their stacks count against `ulimit`, and may take a quarter of it.
    pub fn new(wanted: Option<usize>) -> Self {
        let most =
            machine::virtual_limit().map_or(u64::MAX, |bytes| bytes / 4 / STACK_BYTES as u64);
        let usual = (machine::cores() as u64).min(most).max(1) as usize;
        Self { wanted: wanted.unwrap_or(usual), account: None, pool: OnceLock::new() }
    }

    pub fn count(&self) -> usize {
        if matches!(self.pool.get(), Some(None)) { 1 } else { self.wanted }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let builder = ThreadPoolBuilder::new().num_threads(self.wanted);
            let spawn = |thread: rayon::ThreadBuilder| {
                let account = self.account.clone();
                let live = move || match account {
                    Some(account) => account.charging(|| thread.run()),
                    None => thread.run(),
                };
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn(live).map(drop)
            };
            (self.wanted > 1).then(|| builder.spawn_handler(spawn).build().ok())?
        };
        self.pool.get_or_init(start).as_ref()
    }

    /// Runs `work` so that its parallel iterators use these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (mut work, mut result) = (Some(work), None);
        self.enter_pool(&mut || result = work.take().map(|work| work()));
        result.expect("the work has run")
    }

    /// This and `spread` take no types, so that the pool's code is compiled once.
    fn enter_pool(&self, work: &mut (dyn FnMut() + Send)) {
        if let Some(pool) = self.pool() {
            return pool.install(work);
        }
        // Outside any pool rayon would start threads of its own. This one lasts as long as the thread.
        if rayon::current_thread_index().is_none() {
            std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
        }
        work()
    }

    /// No thread starts on it once `work` has returned false.
    fn spread(&self, most: usize, work: &(dyn Fn() -> bool + Sync)) {
        let threads = most.min(self.wanted);
        match (threads > 1).then(|| self.pool()).flatten() {
            Some(pool) => {
                pool.install(|| (0..threads).into_par_iter().with_max_len(1).all(|_| work()))
            }
            None => work(),
        };
    }

    /// Runs `work` on up to `most` threads, and returns the first error.
    pub fn run<E: Send>(
        &self,
        most: usize,
        work: impl Fn() -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let first_error = Mutex::new(None);
        let keep = |error| _ = lock(&first_error).get_or_insert(error);
        self.spread(most, &|| work().map_err(keep).is_ok());
        lock(&first_error).take().map_or(Ok(()), Err)
    }

    /// Runs `work` on each number under `count`, on up to `most` threads.
    pub fn for_each<E: Send>(
        &self,
        count: usize,
        most: usize,
        work: impl Fn(usize) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let next = AtomicUsize::new(0);
        self.run(most.min(count), || {
            let mut numbers =
                std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&at| at < count);
            numbers.try_for_each(&work).inspect_err(|_| next.store(count, Relaxed))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A third of the stack is more than a thread has by default.
    #[test]
    fn the_default_threads_have_the_whole_stack() {
        #[inline(never)]
        fn sum() -> usize {
            let mut bytes = [1u8; STACK_BYTES / 3];
            std::hint::black_box(&mut bytes).iter().map(|&byte| usize::from(byte)).sum()
        }
        for wanted in [Some(3), (machine::cores() == 1).then_some(2)] {
            assert_eq!(Threads::new(wanted).install(sum), STACK_BYTES / 3);
        }
    }
}
