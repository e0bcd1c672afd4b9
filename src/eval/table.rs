//! The table in which equal states meet: flat, partitioned by hash, and filled in batches.

use super::pages::{self, Page, Width};
use super::{Runtime, key, lock, machine};
use crate::codec::{Decoder, Encoder};
use crate::num::limbs;
use multiversion::multiversion;
use std::io;
use std::sync::Mutex;

const OFFSET_BITS: u32 = 13;
const BUCKET: usize = 8;
const PAGE_WORDS: usize = 1 << OFFSET_BITS;

pub struct Table {
    pub(super) parts: Vec<Mutex<Part>>,
    pub width: Width,
}

/// Aligned, so that two threads in neighbouring parts share no cache line.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Part {
    /// A key is in the first bucket from its home on that had room.
    index: Vec<Bucket>,
    pages: Vec<Page>,
    states: usize,
}

/// One cache line of an index. It is searched with no branch.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket {
    /// Each record's tag, and then zeros.
    tags: [u32; BUCKET],
    /// Each record's page and offset.
    places: [u32; BUCKET],
}

impl Bucket {
    /// A bit for each entry with this tag.
    #[inline(always)]
    fn matches(&self, tag: u32) -> u32 {
        let mut found = 0;
        for (entry, &other) in self.tags.iter().enumerate() {
            found |= u32::from(other == tag) << entry;
        }
        found
    }

    #[inline(always)]
    fn first_place(&self, matches: u32) -> u32 {
        self.places[matches.trailing_zeros() as usize % BUCKET]
    }
}

/// The upper half of a hash, made odd so that it is never zero.
#[inline(always)]
pub fn tag(hash: u64) -> u32 {
    (hash >> 32) as u32 | 1
}

impl Table {
    pub fn new(width: Width) -> Self {
        Self::in_parts(width, (16 * machine::cores()).clamp(32, 1024).next_power_of_two())
    }

    /// `parts` is a power of two.
    pub fn in_parts(width: Width, parts: usize) -> Self {
        Self { parts: (0..parts).map(|_| Mutex::default()).collect(), width }
    }

    pub fn states(&self) -> usize {
        self.parts.iter().map(|part| lock(part).states).sum()
    }

    pub fn bytes(&self) -> usize {
        let bytes = |part: &Part| 8 * pages::words(&part.pages) + size_of_val(&part.index[..]);
        self.parts.iter().map(|part| bytes(&lock(part))).sum()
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
        let sum = part.value_mut(tag(hash), key, self.width);
        add_cells(sum, self.width, value, limbs, shift, 1);
    }

    pub fn add_page(&self, page: &[u64]) {
        pages::records(page, self.width)
            .for_each(|(key, value)| self.add(key, value, self.width.limbs, 0));
    }

    pub fn try_for_each_page(
        &self,
        mut visit: impl FnMut(&Page) -> io::Result<()>,
    ) -> io::Result<()> {
        self.parts.iter().try_for_each(|part| lock(part).pages.iter().try_for_each(&mut visit))
    }

    pub fn save(&self, out: &mut Encoder) -> io::Result<()> {
        self.try_for_each_page(|page| pages::save([page], out))?;
        pages::save_end(out)
    }

    pub fn load(&self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()> {
        pages::load(input, |page| {
            self.add_page(&page);
            Ok(runtime.poll()?)
        })
    }
}

impl Part {
    pub fn pages(&self) -> &[Page] {
        &self.pages
    }

    #[inline(always)]
    fn home(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.index.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.index.len() { 0 } else { at + 1 }
    }

    /// Keeps the index at most two thirds full with `more` new states.
    fn make_room(&mut self, more: usize) {
        if 3 * (self.states + more) > 2 * BUCKET * self.index.len() {
            let len = (2 * self.index.len()).max((2 * (self.states + more)).div_ceil(BUCKET));
            for bucket in std::mem::replace(&mut self.index, machine::defaults(len)) {
                for (tag, place) in bucket.tags.into_iter().zip(bucket.places) {
                    if tag != 0 {
                        self.insert(self.home(tag), tag, place);
                    }
                }
            }
        }
    }

    /// Fills the first empty entry from bucket `at` on.
    #[inline(always)]
    fn insert(&mut self, mut at: usize, tag: u32, place: u32) {
        while self.index[at].tags[BUCKET - 1] != 0 {
            at = self.after(at);
        }
        let bucket = &mut self.index[at];
        let entry = bucket.matches(0).trailing_zeros() as usize % BUCKET;
        (bucket.tags[entry], bucket.places[entry]) = (tag, place);
    }

    /// The words from a record on to the end of its page.
    #[inline(always)]
    fn record(&mut self, place: u32) -> &mut [u64] {
        &mut self.pages[(place >> OFFSET_BITS) as usize][place as usize % PAGE_WORDS..]
    }

    /// The value of `key`, which starts at zero. The index must have room.
    #[inline(always)]
    fn value_mut(&mut self, tag: u32, key: &[u64], width: Width) -> &mut [u64] {
        let mut at = self.home(tag);
        let place = 'search: loop {
            let mut matches = self.index[at].matches(tag);
            while matches != 0 {
                let place = self.index[at].first_place(matches);
                if starts_with(self.record(place), key) {
                    break 'search place;
                }
                matches &= matches - 1;
            }
            if self.index[at].tags[BUCKET - 1] == 0 {
                let place = self.append(key, width);
                self.insert(at, tag, place);
                break place;
            }
            at = self.after(at);
        };
        &mut self.record(place)[key.len()..][..width.words()]
    }

    #[inline(always)]
    fn append(&mut self, key: &[u64], width: Width) -> u32 {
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
        u32::try_from((last << OFFSET_BITS) + offset).expect("a part is under 32 GB")
    }

    /// Starts to fetch the record that a move most likely goes to.
    #[inline(always)]
    fn prefetch_record(&self, step: &Move, width: Width) {
        let bucket = &self.index[self.home(step.tag)];
        let place = bucket.first_place(bucket.matches(step.tag));
        if let Some(page) = self.pages.get((place >> OFFSET_BITS) as usize) {
            let record = page.as_ptr().wrapping_add(place as usize % PAGE_WORDS);
            let last = step.key_words as usize + width.words() - 1;
            machine::prefetch(record);
            machine::prefetch(record.wrapping_add(last.min(8)));
            if last > 8 {
                machine::prefetch(record.wrapping_add(last.min(16)));
            }
        }
    }
}

/// Whether a record has this key. The first words hold the lengths, so a shorter key differs there.
#[inline(always)]
fn starts_with(record: &[u64], key: &[u64]) -> bool {
    match (record, key) {
        ([a, ..], [x]) => a == x,
        ([a, b, ..], [x, y]) => a ^ x | b ^ y == 0,
        ([a, b, c, ..], [x, y, z]) => a ^ x | b ^ y | c ^ z == 0,
        ([a, b, c, d, ..], [x, y, z, w]) => a ^ x | b ^ y | c ^ z | d ^ w == 0,
        _ => record.iter().zip(key).all(|(a, b)| a == b),
    }
}

/// Adds a batch to a part, fetching buckets and records some moves ahead of their use.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
pub(super) fn absorb(part: &mut Part, batch: &Batch, width: Width, sources: &Sources) {
    const AHEAD: usize = 24;
    let moves = &batch.moves;
    part.make_room(moves.len());
    for far in moves.iter().take(2 * AHEAD) {
        machine::prefetch(&part.index[part.home(far.tag)]);
    }
    for near in moves.iter().take(AHEAD) {
        part.prefetch_record(near, width);
    }
    let mut keys = &batch.keys[..];
    for (at, step) in moves.iter().enumerate() {
        if let Some(far) = moves.get(at + 2 * AHEAD) {
            machine::prefetch(&part.index[part.home(far.tag)]);
        }
        if let Some(near) = moves.get(at + AHEAD) {
            part.prefetch_record(near, width);
        }
        let key;
        (key, keys) = keys.split_at(step.key_words as usize);
        let (sum, term) = (part.value_mut(step.tag, key, width), sources.value(step.source));
        add_cells(sum, width, term, sources.width.limbs, step.shift as usize, step.times);
    }
}

/// Adds `times · term` to `sum`, `shift` cells up.
#[inline(always)]
pub fn add_cells(
    sum: &mut [u64],
    width: Width,
    term: &[u64],
    limbs: usize,
    shift: usize,
    times: u64,
) {
    let mut wrapped = false;
    if width.cells == 1 {
        if let ([sum], [term], 1) = (&mut *sum, term, times) {
            (*sum, wrapped) = sum.overflowing_add(*term);
        } else {
            wrapped = limbs::add_multiple(sum, term, times);
        }
    } else {
        let sum = &mut sum[shift * width.limbs..];
        // A tally keeps its number of cells, and drops what is over budget.
        let fits = term.len() * width.limbs <= sum.len() * limbs;
        assert!(fits || term.len() == width.cells * limbs, "a power passed its proven bound");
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

/// The values of the states that are being expanded, side by side so that they stay in the cache.
pub struct Sources {
    pub values: Vec<u64>,
    pub width: Width,
}

impl Sources {
    #[inline(always)]
    pub fn value(&self, source: u32) -> &[u64] {
        &self.values[source as usize * self.width.words()..][..self.width.words()]
    }
}

pub struct Move {
    pub tag: u32,
    pub source: u32,
    pub key_words: u32,
    pub shift: u32,
    pub times: u64,
}

#[derive(Default)]
pub struct Batch {
    pub moves: Vec<Move>,
    pub keys: Vec<u64>,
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
