//! The lengths whose rows need no counting. None of its arguments holds for words.

use super::MAX_N;
use super::job::{Job, UNLIMITED};
use crate::num::{Poly, choose, factorial};
use crate::perm::{Family, Mesh, Pattern};
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub struct Settled {
    /// Under this length nothing tells one permutation from another.
    alike_below: usize,
    /// From this length on no permutation is within the budgets.
    empty_from: usize,
    /// So many empty rows in a row show that all later ones are empty.
    telling_gap: usize,
    /// The latest lengths with empty rows.
    gap: (usize, usize),
}

impl Settled {
    pub const NOTHING: Self =
        Self { alike_below: 0, empty_from: usize::MAX, telling_gap: usize::MAX, gap: (0, 0) };

    pub fn of(job: &Job) -> Self {
        if !job.object.is_permutations() {
            return Self::NOTHING;
        }
        let telling = job.patterns.iter().filter(|pattern| !is_single_entry(pattern));
        let shortest = telling.map(Pattern::shortest).min().unwrap_or(usize::MAX);
        // Deleting an entry adds no classical occurrence. A total can be zero though there are members.
        let is_free = |(pattern, &r): (&Pattern, &u32)| r == UNLIMITED || !pattern.is_shaded();
        let is_class = job.patterns.iter().zip(&job.budgets).all(is_free);
        Self {
            alike_below: if job.has_only_patterns() { shortest } else { 0 },
            empty_from: longest_member(job).saturating_add(1),
            telling_gap: match job.families[..] {
                _ if !is_class || job.total.is_some() => usize::MAX,
                [] => 1,
                // A simple permutation contains one that is one or two shorter (Schmerl and Trotter).
                [Family::Simple] => 2,
                _ => usize::MAX,
            },
            gap: (0, 0),
        }
    }

    /// The same, but the short lengths are counted like any other.
    pub fn only_when_empty(self) -> Self {
        Self { alike_below: 0, ..self }
    }

    /// The part of these lengths that needs counting.
    pub fn to_count(self, first: usize, last: usize) -> RangeInclusive<usize> {
        first.max(self.alike_below)..=last.min(self.empty_from - 1)
    }

    /// Whether only counting can tell if its members die out. For a whole class, its patterns tell.
    pub fn may_die_out(self) -> bool {
        self.telling_gap == 2
    }

    pub fn is_empty_at(self, n: usize) -> bool {
        n >= self.empty_from
    }

    pub fn learn(&mut self, n: usize, row: &Poly) {
        if row.len() == 0 {
            self.gap = (if self.gap.1 == n { self.gap.0 } else { n }, n + 1);
            if self.gap.1 - self.gap.0 >= self.telling_gap {
                self.empty_from = self.empty_from.min(n + 1);
            }
        }
    }

    pub fn row(self, job: &Job, n: usize) -> Option<Poly> {
        let mut row = Poly::new(job.vars());
        if self.is_empty_at(n) {
            return Some(row);
        }
        (n < self.alike_below).then(|| {
            let occurrences = |pattern| if is_single_entry(pattern) { n as u32 } else { 0 };
            row.push_big(&job.patterns.iter().map(occurrences).collect::<Vec<_>>(), &factorial(n));
            row
        })
    }
}

fn is_single_entry(pattern: &Pattern) -> bool {
    pattern.classical().is_some_and(|perm| perm.len() == 1)
}

/// A bound on the length of a permutation within the budgets, from its monotone subsequences.
fn longest_member(job: &Job) -> usize {
    let longest = |has_shape: fn(&Mesh) -> bool| {
        let limited = job.patterns.iter().zip(&job.budgets).filter(|(_, r)| **r != UNLIMITED);
        let bounds = limited.flat_map(|(pattern, &r)| {
            let members = pattern.members().iter();
            let members = members.filter(|mesh| mesh.cells().is_empty() && has_shape(mesh));
            // So long a monotone subsequence alone has too many occurrences.
            members
                .filter_map(move |mesh| (1..=MAX_N).find(|&len| choose(len, mesh.k()) > r.into()))
        });
        bounds.min().map_or(usize::MAX, |too_long| too_long - 1)
    };
    let rising = longest(|mesh| mesh.perm.is_sorted());
    let falling = longest(|mesh| mesh.perm.iter().rev().is_sorted());
    // Erdős and Szekeres.
    rising.saturating_mul(falling).min(longest(|mesh| mesh.k() == 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cases, job, job_of, random_pattern, random_perm, row_by_definition};

    #[test]
    fn settled_rows_agree_with_the_definition() {
        let (mut alike, mut empty) = (0, 0);
        cases(200, |rng| {
            let patterns = (0..rng.usize(..=3)).map(|_| match rng.usize(..4) {
                0 => random_pattern(rng, 1..=3),
                _ => random_perm(rng, 1..=3).into(),
            });
            let patterns: Vec<_> = patterns.collect();
            let budgets: Vec<u32> = patterns.iter().map(|_| rng.u32(..3)).collect();
            let job = job_of(patterns, &budgets);
            let mut settled = Settled::of(&job);
            for n in 0..=5 {
                let expected = row_by_definition(&job, n);
                if let Some(row) = settled.row(&job, n) {
                    assert_eq!(row, expected, "{job:?} at n = {n}");
                    *if row.len() == 0 { &mut empty } else { &mut alike } += 1;
                }
                settled.learn(n, &expected);
            }
        });
        assert!(alike > 200 && empty > 200, "{alike} {empty}");
    }

    #[test]
    fn two_lengths_with_no_simple_permutation_end_a_class() {
        let last_counted = |family, empty: &[usize]| {
            let mut settled =
                Settled::of(&Job { families: vec![family], ..job("2413", &[1], false) });
            empty.iter().for_each(|&n| settled.learn(n, &Poly::new(1)));
            *settled.to_count(0, 70).end()
        };
        assert_eq!(last_counted(Family::Simple, &[3, 5, 6]), 6);
        assert_eq!(last_counted(Family::Simple, &[3, 5, 7]), 70);
        assert_eq!(last_counted(Family::Cyclic, &[3, 4, 5]), 70);
    }

    #[test]
    fn monotone_patterns_bound_the_length() {
        let to_count = |patterns, r| Settled::of(&job(patterns, r, false)).to_count(1, 70);
        assert_eq!(to_count("1234 1243 4321", &[0, 0, 0]), 4..=9);
        assert_eq!(to_count("123 321", &[4, 1]), 3..=12);
        assert_eq!(to_count("123 3-21", &[0, 0]), 3..=70);
        assert!(to_count("1", &[5]).is_empty());
    }
}
