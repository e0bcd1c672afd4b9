//! What an entry forbids of the future, as the first letter of a pattern of length 3 or the second of one of
//! length 4. That depends only on its `Placing`.

use crate::perm::Perm;
use itertools::iproduct;
use std::sync::OnceLock;

pub const MAX_SLOTS: u8 = 8;
const PLACINGS: usize = 16 * MAX_SLOTS as usize * MAX_SLOTS as usize;
/// Those of length 4, and then those of length 3.
const PATTERNS: usize = 24 + 6;

/// The pairs of future entries that would complete a pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bans {
    /// Bit 8a + b: slot a gets no entry until slot b is full.
    pub waits: u64,
    /// The slots that take no rising pair, and those that take no falling pair.
    pub rises: u8,
    pub falls: u8,
}

impl Bans {
    pub const NONE: Self = Self { waits: 0, rises: 0, falls: 0 };

    fn add(&mut self, other: Self) {
        self.waits |= other.waits;
        self.rises |= other.rises;
        self.falls |= other.falls;
    }
}

/// An entry goes in `slot`, one of so many `slots`.
#[derive(Clone, Copy)]
pub struct Placing {
    pub slots: u8,
    /// Whether a used value lies under all the slots, and over them.
    pub ends: [bool; 2],
    pub slot: u8,
    /// Whether it leaves a slot under it, and over it.
    pub parts: [bool; 2],
}

impl Placing {
    pub fn slots_after(self) -> u8 {
        self.slots + u8::from(self.parts[0]) + u8::from(self.parts[1]) - 1
    }

    fn number(self) -> usize {
        let place = usize::from((self.slots - 1) * MAX_SLOTS + self.slot);
        let flags = [self.ends[0], self.ends[1], self.parts[0], self.parts[1]];
        flags.into_iter().fold(place, |number, flag| 2 * number + usize::from(flag))
    }

    /// The heights of the entry and of some earlier entries that stand for all. Heights 5s to 5s + 2 are for
    /// the used values just under the new slot s, and the next two for that slot.
    fn heights(self) -> (u8, Vec<u8>) {
        let ([low, high], [under, over]) = (self.ends, self.parts);
        let (own_gap, top_gap) = (self.slot + u8::from(under), self.slots_after());
        let is_used = |gap: &u8| *gap != own_gap && (*gap > 0 || low) && (*gap < top_gap || high);
        let mut earlier: Vec<u8> = (0..=top_gap).filter(is_used).map(|gap| 5 * gap).collect();
        if !under && (self.slot > 0 || low) {
            earlier.push(5 * own_gap);
        }
        if !over && (self.slot + 1 < self.slots || high) {
            earlier.push(5 * own_gap + 2);
        }
        (5 * own_gap + 1, earlier)
    }

    fn bans_by_pattern(self) -> [Bans; PATTERNS] {
        let ((entry, earlier), mut bans) = (self.heights(), [Bans::NONE; PATTERNS]);
        let mut ban = |[third, fourth]: [u8; 2], pair: Bans| {
            bans[number_of(&[entry, third, fourth])].add(pair);
            for &first in &earlier {
                bans[number_of(&[first, entry, third, fourth])].add(pair);
            }
        };
        for (a, b) in iproduct!(0..self.slots_after(), 0..self.slots_after()) {
            if a == b {
                ban([5 * a + 3, 5 * a + 4], Bans { rises: 1 << a, ..Bans::NONE });
                ban([5 * a + 4, 5 * a + 3], Bans { falls: 1 << a, ..Bans::NONE });
            } else {
                ban([5 * a + 3, 5 * b + 3], Bans { waits: 1 << (8 * a + b), ..Bans::NONE });
            }
        }
        bans
    }
}

/// The number of the pattern that three or four values form.
fn number_of<T: Ord>(values: &[T]) -> usize {
    let smaller = |at: usize| values[at..].iter().filter(|later| **later < values[at]).count();
    let rank = (0..values.len()).fold(0, |rank, at| rank * (values.len() - at) + smaller(at));
    if values.len() == 4 { rank } else { 24 + rank }
}

/// The bans of each placing for one basis, worked out when they are first needed.
pub struct News {
    basis: Vec<usize>,
    known: Vec<Option<Bans>>,
}

impl News {
    pub fn new(basis: &[Perm]) -> Self {
        Self { basis: basis.iter().map(|perm| number_of(perm)).collect(), known: Vec::new() }
    }

    #[inline]
    pub fn of(&mut self, placing: Placing) -> Bans {
        static BY_PATTERN: [OnceLock<Box<[Bans; PATTERNS]>>; PLACINGS] =
            [const { OnceLock::new() }; PLACINGS];
        let number = placing.number();
        if number >= self.known.len() {
            self.known.resize(number + 1, None);
        }
        *self.known[number].get_or_insert_with(|| {
            let each = BY_PATTERN[number].get_or_init(|| placing.bans_by_pattern().into());
            let mut bans = Bans::NONE;
            self.basis.iter().for_each(|&pattern| bans.add(each[pattern]));
            bans
        })
    }
}
