//! Sets of slots, and tables with a bit for each tuple of slots.
//!
//! A tuple ascends, and may repeat a slot. Its *stem* is all but its top slot. A table has one mask
//! of top slots for each stem, in colexicographic order, with no bit under the stem's last slot.

use std::ops::Range;

/// A set of slots.
pub type Mask = u64;

pub const MAX_SLOTS: usize = 63;
pub const MAX_TUPLE: usize = 7;

/// `PLACES[i][slot]` = C(slot + i, i + 1): what a slot in position i adds to a stem's place.
static PLACES: [[u32; MAX_SLOTS + 1]; MAX_TUPLE] = {
    let mut places = [[0; MAX_SLOTS + 1]; MAX_TUPLE];
    let mut i = 0;
    while i < MAX_TUPLE {
        let mut slot = 1;
        while slot <= MAX_SLOTS {
            places[i][slot] = places[i][slot - 1] + if i == 0 { 1 } else { places[i - 1][slot] };
            slot += 1;
        }
        i += 1;
    }
    places
};

#[inline(always)]
pub fn bit(slot: usize) -> Mask {
    1 << slot
}

#[inline(always)]
pub fn has(mask: Mask, slot: usize) -> bool {
    mask >> slot & 1 != 0
}

/// Empty if the range is.
#[inline(always)]
pub fn span(slots: Range<usize>) -> Mask {
    (bit(slots.end) - 1) & !(bit(slots.start) - 1)
}

pub fn slots_in(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        slot
    })
}

/// The rows of a table for tuples of `len` ≥ 2 slots.
pub fn row_count(len: usize, slots: usize) -> usize {
    PLACES[len - 2][slots] as usize
}

/// What `slot` in this position adds to a stem's place.
#[inline(always)]
pub fn place_of(position: usize, slot: usize) -> usize {
    PLACES[position][slot & MAX_SLOTS] as usize
}

/// The row of a stem.
#[inline(always)]
pub fn place(stem: impl IntoIterator<Item = usize>) -> usize {
    stem.into_iter().enumerate().map(|(position, slot)| place_of(position, slot)).sum()
}

/// Visits each stem of `E` slots with its place.
#[inline(always)]
pub fn for_each_stem<const E: usize>(slots: usize, mut visit: impl FnMut(usize, [usize; E])) {
    let mut stem = [0; E];
    for at in 0..row_count(E + 1, slots) {
        visit(at, stem);
        let mut i = 0;
        while i + 1 < E && stem[i] == stem[i + 1] {
            stem[i] = 0;
            i += 1;
        }
        stem[i] += 1;
    }
}

/// Runs `$body` with the constant `$stem` as the length of the stems of tuples of `$len` slots.
macro_rules! with_stem_len {
    ($stem:ident = $len:expr, $body:expr) => {
        with_stem_len!($stem = $len, $body, 1 2 3 4 5 6)
    };
    ($stem:ident = $len:expr, $body:expr, $($each:literal)*) => {
        match $len - 1 {
            $($each => { const $stem: usize = $each; $body })*
            _ => unreachable!("no table has so long a tuple"),
        }
    };
}
pub(super) use with_stem_len;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stem_is_visited_once_at_its_place() {
        let mut visited = 0;
        for_each_stem::<3>(5, |at, stem| {
            assert!(stem.is_sorted() && stem[2] < 5);
            assert_eq!([at, place(stem)], [visited; 2]);
            visited += 1;
        });
        assert_eq!(visited, 35);
    }
}
