//! The options that say what a process may use, and how each rank is set up by them.

use super::{signals, values};
use crate::error::note;
use crate::eval::ranks::{Order, Ranks};
use crate::eval::scratch::ScratchDir;
use crate::eval::{Limits, Runtime, Threads, machine};
use crate::session;
use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::time::Duration;

/// A thread's working space cannot be spilled. It takes about a quarter of this.
const MEMORY_FOR_A_THREAD: u64 = 8 << 20;

/// What any long command may use.
#[derive(clap::Args, Default, Serialize, Deserialize)]
pub struct Allowances {
    /// Use this many threads [default: every core]
    #[arg(long, value_parser = values::threads, allow_hyphen_values = true)]
    threads: Option<usize>,
    /// Stop at this much memory, as 8G or 512MB [default: 80% of what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = values::memory, allow_hyphen_values = true)]
    max_memory: Option<u64>,
    /// Stop after this long, as 90s, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = values::time, allow_hyphen_values = true)]
    max_time: Option<Duration>,
}

impl Allowances {
    fn limits(&self) -> Limits {
        Limits { memory: self.max_memory, time: self.max_time, neighbours: 0 }
    }

    /// For a command that runs on one rank, and keeps nothing on the disk.
    pub fn runtime(&self) -> Runtime {
        let mut runtime = Runtime::new(self.limits());
        runtime.threads = Threads::new(self.threads);
        runtime
    }
}

#[derive(clap::Args, Default, Serialize, Deserialize)]
pub struct Resources {
    #[command(flatten)]
    allowances: Allowances,
    /// Past --max-memory, keep the tables in files under DIR and go on
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    /// Stop when those files take this much [default: 90% of the free space]
    #[arg(long, value_name = "SIZE", value_parser = values::memory, allow_hyphen_values = true)]
    #[arg(requires = "scratch")]
    max_disk: Option<u64>,
    /// Save progress in this file, and resume from it when it exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
}

impl Resources {
    /// Whether the user set a limit, and so wants whatever terms fit in it.
    pub fn are_bounded(&self) -> bool {
        let Allowances { max_memory, max_time, .. } = self.allowances;
        max_memory.is_some() || max_time.is_some() || self.max_disk.is_some()
    }

    /// Sets every rank up. If one fails, all do.
    pub fn runtime(&self, ranks: Ranks) -> Result<Runtime> {
        if ranks.is_first() && !ranks.is_alone() {
            ranks.order(Order::SetUp(serde_json::to_value(self)?));
        }
        let runtime = self.own_runtime(&ranks);
        let causes = ranks.share(runtime.as_ref().err().map(|error| format!("{error:#}")));
        let failure = causes.into_iter().enumerate().find_map(|(rank, cause)| Some((rank, cause?)));
        match (runtime, failure) {
            (Ok(_), Some((rank, cause))) => Err(anyhow!("on rank {rank}: {cause}")),
            (runtime, _) => runtime,
        }
    }

    /// By default, the ranks on one machine share its memory, cores and disk evenly.
    fn own_runtime(&self, ranks: &Ranks) -> Result<Runtime> {
        let own_cpus = if ranks.is_alone() { Vec::new() } else { machine::cpus() };
        let cpus = ranks.share_on_host(own_cpus.clone());
        let neighbours = cpus.len() - 1;
        let share =
            (neighbours > 0).then(|| machine::share_of_cores(machine::cores(), &own_cpus, &cpus));
        let mut runtime = Runtime::new(Limits { neighbours, ..self.allowances.limits() });
        runtime.ranks = ranks.clone();
        runtime.threads = Threads::new(self.threads(share, runtime.memory));
        signals::stop_gently(&runtime.interrupt)?;
        if let Some(root) = &self.scratch {
            let checkpoint = self.checkpoint.as_deref();
            runtime.scratch = Some(ScratchDir::open(root, self.max_disk, checkpoint)?);
        }
        Ok(runtime)
    }

    /// `None` for every core.
    fn threads(&self, share: Option<usize>, memory: u64) -> Option<usize> {
        let wanted = self.allowances.threads.or(share);
        let most = (memory / MEMORY_FOR_A_THREAD).max(2) as usize;
        if self.scratch.is_none() || wanted.unwrap_or_else(machine::cores) <= most {
            return wanted;
        }
        if self.allowances.threads.is_some() {
            note!("note: with --scratch, this memory has room for only {most} threads");
        }
        Some(most)
    }
}

/// The whole life of a rank that is not the first. It takes its options from there.
pub fn serve(ranks: &Ranks) {
    while let Order::SetUp(options) = ranks.next_order() {
        let resources: Resources =
            serde_json::from_value(options).expect("the ranks are one program");
        if let Ok(runtime) = resources.runtime(ranks.clone()) {
            return session::other_ranks::serve(&runtime);
        }
    }
}
