//! The insertion encoding as an automaton, for classes with a basis of patterns of length 3 and 4. A state
//! is two words, and there is nothing to compile or to race. docs/methods/README.md has the argument.

mod engine;
mod news;
mod state;

use super::{About, Claim, Images, Method, Offer, Role, Rule};
use crate::eval::{Cost, Engine, Lengths};
use crate::perm::{Pattern, Perm, Symmetry, alternations_left_out};
use crate::query::{Job, MAX_N, Refusal};
use engine::Paths;

/// A prefix leaves at most one slot more than it has entries, and no more than there are entries to come.
const MAX_UNBOUNDED_N: usize = 2 * news::MAX_SLOTS as usize;

pub struct AutomatonMethod;

fn basis(job: &Job) -> Vec<Perm> {
    job.members().map(|mesh| mesh.perm.clone()).collect()
}

fn max_n(job: &Job) -> Result<usize, Refusal> {
    job.require_plain()?;
    job.require_unshaded()?;
    job.limit_each_budget(0)?;
    let is_short =
        |pattern: &Pattern| pattern.classical().is_some_and(|perm| (3..=4).contains(&perm.len()));
    Refusal::Only("single patterns of length 3 and 4").unless(job.patterns.iter().all(is_short))?;
    Ok(if job.has_bounded_slots() { MAX_N } else { MAX_UNBOUNDED_N })
}

/// The first that leaves out the most kinds of alternation.
fn best_direction(job: &Job) -> Symmetry {
    let mut best = (Symmetry::Identity, 0);
    for symmetry in Symmetry::DIRECTIONS {
        let image: Vec<Perm> = job.members().map(|mesh| symmetry.apply(&mesh.perm)).collect();
        match alternations_left_out(image.iter()) {
            4 => return symmetry,
            left_out if left_out > best.1 => best = (symmetry, left_out),
            _ => {}
        }
    }
    best.0
}

impl Method for AutomatonMethod {
    fn about(&self) -> &About {
        const HELP: &str = "The avoiders of patterns of length 3 and 4, with nothing to set up";
        &const { About { images: Images::One, ..About::new("automaton", HELP, &[Rule::Automaton]) } }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        let offer = Offer::up_to(max_n(job)?);
        Ok(Offer { usual_image: best_direction(job), ..offer })
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(Paths::new(&basis(job), lengths))
    }

    fn claim(&self, job: &Job, n: usize, _: Role) -> Claim {
        let is_sole = max_n(job).is_ok_and(|most| n <= most);
        if is_sole && !job.patterns.is_empty() { Claim::Sole } else { Claim::Needless }
    }

    /// That of a few hundred moves, while the counts are short.
    fn cost(&self, _: &Job, n: usize) -> Option<Cost> {
        (n <= 4 * MAX_UNBOUNDED_N).then_some(Cost { work: 3e4 + 1e3 * n as f64, bytes: 1e5 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::{Limits, Runtime};
    use crate::testing::all_perms;
    use itertools::Itertools;

    /// A basis with bounded slots holds one of these, or has a smaller class than one that does. So the
    /// method never runs out of slots where it claims a job.
    #[test]
    fn bounded_slots_always_fit() {
        let (mut most, runtime) = (0, Runtime::new(Limits::default()));
        for basis in (1..=4).flat_map(|size| all_perms(4).combinations(size)) {
            if alternations_left_out(basis.iter()) == 4 {
                let mut search = engine::search(&basis);
                let mut round = vec![1];
                while !round.is_empty() {
                    search.open(&round, usize::MAX, &runtime).unwrap();
                    let states = search.states.values();
                    round = states
                        .positions(|found| found.has_future() && !found.is_opened())
                        .collect();
                }
                most = search
                    .live
                    .iter()
                    .map(|&state| search.states[state].slots)
                    .fold(most, usize::max);
            }
        }
        assert_eq!(most, 6);
    }
}
