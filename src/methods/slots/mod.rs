//! The slot method, for any patterns. docs/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry. A state is `weights`
//! or `promised`, on all its slots or in `alike` runs.

mod alike;
mod bits;
mod caps;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod lengths;
mod moves;
mod promised;
mod shapes;
mod stretched;
mod stretchy;
mod weights;

use super::{Method, Role, Variant};
use crate::eval::{Engine, Layers, Lengths, View};
use crate::promises::{self, Rules};
use crate::query::Job;
use alike::Alike;
use ending::MAX_PATTERN_LEN;
use lanes::Weight;
use promised::Promised;
use stretched::Stretched;
use weights::Slots;

/// The encodings, as stored files number them.
const WEIGHTS: u8 = 0;
const PROMISED: u8 = 1;
const ALIKE: u8 = 2;
const ALIKE_WEIGHTS: u8 = 3;

pub struct SlotsMethod;

impl Method for SlotsMethod {
    fn name(&self) -> &'static str {
        "slots"
    }

    fn help(&self) -> &'static str {
        "Any patterns, few occurrences"
    }

    fn scope(&self) -> String {
        format!("it takes patterns up to length {MAX_PATTERN_LEN}")
    }

    fn max_n(&self, job: &Job, variant: Variant) -> Option<usize> {
        match variant.encoding {
            PROMISED => Rules::takes(job).then(|| 2 * Rules::max_slots(job)),
            ALIKE => Rules::takes(job).then_some(alike::MAX_N),
            ALIKE_WEIGHTS => Stretched::takes(job).then_some(alike::MAX_N),
            _ => (job.longest() <= MAX_PATTERN_LEN).then(|| weights::max_n(job, variant.view(job))),
        }
    }

    fn start(&self, job: &Job, variant: Variant, lengths: Lengths) -> Box<dyn Engine> {
        let (patterns, view) = (job.patterns.len(), View::Slots);
        match (variant.encoding, job.budgets.iter().max().unwrap_or(&0)) {
            (PROMISED, _) => {
                Box::new(Layers::new(Promised(Rules::new(job)), patterns, view, lengths))
            }
            (ALIKE, _) => {
                Box::new(Layers::new(Alike::new(Rules::new(job)), patterns, view, lengths))
            }
            (ALIKE_WEIGHTS, _) => {
                Box::new(Layers::new(Alike::new(Stretched::new(job)), patterns, view, lengths))
            }
            (_, ..0xff) => by_weights::<u8>(job, variant, lengths),
            (_, 0xff..0xffff) => by_weights::<u16>(job, variant, lengths),
            _ => by_weights::<u64>(job, variant, lengths),
        }
    }

    fn variants(&self, job: &Job, role: Role) -> Vec<Variant> {
        let by_values = Variant { by_values: true, encoding: WEIGHTS };
        if job.inversions {
            return vec![by_values];
        }
        let encoded = |encoding| Variant { by_values: false, encoding };
        // With no budget, promises are the weights' states at a higher price.
        let has_budget = job.budgets.iter().any(|&r| r > 0);
        let offers = [
            (encoded(WEIGHTS), true),
            (by_values, role == Role::Second),
            (encoded(PROMISED), role != Role::Shard && has_budget),
            (encoded(ALIKE), role != Role::Shard),
            (encoded(ALIKE_WEIGHTS), role != Role::Shard && job.is_shaded()),
        ];
        offers
            .into_iter()
            .filter_map(|(variant, is_offered)| is_offered.then_some(variant))
            .collect()
    }

    fn is_for_long_runs(&self, variant: Variant) -> bool {
        variant.encoding != WEIGHTS
    }

    fn is_for_checks(&self, job: &Job, variant: Variant) -> bool {
        variant.by_values && !job.inversions
    }

    fn foundation(&self, variant: Variant) -> &'static str {
        if [PROMISED, ALIKE].contains(&variant.encoding) { promises::NAME } else { self.name() }
    }

    fn label(&self, job: &Job, variant: Variant) -> Option<&'static str> {
        match variant.encoding {
            PROMISED => Some("promises"),
            ALIKE => Some("alike runs"),
            ALIKE_WEIGHTS => Some("weights in alike runs"),
            _ => (variant.by_values && !job.inversions).then_some("from single values"),
        }
    }
}

fn by_weights<W: Weight + 'static>(
    job: &Job,
    variant: Variant,
    lengths: Lengths,
) -> Box<dyn Engine> {
    let view = variant.view(job);
    Box::new(Layers::new(Slots::<W>::new(job, view), job.patterns.len(), view, lengths))
}
