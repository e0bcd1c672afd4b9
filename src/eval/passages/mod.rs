//! The evaluator for first passages. docs/passages.md has the recurrence.
//!
//! It goes length by length. Each length needs one more row of every part that is known, and
//! threads take those from the smallest size up. Parts that are new turn up on the way.

mod columns;
mod cuttable;
mod dot;
mod graph;
mod ledger;
mod recurrence;
mod stored;
mod sums;
mod unranking;

pub use cuttable::{Cut, Cuttable, Desk};

use super::ranking::{Rank, Wanted, on_each_thread};
use super::{Effort, Engine, Halt, Lengths, Position, Runtime, lock};
use crate::codec::{Decoder, Encoder};
use crate::num::Poly;
use crate::perm::Perm;
use graph::{Graph, Part};
use recurrence::{Space, Worker};
use serde::{Deserialize, Serialize};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A length with less work than this for each thread is not worth waking them for.
const THREAD_WORK: u64 = 100_000;
/// What a length costs, whatever its parts.
const LENGTH_WORK: u64 = 1000;
/// The root is the first part in its catalog.
const ROOT: u32 = 0;

/// Everything but the graph that a snapshot holds.
#[derive(Default, Serialize, Deserialize)]
struct Stage {
    /// The length being counted.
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
        let graph = Graph::new(method);
        graph.parts.value(graph.part_number(&graph.method.root())).lag.store(0, Relaxed);
        Self {
            graph,
            patterns,
            n,
            stage: Stage { next_answer: first, ..Stage::default() },
            spare: Mutex::default(),
        }
    }

    /// The parts that lack rows for the current length, each with the number that it needs.
    fn due(&self) -> Vec<(u32, usize)> {
        let parts = &self.graph.parts;
        let mut due = Vec::new();
        for number in parts.numbers() {
            let part = parts.value(number);
            let len = self.stage.length.saturating_sub(part.lag.load(Relaxed));
            if len > part.ledger.len() {
                due.push((part.active + len, number, len));
            }
        }
        due.sort_unstable();
        due.into_iter().map(|(_, number, len)| (number, len)).collect()
    }

    /// Computes the rows for the current length. A halt comes between two whole rows.
    fn fill(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let (due, next) = (self.due(), AtomicUsize::new(0));
        let turn = (due.len() / (256 * runtime.threads.count())).clamp(1, 32);
        let last_work = match self.stage.effort.profile[..] {
            [.., before, last] => last - before,
            _ => 0,
        };
        let outcome =
            runtime.threads.run(due.len().min((last_work / THREAD_WORK) as usize), || {
                let mut space = lock(&self.spare).pop().unwrap_or_default();
                let mut worker =
                    Worker { graph: &self.graph, runtime, n: self.stage.length, space: &mut space };
                let mut turns = std::iter::repeat_with(|| next.fetch_add(turn, Relaxed))
                    .take_while(|&at| at < due.len());
                let outcome = turns.try_for_each(|at| {
                    due[at..]
                        .iter()
                        .take(turn)
                        .try_for_each(|&(part, len)| worker.demand(part, len))?;
                    runtime.poll_at(self.position(at as f64 / due.len() as f64))
                });
                lock(&self.spare).push(space);
                outcome
            });
        for space in lock(&self.spare).iter_mut() {
            self.stage.effort.work += std::mem::take(&mut space.desk.work);
            self.stage.effort.states += std::mem::take(&mut space.counts);
            self.stage.bytes += std::mem::take(&mut space.bytes);
        }
        outcome
    }

    fn close_length(&mut self) {
        let (graph, effort) = (&self.graph, &mut self.stage.effort);
        effort.work += LENGTH_WORK;
        effort.setup += LENGTH_WORK;
        effort.parts = graph.parts.numbers().end.into();
        effort.bytes = self.stage.bytes + graph.bytes();
        effort.profile.push(effort.work);
        self.stage.length += 1;
    }

    fn position(&self, within_length: f64) -> Position {
        Position {
            noun: "length",
            step: self.stage.length as f64 - 1.0 + within_length,
            steps: self.n as u64,
            states: self.stage.effort.states,
        }
    }

    /// The root's exits are finished permutations, so a length is its excess plus one.
    fn answer(&self, length: usize) -> Poly {
        let mut answer = Poly::new(self.patterns);
        let Some(excess) = length.checked_sub(1) else {
            answer.push(&vec![0; self.patterns], &[1]);
            return answer;
        };
        let counts = self.graph.parts.value(ROOT).ledger.read();
        for (place, column) in counts.columns().iter().enumerate() {
            answer.push(&self.graph.occurrences(column.exit), &counts.count(place, excess));
        }
        answer.sorted()
    }
}

impl<M: Cuttable> Engine for Passages<M> {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        if self.stage.length <= self.stage.next_answer {
            self.fill(runtime)?;
            self.close_length();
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
    ) -> Result<Vec<Perm>, Halt> {
        let (graph, whole) = (&self.graph, (ROOT, self.n));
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
