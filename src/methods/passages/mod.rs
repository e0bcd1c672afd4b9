//! First passages, for any patterns. docs/passages.md has the method and its proof.
//!
//! A *part* is an interval of active slots in a context of slots that get no entry. Its *exits* are
//! the states in which it can be when the next entry goes in the context above.

mod frame;
mod node;
mod parts;
mod refinements;

use super::{Method, Rule};
use crate::eval::{Cost, Engine, Lengths, Passages};
use crate::promises;
use crate::query::Job;
use node::MAX_N;
use parts::Parts;

/// Each exit has a number for every gain up to this.
const MAX_GAIN: u64 = 255;

/// The two count alike. They have two names, since a checkpoint of one means nothing to the other.
#[derive(PartialEq)]
pub enum PassagesMethod {
    Classical,
    Refined,
}

impl Method for PassagesMethod {
    fn name(&self) -> &'static str {
        "passages"
    }

    fn help(&self) -> &'static str {
        "Polynomial time for most patterns of length 4 and their sets, few occurrences"
    }

    fn encoding(&self) -> Option<[&'static str; 2]> {
        Some(match self {
            Self::Classical => ["classical", "Classical patterns alone"],
            Self::Refined => [
                "refined",
                "Alternating or indecomposable permutations, and descents, ascents or records",
            ],
        })
    }

    fn scope(&self) -> String {
        promises::scope() + " or --shard; besides those, only some families and one statistic"
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        parts::split(job).filter(|_| job.is_shaded() == (*self == Self::Refined))?;
        let counted =
            job.patterns.iter().zip(&job.budgets).find(|own| own.0.is_shaded() && *own.1 > 0);
        let Some((pattern, &budget)) = counted.filter(|own| u64::from(*own.1) > MAX_GAIN) else {
            return Some(MAX_N);
        };
        (1..=MAX_N).take_while(|&n| pattern.most(n).min(budget.into()) <= MAX_GAIN).last()
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(Passages::new(Parts::new(job), job.patterns.len(), lengths))
    }

    /// Every count needs the whole memo, so there is nothing to divide.
    fn has_shards(&self) -> bool {
        false
    }

    fn can_sample(&self) -> bool {
        true
    }

    fn starts_slowly(&self) -> bool {
        true
    }

    fn setup(&self, _: &Job) -> Cost {
        promises::SETUP
    }

    /// A part is cut at its top.
    fn mirrors_its_states(&self) -> bool {
        false
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Promises, Rule::Passages]
    }
}
