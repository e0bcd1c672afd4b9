//! What a method computes.

use crate::num::Poly;
use crate::perm::{
    Family, Mesh, Named, Object, Pattern, Perm, Statistic, Symmetry, alternations_left_out,
};
use anyhow::{Result, ensure};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// The budget of a pattern whose occurrences are all counted.
pub const UNLIMITED: u32 = u32::MAX;

/// A job's *row* for a length is the sum of t1^N1 · t2^N2 ⋯ over the members of all its families in
/// which no pattern's number of occurrences N passes its budget. `variables` says what else has one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub object: Object,
    pub patterns: Vec<Pattern>,
    pub budgets: Vec<u32>,
    /// Those that no pattern defines.
    pub families: Vec<Family>,
    /// Those that no pattern defines, and last `inv`: the methods that fix the unused values have a faster
    /// way to that than by the pattern 21.
    pub statistics: Vec<Named>,
    pub total: Option<Total>,
}

/// Each permutation counts as often as this power of its statistic.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Total {
    pub statistic: Statistic,
    pub moment: u32,
}

/// What a variable of a row counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Variable<'a> {
    /// With its budget.
    Pattern(&'a Pattern, u32),
    Statistic(Named),
}

impl Job {
    /// In the order that rows have them.
    pub fn variables(&self) -> impl Iterator<Item = Variable<'_>> {
        let patterns = self.patterns.iter().zip(&self.budgets);
        let patterns = patterns.map(|(pattern, &budget)| Variable::Pattern(pattern, budget));
        patterns.chain(self.statistics.iter().map(|&name| Variable::Statistic(name)))
    }

    pub fn vars(&self) -> usize {
        self.patterns.len() + self.statistics.len()
    }

    pub fn is_by_inversions(&self) -> bool {
        self.statistics.last() == Some(&Named::Inv)
    }

    /// Its statistics but `inv`.
    pub fn other_statistics(&self) -> &[Named] {
        self.statistics.strip_suffix(&[Named::Inv]).unwrap_or(&self.statistics)
    }

    /// Whether patterns and inversions are all that it asks about.
    pub fn is_plain(&self) -> bool {
        self.families.is_empty() && self.other_statistics().is_empty()
    }

    /// Whether it asks about patterns alone.
    pub fn has_only_patterns(&self) -> bool {
        self.families.is_empty() && self.statistics.is_empty() && self.total.is_none()
    }

    /// Those of all its patterns.
    pub fn members(&self) -> impl Iterator<Item = &Mesh> + Clone {
        self.patterns.iter().flat_map(Pattern::members)
    }

    /// The patterns, and then 21 for inversions.
    pub fn matched(&self) -> Vec<Pattern> {
        self.patterns
            .iter()
            .cloned()
            .chain(self.is_by_inversions().then(Pattern::inversion))
            .collect()
    }

    /// A permutation's powers, given its occurrences of the `matched` patterns.
    pub fn write_powers(&self, word: &[usize], occurrences: &[u32], powers: &mut Vec<u32>) {
        let mut occurrences = occurrences.iter().copied();
        powers.clear();
        self.variables().for_each(|variable| match variable {
            Variable::Pattern(..) | Variable::Statistic(Named::Inv) => {
                powers.extend(occurrences.next())
            }
            Variable::Statistic(name) => powers.push(name.of(word) as u32),
        });
    }

    /// A bound on each variable's power at length `n`.
    pub fn degrees(&self, n: usize) -> Vec<u32> {
        let degree = |variable| match variable {
            Variable::Pattern(pattern, budget) => {
                pattern.most(self.object.length(n)).min(budget.into())
            }
            Variable::Statistic(name) => self.object.most(&Statistic::Named(name), n),
        };
        self.variables().map(|variable| degree(variable).min(UNLIMITED.into()) as u32).collect()
    }

    /// It is resolved, unless it is `inv` of permutations by that name.
    fn as_variable(&self, statistic: &Statistic) -> Statistic {
        let is_kept = *statistic == Statistic::Named(Named::Inv) && self.object.is_permutations();
        if is_kept { statistic.clone() } else { statistic.resolved() }
    }

    /// Gives a statistic a variable, after those of its sort.
    pub fn add_variable(&mut self, statistic: &Statistic) {
        match self.as_variable(statistic) {
            Statistic::Named(Named::Inv) if self.is_by_inversions() => {}
            Statistic::Named(Named::Inv) => self.statistics.push(Named::Inv),
            Statistic::Named(name) => self.statistics.insert(self.other_statistics().len(), name),
            Statistic::Occurrences(pattern) => {
                self.patterns.push(pattern);
                self.budgets.push(UNLIMITED);
            }
        }
    }

    /// The number of the variable that `add_variable` gave to this statistic.
    pub fn variable_of(&self, statistic: &Statistic) -> usize {
        let resolved = self.as_variable(statistic);
        let wanted = match &resolved {
            Statistic::Named(name) => Variable::Statistic(*name),
            Statistic::Occurrences(pattern) => Variable::Pattern(pattern, UNLIMITED),
        };
        let found = self.variables().positions(|variable| variable == wanted).last();
        found.expect("the statistic was given a variable")
    }

    /// The name of the object, a family or a statistic that the symmetry would change into one with no name.
    pub fn changed_by(&self, symmetry: Symmetry) -> Option<String> {
        if !self.object.symmetries().contains(&symmetry) {
            return Some(self.object.to_string());
        }
        let family = self.families.iter().find(|family| !family.is_kept_by(symmetry));
        let statistic = self.names().find(|name| name.image(symmetry).is_none());
        family.map(Family::to_string).or(statistic.map(|name| name.to_string()))
    }

    /// The statistics that no pattern defines, the total's too.
    pub fn names(&self) -> impl Iterator<Item = Named> {
        let summed = self.total.iter().filter_map(|total| match total.statistic {
            Statistic::Named(name) => Some(name),
            Statistic::Occurrences(_) => None,
        });
        self.other_statistics().iter().copied().chain(summed)
    }

    /// The length of the longest pattern that a variable counts.
    pub fn longest(&self) -> usize {
        self.matched().iter().map(Pattern::longest).max().unwrap_or(0)
    }

    /// The `matched` patterns, if all are classical.
    pub fn classical(&self) -> Option<Vec<Perm>> {
        self.matched().iter().map(|pattern| pattern.classical().cloned()).collect()
    }

    pub fn is_shaded(&self) -> bool {
        self.patterns.iter().any(Pattern::is_shaded)
    }

    /// For classical patterns with budgets.
    pub fn has_bounded_slots(&self) -> bool {
        alternations_left_out(self.members().map(|mesh| &mesh.perm)) == 4
    }

    /// About the bytes of the row for length `n`.
    pub fn row_bytes(&self, n: usize) -> f64 {
        let powers: f64 = self.degrees(n).iter().map(|&degree| f64::from(degree) + 1.0).product();
        80.0 * powers.min(self.object.rough_count(n) / 10.0)
    }

    pub fn allows(&self, powers: &[u32]) -> bool {
        powers.iter().zip(&self.budgets).all(|(power, budget)| power <= budget)
    }

    pub fn unlimited(&self) -> Self {
        Self { budgets: vec![UNLIMITED; self.patterns.len()], ..self.clone() }
    }

    /// Whether it is a whole distribution at length `n`, of a classical pattern longer than inversions.
    pub fn is_unpruned(&self, n: usize) -> bool {
        self.object.is_permutations()
            && self.degrees(n) == self.unlimited().degrees(n)
            && self.patterns.iter().any(|pattern| pattern.longest() > 2 && !pattern.is_shaded())
    }

    /// What the symmetry would change into something with no name stays as it is.
    pub fn image(&self, symmetry: Symmetry) -> Self {
        let total = self.total.clone().map(|Total { statistic, moment }| Total {
            statistic: statistic.image(symmetry).unwrap_or(statistic),
            moment,
        });
        Self {
            total,
            patterns: self.patterns.iter().map(|pattern| symmetry.of_pattern(pattern)).collect(),
            statistics: self
                .statistics
                .iter()
                .map(|&name| name.image(symmetry).unwrap_or(name))
                .collect(),
            ..self.clone()
        }
    }

    /// The methods size their cells and keys by the bounds on statistics.
    pub fn check_degrees(&self, n: usize, row: &Poly) -> Result<()> {
        let first = row.vars() - self.statistics.len();
        for (var, name) in (first..).zip(self.other_statistics()) {
            let found = row.terms().map(|(powers, _)| powers[var]).max().unwrap_or(0);
            let most = self.object.most(&Statistic::Named(*name), n);
            ensure!(
                u64::from(found) <= most,
                "{name} is {found} at n = {n}, past its bound of {most}; please report it"
            );
        }
        Ok(())
    }

    /// For a plain job with no budgets.
    pub fn check_distribution(&self, n: usize, row: &Poly) -> Result<()> {
        check_distribution(
            self.object,
            n,
            row,
            &self.matched().into_iter().map(Some).collect::<Vec<_>>(),
        )
    }
}

/// Checks a whole distribution. It sums to the number of objects, and has each first moment that a formula gives.
/// `counted` has the pattern of each variable that has one.
pub fn check_distribution(
    object: Object,
    n: usize,
    row: &Poly,
    counted: &[Option<Pattern>],
) -> Result<()> {
    let (sum, Some(all)) = (row.weighted_sum(|_| 1), object.count(n)) else { return Ok(()) };
    ensure!(
        sum == all,
        "the distribution for n = {n} fails its check: it sums to {sum}, not to {all}"
    );
    for (var, pattern) in counted.iter().enumerate() {
        let Some(pattern) = pattern else { continue };
        let Some(expected) = object.first_moment(pattern, n) else { continue };
        let found = row.weighted_sum(|powers| powers[var]);
        ensure!(
            found == expected,
            "the distribution for n = {n} fails its check: it has {found} occurrences of {pattern} in all, not {expected}"
        );
    }
    Ok(())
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
