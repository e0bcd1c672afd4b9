//! The ways to keep a state. Each says what it takes, what it rests on, and how to start.

use super::alike::{self, Alike};
use super::ending::MAX_PATTERN_LEN;
use super::lanes::Weight;
use super::memories;
use super::picks::Picks;
use super::promised::Promised;
use super::stretched::{self, Stretched};
use super::tagged::{self, Tagged};
use super::weights::{self, Slots};
use crate::eval::{Engine, Layered, Layers, Lengths, View};
use crate::methods::{Claim, Role, Rule};
use crate::perm::Statistic;
use crate::promises::Rules;
use crate::query::Job;

pub trait Encoding: Sync {
    const NAME: &str;
    const HELP: &str;
    const RULES: &[Rule] = &[Rule::Weights];
    /// Whether its keys are weights on all the slots, which can carry tags and be split into shards.
    const HAS_TAGS: bool = true;
    /// Whether it starts from one slot for each value.
    const BY_VALUES: bool = false;
    /// Whether it sums a total by picks.
    const PICKS: bool = false;

    fn label(job: &Job) -> Option<&'static str>;

    fn max_n(job: &Job) -> Option<usize>;

    fn claim(_: &Job, _: Role) -> Claim {
        Claim::Open
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine>;
}

pub struct Weights;

impl Encoding for Weights {
    const NAME: &str = "weights";
    const HELP: &str = "Jobs that need no single values, with a table of weights";

    fn label(_: &Job) -> Option<&'static str> {
        None
    }

    fn max_n(job: &Job) -> Option<usize> {
        max_n_by_weights::<Self>(job).filter(|_| !needs_values(job))
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        by_weights::<Self>(job, !job.statistics.is_empty(), lengths)
    }
}

pub struct Values;

impl Encoding for Values {
    const NAME: &str = "values";
    const HELP: &str = "Inversions, fixed points and the like, with weights on single values";
    const BY_VALUES: bool = true;

    fn label(job: &Job) -> Option<&'static str> {
        (!needs_values(job)).then_some("from single values")
    }

    fn max_n(job: &Job) -> Option<usize> {
        max_n_by_weights::<Self>(job)
    }

    fn claim(job: &Job, _: Role) -> Claim {
        match (needs_values(job), job.statistics.is_empty()) {
            (true, _) => Claim::Open,
            (false, true) => Claim::Reserve,
            (false, false) => Claim::Needless,
        }
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        by_weights::<Self>(job, !job.statistics.is_empty(), lengths)
    }
}

pub struct Promises;

impl Encoding for Promises {
    const NAME: &str = "promises";
    const HELP: &str = "Classical patterns, with promises of the occurrences to come";
    const RULES: &[Rule] = &[Rule::Promises];
    const HAS_TAGS: bool = false;

    fn label(_: &Job) -> Option<&'static str> {
        Some("promises")
    }

    fn max_n(job: &Job) -> Option<usize> {
        Rules::takes(job).then(|| 2 * Rules::max_slots(job))
    }

    /// With no budget, promises are the weights' states at a higher price.
    fn claim(job: &Job, _: Role) -> Claim {
        if job.budgets.iter().any(|&r| r > 0) { Claim::Open } else { Claim::Reserve }
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        on_slots(Promised(Rules::new(job)), job, lengths)
    }
}

pub struct AlikePromises;

impl Encoding for AlikePromises {
    const NAME: &str = "alike";
    const HELP: &str = "Classical patterns, with promises on runs of alike slots";
    const RULES: &[Rule] = &[Rule::Promises, Rule::AlikeRuns];
    const HAS_TAGS: bool = false;

    fn label(_: &Job) -> Option<&'static str> {
        Some("alike runs")
    }

    fn max_n(job: &Job) -> Option<usize> {
        Rules::takes(job).then_some(alike::MAX_N)
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        on_slots(Alike::new(Rules::new(job)), job, lengths)
    }
}

pub struct AlikeWeights;

impl Encoding for AlikeWeights {
    const NAME: &str = "alike-weights";
    const HELP: &str = "A few shaded patterns with r up to 7, with weights on runs of alike slots";
    const RULES: &[Rule] = &[Rule::Weights, Rule::AlikeRuns];
    const HAS_TAGS: bool = false;

    fn label(_: &Job) -> Option<&'static str> {
        Some("weights in alike runs")
    }

    fn max_n(job: &Job) -> Option<usize> {
        Stretched::takes(job).then_some(alike::MAX_N)
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        on_slots(Alike::new(Stretched::new(job)), job, lengths)
    }
}

pub struct Tallied;

impl Encoding for Tallied {
    const NAME: &str = "tallied";
    const HELP: &str =
        "Many occurrences of the last pattern and no other statistic, with a count for each number";

    fn label(_: &Job) -> Option<&'static str> {
        Some("tallied")
    }

    fn max_n(job: &Job) -> Option<usize> {
        Weights::max_n(job).filter(|_| job.statistics.is_empty())
    }

    fn claim(job: &Job, role: Role) -> Claim {
        let widest = job.budgets.last().copied().unwrap_or(0);
        Claim::open_if(match role {
            // Every release splits the smaller jobs by weights, so that their shards can be mixed.
            Role::Shard => job.is_shaded() && widest > 64,
            _ => widest > stretched::MAX_BUDGET,
        })
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        by_weights::<Self>(job, true, lengths)
    }
}

/// From slots, or from single values.
pub struct Picking<const BY_VALUES: bool>;

impl<const VALUES: bool> Encoding for Picking<VALUES> {
    const NAME: &str = if VALUES { "value-picks" } else { "picks" };
    const HELP: &str = match VALUES {
        true => "A total or its second moment, where single values are needed",
        false => "A total or its second moment, with no distribution",
    };
    const BY_VALUES: bool = VALUES;
    const PICKS: bool = true;

    fn label(_: &Job) -> Option<&'static str> {
        Some("picks")
    }

    fn max_n(job: &Job) -> Option<usize> {
        job.total.as_ref().filter(|total| total.moment <= tagged::MAX_PICKS)?;
        (needs_values(job) == VALUES).then(|| max_n_by_weights::<Self>(job))?
    }

    fn start(job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        by_weights::<Self>(job, !job.statistics.is_empty(), lengths)
    }
}

/// Whether each slot must be one value.
fn needs_values(job: &Job) -> bool {
    job.inversions || tagged::memories(job).into_iter().flatten().any(memories::needs_values)
}

fn on_slots(method: impl Layered + 'static, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
    Box::new(Layers::new(Box::new(method), job.patterns.len(), View::Slots, lengths))
}

/// If it `is_tallied`, the job's last variable is in the cells.
fn by_weights<E: Encoding>(job: &Job, is_tallied: bool, lengths: Lengths) -> Box<dyn Engine> {
    let view = match job.degrees(lengths.n).last().filter(|_| is_tallied) {
        _ if job.inversions => View::Inversions,
        Some(&degree) => View::Tally { cells: degree as usize + 1, by_values: E::BY_VALUES },
        None if E::BY_VALUES => View::Values,
        None => View::Slots,
    };
    let in_key = job.vars() - usize::from(view.has_variable());
    Box::new(Layers::new(weights_for(job, view, E::PICKS), in_key, view, lengths))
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
        let max_slots = Weights::max_n(job).filter(|&n| n >= 4)? / 2;
        Some(Self { method: weights_for(job, view, false), max_slots })
    }
}

fn max_n_by_weights<E: Encoding>(job: &Job) -> Option<usize> {
    let memories = tagged::memories(job).filter(|_| job.longest() <= MAX_PATTERN_LEN)?;
    let mut slots = weights::max_slots(job);
    if let (true, Some(Statistic::Occurrences(pattern))) =
        (E::PICKS, job.total.as_ref().map(|total| &total.statistic))
    {
        let picks = (pattern.longest() <= MAX_PATTERN_LEN).then(|| Picks::new(pattern))?;
        slots = slots.min(picks.max_slots());
    }
    // s slots need s − 1 entries between them, and s to fill them.
    let n = if E::BY_VALUES { slots } else { 2 * slots };
    Some(memories.into_iter().map(memories::max_n).fold(n, usize::min))
}
