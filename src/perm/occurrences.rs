//! Occurrences of a pattern in one long permutation.
//!
//! Letters that are not neighbours in position or in value do not constrain each other. So only
//! the other letters are enumerated; each such *free* letter then lies in a rectangle of its own,
//! and the numbers of points in the rectangles multiply. A free letter must also touch no shaded cell
//! and part none from a clear one. A shaded cell is checked as soon as its sides are fixed.

use super::{Mesh, Pattern, Perm};
use num_bigint::BigUint;
use num_traits::One;
use rayon::prelude::*;
use std::ops::Range;

/// The greatest length of a permutation to search in. The rectangle table takes n²/4 bytes.
pub const MAX_TEXT_LEN: usize = 30_000;

/// What a pattern is looked for in: a permutation, or any list of numbers. Equal values play no two
/// letters of one occurrence.
pub struct Text {
    /// Equal values have neighbouring ranks.
    ranks: Perm,
    /// For each position, the ranks of the entries with its value.
    equals: Vec<Range<usize>>,
}

impl Text {
    pub fn new(values: &[impl Ord]) -> Self {
        let mut positions: Vec<usize> = (0..values.len()).collect();
        positions.sort_by_key(|&at| &values[at]);
        let (mut equals, mut rank) = (vec![0..0; values.len()], 0);
        for same in positions.chunk_by(|&a, &b| values[a] == values[b]) {
            same.iter().for_each(|&at| equals[at] = rank..rank + same.len());
            rank += same.len();
        }
        Self { ranks: Perm(positions).inverse(), equals }
    }

    pub fn len(&self) -> usize {
        self.ranks.len()
    }

    pub fn has_repeats(&self) -> bool {
        self.equals.iter().any(|ranks| ranks.len() > 1)
    }
}

/// If the text has repeats, the pattern may shade only whole columns between its letters.
pub fn count_occurrences(pattern: &Pattern, text: &Text) -> BigUint {
    let members = pattern.members().iter().filter(|member| member.k() <= text.len());
    members.map(|member| count_member(member, text)).sum()
}

fn count_member(mesh: &Mesh, text: &Text) -> BigUint {
    let search = Search::new(mesh, text);
    let from = |first: Option<usize>| {
        let (mut at, mut total) = (vec![0; mesh.k()], Total::default());
        if let Some(position) = first {
            at[search.fixed[0]] = position;
        }
        search.extend(usize::from(first.is_some()), &mut at, &mut total);
        total.large + total.small
    };
    match search.fixed.first() {
        None => from(None),
        Some(_) if text.len() < 64 => (0..text.len()).map(Some).map(from).sum(),
        Some(_) => (0..text.len()).into_par_iter().map(Some).map(from).sum(),
    }
}

#[derive(Default)]
struct Total {
    small: u128,
    large: BigUint,
}

/// The letters that bound another from the left, right, below and above.
type Bounds = [Option<usize>; 4];

struct Search<'a> {
    text: &'a Text,
    fixed: Vec<usize>,
    /// For each fixed letter, its bounds among the fixed letters before it.
    fixed_bounds: Vec<Bounds>,
    free_bounds: Vec<Bounds>,
    /// For each number of fixed letters, the shaded cells whose last side they fix.
    shaded: Vec<Vec<Bounds>>,
    /// For each fixed letter, whether the column before it is all shaded.
    is_tied: Vec<bool>,
    /// Row i holds the first i values as bit blocks, each with the number of values below it.
    seen: Vec<(u64, u32)>,
}

impl<'a> Search<'a> {
    fn new(mesh: &Mesh, text: &'a Text) -> Self {
        let (pattern, k) = (&mesh.perm, mesh.k());
        let is_idle = |i: usize| {
            let parts = |line: usize| {
                mesh.is_parted_by(line, pattern[i])
                    || mesh.is_shaded(i, line) != mesh.is_shaded(i + 1, line)
            };
            !mesh.is_shaded(i, pattern[i]) && !(0..=k).any(parts)
        };
        let idle: Vec<bool> = (0..k).map(is_idle).collect();
        let greedy = |start: usize| {
            let mut free: Vec<usize> = Vec::new();
            for i in (start..k).chain(0..start).filter(|&i| idle[i]) {
                if free.iter().all(|&j| i.abs_diff(j) > 1 && pattern[i].abs_diff(pattern[j]) > 1) {
                    free.push(i);
                }
            }
            free
        };
        let free = (0..k).map(greedy).max_by_key(Vec::len).unwrap_or_default();
        let fixed: Vec<usize> = (0..k).filter(|i| !free.contains(i)).collect();
        let mut shaded = vec![Vec::new(); fixed.len() + 1];
        for &(column, row) in mesh.cells() {
            let among = || fixed.iter().copied();
            let sides = [
                among().filter(|&j| j < column).max(),
                among().find(|&j| j >= column),
                among().filter(|&j| pattern[j] < row).max_by_key(|&j| pattern[j]),
                among().filter(|&j| pattern[j] >= row).min_by_key(|&j| pattern[j]),
            ];
            let last_side = sides.iter().flatten().max();
            shaded[fixed.partition_point(|j| Some(j) <= last_side)].push(sides);
        }
        let full_columns = mesh.full_columns();
        let blocks = text.len() / 64 + 1;
        let mut seen = vec![(0, 0); blocks];
        seen.reserve_exact(blocks * text.len());
        for &value in text.ranks.iter() {
            let row = seen.len();
            seen.extend_from_within(row - blocks..);
            seen[row + value / 64].0 |= 1 << (value % 64);
            seen[row + value / 64 + 1..].iter_mut().for_each(|block| block.1 += 1);
        }
        Self {
            text,
            fixed_bounds: (0..fixed.len())
                .map(|d| pattern.neighbours(fixed[d], &fixed[..d]))
                .collect(),
            free_bounds: free.iter().map(|&i| pattern.neighbours(i, &fixed)).collect(),
            shaded,
            is_tied: fixed.iter().map(|i| full_columns.contains(i)).collect(),
            fixed,
            seen,
        }
    }

    /// The half-open ranges of positions and of values between the bounds.
    fn rectangle(&self, [left, right, below, above]: Bounds, at: &[usize]) -> [usize; 4] {
        let (n, text) = (self.text.len(), self.text);
        [
            left.map_or(0, |j| at[j] + 1),
            right.map_or(n, |j| at[j]),
            below.map_or(0, |j| text.equals[at[j]].end),
            above.map_or(n, |j| text.equals[at[j]].start),
        ]
    }

    fn points_in(&self, [left, right, low, high]: [usize; 4]) -> u32 {
        let under = |position: usize, value: usize| {
            let (bits, before) = self.seen[position * (self.text.len() / 64 + 1) + value / 64];
            before + (bits & ((1 << (value % 64)) - 1)).count_ones()
        };
        under(right, high) + under(left, low) - under(right, low) - under(left, high)
    }

    fn extend(&self, depth: usize, at: &mut [usize], total: &mut Total) {
        if self.shaded[depth].iter().any(|&cell| self.points_in(self.rectangle(cell, at)) > 0) {
            return;
        }
        let Some(&letter) = self.fixed.get(depth) else {
            let factors = || {
                self.free_bounds.iter().map(|&bounds| self.points_in(self.rectangle(bounds, at)))
            };
            let product =
                factors().try_fold(1u128, |product, factor| product.checked_mul(factor.into()));
            match product.and_then(|product| total.small.checked_add(product)) {
                Some(sum) => total.small = sum,
                None => {
                    total.large +=
                        factors().fold(BigUint::one(), |product, factor| product * factor)
                }
            }
            return;
        };
        let [left, _, low, high] = self.rectangle(self.fixed_bounds[depth], at);
        let end = self.text.len() + letter + 1 - at.len();
        for position in left..if self.is_tied[depth] { end.min(left + 1) } else { end } {
            if (low..high).contains(&self.text.ranks[position]) {
                at[letter] = position;
                self.extend(depth + 1, at, total);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::num::binomial;
    use crate::testing::{by_definition, cases, pattern, perm, random_pattern, random_perm};
    use itertools::Itertools;

    fn count_occurrences(pattern: &Pattern, values: &[usize]) -> BigUint {
        super::count_occurrences(pattern, &Text::new(values))
    }

    #[test]
    fn equal_values_play_no_two_letters() {
        cases(500, |rng| {
            let perm = random_perm(rng, 1..=4);
            let tied = (1..perm.len()).filter(|_| rng.usize(..3) == 0).collect_vec();
            let word = (0..rng.usize(..10)).map(|_| rng.usize(..5)).collect_vec();
            let is_occurrence = |at: &Vec<usize>| {
                let values = at.iter().map(|&at| word[at]).collect_vec();
                values.iter().all_unique()
                    && perm.matches(&values)
                    && tied.iter().all(|&i| at[i] == at[i - 1] + 1)
            };
            let expected = (0..word.len()).combinations(perm.len()).filter(is_occurrence).count();
            let pattern = Mesh::bivincular(perm, &tied, &[]).into();
            assert_eq!(
                count_occurrences(&pattern, &word),
                expected.into(),
                "{pattern} in {word:?}"
            );
        });
    }

    #[test]
    fn a_pattern_is_not_its_inverse() {
        assert_eq!(count_occurrences(&pattern("312"), &perm("3124")), BigUint::one());
        assert_eq!(count_occurrences(&pattern("231"), &perm("3124")), BigUint::ZERO);
    }

    #[test]
    fn agrees_with_the_definition() {
        cases(2000, |rng| {
            let (pattern, text) = (random_pattern(rng, 1..=6), random_perm(rng, 0..=13));
            let expected = BigUint::from(by_definition(&pattern, &text));
            assert_eq!(count_occurrences(&pattern, &text), expected, "{pattern} in {text}");
        });
    }

    #[test]
    fn long_permutations() {
        assert_eq!(
            count_occurrences(&pattern("12345"), &Perm::increasing(1000)),
            binomial(1000, 5)
        );
        cases(3, |rng| {
            let (pattern, text) = (random_pattern(rng, 3..=3), random_perm(rng, 130..=140));
            assert_eq!(count_occurrences(&pattern, &text), by_definition(&pattern, &text).into());
        });
    }
}
