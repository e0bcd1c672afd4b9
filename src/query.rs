//! What is asked, the jobs that it comes down to, and how their rows make the answer.

use crate::num::{Poly, binomial, choose, factorial, limbs};
use crate::perm::{Matcher, Pattern, Symmetry};
use anyhow::{Result, ensure};
use itertools::Itertools;
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// No query goes past this length. Each method has a lower limit of its own.
pub const MAX_N: usize = 100_000;
/// The budget of a pattern whose occurrences are all counted.
const UNLIMITED: u32 = u32::MAX;

/// What a method computes. Its *row* for a length is the sum of t1^N1 · t2^N2 ⋯ (· q^inv) over the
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
            .map(|(p, &budget)| choose(n, p.len()).min(budget.into()) as u32)
            .collect()
    }

    pub fn allows(&self, powers: &[u32]) -> bool {
        powers.iter().zip(&self.budgets).all(|(power, budget)| power <= budget)
    }

    pub fn unlimited(&self) -> Self {
        Self { budgets: vec![UNLIMITED; self.patterns.len()], ..self.clone() }
    }

    /// Whether it is a whole distribution at length `n`, of more than inversions.
    pub fn is_unpruned(&self, n: usize) -> bool {
        self.degrees(n) == self.unlimited().degrees(n)
            && self.patterns.iter().any(|pattern| pattern.len() > 2)
    }

    pub fn image(&self, symmetry: Symmetry) -> Self {
        Self {
            patterns: self.patterns.iter().map(|pattern| symmetry.apply(pattern)).collect(),
            ..self.clone()
        }
    }

    /// Checks a whole distribution: it sums to n!, and a pattern of length k has n!·C(n,k)/k!
    /// occurrences in all.
    pub fn check_distribution(&self, n: usize, row: &Poly) -> Result<()> {
        let (sum, all) = (row.weighted_sum(|_| 1), factorial(n));
        ensure!(
            sum == all,
            "the distribution for n = {n} fails its check: it sums to {sum}, not to {n}!"
        );
        for (var, pattern) in self.statistics().iter().enumerate() {
            let expected = &all * binomial(n, pattern.len()) / factorial(pattern.len());
            let found = row.weighted_sum(|powers| powers[var]);
            ensure!(
                found == expected,
                "the distribution for n = {n} fails its check: it has {found} occurrences of {pattern} in all, not {expected}"
            );
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Relation {
    Exactly,
    AtMost,
    AtLeast,
}

/// The numbers of occurrences that `seq` asks for: every combination from the ranges.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selection {
    pub ranges: Vec<RangeInclusive<u32>>,
    pub relation: Relation,
}

impl Selection {
    /// In lexicographic order.
    pub fn combinations(&self) -> impl Iterator<Item = Vec<u32>> + use<> {
        self.ranges.clone().into_iter().multi_cartesian_product()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub patterns: Vec<Pattern>,
    /// `None` asks for the whole distribution.
    pub selection: Option<Selection>,
    pub inversions: bool,
    pub from: usize,
    /// `None` asks for term after term.
    pub n: Option<usize>,
}

/// A job on some of a query's patterns. The answer is a signed sum over the parts.
pub struct Part {
    pub job: Job,
    patterns: Vec<usize>,
}

impl Query {
    pub fn last(&self) -> usize {
        self.n.unwrap_or(MAX_N)
    }

    /// The job that counts every occurrence.
    pub fn whole_job(&self) -> Job {
        Job { patterns: self.patterns.clone(), budgets: Vec::new(), inversions: self.inversions }
            .unlimited()
    }

    /// The first length that needs counting. Shorter permutations cannot hold enough occurrences.
    pub fn first_to_count(&self) -> usize {
        let Some(selection) = self.selection.as_ref().filter(|s| s.relation != Relation::AtMost)
        else {
            return self.from;
        };
        let each = self.patterns.iter().zip(&selection.ranges);
        each.map(|(pattern, range)| least_length(pattern, (*range.start()).into()))
            .fold(self.from, usize::max)
    }

    pub fn parts(&self) -> Vec<Part> {
        let all = 0..self.patterns.len();
        let part = |patterns: Vec<usize>, budget: &dyn Fn(usize) -> u32| Part {
            job: Job {
                patterns: patterns.iter().map(|&p| self.patterns[p].clone()).collect(),
                budgets: patterns.iter().map(|&p| budget(p)).collect(),
                inversions: self.inversions,
            },
            patterns,
        };
        let Some(Selection { ranges, relation }) = &self.selection else {
            return vec![part(all.collect(), &|_| UNLIMITED)];
        };
        let binds = |&p: &usize| {
            u64::from(*ranges[p].start()) < choose(self.last(), self.patterns[p].len())
        };
        match relation {
            Relation::Exactly => vec![part(all.collect(), &|p| *ranges[p].end())],
            Relation::AtMost => vec![part(all.filter(binds).collect(), &|p| *ranges[p].end())],
            // Inclusion and exclusion over the patterns that fall short.
            Relation::AtLeast => {
                let subsets = all.filter(|&p| *ranges[p].end() > 0).powerset();
                subsets.map(|short| part(short, &|p| ranges[p].end() - 1)).collect()
            }
        }
    }

    /// The answer for one length, from each part's row: a term for each combination of r asked for.
    pub fn answer<'a>(&self, parts: &[Part], rows: &[&'a Poly]) -> Result<Cow<'a, Poly>> {
        let Some(selection) = &self.selection else { return Ok(Cow::Borrowed(rows[0])) };
        let mut answer = Poly::new(self.whole_job().vars());
        if selection.relation == Relation::Exactly {
            let asked = |powers: &[u32]| {
                selection.ranges.iter().zip(powers).all(|(range, r)| range.contains(r))
            };
            rows[0]
                .terms()
                .filter(|term| asked(term.0))
                .for_each(|(powers, count)| answer.push(powers, count));
            return Ok(Cow::Owned(answer));
        }
        let strict = u32::from(selection.relation == Relation::AtLeast);
        for r in selection.combinations() {
            let mut by_inversions: BTreeMap<&[u32], BigInt> = BTreeMap::new();
            for (part, row) in parts.iter().zip(rows) {
                let sign = if strict == 1 && part.patterns.len() % 2 == 1 { -1 } else { 1 };
                for (powers, count) in row.terms() {
                    if part.patterns.iter().zip(powers).all(|(&p, &found)| found + strict <= r[p]) {
                        *by_inversions.entry(&powers[part.patterns.len()..]).or_default() +=
                            BigInt::from(limbs::to_big(count)) * sign;
                    }
                }
            }
            for (inversions, count) in by_inversions {
                ensure!(
                    count >= BigInt::ZERO,
                    "a count came out negative, so one of its parts is wrong"
                );
                answer.push_big(&[&r[..], inversions].concat(), count.magnitude());
            }
        }
        Ok(Cow::Owned(answer))
    }
}

/// The command that asks it.
impl std::fmt::Display for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if self.selection.is_some() { "seq" } else { "full" })?;
        self.patterns.iter().try_for_each(|pattern| write!(f, " --pattern {pattern}"))?;
        if let Some(Selection { ranges, relation }) = &self.selection {
            let spell = |r: &RangeInclusive<u32>| [r.start(), r.end()].iter().dedup().join("..");
            let relation = ["", " --at-most", " --at-least"][*relation as usize];
            write!(f, " --r {}{relation}", ranges.iter().map(spell).format(","))?;
        }
        if self.from != if self.selection.is_some() { 1 } else { self.last() } {
            write!(f, " --from {}", self.from)?;
        }
        self.n.iter().try_for_each(|n| write!(f, " --n {n}"))?;
        f.write_str(if self.inversions { " --inversions" } else { "" })
    }
}

/// No permutation shorter than this holds `r` occurrences.
///
/// An occurrence survives n − k of the n ways to delete an entry, so the greatest number of
/// occurrences obeys M(n) ≤ M(n−1)·n/(n−k). The first few M(n) are found by search.
pub fn least_length(pattern: &Pattern, r: u64) -> usize {
    const SEARCHED: usize = 8;
    let k = pattern.len();
    if r <= 1 {
        return k * r as usize;
    }
    let mut most = 1;
    for n in k + 1..=MAX_N {
        most = most * n as u64 / (n - k) as u64;
        // The search takes milliseconds, which only a large r repays.
        if n == SEARCHED && r > 20 {
            most = most_occurrences(&mut Matcher::new(pattern, k), &mut Vec::new(), n);
        }
        if most >= r {
            return n;
        }
    }
    MAX_N + 1
}

/// The most occurrences that end after `word`, in a permutation of length `n` that opens with it.
fn most_occurrences(matcher: &mut Matcher, word: &mut Vec<usize>, n: usize) -> u64 {
    let mut most = 0;
    for value in 0..n {
        if !word.contains(&value) {
            word.push(value);
            most = most.max(matcher.sum(word, &|_| 1) + most_occurrences(matcher, word, n));
            word.pop();
        }
    }
    most
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{
        all_perms, by_definition, cases, job, perm, random_perm, row_by_definition,
    };

    #[test]
    fn answers_agree_with_the_definition() {
        cases(150, |rng| {
            let patterns: Vec<_> = (0..rng.usize(1..=3)).map(|_| random_perm(rng, 1..=4)).collect();
            let ranges = patterns
                .iter()
                .map(|_| rng.u32(0..5))
                .collect_vec()
                .iter()
                .map(|&r| r..=r + rng.u32(0..3))
                .collect();
            let relation = [Relation::Exactly, Relation::AtMost, Relation::AtLeast][rng.usize(..3)];
            let (n, selection) = (rng.usize(0..=5), Selection { ranges, relation });
            let query = Query {
                patterns,
                selection: Some(selection.clone()),
                inversions: rng.bool(),
                from: 0,
                n: Some(n),
            };
            let mut expected = Poly::new(query.whole_job().vars());
            for (powers, count) in row_by_definition(&query.whole_job(), n).terms() {
                let holds = |(r, found): (&u32, &u32)| match relation {
                    Relation::Exactly => found == r,
                    Relation::AtMost => found <= r,
                    Relation::AtLeast => found >= r,
                };
                for r in selection.combinations().filter(|r| r.iter().zip(powers).all(holds)) {
                    expected.push(&[&r[..], &powers[r.len()..]].concat(), count);
                }
            }
            assert!(n >= query.first_to_count() || expected.len() == 0, "{query:?}");
            let parts = query.parts();
            let rows = parts.iter().map(|part| row_by_definition(&part.job, n)).collect_vec();
            assert_eq!(
                *query.answer(&parts, &rows.iter().collect_vec()).unwrap(),
                expected.sorted(),
                "{query:?}"
            );
        });
    }

    #[test]
    fn no_shorter_permutation_holds_the_occurrences() {
        for (pattern, n) in itertools::iproduct!(["1", "21", "132", "2413"].map(perm), 4..=7) {
            let most = all_perms(n).map(|text| by_definition(&pattern, &text)).max().unwrap();
            assert!(least_length(&pattern, most.into()) <= n);
        }
        // The greatest numbers of 132 at lengths 9 and 10 are 46 and 64.
        assert_eq!([46, 47, 64, 67].map(|r| least_length(&perm("132"), r)), [9, 10, 10, 11]);
    }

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
