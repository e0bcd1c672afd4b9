//! The letters of the insertion encoding.

use super::Perm;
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

    fn sides(self) -> u8 {
        u8::from(self.leaves_under) << 1 | u8::from(self.leaves_over)
    }

    /// As a move's label. Adding to that adds to the slot.
    #[inline(always)]
    pub fn label(self) -> u128 {
        u128::from(self.sides()) << u32::BITS | u128::from(self.slot)
    }

    pub fn from_label(label: u128) -> Self {
        let sides = label >> u32::BITS;
        Self { slot: label as u32, leaves_under: sides & 2 != 0, leaves_over: sides & 1 != 0 }
    }
}

impl Perm {
    /// The permutation that some letters build from so many slots.
    pub fn of_letters(slots: usize, letters: impl Iterator<Item = Letter>) -> Self {
        // The slots form trees: those under and over an entry are numbered from twice its position.
        let sides_of = |position: usize| [slots + 2 * position, slots + 2 * position + 1];
        let (mut entry_in, mut open) = (vec![None; slots], Vec::from_iter(0..slots));
        let mut values = Vec::new();
        for (position, letter) in letters.enumerate() {
            let (slot, [under, over]) = (letter.slot as usize, sides_of(position));
            entry_in[open[slot]] = Some(position);
            entry_in.extend([None; 2]);
            let parts = [letter.leaves_under.then_some(under), letter.leaves_over.then_some(over)];
            open.splice(slot..=slot, parts.into_iter().flatten());
            values.push(0);
        }
        assert!(open.is_empty(), "every slot gets an entry");
        // Each entry waits until all that is under it has its values.
        let (mut waiting, mut next_value) = (Vec::new(), 0);
        for mut entry in entry_in[..slots].iter().copied() {
            loop {
                while let Some(position) = entry {
                    waiting.push(position);
                    entry = entry_in[sides_of(position)[0]];
                }
                let Some(position) = waiting.pop() else { break };
                (values[position], next_value) = (next_value, next_value + 1);
                entry = entry_in[sides_of(position)[1]];
            }
        }
        Self(values)
    }
}

/// As Albert, Linton and Ruškuc write it: the entry fills its slot, or takes its left (low) end, its right
/// end or its middle. Slots count from 1.
impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", ["f", "l", "r", "m"][usize::from(self.sides())], self.slot + 1)
    }
}

/// Many slots need a long alternation of a prefix and the rest, and that holds one whose two parts are
/// monotone. This is how many of those four classes have one of the patterns. The slots stay bounded exactly if
/// all do (Albert, Linton and Ruškuc; Vatter, arXiv:0911.2683).
pub fn alternations_left_out<'a>(patterns: impl Iterator<Item = &'a Perm> + Clone) -> usize {
    let is_run = |part: &[usize], rises: bool| part.is_sorted_by(|a, b| (a < b) == rises);
    let splits = |perm: &[usize], (early, late)| {
        (0..=perm.len()).any(|at| is_run(&perm[..at], early) && is_run(&perm[at..], late))
    };
    let classes = itertools::iproduct!([false, true], [false, true]);
    classes.filter(|&runs| patterns.clone().any(|perm| splits(perm, runs))).count()
}
