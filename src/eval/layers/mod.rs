//! The memoized CHOP_r evaluator.
//!
//! Layer p holds the states after p entries, each with the number of prefixes that reach it.
//! A move that is over budget is never made, which is the paper's CHOP_r; equal states merge,
//! which is its memoization. Only two layers exist at a time.

mod course;
mod layered;
mod stage;

pub use course::View;
pub use layered::Layered;

use super::pages::{self, Page, Width};
use super::sink::{Buffers, Sink};
use super::table::{Sources, Table};
use super::{
    Control, Effort, Engine, Halt, Lengths, Position, Shard, key, lock, machine, on_threads,
};
use crate::codec::{Decoder, Encoder};
use crate::num::{Poly, limbs};
use course::Course;
use num_bigint::BigUint;
use stage::Stage;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

/// What opening and closing a layer costs, whatever it holds.
const LAYER_WORK: u64 = 4000;

/// What a thread works in.
#[derive(Default)]
struct Space<S> {
    scratch: S,
    buffers: Buffers,
}

pub struct Layers<M: Layered> {
    method: M,
    course: Course,
    stage: Stage,
    /// The states still to expand. Pages are freed as they are used.
    source: Mutex<Vec<Page>>,
    next: Table,
    deferred: Table,
    spare: Mutex<Vec<Space<M::Scratch>>>,
}

impl<M: Layered> Layers<M> {
    pub fn new(method: M, patterns: usize, view: View, lengths: Lengths) -> Self {
        let Lengths { first, n, shard } = lengths;
        let course = Course { first, n, patterns, view, shard };
        let stage = Stage::start(0);
        let (next, deferred) = (Table::new(stage.next_width), Table::new(stage.next_width));
        Self {
            method,
            course,
            stage,
            source: Mutex::default(),
            next,
            deferred,
            spare: Mutex::default(),
        }
    }

    /// The words of source that a thread takes at a time: few enough to share the layer out and for
    /// their moves to fit in the slack, but enough states for the method to work well on.
    fn unit_words(&self, left: usize, control: &Control) -> usize {
        let threads = machine::threads();
        let share = (self.stage.source_words / (8 * threads)).clamp(1 << 9, 1 << 15);
        let record_words = self.stage.source_words / self.stage.source_states.max(1);
        let growth = 8 * threads * self.method.fan_out(left).clamp(1, 256) as usize;
        let (least, most) = self.method.batch().into_inner();
        let wanted = share.max(least * record_words).min(most.saturating_mul(record_words));
        wanted.min(control.slack() / growth).max(1)
    }

    /// Expands the source into the next layer. A halt comes between two whole units of work.
    fn drain_source(&mut self, control: &Control) -> Result<(), Halt> {
        let left = self.course.n + 1 - self.stage.layer;
        let unit = self.unit_words(left, control);
        let waiting: usize = lock(&self.source).iter().map(Vec::len).sum();
        let words_done = AtomicUsize::new(self.stage.source_words.saturating_sub(waiting));
        let work = AtomicU64::new(0);
        let outcome = on_threads(waiting.div_ceil(unit), || {
            let mut space = lock(&self.spare).pop().unwrap_or_default();
            loop {
                control.poll_at(self.position(words_done.load(Relaxed)))?;
                let taken = pages::take(&mut lock(&self.source), self.stage.source_width, unit);
                if taken.is_empty() {
                    lock(&self.spare).push(space);
                    return Ok(());
                }
                work.fetch_add(self.expand(left, &taken, &mut space), Relaxed);
                words_done.fetch_add(taken.iter().map(Vec::len).sum(), Relaxed);
            }
        });
        self.stage.effort.work += work.into_inner();
        outcome
    }

    fn position(&self, words_done: usize) -> Position {
        let within_layer = words_done as f64 / self.stage.source_words.max(1) as f64;
        Position {
            noun: "layer",
            step: self.stage.layer as f64 - 1.0 + within_layer,
            steps: self.course.n as u64,
            states: self.stage.effort.states,
        }
    }

    /// Makes the moves out of some pages of the source, and returns the work done.
    fn expand(&self, left: usize, taken: &[Page], space: &mut Space<M::Scratch>) -> u64 {
        let width = self.stage.source_width;
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        for (key, value) in taken.iter().flat_map(|page| pages::records(page, width)) {
            keys.push(key);
            values.extend(value.iter().copied());
        }
        let tables = [&self.next, &self.deferred];
        let by_inversions = self.course.view == View::Inversions;
        let mut sink =
            Sink::new(tables, &mut space.buffers, Sources { values, width }, by_inversions);
        self.method.expand(left, &keys, &mut space.scratch, &mut sink);
        sink.finish()
    }

    /// Closes the layer just filled: takes out its finished rows and makes it the source.
    fn turn(&mut self) -> Vec<(usize, Poly)> {
        let (course, layer, width) = (self.course, self.stage.layer, self.next.width);
        if let Some(cell) = course.start_cell(layer) {
            self.next.add(&self.method.start(course.n - layer), &[1], 1, cell);
        }
        // The empty permutation has no slot, so it does not grow out of the one slot at the start.
        if course.view.has_slots() && layer == 0 && course.n > 0 {
            self.next.add(&self.method.start(0), &[1], 1, 0);
        }
        if course.shard.count > 1 && layer == course.n / 3 {
            self.keep_shard();
        }
        let states = self.next.states() as u64;
        let pages = self.next.take_pages();
        let words: usize = pages.iter().map(Vec::len).sum();
        let (total, rows) = self.survey(&pages);

        let lasting_work = self.method.lasting_work().unwrap_or(0);
        let effort = &mut self.stage.effort;
        effort.work += lasting_work - self.stage.lasting_work;
        effort.setup = self.method.setup_work();
        effort.work += LAYER_WORK + 20 * states + 2 * words as u64;
        effort.states += states;
        effort.widest = effort.widest.max(states);
        let table_bytes = 8 * words as u64 + 20 * states + 5 * self.stage.source_words as u64;
        effort.bytes = effort.bytes.max(table_bytes + self.method.own_bytes());
        effort.profile.push(effort.work);

        // No count of the next layer passes this layer's total times the fan-out, plus a start.
        let most = total * self.method.fan_out(course.n - layer) + 1u8;
        let cells = course.cells(course.n.min(layer + 1));
        let next_width = Width { cells, limbs: limbs::needed_for(&most).max(width.limbs) };
        let effort = std::mem::take(effort);
        self.stage = Stage {
            layer: layer + 1,
            source_width: width,
            next_width,
            source_words: words,
            source_states: states as usize,
            effort,
            lasting_work,
        };
        (self.next.width, self.deferred.width) = (next_width, next_width);
        *lock(&self.source) = pages;
        rows
    }

    /// Counts are linear in the states of any one layer, so a shard keeps its share of them.
    fn keep_shard(&mut self) {
        let (Shard { index, count }, width) = (self.course.shard, self.next.width);
        for page in self.next.take_pages() {
            for (key, value) in
                pages::records(&page, width).filter(|(key, _)| key::hash(key) % count == index)
            {
                self.next.add(key, value, width.limbs, 0);
            }
        }
    }

    /// The sum of a layer's counts, and the rows that it finishes.
    fn survey(&self, layer_pages: &[Page]) -> (BigUint, Vec<(usize, Poly)>) {
        let (Course { first, n, patterns, view, .. }, layer, width) =
            (self.course, self.stage.layer, self.next.width);
        let lengths = match view {
            _ if view.has_slots() => layer.max(first)..layer + 1,
            _ if layer == n => first..n + 1,
            _ => 0..0,
        };
        let vars = patterns + usize::from(view.has_variable());
        let rows = Mutex::new(vec![Poly::new(vars); lengths.len()]);
        let (total, queue) = (Mutex::new(BigUint::ZERO), Mutex::new(layer_pages.chunks(16)));
        let harvest = |mut powers: Vec<u32>, value: &[u64]| {
            let mut rows = lock(&rows);
            for (cell, count) in value.chunks(width.limbs).enumerate() {
                powers.truncate(patterns);
                powers.extend(view.has_variable().then_some(cell as u32));
                rows[if view == View::Values { n - cell - first } else { 0 }].push(&powers, count);
            }
        };
        let _ = on_threads(layer_pages.len() / 128, || {
            let mut columns = vec![0u128; width.limbs];
            while let Some(chunk) = { lock(&queue).next() } {
                for (key, value) in chunk.iter().flat_map(|page| pages::records(page, width)) {
                    for count in value.chunks_exact(width.limbs) {
                        columns
                            .iter_mut()
                            .zip(count)
                            .for_each(|(column, &limb)| *column += u128::from(limb));
                    }
                    if !lengths.is_empty()
                        && let Some(powers) = self.method.occurrences(n - layer, key)
                    {
                        harvest(powers, value);
                    }
                }
            }
            *lock(&total) +=
                columns.iter().rev().fold(BigUint::ZERO, |sum, &column| (sum << 64) + column);
            Ok(())
        });
        let rows = std::mem::take(&mut *lock(&rows));
        (lock(&total).clone(), lengths.zip(rows.into_iter().map(Poly::sorted)).collect())
    }
}

impl<M: Layered> Engine for Layers<M> {
    fn advance(&mut self, control: &Control) -> Result<Vec<(usize, Poly)>, Halt> {
        if self.stage.layer > 0 {
            self.drain_source(control)?;
        }
        if self.deferred.states() > 0 {
            *lock(&self.source) = self.deferred.take_pages();
            self.stage.source_width = self.deferred.width;
            self.drain_source(control)?;
        }
        if self.method.is_overgrown() { Err(Halt::Size) } else { Ok(self.turn()) }
    }

    fn is_done(&self) -> bool {
        self.stage.layer > self.course.n
    }

    fn effort(&self) -> &Effort {
        &self.stage.effort
    }

    /// Only the method's own tables last. The layers start again.
    fn extend(&mut self, Lengths { first, n, .. }: Lengths) {
        self.course = Course { first, n, ..self.course };
        self.stage = Stage::start(self.method.lasting_work().unwrap_or(0));
        self.source = Mutex::default();
        (self.next, self.deferred) =
            (Table::new(self.stage.next_width), Table::new(self.stage.next_width));
    }

    fn lasting_work(&self) -> Option<u64> {
        self.method.lasting_work()
    }

    fn save(&self, out: &mut Encoder) -> std::io::Result<()> {
        out.json(&self.stage)?;
        self.method.save(out)?;
        pages::save(&*lock(&self.source), out)?;
        pages::save_end(out)?;
        self.next.save(out)?;
        self.deferred.save(out)
    }

    fn load(&mut self, input: &mut Decoder, control: &Control) -> anyhow::Result<()> {
        self.stage = input.json()?;
        self.method.load(input, control)?;
        (self.next.width, self.deferred.width) = (self.stage.next_width, self.stage.next_width);
        pages::load(input, |page| {
            lock(&self.source).push(page);
            Ok(control.poll()?)
        })?;
        self.next.load(input, control)?;
        self.deferred.load(input, control)
    }
}
