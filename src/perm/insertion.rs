//! The letters of the insertion encoding.

use std::fmt;

/// The next entry goes in a slot, counted from the lowest, and may leave a slot on each side.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter {
    pub slot: u32,
    pub leaves_under: bool,
    pub leaves_over: bool,
}

impl Letter {
    /// It leaves `parts` slots in place of its own, and then has `below` slots under it in all.
    pub fn new(slot: usize, parts: usize, below: usize) -> Self {
        Self { slot: slot as u32, leaves_under: below > slot, leaves_over: parts > below - slot }
    }

    pub fn parts(self) -> usize {
        usize::from(self.leaves_under) + usize::from(self.leaves_over)
    }

    pub fn code(self) -> u64 {
        u64::from(self.slot) << 2 | u64::from(self.leaves_under) << 1 | u64::from(self.leaves_over)
    }

    pub fn from_code(code: u64) -> Self {
        Self { slot: (code >> 2) as u32, leaves_under: code & 2 != 0, leaves_over: code & 1 != 0 }
    }
}

/// As Albert, Linton and Ruškuc write it: the entry fills its slot, or takes its left (low) end, its right
/// end or its middle. Slots count from 1.
impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", ["f", "l", "r", "m"][self.code() as usize % 4], self.slot + 1)
    }
}
