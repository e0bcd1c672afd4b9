//! Moves, compiled: which rows a move pays, and which rows add up to each new row.

use super::caps::{self, Caps, Poll};
use super::ending::{MAX_PATTERN_LEN, Places, Tracked};
use super::lanes::{LANES, Lanes};
use super::layout::{Layout, Row, Shape, ZERO};
use crate::eval::{Halt, Sink};
use crate::perm::Letter;
use std::ops::Range;
use std::sync::Arc;

/// The layout that moves lead to, and the caps on its rows.
pub struct Target {
    pub layout: Layout,
    pub caps: Caps,
}

impl Target {
    pub fn new(
        tracked: &Tracked,
        shape: Shape,
        weight_bits: usize,
        poll: &mut Poll,
    ) -> Result<Self, Halt> {
        let layout = Layout::new(tracked, shape, weight_bits);
        Ok(Self { caps: caps::compile(tracked, &layout, poll)?, layout })
    }
}

/// The moves from one shape of state to another.
pub struct Transition {
    pub to: Arc<Target>,
    pub moves: Vec<Move>,
}

impl Transition {
    /// The terms of all its sums beyond two for each.
    pub fn more(&self) -> usize {
        self.moves.iter().map(|step| step.more.len()).sum()
    }
}

pub struct Move {
    /// The slot that takes the entry.
    pub slot: usize,
    /// The slots that are left of it.
    pub parts: usize,
    /// The new slots under the entry.
    pub below: usize,
    /// For each pattern, the rows to pay from its budget.
    pub charges: Vec<Vec<Row>>,
    /// For each entry of the new layout, two old rows that add up to it.
    pub sums: Vec<[Row; 2]>,
    /// Any further terms of those sums, each as a new row and an old one. Only marks make them.
    pub more: Vec<[Row; 2]>,
}

impl Move {
    pub fn letter(&self) -> Letter {
        Letter::new(self.slot, self.parts, self.below)
    }

    /// Its place among `all` the moves between its layouts.
    pub fn number(&self) -> usize {
        if self.parts == 1 { self.slot + self.below } else { self.slot }
    }
}

/// A key in each lane that is alive, and room for one of them.
pub struct LaneKeys<'a> {
    pub words: &'a [Lanes<u64>],
    pub alive: u128,
    pub key: &'a mut [u64],
}

/// Where a kernel sends the keys that it makes.
pub trait Outlet<'a> {
    /// The move leads from state number `source` to `key`, which has the layout `to`.
    fn take(&mut self, source: usize, key: &[u64], to: &Layout, step: &Move);

    /// The same for a whole batch. The large kernel calls only this, and so is compiled once for all outlets.
    fn take_lanes(&mut self, batch: &[usize], keys: LaneKeys, to: &Layout, step: &Move) {
        let LaneKeys { words, mut alive, key } = keys;
        self.sink().label(step.letter().label());
        while alive != 0 {
            let lane = alive.trailing_zeros() as usize % LANES;
            alive &= alive - 1;
            key.iter_mut().zip(words).for_each(|(word, lanes)| *word = lanes.0[lane]);
            self.take(batch[lane], key, to, step);
        }
    }

    fn sink(&mut self) -> &mut Sink<'a>;
}

impl<'a> Outlet<'a> for Sink<'a> {
    #[inline(always)]
    fn take(&mut self, source: usize, key: &[u64], _: &Layout, step: &Move) {
        self.emit_value(source, key, step.slot);
    }

    fn sink(&mut self) -> &mut Self {
        self
    }
}

/// Every move that leads from one layout to the other.
pub fn all(
    tracked: &Tracked,
    from: &Layout,
    to: &Layout,
    poll: &mut Poll,
) -> Result<Vec<Move>, Halt> {
    let parts = to.shape.slots + 1 - from.shape.slots;
    let mut moves = Vec::new();
    for slot in 0..from.shape.slots {
        for under in parts.saturating_sub(1)..=parts.min(1) {
            moves.push(Placing { tracked, from, slot, parts, below: slot + under }.compile(to));
        }
        poll(work(to))?;
    }
    Ok(moves)
}

/// What compiling one move into this layout takes.
pub fn work(to: &Layout) -> u64 {
    200 + 15 * to.rows as u64
}

/// An entry goes in `slot` and leaves `parts` slots in its place, with `below` slots under it.
struct Placing<'a> {
    tracked: &'a Tracked,
    from: &'a Layout,
    slot: usize,
    parts: usize,
    below: usize,
}

impl Placing<'_> {
    fn old_slot(&self, new: usize) -> usize {
        if new < self.slot + self.parts { new.min(self.slot) } else { new + 1 - self.parts }
    }

    fn new_gap(&self, old: usize) -> usize {
        if old <= self.slot { old } else { old + self.parts - 1 }
    }

    /// The old gaps that go into a new one: two if a slot closes between them, none if it opens.
    fn old_gaps(&self, new: usize) -> Range<usize> {
        let first_from = |new: usize| match new <= self.slot {
            true => new,
            false => (new + 1 - self.parts).max(self.slot + 1),
        };
        first_from(new)..first_from(new + 1)
    }

    /// Visits the old rows of the openings that stay as they are, for the new weight with this tuple.
    #[inline]
    fn kept(&self, m: usize, d: usize, tuple: &[usize], mut visit: impl FnMut(Row)) {
        let member = &self.tracked.members[m];
        let (ending, column) = (&member.endings[d], &member.columns[member.k() - d]);
        let (mut old, mut new) = ([0; MAX_PATTERN_LEN], [0; MAX_PATTERN_LEN]);
        for (coordinate, &place) in ending.index.iter().zip(tuple) {
            (old[coordinate.letter], new[coordinate.letter]) = (self.old_slot(place), place);
        }
        let gaps = |mark: usize| self.old_gaps(new[mark]);
        self.from.for_each_row((m, ending), &mut old, gaps, |row, old| {
            let is_under = |letter: usize| match ending.letters.contains(&letter) {
                true => new[letter] < self.below,
                false => old[letter] <= self.slot,
            };
            if !column.shades(is_under) {
                visit(row);
            }
        });
    }

    /// The same for the openings in which the entry plays the letter just before the ending.
    #[inline]
    fn gained(&self, m: usize, d: usize, tuple: &[usize], mut visit: impl FnMut(Row)) {
        let member = &self.tracked.members[m];
        let Some(longer) = member.endings.get(d + 1) else { return };
        let (ending, played) = (&member.endings[d], member.mesh.perm[member.k() - d - 1]);
        let mut old = [self.slot; MAX_PATTERN_LEN];
        for (coordinate, &place) in ending.index.iter().zip(tuple) {
            let fits = match coordinate.rank {
                Some(_) => (coordinate.letter < played) == (place < self.below),
                None => coordinate.letter != played || place == self.below,
            };
            if !fits {
                return;
            } else if coordinate.rank.is_some() {
                old[coordinate.letter] = self.old_slot(place);
            }
        }
        // A letter that is a mark no more may lie in any gap.
        let gaps = |mark: usize| match ending.index.iter().position(|at| at.letter == mark) {
            Some(at) => self.old_gaps(tuple[at]),
            None => 0..self.from.shape.slots + 1,
        };
        self.from.for_each_row((m, longer), &mut old, gaps, |row, _| visit(row));
    }

    /// Visits the old rows that the move pays for a member.
    fn charges(&self, m: usize, slots_after: usize, mut visit: impl FnMut(Row)) {
        let member = &self.tracked.members[m];
        let last = &member.endings[1];
        if member.pays_ahead() {
            // One entry in each slot is paid for in advance. So a move pays the slot's weight for
            // each part that it leaves, and whatever it adds to the weight of any slot.
            let own = self.from.row(m, last, |_| self.slot);
            (0..self.parts).filter(|_| own != ZERO).for_each(|_| visit(own));
            return (0..slots_after).for_each(|new| self.gained(m, 1, &[new], &mut visit));
        }
        // Every slot will get an entry, so the last column is decided as the last letter is placed.
        let is_spoilt = |old: &Places| {
            let gap = |letter: usize| match letter == last.letters[0] {
                true => self.below,
                false => self.new_gap(old[letter]),
            };
            let column = &member.columns[member.k()];
            (0..slots_after).any(|slot| column.shades(|letter| gap(letter) <= slot))
        };
        let (mut old, gaps) = ([self.slot; MAX_PATTERN_LEN], |_| 0..self.from.shape.slots + 1);
        self.from.for_each_row((m, last), &mut old, gaps, |row, old| {
            if !is_spoilt(old) {
                visit(row);
            }
        });
    }

    fn compile(&self, to: &Layout) -> Move {
        let mut charges = vec![Vec::new(); self.tracked.budgets.len()];
        for (m, member) in self.tracked.members.iter().enumerate() {
            self.charges(m, to.shape.slots, |row| charges[member.pattern].push(row));
        }
        let (mut sums, mut more) = (Vec::with_capacity(to.entries.len()), Vec::new());
        for entry in &to.entries {
            let mut sum = [ZERO; 2];
            let mut add = |row: Row| match &mut sum {
                [free @ ZERO, _] | [_, free @ ZERO] => *free = row,
                _ => more.push([entry.row, row]),
            };
            self.kept(entry.member, entry.d, &entry.tuple, &mut add);
            self.gained(entry.member, entry.d, &entry.tuple, &mut add);
            sums.push(sum);
        }
        Move { slot: self.slot, parts: self.parts, below: self.below, charges, sums, more }
    }
}
