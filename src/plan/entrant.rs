//! One plan in a race: its probes, and its score.

use super::Run;
use super::candidate::Candidate;
use crate::eval::{Control, Cost, Effort, Halt, Shard};
use crate::query::Job;
use anyhow::Result;

/// What starting a probe costs.
pub const PROBE_OVERHEAD: f64 = 3e4;
/// A probe that can go on is kept while it takes less than the memory limit over this.
const KEPT_PROBE: u64 = 256;
/// A plan that joins late is no choice before its first probe.
const UNTRIED_DOUBT: f64 = 1e6;

pub struct Entrant {
    pub candidate: Candidate,
    /// A factor on its work. Infinite while it may not be chosen.
    pub handicap: f64,
    /// Added to its work.
    pub surcharge: f64,
    /// The length of a probe that was given up, and its work by then.
    abandoned: Option<(usize, f64)>,
    /// Whether its method may still pick another image.
    pub image_is_open: bool,
    /// Whether it sits out the race's first `LEAST_WORK`, which is all that a short run gets.
    pub joins_late: bool,
    /// Its latest run, if that can go on.
    run: Option<Run>,
}

impl Entrant {
    pub fn new(candidate: Candidate, image_is_open: bool) -> Self {
        Self {
            candidate,
            handicap: 1.0,
            surcharge: 0.0,
            abandoned: None,
            image_is_open,
            joins_late: false,
            run: None,
        }
    }

    pub fn cost(&self, n: usize) -> Cost {
        let forecast = &self.candidate.forecast;
        let mut cost = forecast.at(n);
        if n > self.candidate.max_n {
            cost.work = f64::INFINITY;
        } else if let Some((length, work)) = self.abandoned.filter(|probe| probe.0 <= n) {
            cost.work *= (2.0 * work / forecast.at(length).work).max(1.0);
        }
        cost
    }

    /// The work for length `n`, raised by the doubt about a forecast that reaches far.
    pub fn score(&self, n: usize) -> f64 {
        let (work, forecast) = (self.cost(n).work, &self.candidate.forecast);
        let doubt = match forecast.last_n().filter(|&known| known < n) {
            Some(known) => {
                (work / forecast.at(known).work).powf(0.06) * n as f64 / known.max(1) as f64
            }
            None if self.joins_late && forecast.points() == 0 => UNTRIED_DOUBT,
            None => 1.0,
        };
        work * doubt * self.handicap + self.surcharge
    }

    /// Whether the two differ only in the patterns that they count.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|entrant| &entrant.candidate.plan);
        (own.method, own.variant) == (others.method, others.variant)
    }

    /// The next length to probe on the way to `n`.
    pub fn next_probe(&self, job: &Job, n: usize) -> Option<usize> {
        let most = n.min(self.candidate.max_n);
        match self.candidate.forecast.last_n() {
            Some(last) => (last < most).then(|| (last + (last / 12 * 2).max(2)).min(most)),
            None => {
                let longest = self.candidate.plan.own_job(job, n).longest();
                Some((longest + 1).max(4).min(most))
            }
        }
    }

    /// While little is known, a probe counts as cheap until it is seen not to be.
    pub fn likely_work(&self, probe: usize) -> f64 {
        let forecast = &self.candidate.forecast;
        let work = self.cost(probe).work;
        let in_all = match (forecast.last_n(), self.abandoned) {
            (None, None) => 0.0,
            (None, Some((_, done))) => 2.0 * done,
            // A probe that can go on loses nothing by being given up.
            (Some(known), None) if forecast.is_slight() || self.run.is_some() => {
                work.min(3.0 * forecast.at(known).work)
            }
            (Some(_), _) => work,
        };
        (in_all - self.work_in_hand()).max(in_all / 4.0)
    }

    pub fn start(&mut self, job: &Job, first: usize, n: usize, shard: Shard) -> Run {
        let extended = self.run.take().and_then(|run| run.extended(first, n));
        extended.unwrap_or_else(|| self.candidate.plan.start(job, first, n, shard))
    }

    /// The work that its next run need not do again.
    pub fn work_in_hand(&self) -> f64 {
        self.run.as_ref().and_then(|run| run.engine.lasting_work()).unwrap_or(0) as f64
    }

    /// Counts length `n`, unless that takes more than `allowance`. Returns the work done.
    pub fn probe(&mut self, job: &Job, n: usize, allowance: f64, control: &Control) -> Result<f64> {
        // A large run in hand is the one that counted last, and will most likely count again.
        let was_large = self.has_large_run(control);
        let mut run = self.start(job, n, n, Shard::WHOLE);
        let work_before = run.engine.effort().work;
        let work = |run: &Run| (run.engine.effort().work - work_before) as f64;
        while !run.engine.is_done() && work(&run) <= allowance {
            match control.unpaused(|| run.engine.advance(control)) {
                Err(Halt::Size) => {
                    self.give_up(0, n);
                    return Ok(work(&run) + PROBE_OVERHEAD);
                }
                outcome => outcome?,
            };
        }
        let (work, effort) = (work(&run), run.engine.effort());
        if run.engine.is_done() {
            self.record(n, effort);
        } else {
            self.abandoned = Some((n, effort.work as f64));
        }
        self.keep(run);
        if !was_large {
            self.drop_large_run(control);
        }
        Ok(work + PROBE_OVERHEAD)
    }

    /// Keeps a run that can go on.
    pub fn keep(&mut self, run: Run) {
        self.run = Some(run).filter(|run| run.engine.lasting_work().is_some());
    }

    fn has_large_run(&self, control: &Control) -> bool {
        self.run
            .as_ref()
            .is_some_and(|run| run.engine.effort().bytes >= control.memory / KEPT_PROBE)
    }

    pub fn drop_large_run(&mut self, control: &Control) {
        if self.has_large_run(control) {
            self.run = None;
        }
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
