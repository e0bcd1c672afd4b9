//! What a method computes.

use crate::num::{Poly, factorial, rough_factorial};
use crate::perm::{Pattern, Perm, Symmetry};
use anyhow::{Result, ensure};

/// The budget of a pattern whose occurrences are all counted.
pub const UNLIMITED: u32 = u32::MAX;

/// A job's *row* for a length is the sum of t1^N1 · t2^N2 ⋯ (· q^inv) over the
/// permutations in which no pattern's number of occurrences N passes its budget.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    pub patterns: Vec<Pattern>,
    pub budgets: Vec<u32>,
    pub inversions: bool,
}

impl Job {
    pub fn vars(&self) -> usize {
        self.patterns.len() + usize::from(self.inversions)
    }

    /// The pattern that each variable counts.
    pub fn statistics(&self) -> Vec<Pattern> {
        self.patterns.iter().cloned().chain(self.inversions.then(Pattern::inversion)).collect()
    }

    /// A bound on each variable's power at length `n`.
    pub fn degrees(&self, n: usize) -> Vec<u32> {
        let budgets = self.budgets.iter().chain([&UNLIMITED]);
        self.statistics()
            .iter()
            .zip(budgets)
            .map(|(p, &budget)| p.most(n).min(budget.into()) as u32)
            .collect()
    }

    /// The length of the longest pattern that a variable counts.
    pub fn longest(&self) -> usize {
        self.statistics().iter().map(Pattern::longest).max().unwrap_or(0)
    }

    /// Each variable's pattern, if all are classical.
    pub fn classical(&self) -> Option<Vec<Perm>> {
        self.statistics().iter().map(|pattern| pattern.classical().cloned()).collect()
    }

    pub fn is_shaded(&self) -> bool {
        self.patterns.iter().any(Pattern::is_shaded)
    }

    /// About the bytes of the row for length `n`.
    pub fn row_bytes(&self, n: usize) -> f64 {
        let powers: f64 = self.degrees(n).iter().map(|&degree| f64::from(degree) + 1.0).product();
        80.0 * powers.min(rough_factorial(n) / 10.0)
    }

    pub fn allows(&self, powers: &[u32]) -> bool {
        powers.iter().zip(&self.budgets).all(|(power, budget)| power <= budget)
    }

    pub fn unlimited(&self) -> Self {
        Self { budgets: vec![UNLIMITED; self.patterns.len()], ..self.clone() }
    }

    /// Whether it is a whole distribution at length `n`, of a classical pattern longer than inversions.
    pub fn is_unpruned(&self, n: usize) -> bool {
        self.degrees(n) == self.unlimited().degrees(n)
            && self.patterns.iter().any(|pattern| pattern.longest() > 2 && !pattern.is_shaded())
    }

    pub fn image(&self, symmetry: Symmetry) -> Self {
        Self {
            patterns: self.patterns.iter().map(|pattern| symmetry.of_pattern(pattern)).collect(),
            ..self.clone()
        }
    }

    /// Checks a whole distribution: it sums to n!, and has each first moment that a formula gives.
    pub fn check_distribution(&self, n: usize, row: &Poly) -> Result<()> {
        let (sum, all) = (row.weighted_sum(|_| 1), factorial(n));
        ensure!(
            sum == all,
            "the distribution for n = {n} fails its check: it sums to {sum}, not to {n}!"
        );
        for (var, pattern) in self.statistics().iter().enumerate() {
            let Some(expected) = pattern.first_moment(n) else { continue };
            let found = row.weighted_sum(|powers| powers[var]);
            ensure!(
                found == expected,
                "the distribution for n = {n} fails its check: it has {found} occurrences of {pattern} in all, not {expected}"
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{job, row_by_definition};

    #[test]
    fn a_wrong_distribution_fails_its_check() {
        let job = job("132", &[UNLIMITED], false);
        let row = row_by_definition(&job, 5);
        job.check_distribution(5, &row).unwrap();
        let moved = row.map(1, |powers, new| {
            new.push(powers[0].max(1));
            true
        });
        assert!(
            job.check_distribution(5, &moved)
                .unwrap_err()
                .to_string()
                .contains("occurrences of 132")
        );
        assert!(job.check_distribution(6, &row).unwrap_err().to_string().contains("sums to 120"));
    }
}
