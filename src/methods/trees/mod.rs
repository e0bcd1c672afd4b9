//! Decomposition trees, for jobs with finitely many simple permutations. docs/methods/trees.md has the method and its proof.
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

pub use simples::list_simples;
pub use system::{Records, System, records_at};

use super::{About, Claim, Images, Method, Offer, Role, Rule};
use crate::eval::{Cost, Engine, Halt, Lengths, Runtime};
use crate::perm::{Local, Perm};
use crate::query::{Job, MAX_N, Refusal};
use decomposition::Decomposition;
use inflation::MAX_PATTERN_LEN;

const MAX_MEMBERS: usize = 128;
const MAX_BUDGET: u32 = 30;
/// Every race asks whether the simple permutations are finitely many, so it allows only so many steps.
const BRIEF_SEARCH: u64 = 200_000;

pub struct TreesMethod;

impl Method for TreesMethod {
    fn about(&self) -> &About {
        const HELP: &str = "Thousands of terms for classes with finitely many simple permutations, few occurrences";
        const USUAL: About = About::new("trees", HELP, &[Rule::Trees]);
        &About { can_sample: true, starts_slowly: true, images: Images::One, ..USUAL }
    }

    fn label(&self, job: &Job) -> Option<&'static str> {
        infinite_family(job, BRIEF_SEARCH).map(|_| "with infinitely many simple permutations")
    }

    /// A length under a pattern's is counted without it, so short lengths must do for any job.
    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        check(job)?;
        let is_infinite = infinite_family(job, BRIEF_SEARCH).is_some();
        let offer = Offer::up_to(if is_infinite { MAX_PATTERN_LEN } else { MAX_N });
        Ok(Offer { setup: Cost { work: 1e5, bytes: 0.0 }, ..offer })
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(engine::Trees::new(job, lengths))
    }

    fn claim(&self, job: &Job, _: usize, _: Role) -> Claim {
        Claim::open_if(check(job).is_ok() && infinite_family(job, BRIEF_SEARCH).is_none())
    }
}

pub fn check(job: &Job) -> Result<(), Refusal> {
    job.require_unshaded()?;
    job.limit_members(MAX_MEMBERS)?;
    job.limit_length(MAX_PATTERN_LEN)?;
    job.limit_each_budget(MAX_BUDGET)
}

/// An infinite family of simple permutations within the budgets, if so many steps of search find one.
pub fn infinite_family(job: &Job, most_steps: u64) -> Option<&'static str> {
    let patterns: Vec<&Perm> = job.members().map(|member| &member.perm).collect();
    finiteness::infinite_family(&patterns, most_steps)
}

/// All the simple permutations of a job that it takes, and the system for all lengths, which tells these kinds of record.
pub fn whole_system(
    job: &Job,
    records: &[Local],
    runtime: &Runtime,
) -> Result<(Vec<Perm>, System), Halt> {
    let mut decomposition = Decomposition::new(job);
    decomposition.records = records.into();
    while !decomposition.is_complete() {
        decomposition.grow(runtime)?;
    }
    Ok((decomposition.simples.all().cloned().collect(), decomposition.system()))
}
