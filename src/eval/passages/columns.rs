//! Counts of the ways to each exit: a row for each excess, and a column for each exit.
//!
//! The recurrence multiplies columns, so they are what lies together in memory. A column is a few *planes*: the
//! k-th has limb k of its counts, from the first row that needs so many. All planes share one list of words.

use super::dot::{DIGIT, DIGIT_BITS, LANES};
use crate::eval::machine::prefetch_all;

/// A vector that reads past a plane's end stays within the list.
const PADDING: usize = LANES - 1;
/// With these, no digit of a sum can pass 2^62: it gets under 2^37 at most eight times for each plane.
const MAX_PLANES: usize = 1 << 22;
const PLACE_BITS: u32 = 22;
const MAX_LIMBS: usize = 1 << (32 - PLACE_BITS);
const NO_PLANE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Plane {
    /// Where its words start. Its room ends where the next plane starts.
    start: u32,
    /// Its first row, and the row after its last limb that is not zero.
    first: u16,
    end: u16,
    /// Its column's place, and over that which limb it has.
    place_and_limb: u32,
    /// The column's plane for the next limb.
    higher: u32,
}

impl Plane {
    #[inline(always)]
    pub fn rows(self) -> std::ops::Range<usize> {
        self.first.into()..self.end.into()
    }

    #[inline(always)]
    pub fn place(self) -> usize {
        (self.place_and_limb & ((1 << PLACE_BITS) - 1)) as usize
    }

    #[inline(always)]
    pub fn limb(self) -> usize {
        (self.place_and_limb >> PLACE_BITS) as usize
    }

    /// Where the word for one of its rows is.
    #[inline(always)]
    pub fn at(self, row: usize) -> usize {
        self.start as usize + row - usize::from(self.first)
    }
}

#[derive(Clone, Copy)]
pub struct Column {
    /// The exit's number.
    pub exit: u32,
    lowest: u32,
}

#[derive(Default)]
pub struct Columns {
    /// As they were met, so their first rows rise. So do those of the planes.
    columns: Vec<Column>,
    planes: Vec<Plane>,
    words: Vec<u64>,
    rows: u16,
    /// The planes that still grow have room for so many rows.
    room: u16,
    most_limbs: u16,
}

impl Columns {
    pub fn rows(&self) -> usize {
        self.rows.into()
    }

    #[inline(always)]
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn most_limbs(&self) -> usize {
        self.most_limbs.into()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.columns) + size_of_val(&*self.planes) + 8 * self.words.capacity()
    }

    /// The first row that has the exit in this place.
    #[inline(always)]
    pub fn least_excess(&self, place: usize) -> usize {
        self.planes[self.columns[place].lowest as usize].first.into()
    }

    /// Those that this row or an earlier one has.
    pub fn columns_up_to(&self, excess: usize) -> &[Column] {
        if excess + 1 >= self.rows() {
            return &self.columns;
        }
        let is_there = |column: &Column| self.planes[column.lowest as usize].rows().start <= excess;
        &self.columns[..self.columns.iter().rposition(is_there).map_or(0, |last| last + 1)]
    }

    /// Those that this row or an earlier one has.
    #[inline(always)]
    pub fn planes_up_to(&self, excess: usize) -> impl Iterator<Item = Plane> {
        self.planes.iter().copied().take_while(move |plane| plane.rows().start <= excess)
    }

    /// Asks for the lists of columns and planes.
    #[inline(always)]
    pub fn prefetch_planes(&self) {
        prefetch_all(&self.columns);
        prefetch_all(&self.planes);
    }

    /// Asks for the words of the rows up to this one.
    #[inline(always)]
    pub fn prefetch_up_to(&self, excess: usize) {
        for plane in self.planes_up_to(excess) {
            prefetch_all(
                &self.words[plane.start as usize..plane.at(plane.rows().end.min(excess + 1))],
            );
        }
    }

    /// From the lowest limb up.
    #[inline(always)]
    pub fn planes_of(&self, place: usize) -> impl Iterator<Item = Plane> {
        let plane = |at: u32| self.planes.get(at as usize).copied();
        std::iter::successors(plane(self.columns[place].lowest), move |lower| plane(lower.higher))
    }

    /// The limbs of one row, each with its plane.
    #[inline(always)]
    pub fn row(&self, excess: usize) -> impl Iterator<Item = (Plane, u64)> {
        let planes = self.planes_up_to(excess).filter(move |plane| excess < plane.rows().end);
        planes.map(move |plane| (plane, self.words[plane.at(excess)]))
    }

    /// In limbs of 64 bits, and with none for zero.
    pub fn count(&self, place: usize, excess: usize) -> Vec<u64> {
        let limb = |plane: Plane| {
            if plane.rows().contains(&excess) { self.words[plane.at(excess)] } else { 0 }
        };
        let (mut count, mut pending, mut bits) =
            (Vec::with_capacity(self.most_limbs() + 1), 0u128, 0);
        let planes = self.planes_of(place).take_while(|plane| plane.rows().start <= excess);
        for limb in planes.map(limb) {
            pending |= u128::from(limb & DIGIT | limb >> 32 << DIGIT_BITS) << bits;
            bits += 2 * DIGIT_BITS;
            if bits >= 64 {
                count.push(pending as u64);
                (pending, bits) = (pending >> 64, bits - 64);
            }
        }
        count.push(pending as u64);
        while count.pop_if(|top| *top == 0).is_some() {}
        count
    }

    /// Whether there is room for a row with so many counts, of up to so many limbs.
    pub fn can_take(&self, counts: usize, limbs: usize) -> bool {
        let planes = self.planes.len() + counts * limbs;
        limbs <= MAX_LIMBS
            && planes <= MAX_PLANES
            && planes * (2 * self.rows() + 8) < u32::MAX as usize
    }

    pub fn open_row(&mut self) {
        self.rows += 1;
        if self.rows > self.room {
            self.make_room(|plane, rows| plane.end + 2 >= rows);
        }
    }

    /// Lays the planes out again, with more room for those that `grow`. They are most of the memory, so that is a
    /// quarter more and not twice as much.
    fn make_room(&mut self, grows: impl Fn(&Plane, u16) -> bool) {
        let used: usize = self.planes.iter().map(|plane| plane.rows().len()).sum();
        let more = (used / (4 * self.planes.len()).max(1)).max(3);
        self.room = self.rows + more as u16 - 1;
        let (rows, room) = (self.rows, self.room);
        let size = |plane: &Plane| {
            usize::from(if grows(plane, rows) { room } else { plane.end } - plane.first)
        };
        let for_new_planes = (self.planes.len() / self.rows() + 1) * more * (more + 1) / 2;
        let mut words = Vec::with_capacity(
            self.planes.iter().map(size).sum::<usize>() + for_new_planes + 2 * PADDING,
        );
        words.resize(PADDING, 0);
        for plane in &mut self.planes {
            let start = words.len();
            words.extend_from_slice(&self.words[plane.start as usize..][..plane.rows().len()]);
            words.resize(start + size(plane), 0);
            plane.start = start as u32;
        }
        words.resize(words.len() + PADDING, 0);
        self.words = words;
    }

    fn add_plane(&mut self, place: usize, limb: usize) -> u32 {
        let (first, start) = (self.rows - 1, self.words.len() - PADDING);
        let len = self.words.len() + usize::from(self.room - first);
        if len > self.words.capacity() {
            self.words.reserve_exact(len - self.words.len() + len / 16);
        }
        self.words.resize(len, 0);
        self.most_limbs = self.most_limbs.max(limb as u16 + 1);
        let place_and_limb = (place | limb << PLACE_BITS) as u32;
        if self.planes.len() == self.planes.capacity() {
            self.planes.reserve_exact(self.planes.len() / 4 + 2);
        }
        self.planes.push(Plane {
            start: start as u32,
            first,
            end: first,
            place_and_limb,
            higher: NO_PLANE,
        });
        self.planes.len() as u32 - 1
    }

    /// Returns its place. It must get a count in the last row.
    pub fn add_column(&mut self, exit: u32) -> usize {
        let lowest = self.add_plane(self.columns.len(), 0);
        self.columns.push(Column { exit, lowest });
        self.columns.len() - 1
    }

    /// Sets a count of the last row.
    #[inline]
    pub fn put(&mut self, place: usize, limbs: &[u64]) {
        let (row, mut at) = (self.rows() - 1, self.columns[place].lowest as usize);
        for (limb, &word) in limbs.iter().enumerate() {
            if limb > 0 {
                if self.planes[at].higher == NO_PLANE {
                    self.planes[at].higher = self.add_plane(place, limb);
                }
                at = self.planes[at].higher as usize;
            }
            let end_of_room = self
                .planes
                .get(at + 1)
                .map_or(self.words.len() - PADDING, |next| next.start as usize);
            if self.planes[at].at(row) >= end_of_room {
                self.make_room(|_, _| true);
            }
            self.words[self.planes[at].at(row)] = word;
            self.planes[at].end = self.rows;
        }
    }
}

/// A count in limbs of 64 bits, in ours.
pub fn limbs_of(count: &[u64]) -> Vec<u64> {
    let digit = |at: usize| {
        let (word, shift) = (at * DIGIT_BITS as usize / 64, at * DIGIT_BITS as usize % 64);
        let [low, high] =
            [word, word + 1].map(|at| u128::from(count.get(at).copied().unwrap_or(0)));
        ((low | high << 64) >> shift) as u64 & DIGIT
    };
    let len = (64 * count.len()).div_ceil(2 * DIGIT_BITS as usize);
    let mut limbs: Vec<u64> =
        (0..len).map(|limb| digit(2 * limb) | digit(2 * limb + 1) << 32).collect();
    while limbs.pop_if(|top| *top == 0).is_some() {}
    limbs
}
