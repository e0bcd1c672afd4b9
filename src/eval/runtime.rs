//! What a computation runs with: its threads, limits, memory and messages. A command makes one and passes
//! it down, and several can be at work in one process.
//!
//! Workers poll between units of work, so a halt leaves a whole state.

use super::allocator::Account;
use super::messages::{Messages, Position, Silence, Stderr};
use super::ranks::Ranks;
use super::scratch::{Fault, ScratchDir};
use super::{Threads, lock, machine};
use crate::files::reader_has_gone;
use crate::units;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Halt {
    Interrupt,
    /// The output is a pipe that has been closed.
    ReaderGone,
    Time,
    Memory,
    /// Other programs have taken the memory that was allowed.
    MachineFull,
    /// The scratch files are at their limit.
    Disk,
    DiskFull,
    /// A file is damaged or cannot be used. `Runtime` has the cause.
    Failure,
    /// A state outgrew the method's own limits, so the run cannot go on.
    Size,
    /// A probe has done the work that it was allowed.
    Allowance,
    /// A checkpoint is due.
    Pause,
}

impl std::fmt::Display for Halt {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "halted: {self:?}")
    }
}

impl std::error::Error for Halt {}

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub memory: Option<u64>,
    pub time: Option<Duration>,
    /// The other ranks on this machine.
    pub neighbours: usize,
}

/// Asking the system costs microseconds, so it is done only this often.
const RESIDENT_EVERY: Duration = Duration::from_millis(2);
const AVAILABLE_EVERY: Duration = Duration::from_millis(50);

pub struct Runtime {
    pub started: Instant,
    pub memory: u64,
    /// Under a limit on addresses, the virtual size at which to halt.
    pub most_virtual: Option<u64>,
    pub time: Option<Duration>,
    pub threads: Threads,
    pub ranks: Ranks,
    pub scratch: Option<ScratchDir>,
    pub interrupt: Arc<AtomicBool>,
    /// Whether the work is for stdout, and so is of no use once that is closed.
    pub needs_reader: bool,
    reader_has_gone: AtomicBool,
    pub messages: Arc<dyn Messages>,
    pause_at: Mutex<Option<Instant>>,
    /// The latest that `messages` has not been told. Any thread's poll may be the one to tell.
    position: Mutex<Option<Position>>,
    /// The work that may still be done.
    allowance: AtomicI64,
    /// When the resident and the available memory were last read.
    looked: Mutex<[Instant; 2]>,
    /// Set while memory is short, so that every worker sees it.
    shortage: Mutex<Option<Halt>>,
    peak: AtomicU64,
    /// The cause of the first `Halt::Failure`.
    pub failure: OnceLock<String>,
    /// Makes every so many polls report a shortage of memory, and counts them.
    #[cfg(test)]
    pub false_alarms: Option<(u64, AtomicU64)>,
    /// Makes passages count as on a processor with no vector instructions.
    #[cfg(test)]
    pub lacks_vectors: bool,
}

impl Runtime {
    /// Memory defaults to 80% of what the machine allows, and is never over 90% of it.
    pub fn new(limits: Limits) -> Self {
        let (started, virtual_limit) = (Instant::now(), machine::virtual_limit());
        let room = virtual_limit.map(|limit| {
            machine::use_one_arena();
            limit.saturating_sub(machine::virtual_bytes()) + machine::resident_bytes()
        });
        let shared = machine::pools().iter().map(|pool| pool.total).fold(u64::MAX / 128, u64::min);
        let allowed = shared.min(room.unwrap_or(u64::MAX));
        let share = allowed.min(shared / (limits.neighbours as u64 + 1));
        let memory = limits.memory.map_or(share / 10 * 8, |memory| memory.min(allowed / 10 * 9));
        let most_virtual = virtual_limit.map(|limit| limit - allowed.min(limit) / 6);
        Self { started, most_virtual, ..Self::within(memory, limits.time) }
    }

    /// For one of several computations that run side by side under this. It has its own threads, limits
    /// and halts, and its memory is what it allocates, within `enter`.
    pub fn part(&self, limits: Limits, threads: usize) -> Self {
        let memory = limits.memory.map_or(self.memory, |memory| memory.min(self.memory));
        let mut part = Self::within(memory, limits.time);
        part.threads = Threads::new(Some(threads));
        part.threads.account = Some(Account::default());
        Self { most_virtual: self.most_virtual, messages: Arc::clone(&self.messages), ..part }
    }

    /// A part that says nothing, and that a signal halts too.
    pub fn silent_part(&self, limits: Limits, threads: usize) -> Self {
        let (interrupt, needs_reader) = (Arc::clone(&self.interrupt), self.needs_reader);
        Self { interrupt, needs_reader, messages: Arc::new(Silence), ..self.part(limits, threads) }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.time.map(|time| time.saturating_sub(self.started.elapsed()))
    }

    /// Runs `work` on the calling thread as a part of this computation.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        match &self.threads.account {
            Some(account) => account.charging(work),
            None => work(),
        }
    }

    /// What the limit of memory is on.
    pub fn bytes_in_use(&self) -> u64 {
        self.threads.account.as_ref().map_or_else(machine::resident_bytes, Account::bytes)
    }

    fn within(memory: u64, time: Option<Duration>) -> Self {
        let started = Instant::now();
        Self {
            started,
            memory,
            most_virtual: None,
            time,
            threads: Threads::new(None),
            ranks: Ranks::default(),
            scratch: None,
            interrupt: Arc::default(),
            needs_reader: false,
            reader_has_gone: false.into(),
            messages: Arc::new(Stderr),
            pause_at: Mutex::default(),
            position: Mutex::default(),
            allowance: i64::MAX.into(),
            looked: Mutex::new([started; 2]),
            shortage: Mutex::default(),
            peak: AtomicU64::new(0),
            failure: OnceLock::new(),
            #[cfg(test)]
            false_alarms: None,
            #[cfg(test)]
            lacks_vectors: false,
        }
    }

    /// The bytes that layers may take, in memory and on the disk, if every rank has what this one has.
    pub fn room_for_layers(&self) -> u64 {
        let own = self.memory.saturating_add(self.scratch.as_ref().map_or(0, ScratchDir::capacity));
        own.saturating_mul(self.ranks.size() as u64)
    }

    /// The seconds for a unit of work on all threads, if each unit is a nanosecond.
    pub fn usual_pace(&self) -> f64 {
        1e-9 / self.threads.count() as f64
    }

    pub fn fail(&self, cause: impl Into<String>) -> Halt {
        self.failure.get_or_init(|| cause.into());
        Halt::Failure
    }

    /// The limit or the event behind a halt, for people.
    pub fn cause(&self, halt: Halt) -> String {
        let time = units::time(self.time.unwrap_or_default().as_secs_f64());
        let memory = units::bytes(self.memory as f64);
        let (disk, folder) = self.scratch.as_ref().map_or(Default::default(), |scratch| {
            (
                units::bytes(scratch.usage.limit.load(Relaxed) as f64),
                scratch.root.display().to_string(),
            )
        });
        match halt {
            Halt::Time => format!("the time limit of {time} (--max-time) was reached"),
            Halt::Memory if self.most_virtual.is_some() => {
                format!("the memory limit of {memory} (ulimit or --max-memory) was reached")
            }
            Halt::Memory => format!("the memory limit of {memory} (--max-memory) was reached"),
            Halt::MachineFull => {
                "the machine or its cgroup ran short of memory before --max-memory was reached"
                    .into()
            }
            Halt::Disk => format!("the disk limit of {disk} (--max-disk) was reached"),
            Halt::DiskFull => format!("the disk is full at {folder} (--scratch)"),
            Halt::Failure => self.failure.get().cloned().unwrap_or_default(),
            Halt::Size => "the method's size limit was reached".into(),
            Halt::ReaderGone => "the output was closed".into(),
            Halt::Interrupt | Halt::Allowance | Halt::Pause => "interrupted".into(),
        }
    }

    /// Turns a scratch file's fault into a halt.
    pub fn on_disk<T>(&self, outcome: Result<T, Fault>) -> Result<T, Halt> {
        outcome.map_err(|fault| match fault {
            Fault::Limit => Halt::Disk,
            Fault::DiskFull => Halt::DiskFull,
            Fault::Broken(cause) => self.fail(cause),
        })
    }

    /// Whether this process has been seen to be short of memory.
    pub fn is_short(&self) -> bool {
        lock(&self.shortage).is_some()
    }

    /// For when memory has been freed: hands it back to the system, and forgets the shortage.
    pub fn recover_memory(&self) {
        machine::release_free_memory();
        *lock(&self.shortage) = None;
    }

    pub fn pause_at(&self, when: Option<Instant>) {
        *lock(&self.pause_at) = when;
    }

    /// Does work that no checkpoint holds, and that a pause would only throw away.
    pub fn unpaused<T>(&self, work: impl FnOnce() -> T) -> T {
        let when = lock(&self.pause_at).take();
        let result = work();
        self.pause_at(when);
        result
    }

    /// Halts `work` once it has charged more than `most`.
    pub fn allowing<T>(&self, most: f64, work: impl FnOnce() -> T) -> T {
        self.allowance.store(most as i64, Relaxed);
        let result = work();
        self.allowance.store(i64::MAX, Relaxed);
        result
    }

    pub fn charge(&self, work: u64) {
        self.allowance.fetch_sub(work.min(1 << 40) as i64, Relaxed);
    }

    /// The bytes that may be allocated between two polls.
    pub fn slack(&self) -> usize {
        usize::try_from(self.memory / 25).unwrap_or(usize::MAX)
    }

    pub fn peak_bytes(&self) -> u64 {
        let of_process = machine::peak_bytes().filter(|_| self.threads.account.is_none());
        of_process.unwrap_or_else(|| self.peak.load(Relaxed).max(self.bytes_in_use()))
    }

    /// Halts unless `bytes` more fit in the limit.
    pub fn reserve(&self, bytes: u64) -> Result<(), Halt> {
        // Every thread may be about to take as much.
        let small = bytes <= (self.slack() / self.threads.count()) as u64;
        let fits = || self.bytes_in_use().saturating_add(bytes) <= self.memory;
        if small || (fits() && self.has_addresses(bytes)) { Ok(()) } else { Err(Halt::Memory) }
    }

    fn has_addresses(&self, bytes: u64) -> bool {
        self.most_virtual.is_none_or(|most| machine::virtual_bytes().saturating_add(bytes) <= most)
    }

    /// Checks the limits. It never pauses, so a long piece is not thrown away for a checkpoint.
    pub fn poll(&self) -> Result<(), Halt> {
        self.check(Instant::now())
    }

    /// Checks the limits and the pause, and reports progress.
    pub fn poll_at(&self, position: Position) -> Result<(), Halt> {
        let now = Instant::now();
        *lock(&self.position) = Some(position);
        self.check(now)?;
        if lock(&self.pause_at).is_some_and(|when| now >= when) { Err(Halt::Pause) } else { Ok(()) }
    }

    /// As `poll_at`, for a caller that can spill.
    pub fn poll_to_spill(&self, position: Position) -> Result<(), Halt> {
        #[cfg(test)]
        if let Some((every, polls)) = &self.false_alarms
            && (polls.fetch_add(1, Relaxed) + 1).is_multiple_of(*every)
        {
            return Err(Halt::Memory);
        }
        self.poll_at(position)
    }

    /// Checks only for a signal and the time, for work that frees memory.
    pub fn poll_stop(&self) -> Result<(), Halt> {
        self.check_stop(Instant::now())
    }

    fn check_stop(&self, now: Instant) -> Result<(), Halt> {
        if self.interrupt.load(Relaxed) {
            return Err(Halt::Interrupt);
        }
        if self.reader_has_gone.load(Relaxed) {
            return Err(Halt::ReaderGone);
        }
        if self.time.is_some_and(|time| now - self.started >= time) {
            Err(Halt::Time)
        } else {
            Ok(())
        }
    }

    fn check(&self, now: Instant) -> Result<(), Halt> {
        self.check_stop(now)?;
        if self.allowance.load(Relaxed) < 0 {
            return Err(Halt::Allowance);
        }
        if let Ok(mut looked) = self.looked.try_lock()
            && now - looked[0] >= RESIDENT_EVERY
        {
            looked[0] = now;
            let resident = self.bytes_in_use();
            self.peak.fetch_max(resident, Relaxed);
            if resident > self.memory || !self.has_addresses(0) {
                *lock(&self.shortage) = Some(Halt::Memory);
            } else if now - looked[1] >= AVAILABLE_EVERY {
                looked[1] = now;
                self.reader_has_gone.fetch_or(self.needs_reader && reader_has_gone(), Relaxed);
                // A small process is not the one to give way.
                let full = |machine::Pool { total, available }| {
                    available < total / 40 && resident > total / 20
                };
                if machine::pools().into_iter().any(full) {
                    *lock(&self.shortage) = Some(Halt::MachineFull);
                }
            }
            self.messages.progress(lock(&self.position).take(), resident);
        }
        lock(&self.shortage).map_or(Ok(()), Err)
    }
}
