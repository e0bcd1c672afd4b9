//! Totals with no distribution. The sum of a statistic over some permutations is the number of ways to
//! choose one of them and to *pick* one of its occurrences; the sum of its square picks twice.
//!
//! A pick is one row of the statistic's weights. Moves are linear in the weights, so a move takes a
//! pick to each new row that has it as a term, and to `DONE` as often as it pays that row.

use super::caps::unpolled;
use super::ending::Tracked;
use super::layout::{self, Layout, ONE, Row, Shape, ZERO};
use super::moves::{self, Move};
use super::weights::{MAX_ROWS, MAX_SLOTS};
use crate::perm::Pattern;
use crate::query::Job;
use itertools::Itertools;
use std::sync::OnceLock;

// No move reads these two rows, so their numbers are free.
/// The pick of the empty prefix: any of its empty openings.
pub const START: Row = layout::CAP;
/// The occurrence is paid for.
pub const DONE: Row = layout::DEAD;

/// A bound on the picks that one move makes of one, with their multiplicities.
pub const BRANCHING: u128 = 8 * MAX_ROWS as u128;

/// A new pick, and in how many ways it comes about.
pub type Outcome = (Row, u32);

/// One move's outcomes, by the old pick.
pub struct Scatter {
    starts: Vec<u32>,
    outcomes: Vec<Outcome>,
}

impl Scatter {
    pub fn of(&self, pick: Row) -> &[Outcome] {
        let [start, end] = [pick, pick + 1].map(|row| self.starts[row as usize] as usize);
        &self.outcomes[start..end]
    }
}

pub struct Picks {
    tracked: Tracked,
    /// By the number of slots, and the slots that a move leaves of the one entered.
    scatters: Vec<[OnceLock<Vec<Scatter>>; 3]>,
}

impl Picks {
    pub fn new(pattern: &Pattern) -> Self {
        // With a budget of zero, some weights would have no row.
        let job = Job { patterns: vec![pattern.clone()], budgets: vec![1], ..Job::default() };
        let scatters = (0..=MAX_SLOTS).map(|_| Default::default()).collect();
        Self { tracked: Tracked::new(&job), scatters }
    }

    pub fn max_slots(&self) -> usize {
        self.tracked.slots_within(MAX_ROWS, MAX_SLOTS)
    }

    /// For a move that ends with so many `slots`. The work of compiling it is added to `work`.
    pub fn scatter(&self, step: &Move, slots: usize, work: &mut u64) -> &Scatter {
        let before = slots + 1 - step.parts;
        let compile = || {
            let layout = |slots| Layout::new(&self.tracked, Shape::of_stand_ins(slots), 8);
            let (from, to) = (layout(before), layout(slots));
            let moves = unpolled(|poll| moves::all(&self.tracked, &from, &to, poll));
            *work += (moves.len() * (500 + 60 * to.rows)) as u64;
            moves.iter().map(|step| self.transpose(step, &from, &to)).collect()
        };
        &self.scatters[before][step.parts].get_or_init(compile)[step.number()]
    }

    fn transpose(&self, step: &Move, from: &Layout, to: &Layout) -> Scatter {
        let mut links: Vec<[Row; 2]> = vec![[ONE, ONE], [DONE, DONE]];
        for (entry, sum) in to.entries.iter().zip(&step.sums) {
            links.extend(sum.iter().filter(|&&old| old != ZERO).map(|&old| [old, entry.row]));
        }
        links.extend(step.more.iter().map(|&[new, old]| [old, new]));
        links.extend(step.charges.iter().flatten().map(|&old| [old, DONE]));

        let mut is_empty_opening = vec![false; from.rows];
        is_empty_opening[ONE as usize] = true;
        for entry in &from.entries {
            is_empty_opening[entry.row as usize] =
                entry.d == self.tracked.members[entry.member].k();
        }
        let first_links = links.iter().filter(|&&[old, _]| is_empty_opening[old as usize]);
        links.extend(first_links.map(|&[_, new]| [START, new]).collect_vec());

        links.sort_unstable();
        let counted = links.into_iter().dedup_with_count().collect_vec();
        let start = |row: Row| counted.partition_point(|&(_, [old, _])| old < row) as u32;
        Scatter {
            starts: (0..=from.rows as Row).map(start).collect(),
            outcomes: counted.iter().map(|&(ways, [_, new])| (new, ways as u32)).collect(),
        }
    }
}
