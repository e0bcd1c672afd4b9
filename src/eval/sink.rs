//! Gathers a thread's moves in batches, one for each part of a table.

use super::pages::Page;
use super::ranks::Addressing;
use super::table::{Batch, Move, Sources, Table, absorb, add_cells, tag};
use super::{Halt, Runtime, key, lock, pages};
use serde::{Deserialize, Serialize};

/// A sink is emptied after this many moves, while its buffers still fit in the cache.
const BATCH: usize = 1 << 12;

/// The work between two looks at the limits.
const POLL_WORK: u64 = 1 << 19;

/// What one thread has gathered for the next table and for the deferred one.
#[derive(Default)]
pub struct Buffers {
    /// For each of their parts.
    batches: Vec<Batch>,
    /// For each rank: moves to its states, as records.
    parcels: [Vec<Page>; 2],
}

impl Buffers {
    /// Moves its parcels for one of the tables to the ends of these.
    pub fn hand_over(&mut self, table: usize, parcels: &mut [Page]) {
        for (own, joined) in self.parcels[table].iter_mut().zip(parcels) {
            joined.append(own);
        }
    }
}

/// What some moves cost.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct MoveCost {
    pub work: u64,
    pub moves: u64,
}

impl std::ops::AddAssign for MoveCost {
    fn add_assign(&mut self, other: Self) {
        (self.work, self.moves) = (self.work + other.work, self.moves + other.moves);
    }
}

/// Adds a page of records to a table of their width, in batches.
pub fn pour(page: &[u64], table: &Table, buffers: &mut Buffers) {
    let (width, mut values) = (table.width, Vec::with_capacity(page.len()));
    pages::records(page, width).for_each(|(_, value)| values.extend(value.iter().copied()));
    let mut sink = Sink::new([table; 2], buffers, Sources { values, width }, false);
    for (source, (key, _)) in pages::records(page, width).enumerate() {
        sink.emit(source, key, 1);
    }
    sink.finish();
}

/// A move, for one who follows each.
pub struct Traced<'a> {
    pub source: usize,
    pub key: &'a [u64],
    pub is_deferred: bool,
    /// How many cells it goes up.
    pub cells: usize,
    pub times: u64,
    pub label: u128,
}

pub type Visit<'a> = dyn FnMut(Traced) + 'a;

/// Where a method sends the moves out of some states.
pub struct Sink<'a> {
    /// The next layer, and the states that are halfway there.
    tables: [&'a Table; 2],
    batches: &'a mut Vec<Batch>,
    parcels: &'a mut [Vec<Page>; 2],
    /// `None` if every state is this rank's.
    addressing: Option<Addressing<'a>>,
    sources: Sources,
    by_inversions: bool,
    waiting: usize,
    cost: MoveCost,
    /// What a move costs besides its key.
    move_work: u64,
    watch: Option<Watch<'a>>,
    /// If there is one, it gets the moves and the tables get none.
    visit: Option<&'a mut Visit<'a>>,
    label: u128,
}

/// Lets a halt come between two states, since those of one batch can take seconds.
pub(super) struct Watch<'a> {
    runtime: &'a Runtime,
    /// The part of the cost that the runtime has been told of.
    told: u64,
    pub halt: Option<Halt>,
    /// The numbers of the states that were not expanded.
    pub returned: Vec<usize>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        tables: [&'a Table; 2],
        buffers: &'a mut Buffers,
        sources: Sources,
        by_inversions: bool,
    ) -> Self {
        buffers.batches.resize_with(2 * tables[0].parts.len(), Batch::default);
        let move_work = 25 + sources.width.words() as u64;
        Self {
            tables,
            batches: &mut buffers.batches,
            parcels: &mut buffers.parcels,
            addressing: None,
            sources,
            by_inversions,
            waiting: 0,
            cost: MoveCost::default(),
            move_work,
            watch: None,
            visit: None,
            label: 0,
        }
    }

    pub(super) fn watch(&mut self, runtime: &'a Runtime) {
        self.watch = Some(Watch { runtime, told: 0, halt: None, returned: Vec::new() });
    }

    pub(super) fn divert(&mut self, visit: &'a mut Visit<'a>) {
        self.visit = Some(visit);
    }

    /// Names the moves that follow. Those that are recorded together have the labels from this one on, and a
    /// deferred move has the sum of those of its halves.
    #[inline(always)]
    pub fn label(&mut self, label: u128) {
        self.label = label;
    }

    /// Whether labels are read.
    pub fn is_traced(&self) -> bool {
        self.visit.is_some()
    }

    pub(super) fn end_watch(&mut self) -> Watch<'a> {
        let watch = self.watch.take().expect("it was watched");
        watch.runtime.charge(self.cost.work - watch.told);
        watch
    }

    /// Looks at the limits, after some `work` that made no move. After a halt it admits no state.
    pub fn poll(&mut self, work: u64) -> Result<(), Halt> {
        let Some(watch) = &mut self.watch else { return Ok(()) };
        let untold = self.cost.work - std::mem::replace(&mut watch.told, self.cost.work);
        watch.runtime.charge(work + untold);
        watch.halt = watch.halt.or_else(|| watch.runtime.poll().err());
        watch.halt.map_or(Ok(()), Err)
    }

    /// Whether the method may go on to these states. If not, they go back to the source.
    #[inline]
    pub fn admits(&mut self, sources: &[usize]) -> bool {
        let is_due =
            |watch: &Watch| watch.halt.is_some() || self.cost.work - watch.told >= POLL_WORK;
        let is_halted = self.watch.as_ref().is_some_and(is_due) && self.poll(0).is_err();
        if is_halted {
            self.watch.iter_mut().for_each(|watch| watch.returned.extend(sources));
        }
        !is_halted
    }

    pub(super) fn set_addressing(&mut self, addressing: Option<Addressing<'a>>) {
        let size = addressing.map_or(0, |addressing| addressing.size);
        self.parcels.iter_mut().for_each(|parcels| parcels.resize(size, Page::new()));
        self.addressing = addressing;
    }

    /// Records `times` moves from state number `source` to `key` in the next layer.
    #[inline(always)]
    pub fn emit(&mut self, source: usize, key: &[u64], times: u64) {
        self.push(0, source, key, 0, times);
    }

    /// Records one move, whose entry has `below` unused values under it: so many inversions.
    #[inline(always)]
    pub fn emit_value(&mut self, source: usize, key: &[u64], below: usize) {
        self.push(0, source, key, if self.by_inversions { below } else { 0 }, 1);
    }

    /// Records `times` moves that each go `cells` cells up.
    #[inline(always)]
    pub fn emit_tallied(&mut self, source: usize, key: &[u64], cells: usize, times: u64) {
        self.push(0, source, key, cells, times);
    }

    /// Whether a move that goes so many cells up takes any count of its source past the last cell.
    pub fn would_drop(&self, source: usize, cells: usize) -> bool {
        let kept = self.tables[0].width.cells.saturating_sub(cells) * self.sources.width.limbs;
        self.value(source).iter().skip(kept).any(|&limb| limb != 0)
    }

    /// Records half a move. Equal halves merge, and are then expanded like any state.
    #[inline(always)]
    pub fn defer(&mut self, source: usize, key: &[u64]) {
        self.push(1, source, key, 0, 1);
    }

    pub(super) fn value(&self, source: usize) -> &[u64] {
        self.sources.value(source as u32)
    }

    /// Accounts for the method's own work, in about nanoseconds.
    pub fn charge(&mut self, work: u64) {
        self.cost.work += work;
    }

    #[inline(always)]
    fn push(&mut self, table: usize, source: usize, key: &[u64], shift: usize, times: u64) {
        let (hash, parts) = (key::hash(key), self.batches.len() / 2);
        self.cost.work += self.move_work + 2 * key.len() as u64;
        if let Some(visit) = &mut self.visit {
            let (is_deferred, label) = (table == 1, self.label);
            return visit(Traced { source, key, is_deferred, cells: shift, times, label });
        }
        if let Some(addressing) = &self.addressing
            && let owner = addressing.owner(key, hash)
            && owner != addressing.rank
        {
            return self.post(table, owner, source, key, shift, times);
        }
        let batch = &mut self.batches[table * parts + (hash as usize & (parts - 1))];
        batch.moves.push(Move {
            tag: tag(hash),
            source: source as u32,
            key_words: key.len() as u32,
            shift: shift as u32,
            times,
        });
        batch.keys.extend(key.iter().copied());
        self.waiting += 1 + key.len() / 8;
        if self.waiting >= BATCH {
            self.flush();
        }
    }

    /// Writes a move as a record for another rank.
    #[inline(never)]
    fn post(
        &mut self,
        table: usize,
        owner: usize,
        source: usize,
        key: &[u64],
        shift: usize,
        times: u64,
    ) {
        let (parcel, width) = (&mut self.parcels[table][owner], self.tables[table].width);
        parcel.extend(key.iter().copied());
        let start = parcel.len();
        parcel.resize(start + width.words(), 0);
        let term = self.sources.value(source as u32);
        add_cells(&mut parcel[start..], width, term, self.sources.width.limbs, shift, times);
        self.cost.moves += 1;
    }

    #[inline(never)]
    fn flush(&mut self) {
        let parts = self.batches.len() / 2;
        let first = rayon::current_thread_index()
            .map_or(0, |own| own * parts / rayon::current_num_threads());
        // Parts that another thread holds are left for a second round.
        for patient in [false, true] {
            for at in (0..2 * parts).map(|i| (first + i) % (2 * parts)) {
                let (batch, table) = (&mut self.batches[at], self.tables[at / parts]);
                if batch.moves.is_empty() {
                    continue;
                }
                let part = &table.parts[at % parts];
                if let Some(mut part) =
                    if patient { Some(lock(part)) } else { part.try_lock().ok() }
                {
                    absorb(&mut part, batch, table.width, &self.sources);
                    self.cost.moves += batch.moves.len() as u64;
                    batch.moves.clear();
                    batch.keys.clear();
                }
            }
        }
        self.waiting = 0;
    }

    /// Delivers what is waiting.
    pub(super) fn finish(mut self) -> MoveCost {
        self.flush();
        self.cost
    }
}
