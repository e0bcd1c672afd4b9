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
mod memories;
mod moves;
mod picks;
mod promised;
mod shapes;
mod stretched;
mod stretchy;
mod tagged;
mod weights;

use super::{Method, Role, Variant};
use crate::eval::{Engine, Layers, Lengths, View};
use crate::perm::Statistic;
use crate::promises::{self, Rules};
use crate::query::Job;
use alike::Alike;
use ending::MAX_PATTERN_LEN;
use lanes::Weight;
use picks::Picks;
use promised::Promised;
use stretched::Stretched;
use tagged::Tagged;
use weights::Slots;

/// The encodings, as stored files number them.
const WEIGHTS: u8 = 0;
const PROMISED: u8 = 1;
const ALIKE: u8 = 2;
const ALIKE_WEIGHTS: u8 = 3;
/// Weights, with the last pattern's occurrences in the cells.
const TALLIED: u8 = 4;
/// Weights, with picks for the total.
const PICKED: u8 = 5;

pub struct SlotsMethod;

impl Method for SlotsMethod {
    fn name(&self) -> &'static str {
        "slots"
    }

    fn help(&self) -> &'static str {
        "Any patterns, few occurrences"
    }

    fn scope(&self) -> String {
        format!(
            "it takes patterns up to length {MAX_PATTERN_LEN}, and no family or statistic that needs a walk"
        )
    }

    fn takes_families(&self) -> bool {
        true
    }

    fn sums_totals(&self, variant: Variant) -> bool {
        variant.encoding == PICKED
    }

    fn max_n(&self, job: &Job, variant: Variant) -> Option<usize> {
        match variant.encoding {
            PROMISED | ALIKE | ALIKE_WEIGHTS if !job.is_plain() => None,
            PROMISED => Rules::takes(job).then(|| 2 * Rules::max_slots(job)),
            ALIKE => Rules::takes(job).then_some(alike::MAX_N),
            ALIKE_WEIGHTS => Stretched::takes(job).then_some(alike::MAX_N),
            _ => max_n_by_weights(job, variant),
        }
    }

    fn gives_all_lengths(&self, job: &Job) -> bool {
        !job.inversions && (job.statistics.is_empty() || !needs_values(job))
    }

    fn is_layered(&self) -> bool {
        true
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
        let own = |encoding| Variant { by_values: needs_values(job), encoding };
        let is_whole = role != Role::Shard;
        // With no budget, promises are the weights' states at a higher price.
        let has_budget = job.budgets.iter().any(|&r| r > 0);
        let has_cells = !needs_values(job) && job.statistics.is_empty();
        let is_wide = job.budgets.last().is_some_and(|&r| r > stretched::MAX_BUDGET);
        let can_pick = job.total.as_ref().is_some_and(|total| total.moment <= tagged::MAX_PICKS);
        let offers = [
            (own(PICKED), can_pick),
            (own(WEIGHTS), true),
            (Variant { by_values: true, encoding: WEIGHTS }, role == Role::Second && has_cells),
            (own(PROMISED), is_whole && has_budget),
            (own(ALIKE), is_whole),
            (own(ALIKE_WEIGHTS), is_whole && job.is_shaded()),
            (own(TALLIED), has_cells && is_wide && (is_whole || job.is_shaded())),
        ];
        offers
            .into_iter()
            .filter_map(|(variant, is_offered)| is_offered.then_some(variant))
            .collect()
    }

    fn is_for_long_runs(&self, variant: Variant) -> bool {
        ![WEIGHTS, PICKED].contains(&variant.encoding)
    }

    fn is_for_checks(&self, job: &Job, variant: Variant) -> bool {
        variant.by_values && !needs_values(job)
    }

    fn foundation(&self, variant: Variant) -> &'static str {
        if [PROMISED, ALIKE].contains(&variant.encoding) { promises::NAME } else { self.name() }
    }

    fn label(&self, job: &Job, variant: Variant) -> Option<&'static str> {
        match variant.encoding {
            PROMISED => Some("promises"),
            ALIKE => Some("alike runs"),
            ALIKE_WEIGHTS => Some("weights in alike runs"),
            TALLIED => Some("tallied"),
            PICKED => Some("picks"),
            _ => self.is_for_checks(job, variant).then_some("from single values"),
        }
    }
}

fn by_weights<W: Weight + 'static>(
    job: &Job,
    variant: Variant,
    lengths: Lengths,
) -> Box<dyn Engine> {
    let (view, sums_total) = (view(job, variant, lengths.n), variant.encoding == PICKED);
    let in_key = job.vars() - usize::from(view.has_variable());
    if job.is_plain() && !sums_total && !matches!(view, View::Tally { .. }) {
        Box::new(Layers::new(Slots::<W>::new(job, view), in_key, view, lengths))
    } else {
        Box::new(Layers::new(Tagged::<W>::new(job, view, sums_total), in_key, view, lengths))
    }
}

/// Whether each slot must be one value.
fn needs_values(job: &Job) -> bool {
    job.inversions || tagged::memories(job).into_iter().flatten().any(memories::needs_values)
}

fn view(job: &Job, Variant { by_values, encoding }: Variant, n: usize) -> View {
    let is_tallied = !job.statistics.is_empty() || encoding == TALLIED;
    match job.degrees(n).last().filter(|_| is_tallied) {
        _ if job.inversions => View::Inversions,
        Some(&degree) => View::Tally { cells: degree as usize + 1, by_values },
        None if by_values => View::Values,
        None => View::Slots,
    }
}

fn max_n_by_weights(job: &Job, variant: Variant) -> Option<usize> {
    let memories = tagged::memories(job).filter(|_| job.longest() <= MAX_PATTERN_LEN)?;
    let mut slots = weights::max_slots(job);
    if let (PICKED, Some(Statistic::Occurrences(pattern))) =
        (variant.encoding, job.total.as_ref().map(|total| &total.statistic))
    {
        let picks = (pattern.longest() <= MAX_PATTERN_LEN).then(|| Picks::new(pattern))?;
        slots = slots.min(picks.max_slots());
    }
    // s slots need s − 1 entries between them, and s to fill them.
    let n = if variant.by_values { slots } else { 2 * slots };
    Some(memories.into_iter().map(memories::max_n).fold(n, usize::min))
}
