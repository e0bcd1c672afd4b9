//! `list`: the leaves of the tree of prefixes.

use super::prefixes::{Guide, Prefixes};
use super::{Family, Pattern, Perm, search};
use std::ops::RangeInclusive;

pub const MAX_LISTED_N: usize = 1000;

/// Visits, in lexicographic order, the permutations of length `n` in all the families, in which each
/// pattern's number of occurrences lies in its range. A range starts under 2³².
pub fn list<E>(
    wanted: &[(Pattern, RangeInclusive<u64>)],
    families: &[Family],
    n: usize,
    visit: &mut dyn FnMut(Perm) -> Result<(), E>,
) -> Result<(), E> {
    let avoided = families.iter().filter_map(|family| Some((family.pattern()?, 0)));
    let budgets =
        wanted.iter().map(|(pattern, range)| (pattern.clone(), *range.end())).chain(avoided);
    let mut lister = Lister { wanted, visit };
    match n <= search::MAX_N {
        true => Prefixes::<1>::new(budgets, families, n).walk(&mut lister),
        false => {
            Prefixes::<{ MAX_LISTED_N.div_ceil(64) }>::new(budgets, families, n).walk(&mut lister)
        }
    }
}

struct Lister<'a, E> {
    wanted: &'a [(Pattern, RangeInclusive<u64>)],
    visit: &'a mut dyn FnMut(Perm) -> Result<(), E>,
}

impl<E> Guide for Lister<'_, E> {
    type Stop = E;

    fn leaf(&mut self, _: usize, word: &[usize], occurrences: &[u32]) -> Result<(), E> {
        let mut counts = self.wanted.iter().zip(occurrences);
        let is_chosen = counts.all(|((_, range), &count)| range.contains(&count.into()));
        if is_chosen { (self.visit)(Perm(word.into())) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, by_definition, cases, is_member, random_of, random_pattern};

    #[test]
    fn lists_long_permutations() {
        let (n, mut listed) = (70, Vec::new());
        let wanted = [(crate::testing::pattern("21"), 1..=1)];
        list(&wanted, &[], n, &mut |perm| {
            listed.push(perm);
            Ok::<_, ()>(())
        })
        .unwrap();
        let swapped = |at: usize| {
            let mut perm = Perm::increasing(n);
            perm.0.swap(at - 1, at);
            perm
        };
        assert_eq!(listed, (1..n).rev().map(swapped).collect::<Vec<_>>());
    }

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
