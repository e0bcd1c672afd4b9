//! A plan is a method and a symmetric image. This file starts one; `choice` picks one.

mod choice;
mod forecast;

pub use choice::{BRIEF, Candidate, Wishes, choose, choose_second};
pub use forecast::Forecast;

use crate::eval::{Control, Course, Engine, Layered, Layers, Pieces, Shard, View};
use crate::methods::equations::Equations;
use crate::methods::{brute, halves, runs, slots};
use crate::num::{Poly, choose as binomial};
use crate::perm::Symmetry;
use crate::query::Job;
use clap::ValueEnum;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MethodName {
    /// The fastest for the job
    Auto,
    /// Nakamura's functional equations: 12...k, 12...(k-2)k(k-1), 23...k1 and their images
    Equations,
    /// Any patterns, few occurrences
    Slots,
    /// Hundreds of terms for 12...k, 12...(k-2)k(k-1) and their images
    Runs,
    /// Whole distributions
    Halves,
    /// The definition
    Brute,
}

impl std::fmt::Display for MethodName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    /// Never `Auto`.
    pub method: MethodName,
    pub symmetry: Symmetry,
    /// For `slots`: start from one slot for each value.
    pub by_values: bool,
}

/// A plan at work on some lengths.
pub struct Run {
    pub engine: Box<dyn Engine>,
    job: Job,
    plan: Plan,
    n: usize,
    shard: Shard,
}

/// Whether a method has to track a pattern of length `k` in permutations up to length `n`.
/// A longer one never occurs, and the pattern 1 occurs at every entry.
fn is_tracked(k: usize, n: usize) -> bool {
    (2..=n).contains(&k)
}

impl Plan {
    /// The job as the method sees it, for lengths up to `n`.
    fn own_job(&self, job: &Job, n: usize) -> Job {
        let image = job.image(self.symmetry);
        let tracked = image
            .patterns
            .iter()
            .cloned()
            .zip(job.degrees(n))
            .filter(|(p, _)| is_tracked(p.len(), n));
        let (patterns, budgets) = tracked.unzip();
        Job { patterns, budgets, inversions: job.inversions }
    }

    fn view(&self, job: &Job) -> View {
        match self.method {
            _ if job.inversions => View::Inversions,
            MethodName::Equations => View::Values,
            _ if self.by_values => View::Values,
            _ => View::Slots,
        }
    }

    fn is_layered(&self) -> bool {
        !matches!(self.method, MethodName::Halves | MethodName::Brute)
    }

    /// Whether one run gives every length up to its last.
    pub fn gives_all_lengths(&self, job: &Job, shard: Shard) -> bool {
        self.is_layered() && !job.inversions && shard == Shard::WHOLE
    }

    /// The greatest length that the method can count, or `None` if the job up to `n` is not for it.
    pub fn max_n(&self, job: &Job, n: usize) -> Option<usize> {
        let own = self.own_job(job, n);
        let limit = match self.method {
            MethodName::Auto => None,
            MethodName::Equations => Equations::new(&own).map(|equations| equations.max_n()),
            MethodName::Runs => runs::Runs::new(&own).map(|_| runs::MAX_N),
            MethodName::Slots => {
                let short =
                    own.patterns.iter().all(|pattern| pattern.len() <= slots::MAX_PATTERN_LEN);
                short.then(|| slots::max_n(&own, self.view(job)))
            }
            MethodName::Halves => Some(halves::max_n(&own)),
            MethodName::Brute => Some(brute::MAX_N),
        }?;
        // Powers have 32 bits.
        let fits = |&n: &usize| job.degrees(n).iter().all(|&degree| degree < u32::MAX);
        Some(if fits(&limit) { limit } else { (1..limit).take_while(fits).count() })
    }

    /// Starts on the lengths `first..=n`, which the plan must be able to count in one run.
    pub fn start(&self, job: &Job, first: usize, n: usize, shard: Shard) -> Run {
        fn layers(method: impl Layered + 'static, course: Course) -> Box<dyn Engine> {
            Box::new(Layers::new(method, course))
        }
        const CHECKED: &str = "the plan was checked against the job";
        let (own, view) = (self.own_job(job, n), self.view(job));
        let course = Course { first, n, patterns: own.patterns.len(), view, shard };
        let engine = match self.method {
            MethodName::Equations => layers(Equations::new(&own).expect(CHECKED), course),
            MethodName::Runs => layers(runs::Runs::new(&own).expect(CHECKED), course),
            MethodName::Slots | MethodName::Auto => match own.budgets.iter().max().unwrap_or(&0) {
                ..0xff => layers(slots::Slots::<u8>::new(&own, view), course),
                0xff..0xffff => layers(slots::Slots::<u16>::new(&own, view), course),
                _ => layers(slots::Slots::<u64>::new(&own, view), course),
            },
            MethodName::Halves if halves::goes_by_sets(&own) => {
                Box::new(Pieces::new(halves::Sets::new(&own.patterns[0], n), n, shard))
            }
            MethodName::Halves => Box::new(Pieces::new(halves::Halves::new(&own, n), n, shard)),
            MethodName::Brute => Box::new(Pieces::new(brute::Brute::new(&own, n), n, shard)),
        };
        Run { engine, job: job.clone(), plan: *self, n, shard }
    }

    /// The method and the image, for people.
    pub fn describe(&self, job: &Job) -> String {
        let view = if self.by_values && !job.inversions { " (from single values)" } else { "" };
        match &job.image(self.symmetry).patterns[..] {
            [] => format!("{}{view} on all permutations", self.method),
            patterns => format!("{}{view} on {}", self.method, patterns.iter().format(" ")),
        }
    }
}

impl Run {
    /// Does the next part of the work. The rows that it finished are in the job's own variables.
    /// A `Halt` comes as the error.
    pub fn advance(&mut self, control: &Control) -> anyhow::Result<Vec<(usize, Poly)>> {
        let rows = self.engine.advance(control)?;
        rows.into_iter().map(|(len, row)| Ok((len, self.translate(len, row)?))).collect()
    }

    fn translate(&self, len: usize, row: Poly) -> anyhow::Result<Poly> {
        let job = &self.job;
        if self.plan.method == MethodName::Halves && self.shard == Shard::WHOLE {
            self.plan.own_job(job, self.n).check_distribution(len, &row)?;
        }
        let flip = job.inversions && self.plan.symmetry.flips_inversions();
        if !flip && row.vars() == job.vars() && row.terms().all(|(powers, _)| job.allows(powers)) {
            return Ok(row);
        }
        Ok(row.map(job.vars(), |own, powers| {
            let mut own = own.iter().copied();
            for k in job.patterns.iter().map(|pattern| pattern.len()) {
                powers.extend(if is_tracked(k, self.n) {
                    own.next()
                } else {
                    Some(binomial(len, k) as u32)
                });
            }
            powers.extend(own.map(|inv| if flip { binomial(len, 2) as u32 - inv } else { inv }));
            job.allows(powers)
        }))
    }
}
