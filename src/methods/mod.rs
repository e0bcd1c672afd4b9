//! The one list of methods, and what each must say about itself.
//!
//! A method sees a job as its own: already turned by a symmetry, without the pattern 1 or any
//! that is longer than n, and with no budget above what length n can hold.

mod brute;
mod equations;
mod halves;
mod passages;
mod runs;
mod slots;
mod walk;

use crate::eval::{Control, Cost, Engine, Halt, Lengths, Shard};
use crate::perm::Symmetry;
use crate::query::Job;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;

/// In the order of `--method`'s help.
pub const ALL: &[MethodRef] = &[
    &equations::EquationsMethod,
    &slots::SlotsMethod,
    &runs::RunsMethod,
    &passages::PassagesMethod,
    &halves::HalvesMethod,
    &walk::WalkMethod,
    &brute::BruteMethod,
];

pub type MethodRef = &'static dyn Method;

pub fn named(name: &str) -> Option<MethodRef> {
    ALL.iter().copied().find(|method| method.name().eq_ignore_ascii_case(name))
}

pub trait Method: Sync {
    /// For `--method`, and for stored files.
    fn name(&self) -> &'static str;

    fn help(&self) -> &'static str;

    /// The jobs that it takes, for a user whose job it refuses.
    fn scope(&self) -> String {
        "it takes any patterns".into()
    }

    /// Whether it may be asked about a job that is not plain.
    fn takes_families(&self) -> bool {
        false
    }

    /// Whether a variant sums a job's total as it goes. For any other, the total's statistic is one
    /// more of the job's variables.
    fn sums_totals(&self, _variant: Variant) -> bool {
        false
    }

    /// The greatest length that it can count, or `None` if the job is not for it.
    fn max_n(&self, job: &Job, variant: Variant) -> Option<usize>;

    /// Starts on lengths that it can count in one run.
    fn start(&self, job: &Job, variant: Variant, lengths: Lengths) -> Box<dyn Engine>;

    /// Whether one run gives every length up to its last.
    fn gives_all_lengths(&self, job: &Job) -> bool {
        !job.inversions
    }

    /// Whether it runs on `Layers`, whose states can go past the memory of one process.
    fn is_layered(&self) -> bool {
        false
    }

    /// Whether its rows are whole distributions whatever the budgets, and so can be checked.
    fn ignores_budgets(&self) -> bool {
        false
    }

    /// Its ways to do a job.
    fn variants(&self, _job: &Job, _role: Role) -> Vec<Variant> {
        vec![Variant::default()]
    }

    /// What tells a variant from the usual one, for people.
    fn label(&self, _job: &Job, _variant: Variant) -> Option<&'static str> {
        None
    }

    /// Whether a variant starts slowly, so that it can win only long runs.
    fn is_for_long_runs(&self, _variant: Variant) -> bool {
        false
    }

    /// Whether a variant is slower than its method's others, and serves only to check them.
    fn is_for_checks(&self, _job: &Job, _variant: Variant) -> bool {
        false
    }

    /// What a variant's counts rest on. A fault there could spoil all that share it in the same way.
    fn foundation(&self, _variant: Variant) -> &'static str {
        self.name()
    }

    /// Whether the states for the patterns' complements are those for the patterns, upside down.
    fn mirrors_its_states(&self) -> bool {
        true
    }

    /// The images worth racing. Of two that are the same computation, the first is kept.
    fn images(&self, _job: &Job) -> Vec<Symmetry> {
        Symmetry::all().to_vec()
    }

    /// The image to count, for a method that has a better test than the race.
    fn best_image(&self, _job: &Job, _n: usize, _: &Control) -> Result<Option<Symmetry>, Halt> {
        Ok(None)
    }

    /// Its standing among the methods, for a job that it takes, up to length `n`.
    fn claim(&self, _job: &Job, _n: usize) -> Claim {
        Claim::Open
    }

    /// The cost of length `n`, if a formula gives it. Otherwise the race finds it by probes.
    fn cost(&self, _job: &Job, _n: usize) -> Option<Cost> {
        None
    }

    /// The power of n that its work settles to, if that happens only after any probe ends.
    fn final_degree(&self, _job: &Job) -> Option<f64> {
        None
    }
}

/// One of a method's ways to do a job. Stored files hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variant {
    /// Start from one slot for each value.
    pub by_values: bool,
    /// The method's own number for how it keeps a state.
    #[serde(default, skip_serializing_if = "num_traits::Zero::is_zero")]
    pub encoding: u8,
}

/// What a computation is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    First,
    /// The second computation of `--verify`, which may use a variant that is never the fastest.
    Second,
    /// A piece of a job. Every release must split it alike, in a way that the shard format knows.
    Shard,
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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// It counts only when it is named, or as a check.
    Reserve,
    /// It races the others.
    Open,
    /// It stands in for the methods that would need probes.
    Preferred,
    /// No other method need be tried.
    Sole,
}

impl PartialEq for dyn Method {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for dyn Method {}

impl fmt::Debug for dyn Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Serialize for dyn Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for MethodRef {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        named(&name).ok_or_else(|| de::Error::custom(format!("no method is named '{name}'")))
    }
}
