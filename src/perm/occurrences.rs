//! Occurrences of a pattern in one long permutation.
//!
//! Letters that are not neighbours in position or in value do not constrain each other. So only
//! the other letters are enumerated; each such *free* letter then lies in a rectangle of its own,
//! and the numbers of points in the rectangles multiply. A free letter must also touch no shaded cell
//! and part none from a clear one. A shaded cell is checked as soon as its sides are fixed.

use super::rectangles::Rectangles;
use super::{Mesh, Pattern, Perm, Statistic, Sum};
use num_bigint::BigUint;
use num_traits::One;
use rayon::prelude::*;
use std::ops::Range;

/// The greatest length of a permutation to search in: in time like its length, and in more.
const MAX_LINEAR_LEN: usize = 100_000_000;
const MAX_LEN: usize = 30_000;
/// A shorter permutation is not worth more threads, nor is its table large.
const LONG: usize = 64;

/// What a pattern is looked for in: a permutation, or any list of numbers. Equal values play no two
/// letters of one occurrence.
pub struct Text {
    /// Equal values have neighbouring ranks.
    ranks: Perm,
    /// For each position, the ranks of the entries with its value.
    equals: Vec<Range<u32>>,
}

impl Text {
    pub fn new(values: &[impl Ord]) -> Self {
        let mut positions: Vec<usize> = (0..values.len()).collect();
        positions.sort_by_key(|&at| &values[at]);
        let (mut equals, mut rank) = (vec![0..0; values.len()], 0u32);
        for same in positions.chunk_by(|&a, &b| values[a] == values[b]) {
            let end = rank + u32::try_from(same.len()).expect("a line of text is under 4 GB");
            same.iter().for_each(|&at| equals[at] = rank..end);
            rank = end;
        }
        Self { ranks: Perm(positions).inverse(), equals }
    }

    pub fn len(&self) -> usize {
        self.ranks.len()
    }

    /// Whether a search in it uses parallel iterators.
    pub fn is_long(&self) -> bool {
        self.len() >= LONG
    }

    /// The statistic is resolved.
    pub fn value(&self, statistic: &Statistic, spare_bytes: u64) -> BigUint {
        match statistic {
            Statistic::Occurrences(pattern) => count_occurrences(pattern, self, spare_bytes),
            Statistic::Named(name) => name.of(&self.ranks).into(),
        }
    }

    pub fn has_repeats(&self) -> bool {
        self.equals.iter().any(|ranks| ranks.len() > 1)
    }
}

/// The greatest length of a text to find a resolved statistic's value in.
pub fn longest_text(statistic: &Statistic) -> usize {
    let is_linear = match statistic {
        Statistic::Occurrences(pattern) => {
            pattern.members().iter().all(|member| Letters::new(member).are_linear())
        }
        Statistic::Named(name) => matches!(name.sum(), Sum::Steps(..)),
    };
    if is_linear { MAX_LINEAR_LEN } else { MAX_LEN }
}

/// If the text has repeats, the pattern may shade only whole columns between its letters. A search that
/// is not linear is faster with a table, if that fits in `spare_bytes`.
pub fn count_occurrences(pattern: &Pattern, text: &Text, spare_bytes: u64) -> BigUint {
    let members = pattern.members().iter().filter(|member| member.k() <= text.len());
    members.map(|member| count_member(member, text, spare_bytes)).sum()
}

fn count_member(mesh: &Mesh, text: &Text, spare_bytes: u64) -> BigUint {
    let letters = Letters::new(mesh);
    let has_room = Rectangles::table_bytes(text.len()) <= spare_bytes;
    let rectangles = match has_room && !(letters.are_linear() && text.is_long()) {
        true => Rectangles::table(&text.ranks),
        false => Rectangles::wavelets(&text.ranks),
    };
    let search = Search { text, letters, rectangles };
    let from = |first: Option<usize>| {
        let (mut at, mut total) = (vec![0; mesh.k()], Total::default());
        if let Some(position) = first {
            at[search.letters.fixed[0]] = position;
        }
        search.extend(usize::from(first.is_some()), &mut at, &mut total);
        total.large + total.small
    };
    match search.letters.fixed.first() {
        None => from(None),
        Some(_) if !text.is_long() => (0..text.len()).map(Some).map(from).sum(),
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

/// A pattern's letters, as the search takes them.
struct Letters {
    fixed: Vec<usize>,
    /// For each fixed letter, its bounds among the fixed letters before it.
    fixed_bounds: Vec<Bounds>,
    free_bounds: Vec<Bounds>,
    /// For each number of fixed letters, the shaded cells whose last side they fix.
    shaded: Vec<Vec<Bounds>>,
    /// For each fixed letter, whether the column before it is all shaded.
    is_tied: Vec<bool>,
}

impl Letters {
    fn new(mesh: &Mesh) -> Self {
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
        Self {
            fixed_bounds: (0..fixed.len())
                .map(|d| pattern.neighbours(fixed[d], &fixed[..d]))
                .collect(),
            free_bounds: free.iter().map(|&i| pattern.neighbours(i, &fixed)).collect(),
            shaded,
            is_tied: fixed.iter().map(|i| full_columns.contains(i)).collect(),
            fixed,
        }
    }

    /// Whether the place of the first fixed letter settles those of the others.
    fn are_linear(&self) -> bool {
        self.is_tied.iter().skip(1).all(|&is_tied| is_tied)
    }
}

struct Search<'a> {
    text: &'a Text,
    letters: Letters,
    rectangles: Rectangles,
}

impl Search<'_> {
    /// The half-open ranges of positions and of values between the bounds.
    fn rectangle(&self, [left, right, below, above]: Bounds, at: &[usize]) -> [usize; 4] {
        let (n, text) = (self.text.len(), self.text);
        [
            left.map_or(0, |j| at[j] + 1),
            right.map_or(n, |j| at[j]),
            below.map_or(0, |j| text.equals[at[j]].end as usize),
            above.map_or(n, |j| text.equals[at[j]].start as usize),
        ]
    }

    fn points_in(&self, bounds: Bounds, at: &[usize]) -> u32 {
        self.rectangles.points_in(self.rectangle(bounds, at))
    }

    fn extend(&self, depth: usize, at: &mut [usize], total: &mut Total) {
        let Letters { fixed, fixed_bounds, free_bounds, shaded, is_tied } = &self.letters;
        if shaded[depth].iter().any(|&cell| self.points_in(cell, at) > 0) {
            return;
        }
        let Some(&letter) = fixed.get(depth) else {
            let factors = || free_bounds.iter().map(|&bounds| self.points_in(bounds, at));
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
        let [left, _, low, high] = self.rectangle(fixed_bounds[depth], at);
        let end = self.text.len() + letter + 1 - at.len();
        for position in left..if is_tied[depth] { end.min(left + 1) } else { end } {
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
        let [by_wavelets, by_table] =
            [0, u64::MAX].map(|room| super::count_occurrences(pattern, &Text::new(values), room));
        assert_eq!(by_wavelets, by_table);
        by_table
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
