//! Whether a prefix can still reach the occurrences that are wanted.
//!
//! If a classical pattern has too few that are certain, some other must have its last two or more letters among
//! the entries to come. Those few entries alone, put after the prefix, must keep every pattern within its budget.

use super::{Matcher, Pattern};
use itertools::Itertools;
use std::ops::RangeInclusive;

/// After so much work a prefix is taken to have a future.
const MOST_WORK: u64 = 2_000_000_000;

struct Tracked {
    matcher: Matcher,
    range: RangeInclusive<u64>,
    longest: usize,
    /// In the prefix, or with only their last letter to come.
    certain: u64,
}

pub struct Witness {
    tracked: Vec<Tracked>,
    n: usize,
    /// In about nanoseconds, for the latest prefix.
    pub work: u64,
}

impl Witness {
    /// Shaded patterns can lose occurrences, so they are left out.
    pub fn new(wanted: &[(Pattern, RangeInclusive<u64>)], n: usize) -> Self {
        let track = |(pattern, range): &(Pattern, RangeInclusive<u64>)| Tracked {
            matcher: Matcher::new(pattern),
            range: range.clone(),
            longest: pattern.longest(),
            certain: 0,
        };
        let is_plain = |pattern: &Pattern| !pattern.is_shaded() && pattern.shortest() > 1;
        Self {
            tracked: wanted.iter().filter(|own| is_plain(&own.0)).map(track).collect(),
            n,
            work: 0,
        }
    }

    pub fn is_of_use(&self) -> bool {
        self.tracked.iter().any(|own| *own.range.start() > 0)
    }

    /// False only if no permutation that opens with the prefix is wanted.
    pub fn may_reach(&mut self, prefix: &[usize]) -> bool {
        let mut unused = (0..self.n).collect_vec();
        self.tracked.iter_mut().for_each(|own| own.certain = 0);
        self.work = 0;
        for len in 1..=prefix.len() {
            unused.retain(|&value| value != prefix[len - 1]);
            for own in &mut self.tracked {
                own.certain =
                    own.certain.saturating_add(own.matcher.assured(&prefix[..len], &unused));
                self.work += own.matcher.work(len) / 4;
            }
        }
        let lacking =
            self.tracked.iter().positions(|own| own.certain < *own.range.start()).collect_vec();
        lacking.into_iter().all(|lacking| {
            // Neighbouring unused values are alike, so as many as an occurrence has letters stand for all.
            let letters = self.tracked[lacking].longest;
            let runs = unused.chunk_by(|a, b| a + 1 == *b);
            let values = runs.flat_map(|run| run.iter().copied().take(letters)).collect_vec();
            let counts = self.tracked.iter().map(|own| own.certain).collect_vec();
            let goal = Goal { lacking, prefix, values: &values };
            (2..=letters).any(|entries| self.extends(&goal, &mut prefix.to_vec(), entries, &counts))
        })
    }

    /// Whether so many more entries can add an occurrence. The word has these `counts` so far.
    fn extends(
        &mut self,
        goal: &Goal,
        word: &mut Vec<usize>,
        entries: usize,
        counts: &[u64],
    ) -> bool {
        if counts[goal.lacking] > self.tracked[goal.lacking].certain || self.work > MOST_WORK {
            return true;
        }
        for &value in goal.values.iter().filter(|_| entries > 0) {
            if word[goal.prefix.len()..].contains(&value) {
                continue;
            }
            word.push(value);
            let alone = [goal.prefix, &[value]].concat();
            let raised = self.tracked.iter_mut().zip(counts).map(|(own, count)| {
                self.work += 2 * own.matcher.work(word.len());
                let new = own.matcher.ended(word, self.n) - own.matcher.ended(&alone, self.n);
                Some(count.saturating_add(new)).filter(|count| count <= own.range.end())
            });
            let raised: Option<Vec<u64>> = raised.collect();
            if raised.is_some_and(|raised| self.extends(goal, word, entries - 1, &raised)) {
                return true;
            }
            word.pop();
        }
        false
    }
}

struct Goal<'a> {
    /// The pattern that needs another occurrence.
    lacking: usize,
    prefix: &'a [usize],
    /// Those that the entries may take.
    values: &'a [usize],
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, by_definition, cases, random_perm};

    #[test]
    fn no_prefix_of_a_wanted_permutation_is_dropped() {
        let mut dropped = 0;
        cases(25, |rng| {
            let range = |rng: &mut fastrand::Rng| rng.u64(0..3)..=rng.u64(2..4);
            let mut wanted = vec![(random_perm(rng, 2..=4).into(), 1..=1)];
            wanted.extend(rng.bool().then(|| (random_perm(rng, 3..=4).into(), range(rng))));
            let is_wanted = |perm: &_| {
                wanted.iter().all(|(p, range)| range.contains(&by_definition(p, perm).into()))
            };
            let (mut witness, len) = (Witness::new(&wanted, 6), rng.usize(..=4));
            for (prefix, mut perms) in &all_perms(6).chunk_by(|perm| perm[..len].to_vec()) {
                if !witness.may_reach(&prefix) {
                    assert!(!perms.any(|perm| is_wanted(&perm)), "{wanted:?} after {prefix:?}");
                    dropped += 1;
                }
            }
        });
        assert!(dropped > 100);
    }
}
