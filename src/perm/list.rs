//! `list`: the leaves of the tree of prefixes.

use super::prefixes::{Guide, Prefixes};
use super::witness::Witness;
use super::{Family, Named, Object, Pattern, Statistic, WordPrefixes, search};
use itertools::{Either, Itertools};
use std::ops::RangeInclusive;

pub const MAX_LISTED_N: usize = 1000;
/// After this much work with nothing to show, the walk asks whether it is in a dead end.
const PATIENCE: u64 = 300_000;

pub trait Listener {
    type Stop;

    fn found(&mut self, word: &[usize]) -> Result<(), Self::Stop>;

    /// Comes often while nothing is found.
    fn waiting(&mut self) -> Result<(), Self::Stop>;
}

pub trait DeadEnds {
    /// Whether no wanted permutation opens with the word, as far as it can tell with so much more `work`.
    /// The first `kept` entries are those of the word before.
    fn is_dead(&mut self, word: &[usize], kept: usize, work: u64) -> bool;
}

/// It knows of none.
impl DeadEnds for () {
    fn is_dead(&mut self, _: &[usize], _: usize, _: u64) -> bool {
        false
    }
}

/// Visits, in lexicographic order, the objects of size `n` in all the families, in which each
/// resolved statistic lies in its range. A range starts under 2³².
pub fn list<L: Listener>(
    wanted: &[(Statistic, RangeInclusive<u64>)],
    (object, families): (Object, &[Family]),
    n: usize,
    dead_ends: &mut dyn DeadEnds,
    listener: &mut L,
) -> Result<(), L::Stop> {
    let (patterns, names): (Vec<_>, Vec<_>) =
        wanted.iter().cloned().partition_map(|wanted| match wanted {
            (Statistic::Occurrences(pattern), range) => Either::Left((pattern, range)),
            (Statistic::Named(name), range) => Either::Right((name, range)),
        });
    let avoided = families.iter().filter_map(|family| Some((family.pattern()?, 0)));
    let budgets =
        patterns.iter().map(|(pattern, range)| (pattern.clone(), *range.end())).chain(avoided);
    let mut lister = Lister {
        patterns: &patterns,
        names,
        listener,
        dead_ends,
        was_stuck: false,
        witness: Witness::new(if object.is_permutations() { &patterns } else { &[] }, n),
        word: Vec::new(),
        tested: 0,
        is_dead: false,
        credit: 0,
    };
    match n <= search::MAX_N {
        _ if !object.is_permutations() => WordPrefixes::new(object, budgets, n).walk(&mut lister),
        true => Prefixes::<1>::new(budgets, families, n).walk(&mut lister),
        false => {
            Prefixes::<{ MAX_LISTED_N.div_ceil(64) }>::new(budgets, families, n).walk(&mut lister)
        }
    }
}

struct Lister<'a, L> {
    patterns: &'a [(Pattern, RangeInclusive<u64>)],
    names: Vec<(Named, RangeInclusive<u64>)>,
    listener: &'a mut L,
    dead_ends: &'a mut dyn DeadEnds,
    /// From then on `dead_ends` is asked about every child.
    was_stuck: bool,
    /// It needs no states, so it serves where those are too many.
    witness: Witness,
    word: Vec<usize>,
    /// The word's prefixes under this length need no test. If it `is_dead`, the next has failed its test.
    tested: usize,
    is_dead: bool,
    /// The work since the last find, less that of the tests. So those take at most half of the time.
    credit: i64,
}

impl<L: Listener> Guide for Lister<'_, L> {
    type Stop = L::Stop;

    fn children(&mut self, depth: usize) -> Result<u64, L::Stop> {
        let (wasted, is_stuck) = (self.credit as u64, self.credit >= PATIENCE as i64);
        if is_stuck {
            self.was_stuck = true;
            while self.witness.is_of_use()
                && self.credit > 0
                && !self.is_dead
                && self.tested <= depth
            {
                self.is_dead = !self.witness.may_reach(&self.word[..self.tested]);
                self.tested += usize::from(!self.is_dead);
                self.credit -= self.witness.work as i64;
            }
            self.credit = self.credit.min(0);
            self.listener.waiting()?;
        }
        let is_over = |(name, range): &(Named, RangeInclusive<u64>)| {
            name.least_after(&self.word) as u64 > *range.end()
        };
        let is_dead =
            (is_stuck && self.dead_ends.is_dead(&self.word, depth, wasted)) || self.is_dead;
        Ok(if is_dead || self.names.iter().any(is_over) { 0 } else { u64::MAX })
    }

    fn rules_out(&mut self, word: &[usize]) -> bool {
        let depth = word.len() - 1;
        self.was_stuck && self.dead_ends.is_dead(word, depth, 0)
    }

    fn enter(&mut self, depth: usize, child: usize) {
        self.word.truncate(depth);
        self.word.push(child);
        if depth < self.tested {
            (self.tested, self.is_dead) = (depth + 1, false);
        }
    }

    fn leaf(&mut self, depth: usize, word: &[usize], occurrences: &[u32]) -> Result<(), L::Stop> {
        let mut counts = self.patterns.iter().zip(occurrences);
        if counts.all(|((_, range), &count)| range.contains(&count.into()))
            && self.names.iter().all(|(name, range)| range.contains(&(name.of(word) as u64)))
        {
            (self.tested, self.credit) = (depth, 0);
            self.listener.found(word)?;
        }
        Ok(())
    }

    fn charge(&mut self, work: u64) {
        self.credit += work.min(PATIENCE) as i64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::perm::Perm;
    use crate::testing::{all_perms, cases, is_member, pattern, random_of, random_pattern, value};

    /// It stops at a thousand.
    impl Listener for Vec<Perm> {
        type Stop = ();

        fn found(&mut self, word: &[usize]) -> Result<(), ()> {
            self.push(Perm(word.into()));
            if self.len() < 1000 { Ok(()) } else { Err(()) }
        }

        fn waiting(&mut self) -> Result<(), ()> {
            Ok(())
        }
    }

    fn listed(
        wanted: &[(Statistic, RangeInclusive<u64>)],
        families: &[Family],
        n: usize,
    ) -> Vec<Perm> {
        let mut listed = Vec::new();
        let _ = list(wanted, (Object::Permutations, families), n, &mut (), &mut listed);
        listed
    }

    #[test]
    fn lists_long_permutations() {
        let n = 70;
        let swapped = |at: usize| {
            let mut perm = Perm::increasing(n);
            perm.0.swap(at - 1, at);
            perm
        };
        assert_eq!(
            listed(&[(pattern("21").into(), 1..=1)], &[], n),
            (1..n).rev().map(swapped).collect_vec()
        );
    }

    /// A range from 0 has no dead ends to look for.
    #[test]
    fn dead_ends_hold_nothing_that_is_wanted() {
        for (spelling, r) in [("1324", 1), ("132", 2), ("1243", 1), ("2143", 3)] {
            let statistic = Statistic::from(pattern(spelling));
            let found = listed(&[(statistic.clone(), r..=r)], &[], 11);
            let mut slow = Slow { r: r as u32, statistic: &statistic, left: &found };
            let _ = list(
                &[(statistic.clone(), 0..=r)],
                (Object::Permutations, &[]),
                11,
                &mut (),
                &mut slow,
            );
            assert!(found.len() == 1000 && slow.left.is_empty());
        }
    }

    struct Slow<'a> {
        r: u32,
        statistic: &'a Statistic,
        left: &'a [Perm],
    }

    impl Listener for Slow<'_> {
        type Stop = ();

        fn found(&mut self, word: &[usize]) -> Result<(), ()> {
            if crate::perm::Text::new(word).value(self.statistic, 1 << 20) == self.r.into() {
                assert_eq!(self.left.split_off_first(), Some(&Perm(word.into())));
            }
            self.left.first().map(drop).ok_or(())
        }

        fn waiting(&mut self) -> Result<(), ()> {
            Ok(())
        }
    }

    #[test]
    fn lists_what_the_definition_selects() {
        cases(400, |rng| {
            let n = rng.usize(0..=6);
            let wanted = |rng: &mut fastrand::Rng| {
                let statistic = match rng.bool() {
                    true => random_pattern(rng, 1..=4).into(),
                    false => Statistic::Named(random_of(rng)).resolved(),
                };
                (statistic, rng.u64(0..2)..=rng.u64(1..7))
            };
            let wanted: Vec<_> = (0..rng.usize(..=2)).map(|_| wanted(rng)).collect();
            let families: Vec<_> = (0..rng.usize(..=1)).map(|_| random_of(rng)).collect();
            let chosen = |perm: &Perm| {
                wanted.iter().all(|(p, range)| range.contains(&value(p, perm).into()))
                    && families.iter().all(|&family| is_member(family, perm))
            };
            assert_eq!(
                listed(&wanted, &families, n),
                all_perms(n).filter(chosen).collect_vec(),
                "{wanted:?}"
            );
        });
    }
}
