//! Limits for a command that has nothing to keep: a thread watches them, and ends the process.

use super::values;
use crate::error::limit;
use crate::eval::{Halt, Limits, Runtime, lock};
use anyhow::Result;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_millis(3);
const STACK_BYTES: usize = 128 << 10;

/// Whether a limit may still end the process. The thread that ends it holds the lock.
static IS_ARMED: Mutex<bool> = Mutex::new(true);

#[derive(clap::Args)]
pub struct MaxMemory {
    /// Stop at this much memory, as 8G or 512MB [default: 80% of what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = values::memory, allow_hyphen_values = true)]
    max_memory: Option<u64>,
}

impl MaxMemory {
    pub fn limits(&self) -> Limits {
        Limits { memory: self.max_memory, ..Limits::default() }
    }
}

/// Holds the process to the limits until it ends.
pub fn guard(limits: Limits) -> Result<Arc<Runtime>> {
    watch(Runtime::new(limits))
}

/// The same for a runtime's limits.
pub fn watch(mut runtime: Runtime) -> Result<Arc<Runtime>> {
    runtime.needs_reader = true;
    let runtime = Arc::new(runtime);
    let watched = Arc::clone(&runtime);
    let watch = move || {
        loop {
            std::thread::sleep(LOOK_EVERY);
            let Err(halt) = watched.poll() else { continue };
            let is_armed = lock(&IS_ARMED);
            if !*is_armed {
                return;
            }
            if halt != Halt::ReaderGone {
                watched.messages.note(&format!("error: {}", watched.cause(halt)));
            }
            signal_hook::low_level::exit(if halt == Halt::ReaderGone { 0 } else { 3 });
        }
    };
    let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(watch);
    started.map_err(|error| {
        limit!("cannot start a thread, for lack of memory or of processes: {error}")
    })?;
    Ok(runtime)
}

/// From now on the command ends by itself, so that no limit cuts its output short.
pub fn disarm() {
    *lock(&IS_ARMED) = false;
}
