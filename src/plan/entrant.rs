//! One plan in a race: what is known of its cost, and its probes.

use super::forecast::{Forecast, Sample};
use super::pool::Entry;
use super::{Computation, Plan};
use crate::eval::{Cost, Effort, Halt, Runtime, Shard};
use crate::methods::Role;
use crate::num::{Poly, greatest};
use crate::query::Job;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// A probe is to take this many times the work of the one before, and is given up at as many times that.
pub const STEP: f64 = 3.0;
/// Less work than this is not noticed.
pub const LEAST_WORK: f64 = 2e6;
/// By this length a plan has shown how it grows, and each further one tells less.
pub const LONG: usize = 64;
const WORK_TO_START: f64 = 3e4;

/// A plan with its forecast. Checkpoints hold it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub plan: Plan,
    pub max_n: usize,
    pub forecast: Forecast,
}

impl Candidate {
    /// The greatest length for which its forecast is trusted. One that goes further can be much too low.
    pub fn trusted_n(&self) -> usize {
        let known = self.forecast.last_n();
        if self.forecast.is_slight() { 2 * known + 2 } else { 4 * known + 8 }
    }

    /// The greatest length up to `most` that is likely to take no more than this work.
    pub fn reach_in(&self, most: usize, work: f64) -> usize {
        greatest(most.min(self.max_n), |n| self.forecast.work(n) <= work)
    }
}

/// A length to try, and the work that it is expected to take.
#[derive(Clone, Copy)]
pub struct Probe {
    pub n: usize,
    pub work: f64,
}

/// Rows that a probe has counted before any run.
pub struct NewRows {
    pub plan: Plan,
    pub rows: Vec<(usize, Poly)>,
    pub effort: Effort,
}

/// The rows that are still to be counted. By default a probe's rows do not serve.
#[derive(Default)]
pub struct Missing {
    /// The first length with no row.
    pub first: Option<usize>,
    /// A probe leaves its rows here even if a limit then stops it.
    pub found: Option<NewRows>,
}

pub struct Entrant {
    pub candidate: Candidate,
    pub entry: Entry,
    /// Under `--verify`, a factor on its work and some more work. An infinite factor bars it.
    pub handicap: (f64, f64),
    /// The work of its probes and runs.
    pub spent: f64,
    /// The seconds and the work of those that were timed.
    timed: (f64, f64),
    /// The work allowed to its latest probe, if that was not enough.
    failed_with: f64,
    /// Not if a formula gives its cost, or a probe has met the limit of memory.
    pub takes_probes: bool,
    /// Its latest computation, if that can go on.
    kept: Option<Computation>,
}

impl Entrant {
    pub fn new(entry: Entry) -> Self {
        let sample = |n: usize| {
            let Cost { work, bytes } = entry.plan.method.cost(&entry.own, n)?;
            Some((n, Sample { work, bytes, setup: 0.0 }))
        };
        let by_formula: Vec<_> = (0..=entry.offer.max_n).map_while(sample).collect();
        let (plan, max_n) = (entry.plan.clone(), entry.offer.max_n);
        Self {
            takes_probes: by_formula.is_empty(),
            candidate: Candidate { plan, max_n, forecast: by_formula.into() },
            entry,
            handicap: (1.0, 0.0),
            spent: 0.0,
            timed: (0.0, 0.0),
            failed_with: 0.0,
            kept: None,
        }
    }

    /// Whether it may be chosen for length `n`.
    pub fn can_count(&self, n: usize) -> bool {
        self.handicap.0.is_finite() && n <= self.candidate.max_n
    }

    pub fn add_time(&mut self, seconds: f64, work: f64) {
        self.timed = (self.timed.0 + seconds, self.timed.1 + work);
    }

    /// Its seconds for a unit of work. The `usual` pace weighs as much as the least work that is noticed.
    pub fn pace(&self, usual: f64) -> f64 {
        (self.timed.0 + usual * LEAST_WORK) / (self.timed.1 + LEAST_WORK)
    }

    /// The likely work of length `n`, from the start.
    pub fn work(&self, n: usize) -> f64 {
        self.candidate.forecast.work(n).max(self.entry.offer.setup.work)
    }

    /// The same if all goes well: with no trend yet it goes on like n⁴, and after a slow start it gains only
    /// half of the digits that it looks to.
    pub fn hope(&self, n: usize) -> f64 {
        let forecast = &self.candidate.forecast;
        let least = forecast.at_least(n).work.min(self.work(n));
        let (known, work) = self.last();
        if known >= n.min(LONG) {
            least
        } else if forecast.is_slight() {
            work * (n as f64 / known as f64).powi(4)
        } else if self.starts_slowly() {
            work * (least / work).powf((known as f64 / LONG as f64).max(0.5))
        } else {
            least
        }
    }

    /// It cannot win if this is too much. No start is so slow that the work will not grow like the length.
    pub fn least_work(&self, n: usize) -> f64 {
        let ((known, work), may_level_off) =
            (self.last(), self.starts_slowly() || self.candidate.forecast.is_slight());
        if may_level_off && known < n.min(LONG / 2) {
            work * n as f64 / known as f64
        } else {
            self.hope(n)
        }
    }

    /// Its last length and the work of that, or else those of its first probe. There its patterns can first overlap.
    fn last(&self) -> (usize, f64) {
        let first =
            || ((self.entry.own.longest() + 1).max(4), self.entry.offer.setup.work + WORK_TO_START);
        self.candidate.forecast.last().map_or_else(first, |(known, last)| (known.max(1), last.work))
    }

    fn starts_slowly(&self) -> bool {
        self.entry.plan.method.about().starts_slowly
    }

    /// The next on the way to length `n`.
    pub fn next_probe(&self, n: usize) -> Option<Probe> {
        let (known, n) = (self.candidate.forecast.last_n(), n.min(self.candidate.max_n));
        if !self.takes_probes || !self.can_count(0) || known >= n {
            return None;
        }
        let (length, work) = if known == 0 {
            self.last()
        } else {
            // Odd and even lengths differ a little, so it goes in steps of two.
            let aim = STEP * self.work(known);
            let furthest = self
                .candidate
                .reach_in(known + known / 2 + known * known.min(2 * LONG) / LONG, aim);
            let length = known + (furthest.saturating_sub(known) / 2 * 2).max(2);
            match &self.kept {
                // One that can go on loses nothing by being given up.
                Some(_) => (length, self.work(known)),
                None if self.candidate.forecast.is_slight() => (length, aim),
                None => (length, self.work(length.min(n))),
            }
        };
        Some(Probe { n: length.min(n), work: work.max(self.failed_with) + WORK_TO_START })
    }

    pub fn start(&mut self, job: &Job, first: usize, n: usize, shard: Shard) -> Computation {
        let extended = self.kept.take().and_then(|kept| kept.extended(first, n));
        extended.unwrap_or_else(|| self.candidate.plan.start(job, first, n, shard))
    }

    /// Counts length `n`, unless that takes far more than the `expected` work. Returns the work done.
    /// If it gets past the first `missing` length on the way, it hands over the rows from there on.
    pub fn probe(
        &mut self,
        job: &Job,
        Probe { n, work: expected }: Probe,
        missing: &mut Missing,
        role: Role,
        runtime: &Runtime,
    ) -> Result<f64> {
        let (started, allowance) = (Instant::now(), (STEP * expected).max(LEAST_WORK / STEP));
        let plan = self.candidate.plan.clone();
        let gives_rows = expected >= LEAST_WORK && plan.gives_all_lengths(job, Shard::WHOLE);
        let first = missing.first.filter(|&first| gives_rows && first <= n);
        let (mut probe, mut rows) =
            (self.start(job, first.unwrap_or(n), n, Shard::WHOLE), Vec::new());
        let work_before = probe.engine.effort().work as f64;
        // Where a halt comes depends on the threads, and the plan for a sample must not.
        let halt_at = if role == Role::Sample { f64::INFINITY } else { allowance };
        let count = || probe.advance_up_to(work_before + allowance, &mut rows, runtime);
        let outcome = runtime.allowing(halt_at, count);
        let mut effort = probe.engine.effort().clone();
        if first.is_some() && !rows.is_empty() {
            let rows =
                rows.into_iter().map(|row| probe.in_own_terms(row)).collect::<Result<_>>()?;
            missing.found = Some(NewRows { plan, rows, effort: effort.clone() });
        }
        let work = if outcome == Err(Halt::Allowance) {
            allowance
        } else {
            effort.work as f64 - work_before
        };
        self.spent += work + WORK_TO_START;
        self.add_time(started.elapsed().as_secs_f64(), work);
        match outcome {
            Ok(()) if probe.engine.is_done() => {
                effort.bytes += if role == Role::Sample { effort.history_bytes } else { 0 };
                self.candidate.forecast.record(n, &effort);
                self.failed_with = 0.0;
                self.keep(probe);
            }
            Ok(()) | Err(Halt::Allowance) => {
                self.candidate.forecast.record_unfinished(n, work_before + work);
                self.failed_with = allowance;
                self.keep(probe);
            }
            Err(Halt::Size) => self.give_up(0, n),
            // Another plan may fit.
            Err(Halt::Memory) if role != Role::Sample => {
                self.takes_probes = false;
                drop(probe);
                runtime.recover_memory();
            }
            Err(halt) => return Err(halt.into()),
        }
        Ok(work + WORK_TO_START)
    }

    /// Keeps a computation that can go on.
    pub fn keep(&mut self, computation: Computation) {
        self.kept = Some(computation).filter(|own| own.engine.lasting_work().is_some());
    }

    pub fn drop_kept_over(&mut self, bytes: u64) {
        self.kept.take_if(|kept| kept.engine.effort().bytes >= bytes);
    }

    /// It outgrew its limits on the way to length `n`, with the lengths up to `finished` done. A shorter run
    /// drops more states that have no future, so it may yet get further than that.
    pub fn give_up(&mut self, finished: usize, n: usize) {
        let known = self.candidate.forecast.last_n();
        self.candidate.max_n = finished.max(known).max(n - n.div_ceil(8)).min(n.saturating_sub(1));
    }
}
