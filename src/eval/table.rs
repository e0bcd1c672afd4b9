//! The table in which equal states meet: flat, partitioned by hash, and filled in batches.

use super::pages::{self, Page, Width};
use super::{Control, key, lock, machine};
use crate::codec::{Decoder, Encoder};
use crate::num::limbs;
use std::sync::Mutex;

const OFFSET_BITS: u32 = 13;
const PAGE_WORDS: usize = 1 << OFFSET_BITS;
/// A sink is emptied after this many moves, while its buffers still fit in the cache.
const BATCH: usize = 1 << 13;

pub struct Table {
    parts: Vec<Mutex<Part>>,
    pub width: Width,
}

/// Aligned, so that two threads in neighbouring parts share no cache line.
#[derive(Default)]
#[repr(align(128))]
struct Part {
    /// Open addressing. An entry is 0, or 32 bits of hash above 1 + the record's page and offset.
    index: Vec<u64>,
    pages: Vec<Page>,
    states: usize,
}

impl Table {
    pub fn new(width: Width) -> Self {
        let parts = (16 * machine::threads()).clamp(32, 1024).next_power_of_two();
        Self { parts: (0..parts).map(|_| Mutex::default()).collect(), width }
    }

    pub fn states(&self) -> usize {
        self.parts.iter().map(|part| lock(part).states).sum()
    }

    /// Empties the table, and returns its records.
    pub fn take_pages(&mut self) -> Vec<Page> {
        self.parts.iter().flat_map(|part| std::mem::take(&mut *lock(part)).pages).collect()
    }

    /// Adds one value, whose counts have `limbs` limbs, from cell `shift` on.
    pub fn add(&self, key: &[u64], value: &[u64], limbs: usize, shift: usize) {
        let hash = key::hash(key);
        let mut part = lock(&self.parts[hash as usize & (self.parts.len() - 1)]);
        part.make_room(1);
        let sum = part.value_mut((hash >> 32) as u32, key, self.width);
        add_cells(sum, self.width, value, limbs, shift, 1);
    }

    pub fn save(&self, out: &mut Encoder) -> std::io::Result<()> {
        self.parts.iter().try_for_each(|part| pages::save(&lock(part).pages, out))?;
        pages::save_end(out)
    }

    pub fn load(&self, input: &mut Decoder, control: &Control) -> anyhow::Result<()> {
        pages::load(input, |page| {
            pages::records(&page, self.width)
                .for_each(|(key, value)| self.add(key, value, self.width.limbs, 0));
            Ok(control.poll()?)
        })
    }
}

impl Part {
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.index.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.index.len() { 0 } else { at + 1 }
    }

    /// Keeps the index at most two thirds full with `more` new states.
    fn make_room(&mut self, more: usize) {
        if 3 * (self.states + more) > 2 * self.index.len() {
            let len = (2 * self.index.len()).max(2 * (self.states + more));
            for entry in std::mem::replace(&mut self.index, machine::zeros(len)) {
                if entry != 0 {
                    let mut at = self.home((entry >> 32) as u32);
                    while self.index[at] != 0 {
                        at = self.after(at);
                    }
                    self.index[at] = entry;
                }
            }
        }
    }

    /// From `at` on, the first entry that is empty or has this hash.
    #[inline(always)]
    fn probe(&self, hash: u32, mut at: usize) -> usize {
        while self.index[at] != 0 && (self.index[at] >> 32) as u32 != hash {
            at = self.after(at);
        }
        at
    }

    /// The page and offset of the record that an index entry names.
    #[inline(always)]
    fn place(entry: u64) -> (usize, usize) {
        let place = entry as u32 as usize - 1;
        (place >> OFFSET_BITS, place % PAGE_WORDS)
    }

    /// The value of `key`, which starts at zero. The index must have room.
    #[inline(always)]
    fn value_mut(&mut self, hash: u32, key: &[u64], width: Width) -> &mut [u64] {
        let mut at = self.probe(hash, self.home(hash));
        let (page, offset) = loop {
            if self.index[at] == 0 {
                let (page, offset) = self.append(key, width);
                let place = u32::try_from((page << OFFSET_BITS) + offset + 1)
                    .expect("a part is under 32 GB");
                self.index[at] = u64::from(hash) << 32 | u64::from(place);
                break (page, offset);
            }
            let (page, offset) = Self::place(self.index[at]);
            // The first words hold the lengths, so a shorter key differs before it ends.
            if self.pages[page][offset..].iter().zip(key).all(|(a, b)| a == b) {
                break (page, offset);
            }
            at = self.probe(hash, self.after(at));
        };
        &mut self.pages[page][offset + key.len()..][..width.words()]
    }

    #[inline(always)]
    fn append(&mut self, key: &[u64], width: Width) -> (usize, usize) {
        let len = key.len() + width.words();
        if self.pages.last().is_none_or(|page| page.len() + len > page.capacity().min(PAGE_WORDS)) {
            // Pages start small, since most tables are.
            let words = PAGE_WORDS.min(128 << self.pages.len().min(8));
            self.pages.push(Vec::with_capacity((words - words % len).max(len)));
        }
        let last = self.pages.len() - 1;
        let page = &mut self.pages[last];
        let offset = page.len();
        page.extend(key.iter().copied());
        page.resize(offset + len, 0);
        self.states += 1;
        (last, offset)
    }

    /// Adds a batch, fetching index entries and records some moves ahead of their use.
    fn absorb(&mut self, batch: &Batch, width: Width, sources: &[&[u64]], limbs: usize) {
        const AHEAD: usize = 20;
        let moves = &batch.moves;
        self.make_room(moves.len());
        let mut keys = &batch.keys[..];
        for i in 0..moves.len() + 2 * AHEAD {
            if let Some(far) = moves.get(i) {
                machine::prefetch(&self.index[self.home(far.hash)]);
            }
            if let Some(near) = moves.get(i.wrapping_sub(AHEAD)) {
                let entry = self.index[self.probe(near.hash, self.home(near.hash))];
                if entry != 0 {
                    let (page, offset) = Self::place(entry);
                    let record = self.pages[page].as_ptr().wrapping_add(offset);
                    machine::prefetch(record);
                    machine::prefetch(record.wrapping_add(width.words().min(5) + 2));
                    if width.words() > 5 {
                        machine::prefetch(record.wrapping_add(15));
                    }
                }
            }
            if let Some(step) = moves.get(i.wrapping_sub(2 * AHEAD)) {
                let key;
                (key, keys) = keys.split_at(key::len(keys[0]));
                let sum = self.value_mut(step.hash, key, width);
                add_cells(sum, width, sources[step.source as usize], limbs, step.shift, step.times);
            }
        }
    }
}

/// Adds `times · term` to `sum`, `shift` cells up.
#[inline(always)]
fn add_cells(sum: &mut [u64], width: Width, term: &[u64], limbs: usize, shift: usize, times: u64) {
    let mut wrapped = false;
    if width.cells == 1 {
        wrapped = limbs::add_multiple(sum, term, times);
    } else {
        let sum = &mut sum[shift * width.limbs..];
        assert!(term.len() * width.limbs <= sum.len() * limbs, "a power passed its proven bound");
        if width.limbs == 1 && times == 1 {
            for (sum, &term) in sum.iter_mut().zip(term) {
                *sum = sum.wrapping_add(term);
                wrapped |= *sum < term;
            }
        } else if (width.limbs, limbs, times) == (2, 2, 1) {
            for (sum, term) in sum.as_chunks_mut::<2>().0.iter_mut().zip(term.as_chunks::<2>().0) {
                wrapped |= limbs::add_multiple(sum, term, 1);
            }
        } else {
            for (sum, term) in sum.chunks_exact_mut(width.limbs).zip(term.chunks_exact(limbs)) {
                wrapped |= limbs::add_multiple(sum, term, times);
            }
        }
    }
    assert!(!wrapped, "a count passed its proven bound");
}

struct Move {
    hash: u32,
    source: u32,
    shift: usize,
    times: u64,
}

#[derive(Default)]
struct Batch {
    moves: Vec<Move>,
    keys: Vec<u64>,
}

/// One thread's batches for each part of the next table and of the deferred one.
#[derive(Default)]
pub struct Buffers(Vec<Batch>);

/// Where a method sends the moves out of some states.
pub struct Sink<'a> {
    /// The next layer, and the states that are halfway there.
    tables: [&'a Table; 2],
    batches: &'a mut Vec<Batch>,
    sources: &'a [&'a [u64]],
    limbs: usize,
    by_inversions: bool,
    waiting: usize,
    work: u64,
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        tables: [&'a Table; 2],
        buffers: &'a mut Buffers,
        sources: &'a [&'a [u64]],
        limbs: usize,
        by_inversions: bool,
    ) -> Self {
        buffers.0.resize_with(2 * tables[0].parts.len(), Batch::default);
        Self { tables, batches: &mut buffers.0, sources, limbs, by_inversions, waiting: 0, work: 0 }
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

    /// Records half a move. Equal halves merge, and are then expanded like any state.
    #[inline(always)]
    pub fn defer(&mut self, source: usize, key: &[u64]) {
        self.push(1, source, key, 0, 1);
    }

    /// Accounts for the method's own work, in about nanoseconds.
    pub fn charge(&mut self, work: u64) {
        self.work += work;
    }

    #[inline(always)]
    fn push(&mut self, table: usize, source: usize, key: &[u64], shift: usize, times: u64) {
        let (hash, parts) = (key::hash(key), self.batches.len() / 2);
        let batch = &mut self.batches[table * parts + (hash as usize & (parts - 1))];
        batch.moves.push(Move { hash: (hash >> 32) as u32, source: source as u32, shift, times });
        batch.keys.extend(key.iter().copied());
        self.work += 35 + 2 * key.len() as u64 + self.sources[source].len() as u64;
        self.waiting += 1 + key.len() / 8;
        if self.waiting >= BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let parts = self.batches.len() / 2;
        let first = rayon::current_thread_index().unwrap_or(0) * parts / machine::threads();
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
                    part.absorb(batch, table.width, self.sources, self.limbs);
                    batch.moves.clear();
                    batch.keys.clear();
                }
            }
        }
        self.waiting = 0;
    }

    /// Delivers what is waiting, and returns the work done.
    pub(super) fn finish(mut self) -> u64 {
        self.flush();
        self.work
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_with_one_hash_stay_apart() {
        let (mut part, width) = (Part::default(), Width { cells: 1, limbs: 1 });
        let keys: [&[u64]; 3] = [&[1], &[2, 7], &[2, 8]];
        for (i, key) in keys.iter().enumerate().cycle().take(6) {
            part.make_room(1);
            part.value_mut(u32::MAX, key, width)[0] += i as u64 + 1;
        }
        assert_eq!(part.pages, [[1, 2, 2, 7, 4, 2, 8, 6]]);
    }

    #[test]
    #[should_panic(expected = "proven bound")]
    fn a_count_never_wraps() {
        let table = Table::new(Width { cells: 1, limbs: 1 });
        table.add(&[1], &[u64::MAX], 1, 0);
        table.add(&[1], &[1], 1, 0);
    }
}
