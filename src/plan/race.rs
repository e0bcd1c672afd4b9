//! Finds the cheapest plan for a length by probing the plans on shorter ones.
//!
//! A race lasts as long as its job, and goes on a little before each run. It compares counted work,
//! never time, so machines with enough memory make the same choice. Shards depend on that.

use super::candidate::Candidate;
use super::entrant::{Entrant, PROBE_OVERHEAD};
use super::forecast::greatest;
use super::{Plan, Room, Run, Wishes, pool};
use crate::eval::{Control, Cost, Shard};
use crate::methods::Role;
use crate::query::Job;
use anyhow::Result;

/// The probes take this share of the last run, and at least `LEAST_WORK`.
pub const SHARE: f64 = 0.03;
/// A run that goes on from the one before repeats nothing, so the race can have more.
const SHARE_WITH_NO_LADDER: f64 = 0.1;
/// They take no more than this share of the run that they prepare.
const RUNG_SHARE: f64 = 0.25;
pub const LEAST_WORK: f64 = 2e6;
/// Until a probe of the leader has done this much work, the race gets more than its share.
const YOUNG_TREND: f64 = 5e6;
const MOST_FOR_TREND: f64 = 3e7;
/// A plan whose forecast is not trusted must look this much cheaper to be run.
const DISTRUST: f64 = 100.0;
/// So must one that is unlikely to fit in the memory.
const OVERSIZE: f64 = 10.0;
/// A plan that looks x times dearer than the leader gets 1/√x of its probes, down to this.
const MOST_NEGLECT: f64 = 6.0;
/// Under `--verify`, one method on two sets of states must be this much cheaper than two methods,
/// and is not used at all while a second method takes less work than `QUICK`.
const SAME_METHOD_HANDICAP: f64 = 10.0;
const QUICK: f64 = 1e10;
/// A check had better count another image too, unless that takes this much more work.
const SAME_IMAGE_SURCHARGE: f64 = 1e8;

pub struct Race {
    job: Job,
    /// The last length that may be asked for.
    last: usize,
    entrants: Vec<Entrant>,
    /// The work of all probes so far.
    spent: f64,
    /// A plan that needs more bytes than this is likely to fail.
    room: Room,
}

impl Race {
    pub fn new(job: &Job, last: usize, wishes: Wishes, role: Role) -> Result<Self> {
        let enter =
            |candidate| Entrant::new(candidate, role != Role::Second && wishes.symmetry.is_none());
        let mut entrants: Vec<Entrant> =
            pool::candidates(job, last, wishes, role)?.into_iter().map(enter).collect();
        let is_slow = |Entrant { candidate: Candidate { plan, .. }, .. }: &Entrant| {
            plan.method.is_for_long_runs(plan.variant)
        };
        // A cost by formula may be far too great to stand in for the others.
        let mut probed = entrants.iter().filter(|entrant| entrant.candidate.needs_probes(job));
        if !probed.all(is_slow) {
            entrants.iter_mut().for_each(|entrant| entrant.joins_late = is_slow(entrant));
        }
        Ok(Self { job: job.clone(), last, entrants, spent: 0.0, room: Room::UNLIMITED })
    }

    pub fn set_room(&mut self, room: Room) {
        self.room = room;
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.entrants
            .iter()
            .filter(|entrant| entrant.handicap.is_finite())
            .map(|entrant| &entrant.candidate)
    }

    /// The greatest length that some plan can count.
    pub fn max_n(&self) -> usize {
        self.candidates().map(|candidate| candidate.max_n).max().unwrap_or(0)
    }

    fn leading(&self, n: usize) -> usize {
        let n = n.min(self.max_n());
        let scores = self.entrants.iter().map(|entrant| entrant.score(n)).enumerate();
        scores.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
    }

    /// The plan that looks cheapest for length `n`, or for the greatest length that any can count.
    pub fn leader(&self, n: usize) -> &Candidate {
        &self.entrants[self.leading(n)].candidate
    }

    fn favouring(&self, n: usize) -> usize {
        let n = n.min(self.max_n());
        let distrust = |entrant: &Entrant| {
            let far = if n > entrant.candidate.trusted_n() { DISTRUST } else { 1.0 };
            far * if entrant.cost(n).bytes > self.room.for_plan(&entrant.candidate.plan) {
                OVERSIZE
            } else {
                1.0
            }
        };
        let scores = self.entrants.iter().map(|entrant| entrant.score(n) * distrust(entrant));
        scores.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
    }

    /// The plan to run for length `n`: the leader, unless it is too little known or too large.
    pub fn favourite(&self, n: usize) -> &Candidate {
        &self.entrants[self.favouring(n)].candidate
    }

    /// The leader's likely cost.
    pub fn cost(&self, n: usize) -> Cost {
        self.entrants[self.leading(n)].cost(n)
    }

    /// The greatest length up to `most` whose likely cost fits.
    pub fn reach(&self, most: usize, fits: impl Fn(&Plan, Cost) -> bool) -> usize {
        greatest(most.min(self.max_n()), |n| fits(&self.leader(n).plan, self.cost(n)))
    }

    /// Probes until the race has had its share of length `n`, or `most.work` in all. No probe is
    /// likely to need more than `most.bytes`. Returns whether there was any.
    pub fn probe(&mut self, n: usize, most: Cost, control: &Control) -> Result<bool> {
        let spent_before = self.spent;
        loop {
            let budget = self.share_of(n).min(most.work).max(LEAST_WORK);
            let within = |budget: f64, late: bool| {
                let allowance = budget - self.spent;
                Some((
                    self.most_telling_probe(n, Cost { work: allowance, ..most }, late)?,
                    allowance,
                ))
            };
            let next = within(LEAST_WORK, false).or_else(|| within(budget, budget > LEAST_WORK));
            let Some(((at, length), allowance)) = next.or_else(|| self.owed_probe(n, most)) else {
                return Ok(self.spent > spent_before);
            };
            let entrant = &mut self.entrants[at];
            let patience =
                (3.0 * entrant.likely_work(length)).clamp(allowance / 4.0, 1.5 * allowance);
            self.spent += entrant.probe(&self.job, length, patience, control)?;
        }
    }

    /// A favourite that is known only far below `n` may owe its place, and the race its small share,
    /// to a false trend. So it is probed further, whatever the share.
    fn owed_probe(&self, n: usize, most: Cost) -> Option<((usize, usize), f64)> {
        let (at, allowance) = (self.favouring(n), most.work - self.spent);
        let favourite = &self.entrants[at];
        let length = favourite.next_probe(&self.job, n)?;
        let work = favourite.likely_work(length) + PROBE_OVERHEAD;
        let fits = work < allowance && favourite.cost(length).bytes < most.bytes;
        (fits && n > 2 * favourite.candidate.trusted_n())
            .then_some(((at, length), allowance.min(4.0 * work)))
    }

    /// The work that the race may have in all, before a run of length `n`.
    fn share_of(&self, n: usize) -> f64 {
        let favourite = &self.entrants[self.favouring(n)];
        let work = favourite.cost(n).work;
        if self.leading(n) != self.favouring(n) {
            return RUNG_SHARE * work;
        }
        // A leader whose trend is young may be far dearer than it looks.
        let forecast = &favourite.candidate.forecast;
        let known = forecast.last_n().map_or(0.0, |last| forecast.at(last).work);
        let to_find_trend = match forecast.is_slight() {
            true => work / 4.0,
            false if known < YOUNG_TREND => work / 8.0,
            false => 0.0,
        };
        let goes_on = favourite.work_in_hand() > 0.9 * known;
        let share = if goes_on { SHARE_WITH_NO_LADDER } else { SHARE };
        let share = (RUNG_SHARE * work).min(share * favourite.cost(self.last).work);
        share.max(to_find_trend.min(MOST_FOR_TREND))
    }

    /// An entrant and a length: the cheapest probe, with a bias to the plans that may lead at `n`.
    fn most_telling_probe(&self, n: usize, most: Cost, late: bool) -> Option<(usize, usize)> {
        let n = n.min(self.max_n());
        let scores: Vec<f64> = self.entrants.iter().map(|entrant| entrant.score(n)).collect();
        let mut chosen = None;
        let mut least = f64::INFINITY;
        for (at, entrant) in self.entrants.iter().enumerate() {
            let Some(length) = entrant.next_probe(&self.job, n) else { continue };
            let work = entrant.likely_work(length) + PROBE_OVERHEAD;
            let is_new = entrant.candidate.forecast.is_slight();
            let fits = work < most.work && (is_new || entrant.cost(length).bytes < most.bytes);
            let is_in = entrant.handicap.is_finite() && (late || !entrant.joins_late);
            if fits && is_in && work < least {
                let weighted = work * self.neglect(entrant, &scores);
                if weighted < least {
                    (chosen, least) = (Some((at, length)), weighted);
                }
            }
        }
        chosen
    }

    /// How much less an entrant's probes are worth than the leader's. Early trends mislead, but alike
    /// for siblings. So those are compared at a length that they have tried, and share their best score.
    fn neglect(&self, entrant: &Entrant, scores: &[f64]) -> f64 {
        let Some(known) = entrant.candidate.forecast.last_n() else { return 1.0 };
        let own_work = entrant.cost(known).work;
        let (mut best, mut best_sibling, mut least_work) = (f64::INFINITY, f64::INFINITY, own_work);
        for (other, &score) in self.entrants.iter().zip(scores) {
            best = best.min(score);
            if other.is_sibling_of(entrant) && other.handicap.is_finite() {
                best_sibling = best_sibling.min(score);
                if other.candidate.forecast.last_n() >= Some(known) {
                    least_work = least_work.min(other.cost(known).work);
                }
            }
        }
        (best_sibling / best).sqrt().min(MOST_NEGLECT) * (own_work / least_work).min(MOST_NEGLECT)
    }

    /// The favourite's plan, with its image settled.
    pub fn choose(&mut self, n: usize, control: &Control) -> Result<Plan> {
        let at = self.favouring(n);
        let entrant = &mut self.entrants[at];
        let plan = &mut entrant.candidate.plan;
        if entrant.image_is_open {
            let own = plan.own_job(&self.job, self.last);
            plan.symmetry =
                plan.method.best_image(&own, self.last, control)?.unwrap_or(plan.symmetry);
            entrant.image_is_open = false;
        }
        Ok(plan.clone())
    }

    fn entrant_mut(&mut self, plan: &Plan) -> &mut Entrant {
        let entrant = self.entrants.iter_mut().find(|entrant| entrant.candidate.plan == *plan);
        entrant.expect("a plan comes from its race")
    }

    /// Starts a plan on the lengths `first..=n`, from its latest run if that can go on.
    pub fn start(
        &mut self,
        plan: &Plan,
        first: usize,
        n: usize,
        shard: Shard,
        control: &Control,
    ) -> Run {
        let job = self.job.clone();
        let run = self.entrant_mut(plan).start(&job, first, n, shard);
        for entrant in &mut self.entrants {
            entrant.drop_large_run(control);
        }
        run
    }

    /// Learns from a finished run.
    pub fn record(&mut self, plan: &Plan, n: usize, run: Run) {
        let entrant = self.entrant_mut(plan);
        entrant.record(n, run.engine.effort());
        entrant.keep(run);
    }

    /// Learns from a run that outgrew its method's limits.
    pub fn give_up(&mut self, plan: &Plan, finished: usize, n: usize) {
        self.entrant_mut(plan).give_up(finished, n);
    }

    pub fn candidate(&self, plan: &Plan) -> &Candidate {
        let mut all = self.entrants.iter().map(|entrant| &entrant.candidate);
        all.find(|candidate| candidate.plan == *plan).expect("a plan comes from its race")
    }

    /// Takes in a candidate from a checkpoint.
    pub fn adopt(&mut self, candidate: Candidate) {
        self.entrants.retain(|entrant| entrant.candidate.plan != candidate.plan);
        self.entrants.insert(0, Entrant::new(candidate, false));
    }

    /// Ends the race.
    pub fn keep_only(&mut self, plan: &Plan) {
        self.entrants.retain(|entrant| entrant.candidate.plan == *plan);
    }

    /// From now on, chooses only plans that share no states with `other`, if there is one.
    pub fn avoid(&mut self, other: Option<&Plan>) {
        let Some(other) = other else {
            return self
                .entrants
                .iter_mut()
                .for_each(|entrant| (entrant.handicap, entrant.surcharge) = (1.0, 0.0));
        };
        let (job, last) = (&self.job, self.last);
        let is_rival = |entrant: &Entrant| entrant.candidate.plan.is_independent_of(other);
        let rivals = self.entrants.iter().filter(|entrant| is_rival(entrant));
        let least_rival =
            rivals.map(|entrant| entrant.cost(last).work).fold(f64::INFINITY, f64::min);
        for entrant in &mut self.entrants {
            let candidate = &entrant.candidate;
            let has_own_states =
                candidate.needs_probes(job) && !candidate.plan.has_states_of(other, job, last);
            let is_same_image = candidate.plan.own_job(job, last) == other.own_job(job, last);
            entrant.surcharge = if is_same_image { SAME_IMAGE_SURCHARGE } else { 0.0 };
            entrant.handicap = match is_rival(entrant) {
                true if candidate.plan.method.is_for_checks(job, candidate.plan.variant) => {
                    f64::INFINITY
                }
                true => 1.0,
                false if has_own_states && least_rival >= QUICK => SAME_METHOD_HANDICAP,
                false => f64::INFINITY,
            };
        }
    }
}
