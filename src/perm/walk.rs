//! `list`: permutations built entry by entry, with no prefix that is over budget.

use super::{Family, Matcher, Pattern, Perm, Test};
use std::ops::RangeInclusive;

/// Visits, in lexicographic order, the permutations of length `n` in all the families, in which each
/// pattern's number of occurrences lies in its range.
pub fn list<E>(
    wanted: &[(Pattern, RangeInclusive<u64>)],
    families: &[Family],
    n: usize,
    visit: &mut impl FnMut(Perm) -> Result<(), E>,
) -> Result<(), E> {
    let avoided = families.iter().filter_map(|family| Some((family.pattern()?, 0..=0)));
    let wanted = &wanted.iter().cloned().chain(avoided).collect::<Vec<_>>();
    let tests: Vec<Test> = families.iter().map(|family| family.test()).collect();
    if !tests.iter().all(|test| test.allows(&[], n)) {
        return Ok(());
    }
    let matchers = wanted.iter().map(|(pattern, _)| Matcher::new(pattern)).collect();
    let counts = vec![0; wanted.len() * (n + 1)];
    Lister { wanted, tests, matchers, word: Vec::new(), unused: (0..n).collect(), counts }
        .extend(visit)
}

struct Lister<'a> {
    wanted: &'a [(Pattern, RangeInclusive<u64>)],
    tests: Vec<Test>,
    matchers: Vec<Matcher>,
    word: Vec<usize>,
    /// Ascending.
    unused: Vec<usize>,
    /// For each depth and pattern, the occurrences that are certain.
    counts: Vec<u64>,
}

impl Lister<'_> {
    fn extend<E>(&mut self, visit: &mut impl FnMut(Perm) -> Result<(), E>) -> Result<(), E> {
        let (m, depth) = (self.wanted.len(), self.word.len());
        let n = depth + self.unused.len();
        if self.unused.is_empty() {
            let mut counts = self.wanted.iter().zip(&self.counts[depth * m..]);
            let chosen = counts.all(|((_, range), count)| range.contains(count));
            return if chosen { visit(Perm(self.word.clone())) } else { Ok(()) };
        }
        for i in 0..self.unused.len() {
            self.word.push(self.unused.remove(i));
            let is_member = self.tests.iter().all(|test| test.allows(&self.word, n));
            let within_budget = is_member
                && self.wanted.iter().enumerate().all(|(p, (_, range))| {
                    let more = self.matchers[p].assured(&self.word, &self.unused);
                    self.counts[(depth + 1) * m + p] =
                        self.counts[depth * m + p].saturating_add(more);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, by_definition, cases, is_member, random_of, random_pattern};

    #[test]
    fn lists_what_the_definition_selects() {
        cases(400, |rng| {
            let n = rng.usize(0..=6);
            let range = |rng: &mut fastrand::Rng| rng.u64(0..2)..=rng.u64(1..7);
            let wanted: Vec<_> =
                (0..rng.usize(..=2)).map(|_| (random_pattern(rng, 1..=4), range(rng))).collect();
            let families: Vec<_> = (0..rng.usize(..=1)).map(|_| random_of(rng)).collect();
            let mut listed = Vec::new();
            list(&wanted, &families, n, &mut |perm| {
                listed.push(perm);
                Ok::<_, ()>(())
            })
            .unwrap();
            let chosen = |perm: &Perm| {
                wanted.iter().all(|(p, range)| range.contains(&by_definition(p, perm).into()))
                    && families.iter().all(|&family| is_member(family, perm))
            };
            assert_eq!(listed, all_perms(n).filter(chosen).collect::<Vec<_>>(), "{wanted:?}");
        });
    }
}
