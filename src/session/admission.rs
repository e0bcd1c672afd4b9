//! Refuses at once what can never finish.

use super::ladder;
use crate::error::limit;
use crate::eval::{Cost, Shard};
use crate::methods::Role;
use crate::num::greatest;
use crate::plan::{LEAST_WORK, LONG, PlanOptions, Race};
use crate::query::{Job, Settled};
use crate::units;
use anyhow::Result;

/// A request can never finish if at best it takes this long, or so many times the memory.
const NEVER_SECONDS: f64 = 20.0 * 365.0 * 86_400.0;
const NEVER_MEMORY: f64 = 20.0;
/// A count that cannot be saved, and gives nothing on the way, needs the user's word to take longer than this.
const UNSAVED_SECONDS: f64 = 86_400.0;
/// The work of a race that must answer at once.
pub const BRIEF: f64 = 1e8;
/// The most work that a race does before a refusal.
const BEFORE_REFUSAL: f64 = 4.0 * BRIEF;

/// Before it advises a length, a race looks so many times as far.
const FURTHER: usize = 4;

/// Up to this length a plan's start can hide its growth.
const TELLING_LENGTH: usize = 12;

/// A length that has to be reached, and the first that is asked for.
pub struct Admission {
    pub first: usize,
    pub n: usize,
    pub shard: Shard,
}

enum Verdict {
    Possible,
    /// With its least cost, unless it is past every limit of size.
    Hopeless(Option<Cost>),
}

impl Admission {
    /// If there is a `settled`, it may learn that the length needs no counting.
    pub fn check(&self, race: &mut Race, settled: Option<&mut Settled>) -> Result<()> {
        let Verdict::Hopeless(least) = self.judge(race)? else { return Ok(()) };
        if let Some(settled) = settled.filter(|settled| settled.may_die_out()) {
            self.count_short_lengths(race, settled)?;
            if settled.is_empty_at(self.n) {
                return Ok(());
            }
        }
        let cause = self.cause(race, least);
        let mut advice = format!("the greatest n that would fit is about {}", self.reach(race)?);
        if self.first < self.n {
            advice += "; give --max-time or --max-memory to get the terms that fit";
        }
        Err(limit!("{cause}; {advice}"))
    }

    /// For a count that is all or nothing, by a plan that has shown how it grows.
    pub fn check_patience(&self, race: &mut Race) -> Result<()> {
        if race.runtime.time.is_some() || self.seconds(race, race.cost(self.n)) <= UNSAVED_SECONDS {
            return Ok(());
        }
        race.probe(self.n, 2.0 * BEFORE_REFUSAL)?;
        let forecast = &race.leader(self.n).forecast;
        let seconds = self.seconds(race, forecast.at_least(self.n));
        if seconds <= UNSAVED_SECONDS || forecast.last_n() < LONG {
            return Ok(());
        }
        Err(limit!(
            "n = {} would take about {} or more; type a shorter length, or allow that with --max-time",
            self.n,
            units::time(seconds),
        ))
    }

    fn count_short_lengths(&self, race: &Race, settled: &mut Settled) -> Result<()> {
        for n in 0..=greatest(self.n, |n| race.cost(n).work <= BRIEF / 4.0) {
            let mut count = race.leader(n).plan.start(&race.job, n, n, self.shard);
            while !count.engine.is_done() && !settled.is_empty_at(n) {
                count.advance(race.runtime)?.iter().for_each(|(n, row)| settled.learn(*n, row));
            }
        }
        Ok(())
    }

    /// The first terms wait for this, so the race goes on only while the length looks out of reach.
    fn judge(&self, race: &mut Race) -> Result<Verdict> {
        let mut work = LEAST_WORK;
        loop {
            race.probe(self.n, work)?;
            if self.is_possible(race, race.cost(self.n)) {
                return Ok(Verdict::Possible);
            }
            let least = least_cost(race, self.n);
            if work >= BRIEF && least.is_some_and(|least| self.is_possible(race, least)) {
                let is_tried = race.leader(self.n).forecast.last_n() >= TELLING_LENGTH;
                return if is_tried { Ok(Verdict::Possible) } else { self.judge_avoiders(race) };
            }
            if work >= BEFORE_REFUSAL || (work >= BRIEF && least.is_none()) {
                return Ok(Verdict::Hopeless(least));
            }
            work = (2.0 * work).min(BEFORE_REFUSAL);
        }
    }

    /// Avoiders cost no more than the job, and their probes go further.
    fn judge_avoiders(&self, Race { job, runtime, .. }: &Race) -> Result<Verdict> {
        let avoiders = Job { budgets: vec![0; job.budgets.len()], ..job.clone() };
        if avoiders == *job {
            return Ok(Verdict::Possible);
        }
        let race = Race::new(&avoiders, self.n, PlanOptions::default(), Role::First, runtime)?;
        race.map_or(Ok(Verdict::Possible), |mut race| self.judge(&mut race))
    }

    fn seconds(&self, race: &Race, cost: Cost) -> f64 {
        cost.work * race.runtime.usual_pace() / self.shard.count as f64
    }

    fn room(&self, race: &Race) -> f64 {
        race.room(&race.leader(self.n).plan)
    }

    fn is_possible(&self, race: &Race, cost: Cost) -> bool {
        let memory = self.room(race).max(1e9);
        self.seconds(race, cost) <= NEVER_SECONDS && cost.bytes <= NEVER_MEMORY * memory
    }

    fn cause(&self, race: &Race, least: Option<Cost>) -> String {
        let Some(least) = least else { return ladder::past_size_limit(race, self.n).to_string() };
        format!(
            "n = {} can never finish: it would take at least {} and {} of memory, and the limit is {}",
            self.n,
            units::time(self.seconds(race, least)),
            units::bytes(least.bytes),
            units::bytes(self.room(race)),
        )
    }

    /// The plans that cannot go all the way have had no turn, and one of them may go furthest.
    fn reach(&self, race: &mut Race) -> Result<usize> {
        if race.candidates().any(|candidate| candidate.max_n < self.n) {
            race.last = self.n.min(FURTHER * ladder::reach(race));
            race.probe(race.last, race.spent + BEFORE_REFUSAL)?;
        }
        Ok(ladder::reach(race).min(self.n - 1))
    }
}

/// The least that length `n` can plausibly cost, by the plan that leads there.
pub fn least_cost(race: &Race, n: usize) -> Option<Cost> {
    let forecast = &race.leader(n).forecast;
    // With no budget to prune by, growth never slows down.
    let is_steady = race.job.is_unpruned(n) && forecast.last().is_some();
    (n <= race.max_n()).then(|| if is_steady { forecast.at(n) } else { forecast.at_least(n) })
}
