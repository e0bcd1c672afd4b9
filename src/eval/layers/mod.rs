//! The memoized CHOP_r evaluator.
//!
//! Layer p holds the states after p entries, each with the number of prefixes that reach it.
//! A move that is over budget is never made, which is the paper's CHOP_r; equal states merge,
//! which is its memoization. Only two layers exist at a time.

mod course;
mod expansion;
mod gathering;
mod history;
mod holdings;
mod layered;
mod pile;
mod post;
mod snapshot;
mod stage;
mod survey;
mod workspace;

pub use course::View;
pub use layered::Layered;
pub use workspace::Workspace;

use super::pages::Width;
use super::ranking::{Rank, Wanted};
use super::ranks::{Order, Ranks};
use super::{Effort, Engine, Halt, Lengths, Runtime, Shard, key, lock, pages};
use crate::codec::{Decoder, Encoder};
use crate::num::{Poly, greatest, limbs};
use crate::perm::Word;
use course::Course;
use expansion::Space;
use gathering::Gathering;
use history::History;
use holdings::Holdings;
use post::Post;
use stage::Stage;
use std::sync::Mutex;
use survey::{Findings, Survey};

/// What opening and closing a layer costs, whatever it holds.
const LAYER_WORK: u64 = 4000;

pub struct Layers {
    method: Box<dyn Layered>,
    course: Course,
    stage: Stage,
    held: Holdings,
    post: Post,
    spare: Mutex<Vec<Space>>,
    history: Option<History>,
}

impl Layers {
    pub fn new(method: Box<dyn Layered>, patterns: usize, view: View, lengths: Lengths) -> Self {
        let (first, n, shard) =
            (method.layers(lengths.first), method.layers(lengths.n), lengths.shard);
        let (course, stage) = (Course { first, n, patterns, view, shard }, Stage::start(0));
        let held = Holdings::new(stage.next_width);
        Self {
            method,
            course,
            stage,
            held,
            post: Post::default(),
            spare: Mutex::default(),
            history: None,
        }
    }

    /// Expands the whole source into the next layer, and spills whenever memory is short.
    fn drain_source(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        loop {
            if let Some(scratch) = &runtime.scratch {
                let at = self.position(self.held.source.words());
                self.post.agree(self.held.tidy_disk(scratch, runtime, at), runtime)?;
            }
            match self.expand_source(runtime) {
                Ok(()) => return Ok(()),
                Err(halt) => self.relieve(halt, runtime)?,
            }
        }
    }

    /// Ends a shortage of memory by a spill, if that can end it. Any other halt is passed on.
    /// All ranks spill at once, or each would wait for every other in turn.
    fn relieve(&mut self, halt: Halt, runtime: &Runtime) -> Result<(), Halt> {
        if runtime.scratch.is_none() || !matches!(halt, Halt::Memory | Halt::MachineFull) {
            return Err(halt);
        }
        let is_in_vain = runtime.is_short()
            && !self.held.are_worth_spilling(runtime)
            && !holdings::trimming_helps(runtime);
        let outcome = if is_in_vain { Err(halt) } else { self.spill(runtime) };
        self.post.agree(outcome, runtime)
    }

    fn spill(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        self.keep_shard();
        runtime.scratch.iter().try_for_each(|scratch| self.held.spill(scratch, runtime))
    }

    /// Adds the empty prefixes that start in the layer being filled, unless that is done.
    fn seed(&mut self) {
        let (course, layer, next) = (self.course, self.stage.layer, &self.held.next.table);
        if std::mem::replace(&mut self.stage.is_seeded, true) {
            return;
        }
        let addressing = self.post.addressing(&*self.method);
        let add = |key: &[u64], cell| {
            if addressing.is_none_or(|addressing| addressing.owner_of(key) == addressing.rank) {
                next.add(key, &[1], 1, cell);
            }
        };
        if let Some(cell) = course.start_cell(layer) {
            add(&self.method.start(course.n - layer), cell);
        }
        // The empty permutation has no slot, so it does not grow out of the one slot at the start.
        if course.view.has_slots() && layer == 0 && course.n > 0 {
            add(&self.method.start(0), 0);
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
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let Some(scratch) = runtime.scratch.as_ref().filter(|_| gathering(&self.held).has_files())
        else {
            return Ok(());
        };
        self.spill(runtime)?;
        gathering(&self.held).add_up(0.0, scratch, runtime, self.position(0))
    }

    /// Closes the layer just filled, makes it the source, and returns its finished rows.
    fn turn(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        if !self.stage.is_seeded && self.course.start_cell(self.stage.layer).is_some() {
            let prepared = self.method.prepare_start(self.course.n - self.stage.layer, runtime);
            self.post.agree(prepared, runtime)?;
        }
        self.seed();
        self.keep_shard();
        let settled = self.settle(|held| &held.next, runtime);
        let survey = Survey::new(self.course, self.stage.layer, self.stage.next_width);
        let read = || self.held.next.read_files(runtime, |page| survey.add(page, &*self.method));
        self.post.agree(settled.and_then(|()| read()), runtime)?;

        if self.history.is_some() {
            runtime.reserve(self.held.next.table.bytes() as u64)?;
        }

        // Nothing halts from here on.
        self.held.source = self.held.next.take();
        let pages = std::mem::take(&mut *lock(&self.held.source.pages));
        runtime.threads.for_each(pages.len(), pages.len() / 128, |at| {
            survey.add(&pages[at], &*self.method);
            Ok::<_, Halt>(())
        })?;
        if let Some(history) = &mut self.history {
            history.add_layer(pages.clone(), self.stage.next_width);
        }
        *lock(&self.held.source.pages) = pages;
        let findings = survey.findings(&self.post.ranks);
        self.open_next_layer(&findings);
        let rows = survey.lengths.zip(findings.rows);
        Ok(rows.filter_map(|(layer, row)| Some((self.size_in(layer)?, row.sorted()))).collect())
    }

    /// The size of what is finished in a layer, if anything is.
    fn size_in(&self, layer: usize) -> Option<usize> {
        let size = greatest(layer, |n| self.method.layers(n) <= layer);
        (self.method.layers(size) == layer).then_some(size)
    }

    fn open_next_layer(&mut self, closed: &Findings) {
        let (course, layer, width) = (self.course, self.stage.layer, self.stage.next_width);
        let Findings { states, words, .. } = *closed;
        let lasting_work = self.method.lasting_work().unwrap_or(0);
        let mut effort = std::mem::take(&mut self.stage.effort);
        effort.work += lasting_work - self.stage.lasting_work;
        effort.setup = self.method.setup_work() + LAYER_WORK * (layer as u64 + 1);
        effort.work += LAYER_WORK + 20 * states + 2 * words;
        effort.states += states;
        effort.widest = effort.widest.max(states);
        let table_bytes = 8 * words + 20 * states + 5 * self.stage.source_words as u64;
        effort.bytes = effort.bytes.max(table_bytes + self.method.own_bytes());
        effort.history_bytes += 8 * words;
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

impl Engine for Layers {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        self.post.ranks.order(Order::Advance);
        if self.stage.layer > 0 {
            self.drain_source(runtime)?;
        }
        if self.post.ranks.any(!self.held.deferred.is_empty()) {
            let settled = self.settle(|held| &held.deferred, runtime);
            self.post.agree(settled, runtime)?;
            self.held.source = self.held.deferred.take();
            self.stage.source_width = self.stage.next_width;
            self.stage.effort.history_bytes += 8 * self.held.source.words() as u64;
            if let Some(history) = &mut self.history {
                history.deferred.clone_from(&lock(&self.held.source.pages));
            }
            self.drain_source(runtime)?;
        }
        if self.post.ranks.any(self.method.is_overgrown()) {
            Err(Halt::Size)
        } else {
            self.turn(runtime)
        }
    }

    fn is_done(&self) -> bool {
        self.stage.layer > self.course.n
    }

    fn effort(&self) -> &Effort {
        &self.stage.effort
    }

    /// Only the method's own tables last. The layers start again.
    fn extend(&mut self, Lengths { first, n, .. }: Lengths) {
        self.course =
            Course { first: self.method.layers(first), n: self.method.layers(n), ..self.course };
        self.stage = Stage::start(self.method.lasting_work().unwrap_or(0));
        (self.held, self.post) = (Holdings::new(self.stage.next_width), Post::default());
    }

    fn spread(&mut self, ranks: &Ranks) {
        self.post = Post::new(ranks);
    }

    fn keep_history(&mut self) {
        self.history = Some(History::default());
    }

    fn unrank(
        &mut self,
        ranks: &[Rank],
        wanted: &Wanted,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        let history = self.history.as_ref().expect("it was told to keep one");
        history.unrank((&*self.method, self.course), ranks, wanted, runtime)
    }

    fn lasting_work(&self) -> Option<u64> {
        self.method.lasting_work()
    }

    fn save(&self, out: &mut Encoder, runtime: &Runtime) -> std::io::Result<()> {
        self.post.ranks.order(Order::Save);
        self.write_snapshot(out, runtime)
    }

    fn load(&mut self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()> {
        self.post.ranks.order(Order::Load);
        Ok(self.read_snapshot(input, runtime)?)
    }
}
