//! The tree of prefixes, without those that are over budget or in no member of a family. A child adds one
//! entry, and its number is that entry's value.

use super::search::{self, Board, Search, Spots, classical_and_other};
use super::{Family, Matcher, Pattern, Perm, Test};

/// Leads a walk through a tree whose children have small numbers.
pub trait Guide {
    type Stop;

    /// The children of a node at this depth that the walk may try, as bits. Past 64 children they repeat.
    fn children(&mut self, _depth: usize) -> Result<u64, Self::Stop> {
        Ok(u64::MAX)
    }

    /// Whether a child is known to lead nowhere, before the walk has paid for it.
    fn rules_out(&mut self, _child_word: &[usize]) -> bool {
        false
    }

    /// The walk goes from a node at this depth to a child.
    fn enter(&mut self, _depth: usize, _child: usize) {}

    /// A leaf at this depth, with its occurrences of each pattern.
    fn leaf(&mut self, depth: usize, word: &[usize], occurrences: &[u32])
    -> Result<(), Self::Stop>;

    /// In about nanoseconds.
    fn charge(&mut self, _work: u64) {}
}

/// Finds the occurrences of one pattern that an entry makes certain.
struct Counter {
    budget: u64,
    /// For each classical member, the letter that the entry plays, and the search for the others.
    searches: Vec<(usize, Search)>,
    others: Option<Matcher>,
}

/// A set of values has `WORDS` words. With one, up to `search::MAX_N`, classical patterns are found on
/// the board, which is faster than a matcher.
pub struct Prefixes<const WORDS: usize> {
    n: usize,
    tests: Vec<Test>,
    counters: Vec<Counter>,
    word: Vec<usize>,
    board: Board,
    spots: Spots,
    /// For each depth, the occurrences of each pattern that are certain. They stop at `u32::MAX`.
    occurrences: Vec<u32>,
    unused: Vec<usize>,
}

/// The entry plays the last letter but one. Each unused value that fits the last will come.
fn search(perm: &Perm) -> (usize, Search) {
    let played = perm.len() - 2;
    let earlier: Vec<usize> = (0..played).rev().collect();
    (played, Search::new(perm, &[played], &earlier, Some(played + 1)))
}

impl<const WORDS: usize> Prefixes<WORDS> {
    /// Each pattern comes with its budget.
    pub fn new(
        patterns: impl Iterator<Item = (Pattern, u64)>,
        families: &[Family],
        n: usize,
    ) -> Self {
        assert!(n <= if WORDS == 1 { search::MAX_N } else { 64 * WORDS });
        let counter = |(pattern, budget)| {
            let (classical, others) = if WORDS == 1 {
                classical_and_other(&pattern, n)
            } else {
                (Vec::new(), Some(pattern))
            };
            let searches = classical.iter().map(search).collect();
            Counter { budget, searches, others: others.as_ref().map(Matcher::new) }
        };
        let counters: Vec<Counter> = patterns.map(counter).collect();
        Self {
            n,
            tests: families.iter().map(|family| family.test()).collect(),
            occurrences: vec![0; counters.len() * (n + 1)],
            counters,
            word: Vec::new(),
            board: Board::new(),
            spots: Spots::new(),
            unused: Vec::new(),
        }
    }

    /// Goes from the root wherever the guide lets it, in lexicographic order.
    pub fn walk<G: Guide>(&mut self, guide: &mut G) -> Result<(), G::Stop> {
        let mut all = [0; WORDS];
        (0..self.n).for_each(|value| all[value / 64] |= 1 << (value % 64));
        self.word.clear();
        if self.tests.iter().all(|test| test.allows(&[], self.n)) {
            self.visit(all, guide)
        } else {
            Ok(())
        }
    }

    fn visit<G: Guide>(&mut self, unused: [u64; WORDS], guide: &mut G) -> Result<(), G::Stop> {
        let (depth, patterns) = (self.word.len(), self.counters.len());
        if depth == self.n {
            return guide.leaf(depth, &self.word, &self.occurrences[depth * patterns..]);
        }
        let children = guide.children(depth)?;
        for at in 0..WORDS {
            let mut bits = unused[at] & children;
            while bits != 0 {
                let (bit, mut rest) = (bits.trailing_zeros() as usize, unused);
                bits &= bits - 1;
                rest[at] ^= 1 << bit;
                self.word.push(64 * at + bit);
                guide.charge(5 + 5 * self.tests.len() as u64);
                if !guide.rules_out(&self.word)
                    && self.tests.iter().all(|test| test.allows(&self.word, self.n))
                    && self.pay(&rest, guide)
                {
                    guide.enter(depth, 64 * at + bit);
                    self.visit(rest, guide)?;
                }
                self.word.pop();
            }
        }
        Ok(())
    }

    /// Adds the occurrences that the last entry makes certain. Returns whether all are within budget.
    #[inline(always)]
    fn pay(&mut self, unused: &[u64; WORDS], guide: &mut impl Guide) -> bool {
        let (position, patterns) = (self.word.len() - 1, self.counters.len());
        if WORDS == 1 {
            self.board.put(position, self.word[position]);
            self.board.put_rest(position + 1, self.n);
            self.spots.frame(position + 2, self.n);
        }
        for (p, counter) in self.counters.iter_mut().enumerate() {
            let (mut found, mut steps) = (u64::from(self.occurrences[position * patterns + p]), 0);
            for (played, search) in &counter.searches {
                self.spots.set(*played, position, self.word[position]);
                search.run(&self.board, &mut self.spots, &mut steps, &mut |_, ways| {
                    found += ways;
                    found <= counter.budget
                });
            }
            if let Some(others) = &mut counter.others {
                let is_unused = |value: &usize| unused[value / 64] >> (value % 64) & 1 == 1;
                self.unused.clear();
                self.unused.extend((0..self.n).filter(is_unused));
                found = found.saturating_add(others.assured(&self.word, &self.unused));
                steps += others.work(position + 1) / 4;
            }
            guide.charge(15 + 8 * steps + 3 * counter.searches.len().saturating_sub(1) as u64);
            if found > counter.budget {
                return false;
            }
            self.occurrences[(position + 1) * patterns + p] = found.min(u32::MAX.into()) as u32;
        }
        true
    }
}
