//! Permutations built entry by entry: the occurrences that each entry ends, and `list`.

use super::{Pattern, Perm};
use std::ops::RangeInclusive;

/// Finds the occurrences of a pattern's first letters that end at a word's last entry.
pub struct Matcher {
    pattern: Pattern,
    /// How many letters are matched.
    letters: usize,
    values: Vec<usize>,
}

impl Matcher {
    pub fn new(pattern: &Pattern, letters: usize) -> Self {
        Self { pattern: pattern.clone(), letters, values: vec![0; letters] }
    }

    /// Adds up `weight` over those occurrences, given as their values.
    pub fn sum(&mut self, word: &[usize], weight: &impl Fn(&[usize]) -> u64) -> u64 {
        let (Some((&last, before)), Some(slot)) = (word.split_last(), self.values.last_mut())
        else {
            return 0;
        };
        *slot = last;
        self.extend(self.letters - 1, before, weight)
    }

    /// The letters from `open` on are matched; the others must come from `word`.
    fn extend(&mut self, open: usize, word: &[usize], weight: &impl Fn(&[usize]) -> u64) -> u64 {
        let Some(letter) = open.checked_sub(1) else { return weight(&self.values) };
        let mut total = 0u64;
        for at in letter..word.len() {
            let fits =
                |j: usize| (word[at] < self.values[j]) == (self.pattern[letter] < self.pattern[j]);
            if (open..self.letters).all(fits) {
                self.values[letter] = word[at];
                total = total.saturating_add(self.extend(letter, &word[..at], weight));
            }
        }
        total
    }
}

/// Visits, in lexicographic order, the permutations of length `n` in which each pattern's number
/// of occurrences lies in its range.
pub fn list<E>(
    wanted: &[(Pattern, RangeInclusive<u64>)],
    n: usize,
    visit: &mut impl FnMut(Perm) -> Result<(), E>,
) -> Result<(), E> {
    let matchers =
        wanted.iter().map(|(pattern, _)| Matcher::new(pattern, pattern.len() - 1)).collect();
    let mut counts = vec![0; wanted.len() * (n + 1)];
    for (count, (pattern, _)) in counts.iter_mut().zip(wanted) {
        *count = if pattern.len() == 1 { n as u64 } else { 0 };
    }
    Lister { wanted, matchers, word: Vec::new(), unused: (0..n).collect(), counts }.extend(visit)
}

struct Lister<'a> {
    wanted: &'a [(Pattern, RangeInclusive<u64>)],
    matchers: Vec<Matcher>,
    word: Vec<usize>,
    /// Ascending.
    unused: Vec<usize>,
    /// For each depth and pattern, the occurrences with at most the last letter still unplaced.
    /// They are certain, so a prefix is dropped one entry before it would show them.
    counts: Vec<u64>,
}

impl Lister<'_> {
    fn extend<E>(&mut self, visit: &mut impl FnMut(Perm) -> Result<(), E>) -> Result<(), E> {
        let (m, depth) = (self.wanted.len(), self.word.len());
        if self.unused.is_empty() {
            let mut counts = self.wanted.iter().zip(&self.counts[depth * m..]);
            let chosen = counts.all(|((_, range), count)| range.contains(count));
            return if chosen { visit(Perm(self.word.clone())) } else { Ok(()) };
        }
        for i in 0..self.unused.len() {
            self.word.push(self.unused.remove(i));
            let within_budget = self.wanted.iter().enumerate().all(|(p, (pattern, range))| {
                let more = self.matchers[p]
                    .sum(&self.word, &|values| endings(pattern, values, &self.unused));
                self.counts[(depth + 1) * m + p] = self.counts[depth * m + p].saturating_add(more);
                self.counts[(depth + 1) * m + p] <= *range.end()
            });
            if within_budget {
                self.extend(visit)?;
            }
            self.unused.insert(i, self.word[depth]);
            self.word.pop();
        }
        Ok(())
    }
}

/// How many unused values complete `values`, an occurrence of all letters but the last.
fn endings(pattern: &Pattern, values: &[usize], unused: &[usize]) -> u64 {
    let last = pattern[values.len()];
    let (mut low, mut high) = (0, unused.len());
    for (&letter, &value) in pattern.iter().zip(values) {
        if letter + 1 == last {
            low = unused.partition_point(|&v| v < value);
        } else if letter == last + 1 {
            high = unused.partition_point(|&v| v < value);
        }
    }
    (high - low) as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, by_definition, cases, random_perm};

    #[test]
    fn lists_what_the_definition_selects() {
        cases(150, |rng| {
            let n = rng.usize(0..=6);
            let range = |rng: &mut fastrand::Rng| rng.u64(0..2)..=rng.u64(1..7);
            let wanted: Vec<_> =
                (0..rng.usize(1..=2)).map(|_| (random_perm(rng, 1..=4), range(rng))).collect();
            let mut listed = Vec::new();
            list(&wanted, n, &mut |perm| {
                listed.push(perm);
                Ok::<_, ()>(())
            })
            .unwrap();
            let chosen = |perm: &Perm| {
                wanted.iter().all(|(p, range)| range.contains(&by_definition(p, perm).into()))
            };
            assert_eq!(listed, all_perms(n).filter(chosen).collect::<Vec<_>>(), "{wanted:?}");
        });
    }
}
