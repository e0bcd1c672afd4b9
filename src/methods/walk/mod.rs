//! A walk through the members of a family, which drops whatever is over budget. docs/methods/statistics.md
//! has the method.

mod guide;
mod orbits;

use super::words::is_checked_by_readings;
use super::{About, Claim, Gives, Images, Method, Offer, Role, Rule};
use crate::eval::{Engine, Lengths, Pieces};
use crate::num::greatest;
use crate::perm::prefixes::Prefixes;
use crate::perm::{Family, MAX_LISTED_N, WordPrefixes, search};
use crate::query::{Job, Refusal};
use guide::Walk;
use orbits::Orbits;

/// By the tree that it walks.
pub enum WalkMethod {
    ByPrefixes,
    ByCycles,
}

impl Method for WalkMethod {
    fn about(&self) -> &About {
        const HELP: &str =
            "Any family and statistic: it visits each permutation or word that is counted";
        const BOTH: About = About {
            takes_families: true,
            gives: Gives::OneLength,
            has_shards: true,
            can_sample: true,
            images: Images::UpToMirrorsUnlessClassical,
            ..About::new("walk", HELP, &[Rule::Walk])
        };
        match self {
            Self::ByPrefixes => &About { encoding: Some("prefixes"), takes: |_| true, ..BOTH },
            Self::ByCycles => &About { encoding: Some("cycles"), label: Some("by cycles"), ..BOTH },
        }
    }

    fn rules(&self, job: &Job) -> &'static [Rule] {
        let needs_matcher = !job.object.is_permutations()
            || job.members().any(|mesh| mesh.k() == 1 || !mesh.cells().is_empty());
        if needs_matcher { &[Rule::Walk, Rule::Matcher] } else { self.about().rules }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        let has_tree =
            matches!(self, Self::ByPrefixes) || job.families.contains(&Family::Involutions);
        Refusal::OnlyInThisEncoding("involutions").unless(has_tree)?;
        // A child's number is its letter, which has a bit in a word.
        let fits = |n| job.object.letters(n).end <= 64 && job.object.length(n) <= MAX_LISTED_N;
        Ok(Offer::up_to(greatest(search::MAX_N, fits)))
    }

    fn start(&self, job: &Job, Lengths { n, shard, .. }: Lengths) -> Box<dyn Engine> {
        match self {
            Self::ByPrefixes if !job.object.is_permutations() => {
                Box::new(Pieces::new(Walk::<WordPrefixes>::new(job, n), job.object, n, shard))
            }
            Self::ByPrefixes => {
                Box::new(Pieces::new(Walk::<Prefixes<1>>::new(job, n), job.object, n, shard))
            }
            Self::ByCycles => {
                Box::new(Pieces::new(Walk::<Orbits>::new(job, n), job.object, n, shard))
            }
        }
    }

    fn claim(&self, job: &Job, n: usize, role: Role) -> Claim {
        if is_checked_by_readings(job, n, role) {
            return Claim::Needless;
        }
        let has_better = job.is_plain() && job.object.is_permutations();
        if has_better && role == Role::Shard { Claim::Reserve } else { Claim::Open }
    }
}
