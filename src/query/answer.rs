//! The jobs that a query comes down to, and how their rows make the answer.

use super::job::{Job, Total, UNLIMITED};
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
    /// The job's variable for each of those patterns, and then for each refinement.
    variables: Vec<usize>,
}

impl Part {
    /// A row in the `variables` alone. The job's others are for patterns that are avoided.
    fn own_row<'a>(&self, row: &'a Poly) -> Cow<'a, Poly> {
        if self.variables.iter().copied().eq(0..row.vars()) {
            return Cow::Borrowed(row);
        }
        Cow::Owned(row.map(self.variables.len(), |powers, own| {
            own.extend(self.variables.iter().map(|&var| powers[var]));
            true
        }))
    }
}

impl Query {
    fn part(&self, patterns: Vec<usize>, budget: &dyn Fn(usize) -> u32) -> Part {
        let counted = patterns.iter().map(|&p| (self.patterns[p].clone(), budget(p)));
        let of_families = self.among.iter().filter_map(|family| family.pattern());
        let avoided = self.avoid.iter().cloned().chain(of_families).map(|pattern| (pattern, 0));
        let mut job = Job::default();
        (job.patterns, job.budgets) = counted.chain(avoided).unzip();
        job.families.extend(self.among.iter().filter(|family| family.pattern().is_none()));
        job.total = (self.total.as_ref())
            .map(|total| Total { statistic: total.statistic.resolved(), moment: total.moment });

        self.refinements().for_each(|statistic| job.add_variable(&statistic));
        let refined = self.refinements().map(|statistic| job.variable_of(&statistic));
        let variables = (0..patterns.len()).chain(refined).collect();
        Part { job, patterns, variables }
    }

    pub fn parts(&self) -> Vec<Part> {
        let all = 0..self.patterns.len();
        let Some(Selection { ranges, relation }) = &self.selection else {
            return vec![self.part(all.collect(), &|_| UNLIMITED)];
        };
        let binds = |&p: &usize| u64::from(*ranges[p].start()) < self.patterns[p].most(self.last());
        match relation {
            Relation::Exactly => vec![self.part(all.collect(), &|p| *ranges[p].end())],
            Relation::AtMost => vec![self.part(all.filter(binds).collect(), &|p| *ranges[p].end())],
            // Inclusion and exclusion over the patterns that fall short.
            Relation::AtLeast => {
                let subsets = all.filter(|&p| *ranges[p].end() > 0).powerset();
                subsets.map(|short| self.part(short, &|p| ranges[p].end() - 1)).collect()
            }
        }
    }

    /// The answer for one length, from each part's row: a term for each combination of r asked for.
    pub fn answer<'a>(&self, parts: &[Part], rows: &[&'a Poly]) -> Result<Cow<'a, Poly>> {
        let mut rows = parts.iter().zip(rows).map(|(part, row)| part.own_row(row)).collect_vec();
        let Some(selection) = &self.selection else { return Ok(rows.swap_remove(0)) };
        let mut answer = Poly::new(self.vars());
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
            let mut by_refinements: BTreeMap<&[u32], BigInt> = BTreeMap::new();
            for (part, row) in parts.iter().zip(&rows) {
                let sign = if strict == 1 && part.patterns.len() % 2 == 1 { -1 } else { 1 };
                for (powers, count) in row.terms() {
                    if part.patterns.iter().zip(powers).all(|(&p, &found)| found + strict <= r[p]) {
                        *by_refinements.entry(&powers[part.patterns.len()..]).or_default() +=
                            BigInt::from(limbs::to_big(count)) * sign;
                    }
                }
            }
            for (refinements, count) in by_refinements {
                ensure!(
                    count >= BigInt::ZERO,
                    "a count came out negative, so one of its parts is wrong"
                );
                answer.push_big(&[&r[..], refinements].concat(), count.magnitude());
            }
        }
        Ok(Cow::Owned(answer))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::perm::{Pattern, Perm};
    use crate::testing::{all_perms, by_definition, cases, random_pattern, row_by_definition};

    #[test]
    fn answers_agree_with_the_definition() {
        cases(150, |rng| {
            let patterns: Vec<_> =
                (0..rng.usize(..=3)).map(|_| random_pattern(rng, 1..=4)).collect();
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
                avoid: (0..rng.usize(..=2)).map(|_| random_pattern(rng, 2..=4)).collect(),
                ..Query::default()
            };
            let mut expected = Poly::new(query.vars());
            let avoids = |text: &Perm| query.avoid.iter().all(|p| by_definition(p, text) == 0);
            for text in all_perms(n).filter(avoids) {
                let counted = query.patterns.iter().cloned();
                let counted = counted.chain(query.inversions.then(Pattern::inversion));
                let powers = &counted.map(|pattern| by_definition(&pattern, &text)).collect_vec();
                let holds = |(r, found): (&u32, &u32)| match relation {
                    Relation::Exactly => found == r,
                    Relation::AtMost => found <= r,
                    Relation::AtLeast => found >= r,
                };
                for r in selection.combinations().filter(|r| r.iter().zip(powers).all(holds)) {
                    expected.push(&[&r[..], &powers[r.len()..]].concat(), &[1]);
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
