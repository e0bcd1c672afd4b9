//! Refuses at once what can never finish.

use super::ladder::{Ladder, past_size_limit};
use crate::error::limit;
use crate::eval::{Cost, Runtime, Shard};
use crate::methods::Role;
use crate::plan::{Race, Wishes, race};
use crate::query::{Job, Settled};
use crate::units;
use anyhow::Result;

/// A request can never finish if at best it takes this long, or so many times the memory.
const NEVER_SECONDS: f64 = 20.0 * 365.0 * 86_400.0;
const NEVER_MEMORY: f64 = 20.0;
/// The work of a race that must answer at once.
pub const BRIEF: f64 = 1e8;
/// The most work that a race does before a refusal.
const BEFORE_REFUSAL: f64 = 4.0 * BRIEF;

/// Up to this length a plan's start can hide its growth.
const TELLING_LENGTH: usize = 12;

/// A length that has to be reached, and the first that is asked for.
pub struct Admission<'a> {
    pub job: &'a Job,
    pub first: usize,
    pub n: usize,
    pub shard: Shard,
    pub ladder: &'a Ladder<'a>,
    pub runtime: &'a Runtime,
}

enum Verdict {
    Possible,
    /// With its least cost, unless it is past every limit of size.
    Hopeless(Option<Cost>),
}

impl Admission<'_> {
    /// If there is a `settled`, it may learn that the length needs no counting.
    pub fn check(&self, race: &mut Race, settled: Option<&mut Settled>) -> Result<()> {
        let Verdict::Hopeless(least) = self.judge(race, self.job)? else { return Ok(()) };
        if let Some(settled) = settled.filter(|settled| settled.may_die_out()) {
            self.count_short_lengths(race, settled)?;
            if settled.is_empty_at(self.n) {
                return Ok(());
            }
        }
        Err(self.refusal(race, least))
    }

    fn count_short_lengths(&self, race: &Race, settled: &mut Settled) -> Result<()> {
        for n in 0..=race.reach(self.n, |_, cost| cost.work <= BRIEF / 4.0) {
            let mut run = race.leader(n).plan.start(self.job, n, n, self.shard);
            while !run.engine.is_done() && !settled.is_empty_at(n) {
                run.advance(self.runtime)?.iter().for_each(|(n, row)| settled.learn(*n, row));
            }
        }
        Ok(())
    }

    /// The first terms wait for this, so the race goes on only while the length looks out of reach.
    fn judge(&self, race: &mut Race, job: &Job) -> Result<Verdict> {
        let mut work = race::LEAST_WORK;
        loop {
            race.probe(self.n, work, self.runtime)?;
            if self.is_possible(race, race.cost(self.n)) {
                return Ok(Verdict::Possible);
            }
            let least = least_cost(race, job, self.n);
            if work >= BRIEF && least.is_some_and(|least| self.is_possible(race, least)) {
                let is_tried = race.leader(self.n).forecast.last_n() >= Some(TELLING_LENGTH);
                return if is_tried { Ok(Verdict::Possible) } else { self.judge_avoiders(job) };
            }
            if work >= BEFORE_REFUSAL || (work >= BRIEF && least.is_none()) {
                return Ok(Verdict::Hopeless(least));
            }
            work = (2.0 * work).min(BEFORE_REFUSAL);
        }
    }

    /// Avoiders cost no more than the job, and their probes go further.
    fn judge_avoiders(&self, job: &Job) -> Result<Verdict> {
        let avoiders = Job { budgets: vec![0; job.budgets.len()], ..job.clone() };
        if avoiders == *job {
            return Ok(Verdict::Possible);
        }
        let race = Race::new(&avoiders, self.n, Wishes::default(), Role::First, self.runtime)?;
        race.map_or(Ok(Verdict::Possible), |mut race| self.judge(&mut race, &avoiders))
    }

    fn seconds(&self, cost: Cost) -> f64 {
        self.ladder.seconds(cost.work) / self.shard.count as f64
    }

    fn room(&self, race: &Race) -> f64 {
        self.ladder.room.for_plan(&race.leader(self.n).plan)
    }

    fn is_possible(&self, race: &Race, cost: Cost) -> bool {
        let memory = self.room(race).max(1e9);
        self.seconds(cost) <= NEVER_SECONDS && cost.bytes <= NEVER_MEMORY * memory
    }

    fn refusal(&self, race: &Race, least: Option<Cost>) -> anyhow::Error {
        let n = self.n;
        let mut advice = format!(
            "the greatest n that would fit is about {}",
            self.ladder.reach(race).min(n - 1)
        );
        if self.first < n {
            advice += "; give --max-time or --max-memory to get the terms that fit";
        }
        let Some(least) = least else {
            return limit!("{}; {advice}", past_size_limit(race, self.job, n));
        };
        limit!(
            "n = {n} can never finish: it would take at least {} and {} of memory, and the limit is {}; {advice}",
            units::time(self.seconds(least)),
            units::bytes(least.bytes),
            units::bytes(self.room(race)),
        )
    }
}

/// The least that length `n` can plausibly cost, by the plan that leads there.
pub fn least_cost(race: &Race, job: &Job, n: usize) -> Option<Cost> {
    (n <= race.max_n()).then(|| race.leader(n).at_best(job, n))
}
