//! Moves, compiled: which rows a move pays, and which two rows add up to each new row.

use super::caps::Caps;
use super::ending::{MAX_PATTERN_LEN, Tracked};
use super::layout::{Layout, Row, ZERO};
use std::sync::Arc;

/// The layout that moves lead to, and the caps on its rows.
pub struct Target {
    pub layout: Layout,
    pub caps: Caps,
}

/// The moves from one shape of state to another.
pub struct Transition {
    pub to: Arc<Target>,
    pub moves: Vec<Move>,
}

pub struct Move {
    /// The slot that takes the entry.
    pub slot: usize,
    /// For each pattern, the rows to pay from its budget.
    pub charges: Vec<Vec<Row>>,
    /// For each entry of the new layout, the old row that it keeps and the old row that it gains.
    pub sums: Vec<[Row; 2]>,
}

/// Every move that leads from one layout to the other.
pub fn all(patterns: &[Tracked], from: &Layout, to: &Layout) -> Vec<Move> {
    let parts = to.shape.slots + 1 - from.shape.slots;
    let mut moves = Vec::new();
    for slot in 0..from.shape.slots {
        for under in parts.saturating_sub(1)..=parts.min(1) {
            moves.push(Placing { patterns, from, slot, parts, below: slot + under }.compile(to));
        }
    }
    moves
}

/// An entry goes in `slot` and leaves `parts` slots in its place, with `below` slots under it.
struct Placing<'a> {
    patterns: &'a [Tracked],
    from: &'a Layout,
    slot: usize,
    parts: usize,
    below: usize,
}

impl Placing<'_> {
    fn old_slot(&self, new: usize) -> usize {
        if new < self.slot + self.parts { new.min(self.slot) } else { new + 1 - self.parts }
    }

    /// The old rows of the weight whose anchors are in the new slots `tuple`.
    fn sum(&self, p: usize, d: usize, tuple: &[usize]) -> [Row; 2] {
        let tracked = &self.patterns[p];
        let (ending, longer) = (&tracked.endings[d], &tracked.endings[d + 1]);
        // The entry may play the letter just before the ending, if it lies right among the anchors.
        let played = tracked.pattern[tracked.k() - d - 1];
        let mut slot_of_letter = [self.slot; MAX_PATTERN_LEN];
        let mut plays = true;
        for (&rank, &new) in ending.anchors.iter().zip(tuple) {
            slot_of_letter[ending.letters[rank]] = self.old_slot(new);
            plays &= (ending.letters[rank] < played) == (new < self.below);
        }
        let kept = self.from.row(p, ending, |rank| slot_of_letter[ending.letters[rank]]);
        [
            kept,
            if plays {
                self.from.row(p, longer, |rank| slot_of_letter[longer.letters[rank]])
            } else {
                ZERO
            },
        ]
    }

    fn compile(&self, to: &Layout) -> Move {
        // One entry in each slot is paid for in advance. So a move pays the slot's weight for each
        // part that it leaves, and whatever it adds to the weight of any slot.
        let charges = |p: usize| {
            let own = self.from.row(p, &self.patterns[p].endings[1], |_| self.slot);
            let gains = (0..to.shape.slots).map(|new| self.sum(p, 1, &[new])[1]);
            std::iter::repeat_n(own, self.parts).chain(gains).filter(|&row| row != ZERO).collect()
        };
        Move {
            slot: self.slot,
            charges: (0..self.patterns.len()).map(charges).collect(),
            sums: to
                .entries
                .iter()
                .map(|entry| self.sum(entry.pattern, entry.d, &entry.tuple))
                .collect(),
        }
    }
}
