//! Finds the cheapest plan for a length by probing the plans on shorter ones.
//!
//! A race lasts as long as its job, and goes on a little before each run. It compares counted work,
//! never time, so every machine makes the same choice. Shards depend on that.

use super::candidate::Candidate;
use super::forecast::greatest;
use super::{Plan, Run, Wishes, pool};
use crate::eval::{Control, Cost, Effort, Halt, Shard};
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
/// What starting a probe costs.
const PROBE_OVERHEAD: f64 = 3e4;
/// A probe that can go on is kept while it takes less than the memory limit over this.
const KEPT_PROBE: u64 = 256;
/// A plan whose forecast is not trusted must look this much cheaper to be run.
const DISTRUST: f64 = 100.0;
/// So must one that is unlikely to fit in the memory.
const OVERSIZE: f64 = 10.0;
/// A plan that joins late is no choice before its first probe.
const UNTRIED_DOUBT: f64 = 1e6;
/// A plan that looks x times dearer than the leader gets 1/√x of its probes, down to this.
const MOST_NEGLECT: f64 = 6.0;
/// Under `--verify`, one method on two sets of states must be this much cheaper than two methods,
/// and is not used at all while a second method takes less work than `QUICK`.
const SAME_METHOD_HANDICAP: f64 = 10.0;
const QUICK: f64 = 1e10;
/// A check had better count another image too, unless that takes this much more work.
const SAME_IMAGE_SURCHARGE: f64 = 1e8;

struct Entrant {
    candidate: Candidate,
    /// A factor on its work. Infinite while it may not be chosen.
    handicap: f64,
    /// Added to its work.
    surcharge: f64,
    /// The length of a probe that was given up, and its work by then.
    abandoned: Option<(usize, f64)>,
    /// Whether its method may still pick another image.
    image_is_open: bool,
    /// Whether it sits out the race's first `LEAST_WORK`, which is all that a short run gets.
    joins_late: bool,
    /// Its latest run, if that can go on.
    run: Option<Run>,
}

impl Entrant {
    fn new(candidate: Candidate, image_is_open: bool) -> Self {
        Self {
            candidate,
            handicap: 1.0,
            surcharge: 0.0,
            abandoned: None,
            image_is_open,
            joins_late: false,
            run: None,
        }
    }

    fn cost(&self, n: usize) -> Cost {
        let forecast = &self.candidate.forecast;
        let mut cost = forecast.at(n);
        if n > self.candidate.max_n {
            cost.work = f64::INFINITY;
        } else if let Some((length, work)) = self.abandoned.filter(|probe| probe.0 <= n) {
            cost.work *= (2.0 * work / forecast.at(length).work).max(1.0);
        }
        cost
    }

    /// The work for length `n`, raised by the doubt about a forecast that reaches far.
    fn score(&self, n: usize) -> f64 {
        let (work, forecast) = (self.cost(n).work, &self.candidate.forecast);
        let doubt = match forecast.last_n().filter(|&known| known < n) {
            Some(known) => {
                (work / forecast.at(known).work).powf(0.06) * n as f64 / known.max(1) as f64
            }
            None if self.joins_late && forecast.points() == 0 => UNTRIED_DOUBT,
            None => 1.0,
        };
        work * doubt * self.handicap + self.surcharge
    }

    /// Whether the two differ only in the patterns that they count.
    fn is_sibling_of(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|entrant| &entrant.candidate.plan);
        (own.method, own.variant) == (others.method, others.variant)
    }

    /// The next length to probe on the way to `n`.
    fn next_probe(&self, job: &Job, n: usize) -> Option<usize> {
        let most = n.min(self.candidate.max_n);
        match self.candidate.forecast.last_n() {
            Some(last) => (last < most).then(|| (last + (last / 12 * 2).max(2)).min(most)),
            None => {
                let longest = self.candidate.plan.own_job(job, n).longest();
                Some((longest + 1).max(4).min(most))
            }
        }
    }

    /// While little is known, a probe counts as cheap until it is seen not to be.
    fn likely_work(&self, probe: usize) -> f64 {
        let forecast = &self.candidate.forecast;
        let work = self.cost(probe).work;
        let in_all = match (forecast.last_n(), self.abandoned) {
            (None, None) => 0.0,
            (None, Some((_, done))) => 2.0 * done,
            // A probe that can go on loses nothing by being given up.
            (Some(known), None) if forecast.is_slight() || self.run.is_some() => {
                work.min(3.0 * forecast.at(known).work)
            }
            (Some(_), _) => work,
        };
        (in_all - self.work_in_hand()).max(in_all / 4.0)
    }

    fn start(&mut self, job: &Job, first: usize, n: usize, shard: Shard) -> Run {
        let extended = self.run.take().and_then(|run| run.extended(first, n));
        extended.unwrap_or_else(|| self.candidate.plan.start(job, first, n, shard))
    }

    /// The work that its next run need not do again.
    fn work_in_hand(&self) -> f64 {
        self.run.as_ref().and_then(|run| run.engine.lasting_work()).unwrap_or(0) as f64
    }

    /// Counts length `n`, unless that takes more than `allowance`. Returns the work done.
    fn probe(&mut self, job: &Job, n: usize, allowance: f64, control: &Control) -> Result<f64> {
        let mut run = self.start(job, n, n, Shard::WHOLE);
        let work_before = run.engine.effort().work;
        let work = |run: &Run| (run.engine.effort().work - work_before) as f64;
        while !run.engine.is_done() && work(&run) <= allowance {
            match control.unpaused(|| run.engine.advance(control)) {
                Err(Halt::Size) => {
                    self.give_up(0, n);
                    return Ok(work(&run) + PROBE_OVERHEAD);
                }
                outcome => outcome?,
            };
        }
        let (work, effort) = (work(&run), run.engine.effort());
        if run.engine.is_done() {
            self.record(n, effort);
        } else {
            self.abandoned = Some((n, effort.work as f64));
        }
        let is_small = effort.bytes < control.memory / KEPT_PROBE;
        self.run = Some(run).filter(|run| is_small && run.engine.lasting_work().is_some());
        Ok(work + PROBE_OVERHEAD)
    }

    /// It outgrew its limits on the way to length `n`, with the lengths up to `finished` done.
    fn give_up(&mut self, finished: usize, n: usize) {
        let known = self.candidate.forecast.last_n().unwrap_or(0);
        self.candidate.max_n = finished.max(known).min(n.saturating_sub(1));
    }

    fn record(&mut self, n: usize, effort: &Effort) {
        self.candidate.forecast.record(n, effort);
        self.abandoned = self.abandoned.filter(|probe| probe.0 > n);
    }
}

pub struct Race {
    job: Job,
    /// The last length that may be asked for.
    last: usize,
    entrants: Vec<Entrant>,
    /// The work of all probes so far.
    spent: f64,
    /// A plan that needs more bytes than this is likely to fail.
    memory: f64,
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
        if !entrants.iter().all(is_slow) {
            entrants.iter_mut().for_each(|entrant| entrant.joins_late = is_slow(entrant));
        }
        Ok(Self { job: job.clone(), last, entrants, spent: 0.0, memory: f64::INFINITY })
    }

    pub fn set_memory(&mut self, bytes: f64) {
        self.memory = bytes;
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
            far * if entrant.cost(n).bytes > self.memory { OVERSIZE } else { 1.0 }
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
    pub fn reach(&self, most: usize, fits: impl Fn(Cost) -> bool) -> usize {
        greatest(most.min(self.max_n()), |n| fits(self.cost(n)))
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
            let Some(((at, length), allowance)) = next else {
                return Ok(self.spent > spent_before);
            };
            let entrant = &mut self.entrants[at];
            let patience =
                (3.0 * entrant.likely_work(length)).clamp(allowance / 4.0, 1.5 * allowance);
            self.spent += entrant.probe(&self.job, length, patience, control)?;
        }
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
            entrant.run.take_if(|run| run.engine.effort().bytes >= control.memory / KEPT_PROBE);
        }
        run
    }

    /// Learns from a finished run.
    pub fn record(&mut self, plan: &Plan, n: usize, run: Run) {
        let entrant = self.entrant_mut(plan);
        entrant.record(n, run.engine.effort());
        entrant.run = Some(run).filter(|run| run.engine.lasting_work().is_some());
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
                // Single values are slower, and serve only to check their own method.
                true if candidate.plan.variant.by_values && !job.inversions => f64::INFINITY,
                true => 1.0,
                false if has_own_states && least_rival >= QUICK => SAME_METHOD_HANDICAP,
                false => f64::INFINITY,
            };
        }
    }
}
