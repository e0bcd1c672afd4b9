//! Limits for a command that has nothing to keep: a thread watches them, and ends the process.

use super::values;
use crate::error::{limit, note};
use crate::eval::{Halt, Limits, Runtime};
use anyhow::Result;
use std::sync::Arc;
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_millis(3);
const STACK_BYTES: usize = 128 << 10;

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
    let mut runtime = Runtime::new(limits);
    runtime.needs_reader = true;
    let runtime = Arc::new(runtime);
    let watched = Arc::clone(&runtime);
    let watch = move || {
        loop {
            std::thread::sleep(LOOK_EVERY);
            let Err(halt) = watched.poll() else { continue };
            if halt != Halt::ReaderGone {
                note!("error: {}", watched.cause(halt));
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
