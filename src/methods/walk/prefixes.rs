//! The tree of prefixes. A child adds one entry, and its number is that entry's value.

use super::guide::{Guide, Tree};
use super::search::{Board, Search, Spots, classical_and_other};
use crate::eval::Halt;
use crate::perm::{Matcher, Perm, Test};
use crate::query::Job;

/// Finds the occurrences of one pattern that an entry makes certain.
struct Counter {
    budget: u64,
    /// For each classical member, the letter that the entry plays, and the search for the others.
    searches: Vec<(usize, Search)>,
    others: Option<Matcher>,
}

pub struct Prefixes {
    n: usize,
    tests: Vec<Test>,
    counters: Vec<Counter>,
    word: Vec<usize>,
    board: Board,
    spots: Spots,
    /// For each depth, the occurrences of each pattern that are certain.
    occurrences: Vec<u32>,
    unused: Vec<usize>,
}

/// The entry plays the last letter but one. Each unused value that fits the last will come.
fn search(perm: &Perm) -> (usize, Search) {
    let played = perm.len() - 2;
    let earlier: Vec<usize> = (0..played).rev().collect();
    (played, Search::new(perm, &[played], &earlier, Some(played + 1)))
}

impl Tree for Prefixes {
    fn new(job: &Job, n: usize) -> Self {
        let budgets = job.budgets.iter().copied().chain([u32::MAX]);
        let counter = |(pattern, budget): (_, u32)| {
            let (classical, others) = classical_and_other(&pattern, n);
            let searches = classical.iter().map(search).collect();
            Counter { budget: budget.into(), searches, others: others.as_ref().map(Matcher::new) }
        };
        let counters: Vec<Counter> = job.matched().into_iter().zip(budgets).map(counter).collect();
        Self {
            n,
            tests: job.families.iter().map(|family| family.test()).collect(),
            occurrences: vec![0; counters.len() * (n + 1)],
            counters,
            word: Vec::new(),
            board: Board::new(),
            spots: Spots::new(),
            unused: Vec::new(),
        }
    }

    fn explore(&mut self, guide: &mut Guide) -> Result<(), Halt> {
        self.word.clear();
        self.visit((1 << self.n) - 1, guide)
    }
}

impl Prefixes {
    fn visit(&mut self, unused: u64, guide: &mut Guide) -> Result<(), Halt> {
        let (depth, patterns) = (self.word.len(), self.counters.len());
        if unused == 0 {
            guide.leaf(depth, &self.word, &self.occurrences[depth * patterns..]);
            return Ok(());
        }
        let mut values = unused & guide.children(depth)?;
        while values != 0 {
            let value = values.trailing_zeros() as usize;
            values &= values - 1;
            self.word.push(value);
            guide.work += 5 + 5 * self.tests.len() as u64;
            let rest = unused ^ 1 << value;
            if self.tests.iter().all(|test| test.allows(&self.word, self.n))
                && self.pay(rest, guide)
            {
                guide.enter(depth, value);
                self.visit(rest, guide)?;
            }
            self.word.pop();
        }
        Ok(())
    }

    /// Adds the occurrences that the last entry makes certain. Returns whether all are within budget.
    #[inline(always)]
    fn pay(&mut self, unused: u64, guide: &mut Guide) -> bool {
        let (position, patterns) = (self.word.len() - 1, self.counters.len());
        self.board.put(position, self.word[position]);
        self.board.put_rest(position + 1, self.n);
        self.spots.frame(position + 2, self.n);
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
                self.unused.clear();
                self.unused.extend((0..self.n).filter(|value| unused >> value & 1 == 1));
                found = found.saturating_add(others.assured(&self.word, &self.unused));
                steps += others.work(position + 1) / 4;
            }
            guide.work += 10 + 4 * steps;
            if found > counter.budget {
                return false;
            }
            self.occurrences[(position + 1) * patterns + p] = found as u32;
        }
        true
    }
}
