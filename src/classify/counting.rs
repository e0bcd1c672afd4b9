//! Counts the sets side by side, until none needs another term.
//!
//! A set's first turn is a short count with no race. Each later turn is a run under a limit of time, which grows.
//! The sets that have had the fewest turns go first, so a hard set never keeps an easy one waiting for long.

use super::Classification;
use super::comparison::Comparison;
use super::sets::Sets;
use super::stored::Saver;
use super::tree::Tree;
use crate::error::{Exit, limit, status};
use crate::eval::{Halt, Limits, Position, Runtime, Shard, lock};
use crate::query::Query;
use crate::session;
use anyhow::Result;
use itertools::Itertools;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

const FIRST_SLICE: Duration = Duration::from_millis(40);
const SLICE_GROWTH: u32 = 4;
/// A thread takes up to so many first turns at a time.
const BATCH: usize = 256;
const MAX_NAMED: usize = 5;

#[derive(Clone, Copy, Default)]
struct Standing {
    turns: u8,
    /// Whether it ran short of memory while others shared that.
    needs_all_memory: bool,
    is_given_up: bool,
}

/// What the threads share.
struct Ledger<'a> {
    tree: &'a mut Tree,
    standings: Vec<Standing>,
    saver: Option<Saver<'a>>,
    /// The first few sets that were given up, with their causes.
    causes: Vec<String>,
}

struct Counting<'a> {
    sets: &'a Sets,
    comparison: &'a Comparison,
    shard: Shard,
    /// A shard cannot know when a set stands alone.
    all_terms: bool,
    runtime: &'a Runtime,
    ledger: Mutex<Ledger<'a>>,
}

impl Classification {
    /// After a `Halt` or an error of a limit, the terms that were finished are kept.
    pub fn count(&mut self, checkpoint: Option<&Path>, runtime: &Runtime) -> Result<()> {
        let Self { request, sets, tree } = self;
        let saver = checkpoint.map(|path| Saver::open(path, request, tree, runtime)).transpose()?;
        let standings = vec![Standing::default(); sets.len()];
        let counting = Counting {
            sets,
            comparison: &request.comparison,
            shard: request.shard,
            all_terms: request.all_terms || request.shard != Shard::WHOLE,
            runtime,
            ledger: Mutex::new(Ledger { tree, standings, saver, causes: Vec::new() }),
        };
        let outcome = counting.take_turns();
        let Ledger { tree, saver, .. } = &mut *lock(&counting.ledger);
        saver.iter_mut().for_each(|saver| saver.save_or_warn(tree, runtime));
        outcome
    }
}

impl Counting<'_> {
    fn take_turns(&self) -> Result<()> {
        loop {
            let (turns, round) = {
                let Ledger { tree, standings, causes, .. } = &*lock(&self.ledger);
                let mut open = tree.open_sets(self.sets, self.all_terms);
                open.retain(|&set| set as u64 % self.shard.count == self.shard.index);
                if open.is_empty() {
                    return Ok(());
                }
                open.retain(|&set| !standings[set].is_given_up);
                let Some(turns) = open.iter().map(|&set| standings[set].turns).min() else {
                    return Err(limit!("{}", causes.join("; and ")));
                };
                open.retain(|&set| standings[set].turns == turns);
                (turns, open.into_iter().map(|set| (set, standings[set])).collect_vec())
            };
            let stage = || format!("turn {}", turns + 1);
            self.runtime.messages.stage(&stage, &[]);
            if turns == 0 {
                self.first_turns(&round.into_iter().map(|(set, _)| set).collect_vec())?;
                continue;
            }
            let (large, small): (Vec<_>, Vec<_>) =
                round.into_iter().partition(|(_, standing)| standing.needs_all_memory);
            for (round, most_at_once) in [(small, self.runtime.threads.count()), (large, 1)] {
                let (at_once, done) = (most_at_once.min(round.len()), AtomicUsize::new(0));
                let memory = self.runtime.memory.saturating_sub(self.runtime.bytes_in_use());
                self.runtime.threads.for_each(round.len(), at_once, |at| {
                    self.report(done.fetch_add(1, Relaxed), round.len())?;
                    self.later_turn(round[at].0, turns, at_once, memory)
                })?;
                self.runtime.recover_memory();
            }
        }
    }

    /// Memory is left to each set's own limit.
    fn report(&self, done: usize, sets: usize) -> Result<(), Halt> {
        let position = Position { noun: "set", step: done as f64, steps: sets as u64, states: 0 };
        match self.runtime.poll_at(position) {
            Err(Halt::Memory) => Ok(()),
            polled => polled,
        }
    }

    /// The query for the terms that a set lacks.
    fn query(&self, set: usize, from: usize) -> Query {
        Query { from, ..self.comparison.query_for(self.sets.patterns(set).cloned().collect()) }
    }

    fn first_turns(&self, sets: &[usize]) -> Result<()> {
        let threads = self.runtime.threads.count();
        let batches = sets.chunks((sets.len() / (32 * threads)).clamp(1, BATCH)).collect_vec();
        self.runtime.threads.for_each(batches.len(), threads, |at| {
            self.report(at * batches[0].len(), sets.len())?;
            // These runs are small, so it is the tree that fills the memory.
            self.runtime.poll()?;
            let (batch, part) = (batches[at], self.runtime.part(Limits::default(), 1));
            let firsts = {
                let Ledger { tree, .. } = &*lock(&self.ledger);
                batch.iter().map(|&set| tree.next_length(set)).collect_vec()
            };
            let mut found = Vec::new();
            for (&set, from) in
                batch.iter().zip(firsts).take_while(|_| self.runtime.poll_stop().is_ok())
            {
                let query = self.query(set, from);
                let answers = session::brief_answers(&query, &part)?;
                found.push(
                    answers.iter().map(|answer| self.comparison.term(&query, answer)).collect_vec(),
                );
            }
            let mut ledger = lock(&self.ledger);
            for (&set, terms) in batch.iter().zip(found) {
                terms.into_iter().for_each(|term| ledger.tree.add_term(set, term.into()));
                ledger.standings[set].turns = 1;
            }
            ledger.save_if_due(self.runtime);
            Ok(())
        })
    }

    /// The set is one of `at_once` that share the threads and the `memory`.
    fn later_turn(&self, set: usize, turns: u8, at_once: usize, memory: u64) -> Result<()> {
        let runtime = self.runtime;
        let slice = FIRST_SLICE.saturating_mul(SLICE_GROWTH.saturating_pow(u32::from(turns) - 1));
        let time = match runtime.time_left() {
            Some(left) => Some(left.min(slice)),
            // Every term is wanted, however long it takes.
            None if self.all_terms => None,
            None => Some(slice),
        };
        let limits = Limits { memory: Some(memory / at_once as u64), time, ..Limits::default() };
        let part = runtime.silent_part(limits, runtime.threads.count() / at_once);
        let query = self.query(set, lock(&self.ledger).tree.next_length(set));
        let outcome = session::own_answers(&query, &part, &mut |_, answer, _, _| {
            let (term, mut ledger) = (self.comparison.term(&query, answer), lock(&self.ledger));
            ledger.tree.add_term(set, term.into());
            ledger.save_if_due(runtime);
            Ok(())
        });

        runtime.poll_stop()?;
        let Ledger { standings, causes, .. } = &mut *lock(&self.ledger);
        match outcome {
            Err(error) if status(&error) != 3 => return Err(error),
            Ok(()) => {}
            Err(_) if part.poll_stop().is_err() => standings[set].turns += 1,
            Err(_) if at_once > 1 => standings[set].needs_all_memory = true,
            Err(error) => {
                standings[set].is_given_up = true;
                let cause = match error.downcast_ref() {
                    // The user knows the limit on the whole, and not the set's part of it.
                    Some(Exit::Memory(_)) => runtime.cause(Halt::Memory),
                    _ => error.to_string(),
                };
                let named = format!("for {}, {cause}", self.sets.patterns(set).format(","));
                causes.extend((causes.len() < MAX_NAMED).then_some(named));
            }
        }
        Ok(())
    }
}

impl Ledger<'_> {
    fn save_if_due(&mut self, runtime: &Runtime) {
        if let Some(saver) = self.saver.as_mut().filter(|saver| saver.is_due()) {
            saver.save_or_warn(self.tree, runtime);
        }
    }
}
