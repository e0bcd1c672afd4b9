//! A short way to tell a job from its images.

use super::Job;
use crate::order::Ordered;
use crate::perm::{Family, Statistic, Symmetry};
use itertools::Itertools;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Hashes of a job and of its mirror images. A collision would only leave a plan out of a race.
#[derive(Clone, Copy)]
pub struct Digest {
    pub itself: u64,
    mirrored: [Option<u64>; 3],
}

impl Digest {
    pub fn mirrors(self, other: Self) -> bool {
        self.mirrored.contains(&Some(other.itself))
    }
}

impl Job {
    pub fn digest(&self) -> Digest {
        // A symmetry that keeps each member of a family only renames its states.
        let has = |family| self.families.contains(&family);
        let mirrors = match (has(Family::Involutions), has(Family::Centrosymmetric)) {
            (true, _) => [Some(Symmetry::Inverse), None, None],
            (_, true) => {
                [Symmetry::Complement, Symmetry::Reverse, Symmetry::ReverseComplement].map(Some)
            }
            _ => [Some(Symmetry::Complement), None, None],
        };
        let allowed = mirrors.map(|own| own.filter(|&mirror| self.changed_by(mirror).is_none()));
        let mirrored = allowed.map(|mirror| Some(self.image(mirror?).hash()));
        Digest { itself: self.hash(), mirrored }
    }

    /// The order of the patterns makes no difference.
    fn hash(&self) -> u64 {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let patterns = self.patterns.iter().zip(&self.budgets);
        let each = patterns.map(|(pattern, r)| hasher.hash_one((pattern.members(), r)));
        let total = self.total.as_ref().and_then(|total| match &total.statistic {
            Statistic::Occurrences(pattern) => Some(pattern.members()),
            Statistic::Named(_) => None,
        });
        hasher.hash_one((each.ordered().dedup().collect_vec(), total, self.names().collect_vec()))
    }
}
