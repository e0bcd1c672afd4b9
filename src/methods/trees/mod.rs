//! Decomposition trees, for jobs with finitely many simple permutations. docs/trees.md has the method and its proof.
//!
//! Every permutation is a single entry, a sum, a skew sum, or an inflation of one longer simple permutation.
//! Its *type* follows from its blocks' types, so the types' generating functions obey a polynomial system
//! (Albert and Atkinson; Brignall, Huczynska and Vatter, arXiv:math/0608391).

mod decomposition;
mod engine;
mod finiteness;
mod inflation;
mod occurrences;
mod series;
mod simples;
mod system;
mod types;
mod unranking;

pub use series::Solution;
pub use simples::list_simples;
pub use system::System;

use super::{Claim, Method, Role, Rule};
use crate::eval::{Cost, Engine, Halt, Lengths, Runtime};
use crate::perm::Perm;
use crate::query::{Job, MAX_N};
use decomposition::Decomposition;
use inflation::MAX_PATTERN_LEN;

const MAX_MEMBERS: usize = 128;
const MAX_BUDGET: u32 = 30;
/// Every race asks whether the simple permutations are finitely many, so it allows only so many steps.
const BRIEF_SEARCH: u64 = 200_000;

pub struct TreesMethod;

impl Method for TreesMethod {
    fn name(&self) -> &'static str {
        "trees"
    }

    fn help(&self) -> &'static str {
        "Thousands of terms for classes with finitely many simple permutations, few occurrences"
    }

    fn label(&self, job: &Job) -> Option<&'static str> {
        infinite_family(job, BRIEF_SEARCH).map(|_| "with infinitely many simple permutations")
    }

    fn scope(&self) -> String {
        format!("it takes {}, and no --inversions or --shard", scope())
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Trees]
    }

    /// A length under a pattern's is counted without it, so short lengths must do for any job.
    fn max_n(&self, job: &Job) -> Option<usize> {
        let is_infinite = || infinite_family(job, BRIEF_SEARCH).is_some();
        takes(job).then(|| if is_infinite() { MAX_PATTERN_LEN } else { MAX_N })
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(engine::Trees::new(job, lengths))
    }

    fn can_sample(&self) -> bool {
        true
    }

    fn has_shards(&self) -> bool {
        false
    }

    fn has_images(&self, _: &Job) -> bool {
        false
    }

    fn claim(&self, job: &Job, _: usize, _: Role) -> Claim {
        Claim::open_if(takes(job) && infinite_family(job, BRIEF_SEARCH).is_none())
    }

    fn starts_slowly(&self) -> bool {
        true
    }

    fn setup(&self, _: &Job) -> Cost {
        Cost { work: 1e5, bytes: 0.0 }
    }
}

/// The patterns that it `takes`, for people.
pub fn scope() -> String {
    format!(
        "up to {MAX_MEMBERS} classical patterns, alone or in totals, of length up to {MAX_PATTERN_LEN}, \
         with r up to {MAX_BUDGET}"
    )
}

pub fn takes(job: &Job) -> bool {
    !job.inversions
        && !job.is_shaded()
        && job.members().count() <= MAX_MEMBERS
        && job.longest() <= MAX_PATTERN_LEN
        && job.budgets.iter().all(|&r| r <= MAX_BUDGET)
}

/// An infinite family of simple permutations within the budgets, if so many steps of search find one.
pub fn infinite_family(job: &Job, most_steps: u64) -> Option<&'static str> {
    let patterns: Vec<&Perm> = job.members().map(|member| &member.perm).collect();
    finiteness::infinite_family(&patterns, most_steps)
}

/// All the simple permutations of a job that it `takes`, and the system for all lengths.
pub fn whole_system(job: &Job, runtime: &Runtime) -> Result<(Vec<Perm>, System), Halt> {
    let mut decomposition = Decomposition::new(job);
    while !decomposition.is_complete() {
        decomposition.grow(runtime)?;
    }
    Ok((decomposition.simples.all().cloned().collect(), decomposition.system()))
}
