//! The jobs that a query comes down to, and how their rows make the answer.

use super::job::{Job, Total, UNLIMITED};
use super::{Query, Relation, Selection};
use crate::num::{Poly, limbs};
use crate::order::Ordered;
use crate::perm::Statistic;
use anyhow::{Result, ensure};
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// A statistic with more thresholds than this gets a variable in their place.
const MAX_THRESHOLDS: usize = 40;

/// What a part does with one of the query's patterns.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It has a variable, with this budget.
    Counted(u32),
    /// It is at most this, since its basis is avoided.
    AtMost(u32),
    Ignored,
}

/// A job on some of a query's patterns. The answer is a signed sum over the parts.
pub struct Part {
    pub job: Job,
    uses: Vec<Use>,
    /// The job's variable for each pattern that is counted, and then for each refinement.
    variables: Vec<usize>,
    /// Those of the avoided statistics that have no budget.
    zeros: Vec<usize>,
    /// The power of the query's `mean` that it sums.
    moment: Option<u32>,
}

impl Part {
    /// A row in the `variables` alone, and the moment.
    fn own_row<'a>(&self, row: &'a Poly) -> Cow<'a, Poly> {
        if self.variables.iter().copied().eq(0..row.vars())
            && self.zeros.is_empty()
            && self.moment.is_none()
        {
            return Cow::Borrowed(row);
        }
        Cow::Owned(row.map(
            self.variables.len() + usize::from(self.moment.is_some()),
            |powers, own| {
                own.extend(self.variables.iter().map(|&var| powers[var]).chain(self.moment));
                self.zeros.iter().all(|&var| powers[var] == 0)
            },
        ))
    }

    /// The sign, or else 0, with which one of its terms goes into the count for `r`. Returns its other powers too.
    fn share<'a>(&self, relation: Relation, r: &[u32], mut powers: &'a [u32]) -> (i32, &'a [u32]) {
        let mut sign = 1;
        for (&own, &r) in self.uses.iter().zip(r) {
            let found =
                if let Use::Counted(_) = own { powers.split_off_first().copied() } else { None };
            sign *= match (relation, own, found) {
                (Relation::Exactly, _, Some(found)) => i32::from(found == r),
                (Relation::AtMost, _, Some(found)) => i32::from(found <= r),
                (Relation::AtLeast, _, Some(found)) => -i32::from(found < r),
                (Relation::Exactly, Use::AtMost(most), _) => {
                    i32::from(most == r) - i32::from(most + 1 == r)
                }
                (Relation::AtMost, Use::AtMost(most), _) => i32::from(most == r),
                (Relation::AtLeast, Use::AtMost(most), _) => -i32::from(most + 1 == r),
                _ => 1,
            };
        }
        (sign, powers)
    }
}

impl Query {
    fn part(&self, uses: Vec<Use>, moment: Option<u32>) -> Part {
        let mut job = Job { object: self.object, ..Job::default() };
        let mut add = |pattern, budget| {
            job.patterns.push(pattern);
            job.budgets.push(budget);
            job.patterns.len() - 1
        };
        // A pattern's variable is known at once, and a name's only when all patterns are in.
        let mut place = |statistic: &Statistic, own: Use| {
            let (Use::Counted(most) | Use::AtMost(most)) = own else { return None };
            let basis = statistic.basis(most);
            let has_basis = basis.is_some();
            for pattern in basis.into_iter().flatten() {
                add(pattern, 0);
            }
            match statistic.resolved() {
                Statistic::Occurrences(pattern) => Some(Ok(add(pattern, most))),
                Statistic::Named(_) if has_basis && own == Use::AtMost(most) => None,
                named => Some(Err(named)),
            }
        };
        let counted = self
            .patterns
            .iter()
            .zip(&uses)
            .filter_map(|(statistic, &own)| place(statistic, own))
            .collect_vec();
        let avoided = self
            .avoid
            .iter()
            .filter_map(|statistic| place(statistic, Use::AtMost(0))?.err())
            .collect_vec();
        for pattern in self.among.iter().filter_map(|family| family.pattern()) {
            add(pattern, 0);
        }
        job.families.extend(self.among.iter().filter(|family| family.pattern().is_none()));
        let of_mean = self.mean.clone().zip(moment.filter(|&moment| moment > 0));
        let total = self.total.clone().map(|total| (total.statistic, total.moment)).or(of_mean);
        job.total =
            total.map(|(statistic, moment)| Total { statistic: statistic.resolved(), moment });

        let named = counted.iter().filter_map(|place| place.as_ref().err()).chain(&avoided);
        named.cloned().chain(self.refinements()).for_each(|statistic| job.add_variable(&statistic));
        let counted =
            counted.into_iter().map(|place| place.unwrap_or_else(|named| job.variable_of(&named)));
        let variables = counted
            .chain(self.refinements().map(|statistic| job.variable_of(&statistic)))
            .collect();
        let zeros = avoided.iter().map(|named| job.variable_of(named)).collect();
        Part { job, uses, variables, zeros, moment }
    }

    /// The ways in which the parts use pattern number `p`.
    fn uses(&self, p: usize) -> Vec<Use> {
        let Some(Selection { ranges, relation }) = &self.selection else {
            return vec![Use::Counted(UNLIMITED)];
        };
        let (statistic, (low, high)) = (&self.patterns[p], ranges[p].clone().into_inner());
        // Counts are differences of classes, if the statistic has a basis for each threshold.
        let (mut uses, thresholds) = match relation {
            Relation::AtMost if u64::from(low) >= self.object.most(statistic, self.last()) => {
                return vec![Use::Ignored];
            }
            Relation::AtMost => (Vec::new(), low..high + 1),
            Relation::Exactly => (Vec::new(), low.saturating_sub(1)..high + 1),
            // Inclusion and exclusion over the patterns that fall short.
            Relation::AtLeast => (vec![Use::Ignored], low.saturating_sub(1)..high),
        };
        if thresholds.len() <= MAX_THRESHOLDS
            && thresholds.clone().all(|most| statistic.basis(most).is_some())
        {
            uses.extend(thresholds.map(Use::AtMost));
        } else {
            uses.push(Use::Counted(thresholds.end - 1));
        }
        uses
    }

    pub fn parts(&self) -> Vec<Part> {
        let choices = (0..self.patterns.len()).map(|p| self.uses(p)).multi_cartesian_product();
        // Checkpoints hold the parts in this order: by the patterns that they use, the fewest first.
        let used =
            |uses: &Vec<Use>| uses.iter().positions(|&own| own != Use::Ignored).collect_vec();
        let choices = choices.ordered_by_key(|uses| (used(uses).len(), used(uses)));
        let moments = if self.mean.is_some() { &[Some(0), Some(1), Some(2)][..] } else { &[None] };
        iproduct!(choices, moments).map(|(uses, &moment)| self.part(uses, moment)).collect()
    }

    /// How many `parts` it has.
    pub fn part_count(&self) -> f64 {
        (0..self.patterns.len()).map(|p| self.uses(p).len() as f64).product()
    }

    /// The answer for one length, from each part's row: a term for each combination of r asked for.
    pub fn answer<'a>(&self, parts: &[Part], rows: &[&'a Poly]) -> Result<Cow<'a, Poly>> {
        let mut rows = parts.iter().zip(rows).map(|(part, row)| part.own_row(row)).collect_vec();
        let Some(selection) = &self.selection else { return Ok(rows.swap_remove(0)) };
        let mut answer = Poly::new(self.vars());
        if let ([part], Relation::Exactly) = (parts, selection.relation)
            && part.uses.iter().all(|own| matches!(own, Use::Counted(_)))
        {
            let asked = |powers: &[u32]| {
                selection.ranges.iter().zip(powers).all(|(range, r)| range.contains(r))
            };
            rows[0]
                .terms()
                .filter(|term| asked(term.0))
                .for_each(|(powers, count)| answer.push(powers, count));
            return Ok(Cow::Owned(answer));
        }
        for r in selection.combinations() {
            let mut by_refinements: BTreeMap<&[u32], BigInt> = BTreeMap::new();
            for (part, row) in parts.iter().zip(&rows) {
                for (powers, count) in row.terms() {
                    if let (sign @ (-1 | 1), refinements) =
                        part.share(selection.relation, &r, powers)
                    {
                        *by_refinements.entry(refinements).or_default() +=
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
    use crate::perm::{Named, Perm};
    use crate::testing::{all_perms, cases, random_of, random_pattern, row_by_definition, value};

    fn random_statistic(rng: &mut fastrand::Rng, shortest: usize) -> Statistic {
        match rng.usize(..4) {
            0 => Statistic::Named(random_of(rng)),
            1 => Statistic::Named(
                rng.choice([Named::Lis, Named::StackSorts, Named::PopStackSorts]).unwrap(),
            ),
            _ => random_pattern(rng, shortest..=4).into(),
        }
    }

    #[test]
    fn answers_agree_with_the_definition() {
        cases(300, |rng| {
            let patterns: Vec<_> = (0..rng.usize(..=3)).map(|_| random_statistic(rng, 1)).collect();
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
                avoid: (0..rng.usize(..=2)).map(|_| random_statistic(rng, 2)).collect(),
                ..Query::default()
            };
            let mut expected = Poly::new(query.vars());
            let avoids = |text: &Perm| query.avoid.iter().all(|p| value(p, text) == 0);
            for text in all_perms(n).filter(avoids) {
                let counted = query.patterns.iter().cloned();
                let counted =
                    counted.chain(query.inversions.then_some(Statistic::Named(Named::Inv)));
                let powers = &counted.map(|pattern| value(&pattern, &text)).collect_vec();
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
