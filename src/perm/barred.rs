//! Patterns with several bars. A permutation avoids one if each occurrence of its other letters lies in an
//! occurrence of all, as those letters.

use super::{Mesh, Pattern, Perm};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::fmt;

/// Its letters are typed as digits.
const MAX_LEN: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Barred {
    len: u8,
    /// Each value, and whether it is barred.
    letters: [(u8, bool); MAX_LEN],
}

impl Barred {
    /// `None` if it is too long.
    pub fn new(perm: &Perm, barred: &[usize]) -> Option<Self> {
        let letter = |at| (perm.get(at).map_or(0, |&value| value as u8), barred.contains(&at));
        (perm.len() <= MAX_LEN)
            .then(|| Self { len: perm.len() as u8, letters: std::array::from_fn(letter) })
    }

    /// Each value, and whether it is barred.
    pub fn letters(&self) -> &[(u8, bool)] {
        &self.letters[..usize::from(self.len).min(MAX_LEN)]
    }

    /// The meshes with the same avoiders. If no two barred letters share a row or a column of the others' grid,
    /// then any entries in their cells will do, so it fails exactly where one of those cells is empty.
    pub fn as_meshes(&self) -> Option<Pattern> {
        let others = |letters: &[(u8, bool)]| {
            letters
                .iter()
                .filter(|letter| !letter.1)
                .map(|letter| usize::from(letter.0))
                .collect_vec()
        };
        let (letters, all) = (self.letters(), others(self.letters()));
        let cell = |at: usize| {
            let row = all.iter().filter(|&&value| value < letters[at].0.into()).count();
            (others(&letters[..at]).len(), row)
        };
        let cells = letters.iter().positions(|letter| letter.1).map(cell).collect_vec();
        let are_apart = cells.iter().map(|cell| cell.0).all_unique()
            && cells.iter().map(|cell| cell.1).all_unique();
        let meshes = cells.into_iter().map(|cell| Mesh::new(Perm::reduce(&all), [cell]));
        are_apart.then(|| Pattern::total(meshes).named(self.to_string()))
    }

    pub fn is_in(&self, word: &[usize]) -> bool {
        let (barred, others): (Vec<_>, Vec<_>) =
            (0..self.letters().len()).partition(|&at| self.letters[at].1);
        let extends =
            &mut |places: &mut Places| self.any_match(word, &barred, places, &mut |_| true);
        self.any_match(word, &others, &mut [None; MAX_LEN], &mut |places| !extends(places))
    }

    /// Whether the letters `left` can join those that have their places, in a way that `passes`.
    fn any_match(
        &self,
        word: &[usize],
        left: &[usize],
        places: &mut Places,
        passes: &mut dyn FnMut(&mut Places) -> bool,
    ) -> bool {
        let Some((&letter, later)) = left.split_first() else { return passes(places) };
        let start = places[..letter].iter().flatten().max().map_or(0, |before| before + 1);
        let end = places[letter..].iter().flatten().min().copied().unwrap_or(word.len());
        for at in start..end {
            let fits = |(other, place): (usize, &Option<usize>)| {
                place.is_none_or(|place| {
                    (word[place] < word[at]) == (self.letters[other].0 < self.letters[letter].0)
                })
            };
            if places.iter().enumerate().all(fits) {
                places[letter] = Some(at);
                let is_found = self.any_match(word, later, places, passes);
                places[letter] = None;
                if is_found {
                    return true;
                }
            }
        }
        false
    }
}

/// The position of each letter that is matched.
type Places = [Option<usize>; MAX_LEN];

impl fmt::Display for Barred {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.letters().iter().try_for_each(|&(value, is_barred)| match is_barred {
            true => write!(f, "{{bar {}}}", value + 1),
            false => write!(f, "{}", value + 1),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{by_definition, cases, random_perm};

    #[test]
    fn the_search_and_the_meshes_agree_with_the_definition() {
        let mut with_meshes = 0;
        cases(1500, |rng| {
            let (perm, text) = (random_perm(rng, 3..=5), random_perm(rng, 0..=7));
            let (barred, others): (Vec<_>, Vec<_>) =
                (0..perm.len()).partition(|_| rng.usize(..5) < 2);
            if barred.is_empty() || others.is_empty() {
                return;
            }
            let occurrences = |letters: &Perm| {
                let matches =
                    |at: &Vec<usize>| letters.matches(&at.iter().map(|&at| text[at]).collect_vec());
                (0..text.len()).combinations(letters.len()).filter(matches).collect_vec()
            };
            let of_others = |all: &[usize]| others.iter().map(|&at| all[at]).collect_vec();
            let extended = occurrences(&perm).iter().map(|all| of_others(all)).collect_vec();
            let is_in = occurrences(&Perm::reduce(&of_others(&perm)))
                .iter()
                .any(|own| !extended.contains(own));

            let pattern = Barred::new(&perm, &barred).unwrap();
            assert_eq!(pattern.is_in(&text), is_in, "{pattern} in {text}");
            if let Some(meshes) = pattern.as_meshes() {
                assert_eq!(by_definition(&meshes, &text) > 0, is_in, "{pattern} in {text}");
                with_meshes += usize::from(barred.len() > 1);
            }
        });
        assert!(with_meshes > 50);
    }
}
