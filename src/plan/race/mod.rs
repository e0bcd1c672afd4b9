//! Finds the cheapest plan for a length by probing the plans on shorter ones.
//!
//! A race lasts as long as its job, and goes on a little before each run. It compares counted work,
//! never time, so with no limit every machine makes the same choice. Shards depend on that.

mod probes;

use super::candidate::Candidate;
use super::entrant::{Entrant, Handicap, STEP};
use super::forecast::greatest;
use super::image::Image;
use super::share::Means;
use super::{Plan, Run, Wishes, pool};
use crate::eval::{Cost, Runtime, Shard};
use crate::methods::{Role, Rule};
use crate::query::Job;
use anyhow::Result;
use std::time::Duration;

pub use super::share::LEAST_WORK;

/// A plan must look this much cheaper to be run in spite of a fault: that it is unlikely to fit in the
/// memory, cannot go all the way, or shares a rule with the plan that it is to check.
const FAULT: f64 = 10.0;
/// A check is worth this much work to share no rule, and a hundredth of it to count another image.
const INDEPENDENCE: f64 = 1e10;
/// Among the images for one encoding, a forecast is raised by only this power of its doubt.
const OWN_DOUBT: f64 = 0.25;

pub struct Race {
    job: Job,
    /// The last length that may be asked for.
    last: usize,
    role: Role,
    entrants: Vec<Entrant>,
    /// The work of all probes so far.
    spent: f64,
    /// The part of that which went to break ties. It is outside the race's share.
    on_ties: f64,
    /// The time of all probes, which counts only under a limit of time.
    seconds: f64,
    /// The work of the runs.
    in_runs: f64,
    means: Means,
    /// The length at which the plans are ranked.
    horizon: usize,
}

impl Race {
    /// `None` if the method that the user named cannot do the job.
    pub fn new(
        job: &Job,
        last: usize,
        wishes: Wishes,
        role: Role,
        runtime: &Runtime,
    ) -> Result<Option<Self>> {
        let entrants = pool::entrants(job, last, wishes, role, runtime)?;
        Ok((!entrants.is_empty()).then(|| Self::of(job, last, role, entrants)))
    }

    #[cfg(test)]
    pub fn of_plans(job: &Job, last: usize, plans: impl Iterator<Item = Plan>) -> Self {
        let enter = |plan: Plan| {
            let image = Image::new(&plan, job, last);
            let max_n = plan.max_n(job, &image.own).expect("the plan takes the job");
            Entrant::new(plan, &image, max_n)
        };
        Self::of(job, last, Role::First, plans.map(enter).collect())
    }

    fn of(job: &Job, last: usize, role: Role, entrants: Vec<Entrant>) -> Self {
        Self {
            job: job.clone(),
            last,
            role,
            entrants,
            spent: 0.0,
            on_ties: 0.0,
            seconds: 0.0,
            in_runs: 0.0,
            means: Means::UNLIMITED,
            horizon: 0,
        }
    }

    pub fn set_means(&mut self, means: Means) {
        self.means = means;
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.entrants
            .iter()
            .filter(|entrant| entrant.can_count(0))
            .map(|entrant| &entrant.candidate)
    }

    /// The greatest length that some plan can count.
    pub fn max_n(&self) -> usize {
        self.candidates().map(|candidate| candidate.max_n).max().unwrap_or(0)
    }

    /// The number of the entrant to run for length `n`, or for the greatest length that any can count.
    fn leading(&self, n: usize) -> usize {
        let n = n.min(self.max_n());
        let Some(safest) = self.cheapest(n, 1.0, |_| true) else { return 0 };
        // The forecasts of one encoding's images err alike, so most of their doubt is the same.
        let is_alike = |entrant: &Entrant| entrant.grows_like(&self.entrants[safest]);
        self.cheapest(n, OWN_DOUBT, is_alike).unwrap_or(safest)
    }

    /// Of the entrants that may run, the one with the least score, if its doubt is raised to this `power`.
    fn cheapest(&self, n: usize, power: f64, may_run: impl Fn(&Entrant) -> bool) -> Option<usize> {
        let score = |entrant: &Entrant| {
            let fits = entrant.cost(n).bytes <= self.means.room.for_plan(entrant.plan());
            let fault = if fits && entrant.can_count(self.horizon) { 1.0 } else { FAULT };
            entrant.score_with(n, entrant.doubt(n).powf(power)) * fault
        };
        let entrants = self.entrants.iter().enumerate().filter(|(_, entrant)| may_run(entrant));
        let scores = entrants.map(|(at, entrant)| (at, score(entrant)));
        scores.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// The plan that looks best for length `n`.
    pub fn leader(&self, n: usize) -> &Candidate {
        &self.entrants[self.leading(n)].candidate
    }

    /// The leader's likely cost.
    pub fn cost(&self, n: usize) -> Cost {
        let leader = &self.entrants[self.leading(n)];
        let cost = leader.cost(n);
        if leader.can_count(n) { cost } else { Cost { work: f64::INFINITY, ..cost } }
    }

    /// The greatest length up to `most` whose likely cost fits.
    pub fn reach(&self, most: usize, fits: impl Fn(&Plan, Cost) -> bool) -> usize {
        greatest(most.min(self.max_n()), |n| fits(&self.leader(n).plan, self.cost(n)))
    }

    /// The leader's plan, with its image settled.
    pub fn choose(&mut self, n: usize, runtime: &Runtime) -> Result<Plan> {
        let at = self.leading(n);
        let entrant = &mut self.entrants[at];
        let plan = &mut entrant.candidate.plan;
        if entrant.image_is_open && entrant.has_formula {
            let own = plan.own_job(&self.job, self.last);
            plan.symmetry =
                plan.method.best_image(&own, self.last, runtime)?.unwrap_or(plan.symmetry);
            entrant.image_is_open = false;
        }
        Ok(plan.clone())
    }

    fn position(&self, plan: &Plan) -> usize {
        let at = self.entrants.iter().position(|entrant| entrant.plan() == plan);
        at.expect("a plan comes from its race")
    }

    fn entrant_mut(&mut self, plan: &Plan) -> &mut Entrant {
        let at = self.position(plan);
        &mut self.entrants[at]
    }

    pub fn candidate(&self, plan: &Plan) -> &Candidate {
        &self.entrants[self.position(plan)].candidate
    }

    /// The seconds that a plan takes for a unit of work.
    pub fn pace(&self, plan: &Plan) -> f64 {
        self.entrants[self.position(plan)].pace(self.means.pace)
    }

    /// Learns that a run took so long for this work.
    pub fn record_time(&mut self, plan: &Plan, time: Duration, work: f64) {
        self.entrant_mut(plan).add_time(time.as_secs_f64(), work);
    }

    /// Starts a plan on the lengths `first..=n`, from its latest run if that can go on.
    pub fn start(
        &mut self,
        plan: &Plan,
        first: usize,
        n: usize,
        shard: Shard,
        runtime: &Runtime,
    ) -> Result<Run> {
        let (job, entrant) = (self.job.clone(), self.entrant_mut(plan));
        runtime.reserve(entrant.setup.bytes as u64)?;
        let run = entrant.start(&job, first, n, shard);
        for entrant in &mut self.entrants {
            entrant.drop_large_run(self.role, runtime);
        }
        Ok(run)
    }

    /// Learns from a finished run.
    pub fn record(&mut self, plan: &Plan, n: usize, run: Run) {
        self.in_runs += run.engine.effort().work as f64;
        let entrant = self.entrant_mut(plan);
        entrant.spent += run.engine.effort().work as f64;
        entrant.record(n, run.engine.effort());
        entrant.keep(run);
    }

    /// The work at which a run for length `n` is to be called off: far more than both its forecast and
    /// another plan's. So a wrong choice costs a bounded factor.
    pub fn patience(&self, plan: &Plan, n: usize) -> f64 {
        let rivals = self.entrants.iter().filter(|entrant| entrant.plan() != plan);
        let best_rival = rivals.map(|rival| rival.score(n)).fold(f64::INFINITY, f64::min);
        STEP * best_rival.max(self.entrants[self.position(plan)].score(n)).max(LEAST_WORK)
    }

    /// Learns from a run that was called off after this `work`.
    pub fn call_off(&mut self, plan: &Plan, n: usize, work: f64) {
        self.in_runs += work;
        let entrant = self.entrant_mut(plan);
        entrant.spent += work;
        entrant.abandon(n, work);
    }

    /// Learns from a run that outgrew its method's limits.
    pub fn give_up(&mut self, plan: &Plan, finished: usize, n: usize) {
        self.entrant_mut(plan).give_up(finished, n);
    }

    /// The race of a job that a checkpoint has, with the candidate that was at work.
    pub fn resume(
        job: &Job,
        last: usize,
        wishes: Wishes,
        role: Role,
        saved: Candidate,
        runtime: &Runtime,
    ) -> Result<Self> {
        let mut entrants = match role {
            Role::Shard => Vec::new(),
            _ => pool::entrants(job, last, wishes, role, runtime)?,
        };
        entrants.retain(|entrant| *entrant.plan() != saved.plan);
        let image = Image::new(&saved.plan, job, last);
        entrants.insert(0, Entrant::new(saved.plan.clone(), &image, saved.max_n));
        let degree = entrants[0].candidate.forecast.degree;
        entrants[0].candidate = saved;
        entrants[0].candidate.forecast.degree = degree;
        Ok(Self::of(job, last, role, entrants))
    }

    /// Ends the race.
    pub fn keep_only(&mut self, plan: &Plan) {
        self.entrants.retain(|entrant| entrant.plan() == plan);
    }

    /// From now on, chooses only plans that share no states with `other`, if there is one, and prefers
    /// those that share no rule.
    pub fn avoid(&mut self, other: Option<&Plan>) {
        let Some(other) = other else {
            return self.entrants.iter_mut().for_each(|entrant| entrant.handicap = Handicap::NONE);
        };
        let (digest, mut rules) =
            (Image::new(other, &self.job, self.last).digest, other.rules(&self.job));
        rules.remove(&Rule::Definitions);
        for entrant in &mut self.entrants {
            let is_same_image = entrant.digest.itself == digest.itself;
            let surcharge = if is_same_image { INDEPENDENCE / 100.0 } else { 0.0 };
            entrant.handicap = if entrant.plan().rules(&self.job).is_disjoint(&rules) {
                Handicap::Of { factor: 1.0, surcharge }
            } else if entrant.has_states_of(other, digest)
                || (entrant.has_formula && entrant.plan().method.name() == other.method.name())
            {
                Handicap::Barred
            } else {
                Handicap::Of { factor: FAULT, surcharge: surcharge + INDEPENDENCE }
            };
        }
    }
}
