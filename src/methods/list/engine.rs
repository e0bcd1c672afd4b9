//! Visits the members of a class in lexicographic order, and takes the rest of the job from its definitions.

use crate::codec::{Decoder, Encoder};
use crate::eval::{Effort, Engine, Futures, Halt, Lengths, Position, Runtime};
use crate::num::Poly;
use crate::perm::{Pattern, Test, Text, count_occurrences};
use crate::query::Job;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The work of one call of `advance`.
const ROUND_WORK: u64 = 200_000;
const STEP_WORK: u64 = 15;

pub struct Listing {
    job: Job,
    matched: Vec<Pattern>,
    tests: Vec<Test>,
    futures: Futures,
    last: usize,
    progress: Progress,
    /// The permutations so far, by their powers.
    counts: BTreeMap<Vec<u32>, u64>,
    /// The states of the word's prefixes, from the empty one.
    states: Vec<usize>,
    word: Vec<usize>,
    unused: Vec<usize>,
}

/// A checkpoint holds this and the counts. The states are found again.
#[derive(Serialize, Deserialize)]
struct Progress {
    n: usize,
    /// For each prefix of the word, the least rank that its next entry may yet have. An entry of the
    /// word has one less. It is empty when the length is finished.
    next_ranks: Vec<usize>,
    effort: Effort,
}

impl Listing {
    pub fn new(job: &Job, futures: Futures, Lengths { first, n, .. }: Lengths) -> Self {
        let tests = job.families.iter().map(|family| family.test()).collect();
        let progress = Progress { n: first, next_ranks: vec![0], effort: Effort::default() };
        let (counts, states, word, unused) = Default::default();
        let (job, matched) = (job.clone(), job.matched());
        Self { job, matched, tests, futures, last: n, progress, counts, states, word, unused }
    }

    /// Takes one step, unless the search for a future uses up the round. Returns its work.
    fn step(&mut self, runtime: &Runtime) -> Result<u64, Halt> {
        let (n, depth) = (self.progress.n, self.progress.next_ranks.len() - 1);
        let Some(&state) = self.states.last() else {
            self.unused = (0..n).collect();
            self.states.push(self.futures.start(n, runtime)?);
            return Ok(STEP_WORK);
        };
        let most = self.futures.work + ROUND_WORK;
        let Some(has_future) = self.futures.has_future(state, most, runtime)? else { return Ok(0) };
        if self.word.len() < depth {
            // It has been resumed, and goes back to where it was.
            self.enter(self.progress.next_ranks[self.word.len()] - 1);
            return Ok(STEP_WORK);
        }
        let next_rank = self.progress.next_ranks[depth];
        let is_allowed = || self.tests.iter().all(|test| test.allows(&self.word, n));
        if !has_future || (next_rank == 0 && !is_allowed()) {
            self.leave();
            return Ok(STEP_WORK);
        }
        let moves = self.futures.moves(state);
        let next = moves.get(moves.partition_point(|step| step.rank < next_rank)).copied();
        let work =
            if depth == n { self.count_word() } else { STEP_WORK * (1 + self.tests.len() as u64) };
        match next {
            Some(step) => {
                self.progress.next_ranks[depth] = step.rank + 1;
                self.progress.next_ranks.push(0);
                self.enter(step.rank);
            }
            None => self.leave(),
        }
        Ok(work)
    }

    fn enter(&mut self, rank: usize) {
        let moves = self.futures.moves(self.states[self.word.len()]);
        self.states.push(moves[moves.partition_point(|step| step.rank < rank)].to);
        self.word.push(self.unused.remove(rank));
    }

    fn leave(&mut self) {
        self.states.pop();
        self.progress.next_ranks.pop();
        if let Some(value) = self.word.pop() {
            self.unused.insert(self.unused.partition_point(|&other| other < value), value);
        }
    }

    /// Returns its work.
    fn count_word(&mut self) -> u64 {
        let (n, mut powers) = (self.word.len() as u64, Vec::new());
        let mut work = 100 + n * n * self.job.statistics.len() as u64 / 4;
        // The states have seen to the patterns that may not occur.
        let budgets = self.job.budgets.iter().copied().chain([u32::MAX]);
        let found = |(pattern, budget): (&Pattern, u32)| {
            if budget == 0 {
                return 0;
            }
            work += n.saturating_pow(pattern.longest().min(3) as u32 - 1) * 10;
            let found = count_occurrences(pattern, &Text::new(&self.word), 1 << 24);
            found.to_u32().unwrap_or(u32::MAX)
        };
        let occurrences: Vec<u32> = self.matched.iter().zip(budgets).map(found).collect();
        self.job.write_powers(&self.word, &occurrences, &mut powers);
        if self.job.allows(&powers) {
            *self.counts.entry(powers).or_default() += 1;
        }
        work
    }

    fn row(&self) -> Poly {
        let mut row = Poly::new(self.job.vars());
        self.counts.iter().for_each(|(powers, &count)| row.push(powers, &[count]));
        row
    }
}

impl Engine for Listing {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        let (n, states) = (self.progress.n, self.futures.states());
        runtime.poll_at(Position {
            noun: "length",
            step: n as f64,
            steps: self.last as u64 + 1,
            states,
        })?;
        let end = self.progress.effort.work + ROUND_WORK;
        while self.progress.effort.work < end && !self.progress.next_ranks.is_empty() {
            let searched = self.futures.work;
            let work = self.step(runtime)?;
            self.progress.effort.work += work + self.futures.work - searched;
        }
        let effort = &mut self.progress.effort;
        runtime.charge(effort.work + ROUND_WORK - end);
        (effort.bytes, effort.states) = (self.futures.bytes, self.futures.states());
        effort.parts = (n + 1) as u64;
        if !self.progress.next_ranks.is_empty() {
            return Ok(Vec::new());
        }
        let row = self.row();
        self.counts.clear();
        (self.progress.n, self.progress.next_ranks) = (n + 1, vec![0]);
        Ok(vec![(n, row)])
    }

    fn is_done(&self) -> bool {
        self.progress.n > self.last
    }

    fn effort(&self) -> &Effort {
        &self.progress.effort
    }

    fn save(&self, out: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        out.json(&self.progress)?;
        out.poly(&self.row())
    }

    fn load(&mut self, input: &mut Decoder, _: &Runtime) -> anyhow::Result<()> {
        self.progress = input.json()?;
        self.counts =
            input.poly()?.terms().map(|(powers, count)| (powers.into(), count[0])).collect();
        Ok(())
    }
}
