//! Finds the cheapest plan for a length by probing the plans on shorter ones.
//!
//! A race lasts as long as its job, and goes on a little before each run. It compares counted work,
//! never time, so with no limit every machine makes the same choice. Shards depend on that.

use super::candidate::Candidate;
use super::entrant::{Entrant, Handicap, STEP};
use super::forecast::greatest;
use super::image::Image;
use super::share::{self, Means};
use super::{Plan, Run, Wishes, pool};
use crate::eval::{Cost, Runtime, Shard};
use crate::methods::{Role, Rule};
use crate::query::{Job, MAX_N};
use anyhow::Result;

pub use super::share::LEAST_WORK;

/// A plan must look this much cheaper to be run in spite of a fault: that it is unlikely to fit in the
/// memory, or shares a rule with the plan that it is to check.
const FAULT: f64 = 10.0;
/// A check is worth this much work to share no rule, and a hundredth of it to count another image.
const INDEPENDENCE: f64 = 1e10;

pub struct Race {
    job: Job,
    /// The last length that may be asked for.
    last: usize,
    role: Role,
    entrants: Vec<Entrant>,
    /// The work of all probes so far.
    spent: f64,
    means: Means,
}

/// An entrant's next probe.
struct Turn {
    entrant: usize,
    length: usize,
    work: f64,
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

    pub(super) fn of(job: &Job, last: usize, role: Role, entrants: Vec<Entrant>) -> Self {
        Self { job: job.clone(), last, role, entrants, spent: 0.0, means: Means::UNLIMITED }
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
        let score = |entrant: &Entrant| {
            let fits = entrant.cost(n).bytes <= self.means.room.for_plan(entrant.plan());
            entrant.score(n) * if fits { 1.0 } else { FAULT }
        };
        let scores = self.entrants.iter().map(score).enumerate();
        scores.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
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

    /// Probes until the race has had its share before a run of length `n`, or `most` work in all.
    /// Returns whether there was any probe.
    pub fn probe(&mut self, n: usize, most: f64, runtime: &Runtime) -> Result<bool> {
        let (n, spent_before) = (n.min(self.max_n()), self.spent);
        while let Some(turn) = self.next_turn(n, most) {
            let allowance = STEP * turn.work.max(LEAST_WORK / STEP.powi(2));
            let (entrant, is_repeatable) =
                (&mut self.entrants[turn.entrant], self.role == Role::Shard);
            self.spent +=
                entrant.probe(&self.job, turn.length, allowance, is_repeatable, runtime)?;
        }
        Ok(self.spent > spent_before)
    }

    fn turn_of(&self, at: usize, n: usize) -> Option<Turn> {
        let entrant = &self.entrants[at];
        let (length, work) = entrant.next_probe(n)?;
        // Probes are to leave the memory to the runs. A slight forecast is only a guess.
        let is_guess = entrant.candidate.forecast.is_slight();
        let bytes = if is_guess { entrant.setup.bytes } else { entrant.cost(length).bytes };
        (bytes <= self.means.room.for_probes()).then_some(Turn { entrant: at, length, work })
    }

    fn next_turn(&self, n: usize, most: f64) -> Option<Turn> {
        let at = self.leading(n);
        let (leader, next) = (&self.entrants[at], self.entrants[at].cost(n).work);
        // No run is longer than its forecast is trusted for, so this is no more than the run would do.
        if n > leader.candidate.trusted_n()
            && let Some(turn) = self.turn_of(at, n)
            && self.spent + turn.work <= most.min(self.means.work)
        {
            return Some(turn);
        }
        let horizon = self.horizon(n, next);
        let is_endless = self.last == MAX_N && self.means.work.is_infinite();
        let last = match is_endless {
            true => next,
            false => leader.cost(horizon).work.min(self.means.work),
        };
        let budget = share::budget(next, last, horizon < self.last).min(most.max(LEAST_WORK));

        let standing = |entrant: &Entrant| {
            (entrant.plan().method, entrant.is_tried().then(|| entrant.score(horizon)))
        };
        let weights = share::weights(&self.entrants.iter().map(standing).collect::<Vec<_>>());
        let due =
            |turn: &Turn| (self.entrants[turn.entrant].spent + turn.work) * weights[turn.entrant];
        let turns = (0..self.entrants.len()).filter_map(|at| self.turn_of(at, n));
        // A turn that does not fit waits, and none passes it.
        turns
            .min_by(|a, b| due(a).total_cmp(&due(b)))
            .filter(|turn| self.spent + turn.work <= budget)
    }

    /// The length at which the plans are ranked: the last that some plan may reach. With no end, it is
    /// some runs ahead of the next, which is for length `n` and takes `next` work.
    fn horizon(&self, n: usize, next: f64) -> usize {
        let work = match (self.means.work.is_finite(), self.last == MAX_N) {
            (true, _) => self.means.work,
            (false, true) => STEP.powi(4) * next,
            (false, false) => return self.last.min(self.max_n()),
        };
        let reach = |candidate: &Candidate| candidate.reach(self.last, |cost| cost.work <= work);
        self.candidates().map(reach).fold(n, usize::max)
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
            entrant.drop_large_run(runtime);
        }
        Ok(run)
    }

    /// Learns from a finished run.
    pub fn record(&mut self, plan: &Plan, n: usize, run: Run) {
        let entrant = self.entrant_mut(plan);
        entrant.spent += run.engine.effort().work as f64;
        entrant.record(n, run.engine.effort());
        entrant.keep(run);
    }

    /// Whether a run for length `n` that has done this `work` is to be given up. It is, once it has taken
    /// far more than both its forecast and another plan's. So a wrong choice costs a bounded factor.
    pub fn calls_off(&mut self, plan: &Plan, n: usize, work: f64) -> bool {
        let at = self.position(plan);
        let is_passed = |entrant: &Entrant| STEP * entrant.score(n) < work;
        let mut rivals = self.entrants.iter().enumerate().filter(|(other, _)| *other != at);
        let is_lost = is_passed(&self.entrants[at]) && rivals.any(|(_, rival)| is_passed(rival));
        if is_lost {
            self.entrants[at].spent += work;
            self.entrants[at].abandon(n, work);
        }
        is_lost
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
        entrants[0].candidate = saved;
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
