//! The memoized CHOP_r evaluator.
//!
//! Layer p holds the states after p entries, each with the number of prefixes that reach it.
//! A move that is over budget is never made, which is the paper's CHOP_r; equal states merge,
//! which is its memoization. Only two layers exist at a time.

mod course;
mod gathering;
mod holdings;
mod layered;
mod pile;
mod snapshot;
mod stage;
mod survey;

pub use course::View;
pub use layered::Layered;

use super::pages::{self, Page, Width};
use super::sink::{Buffers, Sink, Toll};
use super::table::Sources;
use super::{
    Control, Effort, Engine, Halt, Lengths, Position, Shard, key, lock, machine, on_each,
    on_threads,
};
use crate::codec::{Decoder, Encoder};
use crate::num::{Poly, limbs};
use course::Course;
use gathering::Gathering;
use holdings::Holdings;
use stage::Stage;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use survey::{Findings, Survey};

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
    held: Holdings,
    spare: Mutex<Vec<Space<M::Scratch>>>,
}

impl<M: Layered> Layers<M> {
    pub fn new(method: M, patterns: usize, view: View, lengths: Lengths) -> Self {
        let Lengths { first, n, shard } = lengths;
        let (course, stage) = (Course { first, n, patterns, view, shard }, Stage::start(0));
        let held = Holdings::new(stage.next_width);
        Self { method, course, stage, held, spare: Mutex::default() }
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

    /// Expands the whole source into the next layer, and spills whenever memory is short.
    fn drain_source(&mut self, control: &Control) -> Result<(), Halt> {
        loop {
            if let Some(scratch) = &control.scratch {
                self.held.tidy_disk(scratch, control, self.position(self.held.source.words()))?;
            }
            match self.expand_source(control) {
                Ok(()) => return Ok(()),
                Err(halt) => self.relieve(halt, control)?,
            }
        }
    }

    /// Ends a shortage of memory by a spill, if that can end it. Any other halt is passed on.
    fn relieve(&mut self, halt: Halt, control: &Control) -> Result<(), Halt> {
        if control.scratch.is_none() || !matches!(halt, Halt::Memory | Halt::MachineFull) {
            return Err(halt);
        }
        let is_in_vain = control.is_short() && !self.held.are_worth_spilling(control);
        if is_in_vain { Err(halt) } else { self.spill(control) }
    }

    fn spill(&mut self, control: &Control) -> Result<(), Halt> {
        self.keep_shard();
        control.scratch.iter().try_for_each(|scratch| self.held.spill(scratch, control))
    }

    /// Expands the source until it is empty. A halt comes between two whole units of work.
    fn expand_source(&mut self, control: &Control) -> Result<(), Halt> {
        let left = self.course.n + 1 - self.stage.layer;
        let (unit, source) = (self.unit_words(left, control), &self.held.source);
        let (waiting, toll) = (AtomicUsize::new(source.words()), Mutex::new(Toll::default()));
        let outcome = on_threads(waiting.load(Relaxed).div_ceil(unit), || {
            let mut space = lock(&self.spare).pop().unwrap_or_default();
            loop {
                control.poll_to_spill(self.position(waiting.load(Relaxed)))?;
                let taken = control.on_disk(source.take(self.stage.source_width, unit))?;
                if taken.is_empty() {
                    lock(&self.spare).push(space);
                    return Ok(());
                }
                let paid = self.expand(left, &taken, &mut space);
                *lock(&toll) += paid;
                waiting.fetch_sub(pages::words(&taken), Relaxed);
            }
        });
        self.stage.pay(*lock(&toll));
        outcome
    }

    /// The position with so many words of the source still to expand.
    fn position(&self, waiting: usize) -> Position {
        let share_left = (waiting as f64 / self.stage.source_words.max(1) as f64).min(1.0);
        Position {
            noun: "layer",
            step: self.stage.layer as f64 - share_left,
            steps: self.course.n as u64,
            states: self.stage.effort.states,
        }
    }

    /// Makes the moves out of some pages of the source.
    fn expand(&self, left: usize, taken: &[Page], space: &mut Space<M::Scratch>) -> Toll {
        let width = self.stage.source_width;
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        for (key, value) in taken.iter().flat_map(|page| pages::records(page, width)) {
            keys.push(key);
            values.extend(value.iter().copied());
        }
        let tables = [&self.held.next.table, &self.held.deferred.table];
        let by_inversions = self.course.view == View::Inversions;
        let mut sink =
            Sink::new(tables, &mut space.buffers, Sources { values, width }, by_inversions);
        self.method.expand(left, &keys, &mut space.scratch, &mut sink);
        sink.finish()
    }

    /// Adds the empty prefixes that start in the layer being filled, unless that is done.
    fn seed(&mut self) {
        let (course, layer, next) = (self.course, self.stage.layer, &self.held.next.table);
        if std::mem::replace(&mut self.stage.is_seeded, true) {
            return;
        }
        if let Some(cell) = course.start_cell(layer) {
            next.add(&self.method.start(course.n - layer), &[1], 1, cell);
        }
        // The empty permutation has no slot, so it does not grow out of the one slot at the start.
        if course.view.has_slots() && layer == 0 && course.n > 0 {
            next.add(&self.method.start(0), &[1], 1, 0);
        }
    }

    /// Counts are linear in the states of any one layer, so a shard keeps its share of one.
    fn keep_shard(&mut self) {
        let (Shard { index, count }, next) = (self.course.shard, &mut self.held.next.table);
        if count == 1 || self.stage.layer != self.course.n / 3 {
            return;
        }
        for page in next.take_pages() {
            let records = pages::records(&page, next.width);
            for (key, value) in records.filter(|(key, _)| key::hash(key) % count == index) {
                next.add(key, value, next.width.limbs, 0);
            }
        }
    }

    /// Merges the equal states of a gathering that has files.
    fn settle(
        &mut self,
        gathering: fn(&Holdings) -> &Gathering,
        control: &Control,
    ) -> Result<(), Halt> {
        let Some(scratch) = control.scratch.as_ref().filter(|_| gathering(&self.held).has_files())
        else {
            return Ok(());
        };
        self.spill(control)?;
        gathering(&self.held).add_up(0.0, scratch, control, self.position(0))
    }

    /// Closes the layer just filled, makes it the source, and returns its finished rows.
    fn turn(&mut self, control: &Control) -> Result<Vec<(usize, Poly)>, Halt> {
        self.seed();
        self.keep_shard();
        self.settle(|held| &held.next, control)?;
        let survey = Survey::new(self.course, self.stage.layer, self.stage.next_width);
        self.held.next.read_files(control, |page| survey.add(page, &self.method))?;

        // Nothing halts from here on.
        self.held.source = self.held.next.take();
        let pages = std::mem::take(&mut *lock(&self.held.source.pages));
        on_each(pages.len(), pages.len() / 128, |at| {
            survey.add(&pages[at], &self.method);
            Ok(())
        })?;
        *lock(&self.held.source.pages) = pages;
        let findings = survey.findings();
        self.open_next_layer(&findings);
        Ok(survey.lengths.zip(findings.rows.into_iter().map(Poly::sorted)).collect())
    }

    fn open_next_layer(&mut self, closed: &Findings) {
        let (course, layer, width) = (self.course, self.stage.layer, self.stage.next_width);
        let Findings { states, words, .. } = *closed;
        let lasting_work = self.method.lasting_work().unwrap_or(0);
        let mut effort = std::mem::take(&mut self.stage.effort);
        effort.work += lasting_work - self.stage.lasting_work;
        effort.setup = self.method.setup_work();
        effort.work += LAYER_WORK + 20 * states + 2 * words;
        effort.states += states;
        effort.widest = effort.widest.max(states);
        let table_bytes = 8 * words + 20 * states + 5 * self.stage.source_words as u64;
        effort.bytes = effort.bytes.max(table_bytes + self.method.own_bytes());
        effort.profile.push(effort.work);

        // No count of the next layer passes this layer's total times the fan-out, plus a start.
        let most = closed.total() * self.method.fan_out(course.n - layer) + 1u8;
        let cells = course.cells(course.n.min(layer + 1));
        let next_width = Width { cells, limbs: limbs::needed_for(&most).max(width.limbs) };
        self.stage = Stage {
            layer: layer + 1,
            is_seeded: false,
            source_width: width,
            next_width,
            source_words: words as usize,
            source_states: states as usize,
            effort,
            lasting_work,
        };
        self.held.set_next_width(next_width);
    }
}

impl<M: Layered> Engine for Layers<M> {
    fn advance(&mut self, control: &Control) -> Result<Vec<(usize, Poly)>, Halt> {
        if self.stage.layer > 0 {
            self.drain_source(control)?;
        }
        if !self.held.deferred.is_empty() {
            self.settle(|held| &held.deferred, control)?;
            self.held.source = self.held.deferred.take();
            self.stage.source_width = self.stage.next_width;
            self.drain_source(control)?;
        }
        if self.method.is_overgrown() { Err(Halt::Size) } else { self.turn(control) }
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
        self.held = Holdings::new(self.stage.next_width);
    }

    fn lasting_work(&self) -> Option<u64> {
        self.method.lasting_work()
    }

    fn save(&self, out: &mut Encoder, control: &Control) -> std::io::Result<()> {
        self.write_snapshot(out, control)
    }

    fn load(&mut self, input: &mut Decoder, control: &Control) -> anyhow::Result<()> {
        self.read_snapshot(input, control)
    }
}
