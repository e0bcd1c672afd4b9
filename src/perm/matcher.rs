//! The occurrences that each entry decides, as a permutation of 0..n or a word is built from left to right.

use super::{Mesh, Pattern, Perm, Word};
use crate::num::choose;
use std::cmp::Ordering;

pub struct Matcher(Vec<Member>);

struct Member {
    mesh: Mesh,
    letters: Word,
    /// The position of the letter with each value.
    inverse: Perm,
    /// For each letter, whether the next one must be adjacent.
    is_adjacent: Vec<bool>,
    /// Where the letters are matched, and with what.
    positions: Vec<usize>,
    values: Vec<usize>,
}

impl Matcher {
    pub fn new(pattern: &Pattern) -> Self {
        let member = |mesh: &Mesh| {
            let (k, full) = (mesh.k(), mesh.full_columns());
            Member {
                mesh: mesh.clone(),
                letters: mesh.letters(),
                inverse: mesh.perm.inverse(),
                is_adjacent: (1..=k).map(|column| full.contains(&column)).collect(),
                positions: vec![0; k],
                values: vec![0; k],
            }
        };
        Self(pattern.members().iter().map(member).collect())
    }

    /// About the nanoseconds that a word of this length takes.
    pub fn work(&self, len: usize) -> u64 {
        let of = |member: &Member| {
            let loose = member
                .is_adjacent
                .iter()
                .rev()
                .skip(1)
                .filter(|&&is_adjacent| !is_adjacent)
                .count();
            let matches = choose(len, loose) / (1..=loose.min(12) as u64).product::<u64>();
            20 + len as u64 + 20 * matches.min(1 << 40)
        };
        self.0.iter().map(of).sum()
    }

    /// The occurrences whose last letter is the word's last entry.
    pub fn ended(&mut self, word: &[usize], n: usize) -> u64 {
        self.0.iter_mut().fold(0, |sum, member| sum.saturating_add(member.ended(word, n)))
    }

    /// The same for vincular patterns, in a word whose letters may repeat.
    pub fn ended_in_word(&mut self, word: &[usize]) -> u64 {
        let ended = |member: &mut Member| member.sum(member.mesh.k(), word, &|_| 1);
        self.0.iter_mut().map(ended).fold(0, u64::saturating_add)
    }

    /// The occurrences that the word's last entry makes certain. That is one letter early, unless
    /// shading may still spoil them. `unused` ascends.
    pub fn assured(&mut self, word: &[usize], unused: &[usize]) -> u64 {
        self.0.iter_mut().fold(0, |sum, member| sum.saturating_add(member.assured(word, unused)))
    }
}

impl Member {
    fn ended(&mut self, word: &[usize], n: usize) -> u64 {
        self.sum(self.mesh.k(), word, &|member| member.is_clear(word, n).into())
    }

    fn assured(&mut self, word: &[usize], unused: &[usize]) -> u64 {
        let (last, n) = (self.mesh.k() - 1, word.len() + unused.len());
        if !self.mesh.is_clear_from(last) {
            return self.ended(word, n);
        }
        if last == 0 {
            return if word.len() == 1 { n as u64 } else { 0 };
        }
        self.sum(last, word, &|member| {
            let row = member.mesh.perm[last];
            let (low, high) = (member.floor(row), member.roof(row + 1, n));
            let endings = &unused[unused.partition_point(|&value| value < low)..];
            let endings = &endings[..endings.partition_point(|&value| value < high)];
            if member.mesh.cells().is_empty() {
                return endings.len() as u64;
            }
            let is_occurrence = |&&value: &&usize| {
                member.values[last] = value;
                member.is_clear(word, n)
            };
            endings.iter().filter(is_occurrence).count() as u64
        })
    }

    /// The least value in a row of the grid.
    fn floor(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |under| self.values[self.inverse[under]] + 1)
    }

    /// The value of the letter just above a row, or n.
    fn roof(&self, row: usize, n: usize) -> usize {
        self.inverse.get(row).map_or(n, |&over| self.values[over])
    }

    /// Whether the matched letters leave every shaded cell empty.
    fn is_clear(&self, word: &[usize], n: usize) -> bool {
        self.mesh.cells().iter().all(|&(column, row)| {
            let values = self.floor(row)..self.roof(row, n);
            let start = column.checked_sub(1).map_or(0, |before| self.positions[before] + 1);
            let inside = |entries: &[usize]| entries.iter().filter(|v| values.contains(v)).count();
            match self.positions.get(column) {
                Some(&end) => inside(&word[start..end]) == 0,
                // Whatever is unused will come in the last column.
                None => inside(&word[..start]) == values.len(),
            }
        })
    }

    /// Adds up `weight` over the matches of the first `letters` that end at the word's last entry.
    fn sum(&mut self, letters: usize, word: &[usize], weight: &impl Fn(&mut Self) -> u64) -> u64 {
        let Some((&last, before)) = word.split_last() else { return 0 };
        (self.positions[letters - 1], self.values[letters - 1]) = (before.len(), last);
        self.extend(letters - 1..letters, before, weight)
    }

    /// The `matched` letters stay; those before them must come from `word`.
    fn extend(
        &mut self,
        matched: std::ops::Range<usize>,
        word: &[usize],
        weight: &impl Fn(&mut Self) -> u64,
    ) -> u64 {
        let Some(letter) = matched.start.checked_sub(1) else { return weight(self) };
        let (mut low, mut high) = (0, usize::MAX);
        for other in matched.clone() {
            let value = self.values[other];
            match self.letters[other].cmp(&self.letters[letter]) {
                Ordering::Less => low = low.max(value + 1),
                Ordering::Equal => (low, high) = (value, value + 1),
                Ordering::Greater => high = high.min(value),
            }
        }
        let first = if self.is_adjacent[letter] { word.len().saturating_sub(1) } else { 0 };
        let mut total = 0u64;
        for at in first.max(letter)..word.len() {
            if (low..high).contains(&word[at]) {
                (self.positions[letter], self.values[letter]) = (at, word[at]);
                total = total.saturating_add(self.extend(letter..matched.end, &word[..at], weight));
            }
        }
        total
    }
}
