//! Picks a plan: by rule where one is known, and otherwise by racing plans on short lengths.
//!
//! The race compares counted work, never time, so every machine makes the same choice. Shards
//! depend on that.

use super::forecast::Cost;
use super::{Forecast, MethodName, Plan};
use crate::error::usage;
use crate::eval::{Control, Shard};
use crate::methods::{halves, runs, slots};
use crate::patterns::Family;
use crate::perm::{Pattern, Symmetry};
use crate::query::Job;
use MethodName::{Auto, Brute, Equations, Halves, Runs, Slots};
use anyhow::Result;
use serde::{Deserialize, Serialize};

/// Plans are compared at the length that the best of them reaches with this much work.
const LONG_RUN: f64 = 2e12;
/// The race takes this share of the expected work, within these bounds.
const RACE_SHARE: f64 = 0.04;
const RACE_LEAST: f64 = 2e6;
const RACE_MOST: f64 = 4e9;
/// The allowance of a race that must answer at once.
pub const BRIEF: f64 = 1e8;
/// What starting a probe costs.
const PROBE_OVERHEAD: f64 = 1e5;

/// What the user fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wishes {
    pub method: MethodName,
    pub symmetry: Option<Symmetry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub plan: Plan,
    pub max_n: usize,
    pub forecast: Forecast,
}

/// The best plan for the lengths up to `n`, from a race of at most `allowance` work.
/// It may not reach `n`, if none does.
pub fn choose(
    job: &Job,
    n: usize,
    wishes: Wishes,
    allowance: f64,
    control: &Control,
) -> Result<Candidate> {
    let with = |method| candidates(job, n, method, wishes.symmetry);
    let pool = match wishes.method {
        Auto => auto_pool(job, n, &with),
        method => with(method),
    };
    if pool.is_empty() {
        return Err(usage!(
            "--method {} cannot do this job: {}; leave out --method",
            wishes.method,
            scope(wishes.method)
        ));
    }
    let mut best = race(job, n, pool, allowance, control)?;
    if best.plan.method == Halves
        && wishes.symmetry.is_none()
        && n >= 13
        && inverse_joins_less(job, n, control)?
    {
        best.plan.symmetry = Symmetry::Inverse;
    }
    Ok(best)
}

/// A plan that shares no states with `first`: another method if it is not far slower, or else
/// another image.
pub fn choose_second(job: &Job, n: usize, first: &Plan, control: &Control) -> Result<Candidate> {
    let mut pool = [Runs, Equations, Halves, Slots, Brute]
        .map(|method| candidates(job, n, method, None))
        .concat();
    if !job.inversions {
        let by_values = |candidate: Candidate| Plan { by_values: true, ..candidate.plan };
        pool.extend(
            candidates(job, n, Slots, None)
                .into_iter()
                .filter_map(|c| Candidate::new(by_values(c), job, n)),
        );
    }
    let (others, mut images): (Vec<_>, Vec<_>) =
        pool.into_iter().partition(|c| c.plan.method != first.method);
    images.retain(|candidate| {
        candidate.plan.is_layered() && !same_states(&candidate.plan, first, job, n)
    });
    let other = race(job, n, others, 2.0 * BRIEF, control)?;
    let quick = other.max_n >= n && other.forecast.at(n).work < 1e10;
    if quick || images.is_empty() {
        return Ok(other);
    }
    let image = race(job, n, images, BRIEF, control)?;
    let target = target(n, [&other, &image]);
    Ok(if other.work(target) <= 10.0 * image.work(target) { other } else { image })
}

fn scope(method: MethodName) -> String {
    match method {
        Equations => "it takes 12...k, 12...(k-2)k(k-1) and 23...k1, and patterns that one symmetry turns into those \
                      or their complements"
            .into(),
        Runs => format!(
            "it takes up to {} patterns of length 3 to {} that one symmetry turns into 12...k or 12...(k-2)k(k-1), \
             with r up to {} in all, and no --inversions",
            runs::MAX_PATTERNS,
            runs::MAX_PATTERN_LEN,
            runs::MAX_BUDGET
        ),
        _ => format!("it takes patterns up to length {}", slots::MAX_PATTERN_LEN),
    }
}

fn auto_pool(job: &Job, n: usize, with: &dyn Fn(MethodName) -> Vec<Candidate>) -> Vec<Candidate> {
    let halves = with(Halves);
    // With no budget to prune by, states merge well only while n is near a long pattern's length.
    let longest = job.patterns.iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let far = longest <= 6 || n + 3 >= 2 * longest;
    if job.is_unpruned(n) && far && halves[0].max_n >= n.min(halves::MAX_N) {
        return halves;
    }
    let runs = with(Runs);
    let layered = if runs.is_empty() { [with(Equations), with(Slots)].concat() } else { runs };
    [layered, halves, with(Brute)].concat()
}

/// A method's plans for the job, without two that are the same computation.
fn candidates(
    job: &Job,
    n: usize,
    method: MethodName,
    symmetry: Option<Symmetry>,
) -> Vec<Candidate> {
    let mut symmetries = match symmetry {
        Some(symmetry) => vec![symmetry],
        None if matches!(method, Halves | Brute) => vec![Symmetry::Identity],
        None => Symmetry::all().to_vec(),
    };
    // Of two mirror images, keep the one that the paper names.
    if method == Equations {
        let mirrored = |pattern: &&Pattern| pattern.len() > 1 && Family::of(pattern).is_none();
        symmetries.sort_by_cached_key(|&symmetry| {
            job.image(symmetry).patterns.iter().filter(mirrored).count()
        });
    }
    let mut found: Vec<Candidate> = Vec::new();
    for symmetry in symmetries {
        let plan = Plan { method, symmetry, by_values: method == Slots && job.inversions };
        if !found.iter().any(|known| same_states(&known.plan, &plan, job, n)) {
            found.extend(Candidate::new(plan, job, n));
        }
    }
    found
}

/// Whether two plans of one method go through the same states, or their mirror images.
fn same_states(a: &Plan, b: &Plan, job: &Job, n: usize) -> bool {
    let sorted = |job: Job| {
        let mut tracked: Vec<_> = job.patterns.into_iter().zip(job.budgets).collect();
        tracked.sort();
        tracked.dedup();
        tracked
    };
    let (own, other) = (a.own_job(job, n), sorted(b.own_job(job, n)));
    a.by_values == b.by_values
        && (sorted(own.image(Symmetry::Complement)) == other || sorted(own) == other)
}

/// Reverse and complement change little for `halves`, but the inverse has other cross terms.
fn inverse_joins_less(job: &Job, n: usize, control: &Control) -> Result<bool> {
    const SAMPLE_N: usize = 10;
    let own =
        Plan { method: Halves, symmetry: Symmetry::Identity, by_values: false }.own_job(job, n);
    let inverse = own.image(Symmetry::Inverse);
    let mirrors =
        [Symmetry::Identity, Symmetry::Reverse, Symmetry::Complement, Symmetry::ReverseComplement];
    if own.patterns.iter().all(|p| p.len() < 4)
        || mirrors.iter().any(|&mirror| own.image(mirror) == inverse)
    {
        return Ok(false);
    }
    let work = |job: &Job| halves::Halves::new(job, SAMPLE_N).sample_work(control);
    Ok(halves::max_n(&own) >= SAMPLE_N && work(&inverse)? < work(&own)?)
}

impl Candidate {
    fn new(plan: Plan, job: &Job, n: usize) -> Option<Self> {
        let max_n = plan.max_n(job, n)?;
        let by_formula = || Forecast::by_formula(&plan, &plan.own_job(job, n), max_n);
        Some(Self {
            plan,
            max_n,
            forecast: if plan.is_layered() { Forecast::default() } else { by_formula() },
        })
    }

    /// The least that length `n` can plausibly cost.
    pub fn at_best(&self, job: &Job, n: usize) -> Cost {
        // With no budget to prune by, growth never slows down.
        if job.is_unpruned(n) && self.forecast.points() > 0 {
            return self.forecast.at(n);
        }
        // The growth of `runs` slows down to a power of n long after any probe ends.
        let degree = match (&job.patterns[..], &job.budgets[..]) {
            ([pattern], &[r]) if pattern.len() > 3 => f64::from(r) + 3.0,
            _ => 2.0,
        };
        self.forecast.at_best(n, (self.plan.method == Runs).then_some(degree))
    }

    /// The allowance of a second race, if a run up to `n` is long enough to repay one.
    pub fn longer_race(&self, n: usize) -> Option<f64> {
        Some((RACE_SHARE * self.work(n)).min(RACE_MOST))
            .filter(|&allowance| allowance > 4.0 * BRIEF)
    }

    /// Whether length `n` is within reach of some machine.
    fn may_finish(&self, job: &Job, n: usize) -> bool {
        let least = self.at_best(job, n);
        n <= self.max_n && least.work < 1e18 && least.bytes < 1e13
    }

    fn work(&self, n: usize) -> f64 {
        if n > self.max_n { f64::INFINITY } else { self.forecast.at(n).work }
    }

    /// The next length to probe, and its likely work.
    fn next_probe(&self, job: &Job, n: usize) -> Option<(usize, f64)> {
        let most = n.min(self.max_n);
        let longest =
            job.patterns.iter().map(|pattern| pattern.len()).filter(|&k| k <= n).max().unwrap_or(0);
        let Some(last) = self.forecast.last_n() else {
            return Some(((longest + 1).max(4).min(most), 0.0));
        };
        let next = (last + (last / 16 * 2).max(2)).min(most);
        (last < most).then(|| (next, self.forecast.at(next).work))
    }

    /// Runs length `n`, unless it takes more than `allowance`. Returns the work done.
    fn probe(&mut self, job: &Job, n: usize, allowance: f64, control: &Control) -> Result<f64> {
        let mut run = self.plan.start(job, n, n, Shard::WHOLE);
        while !run.engine.is_done() && run.engine.effort().work as f64 <= allowance {
            control.unpaused(|| run.engine.advance(control))?;
        }
        if run.engine.is_done() {
            self.forecast.record(n, run.engine.effort());
        }
        Ok(run.engine.effort().work as f64 + PROBE_OVERHEAD)
    }
}

/// The length at which to compare plans.
fn target<'a>(n: usize, pool: impl IntoIterator<Item = &'a Candidate>) -> usize {
    let reach = |c: &Candidate| c.forecast.reach(n.min(c.max_n), |cost| cost.work <= LONG_RUN);
    pool.into_iter().map(reach).max().unwrap_or(n)
}

/// Probes the plans, the cheapest probe first, and returns the one with the best forecast.
fn race(
    job: &Job,
    n: usize,
    mut pool: Vec<Candidate>,
    most: f64,
    control: &Control,
) -> Result<Candidate> {
    let mut spent = 0.0;
    loop {
        // Plans that may get to `n` come first. If there is none, the furthest tells what would fit.
        let hopeful = pool.iter().any(|candidate| candidate.may_finish(job, n));
        let in_race = |at: &usize| !hopeful || pool[*at].may_finish(job, n);
        let target = target(n, (0..pool.len()).filter(in_race).map(|at| &pool[at]));
        let by_work =
            |a: &usize, b: &usize| pool[*a].work(target).total_cmp(&pool[*b].work(target));
        let best = (0..pool.len()).filter(in_race).min_by(by_work).unwrap_or(0);
        let (least, whole) = (pool[best].work(target), pool[best].work(n));

        let allowance = (RACE_SHARE * whole).clamp(RACE_LEAST, most) - spent;
        let beaten = |candidate: &Candidate| {
            candidate.forecast.points() >= 4 && candidate.work(target) > 100.0 * least
        };
        // A plan without a rival needs only a rough forecast.
        let decided =
            spent > BRIEF && pool.iter().filter(|candidate| !beaten(candidate)).count() == 1;
        let probes = pool.iter().enumerate().filter_map(|(at, candidate)| {
            let (length, work) =
                candidate.next_probe(job, n).filter(|_| !beaten(candidate) && !decided)?;
            (work < allowance).then_some((at, length, work))
        });
        match probes.min_by(|a, b| a.2.total_cmp(&b.2)) {
            Some((at, length, _)) => spent += pool[at].probe(job, length, allowance, control)?,
            None => return Ok(pool.swap_remove(best)),
        }
    }
}
