//! The evaluator for first passages. docs/methods/passages.md has the recurrence.
//!
//! It goes length by length. Each length needs one more row of every part that is known, and
//! threads take those from the smallest size up. Parts that are new turn up on the way. Once the rows
//! outgrow the cache, it takes several lengths in one pass.

mod columns;
mod cuttable;
mod dot;
mod grammar;
mod graph;
mod ledger;
mod recurrence;
mod stored;
mod sums;
mod unranking;

pub use cuttable::{Cut, Cuttable, Effect, KeyBuffers};
pub use grammar::passage_grammar;

use super::ranking::{Rank, Wanted, on_each_thread};
use super::{Effort, Engine, Halt, Lengths, Position, Runtime, lock};
use crate::codec::{Decoder, Encoder};
use crate::num::Poly;
use crate::perm::Word;
use graph::{Graph, Part};
use recurrence::{Space, Worker};
use serde::{Deserialize, Serialize};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// A length with less work than this for each thread is not worth waking them for.
const THREAD_WORK: u64 = 100_000;
/// What a length costs, whatever its parts.
const LENGTH_WORK: u64 = 1000;
/// Rows that take less are read fast enough with a pass for each length.
const CACHED_BYTES: u64 = 16 << 20;
/// A pass takes up to one in so many of the lengths so far.
const PASS_SHARE: usize = 12;
/// Memory grows more slowly than this power of the length, in the jobs that get far.
const STEEPEST_POWER: u64 = 9;

/// Everything but the graph that a snapshot holds.
#[derive(Default, Serialize, Deserialize)]
struct Stage {
    /// The first length that is not yet counted.
    length: usize,
    /// The first length that is wanted and not yet given.
    next_answer: usize,
    /// Besides the catalogs.
    bytes: u64,
    effort: Effort,
}

pub struct Passages<M: Cuttable> {
    graph: Graph<M>,
    patterns: usize,
    n: usize,
    stage: Stage,
    spare: Mutex<Vec<Space>>,
}

impl<M: Cuttable> Passages<M> {
    pub fn new(method: M, patterns: usize, Lengths { first, n, .. }: Lengths) -> Self {
        Self {
            graph: Graph::new(method),
            patterns,
            n,
            stage: Stage { next_answer: first, ..Stage::default() },
            spare: Mutex::default(),
        }
    }

    fn last_work(&self) -> u64 {
        match self.stage.effort.profile[..] {
            [.., before, last] => last - before,
            _ => 0,
        }
    }

    /// The last length of the next pass. No term is finished before the pass is, so near a limit it is short.
    fn end_of_pass(&self, runtime: &Runtime) -> usize {
        let (first, bytes) = (self.stage.length, self.stage.effort.bytes);
        let fits = |&lengths: &usize| {
            // Four nanoseconds for a unit of work leave a wide margin.
            let time = Duration::from_nanos(4 * self.last_work() * lengths as u64);
            runtime.time_left().is_none_or(|left| left > time / runtime.threads.count() as u32)
                && runtime.reserve(bytes * STEEPEST_POWER * lengths as u64 / first as u64).is_ok()
        };
        let most = if bytes > CACHED_BYTES { first / PASS_SHARE } else { 1 };
        let lengths = (2..=most).take_while(fits).last().unwrap_or(1);
        (first + lengths - 1).min(self.n).max(first)
    }

    fn roots(&self, length: usize) -> Vec<u32> {
        self.graph.method.roots(length).iter().map(|root| self.graph.part_number(root)).collect()
    }

    /// The parts that lack rows, when the roots are to have so many. Each has the number that it needs.
    fn due(&self, rows: usize) -> Vec<(u32, usize)> {
        let parts = &self.graph.parts;
        let mut due = Vec::new();
        for number in parts.numbers() {
            let part = parts.value(number);
            let len = rows.saturating_sub(part.lag.load(Relaxed));
            if len > part.ledger.len() {
                due.push((part.active + len, number, len));
            }
        }
        due.sort_unstable();
        due.into_iter().map(|(_, number, len)| (number, len)).collect()
    }

    /// Computes the rows up to the length `n`. A halt comes between two whole rows.
    fn fill(&mut self, n: usize, runtime: &Runtime) -> Result<(), Halt> {
        self.roots(n)
            .into_iter()
            .for_each(|root| self.graph.parts.value(root).lag.store(0, Relaxed));
        let rows = self.graph.method.rows(n);
        let (due, next) = (self.due(rows), AtomicUsize::new(0));
        let turn = (due.len() / (256 * runtime.threads.count())).clamp(1, 32);
        let outcome =
            runtime.threads.run(due.len().min((self.last_work() / THREAD_WORK) as usize), || {
                let mut space = lock(&self.spare).pop().unwrap_or_default();
                let mut worker = Worker { graph: &self.graph, runtime, n: rows, space: &mut space };
                let mut turns = std::iter::repeat_with(|| next.fetch_add(turn, Relaxed))
                    .take_while(|&at| at < due.len());
                let outcome = turns.try_for_each(|at| {
                    due[at..]
                        .iter()
                        .take(turn)
                        .try_for_each(|&(part, len)| worker.demand(part, len))?;
                    runtime.poll_at(self.position(n, at as f64 / due.len() as f64))
                });
                lock(&self.spare).push(space);
                outcome
            });
        for space in lock(&self.spare).iter_mut() {
            self.stage.effort.work += std::mem::take(&mut space.buffers.work);
            self.stage.effort.states += std::mem::take(&mut space.counts);
            self.stage.bytes += std::mem::take(&mut space.bytes);
        }
        outcome
    }

    fn close_pass(&mut self, n: usize) {
        let (graph, effort) = (&self.graph, &mut self.stage.effort);
        let lengths = (n + 1 - self.stage.length) as u64;
        effort.work += lengths * LENGTH_WORK;
        effort.setup += lengths * LENGTH_WORK;
        effort.parts = graph.parts.numbers().end.into();
        effort.bytes = self.stage.bytes + graph.bytes();
        let before = effort.profile.last().copied().unwrap_or(0);
        let each = (effort.work - before) / lengths;
        effort.profile.extend((0..lengths).rev().map(|later| effort.work - later * each));
        self.stage.length = n + 1;
    }

    fn position(&self, n: usize, within_pass: f64) -> Position {
        let lengths = n + 1 - self.stage.length;
        Position {
            noun: "length",
            step: self.stage.length as f64 - 1.0 + within_pass * lengths as f64,
            steps: self.n as u64,
            states: self.stage.effort.states,
        }
    }

    /// A finished word is counted at the last root that keeps it.
    fn answer(&self, length: usize) -> Poly {
        let (graph, mut answer) = (&self.graph, Poly::new(self.patterns));
        if length == 0 {
            answer.push(&vec![0; self.patterns], &[1]);
            return answer;
        }
        let excess = graph.method.rows(length) - 1;
        for root in self.roots(length) {
            let value = graph.method.next_value(graph.parts.key(root));
            let counts = graph.parts.value(root).ledger.read();
            for (place, column) in counts.columns().iter().enumerate() {
                if graph.allowed(column.exit, excess) == value
                    && let Some(occurrences) = graph.occurrences(column.exit)
                {
                    answer.push(&occurrences, &counts.count(place, excess));
                }
            }
        }
        answer.sorted()
    }
}

impl<M: Cuttable> Engine for Passages<M> {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        if self.stage.length <= self.stage.next_answer {
            let n = self.end_of_pass(runtime);
            self.fill(n, runtime)?;
            self.close_pass(n);
        }
        let finished = self.stage.next_answer..self.stage.length.min(self.n + 1);
        self.stage.next_answer += finished.len();
        Ok(finished.map(|length| (length, self.answer(length))).collect())
    }

    fn is_done(&self) -> bool {
        self.stage.next_answer > self.n
    }

    fn effort(&self) -> &Effort {
        &self.stage.effort
    }

    fn lasting_work(&self) -> Option<u64> {
        Some(self.stage.effort.work)
    }

    fn extend(&mut self, Lengths { first, n, .. }: Lengths) {
        (self.stage.next_answer, self.n) = (first, n);
    }

    fn unrank(
        &mut self,
        ranks: &[Rank],
        wanted: &Wanted,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        let (graph, whole) = (&self.graph, (self.roots(self.n)[0], self.n));
        on_each_thread(ranks, runtime, &|ranks| {
            unranking::unrank(graph, whole, ranks, wanted, runtime)
        })
    }

    /// Frames and junctions are left out. They are worked out again as they are needed.
    fn save(&self, out: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        out.json(&self.stage)?;
        self.graph.exits.save(out)?;
        self.graph.parts.save(out)?;
        for part in self.graph.parts.numbers().map(|number| self.graph.parts.value(number)) {
            out.words(&[part.lag.load(Relaxed) as u64])?;
            stored::save(&part.ledger.read(), out)?;
        }
        Ok(())
    }

    fn load(&mut self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()> {
        let Graph { method, parts, exits, .. } = &self.graph;
        self.stage = input.json()?;
        exits.load(input, runtime, |_| ())?;
        parts.load(input, runtime, |key| Part::new(method.active(key)))?;
        for part in parts.numbers().map(|number| parts.value(number)) {
            runtime.poll()?;
            input.words()?.iter().for_each(|&lag| part.lag.store(lag as usize, Relaxed));
            let loaded = stored::load(input)?;
            part.ledger.write(|rows| *rows = loaded);
        }
        Ok(())
    }
}
