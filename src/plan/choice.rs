//! Picks a plan: by rule where one is known, and otherwise by racing plans on short lengths.
//!
//! The race compares counted work, never time, so every machine makes the same choice. Shards
//! depend on that.

use super::{Forecast, Plan, Wishes};
use crate::error::usage;
use crate::eval::{Control, Cost, Shard};
use crate::methods::{self, Claim, MethodRef, Role, Variant};
use crate::perm::Symmetry;
use crate::query::Job;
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
    let pool = match wishes.method {
        None => auto_pool(job, n, wishes.symmetry),
        Some(method) => candidates(job, n, method, wishes.symmetry, Role::First),
    };
    if let Some(method) = wishes.method.filter(|_| pool.is_empty()) {
        let (name, scope) = (method.name(), method.scope());
        return Err(usage!("--method {name} cannot do this job: {scope}; leave out --method"));
    }
    let mut best = race(job, n, pool, allowance, control)?;
    if wishes.symmetry.is_none()
        && let Some(image) = best.plan.method.best_image(&best.plan.own_job(job, n), n, control)?
    {
        best.plan.symmetry = image;
    }
    Ok(best)
}

/// A plan that shares no states with `first`: another method if it is not far slower, or else
/// another image.
pub fn choose_second(job: &Job, n: usize, first: &Plan, control: &Control) -> Result<Candidate> {
    let pool =
        methods::ALL.iter().flat_map(|&method| candidates(job, n, method, None, Role::Second));
    let (others, mut images): (Vec<_>, Vec<_>) = pool.partition(|c| c.plan.method != first.method);
    images.retain(|candidate| {
        candidate.is_probed(job, n) && !same_states(&candidate.plan, first, job, n)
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

fn auto_pool(job: &Job, n: usize, symmetry: Option<Symmetry>) -> Vec<Candidate> {
    let of_method = |&method| candidates(job, n, method, symmetry, Role::First);
    let mut pool: Vec<Candidate> = methods::ALL.iter().flat_map(of_method).collect();
    let claim = |c: &Candidate| c.plan.method.claim(&c.plan.own_job(job, n), n);
    let best = pool.iter().map(claim).max().unwrap_or(Claim::Open);
    pool.retain(|c| claim(c) == best || (best == Claim::Preferred && !c.is_probed(job, n)));
    pool
}

/// A method's plans for the job, without two that are the same computation.
fn candidates(
    job: &Job,
    n: usize,
    method: MethodRef,
    symmetry: Option<Symmetry>,
    role: Role,
) -> Vec<Candidate> {
    let own =
        Plan { method, symmetry: Symmetry::Identity, variant: Variant::default() }.own_job(job, n);
    let images = symmetry.map_or_else(|| method.images(&own), |symmetry| vec![symmetry]);
    let mut found: Vec<Candidate> = Vec::new();
    for (variant, &symmetry) in itertools::iproduct!(method.variants(&own, role), &images) {
        let plan = Plan { method, symmetry, variant };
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
    a.variant == b.variant
        && (sorted(own.image(Symmetry::Complement)) == other || sorted(own) == other)
}

impl Candidate {
    fn new(plan: Plan, job: &Job, n: usize) -> Option<Self> {
        let max_n = plan.max_n(job, n)?;
        let own = plan.own_job(job, n);
        let by_formula = (0..=max_n).map_while(|n| Some((n, plan.method.cost(&own, n)?)));
        Some(Self { plan, max_n, forecast: by_formula.collect() })
    }

    fn is_probed(&self, job: &Job, n: usize) -> bool {
        self.plan.method.cost(&self.plan.own_job(job, n), 0).is_none()
    }

    /// The least that length `n` can plausibly cost.
    pub fn at_best(&self, job: &Job, n: usize) -> Cost {
        // With no budget to prune by, growth never slows down.
        if job.is_unpruned(n) && self.forecast.points() > 0 {
            return self.forecast.at(n);
        }
        self.forecast.at_best(n, self.plan.method.final_degree(job))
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
