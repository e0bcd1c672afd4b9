//! Expands the source into the next layer, on every thread of every rank.

use super::Layers;
use super::course::View;
use super::workspace::Workspace;
use crate::eval::pages::{self, Page};
use crate::eval::sink::{self, Buffers, MoveCost, Sink};
use crate::eval::table::Sources;
use crate::eval::{Halt, Position, Runtime, lock};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Each thread does this many units of work before the ranks exchange their moves.
const UNITS_IN_ROUND: usize = 2;

/// What a thread works in.
#[derive(Default)]
pub struct Space {
    methods: Workspace,
    buffers: Buffers,
}

impl Layers {
    /// The words of source that a thread takes at a time: few enough to share the layer out and for
    /// their moves to fit in the slack, but enough states for the method to work well on.
    fn unit_words(&self, left: usize, runtime: &Runtime) -> usize {
        let threads = runtime.threads.count();
        let all_threads = threads * self.post.ranks.size();
        let share = (self.stage.source_words / (8 * all_threads)).clamp(1 << 9, 1 << 15);
        let record_words = self.stage.source_words / self.stage.source_states.max(1);
        let growth = 8 * threads * self.method.fan_out(left).clamp(1, 256) as usize;
        let (least, most) = self.method.batch().into_inner();
        let wanted = share.max(least * record_words).min(most.saturating_mul(record_words));
        wanted.min(runtime.slack() / growth).max(1)
    }

    /// Goes on until the source is empty. A halt comes between two states, with every move delivered.
    pub(super) fn expand_source(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let is_alone = self.post.ranks.is_alone();
        let most_units =
            if is_alone { usize::MAX } else { UNITS_IN_ROUND * runtime.threads.count() };
        let waiting = AtomicUsize::new(self.held.source.words());
        loop {
            let (mut outcome, cost) = self.expand_units(most_units, &waiting, runtime);
            if !is_alone {
                self.deliver_moves(runtime);
            }
            if self.method.is_overgrown() {
                outcome = Err(Halt::Size);
            }
            let reports = self.post.ranks.share((cost, waiting.load(Relaxed) > 0));
            reports.iter().for_each(|&(cost, _)| self.stage.pay(cost));
            self.post.agree(outcome, runtime)?;
            if reports.iter().all(|&(_, has_more)| !has_more) {
                return Ok(());
            }
        }
    }

    /// `waiting` counts the words of the source down.
    fn expand_units(
        &self,
        most: usize,
        waiting: &AtomicUsize,
        runtime: &Runtime,
    ) -> (Result<(), Halt>, MoveCost) {
        let left = self.course.n + 1 - self.stage.layer;
        let (unit, width) = (self.unit_words(left, runtime), self.stage.source_width);
        let (begun, cost) = (AtomicUsize::new(0), Mutex::new(MoveCost::default()));
        let work = |space: &mut Space| {
            while begun.fetch_add(1, Relaxed) < most {
                runtime.poll_to_spill(self.position(waiting.load(Relaxed)))?;
                let taken = runtime.on_disk(self.held.source.take(width, unit))?;
                if taken.is_empty() {
                    break;
                }
                let (paid, returned, halt) = self.expand(left, &taken, space, runtime);
                *lock(&cost) += paid;
                waiting.fetch_sub(pages::words(&taken) - returned.len(), Relaxed);
                if let Some(halt) = halt {
                    lock(&self.held.source.pages)
                        .extend((!returned.is_empty()).then_some(returned));
                    return Err(halt);
                }
            }
            Ok(())
        };
        let outcome =
            runtime.threads.run(waiting.load(Relaxed).div_ceil(unit), || self.in_space(work));
        (outcome, *lock(&cost))
    }

    fn in_space<T>(&self, work: impl FnOnce(&mut Space) -> T) -> T {
        let mut space = lock(&self.spare).pop().unwrap_or_default();
        let result = work(&mut space);
        lock(&self.spare).push(space);
        result
    }

    /// The position with so many words of this rank's source still to expand.
    pub(super) fn position(&self, waiting: usize) -> Position {
        let waiting = (waiting * self.post.ranks.size()) as f64;
        Position {
            noun: "layer",
            step: self.stage.layer as f64
                - (waiting / self.stage.source_words.max(1) as f64).min(1.0),
            steps: self.course.n as u64,
            states: self.stage.effort.states,
        }
    }

    /// Makes the moves out of some pages of the source. After a halt it returns the records that are left.
    fn expand(
        &self,
        left: usize,
        taken: &[Page],
        space: &mut Space,
        runtime: &Runtime,
    ) -> (MoveCost, Page, Option<Halt>) {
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
        sink.set_addressing(self.post.addressing(&*self.method));
        sink.watch(runtime);
        self.method.expand(left, &keys, &mut space.methods, &mut sink);
        let (watch, mut returned) = (sink.end_watch(), Page::new());
        for &source in &watch.returned {
            returned.extend(keys[source].iter().chain(sink.value(source)));
        }
        (sink.finish(), returned, watch.halt)
    }

    /// Sends the moves to other ranks' states, and adds those that come to this one's.
    fn deliver_moves(&self, runtime: &Runtime) {
        self.post.update_glossary(&*self.method);
        for (number, table) in
            [&self.held.next.table, &self.held.deferred.table].into_iter().enumerate()
        {
            let mut parcels = vec![Page::new(); self.post.ranks.size()];
            for space in lock(&self.spare).iter_mut() {
                space.buffers.hand_over(number, &mut parcels);
            }
            let received = self.post.deliver(parcels, table.width, &*self.method);
            let pieces: Vec<&[u64]> =
                received.iter().flat_map(|page| pages::pieces(page, table.width)).collect();
            let _ = runtime.threads.for_each(pieces.len(), pieces.len(), |at| {
                self.in_space(|space| sink::pour(pieces[at], table, &mut space.buffers));
                Ok::<_, Halt>(())
            });
        }
    }
}
