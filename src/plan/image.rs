//! The job that a plan counts, and a short way to tell it from those of other plans.

use super::Plan;
use crate::perm::{Family, Statistic, Symmetry};
use crate::query::Job;
use itertools::Itertools;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub struct Image {
    pub own: Job,
    pub digest: Digest,
}

/// Hashes of a job and of its mirror images. A collision would only leave a plan out of a race.
#[derive(Clone, Copy)]
pub struct Digest {
    pub itself: u64,
    mirrored: [Option<u64>; 3],
}

impl Image {
    /// For the lengths up to `n`.
    pub fn new(plan: &Plan, job: &Job, n: usize) -> Self {
        let own = plan.own_job(job, n);
        // A symmetry that keeps each member of a family only renames its states.
        let has = |family| job.families.contains(&family);
        let mirrors = match (has(Family::Involutions), has(Family::Centrosymmetric)) {
            (true, _) => [Some(Symmetry::Inverse), None, None],
            (_, true) => {
                [Symmetry::Complement, Symmetry::Reverse, Symmetry::ReverseComplement].map(Some)
            }
            _ => [Some(Symmetry::Complement), None, None],
        };
        let allowed =
            mirrors.map(|mirror| mirror.filter(|&mirror| job.changed_by(mirror).is_none()));
        let mirrored = allowed.map(|mirror| Some(hash(&own.image(mirror?))));
        Self { digest: Digest { itself: hash(&own), mirrored }, own }
    }
}

/// The order of the patterns makes no difference.
fn hash(job: &Job) -> u64 {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let patterns = job.patterns.iter().zip(&job.budgets);
    let each = patterns.map(|(pattern, r)| hasher.hash_one((pattern.members(), r)));
    let total = job.total.as_ref().and_then(|total| match &total.statistic {
        Statistic::Occurrences(pattern) => Some(pattern.members()),
        Statistic::Named(_) => None,
    });
    hasher.hash_one((each.sorted().dedup().collect_vec(), total, job.names().collect_vec()))
}

impl Digest {
    /// Whether two plans with these images go through the same states, or their mirror images.
    pub fn has_states_of(self, plan: &Plan, other: Self, others_plan: &Plan) -> bool {
        let is_mirror =
            plan.method.mirrors_its_states() && self.mirrored.contains(&Some(other.itself));
        plan.method == others_plan.method && (self.itself == other.itself || is_mirror)
    }
}
