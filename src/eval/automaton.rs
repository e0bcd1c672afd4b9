//! Finds the states of an insertion encoding that have a future, and their moves.
//!
//! Deleting an entry adds no occurrence. So a state has a future exactly if its slots can be filled
//! with one entry each, and that is a finite search whatever the length.

use super::{Halt, Runtime};
use crate::perm::Letter;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::hash::Hash;

/// So many states are expanded at a time.
const BATCH: usize = 4096;

pub trait Encoding {
    type Key: Clone + Eq + Hash;

    /// No state can have more.
    fn max_slots(&self) -> usize;

    /// Visits the moves out of some states whose letters are wanted: the source's place among them, the letter,
    /// what it adds to a statistic, and the new key.
    fn moves(
        &mut self,
        sources: &[(Self::Key, Letters)],
        runtime: &Runtime,
        visit: impl FnMut(usize, Letter, u32, &Self::Key),
    ) -> Result<(), Halt>;
}

/// Some of a state's letters: those in some slots that leave so many parts of their slot.
#[derive(Clone)]
pub struct Letters {
    pub parts: std::ops::RangeInclusive<usize>,
    /// As bits, which repeat past 64.
    pub slots: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move<L = Letter> {
    pub letter: L,
    /// What it adds to the statistic.
    pub gain: u32,
    pub to: u32,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Met,
    /// Its moves that close a slot are being followed.
    Sought,
    Dead,
    Live,
    /// It is live, and all its moves are known.
    Opened,
}

pub struct Found {
    pub slots: usize,
    stage: Stage,
    /// To the states that have a future.
    pub moves: Vec<Move>,
}

impl Found {
    pub fn has_future(&self) -> bool {
        self.stage >= Stage::Live
    }

    pub fn is_opened(&self) -> bool {
        self.stage == Stage::Opened
    }
}

pub struct Search<E: Encoding> {
    pub encoding: E,
    pub states: IndexMap<E::Key, Found, FxBuildHasher>,
    /// The states with a slot that were found to have a future, in that order.
    pub live: Vec<usize>,
}

impl<E: Encoding> Search<E> {
    pub fn new(encoding: E) -> Self {
        let states = IndexMap::with_capacity_and_hasher(128, FxBuildHasher);
        Self { encoding, states, live: Vec::new() }
    }

    /// The number of a state, which may be new.
    pub fn number(&mut self, key: &E::Key, slots: usize) -> usize {
        number(&mut self.states, key, slots)
    }

    /// Finds the moves of some states that leave at most so many slots.
    pub fn open(
        &mut self,
        states: &[usize],
        most_slots: usize,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let room = self.encoding.max_slots();
        if most_slots > room && states.iter().any(|&state| self.states[state].slots >= room) {
            return Err(Halt::Size);
        }
        self.find_futures(states.iter().copied(), runtime)?;
        // Where an entry that closes its slot has no future, nor has one that leaves a part of it.
        let letters = |found: &Found| Letters {
            parts: 1..=most_slots.saturating_sub(found.slots - 1).min(2),
            slots: found.moves.iter().fold(0, |slots, step| slots | 1 << (step.letter.slot % 64)),
        };
        let moves = self.moves(states, letters, runtime)?;
        self.find_futures(moves.iter().map(|(_, step)| step.to as usize), runtime)?;
        moves.into_iter().for_each(|(from, step)| self.add_if_live(from, step));
        for &state in states {
            if self.states[state].has_future() {
                self.states[state].stage = Stage::Opened;
            }
        }
        Ok(())
    }

    fn add_if_live(&mut self, from: usize, step: Move) {
        if self.states[step.to as usize].has_future() {
            let found = &mut self.states[from];
            found.moves.push(step);
            if std::mem::replace(&mut found.stage, Stage::Live) != Stage::Live {
                self.live.push(from);
            }
        }
    }

    /// Follows the moves that close a slot, down to the finished states, and then decides on the way back.
    fn find_futures(
        &mut self,
        states: impl Iterator<Item = usize>,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (mut sought, mut closings) = (Vec::new(), Vec::new());
        states.for_each(|state| self.seek(state, &mut sought));
        let mut done = 0;
        while done < sought.len() {
            let closing = |_: &Found| Letters { parts: 0..=0, slots: u64::MAX };
            let moves = self.moves(&sought[done..], closing, runtime)?;
            done = sought.len();
            moves.iter().for_each(|(_, step)| self.seek(step.to as usize, &mut sought));
            closings.extend(moves);
        }
        sought.into_iter().for_each(|state| self.states[state].stage = Stage::Dead);
        closings.sort_by_key(|&(from, _)| self.states[from].slots);
        closings.into_iter().for_each(|(from, step)| self.add_if_live(from, step));
        Ok(())
    }

    fn seek(&mut self, state: usize, sought: &mut Vec<usize>) {
        if self.states[state].stage == Stage::Met {
            self.states[state].stage = Stage::Sought;
            sought.push(state);
        }
    }

    /// Some moves out of these states, each with its source.
    fn moves(
        &mut self,
        sources: &[usize],
        letters: impl Fn(&Found) -> Letters,
        runtime: &Runtime,
    ) -> Result<Vec<(usize, Move)>, Halt> {
        let mut moves = Vec::with_capacity(4 * sources.len());
        for sources in sources.chunks(BATCH) {
            let known = sources.iter().filter_map(|&source| self.states.get_index(source));
            let wanted: Vec<_> = known.map(|(key, found)| (key.clone(), letters(found))).collect();
            self.encoding.moves(&wanted, runtime, |at, letter, gain, key| {
                let slots = self.states[sources[at]].slots + letter.parts() - 1;
                let to = number(&mut self.states, key, slots);
                let to = u32::try_from(to).expect("memory ends before 2^32 states");
                moves.push((sources[at], Move { letter, gain, to }));
            })?;
        }
        Ok(moves)
    }
}

fn number<K: Clone + Eq + Hash>(
    states: &mut IndexMap<K, Found, FxBuildHasher>,
    key: &K,
    slots: usize,
) -> usize {
    states.get_index_of(key).unwrap_or_else(|| {
        let stage = if slots == 0 { Stage::Opened } else { Stage::Met };
        states.insert_full(key.clone(), Found { slots, stage, moves: Vec::new() }).0
    })
}
