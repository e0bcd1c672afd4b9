//! The jobs that a query comes down to, and how their rows make the answer.

use super::job::{Job, UNLIMITED};
use super::{Query, Relation, Selection};
use crate::num::{Poly, limbs};
use anyhow::{Result, ensure};
use itertools::Itertools;
use num_bigint::BigInt;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// A job on some of a query's patterns. The answer is a signed sum over the parts.
pub struct Part {
    pub job: Job,
    patterns: Vec<usize>,
}

impl Query {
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
        let binds = |&p: &usize| u64::from(*ranges[p].start()) < self.patterns[p].most(self.last());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cases, random_pattern, row_by_definition};

    #[test]
    fn answers_agree_with_the_definition() {
        cases(150, |rng| {
            let patterns: Vec<_> =
                (0..rng.usize(1..=3)).map(|_| random_pattern(rng, 1..=4)).collect();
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
}
