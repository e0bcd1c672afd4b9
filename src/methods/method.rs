//! What a method, in one of its encodings, says about itself.

use super::rule::Rule;
use crate::eval::{Cost, Engine, Halt, Lengths, Runtime, Shard};
use crate::perm::Symmetry;
use crate::query::Job;
use std::fmt;

pub type MethodRef = &'static dyn Method;

pub trait Method: Sync {
    /// For `--method`, and for stored files.
    fn name(&self) -> &'static str;

    fn help(&self) -> &'static str;

    /// Its name after the colon in `--method`, and its help, if the method has several.
    fn encoding(&self) -> Option<[&'static str; 2]> {
        None
    }

    /// What `--stats` adds to the method's name.
    fn label(&self, _job: &Job) -> Option<&'static str> {
        None
    }

    /// The jobs that it takes, for a user whose job it refuses.
    fn scope(&self) -> String {
        "it takes any patterns".into()
    }

    /// What its counts for this job rest on, besides the evaluator and the definitions.
    fn rules(&self, job: &Job) -> &'static [Rule];

    /// Whether it may be asked about a job that is not plain.
    fn takes_families(&self) -> bool {
        false
    }

    /// Whether it sums a job's total as it goes. Otherwise the total's statistic is one more of the
    /// job's variables.
    fn sums_totals(&self) -> bool {
        false
    }

    /// The greatest length that it can count, or `None` if the job is not for it.
    fn max_n(&self, job: &Job) -> Option<usize>;

    /// Starts on lengths that it can count in one run.
    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine>;

    /// Whether one run gives every length up to its last.
    fn gives_all_lengths(&self, job: &Job) -> bool {
        !job.inversions
    }

    /// Whether it runs on `Layers`, whose states can go past the memory of one process.
    fn is_layered(&self) -> bool {
        false
    }

    /// Whether it splits a job in a way that the shard format knows.
    fn has_shards(&self) -> bool {
        true
    }

    /// Whether its engine can find a permutation from its rank. A layered one can only for a job with no statistic.
    fn can_sample(&self) -> bool {
        false
    }

    /// Whether its rows are whole distributions whatever the budgets, and so can be checked.
    fn ignores_budgets(&self) -> bool {
        false
    }

    /// Whether the race is to try the job's symmetric images.
    fn has_images(&self, _: &Job) -> bool {
        true
    }

    /// Whether the states for the patterns' complements are those for the patterns, upside down.
    fn mirrors_its_states(&self) -> bool {
        true
    }

    /// Of two images with the same states, the one with the lower figure is kept, or else the first.
    fn oddness(&self, _image: &Job) -> usize {
        0
    }

    /// The image to count, for a method that has a better test than the race.
    fn best_image(&self, _job: &Job, _n: usize, _: &Runtime) -> Result<Option<Symmetry>, Halt> {
        Ok(None)
    }

    /// Its standing among the methods, for a job that it takes, up to length `n`.
    fn claim(&self, _job: &Job, _n: usize, _: Role) -> Claim {
        Claim::Open
    }

    /// Whether its work may look exponential at first, and then level off to a power of n.
    fn starts_slowly(&self) -> bool {
        false
    }

    /// The least that a run costs before it tells anything of its growth.
    fn setup(&self, _job: &Job) -> Cost {
        Cost { work: 0.0, bytes: 0.0 }
    }

    /// The cost of length `n`, if a formula gives it. Otherwise the race finds it by probes.
    fn cost(&self, _job: &Job, _n: usize) -> Option<Cost> {
        None
    }

    /// The power of n that its work settles to, if that is known.
    fn final_degree(&self, _job: &Job) -> Option<f64> {
        None
    }
}

/// What a computation is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    First,
    /// The second computation of `--verify`, which may use a plan that is never the fastest.
    Second,
    /// A piece of a job. Every machine must split it alike, in a way that the shard format knows.
    Shard,
    /// A count that is to be compared with those of other patterns, so no Wilf equivalence may stand in for it.
    Compared,
    /// A count to draw samples from. A seed must give the same ones on every machine.
    Sample,
}

impl Role {
    /// Whether the choice of a plan must depend on neither the threads nor the machine.
    pub fn is_repeatable(self) -> bool {
        matches!(self, Self::Shard | Self::Sample)
    }

    pub fn new(is_second: bool, shard: Shard) -> Self {
        match (is_second, shard) {
            (true, _) => Self::Second,
            (false, Shard::WHOLE) => Self::First,
            (false, _) => Self::Shard,
        }
    }
}

/// Of the plans that the user allows, those with the highest claim are raced.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// Another encoding of its method does the same for less.
    Needless,
    /// It is never the fastest, but may serve as a check.
    Reserve,
    Open,
    /// No other method need be tried.
    Sole,
}

impl Claim {
    pub fn open_if(is_useful: bool) -> Self {
        if is_useful { Self::Open } else { Self::Needless }
    }
}

impl PartialEq for dyn Method {
    fn eq(&self, other: &Self) -> bool {
        (self.name(), self.encoding()) == (other.name(), other.encoding())
    }
}

impl Eq for dyn Method {}

/// As `--method` names it.
impl fmt::Display for dyn Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())?;
        self.encoding().map_or(Ok(()), |[name, _]| write!(f, ":{name}"))
    }
}

impl fmt::Debug for dyn Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
