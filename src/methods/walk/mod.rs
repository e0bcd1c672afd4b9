//! A walk through the members of a family, which drops whatever is over budget. docs/families.md
//! has the method.

mod guide;
mod orbits;
mod prefixes;
mod search;

use super::{Claim, Method, Role, Variant};
use crate::eval::{Engine, Lengths, Pieces};
use crate::perm::Family;
use crate::query::Job;
use guide::Walk;
use orbits::Orbits;
use prefixes::Prefixes;

/// The trees, as stored files number them.
const PREFIXES: u8 = 0;
const ORBITS: u8 = 1;

pub struct WalkMethod;

impl Method for WalkMethod {
    fn name(&self) -> &'static str {
        "walk"
    }

    fn help(&self) -> &'static str {
        "Any family and statistic: it visits each permutation that is counted"
    }

    fn takes_families(&self) -> bool {
        true
    }

    fn max_n(&self, _: &Job, _: Variant) -> Option<usize> {
        Some(search::MAX_N)
    }

    fn start(&self, job: &Job, variant: Variant, lengths: Lengths) -> Box<dyn Engine> {
        let Lengths { n, shard, .. } = lengths;
        match variant.encoding {
            ORBITS => Box::new(Pieces::new(Walk::<Orbits>::new(job, n), n, shard)),
            _ => Box::new(Pieces::new(Walk::<Prefixes>::new(job, n), n, shard)),
        }
    }

    fn gives_all_lengths(&self, _: &Job) -> bool {
        false
    }

    fn variants(&self, job: &Job, _: Role) -> Vec<Variant> {
        let by_orbits = job.families.contains(&Family::Involutions).then_some(ORBITS);
        let trees = by_orbits.into_iter().chain([PREFIXES]);
        trees.map(|encoding| Variant { by_values: false, encoding }).collect()
    }

    fn label(&self, _: &Job, variant: Variant) -> Option<&'static str> {
        (variant.encoding == ORBITS).then_some("by cycles")
    }

    fn is_for_long_runs(&self, _: Variant) -> bool {
        true
    }

    fn claim(&self, job: &Job, _: usize) -> Claim {
        if job.is_plain() { Claim::Reserve } else { Claim::Open }
    }
}
