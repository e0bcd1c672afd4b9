//! The insertion encoding as an automaton, for classes with a basis of patterns of length 3 and 4. A state
//! is two words, and there is nothing to compile or to race. docs/methods.md has the argument.

mod engine;
mod news;
mod state;

use super::{Claim, Method, Role, Rule};
use crate::eval::{Cost, Engine, Lengths};
use crate::perm::{Perm, Symmetry, alternations_left_out};
use crate::query::{Job, MAX_N};
use engine::Paths;

/// A prefix leaves at most one slot more than it has entries, and no more than there are entries to come.
const MAX_UNBOUNDED_N: usize = 2 * news::MAX_SLOTS as usize;

pub struct AutomatonMethod;

/// The job's basis in the direction that leaves out the most kinds of alternation, and whether that is all four.
fn best_direction(job: &Job) -> (Vec<Perm>, bool) {
    let mut best = (Vec::new(), 0);
    for symmetry in Symmetry::DIRECTIONS {
        let basis: Vec<Perm> = job.members().map(|mesh| symmetry.apply(&mesh.perm)).collect();
        let left_out = alternations_left_out(basis.iter());
        if symmetry == Symmetry::Identity || left_out > best.1 {
            best = (basis, left_out);
        }
        if left_out == 4 {
            break;
        }
    }
    (best.0, best.1 == 4)
}

fn takes(job: &Job) -> bool {
    let is_short = |pattern: &crate::perm::Pattern| {
        pattern.classical().is_some_and(|perm| (3..=4).contains(&perm.len()))
    };
    job.is_plain()
        && !job.inversions
        && job.budgets.iter().all(|&r| r == 0)
        && job.patterns.iter().all(is_short)
}

impl Method for AutomatonMethod {
    fn name(&self) -> &'static str {
        "automaton"
    }

    fn help(&self) -> &'static str {
        "The avoiders of patterns of length 3 and 4, with nothing to set up"
    }

    fn scope(&self) -> String {
        "it takes classical patterns of length 3 and 4, with r = 0, and no statistic or --shard"
            .into()
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Automaton]
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        takes(job).then(|| if best_direction(job).1 { MAX_N } else { MAX_UNBOUNDED_N })
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(Paths::new(&best_direction(job).0, lengths))
    }

    fn has_shards(&self) -> bool {
        false
    }

    fn has_images(&self, _: &Job) -> bool {
        false
    }

    fn claim(&self, job: &Job, n: usize, _: Role) -> Claim {
        let is_sole = takes(job) && (n <= MAX_UNBOUNDED_N || best_direction(job).1);
        if is_sole && !job.patterns.is_empty() { Claim::Sole } else { Claim::Needless }
    }

    /// That of a few hundred moves, while the counts are short.
    fn cost(&self, _: &Job, n: usize) -> Option<Cost> {
        (n <= 4 * MAX_UNBOUNDED_N).then_some(Cost { work: 3e4 + 1e3 * n as f64, bytes: 1e5 })
    }

    fn final_degree(&self, _: &Job) -> Option<f64> {
        Some(2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::Shard;
    use crate::testing::all_perms;
    use itertools::Itertools;

    /// A basis with bounded slots holds one of these, or has a smaller class than one that does. So the
    /// method never runs out of slots where it claims a job.
    #[test]
    fn bounded_slots_always_fit() {
        let mut most = 0;
        for basis in (1..=4).flat_map(|size| all_perms(4).combinations(size)) {
            if alternations_left_out(basis.iter()) == 4 {
                let mut paths =
                    Paths::new(&basis, Lengths { first: 0, n: MAX_N, shard: Shard::WHOLE });
                paths.open_all().unwrap();
                most = most.max(paths.most_slots());
            }
        }
        assert_eq!(most, 6);
    }
}
