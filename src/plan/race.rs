//! Finds the cheapest plan for a length by probing the plans on shorter ones.
//!
//! The race goes on a little before each run, and has a share of the runs' work. It divides that by dovetailing:
//! the plan in k-th place gets 1/k of the work of the first, or 1/k^¾ while the end is out of sight. So one that
//! starts slowly is never shut out. It compares counted work and not time, so with no limit every machine makes
//! the same choice.

use super::entrant::{Candidate, Entrant, LEAST_WORK, LONG, Missing, Probe, STEP};
use super::pool::{self, Entry};
use super::{Computation, Plan, PlanOptions};
use crate::eval::{Cost, Runtime, Shard};
use crate::methods::{Role, Rule};
use crate::order::Ordered;
use crate::query::Job;
use anyhow::Result;
use itertools::Itertools;

/// The race has this share of any run.
const SHARE: f64 = 1.0 / 32.0;
/// While the end is out of sight, a better plan means more terms and not only less time. So the race
/// also gets the work of the terms past this share of the horizon, up to a share of the time and some seconds.
const KEPT_TERMS: f64 = 0.87;
const MOST_SPARE: f64 = 0.7;
const MOST_EXTRA_WORK: f64 = 4e9;
/// A plan that has shown how it grows gets more probes only if it may save this factor.
const WORTHWHILE: f64 = 1.5;
/// A plan must look this much cheaper to be run if it is unlikely to fit in the memory, or shares a rule with
/// the plan that it is to check.
const FAULT: f64 = 10.0;
/// A check is worth this much work to share no rule, and a hundredth of it to count another image.
const INDEPENDENCE: f64 = 1e10;

pub struct Race<'a> {
    pub job: Job,
    /// The last length that may be asked for.
    pub last: usize,
    role: Role,
    pub runtime: &'a Runtime,
    room_for_layers: f64,
    entrants: Vec<Entrant>,
    /// The work of all probes so far, and of all runs.
    pub spent: f64,
    in_runs: f64,
    /// Whether the limits of time and memory enter its choices.
    pub heeds_limits: bool,
}

impl<'a> Race<'a> {
    /// `None` if the method that the user named cannot do the job.
    pub fn new(
        job: &Job,
        last: usize,
        options: PlanOptions,
        role: Role,
        runtime: &'a Runtime,
    ) -> Result<Option<Self>> {
        let entries = pool::entries(job, last, options, role, runtime)?;
        Ok((!entries.is_empty()).then(|| Self::of(job, last, role, entries, runtime)))
    }

    pub fn of(
        job: &Job,
        last: usize,
        role: Role,
        entries: Vec<Entry>,
        runtime: &'a Runtime,
    ) -> Self {
        let (job, entrants) = (job.clone(), entries.into_iter().map(Entrant::new).collect());
        let room_for_layers = runtime.room_for_layers() as f64;
        Self {
            job,
            last,
            role,
            runtime,
            room_for_layers,
            entrants,
            spent: 0.0,
            in_runs: 0.0,
            heeds_limits: true,
        }
    }

    /// The race of a job that a checkpoint has, with the candidate that was at work. A shard stays with that.
    pub fn resume(
        job: &Job,
        last: usize,
        options: PlanOptions,
        role: Role,
        saved: Candidate,
        runtime: &'a Runtime,
    ) -> Result<Self> {
        let mut entries = vec![Entry::of(saved.plan.clone(), job, last)];
        if role != Role::Shard {
            let others = pool::entries(job, last, options, role, runtime)?;
            entries.extend(others.into_iter().filter(|other| other.plan != saved.plan));
        }
        let mut race = Self::of(job, last, role, entries, runtime);
        race.entrants[0].candidate = saved;
        Ok(race)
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

    /// The bytes that a plan may take.
    pub fn room(&self, plan: &Plan) -> f64 {
        if plan.method.about().is_layered {
            self.room_for_layers
        } else {
            self.runtime.memory as f64
        }
    }

    /// Some work for length `n` as it weighs against an entrant.
    fn weighed(&self, entrant: &Entrant, n: usize, work: f64) -> f64 {
        let is_large = self.heeds_limits
            && entrant.candidate.forecast.at_least(n).bytes > self.room(&entrant.candidate.plan);
        let (factor, surcharge) = entrant.handicap;
        let score = (work * factor + surcharge) * if is_large { FAULT } else { 1.0 };
        if entrant.can_count(n) { score } else { f64::INFINITY }
    }

    /// The entrants' numbers, from the one that is cheapest for length `n` by some measure of its work.
    fn ranked(&self, n: usize, measure: fn(&Entrant, usize) -> f64) -> Vec<usize> {
        let n = n.min(self.max_n());
        let scores =
            self.entrants.iter().map(|own| self.weighed(own, n, measure(own, n))).collect_vec();
        (0..scores.len()).ordered_by(|&a, &b| scores[a].total_cmp(&scores[b])).collect()
    }

    fn leading(&self, n: usize) -> usize {
        self.ranked(n, Entrant::work)[0]
    }

    /// The plan that looks best for length `n`, or for the greatest length that any can count.
    pub fn leader(&self, n: usize) -> &Candidate {
        &self.entrants[self.leading(n)].candidate
    }

    /// The leader's likely cost.
    pub fn cost(&self, n: usize) -> Cost {
        let leader = &self.entrants[self.leading(n)];
        let work = if leader.can_count(n) { leader.work(n) } else { f64::INFINITY };
        Cost {
            work,
            bytes: leader.candidate.forecast.at(n).bytes.max(leader.entry.offer.setup.bytes),
        }
    }

    /// Probes until the race has had its share before a run of length `n`, or `most` work in all.
    pub fn probe(&mut self, n: usize, most: f64) -> Result<()> {
        self.probe_until_found(n, most, &mut Missing::default()).map(drop)
    }

    /// The same, but it stops once a probe has counted `missing` rows. Returns whether there was any probe.
    pub fn probe_until_found(
        &mut self,
        n: usize,
        most: f64,
        missing: &mut Missing,
    ) -> Result<bool> {
        let (n, spent_before) = (n.min(self.max_n()), self.spent);
        while missing.found.is_none()
            && let Some((at, probe)) = self.next_turn(n, most.max(LEAST_WORK))
        {
            let (is_leader, kept_bytes) = (at == self.leading(n), self.most_kept_bytes());
            let entrant = &mut self.entrants[at];
            self.spent += entrant.probe(&self.job, probe, missing, self.role, self.runtime)?;
            entrant.drop_kept_over(if is_leader { u64::MAX } else { kept_bytes });
        }
        Ok(self.spent > spent_before)
    }

    /// What is kept changes the next probes, so for samples it must not depend on the memory.
    fn most_kept_bytes(&self) -> u64 {
        if self.heeds_limits { self.runtime.memory / 128 } else { 8 << 20 }
    }

    /// The entrant to probe next before a run of length `n`.
    fn next_turn(&self, n: usize, most: f64) -> Option<(usize, Probe)> {
        let (leading, horizon) = (self.leading(n), self.horizon(n));
        let next_run = self.entrants[leading].work(n);
        let probe_of = |at: usize| {
            let entrant = &self.entrants[at];
            let probe =
                entrant.next_probe(horizon).filter(|probe| self.has_room(entrant, probe.n))?;
            // A run tells more than a probe that is nearly as long.
            let is_needless = at == leading
                && n <= entrant.candidate.trusted_n()
                && (probe.n >= n || STEP.powi(3) * probe.work > next_run);
            (!is_needless).then_some((at, probe))
        };

        let [by_forecast, by_hope] =
            [Entrant::work, Entrant::hope].map(|measure| self.ranked(horizon, measure));
        let mut places = vec![usize::MAX; self.entrants.len()];
        for order in [&by_forecast, &by_hope] {
            (1..).zip(order).for_each(|(place, &at)| places[at] = places[at].min(place));
        }
        let may_win =
            |&at: &usize| at == by_forecast[0] || self.may_beat(at, by_forecast[0], n, horizon);
        let steepness = if horizon < self.last { 0.75 } else { 1.0 };
        let due = |&(at, probe): &(usize, Probe)| {
            (self.entrants[at].spent + probe.work) * (places[at] as f64).powf(steepness)
        };
        let turns = (0..places.len()).filter(may_win).filter_map(probe_of);
        let budget = self.budget(&self.entrants[by_forecast[0]], horizon, next_run).min(most);
        let turn = turns.min_by(|a, b| due(a).total_cmp(&due(b)));

        // Whatever the budget, the leader is tried before it runs, and so is a hope that has shown no trend.
        let is_untried =
            |at: &usize| self.entrants[*at].candidate.forecast.is_slight() && may_win(at);
        let hopeful = Some(by_hope[0]).filter(is_untried).and_then(probe_of);
        let hopeful = hopeful.filter(|(_, probe)| STEP.powi(2) * probe.work < next_run);
        let owed =
            probe_of(leading).or(hopeful).filter(|(_, probe)| self.spent + probe.work <= most);
        turn.filter(|(_, probe)| self.spent + probe.work <= budget).or(owed)
    }

    /// Probes leave the memory to the runs.
    fn has_room(&self, entrant: &Entrant, n: usize) -> bool {
        let bytes =
            entrant.candidate.forecast.at_least(n).bytes.max(entrant.entry.offer.setup.bytes);
        !self.heeds_limits || bytes <= self.runtime.memory as f64 / 4.0
    }

    /// Whether one entrant may yet be the better, at the last length from `n` to `horizon` that it can count.
    fn may_beat(&self, at: usize, favourite: usize, n: usize, horizon: usize) -> bool {
        let (entrant, favourite) = (&self.entrants[at], &self.entrants[favourite]);
        let length = horizon.min(entrant.candidate.max_n).max(n);
        let least = self.weighed(entrant, length, entrant.least_work(length));
        match entrant.candidate.forecast.last_n() >= LONG / 2 {
            true => {
                WORTHWHILE * least
                    <= self.weighed(favourite, horizon, favourite.least_work(horizon))
            }
            false => least <= self.weighed(favourite, horizon, favourite.work(horizon)),
        }
    }

    /// The limit of time, as the work that an entrant can do in it.
    fn work_allowed(&self, entrant: &Entrant) -> Option<f64> {
        let time = self.runtime.time.filter(|_| self.heeds_limits)?;
        Some(time.as_secs_f64() / entrant.pace(self.runtime.usual_pace()))
    }

    /// The length at which the plans are ranked: the last that one may reach in the time, or else in a few more runs.
    fn horizon(&self, n: usize) -> usize {
        let ahead = STEP.powi(4) * self.cost(n).work;
        let reach = |entrant: &Entrant| {
            let (allowed, max_n) =
                (self.work_allowed(entrant).unwrap_or(ahead), entrant.candidate.max_n);
            // If it soon meets its limit of size, another plan has to go on.
            match STEP.powi(2) * entrant.work(max_n) < allowed {
                true => self.last.min(self.max_n()).min(max_n + 1),
                false => entrant.candidate.reach_in(self.last, allowed),
            }
        };
        self.entrants.iter().filter(|entrant| entrant.can_count(0)).map(reach).fold(n, usize::max)
    }

    /// The work that the race may have in all, before the next run.
    fn budget(&self, favourite: &Entrant, horizon: usize, next_run: f64) -> f64 {
        let (so_far, whole) = (self.in_runs + next_run, favourite.work(horizon));
        let budget = if horizon < self.last {
            // The race comes early, so that its winner has the rest.
            let spare = 1.0 - favourite.work((KEPT_TERMS * horizon as f64) as usize) / whole;
            let last_run =
                self.work_allowed(favourite).map_or(next_run, |allowed| allowed.min(whole));
            let extra = (spare.min(MOST_SPARE) * last_run).min(MOST_EXTRA_WORK);
            (SHARE * last_run + extra).min(STEP * so_far)
        } else {
            (SHARE * whole).min(so_far / STEP)
        };
        budget.max(LEAST_WORK.min(whole))
    }

    /// The leader's plan. A method with a formula for its cost has had no probes, and now picks its image.
    pub fn choose(&mut self, n: usize) -> Result<Plan> {
        let at = self.leading(n);
        let Entrant { entry, candidate, .. } = &mut self.entrants[at];
        if std::mem::take(&mut entry.image_is_open) {
            let best = entry.plan.method.best_image(&entry.own, self.last, self.runtime)?;
            candidate.plan.symmetry = best.unwrap_or(candidate.plan.symmetry);
        }
        Ok(candidate.plan.clone())
    }

    fn position(&self, plan: &Plan) -> usize {
        let at = self.entrants.iter().position(|entrant| entrant.candidate.plan == *plan);
        at.expect("a plan comes from its race")
    }

    pub fn entrant(&self, plan: &Plan) -> &Entrant {
        &self.entrants[self.position(plan)]
    }

    pub fn entrant_mut(&mut self, plan: &Plan) -> &mut Entrant {
        let at = self.position(plan);
        &mut self.entrants[at]
    }

    /// Starts a plan on the lengths `first..=n`, from its latest computation if that can go on.
    pub fn start(
        &mut self,
        plan: &Plan,
        first: usize,
        n: usize,
        shard: Shard,
    ) -> Result<Computation> {
        let (at, kept_bytes) = (self.position(plan), self.most_kept_bytes());
        self.runtime.reserve(self.entrants[at].entry.offer.setup.bytes as u64)?;
        let computation = self.entrants[at].start(&self.job, first, n, shard);
        self.entrants.iter_mut().for_each(|entrant| entrant.drop_kept_over(kept_bytes));
        Ok(computation)
    }

    /// Learns from a run for length `n` that took this work. It is `finished`, or else was called off.
    pub fn record(&mut self, plan: &Plan, n: usize, work: f64, finished: Option<Computation>) {
        self.in_runs += work;
        let entrant = self.entrant_mut(plan);
        entrant.spent += work;
        match finished {
            Some(computation) => {
                entrant.candidate.forecast.record(n, computation.engine.effort());
                entrant.keep(computation);
            }
            None => entrant.candidate.forecast.record_unfinished(n, work),
        }
    }

    /// The work at which a run for length `n` is to be called off: far more than both its forecast and
    /// another plan's. So a wrong choice costs a bounded factor.
    pub fn patience(&self, plan: &Plan, n: usize) -> f64 {
        let rivals = self.entrants.iter().filter(|entrant| entrant.candidate.plan != *plan);
        let scores = rivals.map(|rival| self.weighed(rival, n, rival.work(n)));
        let best_rival = scores.fold(f64::INFINITY, f64::min);
        STEP * best_rival.max(self.entrant(plan).work(n)).max(LEAST_WORK)
    }

    /// From now on, chooses only plans that share no states with `other`, if there is one, and prefers
    /// those that share no rule.
    pub fn avoid(&mut self, other: Option<&Plan>) {
        let Some(other) = other else {
            return self.entrants.iter_mut().for_each(|entrant| entrant.handicap = (1.0, 0.0));
        };
        let mut rules = other.rules(&self.job);
        rules.remove(&Rule::Definitions);
        let other = Entry::of(other.clone(), &self.job, self.last);
        for Entrant { entry, handicap, .. } in &mut self.entrants {
            let method = entry.plan.method;
            let surcharge = if entry.has_image_of(&other) { INDEPENDENCE / 100.0 } else { 0.0 };
            let is_variant = method.cost(&entry.own, 0).is_some()
                && method.about().name == other.plan.method.about().name;
            *handicap = if entry.plan.rules(&self.job).is_disjoint(&rules) {
                (1.0, surcharge)
            } else if entry.has_states_of(&other) || is_variant {
                (f64::INFINITY, 0.0)
            } else {
                (FAULT, surcharge + INDEPENDENCE)
            };
        }
    }
}
