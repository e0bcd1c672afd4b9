//! A plan is a method, its encoding and a symmetric image. This file starts one; `race` picks one.

mod entrant;
mod forecast;
mod pool;
mod race;

pub use crate::methods::PlanOptions;
pub use entrant::{Candidate, LEAST_WORK, LONG, Missing, NewRows};
pub use race::Race;
#[cfg(test)]
pub use {forecast::Forecast, pool::Entry};

use crate::eval::ranking::{Rank, Wanted};
use crate::eval::{Engine, Halt, Lengths, Runtime, Shard};
use crate::methods::{MethodRef, Offer, Rule, Stored};
use crate::num::{Poly, choose as binomial};
use crate::perm::{Named, Object, Pattern, Perm, Symmetry, Word};
use crate::query::{Job, Refusal, Total, Variable};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "StoredPlan", into = "StoredPlan")]
pub struct Plan {
    pub method: MethodRef,
    pub symmetry: Symmetry,
    /// A Wilf-equivalent pattern whose avoiders are counted in place of those of the job's one pattern.
    pub equivalent: Option<Perm>,
}

#[derive(Serialize, Deserialize)]
struct StoredPlan {
    #[serde(flatten)]
    method: Stored,
    symmetry: Symmetry,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    equivalent: Option<Perm>,
}

impl From<Plan> for StoredPlan {
    fn from(Plan { method, symmetry, equivalent }: Plan) -> Self {
        Self { method: Stored::of(method), symmetry, equivalent }
    }
}

impl TryFrom<StoredPlan> for Plan {
    type Error = String;

    fn try_from(StoredPlan { method, symmetry, equivalent }: StoredPlan) -> Result<Self, String> {
        Ok(Self { method: method.method()?, symmetry, equivalent })
    }
}

/// A plan at work on some lengths.
pub struct Computation {
    pub engine: Box<dyn Engine>,
    job: Job,
    plan: Plan,
    n: usize,
    shard: Shard,
}

/// Whether a method has to track a pattern up to size `n`. A longer one never occurs, and the pattern 1
/// occurs n times in a permutation.
fn is_tracked(pattern: &Pattern, object: Object, n: usize) -> bool {
    let is_one = pattern.classical().is_some_and(|perm| perm.len() == 1);
    pattern.shortest() <= object.length(n) && !(is_one && object.is_permutations())
}

impl Plan {
    /// The method on the job's own patterns.
    pub fn plain(method: MethodRef) -> Self {
        Self { method, symmetry: Symmetry::Identity, equivalent: None }
    }

    /// The same, turned to the image that its method prefers for the lengths up to `n`.
    pub fn turned(self, job: &Job, n: usize) -> Self {
        let offer = self.offer(job, &self.own_job(job, n));
        let turn = offer.map_or(Symmetry::Identity, |offer| offer.usual_image);
        Self { symmetry: self.symmetry.then(turn), ..self }
    }

    /// The job, with a variable for its total's statistic unless the method sums that as it goes.
    fn counted<'a>(&self, job: &'a Job) -> Cow<'a, Job> {
        let mut counted = Cow::Borrowed(job);
        if let Some(total) = self.total_to_sum(job) {
            counted.to_mut().add_variable(&total.statistic);
        }
        counted
    }

    fn total_to_sum<'a>(&self, job: &'a Job) -> Option<&'a Total> {
        job.total.as_ref().filter(|_| !self.method.about().sums_totals)
    }

    /// The job with the patterns that are counted.
    fn image(&self, job: &Job) -> Job {
        match &self.equivalent {
            Some(pattern) => {
                Job { patterns: vec![self.symmetry.apply(pattern).into()], ..job.clone() }
            }
            None => self.counted(job).image(self.symmetry),
        }
    }

    /// The job as the method sees it, for lengths up to `n`.
    pub fn own_job(&self, job: &Job, n: usize) -> Job {
        let image = self.image(job);
        let tracked = image
            .patterns
            .iter()
            .cloned()
            .zip(image.degrees(n))
            .filter(|(p, _)| is_tracked(p, job.object, n));
        let (patterns, budgets) = tracked.unzip();
        Job { patterns, budgets, ..image }
    }

    /// What its counts rest on, besides an evaluator.
    pub fn rules(&self, job: &Job) -> BTreeSet<Rule> {
        let job = self.counted(job);
        let definitions = (!job.is_plain() || job.names().count() > 0).then_some(Rule::Definitions);
        self.method.rules(&job).iter().copied().chain(definitions).collect()
    }

    /// Whether one run gives every length up to its last.
    pub fn gives_all_lengths(&self, job: &Job, shard: Shard) -> bool {
        self.method.about().gives_all_lengths(&self.counted(job)) && shard == Shard::WHOLE
    }

    /// What the method can do with its `own` job.
    pub fn offer(&self, job: &Job, own: &Job) -> Result<Offer, Refusal> {
        let about = self.method.about();
        Refusal::Object(own.object).unless((about.takes)(own.object))?;
        if !about.takes_families {
            own.require_plain()?;
        }
        let (offer, job) = (self.method.offer(own)?, self.counted(job));
        // Powers have 32 bits.
        let fits = |&n: &usize| job.degrees(n).iter().all(|&degree| degree < u32::MAX);
        let most = offer.max_n;
        Ok(Offer {
            max_n: if fits(&most) { most } else { (1..most).take_while(fits).count() },
            ..offer
        })
    }

    /// The greatest length that it can count, if it takes the job up to length `n`.
    #[cfg(test)]
    pub fn max_n(&self, job: &Job, n: usize) -> Option<usize> {
        self.offer(job, &self.own_job(job, n)).ok().map(|offer| offer.max_n)
    }

    /// Starts on the lengths `first..=n`, which the plan must be able to count in one run.
    pub fn start(&self, job: &Job, first: usize, n: usize, shard: Shard) -> Computation {
        let lengths = Lengths { first, n, shard };
        let engine = self.method.start(&self.own_job(job, n), lengths);
        Computation { engine, job: job.clone(), plan: self.clone(), n, shard }
    }

    /// The method and its encoding, for people.
    pub fn spell_method(&self, job: &Job) -> String {
        let name = self.method.about().name;
        self.method.label(job).map_or(name.into(), |label| format!("{name} ({label})"))
    }

    /// The method and the image, for people.
    pub fn describe(&self, job: &Job) -> String {
        let how = self.spell_method(job);
        let among = job.families.iter().map(|family| format!(", among {family}")).join("");
        let what = match &self.image(job).patterns[..] {
            [] => format!("{how} on all {}", job.object),
            [pattern] if self.equivalent.is_some() => {
                format!("{how} on {pattern}, Wilf-equivalent to {}", job.patterns[0])
            }
            patterns => format!("{how} on {}", patterns.iter().format(" ")),
        };
        what + &among
    }
}

impl Computation {
    /// Goes on to the lengths `first..=n` with the work that it has done, if it can.
    pub fn extended(mut self, first: usize, n: usize) -> Option<Self> {
        let [old, new] = [self.n, n].map(|n| self.plan.own_job(&self.job, n));
        // Layers keep their number of cells.
        let is_layered = self.plan.method.about().is_layered;
        let is_same_job = old == new && (!is_layered || old.degrees(self.n) == new.degrees(n));
        (self.engine.lasting_work().is_some() && is_same_job).then(|| {
            self.engine.extend(Lengths { first, n, shard: self.shard });
            Self { n, ..self }
        })
    }

    /// Does the next part of the work. The rows that it finished are in the job's own variables.
    /// A `Halt` comes as the error.
    pub fn advance(&mut self, runtime: &Runtime) -> anyhow::Result<Vec<(usize, Poly)>> {
        let rows = self.engine.advance(runtime)?;
        rows.into_iter().map(|row| self.in_own_terms(row)).collect()
    }

    /// Goes on, with no pause, until it is done or its work in all is past `most`. Adds the engine's `rows`.
    fn advance_up_to(
        &mut self,
        most: f64,
        rows: &mut Vec<(usize, Poly)>,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        while !self.engine.is_done() && self.engine.effort().work as f64 <= most {
            rows.extend(runtime.unpaused(|| self.engine.advance(runtime))?);
        }
        Ok(())
    }

    /// One of the engine's rows, as the job asks for it.
    fn in_own_terms(&self, (len, row): (usize, Poly)) -> anyhow::Result<(usize, Poly)> {
        let row = self.translate(len, row)?;
        let Some(total) = self.plan.total_to_sum(&self.job) else { return Ok((len, row)) };
        let var = self.plan.counted(&self.job).variable_of(&total.statistic);
        Ok((len, row.moment(var, total.moment)))
    }

    fn translate(&self, len: usize, row: Poly) -> anyhow::Result<Poly> {
        let job = self.plan.counted(&self.job);
        job.check_degrees(len, &row)?;
        if self.plan.method.about().ignores_budgets && self.shard == Shard::WHOLE {
            self.plan.own_job(&self.job, self.n).check_distribution(len, &row)?;
        }
        let flip = job.is_by_inversions() && self.plan.symmetry.flips_inversions();
        if !flip && row.vars() == job.vars() && row.terms().all(|(powers, _)| job.allows(powers)) {
            return Ok(row);
        }
        Ok(row.map(job.vars(), |own, powers| {
            translate_powers(&job, [len, self.n], flip, own, powers);
            job.allows(powers)
        }))
    }

    /// The permutations with these ranks, among those of its one length whose powers are `wanted`. It is done,
    /// and has kept its history.
    pub fn unrank(
        &mut self,
        ranks: &[Rank],
        wanted: &Wanted,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        if self.n == 0 {
            return Ok(vec![Word::new(); ranks.len()]);
        }
        let (job, n) = (&self.job, self.n);
        let is_wanted = |own: &[u32]| {
            let mut powers = Vec::new();
            translate_powers(job, [n, n], false, own, &mut powers);
            wanted(&powers)
        };
        let images = self.engine.unrank(ranks, &is_wanted, runtime)?;
        Ok(images.into_iter().map(|image| job.object.undo(self.plan.symmetry, image, n)).collect())
    }
}

/// Writes a job's powers from a method's `own`, at length `len` of a run to `n`.
fn translate_powers(
    job: &Job,
    [len, n]: [usize; 2],
    flips_inversions: bool,
    own: &[u32],
    powers: &mut Vec<u32>,
) {
    let mut own = own.iter().copied();
    for variable in job.variables() {
        powers.extend(match variable {
            Variable::Pattern(pattern, _) if !is_tracked(pattern, job.object, n) => {
                Some(binomial(len, pattern.shortest()) as u32)
            }
            Variable::Statistic(Named::Inv) if flips_inversions => {
                own.next().map(|inv| binomial(len, 2) as u32 - inv)
            }
            _ => own.next(),
        });
    }
}
