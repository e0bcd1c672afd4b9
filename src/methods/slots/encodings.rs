//! The ways to keep a state. Each says what it takes, what it rests on, and how to start.
//! docs/methods/README.md says what each is for.

use super::ending::MAX_PATTERN_LEN;
use super::lanes::Weight;
use super::memories;
use super::picks::Picks;
use super::promised::Promised;
use super::tagged::{self, Tagged};
use super::weights::{self, Slots};
use super::weights_in_runs::{self, WeightsInRuns};
use crate::eval::{Cost, Engine, Layered, Layers, Lengths, View};
use crate::methods::alike::{self, Alike};
use crate::methods::{About, Claim, Gives, Method, Offer, Role, Rule};
use crate::perm::Statistic;
use crate::promises::{self, Rules};
use crate::query::{Job, Refusal};

#[derive(Clone, Copy, PartialEq)]
pub enum SlotsMethod {
    Weights,
    /// Weights, from one slot for each value.
    Values,
    Promises,
    AlikePromises,
    AlikeWeights,
    /// Weights, with a count for each number of the last pattern's occurrences.
    Tallied,
    /// Weights that sum a total, from slots and from single values.
    Picks,
    ValuePicks,
}

const fn about(
    encoding: &'static str,
    label: Option<&'static str>,
    rules: &'static [Rule],
) -> About {
    let usual = About::new("slots", "Any patterns, few occurrences", rules);
    About { encoding: Some(encoding), label, is_layered: true, can_sample: true, ..usual }
}

/// Weights on all the slots can carry tags, and be split into shards.
const fn on_weights(encoding: &'static str, label: Option<&'static str>) -> About {
    About { takes_families: true, has_shards: true, ..about(encoding, label, &[Rule::Weights]) }
}

const fn in_runs(encoding: &'static str, label: &'static str, rules: &'static [Rule]) -> About {
    About { starts_slowly: true, ..about(encoding, Some(label), rules) }
}

impl Method for SlotsMethod {
    fn about(&self) -> &About {
        use Rule::{AlikeRuns, Promises, Weights};
        const PICKS: About =
            About { sums_totals: true, can_sample: false, ..on_weights("picks", Some("picks")) };
        const BY_VALUES: Gives = Gives::AllUnlessByStatistics;
        match self {
            Self::Weights => &const { on_weights("weights", None) },
            Self::Values => {
                &const { About { gives: BY_VALUES, ..on_weights("values", Some("from single values")) } }
            }
            Self::Promises => &const { about("promises", Some("promises"), &[Promises]) },
            Self::AlikePromises => {
                &const { in_runs("alike", "alike runs", &[Promises, AlikeRuns]) }
            }
            Self::AlikeWeights => {
                &const { in_runs("alike-weights", "weights in alike runs", &[Weights, AlikeRuns]) }
            }
            Self::Tallied => &const { on_weights("tallied", Some("tallied")) },
            Self::Picks => &PICKS,
            Self::ValuePicks => &About { encoding: Some("value-picks"), gives: BY_VALUES, ..PICKS },
        }
    }

    fn label(&self, job: &Job) -> Option<&'static str> {
        self.about().label.filter(|_| *self != Self::Values || !needs_values(job))
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        let max_n = match self {
            Self::Promises => Rules::check(job).map(|()| 2 * Rules::max_slots(job))?,
            Self::AlikePromises => Rules::check(job).map(|()| alike::MAX_N)?,
            Self::AlikeWeights => WeightsInRuns::check(job).map(|()| alike::MAX_N)?,
            _ => return self.offer_by_weights(job),
        };
        Ok(Offer { setup: promises::SETUP, ..Offer::up_to(max_n) })
    }

    fn claim(&self, job: &Job, _: usize, role: Role) -> Claim {
        let last_budget = job.budgets.last().copied().unwrap_or(0);
        match self {
            Self::Values if needs_values(job) => Claim::Open,
            Self::Values if job.other_statistics().is_empty() => Claim::Reserve,
            Self::Values => Claim::Needless,
            // With no budget, promises are the weights' states at a higher price.
            Self::Promises if job.budgets.iter().all(|&r| r == 0) => Claim::Reserve,
            // Every release splits the smaller jobs by weights, so that their shards can be mixed.
            Self::Tallied if role == Role::Shard => {
                Claim::open_if(job.is_shaded() && last_budget > 64)
            }
            Self::Tallied => Claim::open_if(last_budget > weights_in_runs::MAX_BUDGET),
            _ => Claim::Open,
        }
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let (method, view): (Box<dyn Layered>, _) = match self {
            Self::Promises => (Box::new(Promised(Rules::new(job))), View::Slots),
            Self::AlikePromises => (Box::new(Alike::new(Rules::new(job))), View::Slots),
            Self::AlikeWeights => (Box::new(Alike::new(WeightsInRuns::new(job))), View::Slots),
            _ => self.weights(job, lengths.n),
        };
        let in_key = job.vars() - usize::from(view.has_variable());
        Box::new(Layers::new(method, in_key, view, lengths))
    }
}

impl SlotsMethod {
    fn is_by_values(self) -> bool {
        matches!(self, Self::Values | Self::ValuePicks)
    }

    fn offer_by_weights(self, job: &Job) -> Result<Offer, Refusal> {
        job.limit_length(MAX_PATTERN_LEN)?;
        let memories = tagged::memories(job)?;
        let only = Refusal::OnlyInThisEncoding;
        match self {
            Self::Values => {}
            Self::ValuePicks => only("a job that needs single values").unless(needs_values(job))?,
            _ => only("a job that needs no single values").unless(!needs_values(job))?,
        }
        only("patterns").unless(self != Self::Tallied || job.other_statistics().is_empty())?;
        let mut slots = weights::max_slots(job);
        if self.about().sums_totals {
            let total = job.total.as_ref().filter(|total| total.moment <= tagged::MAX_PICKS);
            let total = total.ok_or(only("a total or its second moment"))?;
            if let Statistic::Occurrences(pattern) = &total.statistic {
                only("a total of shorter patterns").unless(pattern.longest() <= MAX_PATTERN_LEN)?;
                slots = slots.min(Picks::new(pattern).max_slots());
            }
        }
        // s slots need s − 1 entries between them, and s to fill them.
        let n = if self.is_by_values() { slots } else { 2 * slots };
        let endings = job.members().map(|mesh| mesh.k() + 1).sum::<usize>() as f64;
        let offer = Offer::up_to(memories.into_iter().map(memories::max_n).fold(n, usize::min));
        Ok(Offer { setup: Cost { work: 2000.0 * endings, bytes: 400.0 * endings }, ..offer })
    }

    /// A statistic that is the job's last variable is in the cells.
    pub fn weights(self, job: &Job, n: usize) -> (Box<dyn Layered>, View) {
        let (by_values, is_tallied) =
            (self.is_by_values(), self == Self::Tallied || !job.other_statistics().is_empty());
        let view = match job.degrees(n).last().filter(|_| is_tallied) {
            _ if job.is_by_inversions() => View::Inversions,
            Some(&degree) => View::Tally { cells: degree as usize + 1, by_values },
            None if by_values => View::Values,
            None => View::Slots,
        };
        (weights_for(job, view, self.about().sums_totals), view)
    }
}

/// Whether each slot must be one value.
fn needs_values(job: &Job) -> bool {
    job.is_by_inversions()
        || tagged::memories(job).into_iter().flatten().any(memories::needs_values)
}

fn weights_for(job: &Job, view: View, picks: bool) -> Box<dyn Layered> {
    match job.budgets.iter().max().unwrap_or(&0) {
        ..0xff => of_width::<u8>(job, view, picks),
        0xff..0xffff => of_width::<u16>(job, view, picks),
        _ => of_width::<u64>(job, view, picks),
    }
}

fn of_width<W: Weight + 'static>(job: &Job, view: View, picks: bool) -> Box<dyn Layered> {
    if job.is_plain() && !picks && !matches!(view, View::Tally { .. }) {
        Box::new(Slots::<W>::new(job, view))
    } else {
        Box::new(Tagged::<W>::new(job, view, picks))
    }
}

/// Weights, for a search of their states that has no last length. Their moves are labelled with letters.
pub struct Unbounded {
    pub method: Box<dyn Layered>,
    pub max_slots: usize,
}

impl Unbounded {
    /// If it `is_tallied`, a move tells the occurrences of the last pattern that it pays for, and no state does.
    pub fn new(job: &Job, is_tallied: bool) -> Option<Self> {
        let view = match job.budgets.last().filter(|_| is_tallied) {
            Some(&budget) => View::Tally { cells: budget as usize + 1, by_values: false },
            None => View::Slots,
        };
        let max_slots =
            SlotsMethod::Weights.offer(job).ok().filter(|offer| offer.max_n >= 4)?.max_n / 2;
        Some(Self { method: weights_for(job, view, false), max_slots })
    }
}
