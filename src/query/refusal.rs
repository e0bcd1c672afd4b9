//! Why a method does not take a job.

use super::Job;
use crate::perm::{Family, Named, Object};
use std::fmt;

/// It prints as what the method takes, after the word "takes".
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Refusal {
    Object(Object),
    Shaded,
    Family(Family),
    Statistic(Named),
    /// What is limited, and its limit.
    Over(&'static str, u64),
    Only(&'static str),
    /// The same, where another encoding of the method takes the rest.
    OnlyInThisEncoding(&'static str),
}

impl Refusal {
    pub fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}

impl Job {
    /// Fails if it asks about more than patterns and inversions.
    pub fn require_plain(&self) -> Result<(), Refusal> {
        let family = self.families.first().map(|&family| Refusal::Family(family));
        family
            .or(self.other_statistics().first().map(|&name| Refusal::Statistic(name)))
            .map_or(Ok(()), Err)
    }

    /// Fails if it has a shaded pattern, or goes by inversions.
    pub fn require_unshaded(&self) -> Result<(), Refusal> {
        Refusal::Statistic(Named::Inv).unless(!self.is_by_inversions())?;
        Refusal::Shaded.unless(!self.is_shaded())
    }

    pub fn limit_length(&self, most: usize) -> Result<(), Refusal> {
        Refusal::Over("patterns of length", most as u64).unless(self.longest() <= most)
    }

    pub fn limit_patterns(&self, most: usize) -> Result<(), Refusal> {
        Refusal::Over("a number of patterns", most as u64).unless(self.patterns.len() <= most)
    }

    pub fn limit_members(&self, most: usize) -> Result<(), Refusal> {
        let refusal = Refusal::Over("a number of patterns, with those in totals,", most as u64);
        refusal.unless(self.members().count() <= most)
    }

    pub fn limit_each_budget(&self, most: u32) -> Result<(), Refusal> {
        Refusal::Over("r", most.into()).unless(self.budgets.iter().all(|&r| r <= most))
    }

    pub fn limit_total_budget(&self, most: u32) -> Result<(), Refusal> {
        let total: u64 = self.budgets.iter().copied().map(u64::from).sum();
        Refusal::Over("a sum of all r", most.into()).unless(total <= most.into())
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Object(object) => write!(f, "no {object}"),
            Self::Statistic(Named::Inv) => f.write_str("no count by inversions"),
            Self::Shaded => f.write_str("classical patterns only"),
            Self::Family(family) => write!(f, "no count among {family}"),
            Self::Statistic(name) => write!(f, "no count by {name}"),
            Self::Over(what, most) => write!(f, "{what} up to {most}"),
            Self::Only(what) | Self::OnlyInThisEncoding(what) => write!(f, "only {what}"),
        }
    }
}
