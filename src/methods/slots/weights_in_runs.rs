//! Weights in runs of alike slots, for the patterns that promises do not take.
//!
//! Two neighbours are *alike* if no opening has a mark in the gap between them, and putting one for
//! the other changes no weight of a tuple that does not have both. docs/methods/meshes.md has the proof.

use super::caps::unpolled;
use super::ending::{Coordinate, MAX_PATTERN_LEN, Tracked};
use super::kernel::Registers;
use super::layout::{DEAD, Entry, Layout, Row, Shape, ZERO};
use super::moves::{self, Move, Target};
use crate::eval::{KeyReader, KeyWriter};
use crate::methods::alike::{self, AlikeEncoding, Entered, Resize};
use crate::promises::{MAX_SLOTS, Mask, bit};
use crate::query::{Job, Refusal};
use std::cell::RefCell;
use std::sync::OnceLock;

/// A run has more stand-ins than any budget.
pub const MAX_BUDGET: u32 = 7;
/// These keep the compiling brief, so that it need not be able to halt.
const MAX_ROWS: u64 = 1 << 13;
const MAX_MEMBERS: usize = 128;
const SLOTS_BITS: u32 = 6;

thread_local! {
    static REGISTERS: RefCell<Registers<u8>> = RefCell::default();
}

pub struct Weights {
    slots: usize,
    /// As their layout has them. All that are over budget are equal.
    rows: Vec<u8>,
}

pub struct WeightsInRuns {
    tracked: Tracked,
    stand_ins: usize,
    /// By the number of slots.
    compiled: Vec<OnceLock<Compiled>>,
}

struct Compiled {
    target: Target,
    /// For each slot, the pairs of rows that are equal if it is like the next.
    likenesses: Vec<Vec<[Row; 2]>>,
    /// By the slots that they leave of the one entered.
    moves: [OnceLock<Vec<Move>>; 3],
}

impl WeightsInRuns {
    pub fn check(job: &Job) -> Result<(), Refusal> {
        Refusal::Statistic(crate::perm::Named::Inv).unless(!job.is_by_inversions())?;
        job.limit_length(MAX_PATTERN_LEN)?;
        job.limit_each_budget(MAX_BUDGET)?;
        job.limit_members(MAX_MEMBERS)?;
        Refusal::Only("patterns whose weights leave room for two slots")
            .unless(Self::new(job).max_slots() >= 2)
    }

    pub fn new(job: &Job) -> Self {
        let tracked = Tracked::new(job);
        let most_anchors = tracked.endings().map(|ending| ending.anchors().count()).max();
        let greatest_budget = job.budgets.iter().max().map_or(0, |&r| r as usize);
        let stand_ins = most_anchors.unwrap_or(0).max(greatest_budget + 1).max(2);
        let max_slots = tracked.slots_within(MAX_ROWS, MAX_SLOTS);
        Self { tracked, stand_ins, compiled: (0..=max_slots).map(|_| OnceLock::new()).collect() }
    }

    fn compiled(&self, slots: usize) -> &Compiled {
        self.compiled[slots].get_or_init(|| {
            let shape = Shape::of_stand_ins(slots);
            let target =
                unpolled(|poll| Target::new(&self.tracked, shape, u8::BITS as usize, poll));
            let mut likenesses = vec![Vec::new(); slots];
            for entry in &target.layout.entries {
                self.add_likenesses(&target.layout, entry, &mut likenesses);
            }
            Compiled { target, likenesses, moves: Default::default() }
        })
    }

    fn layout(&self, slots: usize) -> &Layout {
        &self.compiled(slots).target.layout
    }

    fn add_likenesses(&self, layout: &Layout, entry: &Entry, likenesses: &mut [Vec<[Row; 2]>]) {
        let ending = &self.tracked.members[entry.member].endings[entry.d];
        for (coordinate, &place) in ending.index.iter().zip(&entry.tuple) {
            let is_raised =
                |at: &Coordinate| at.rank.is_some() && ending.place(&entry.tuple, at) == place;
            if coordinate.rank.is_none() && place > 0 {
                likenesses[place - 1].push([entry.row, ZERO]);
            } else if coordinate.rank.is_some()
                && place + 1 < layout.shape.slots
                && !entry.tuple.contains(&(place + 1))
            {
                let raised =
                    |at: &Coordinate| ending.place(&entry.tuple, at) + usize::from(is_raised(at));
                likenesses[place].push([entry.row, layout.row(entry.member, ending, raised)]);
            }
        }
    }

    /// The old row that a new weight equals. Different slots of a run act like its lowest different ones.
    fn old_row(&self, old: &Layout, entry: &Entry, origins: &[Origin]) -> Option<Row> {
        let ending = &self.tracked.members[entry.member].endings[entry.d];
        let mut places = [0; MAX_PATTERN_LEN];
        // The latest anchor's new slot and its old one.
        let mut latest: Option<(usize, usize)> = None;
        for (coordinate, &new) in ending.index.iter().zip(&entry.tuple) {
            let Origin { slot, is_resized, gap } = origins[new];
            places[coordinate.letter] = match (coordinate.rank, latest) {
                (None, _) => gap?,
                (_, Some((other, place))) if is_resized && origins[other].slot == slot => {
                    place + usize::from(new != other)
                }
                _ => slot,
            };
            latest = coordinate.rank.map(|_| (new, places[coordinate.letter])).or(latest);
        }
        Some(old.row(entry.member, ending, |at| places[at.letter]))
    }
}

/// Where a new slot, and the gap under it, come from.
#[derive(Clone, Copy)]
struct Origin {
    /// In a run that changed its length, the run's first slot.
    slot: usize,
    is_resized: bool,
    /// `None` inside such a run.
    gap: Option<usize>,
}

fn origins(pieces: &[Resize], old_slots: usize) -> Vec<Origin> {
    let mut origins = Vec::new();
    for (old, count) in pieces {
        let is_resized = old.len() != *count;
        origins.extend((0..*count).map(|at| match is_resized {
            true => Origin { slot: old.start, is_resized, gap: (at == 0).then_some(old.start) },
            false => Origin { slot: old.start + at, is_resized, gap: Some(old.start + at) },
        }));
    }
    origins.push(Origin { slot: old_slots, is_resized: false, gap: Some(old_slots) });
    origins
}

impl AlikeEncoding for WeightsInRuns {
    type State = Weights;

    fn stand_ins(&self) -> usize {
        self.stand_ins
    }

    fn max_slots(&self) -> usize {
        self.compiled.len() - 1
    }

    fn branching(&self) -> u128 {
        1
    }

    fn pass_work(&self, slots: usize) -> u64 {
        let Target { layout, caps } = &self.compiled(slots).target;
        (100 + 2 * layout.rows + caps.code.len() / 4) as u64
    }

    fn start(&self, slots: usize) -> Weights {
        let target = &self.compiled(slots).target;
        Weights {
            slots,
            rows: Registers::at_start(&self.tracked, target).first_lane(&target.layout),
        }
    }

    fn read(&self, key: &[u64]) -> Weights {
        let mut key = KeyReader::new(key);
        let slots = key.take(SLOTS_BITS) as usize;
        let mut rows = vec![0; DEAD as usize + 1];
        for section in &self.layout(slots).sections {
            rows.extend(section.rows.clone().map(|_| key.take(section.bits as u32) as u8));
        }
        Weights { slots, rows }
    }

    fn write(&self, state: &Weights, key: &mut KeyWriter) {
        key.put(state.slots as u64, SLOTS_BITS);
        for section in &self.layout(state.slots).sections {
            let (bits, rows) = (section.bits as u32, &state.rows[section.rows.clone()]);
            rows.iter().for_each(|&weight| key.put(u64::from(weight) % (1 << bits), bits));
        }
    }

    fn slots(state: &Weights) -> usize {
        state.slots
    }

    fn needed(state: &Weights) -> usize {
        state.slots
    }

    fn occurrences(&self, key: &[u64]) -> Option<Vec<u32>> {
        let state = (KeyReader::new(key).take(SLOTS_BITS) == 0).then(|| self.read(key))?;
        let budgets = self.layout(0).sections.iter().map(|section| state.rows[section.rows.start]);
        Some(
            self.tracked.budgets.iter().zip(budgets).map(|(r, left)| r - u32::from(left)).collect(),
        )
    }

    fn breaks(&self, state: &Weights) -> Mask {
        let differ = |&[a, b]: &[Row; 2]| state.rows[a as usize] != state.rows[b as usize];
        let likenesses = self.compiled(state.slots).likenesses.iter().enumerate();
        let broken =
            likenesses.filter(|(slot, pairs)| slot + 1 == state.slots || pairs.iter().any(differ));
        broken.map(|(slot, _)| bit(slot)).sum()
    }

    fn resized(&self, state: &Weights, pieces: &[Resize]) -> Weights {
        let origins = origins(pieces, state.slots);
        let slots = origins.len() - 1;
        let (old, new) = (self.layout(state.slots), self.layout(slots));
        let mut rows = vec![0; new.rows];
        for (to, from) in new.sections.iter().zip(&old.sections) {
            rows[to.rows.start] = state.rows[from.rows.start];
        }
        for entry in &new.entries {
            let row = self.old_row(old, entry, &origins);
            rows[entry.row as usize] = row.map_or(0, |row| state.rows[row as usize]);
        }
        Weights { slots, rows }
    }

    fn is_open(&self, _: &Weights, _: usize) -> bool {
        true
    }

    fn enter(&self, state: &Weights, slot: usize, entered: &mut Entered<Weights>) {
        let from = self.compiled(state.slots);
        for (parts, moves) in from.moves.iter().enumerate() {
            let slots = state.slots + parts - 1;
            let (from, to) = (&from.target.layout, &self.compiled(slots).target);
            let moves = moves
                .get_or_init(|| unpolled(|poll| moves::all(&self.tracked, from, &to.layout, poll)));
            for step in moves.iter().filter(|step| step.slot == slot) {
                let rows = REGISTERS
                    .with_borrow_mut(|registers| registers.make(from, &state.rows, step, to));
                let to = rows.map(|rows| Weights { slots, rows });
                entered(alike::Move::of_letter(step.letter(), to));
            }
        }
    }
}
