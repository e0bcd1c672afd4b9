//! An occurrence is counted when its last letter is placed, and a prefix over budget is dropped.

use crate::eval::{Halt, Piecewise, Runtime, Tally};
use crate::perm::Matcher;
use crate::query::Job;
use rustc_hash::FxHashMap;

/// The work between two looks at the limits.
const POLL_WORK: u64 = 1 << 20;
/// A piece is all permutations with one prefix, which leaves at most this many entries unless it is cut.
const FREE_ENTRIES: usize = 8;

pub struct Brute {
    job: Job,
    n: usize,
    prefix_len: usize,
}

impl Brute {
    pub fn new(job: &Job, n: usize, longest_prefix: usize) -> Self {
        let prefix_len = n.saturating_sub(FREE_ENTRIES).max(n.min(2)).min(longest_prefix);
        Self { job: job.clone(), n, prefix_len }
    }
}

impl Piecewise for Brute {
    type Scratch = ();

    fn pieces(&self) -> u64 {
        (0..self.prefix_len).map(|i| (self.n - i) as u64).product()
    }

    fn degrees(&self) -> Vec<u32> {
        self.job.degrees(self.n)
    }

    fn count(
        &self,
        mut piece: u64,
        _: &mut (),
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let mut choices = Vec::new();
        for left in (self.n - self.prefix_len + 1..=self.n).rev() {
            choices.push((piece % left as u64) as usize);
            piece /= left as u64;
        }
        let matchers: Vec<_> = self.job.matched().iter().map(Matcher::new).collect();
        let counts = vec![vec![0; matchers.len()]; self.n + 1];
        let (unused, found) = ((0..self.n).collect(), FxHashMap::default());
        let entry_work = |len| 20 + matchers.iter().map(|matcher| matcher.work(len)).sum::<u64>();
        let entry_work = (0..=self.n).map(entry_work).collect();
        let mut walk = Walk {
            entry_work,
            work: 0,
            charged: 0,
            job: &self.job,
            choices,
            matchers,
            word: Vec::new(),
            unused,
            counts,
            powers: Vec::new(),
            found,
        };
        walk.extend(runtime)?;
        (tally.work, tally.charged) = (1000 + walk.work, walk.charged);
        tally.reserve(walk.found.len(), runtime)?;
        walk.found.into_iter().for_each(|(powers, count)| tally.add(powers, count));
        Ok(())
    }
}

struct Walk<'a> {
    job: &'a Job,
    /// The piece's first entries, as ranks among the unused values.
    choices: Vec<usize>,
    matchers: Vec<Matcher>,
    word: Vec<usize>,
    unused: Vec<usize>,
    /// For each length of prefix, each pattern's occurrences in it.
    counts: Vec<Vec<u32>>,
    powers: Vec<u32>,
    /// What one more entry costs, by the length of the prefix.
    entry_work: Vec<u64>,
    work: u64,
    charged: u64,
    found: FxHashMap<Vec<u32>, u128>,
}

impl Walk<'_> {
    fn record(&mut self) {
        if !self.job.families.iter().all(|family| family.test().holds(&self.word)) {
            return;
        }
        self.job.write_powers(&self.word, &self.counts[self.word.len()], &mut self.powers);
        match self.found.get_mut(&self.powers) {
            Some(count) => *count += 1,
            None => drop(self.found.insert(self.powers.clone(), 1)),
        }
    }

    fn extend(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let (depth, n) = (self.word.len(), self.word.len() + self.unused.len());
        if self.unused.is_empty() {
            self.record();
        }
        if self.work >= self.charged + POLL_WORK {
            runtime.charge(self.work - std::mem::replace(&mut self.charged, self.work));
            runtime.poll()?;
        }
        for i in self.choices.get(depth).map_or(0..self.unused.len(), |&i| i..i + 1) {
            self.word.push(self.unused.remove(i));
            self.work += self.entry_work[depth];
            for (p, matcher) in self.matchers.iter_mut().enumerate() {
                self.counts[depth + 1][p] =
                    self.counts[depth][p] + matcher.ended(&self.word, n) as u32;
            }
            if self.job.allows(&self.counts[depth + 1]) {
                self.extend(runtime)?;
            }
            self.unused.insert(i, self.word[depth]);
            self.word.pop();
        }
        Ok(())
    }
}
