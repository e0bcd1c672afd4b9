//! How far each run goes.
//!
//! A run aimed at n holds its widest layer when it has finished only about 0.6 n terms. So a `seq`
//! climbs a ladder of lengths, and a stop costs only the rung that it is on. The rungs are spaced
//! down from the goal, so that the dearest ones are as far apart as they may be.

use crate::error::limit;
use crate::eval::{Control, Cost, Shard, machine};
use crate::plan::{Race, race};
use crate::query::{Job, MAX_N};
use anyhow::Result;
use std::ops::RangeInclusive;
use std::time::Duration;

/// A rung is this many times the work of the one before. Then all the earlier ones add a seventh to
/// the last, and no length waits for more than about ten times its own work.
const RATIO: f64 = 8.0;
/// When a limit or a signal is likely to end the ladder, closer rungs lose less.
const OPEN_RATIO: f64 = 4.0;
/// How far the forecasts may drift from one rung to the next before another rung is put in.
const DRIFT: f64 = 1.2;
/// A rung of this much work takes no time that matters.
const LEAST_RUNG: f64 = 4e6;
/// A goal should fit in this share of the time that is left.
const TIME_MARGIN: f64 = 0.7;
/// With no time limit, an estimate of what would fit allows this long.
const PATIENCE_SECONDS: f64 = 7.0 * 86_400.0;
const MOST_RACE: f64 = 2e10;

pub struct Ladder<'a> {
    control: &'a Control,
    /// Seconds for each unit of work, on all threads.
    pace: f64,
}

pub fn past_size_limit(race: &Race, job: &Job, n: usize) -> anyhow::Error {
    let furthest = race.leader(n).plan.describe(job);
    limit!("n = {n} is past the size limit: {furthest} goes up to n = {}", race.max_n())
}

impl<'a> Ladder<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { control, pace: 1e-9 / machine::threads() as f64 }
    }

    pub fn seconds(&self, work: f64) -> f64 {
        work * self.pace
    }

    /// Learns from a run that did `work` in `time`.
    pub fn record(&mut self, work: f64, time: Duration) {
        if time > Duration::from_millis(100) {
            self.pace = time.as_secs_f64() / work;
        }
    }

    /// The most that the probes may cost.
    pub fn race_limit(&self) -> Cost {
        let nanoseconds = self.control.time.map_or(f64::INFINITY, |time| time.as_nanos() as f64);
        Cost {
            work: (race::SHARE * nanoseconds).min(MOST_RACE),
            bytes: self.control.memory as f64 / 4.0,
        }
    }

    /// The greatest length up to `most` whose run is likely to fit in the memory and in `seconds`.
    fn reach_in(&self, race: &Race, most: usize, seconds: f64) -> usize {
        let memory = self.control.memory as f64 - 1e7;
        race.reach(most, |cost| cost.bytes <= memory && self.seconds(cost.work) <= seconds)
    }

    /// The greatest length that a new run would be likely to finish within the limits.
    pub fn reach(&self, race: &Race) -> usize {
        let seconds = self.control.time.map_or(PATIENCE_SECONDS, |time| time.as_secs_f64());
        self.reach_in(race, usize::MAX, seconds)
    }

    /// The last length of the next run, which starts at the first of the `open` lengths.
    pub fn next_rung(
        &self,
        race: &Race,
        job: &Job,
        open: RangeInclusive<usize>,
        shard: Shard,
    ) -> Result<usize> {
        let (first, last) = open.into_inner();
        if first > race.max_n() {
            return Err(past_size_limit(race, job, first));
        }
        let rung = self.climb(race, first, last).max(first);
        let leader = race.leader(rung);
        if !leader.plan.gives_all_lengths(job, shard) {
            return Ok(first);
        }
        // A forecast far past what is known can be much too low.
        let trusted = 3 * leader.forecast.last_n().unwrap_or(first);
        Ok(rung.min(trusted).max(first))
    }

    fn climb(&self, race: &Race, first: usize, last: usize) -> usize {
        let seconds_left = self.control.time.map_or(f64::INFINITY, |time| {
            time.saturating_sub(self.control.started.elapsed()).as_secs_f64()
        });
        let goal = self.reach_in(race, last, TIME_MARGIN * seconds_left);
        let is_open = last == MAX_N || (goal < last && self.control.time.is_some());
        let ratio = if is_open { OPEN_RATIO } else { RATIO };

        let most = (DRIFT * ratio * race.cost(first).work).max(LEAST_RUNG);
        if race.cost(goal).work > ratio.powi(3) * most {
            return race.reach(goal, |cost| cost.work <= most / DRIFT);
        }
        let mut rung = goal;
        while rung > first && race.cost(rung).work > most {
            let work_below = race.cost(rung).work / ratio;
            rung = race.reach(rung - 1, |cost| cost.work <= work_below);
        }
        rung
    }
}
