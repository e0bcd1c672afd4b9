//! A state of the insertion encoding, for the avoiders of patterns of length 3 and 4.
//!
//! Used values part the slots, so their number and the two `ends` say what one used entry forbids. All that
//! is left to remember is which two future entries would complete a pattern.

use super::news::{Bans, MAX_SLOTS, Placing};

const COLUMN: u64 = 0x0101_0101_0101_0101;
const DIAGONAL: u64 = 0x8040_2010_0804_0201;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    pub slots: u8,
    /// Whether a used value lies under all the slots, and over them.
    ends: [bool; 2],
    bans: Bans,
}

impl State {
    /// The empty prefix.
    pub const START: Self = Self { slots: 1, ends: [false; 2], bans: Bans::NONE };
    pub const FINISHED: Self = Self { slots: 0, ..Self::START };

    /// Whether the slot waits for no other.
    pub fn is_open(&self, slot: u8) -> bool {
        self.bans.waits >> (8 * slot) & 0xff == 0
    }

    /// The placing that leaves these `parts` of an open slot, unless the slot bans that.
    pub fn placing(&self, slot: u8, parts: [bool; 2]) -> Option<Placing> {
        let [under, over] = parts.map(u8::from);
        let banned = under & self.bans.falls >> slot | over & self.bans.rises >> slot;
        (banned == 0).then_some(Placing { slots: self.slots, ends: self.ends, slot, parts })
    }

    /// The state after a placing that brings these `news`, unless some slots then wait for each other.
    #[inline]
    pub fn after(&self, placing: Placing, news: Bans) -> Option<Self> {
        let (slots, Placing { slot, parts: [under, over], .. }) = (placing.slots_after(), placing);
        if slots == 0 {
            return Some(Self::FINISHED);
        }
        let Bans { rises, falls, .. } = self.bans;
        let (at, parts) = (u32::from(slot), u32::from(under) + u32::from(over));
        let mut waits = spread_rows(spread_columns(self.bans.waits, at, parts), at, parts);
        if parts == 2 {
            waits |= u64::from(rises >> slot & 1) << (9 * at + 1);
            waits |= u64::from(falls >> slot & 1) << (9 * at + 8);
        }
        let waits = closure(waits | news.waits, slots);
        let spread = |bits: u8| spread_columns(bits.into(), at, parts) as u8;
        let bans =
            Bans { waits, rises: spread(rises) | news.rises, falls: spread(falls) | news.falls };
        let [low, high] = self.ends;
        let ends = [low || (slot == 0 && !under), high || (slot + 1 == self.slots && !over)];
        (waits & DIAGONAL == 0).then_some(Self { slots, ends, bans })
    }

    pub fn to_words(self) -> [u64; 2] {
        let (Bans { waits, rises, falls }, [low, high]) = (self.bans, self.ends.map(u8::from));
        [waits, u64::from_le_bytes([self.slots, low, high, rises, falls, 0, 0, 0])]
    }

    pub fn from_words([waits, rest]: [u64; 2]) -> Option<Self> {
        let [slots, low, high, rises, falls, ..] = rest.to_le_bytes();
        let state = Self { slots, ends: [low == 1, high == 1], bans: Bans { waits, rises, falls } };
        (slots <= MAX_SLOTS).then_some(state)
    }
}

/// Puts so many copies of column `at` in its place, in a square of 8 by 8 bits that has room for them.
#[inline(always)]
fn spread_columns(square: u64, at: u32, copies: u32) -> u64 {
    let (left, own) = (square & (COLUMN * ((1 << at) - 1)), square & COLUMN << at);
    let right = square ^ left ^ own;
    match copies {
        0 => left | right >> 1,
        1 => square,
        _ => left | own | (own | right) << 1,
    }
}

/// The same for a row that is empty.
#[inline(always)]
fn spread_rows(square: u64, at: u32, copies: u32) -> u64 {
    let before = square & ((1 << (8 * at)) - 1);
    match copies {
        0 => before | (square ^ before) >> 8,
        1 => square,
        _ => before | (square ^ before) << 8,
    }
}

/// Waiting is transitive (Warshall's algorithm).
#[inline(always)]
fn closure(waits: u64, slots: u8) -> u64 {
    (0..slots).fold(waits, |waits, middle| {
        waits | ((waits >> middle & COLUMN) * (waits >> (8 * middle) & 0xff))
    })
}
