//! The slot method, for any patterns. docs/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry.

mod bits;
mod caps;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod moves;
mod weights;

use super::{Method, Role, Variant};
use crate::eval::{Engine, Layers, Lengths};
use crate::query::Job;
use ending::MAX_PATTERN_LEN;
use lanes::Weight;
use weights::Slots;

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
        (job.longest() <= MAX_PATTERN_LEN).then(|| weights::max_n(job, variant.view(job)))
    }

    fn start(&self, job: &Job, variant: Variant, lengths: Lengths) -> Box<dyn Engine> {
        match job.budgets.iter().max().unwrap_or(&0) {
            ..0xff => by_weights::<u8>(job, variant, lengths),
            0xff..0xffff => by_weights::<u16>(job, variant, lengths),
            _ => by_weights::<u64>(job, variant, lengths),
        }
    }

    fn variants(&self, job: &Job, role: Role) -> Vec<Variant> {
        let by_values = Variant { by_values: true };
        match role {
            _ if job.inversions => vec![by_values],
            Role::First => vec![Variant::default()],
            Role::Second => vec![Variant::default(), by_values],
        }
    }

    fn label(&self, job: &Job, variant: Variant) -> Option<&'static str> {
        (variant.by_values && !job.inversions).then_some("from single values")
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
