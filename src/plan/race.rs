//! Finds the cheapest plan for a length by probing the plans on shorter ones.
//!
//! A race lasts as long as its job, and goes on a little before each run. It compares counted work,
//! never time, so with no limit every machine makes the same choice. Shards depend on that.

use super::candidate::{Candidate, LONG};
use super::entrant::{Entrant, Handicap, STEP};
use super::forecast::greatest;
use super::image::Image;
use super::share::{self, KEPT_TERMS, Means, Outlook};
use super::{Plan, Run, Wishes, pool};
use crate::eval::{Cost, Runtime, Shard};
use crate::methods::{Role, Rule};
use crate::query::{Job, MAX_N};
use anyhow::Result;
use itertools::Itertools;
use std::time::{Duration, Instant};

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

/// An entrant's next probe.
#[derive(Clone, Copy)]
struct Turn {
    entrant: usize,
    length: usize,
    work: f64,
    is_tie_break: bool,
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
        let score = |entrant: &Entrant, doubt: f64| {
            let fits = entrant.cost(n).bytes <= self.means.room.for_plan(entrant.plan());
            let fault = if fits && entrant.can_count(self.horizon) { 1.0 } else { FAULT };
            entrant.score_with(n, doubt) * fault
        };
        let least = |scores: &mut dyn Iterator<Item = (usize, f64)>| {
            scores.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
        };
        let entrants = || self.entrants.iter().enumerate();
        let mut scores = entrants().map(|(at, entrant)| (at, score(entrant, entrant.doubt(n))));
        let Some(safest) = least(&mut scores) else { return 0 };

        // The forecasts of one encoding's images err alike, so most of their doubt is the same.
        let alike = entrants().filter(|(_, entrant)| entrant.grows_like(&self.entrants[safest]));
        let mut scores =
            alike.map(|(at, entrant)| (at, score(entrant, entrant.doubt(n).powf(OWN_DOUBT))));
        least(&mut scores).unwrap_or(safest)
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
        loop {
            self.horizon = self.find_horizon(n);
            let Some(turn) = self.next_turn(n, most) else { break };
            let allowance = STEP * turn.work.max(LEAST_WORK / STEP.powi(2));
            let (entrant, role) = (&mut self.entrants[turn.entrant], self.role);
            let started = Instant::now();
            let work = entrant.probe(&self.job, turn.length, allowance, role, runtime)?;
            let seconds = started.elapsed().as_secs_f64();
            entrant.add_time(seconds, work);
            self.seconds += seconds;
            self.spent += work;
            self.on_ties += if turn.is_tie_break { work } else { 0.0 };
        }
        Ok(self.spent > spent_before)
    }

    fn turn_of(&self, at: usize, n: usize) -> Option<Turn> {
        let entrant = &self.entrants[at];
        let goal = self.horizon.min(entrant.candidate.max_n).max(n);
        let (length, work) = entrant.next_probe(goal)?;
        // Probes are to leave the memory to the runs. A slight forecast is only a guess.
        let is_guess = entrant.candidate.forecast.is_slight();
        let bytes = if is_guess { entrant.setup.bytes } else { entrant.cost(length).bytes };
        (bytes <= self.means.room.for_probes()).then_some(Turn {
            entrant: at,
            length,
            work,
            is_tie_break: false,
        })
    }

    /// The probe to make next before a run of length `n`, if the race may have `most` work in all.
    fn next_turn(&self, n: usize, most: f64) -> Option<Turn> {
        let at = self.leading(n);
        let (leader, next) = (&self.entrants[at], self.entrants[at].work(n));
        let is_small = |turn: &Turn| STEP.powi(3) * turn.work <= next;
        // A leader is run only where its forecast is trusted, and getting there is less than the run would
        // do. Otherwise its run tells more than a probe that is nearly as long.
        let is_owed = |turn: &Turn| {
            // No later rung mends a wrong choice for the last length.
            let is_guess =
                (leader.candidate.forecast.is_slight() || n == self.last) && is_small(turn);
            turn.entrant == at && (is_guess || n > leader.candidate.trusted_n())
        };
        let favourite = self.leading(self.horizon);
        let is_needless = |turn: &Turn| {
            let will_run = turn.entrant == at || (turn.entrant == favourite && turn.length >= n);
            will_run && !is_owed(turn) && !is_small(turn)
        };
        let turns = (0..self.entrants.len()).filter_map(|at| self.turn_of(at, n));
        let turns = turns.filter(|turn| !is_needless(turn)).collect_vec();

        let outlook = self.outlook(leader, favourite, next);
        let fits = |turn: &Turn| self.spent + turn.work <= most;
        self.turn_by_share(&turns, favourite, &outlook, most)
            .or_else(|| turns.iter().copied().find(|turn| is_owed(turn) && fits(turn)))
            .or_else(|| {
                let tie_break =
                    outlook.spare.is_none().then(|| self.tie_break(&turns, favourite, next));
                tie_break.flatten().filter(fits)
            })
    }

    /// The `next` run is the `leader`'s, and the `favourite` looks best at the horizon.
    fn outlook(&self, leader: &Entrant, favourite: usize, next: f64) -> Outlook {
        let (horizon, whole) = (self.horizon, self.entrants[favourite].work(self.horizon));
        let kept = self.entrants[favourite].work((KEPT_TERMS * horizon as f64) as usize);
        let likely = leader.work(horizon);
        let last = match (self.means.seconds.is_finite(), self.last == MAX_N) {
            // The share is one of the time, and probes have a pace of their own.
            (true, _) => {
                let seconds = (likely * leader.pace(self.means.pace)).min(self.means.seconds);
                (seconds * self.spent / self.seconds).max(LEAST_WORK)
            }
            (false, true) => next,
            // Early forecasts are more often too high than too low.
            (false, false) => (likely * leader.hope(horizon).min(likely)).sqrt().max(next),
        };
        Outlook {
            so_far: self.in_runs + next,
            last,
            spare: (horizon < self.last).then(|| 1.0 - kept / whole),
        }
    }

    /// The turn of the plan that is furthest behind with its share, if the race's own share allows it.
    fn turn_by_share(
        &self,
        turns: &[Turn],
        favourite: usize,
        outlook: &Outlook,
        most: f64,
    ) -> Option<Turn> {
        let to_beat = self.entrants[favourite].work(self.horizon);
        let hope = |entrant: &Entrant| entrant.is_tried().then(|| entrant.hope(self.horizon));
        let hopes = self.entrants.iter().map(hope).collect_vec();
        // Of two plans with like hopes, one whose trend has begun to level off comes first.
        let standing = |(entrant, hope): (&Entrant, &Option<f64>)| {
            let likely = entrant.work(self.horizon).min(STEP.powi(4) * to_beat);
            (entrant.plan().method, hope.map(|hope| hope * likely))
        };
        let mut standings = self.entrants.iter().zip(&hopes).map(standing).collect_vec();
        standings[favourite].1 = Some(0.0);
        let weights = share::weights(&standings);

        // Little is to be won from a plan that is at best about as good. Hopes can be wrong, so it only waits longer.
        let may_win = |turn: &Turn| {
            turn.entrant == favourite
                || hopes[turn.entrant].is_none_or(|hope| STEP * hope <= to_beat)
        };
        let due = |turn: &Turn| {
            let delay = if may_win(turn) { 1.0 } else { STEP };
            (self.entrants[turn.entrant].spent + turn.work) * weights[turn.entrant] * delay
        };
        let turn = turns.iter().min_by(|a, b| due(a).total_cmp(&due(b)))?;
        let budget = outlook.budget(turns.iter().any(may_win)) + self.on_ties;
        (self.spent + turn.work <= budget.min(most.max(LEAST_WORK))).then_some(*turn)
    }

    /// A small probe of one of several plans that are too close to call.
    fn tie_break(&self, turns: &[Turn], favourite: usize, next: f64) -> Option<Turn> {
        let least = self.entrants[favourite].work(self.horizon);
        // Until the favourite has shown a trend, a short job may cost far less than its forecast, and than the probes.
        if self.entrants[favourite].candidate.forecast.is_slight() && self.horizon < LONG {
            return None;
        }
        // Its other images count as close until they have shown one too.
        let method = self.entrants[favourite].plan().method;
        let is_unseen = |entrant: &Entrant| {
            entrant.plan().method == method && entrant.candidate.forecast.is_slight()
        };
        let is_close = |entrant: &Entrant| {
            entrant.can_count(self.horizon)
                && (is_unseen(entrant) || entrant.work(self.horizon) <= STEP * least)
        };
        self.entrants.iter().filter(|entrant| is_close(entrant)).nth(1)?;
        let is_worth = |turn: &&Turn| {
            let entrant = &self.entrants[turn.entrant];
            let share = if is_unseen(entrant) { STEP.powi(3) } else { STEP.powi(4) };
            is_close(entrant) && turn.work <= (least / share).min(next / STEP.powi(2))
        };
        let turn = turns.iter().find(is_worth)?;
        Some(Turn { is_tie_break: true, ..*turn })
    }

    /// The last length that some plan may reach. With no end, it is
    /// some runs ahead of the next, which is for length `n`.
    fn find_horizon(&self, n: usize) -> usize {
        let Means { seconds, pace, .. } = self.means;
        let ahead = match (seconds.is_finite(), self.last == MAX_N) {
            (true, _) => None,
            (false, true) => Some(STEP.powi(4) * self.cost(n).work),
            (false, false) => return self.last.min(self.max_n()),
        };
        let reach = |entrant: &Entrant| {
            entrant.candidate.reach_in(self.last, ahead.unwrap_or(seconds / entrant.pace(pace)))
        };
        self.entrants.iter().filter(|entrant| entrant.can_count(0)).map(reach).fold(n, usize::max)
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
