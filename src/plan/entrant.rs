//! One plan in a race: its probes, and its score.

use super::candidate::{Candidate, LONG};
use super::image::{Digest, Image};
use super::share::LEAST_WORK;
use super::{Plan, Run};
use crate::eval::{Cost, Effort, Halt, Runtime, Shard};
use crate::methods::Role;
use crate::query::Job;
use anyhow::Result;

/// What starting a probe costs.
const PROBE_OVERHEAD: f64 = 3e4;
/// A probe is to take this many times the work of the one before, and is given up at as many times that.
pub const STEP: f64 = 3.0;
/// A probe that can go on is kept while it takes less than the memory limit over this.
const KEPT_PROBE: u64 = 256;
/// A forecast that is x times the last known cost may be too low by x to this power.
const DOUBT: f64 = 0.1;
/// The power of n that a plan which starts slowly, or has shown no trend, may yet settle to.
const HOPED_DEGREE: i32 = 2;

/// What is held against a plan as the second computation of `--verify`.
#[derive(Clone, Copy, PartialEq)]
pub enum Handicap {
    /// A factor on its work, and some more work.
    Of {
        factor: f64,
        surcharge: f64,
    },
    Barred,
}

impl Handicap {
    pub const NONE: Self = Self::Of { factor: 1.0, surcharge: 0.0 };
}

pub struct Entrant {
    pub candidate: Candidate,
    pub digest: Digest,
    pub handicap: Handicap,
    /// Whether its method may still pick another image.
    pub image_is_open: bool,
    /// Whether a formula gives its cost, so that it needs no probes.
    pub has_formula: bool,
    pub setup: Cost,
    /// The work of its probes and runs.
    pub spent: f64,
    /// The seconds and the work of those that were timed.
    timed: (f64, f64),
    /// The length of its first probe: the first at which its patterns can overlap.
    first_probe: usize,
    /// The length of a probe or a run that was given up, and its work by then.
    abandoned: Option<(usize, f64)>,
    /// Whether a probe met the limit of memory.
    is_too_large: bool,
    /// Its latest run, if that can go on.
    run: Option<Run>,
}

impl Entrant {
    pub fn new(plan: Plan, image: &Image, max_n: usize) -> Self {
        let candidate = Candidate::new(plan, &image.own, max_n);
        Self {
            digest: image.digest,
            handicap: Handicap::NONE,
            image_is_open: false,
            has_formula: candidate.forecast.points() > 0,
            setup: candidate.plan.method.setup(&image.own),
            spent: 0.0,
            timed: (0.0, 0.0),
            first_probe: (image.own.longest() + 1).max(4),
            abandoned: None,
            is_too_large: false,
            run: None,
            candidate,
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.candidate.plan
    }

    pub fn has_states_of(&self, other: &Plan, digest: Digest) -> bool {
        self.digest.has_states_of(self.plan(), digest, other)
    }

    /// Whether it may be chosen for length `n`.
    pub fn can_count(&self, n: usize) -> bool {
        self.handicap != Handicap::Barred && n <= self.candidate.max_n
    }

    pub fn is_tried(&self) -> bool {
        self.candidate.forecast.points() > 0 || self.abandoned.is_some()
    }

    pub fn add_time(&mut self, seconds: f64, work: f64) {
        self.timed = (self.timed.0 + seconds, self.timed.1 + work);
    }

    /// Its seconds for a unit of work. The `usual` pace weighs as much as the least work that is noticed.
    pub fn pace(&self, usual: f64) -> f64 {
        (self.timed.0 + usual * LEAST_WORK) / (self.timed.1 + LEAST_WORK)
    }

    /// The likely cost of length `n`, from the start.
    pub fn cost(&self, n: usize) -> Cost {
        let forecast = &self.candidate.forecast;
        let bytes = if forecast.points() == 0 { self.setup.bytes } else { forecast.bytes(n) };
        Cost { work: self.work(n), bytes }
    }

    /// The work of that.
    pub fn work(&self, n: usize) -> f64 {
        let forecast = &self.candidate.forecast;
        let mut likely = forecast.work(n);
        if forecast.points() == 0 {
            likely += self.setup.work;
        }
        let known = forecast.last_n().unwrap_or(0);
        // The error of the forecast is taken to have grown evenly since the last known length.
        if let Some((length, work)) = self.abandoned {
            let part = match n < length {
                true => n.saturating_sub(known) as f64 / length.saturating_sub(known).max(1) as f64,
                false => 1.0,
            };
            likely *= (2.0 * work / forecast.work(length)).max(1.0).powf(part);
        }
        likely
    }

    /// What is left of that, after the work that its next run need not do again.
    fn work_left(&self, n: usize) -> f64 {
        let in_hand = self.run.as_ref().and_then(|run| run.engine.lasting_work()).unwrap_or(0);
        let work = self.work(n);
        (work - in_hand as f64).max(work / (1.0 + STEP))
    }

    /// The factor by which its forecast for length `n` may be too low. It is more, the further that reaches.
    pub fn doubt(&self, n: usize) -> f64 {
        let forecast = &self.candidate.forecast;
        forecast.last_n().filter(|&known| known < n).map_or(1.0, |known| {
            (self.work(n) / forecast.work(known)).powf(DOUBT) * n as f64 / known.max(1) as f64
        })
    }

    /// The work for length `n`, raised by the doubt about it.
    pub fn score(&self, n: usize) -> f64 {
        self.score_with(n, self.doubt(n))
    }

    pub fn score_with(&self, n: usize, doubt: f64) -> f64 {
        self.handicapped(n, self.work(n) * doubt)
    }

    /// Whether both are images for one encoding, and have shown how they grow.
    pub fn grows_like(&self, other: &Self) -> bool {
        self.plan().method == other.plan().method
            && !self.candidate.forecast.is_slight()
            && !other.candidate.forecast.is_slight()
    }

    /// The work for length `n`, if all goes well.
    pub fn hope(&self, n: usize) -> f64 {
        let (forecast, likely) = (&self.candidate.forecast, self.work(n));
        let Some(known) = forecast.last_n().filter(|&known| known < n) else {
            return self.handicapped(n, likely);
        };
        // Its setup may be all but done, and only the rest need grow.
        let (length, work) = self.abandoned.unwrap_or((known, self.work(known)));
        let setup = forecast.setup() * work / forecast.work(known);
        let growth = n as f64 / length as f64;
        let levelled = setup * growth + (work - setup) * growth.powi(HOPED_DEGREE);
        let hoped = match (self.plan().method.starts_slowly(), forecast.is_slight(), self.abandoned)
        {
            (true, ..) | (_, true, None) => levelled,
            // It has no trend only because it grows too fast to finish a probe.
            (_, true, Some(_)) => (levelled * likely).sqrt(),
            (_, false, _) => levelled.max(forecast.at_best(n).work),
        };
        self.handicapped(n, likely.min(hoped))
    }

    fn handicapped(&self, n: usize, work: f64) -> f64 {
        match self.handicap {
            Handicap::Of { factor, surcharge } if self.can_count(n) => work * factor + surcharge,
            _ => f64::INFINITY,
        }
    }

    /// The next length to probe on the way to `n`, and the work that it is expected to take.
    pub fn next_probe(&self, n: usize) -> Option<(usize, f64)> {
        if self.has_formula || self.is_too_large || !self.can_count(n) {
            return None;
        }
        let Some(known) = self.candidate.forecast.last_n() else {
            let work = self.abandoned.map_or(self.setup.work, |(_, done)| 2.0 * done);
            return Some((self.first_probe.min(n), work + PROBE_OVERHEAD));
        };
        if known >= n {
            return None;
        }
        // Odd and even lengths differ a little, so it goes in steps of two.
        let aim = STEP * self.work(known);
        let furthest = self.candidate.reach_in(known + known / 2 + known * known / LONG, aim);
        let length = (known + (furthest.saturating_sub(known) / 2 * 2).max(2)).min(n);
        let most = match (&self.run, self.abandoned) {
            // A probe that can go on loses nothing by being given up.
            (Some(_), abandoned) => abandoned.map_or(aim / STEP, |(_, done)| done),
            // While little is known, a probe counts as cheap until it is seen not to be.
            (None, None) if self.candidate.forecast.is_slight() => aim,
            (None, _) => f64::INFINITY,
        };
        let work = self.work_left(length).min(most);
        Some((length, work + PROBE_OVERHEAD))
    }

    pub fn start(&mut self, job: &Job, first: usize, n: usize, shard: Shard) -> Run {
        let extended = self.run.take().and_then(|run| run.extended(first, n));
        extended.unwrap_or_else(|| self.candidate.plan.start(job, first, n, shard))
    }

    /// Counts length `n`, unless that takes more than `allowance`. Returns the work done.
    pub fn probe(
        &mut self,
        job: &Job,
        n: usize,
        allowance: f64,
        role: Role,
        runtime: &Runtime,
    ) -> Result<f64> {
        // A large run in hand is the one that counted last, and will most likely count again.
        let (was_large, is_repeatable) = (self.has_large_run(role, runtime), role.is_repeatable());
        let mut run = self.start(job, n, n, Shard::WHOLE);
        let work_before = run.engine.effort().work;
        let work = |run: &Run| (run.engine.effort().work - work_before) as f64;
        let count = || {
            while !run.engine.is_done() && work(&run) <= allowance {
                runtime.unpaused(|| run.engine.advance(runtime))?;
            }
            Ok(())
        };
        let outcome =
            runtime.allowing(if is_repeatable { f64::INFINITY } else { allowance }, count);
        let work = if outcome == Err(Halt::Allowance) { allowance } else { work(&run) };
        self.spent += work + PROBE_OVERHEAD;
        match outcome {
            Ok(()) if run.engine.is_done() => self.record(n, run.engine.effort()),
            Ok(()) | Err(Halt::Allowance) => self.abandon(n, work_before as f64 + work),
            Err(Halt::Size) => self.give_up(0, n),
            // Another plan may fit.
            Err(Halt::Memory) if !is_repeatable => {
                self.is_too_large = true;
                drop(run);
                runtime.recover_memory();
                return Ok(work + PROBE_OVERHEAD);
            }
            Err(halt) => return Err(halt.into()),
        }
        if outcome != Err(Halt::Size) {
            self.keep(run);
        }
        if !was_large {
            self.drop_large_run(role, runtime);
        }
        Ok(work + PROBE_OVERHEAD)
    }

    /// Keeps a run that can go on.
    pub fn keep(&mut self, run: Run) {
        self.run = Some(run).filter(|run| run.engine.lasting_work().is_some());
    }

    fn has_large_run(&self, role: Role, runtime: &Runtime) -> bool {
        // What is kept changes the next probes, so for samples it must not depend on the memory.
        let memory = if role == Role::Sample { 2 << 30 } else { runtime.memory };
        self.run.as_ref().is_some_and(|run| run.engine.effort().bytes >= memory / KEPT_PROBE)
    }

    pub fn drop_large_run(&mut self, role: Role, runtime: &Runtime) {
        if self.has_large_run(role, runtime) {
            self.run = None;
        }
    }

    /// Length `n` takes more than this work.
    pub fn abandon(&mut self, n: usize, work: f64) {
        self.abandoned = Some((n, work));
    }

    /// It outgrew its limits on the way to length `n`, with the lengths up to `finished` done.
    pub fn give_up(&mut self, finished: usize, n: usize) {
        let known = self.candidate.forecast.last_n().unwrap_or(0);
        self.candidate.max_n = finished.max(known).min(n.saturating_sub(1));
    }

    pub fn record(&mut self, n: usize, effort: &Effort) {
        self.candidate.forecast.record(n, effort);
        self.abandoned = self.abandoned.filter(|probe| probe.0 > n);
    }
}
