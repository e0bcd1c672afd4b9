//! Occurrences of a pattern in one long permutation.
//!
//! Letters that are not neighbours in position or in value do not constrain each other. So only
//! the other letters are enumerated; each such *free* letter then lies in a rectangle of its own,
//! and the numbers of points in the rectangles multiply. A free letter must also touch no shaded cell
//! and part none from a clear one. A shaded cell is checked as soon as its sides are fixed.

use super::rectangles::Rectangles;
use super::{Mesh, Named, Pattern, Perm, Statistic, Sum, Word};
use num_bigint::BigUint;
use num_traits::One;
use rayon::prelude::*;
use std::ops::Range;

/// The greatest length of a permutation to search in: in time like its length, and in more.
const MAX_LINEAR_LEN: usize = 100_000_000;
const MAX_LEN: usize = 30_000;
/// A shorter permutation is not worth more threads, nor is its table large.
const LONG: usize = 64;

/// What a pattern is looked for in: a permutation, or any list of numbers. Only equal letters of a pattern
/// are played by equal values.
pub struct Text {
    /// Equal values have neighbouring ranks.
    ranks: Perm,
    /// For each position, the ranks of the entries with its value.
    equals: Vec<Range<u32>>,
    /// For the statistics of words.
    letters: Option<Word>,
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
        Self { ranks: Perm(positions).inverse(), equals, letters: None }
    }

    /// Its letters matter, and not only their order.
    pub fn of_word(word: &[usize]) -> Self {
        Self { letters: Some(word.into()), ..Self::new(word) }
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
            Statistic::Named(name @ Named::OfWords(_)) => match &self.letters {
                Some(letters) => name.of(letters).into(),
                None => name
                    .of(&self.equals.iter().map(|ranks| ranks.start as usize).collect::<Word>())
                    .into(),
            },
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
        Statistic::Named(name) => {
            matches!(name, Named::OfWords(_)) || matches!(name.sum(), Sum::Steps(..))
        }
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

/// The letters that bound another from the left, right, below and above, and one that is equal to it.
type Bounds = ([Option<usize>; 4], Option<usize>);

/// A pattern's letters, as the search takes them.
struct Letters {
    fixed: Vec<usize>,
    /// For each fixed letter, its bounds among the fixed letters before it.
    fixed_bounds: Vec<Bounds>,
    free_bounds: Vec<Bounds>,
    /// For each number of fixed letters, the shaded cells whose last side they fix.
    shaded: Vec<Vec<Bounds>>,
    /// For each fixed letter, whether the column before it is all shaded.
    is_adjacent: Vec<bool>,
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
        // With ties it is vincular, and `is_adjacent` says all.
        for &(column, row) in mesh.cells().iter().filter(|_| !mesh.has_ties()) {
            let among = || fixed.iter().copied();
            let sides = [
                among().filter(|&j| j < column).max(),
                among().find(|&j| j >= column),
                among().filter(|&j| pattern[j] < row).max_by_key(|&j| pattern[j]),
                among().filter(|&j| pattern[j] >= row).min_by_key(|&j| pattern[j]),
            ];
            let last_side = sides.iter().flatten().max();
            shaded[fixed.partition_point(|j| Some(j) <= last_side)].push((sides, None));
        }
        let (full_columns, letters) = (mesh.full_columns(), mesh.letters());
        let bounds = |i: usize, among: &[usize]| {
            (
                pattern.neighbours(i, among),
                among.iter().copied().find(|&j| letters[j] == letters[i]),
            )
        };
        Self {
            fixed_bounds: (0..fixed.len()).map(|d| bounds(fixed[d], &fixed[..d])).collect(),
            free_bounds: free.iter().map(|&i| bounds(i, &fixed)).collect(),
            shaded,
            is_adjacent: fixed.iter().map(|i| full_columns.contains(i)).collect(),
            fixed,
        }
    }

    /// Whether the place of the first fixed letter settles those of the others.
    fn are_linear(&self) -> bool {
        self.is_adjacent.iter().skip(1).all(|&is_adjacent| is_adjacent)
    }
}

struct Search<'a> {
    text: &'a Text,
    letters: Letters,
    rectangles: Rectangles,
}

impl Search<'_> {
    /// The half-open ranges of positions and of values between the bounds.
    fn rectangle(&self, ([left, right, below, above], equal): Bounds, at: &[usize]) -> [usize; 4] {
        let (n, ranks) = (self.text.len(), |j: usize| &self.text.equals[at[j]]);
        let (low, high) = match equal {
            Some(j) => (ranks(j).start, ranks(j).end),
            None => (below.map_or(0, |j| ranks(j).end), above.map_or(n as u32, |j| ranks(j).start)),
        };
        [left.map_or(0, |j| at[j] + 1), right.map_or(n, |j| at[j]), low as usize, high as usize]
    }

    fn points_in(&self, bounds: Bounds, at: &[usize]) -> u32 {
        self.rectangles.points_in(self.rectangle(bounds, at))
    }

    fn extend(&self, depth: usize, at: &mut [usize], total: &mut Total) {
        let Letters { fixed, fixed_bounds, free_bounds, shaded, is_adjacent } = &self.letters;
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
        for position in left..if is_adjacent[depth] { end.min(left + 1) } else { end } {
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
    use crate::testing::{
        by_definition, cases, in_word_by_definition, pattern, perm, random_pattern, random_perm,
        random_word_pattern,
    };
    use itertools::Itertools;

    fn count_occurrences(pattern: &Pattern, values: &[usize]) -> BigUint {
        let [by_wavelets, by_table] =
            [0, u64::MAX].map(|room| super::count_occurrences(pattern, &Text::new(values), room));
        assert_eq!(by_wavelets, by_table);
        by_table
    }

    #[test]
    fn equal_values_play_only_equal_letters() {
        cases(2000, |rng| {
            let pattern = random_word_pattern(rng, 1..=5);
            let word = (0..rng.usize(..12)).map(|_| rng.usize(..4)).collect_vec();
            let expected = in_word_by_definition(&pattern, &word);
            assert_eq!(
                count_occurrences(&pattern, &word),
                expected.into(),
                "{pattern} in {word:?}"
            );
            let mut matcher = crate::perm::Matcher::new(&pattern);
            let ended: u64 = (1..=word.len()).map(|len| matcher.ended_in_word(&word[..len])).sum();
            assert_eq!(ended, u64::from(expected), "{pattern} in {word:?}");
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
