//! How far each run goes.
//!
//! A run aimed at n holds its widest layer when it has finished only about 0.6 n terms. So when n
//! may not fit, or there is no n, runs climb a ladder of lengths, each some times the work of the
//! last, and a limit costs only the last rung.

use super::{Task, units};
use crate::error::{limit, note};
use crate::eval::{Control, Effort, Shard, machine};
use crate::plan::{Candidate, Forecast};
use crate::query::Query;
use anyhow::Result;
use std::time::Instant;

/// Each rung is about this many times the work of the one before, and at least `LEAST_RUNG`.
const RUNG_RATIO: f64 = 3.0;
const LEAST_RUNG: f64 = 2e7;
/// A request can never finish if at best it takes this long, or so many times the memory.
const NEVER_SECONDS: f64 = 20.0 * 365.0 * 86_400.0;
const NEVER_MEMORY: f64 = 20.0;
/// With no time limit, a run that is expected to take longer than this goes by rungs.
const PATIENCE_SECONDS: f64 = 7.0 * 86_400.0;

pub struct Ladder<'a> {
    query: &'a Query,
    control: &'a Control,
    /// Seconds for each unit of work, on all threads.
    pace: f64,
}

fn past_size_limit(task: &Task, n: usize) -> anyhow::Error {
    limit!(
        "n = {n} is past the size limit: {} goes up to n = {}",
        task.describe(),
        task.candidate.max_n
    )
}

impl<'a> Ladder<'a> {
    pub fn new(query: &'a Query, control: &'a Control) -> Self {
        Self { query, control, pace: 1e-9 / machine::threads() as f64 }
    }

    /// Refuses a task that can never finish. A user who set a limit still gets the terms that fit.
    pub fn admit(&self, task: &Task, first: usize, bounded: bool, shard: Shard) -> Result<()> {
        let Some(last) = self.query.n else { return Ok(()) };
        let (n, Candidate { max_n, .. }) = (if bounded { first } else { last }, &task.candidate);
        let advice = || {
            let try_anyway = if first < n {
                "; give --max-time or --max-memory to get the terms that fit"
            } else {
                ""
            };
            format!(
                "the greatest n that would fit is about {}{try_anyway}",
                self.reach(&task.candidate).min(n - 1)
            )
        };
        if n > *max_n {
            return Err(limit!("{}; {}", past_size_limit(task, n), advice()));
        }
        let (least, memory) = (task.candidate.at_best(&task.job, n), self.control.memory as f64);
        let seconds = least.work * self.pace / shard.count as f64;
        if seconds > NEVER_SECONDS || least.bytes > NEVER_MEMORY * memory.max(1e9) {
            return Err(limit!(
                "n = {n} can never finish: it would take at least {} and {} of memory, and the limit is {}; {}",
                units::time(seconds),
                units::bytes(least.bytes),
                units::bytes(memory),
                advice()
            ));
        }
        if !bounded && first < n && least.bytes > memory {
            note!(
                "warning: n = {n} is unlikely to fit in {}; counting as far as memory allows",
                units::bytes(memory)
            );
        }
        Ok(())
    }

    /// The greatest length whose run is likely to fit in the memory and in `seconds`.
    fn reach_in(&self, candidate: &Candidate, seconds: f64) -> usize {
        let memory = self.control.memory as f64 - 1e7;
        candidate
            .forecast
            .reach(candidate.max_n, |cost| cost.bytes <= memory && cost.work * self.pace <= seconds)
    }

    /// The greatest length that a new run would be likely to finish within the limits.
    pub fn reach(&self, candidate: &Candidate) -> usize {
        self.reach_in(
            candidate,
            self.control.time.map_or(PATIENCE_SECONDS, |time| time.as_secs_f64()),
        )
    }

    /// The last length of the next run, which starts at `first`.
    pub fn next_rung(&self, task: &Task, first: usize, shard: Shard) -> Result<usize> {
        let Candidate { plan, max_n, forecast } = &task.candidate;
        if first > *max_n {
            return Err(past_size_limit(task, first));
        }
        if !plan.gives_all_lengths(&task.job, shard) {
            return Ok(first);
        }
        let (n, quick) = (
            self.climb(&task.candidate, first),
            forecast.reach(*max_n, |cost| cost.work <= LEAST_RUNG),
        );
        // A long run opens with a short one, which shows the first terms at once.
        let opens =
            task.rows.is_empty() && quick >= first && forecast.at(n).work > 100.0 * LEAST_RUNG;
        Ok(if opens { quick } else { n })
    }

    fn climb(&self, candidate: &Candidate, first: usize) -> usize {
        let (forecast, last) = (&candidate.forecast, self.query.last().min(candidate.max_n));
        let left = self.control.time.map_or(PATIENCE_SECONDS, |time| {
            time.saturating_sub(self.control.started.elapsed()).as_secs_f64()
        });
        let fits = self.reach_in(candidate, left);
        // A forecast far ahead is rough, so it must fit with room to spare.
        let (cost, memory) = (forecast.at(last), self.control.memory as f64);
        if self.query.n.is_some()
            && 2.0 * cost.bytes <= memory
            && 2.0 * cost.work * self.pace <= left
        {
            return last;
        }
        let known = forecast.last_n().unwrap_or(0).min(first);
        let work = (RUNG_RATIO * forecast.at(known).work).max(LEAST_RUNG);
        let within = |work: f64| forecast.reach(last, |cost| cost.work <= work);
        let rung =
            if fits >= last && within(RUNG_RATIO * work) == last { last } else { within(work) };
        rung.min(fits).clamp(first, last)
    }

    /// Learns from a finished run. `started` is `None` for one that was resumed.
    pub fn record(
        &mut self,
        forecast: &mut Forecast,
        n: usize,
        effort: &Effort,
        started: Option<Instant>,
    ) {
        forecast.record(n, effort);
        if let Some(seconds) =
            started.map(|started| started.elapsed().as_secs_f64()).filter(|&seconds| seconds > 0.1)
        {
            self.pace = seconds / forecast.at(n).work;
        }
    }
}
