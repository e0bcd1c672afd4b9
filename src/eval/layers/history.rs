//! Keeps every layer, and goes back through them from the finished states.
//!
//! A state's count is the sum, over the moves into it, of their sources' counts. Those moves are found by
//! expanding the layer before once more, in one pass for all ranks.

use super::course::Course;
use super::layered::Layered;
use crate::eval::pages::{self, Page, Width};
use crate::eval::ranking::{Dealer, Rank, Wanted, from_limbs};
use crate::eval::{Halt, Position, Runtime, Tracer, key, lock};
use crate::perm::Word;
use dashu_int::ops::DivRem;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Mutex;

/// A thread takes at least so many words of states at a time.
const UNIT_WORDS: usize = 1 << 15;

#[derive(Default)]
pub struct History {
    layers: Vec<Layer>,
    /// Those on the way to the layer that is being filled.
    pub deferred: Vec<Page>,
}

struct Layer {
    width: Width,
    states: Vec<Page>,
    /// The states halfway to it.
    deferred: Vec<Page>,
}

/// Where one rank has got to.
struct Walker<'a> {
    key: &'a [u64],
    is_deferred: bool,
    cell: usize,
    /// Among the prefixes in that cell.
    rank: Rank,
    /// The latest first.
    labels: Vec<u128>,
}

/// A move into a state at which some walker stands.
struct Incoming<'a> {
    target: usize,
    /// Of the source. It is the same however a catalog is numbered.
    hash: u64,
    label: u128,
    cells: usize,
    times: u64,
    source: (&'a [u64], &'a [u64]),
}

/// Some states, and what is needed to expand them.
struct Sources<'a> {
    method: &'a dyn Layered,
    pages: &'a [Page],
    width: Width,
    are_deferred: bool,
    left: usize,
}

fn hash(method: &dyn Layered, state: &[u64]) -> u64 {
    method.numbering().map_or_else(|| key::hash(state), |numbering| numbering.common_hash(state))
}

impl History {
    pub fn add_layer(&mut self, states: Vec<Page>, width: Width) {
        self.layers.push(Layer { width, states, deferred: std::mem::take(&mut self.deferred) });
    }

    /// For a run of one length.
    pub fn unrank(
        &self,
        (method, course): (&dyn Layered, Course),
        ranks: &[Rank],
        wanted: &Wanted,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        let mut walkers = self.finishes(method, course, ranks, wanted);
        for (left, (layer, before)) in (1..).zip(self.layers.iter().rev().tuple_windows()) {
            let position = Position {
                noun: "layer",
                step: left as f64 - 1.0,
                steps: course.n as u64,
                states: 0,
            };
            for (pages, width, are_deferred) in
                [(&layer.deferred, layer.width, true), (&before.states, before.width, false)]
            {
                if !pages.is_empty() {
                    let sources = Sources { method, pages, width, are_deferred, left };
                    sources.take_back(&mut walkers, position, runtime)?;
                }
            }
        }
        let slots = if course.view.has_slots() { 1 } else { course.n };
        let word = |mut walker: Walker| {
            runtime.poll_stop()?;
            walker.labels.reverse();
            Ok(method.word(slots, &walker.labels))
        };
        walkers.into_iter().map(word).collect()
    }

    /// A walker for each rank, at a finished state.
    fn finishes(
        &self,
        method: &dyn Layered,
        course: Course,
        ranks: &[Rank],
        wanted: &Wanted,
    ) -> Vec<Walker<'_>> {
        let Layer { width, states, .. } = &self.layers[course.n];
        let records = states.iter().flat_map(|page| pages::records(page, *width));
        let mut dealer = Dealer::new(ranks.iter().cloned().zip(0usize..).collect());
        let mut walkers = Vec::from_iter(ranks.iter().map(|_| None));
        for (key, value) in records.sorted_by_cached_key(|(key, _)| hash(method, key)) {
            let Some(mut powers) = method.occurrences(0, key) else { continue };
            for (cell, count) in value.chunks(width.limbs).enumerate() {
                course.set_cell(&mut powers, cell);
                if wanted(&powers) {
                    dealer.deal(from_limbs(count), |rank, at| {
                        let labels = Vec::with_capacity(course.n);
                        walkers[at] = Some(Walker { key, is_deferred: false, cell, rank, labels });
                    });
                }
            }
        }
        dealer.finish();
        walkers.into_iter().flatten().collect()
    }
}

impl<'a> Sources<'a> {
    /// Moves back each walker whose rank falls among the moves from these states. Deferred ones come first
    /// in every sum, and the other walkers' ranks are lowered by them.
    fn take_back(
        &self,
        walkers: &mut [Walker<'a>],
        position: Position,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (mut targets, mut standing) = (<[FxHashMap<_, _>; 2]>::default(), Vec::new());
        for (at, walker) in walkers.iter().enumerate() {
            let target = *targets[usize::from(walker.is_deferred)]
                .entry(walker.key)
                .or_insert(standing.len());
            standing.resize(standing.len().max(target + 1), Vec::new());
            standing[target].push(at);
        }
        let mut incoming = Vec::from_iter(standing.iter().map(|_| Vec::new()));
        for step in self.moves_into(&targets, position, runtime)? {
            incoming[step.target].push(step);
        }
        for (mut standing, mut incoming) in standing.into_iter().zip(incoming) {
            incoming.sort_unstable_by_key(|step| (step.hash, step.label, step.cells, step.times));
            while let Some(cell) = standing.last().map(|&at| walkers[at].cell) {
                let in_cell = standing.extract_if(.., |at| walkers[*at].cell == cell).collect_vec();
                self.deal(walkers, in_cell, cell, &incoming);
            }
        }
        Ok(())
    }

    /// For the walkers that stand in one cell of one state.
    fn deal(
        &self,
        walkers: &mut [Walker<'a>],
        standing: Vec<usize>,
        cell: usize,
        incoming: &[Incoming<'a>],
    ) {
        let ranks = standing.into_iter().map(|at| (std::mem::take(&mut walkers[at].rank), at));
        let mut dealer = Dealer::new(ranks.collect());
        for step in incoming.iter().filter(|step| step.cells <= cell) {
            let ((key, value), cell) = (step.source, cell - step.cells);
            let Some(count) = value.chunks(self.width.limbs).nth(cell) else { continue };
            dealer.deal(from_limbs(count) * step.times, |rank, at| {
                let (walker, (rank, which)) = (&mut walkers[at], rank.div_rem(step.times));
                let later_half = walker.labels.pop_if(|_| walker.is_deferred).unwrap_or(0);
                walker.labels.push(step.label + u128::from(which) + later_half);
                (walker.key, walker.is_deferred) = (key, self.are_deferred);
                (walker.cell, walker.rank) = (cell, rank);
            });
            if dealer.is_done() {
                return;
            }
        }
        assert!(self.are_deferred, "a count is the sum of those that move to it");
        dealer.rest().for_each(|(rank, at)| walkers[at].rank = rank);
    }

    /// `targets` has the numbers of whole states, and then those of deferred ones.
    fn moves_into(
        &self,
        targets: &[FxHashMap<&[u64], usize>; 2],
        position: Position,
        runtime: &Runtime,
    ) -> Result<Vec<Incoming<'a>>, Halt> {
        let all_words = pages::words(self.pages);
        let units = self.pages.chunks((self.pages.len() * UNIT_WORDS).div_ceil(all_words.max(1)));
        let (units, found) = (units.collect_vec(), Mutex::new(Vec::new()));
        runtime.threads.for_each(units.len(), units.len(), |at| {
            runtime.poll_at(position)?;
            let records = units[at].iter().flat_map(|page| pages::records(page, self.width));
            let (keys, values): (Vec<_>, Vec<_>) = records.unzip();
            let mut own = Vec::new();
            Tracer::default().trace(self.method, self.left, &keys, runtime, &mut |traced| {
                if let Some(&target) = targets[usize::from(traced.is_deferred)].get(traced.key) {
                    let source = (keys[traced.source], values[traced.source]);
                    let (label, cells, times) = (traced.label, traced.cells, traced.times);
                    let hash = hash(self.method, source.0);
                    own.push(Incoming { target, hash, label, cells, times, source });
                }
            })?;
            lock(&found).append(&mut own);
            Ok(())
        })?;
        Ok(std::mem::take(&mut *lock(&found)))
    }
}
