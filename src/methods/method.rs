//! What a method, in one of its encodings, says about itself.

use super::rule::Rule;
use crate::eval::{Cost, Engine, Halt, Lengths, Runtime, Shard};
use crate::perm::{Object, Symmetry};
use crate::query::{Job, Refusal};
use std::fmt;

pub type MethodRef = &'static dyn Method;

pub trait Method: Sync {
    fn about(&self) -> &About;

    fn offer(&self, job: &Job) -> Result<Offer, Refusal>;

    /// Starts on lengths that it can count in one run.
    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine>;

    /// Its standing among the methods, for a job that it takes, up to length `n`.
    fn claim(&self, _job: &Job, _n: usize, _: Role) -> Claim {
        Claim::Open
    }

    /// The cost of length `n`, if a formula gives it. Otherwise the race finds it by probes.
    fn cost(&self, _job: &Job, _n: usize) -> Option<Cost> {
        None
    }

    /// What `--stats` adds to the method's name. Checkpoints hold it.
    fn label(&self, _job: &Job) -> Option<&'static str> {
        self.about().label
    }

    /// What its counts for this job rest on, besides the evaluator and the definitions.
    fn rules(&self, _job: &Job) -> &'static [Rule] {
        self.about().rules
    }

    /// The image to count, for a method that has a better test than the race.
    fn best_image(&self, _job: &Job, _n: usize, _: &Runtime) -> Result<Option<Symmetry>, Halt> {
        Ok(None)
    }
}

/// What holds of a method whatever the job.
pub struct About {
    /// For `--method`, and for stored files.
    pub name: &'static str,
    pub help: &'static str,
    /// Its name after the colon in `--method`, if the method has several.
    pub encoding: Option<&'static str>,
    pub label: Option<&'static str>,
    pub rules: &'static [Rule],
    /// It is offered no job with another object.
    pub takes: fn(Object) -> bool,
    /// Whether it may be asked about a job that is not plain.
    pub takes_families: bool,
    /// Whether it sums a job's total as it goes. Otherwise the total's statistic is one more of the
    /// job's variables.
    pub sums_totals: bool,
    pub gives: Gives,
    /// Whether it runs on `Layers`, whose states can go past the memory of one process.
    pub is_layered: bool,
    /// Whether it splits a job in a way that the shard format knows.
    pub has_shards: bool,
    /// Whether its engine can find a permutation from its rank. A layered one can only for a job with no statistic.
    pub can_sample: bool,
    /// Whether its rows are whole distributions whatever the budgets, and so can be checked.
    pub ignores_budgets: bool,
    pub images: Images,
    /// Whether its work may look exponential at first, and then level off to a power of n.
    pub starts_slowly: bool,
}

/// The lengths that one run gives. By inversions it is always one.
#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    OneLength,
    AllLengths,
    AllUnlessByStatistics,
}

/// Which of a job's symmetric images are worth racing.
#[derive(Clone, Copy, PartialEq)]
pub enum Images {
    /// Only that of its offer.
    One,
    /// The states for the patterns' complements are those for the patterns, upside down.
    UpToMirrors,
    /// The same, but with classical patterns alone they all cost as much.
    UpToMirrorsUnlessClassical,
    All,
}

impl About {
    pub const fn new(name: &'static str, help: &'static str, rules: &'static [Rule]) -> Self {
        Self {
            name,
            help,
            rules,
            encoding: None,
            label: None,
            takes: |object| object.is_permutations(),
            takes_families: false,
            sums_totals: false,
            gives: Gives::AllLengths,
            is_layered: false,
            has_shards: false,
            can_sample: false,
            ignores_budgets: false,
            images: Images::UpToMirrors,
            starts_slowly: false,
        }
    }

    pub fn gives_all_lengths(&self, job: &Job) -> bool {
        match self.gives {
            Gives::OneLength => false,
            Gives::AllLengths => !job.is_by_inversions(),
            Gives::AllUnlessByStatistics => job.statistics.is_empty(),
        }
    }

    pub fn serves(&self, role: Role, job: &Job) -> bool {
        match role {
            Role::Shard => self.has_shards,
            Role::Sample => {
                self.can_sample && (job.other_statistics().is_empty() || !self.is_layered)
            }
            _ => true,
        }
    }

    pub fn has_images(&self, job: &Job) -> bool {
        match self.images {
            Images::One => false,
            Images::UpToMirrorsUnlessClassical => !job.is_plain() || job.is_shaded(),
            Images::UpToMirrors | Images::All => true,
        }
    }
}

/// What a method can do with a job that it takes.
#[derive(Clone, Copy)]
pub struct Offer {
    pub max_n: usize,
    /// The least that a run costs before it tells anything of its growth.
    pub setup: Cost,
    /// The image that it would rather count, if it has `Images::One`.
    pub usual_image: Symmetry,
    /// Of two images with the same states, the one with the lower figure is kept, or else the first.
    pub oddness: usize,
}

impl Offer {
    pub fn up_to(max_n: usize) -> Self {
        let setup = Cost { work: 0.0, bytes: 0.0 };
        Self { max_n, setup, usual_image: Symmetry::Identity, oddness: 0 }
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
        let [own, other] = [self.about(), other.about()];
        (own.name, own.encoding) == (other.name, other.encoding)
    }
}

impl Eq for dyn Method {}

/// As `--method` names it.
impl fmt::Display for dyn Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.about().name)?;
        self.about().encoding.map_or(Ok(()), |name| write!(f, ":{name}"))
    }
}

impl fmt::Debug for dyn Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
