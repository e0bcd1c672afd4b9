//! A walk through the members of a family, which drops whatever is over budget. docs/families.md
//! has the method.

mod guide;
mod orbits;

use super::{Claim, Method, Role, Rule};
use crate::eval::{Engine, Lengths, Pieces};
use crate::perm::prefixes::Prefixes;
use crate::perm::{Family, search};
use crate::query::Job;
use guide::Walk;
use orbits::Orbits;

/// By the tree that it walks.
pub enum WalkMethod {
    ByPrefixes,
    ByCycles,
}

impl Method for WalkMethod {
    fn name(&self) -> &'static str {
        "walk"
    }

    fn help(&self) -> &'static str {
        "Any family and statistic: it visits each permutation that is counted"
    }

    fn encoding(&self) -> Option<[&'static str; 2]> {
        Some(match self {
            Self::ByPrefixes => ["prefixes", "Any permutations, entry by entry"],
            Self::ByCycles => ["cycles", "Involutions, cycle by cycle"],
        })
    }

    fn label(&self, _: &Job) -> Option<&'static str> {
        matches!(self, Self::ByCycles).then_some("by cycles")
    }

    fn rules(&self, job: &Job) -> &'static [Rule] {
        let needs_matcher = job.members().any(|mesh| mesh.k() == 1 || !mesh.cells().is_empty());
        if needs_matcher { &[Rule::Walk, Rule::Matcher] } else { &[Rule::Walk] }
    }

    fn takes_families(&self) -> bool {
        true
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        let has_tree =
            matches!(self, Self::ByPrefixes) || job.families.contains(&Family::Involutions);
        has_tree.then_some(search::MAX_N)
    }

    fn start(&self, job: &Job, Lengths { n, shard, .. }: Lengths) -> Box<dyn Engine> {
        match self {
            Self::ByPrefixes => Box::new(Pieces::new(Walk::<Prefixes<1>>::new(job, n), n, shard)),
            Self::ByCycles => Box::new(Pieces::new(Walk::<Orbits>::new(job, n), n, shard)),
        }
    }

    fn can_sample(&self) -> bool {
        true
    }

    fn gives_all_lengths(&self, _: &Job) -> bool {
        false
    }

    /// With classical patterns alone, every image has as many prefixes to visit.
    fn has_images(&self, job: &Job) -> bool {
        !job.is_plain() || job.is_shaded()
    }

    fn claim(&self, job: &Job, _: usize, role: Role) -> Claim {
        if job.is_plain() && role == Role::Shard { Claim::Reserve } else { Claim::Open }
    }
}
