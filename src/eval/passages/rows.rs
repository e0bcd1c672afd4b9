//! Counts of the ways to each exit: a row for each excess.
//!
//! An entry is a head and then the limbs of a count. The head has the exit's place, the number of
//! limbs, and how far back the same exit's entry before it lies, so columns can be read too.

use crate::codec::{Decoder, Encoder};
use crate::eval::machine;

#[derive(Default)]
pub struct Rows {
    /// The exits' numbers in the catalog, as they were met.
    pub exits: Vec<u32>,
    /// For each exit, where its latest entry starts.
    latest: Vec<u32>,
    spans: Vec<Span>,
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Span {
    /// Where the row's words end.
    end: u32,
    /// The exits of this row and those before.
    exits: u32,
    /// The limbs of its greatest count.
    limbs: u32,
}

const PLACE_BITS: u32 = 24;
const LIMBS_BITS: u32 = 10;
const BACK_BITS: u32 = 64 - PLACE_BITS - LIMBS_BITS;
const MOST_PREFETCHED_LINES: usize = 1 << 14;
const NO_ENTRY: u32 = u32::MAX;

#[inline(always)]
fn field(head: u64, from: u32, bits: u32) -> usize {
    (head >> from & ((1 << bits) - 1)) as usize
}

/// Each entry's place and count.
#[inline(always)]
pub fn entries(mut row: &[u64]) -> impl Iterator<Item = (usize, &[u64])> {
    std::iter::from_fn(move || {
        let (&head, rest) = row.split_first()?;
        let count;
        (count, row) = rest.split_at(field(head, PLACE_BITS, LIMBS_BITS));
        Some((field(head, 0, PLACE_BITS), count))
    })
}

impl Rows {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline(always)]
    fn start(&self, excess: usize) -> usize {
        excess.checked_sub(1).map_or(0, |before| self.spans[before].end as usize)
    }

    #[inline(always)]
    pub fn row(&self, excess: usize) -> &[u64] {
        &self.words[self.start(excess)..self.spans[excess].end as usize]
    }

    /// An exit's counts with their excesses, from `most` down.
    #[inline(always)]
    pub fn column(&self, place: usize, most: usize) -> impl Iterator<Item = (usize, &[u64])> {
        let (mut next, mut excess) =
            (Some(self.latest[place]).filter(|&at| at != NO_ENTRY), self.len());
        let all = std::iter::from_fn(move || {
            let at = next? as usize;
            let back = field(self.words[at], PLACE_BITS + LIMBS_BITS, BACK_BITS);
            next = (back > 0).then(|| (at - back) as u32);
            while self.start(excess) > at {
                excess -= 1;
            }
            Some((excess, &self.words[at + 1..][..field(self.words[at], PLACE_BITS, LIMBS_BITS)]))
        });
        all.filter(move |&(excess, _)| excess <= most)
    }

    #[inline(always)]
    pub fn limbs(&self, excess: usize) -> usize {
        self.spans[excess].limbs as usize
    }

    pub fn exits_up_to(&self, excess: usize) -> &[u32] {
        &self.exits[..self.spans[excess].exits as usize]
    }

    /// Starts to fetch the rows up to this one. Read by columns, they would miss the cache one by one.
    #[inline(always)]
    pub fn prefetch(&self, excess: usize) {
        let words = &self.words[..self.spans[excess].end as usize];
        words
            .iter()
            .step_by(8)
            .take(MOST_PREFETCHED_LINES)
            .for_each(|word| machine::prefetch(word));
    }

    /// The first row that has the exit in this place.
    pub fn least_excess(&self, place: usize) -> usize {
        self.spans.partition_point(|span| span.exits as usize <= place)
    }

    /// Whether the heads have room for a row for so many exits, with counts of so many limbs.
    pub fn can_take(&self, exits: usize, limbs: usize) -> bool {
        exits < 1 << PLACE_BITS
            && limbs < 1 << LIMBS_BITS
            && self.words.len() + exits * (1 + limbs) < 1 << BACK_BITS
    }

    /// Starts the next row. `exits` are the known ones and then any new.
    pub fn open_row(&mut self, exits: &[u32]) {
        self.exits.extend(&exits[self.exits.len()..]);
        self.latest.resize(exits.len(), NO_ENTRY);
        self.spans.push(Span { end: self.words.len() as u32, exits: exits.len() as u32, limbs: 0 });
    }

    /// Adds an entry to the last row.
    pub fn push(&mut self, place: usize, count: &[u64]) {
        let at = self.words.len();
        // These lists are most of the memory, so they grow by a quarter and do not double.
        if at + 1 + count.len() > self.words.capacity() {
            self.words.reserve_exact(at / 4 + 8 + count.len());
        }
        let before = std::mem::replace(&mut self.latest[place], at as u32);
        let back = if before == NO_ENTRY { 0 } else { at as u64 - u64::from(before) };
        self.words.push(place as u64 | (count.len() as u64 | back << LIMBS_BITS) << PLACE_BITS);
        self.words.extend(count.iter().copied());
        let span = self.spans.last_mut().expect("a row is open");
        (span.end, span.limbs) = (self.words.len() as u32, span.limbs.max(count.len() as u32));
    }

    pub fn save(&self, out: &mut Encoder) -> std::io::Result<()> {
        let exit = |(&exit, &latest): (&u32, &u32)| u64::from(exit) | u64::from(latest) << 32;
        let span = |span: &Span| [span.end, span.exits, span.limbs].map(u64::from);
        out.words(&self.exits.iter().zip(&self.latest).map(exit).collect::<Vec<_>>())?;
        out.words(&self.spans.iter().flat_map(span).collect::<Vec<_>>())?;
        out.words(&self.words)
    }

    pub fn load(input: &mut Decoder) -> anyhow::Result<Self> {
        let span = |words: &[u64; 3]| {
            let [end, exits, limbs] = words.map(|word| word as u32);
            Span { end, exits, limbs }
        };
        let (exits, latest) =
            input.words()?.iter().map(|&word| (word as u32, (word >> 32) as u32)).unzip();
        let spans = input.words()?.as_chunks().0.iter().map(span).collect();
        Ok(Self { exits, latest, spans, words: input.words()? })
    }
}
