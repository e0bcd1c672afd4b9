//! The slot method, for any patterns. docs/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry. A state is `weights`
//! or `promised`, on all its slots or in `alike` runs. `encodings` has the ways to combine those.

mod alike;
mod bits;
mod caps;
mod encodings;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod lengths;
mod memories;
mod moves;
mod picks;
mod promised;
mod shapes;
mod stretched;
mod stretchy;
mod tagged;
mod weights;

pub use alike::MAX_N as MAX_ALIKE_N;
pub use encodings::{
    AlikePromises, AlikeWeights, Picking, Promises, Tallied, Unbounded, Values, Weights,
};
pub use memories::MAX_VALUES;

use super::{Claim, Method, Role, Rule};
use crate::eval::{Cost, Engine, Lengths};
use crate::query::Job;
use encodings::Encoding;
use ending::MAX_PATTERN_LEN;

pub struct SlotsMethod<E>(pub E);

impl<E: Encoding> Method for SlotsMethod<E> {
    fn name(&self) -> &'static str {
        "slots"
    }

    fn help(&self) -> &'static str {
        "Any patterns, few occurrences"
    }

    fn encoding(&self) -> Option<[&'static str; 2]> {
        Some([E::NAME, E::HELP])
    }

    fn label(&self, job: &Job) -> Option<&'static str> {
        E::label(job)
    }

    fn scope(&self) -> String {
        match E::RULES.contains(&Rule::Promises) {
            true => crate::promises::scope() + " or --shard",
            false => format!(
                "it takes patterns up to length {MAX_PATTERN_LEN}, and no family or statistic that needs a walk or boxes"
            ),
        }
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        E::RULES
    }

    fn takes_families(&self) -> bool {
        E::HAS_TAGS
    }

    fn sums_totals(&self) -> bool {
        E::PICKS
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        E::max_n(job)
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        E::start(job, lengths)
    }

    fn gives_all_lengths(&self, job: &Job) -> bool {
        !job.inversions && (job.statistics.is_empty() || !E::BY_VALUES)
    }

    fn is_layered(&self) -> bool {
        true
    }

    fn can_sample(&self) -> bool {
        !E::PICKS
    }

    fn has_shards(&self) -> bool {
        E::HAS_TAGS
    }

    fn claim(&self, job: &Job, _: usize, role: Role) -> Claim {
        E::claim(job, role)
    }

    fn starts_slowly(&self) -> bool {
        E::RULES.contains(&Rule::AlikeRuns)
    }

    fn setup(&self, job: &Job) -> Cost {
        let endings = job.members().map(|mesh| mesh.k() + 1).sum::<usize>() as f64;
        match E::HAS_TAGS {
            true => Cost { work: 2000.0 * endings, bytes: 400.0 * endings },
            false => crate::promises::SETUP,
        }
    }
}
