//! Which terms a formula is fitted to, and what it must then predict.

use crate::series::Series;
use num_traits::Zero;
use std::time::Instant;

/// So many predictions must rest on more than zeros.
const LEAST_EVIDENCE: usize = 2;

/// The terms, parted into leading zeros, `start..fitted` to fit to, and the rest to predict.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub series: &'a Series,
    pub start: usize,
    pub fitted: usize,
    /// Whether first terms may break a formula.
    pub allows_irregular: bool,
    pub deadline: Option<Instant>,
}

impl<'a> Sample<'a> {
    /// By default it holds back a tenth of the terms, and at least four.
    pub fn new(series: &'a Series, holdout: Option<usize>, deadline: Option<Instant>) -> Self {
        let len = series.terms.len();
        let start = Some(series.leading_zeros()).filter(|&zeros| zeros < len).unwrap_or(0);
        let fitted = len.saturating_sub(holdout.unwrap_or(((len - start) / 10).max(4))).max(start);
        Self { series, start, fitted, allows_irregular: true, deadline }
    }

    pub fn len(&self) -> usize {
        self.series.terms.len()
    }

    pub fn held_back(&self) -> usize {
        self.len() - self.fitted
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether enough held-back terms have one that is not zero among themselves and the `order` before.
    pub fn can_test(&self, order: usize) -> bool {
        let terms = &self.series.terms;
        let tells =
            |&at: &usize| terms[at.saturating_sub(order)..=at].iter().any(|term| !term.is_zero());
        (self.fitted..self.len()).filter(tells).count() >= LEAST_EVIDENCE.min(self.held_back())
    }

    /// Held-back zeros are no evidence. Where they leave too little, a formula that holds from
    /// `terms[from]` must give more terms that are not zero than it has such `coefficients`.
    pub fn is_earned(&self, from: usize, coefficients: usize) -> bool {
        let nonzero =
            |from: usize| self.series.terms[from..].iter().filter(|term| !term.is_zero()).count();
        nonzero(self.fitted) >= LEAST_EVIDENCE.min(self.held_back())
            || nonzero(from) >= coefficients + LEAST_EVIDENCE
    }

    /// Where a formula starts to hold, if that is early enough. It needs the `order` terms before,
    /// and must cover the held-back terms and at least half of all.
    pub fn holds_from(&self, order: usize, holds: impl Fn(usize) -> bool) -> Option<usize> {
        let from = (order..self.len()).rev().find(|&at| !holds(at)).map_or(order, |at| at + 1);
        let latest = if self.allows_irregular { (self.start + self.len()) / 2 } else { self.start };
        (from <= self.fitted && from - order <= latest).then_some(from)
    }
}
