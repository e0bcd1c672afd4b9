//! Whether a class has infinitely many simple permutations.
//!
//! It does exactly if it has arbitrarily long parallel alternations, wedge simple permutations or proper
//! pin sequences (Brignall, Ruškuc and Vatter, arXiv:math/0609211). A bounded number of occurrences makes no
//! difference, since a long simple permutation holds many that are nearly disjoint.
//!
//! No count rests on this. It only keeps a search from starting that could not end.

use super::occurrences::Search;
use crate::order::Ordered;
use crate::perm::{Perm, Symmetry};
use itertools::Itertools;

/// The name of an infinite family of simple permutations that avoid all the patterns. `None` if there is
/// none, or if so many steps of search do not find it.
pub fn infinite_family(patterns: &[&Perm], most_steps: u64) -> Option<&'static str> {
    let longest = patterns.iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let mut class = Class { patterns, longest, search: Search::new(most_steps) };
    // A pattern that lies in any member of a family lies in this one.
    let pairs = longest + 2;
    let families = [
        ("parallel alternations", parallel_alternation(pairs)),
        ("wedge simple permutations", wedge_of_type_1(pairs)),
        ("wedge simple permutations", wedge_of_type_2(pairs)),
    ];
    for (name, member) in families {
        if Symmetry::all().iter().any(|symmetry| class.has(&symmetry.apply(&member))) {
            return Some(name);
        }
    }
    class.has_endless_pins().then_some("pin sequences")
}

/// 2 4 6 … 1 3 5 …
pub fn parallel_alternation(pairs: usize) -> Perm {
    let (evens, odds) = ((0..pairs).map(|i| 2 * i + 1), (0..pairs).map(|i| 2 * i));
    Perm::reduce(&evens.chain(odds).collect_vec())
}

/// A wedge that opens to the right, and then an entry between its first two: 5 3 6 2 7 1 4.
fn wedge_of_type_1(pairs: usize) -> Perm {
    let wedge = (1..=pairs).flat_map(|i| [pairs + i, pairs - i]);
    Perm::reduce(&wedge.chain([pairs]).collect_vec())
}

/// A wedge that opens downwards, with its second greatest entry moved to the end: 2 4 6 8 5 3 1 7.
fn wedge_of_type_2(pairs: usize) -> Perm {
    let (rising, falling) = ((0..pairs).map(|i| 2 * i + 1), (0..pairs - 1).rev().map(|i| 2 * i));
    Perm::reduce(&rising.chain(falling).chain([2 * pairs - 2]).collect_vec())
}

/// Pins go sideways and up or down in turn, so a word needs only the first axis and each pin's sign.
#[derive(Clone)]
struct PinWord {
    starts_sideways: bool,
    signs: Vec<i64>,
}

impl PinWord {
    /// Each pin goes past all the earlier ones, and parts the latest from the rest.
    fn permutation(&self) -> Perm {
        let point = |at: usize| {
            let along = self.signs[at] * (2 * at as i64 + 4);
            let across = self.signs[at.saturating_sub(1)] * (2 * at as i64 + 1);
            if at.is_multiple_of(2) == self.starts_sideways {
                (along, across)
            } else {
                (across, along)
            }
        };
        let lift = 2 * self.signs.len() as i64 + 4;
        let points = (0..self.signs.len()).map(point).ordered();
        Perm::reduce(&points.map(|(_, height)| (height + lift) as usize).collect_vec())
    }

    fn with(&self, sign: i64) -> Self {
        Self { signs: [&self.signs[..], &[sign]].concat(), ..*self }
    }

    fn repeated(&self, len: usize) -> Self {
        Self { signs: self.signs.iter().copied().cycle().take(len).collect(), ..*self }
    }
}

struct Class<'a> {
    patterns: &'a [&'a Perm],
    longest: usize,
    search: Search,
}

impl Class<'_> {
    /// False also if the search has given up.
    fn has(&mut self, perm: &Perm) -> bool {
        self.search.steps += 10 * perm.len() as u64;
        !self.patterns.iter().any(|pattern| self.search.may_contain(perm, pattern))
    }

    /// The words of the class form a regular language. So they die out, or one of them can be repeated forever.
    fn has_endless_pins(&mut self) -> bool {
        let start = |starts_sideways| PinWord { starts_sideways, signs: Vec::new() };
        let mut words = vec![start(true), start(false)];
        while let Some(period) = words.first().map(|word| word.signs.len() + 2) {
            for _ in 0..2 {
                words = words.iter().flat_map(|word| [word.with(1), word.with(-1)]).collect();
                words.retain(|word| self.has(&word.permutation()));
            }
            // Whole periods can be cut out between the pins of an occurrence, so long as one pin stays.
            let len = (self.longest + 1) * (period + 1);
            if words.iter().any(|word| self.has(&word.repeated(len).permutation())) {
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::perm::Family;
    use crate::testing::{is_member, perm};

    #[test]
    fn the_families_are_simple() {
        for family in [parallel_alternation, wedge_of_type_1, wedge_of_type_2] {
            assert!((2..8).all(|pairs| is_member(Family::Simple, &family(pairs))));
        }
        assert_eq!([wedge_of_type_1(3), wedge_of_type_2(4)], ["5362714", "24685317"].map(perm));
    }

    #[test]
    fn each_family_is_named() {
        let family = |basis: &str| {
            let patterns = basis.split(' ').map(perm).collect_vec();
            infinite_family(&patterns.iter().collect_vec(), u64::MAX)
        };
        assert_eq!(family("123"), Some("parallel alternations"));
        assert_eq!(family("321 3412 2341"), Some("pin sequences"));
        assert_eq!([family("132"), family("2413 3142"), family("1")], [None; 3]);
    }
}
