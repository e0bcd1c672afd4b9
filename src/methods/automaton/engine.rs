//! Counts the paths of an automaton that is found on the way. A state's moves are worked out once.

use super::news::{MAX_SLOTS, News};
use super::state::State;
use crate::codec::{Decoder, Encoder};
use crate::eval::{Effort, Engine, Halt, Lengths, Position, Runtime};
use crate::num::{Poly, limbs};
use crate::perm::Perm;
use anyhow::Context;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::ops::Range;

const PARTS: [[bool; 2]; 4] = [[false, false], [false, true], [true, false], [true, true]];
/// The number of the state with no slot.
const FINISHED: usize = 0;
const FINDING_WORK: u64 = 40;

struct Found {
    has_future: bool,
    /// Its part of `targets`, once a prefix has reached it.
    moves: Option<Range<u32>>,
}

pub struct Paths {
    patterns: usize,
    lengths: Lengths,
    news: News,
    states: IndexMap<State, Found, FxBuildHasher>,
    /// The states that the moves lead to, each with its slots.
    targets: Vec<(u32, u8)>,
    /// The length of the prefixes that are counted next.
    len: usize,
    /// For each state, the prefixes of the length before, in `width` limbs.
    counts: Vec<u64>,
    width: usize,
    effort: Effort,
}

impl Paths {
    pub fn new(basis: &[Perm], lengths: Lengths) -> Self {
        let mut states = IndexMap::with_capacity_and_hasher(128, FxBuildHasher);
        states.insert(State::FINISHED, Found { has_future: true, moves: Some(0..0) });
        states.insert(State::START, Found { has_future: true, moves: None });
        Self {
            patterns: basis.len(),
            lengths,
            news: News::new(basis),
            states,
            targets: Vec::new(),
            len: 0,
            counts: vec![0, 1],
            width: 1,
            effort: Effort::default(),
        }
    }

    /// The number of the state after a move, if that has a future.
    fn follow(&mut self, from: State, slot: u8, parts: [bool; 2]) -> Option<usize> {
        let placing = from.placing(slot, parts)?;
        self.effort.work += FINDING_WORK;
        let to = from.after(placing, self.news.of(placing))?;
        if let Some((number, _, found)) = self.states.get_full(&to) {
            return found.has_future.then_some(number);
        }
        // Deleting an entry adds no occurrence, so if there is a future, one has an entry in each slot.
        let closes = |slot| to.is_open(slot) && self.follow(to, slot, [false; 2]).is_some();
        let has_future = (0..to.slots).any(closes);
        let (number, _) = self.states.insert_full(to, Found { has_future, moves: None });
        has_future.then_some(number)
    }

    /// Finds a state's moves that leave at most so many slots. Later prefixes can only use fewer.
    fn open(&mut self, number: usize, most_slots: usize) -> Result<(), Halt> {
        let from = *self.states.get_index(number).expect("it is known").0;
        if from.slots == MAX_SLOTS && most_slots > MAX_SLOTS.into() {
            return Err(Halt::Size);
        }
        let start = self.targets.len() as u32;
        for slot in (0..from.slots).filter(|&slot| from.is_open(slot)) {
            for parts in PARTS {
                let slots = from.slots + u8::from(parts[0]) + u8::from(parts[1]) - 1;
                if usize::from(slots) > most_slots {
                    continue;
                }
                match self.follow(from, slot, parts) {
                    Some(to) => self.targets.push((to as u32, slots)),
                    // With more slots left there is no future either.
                    None if parts == [false; 2] => break,
                    None => {}
                }
            }
        }
        self.states[number].moves = Some(start..self.targets.len() as u32);
        Ok(())
    }

    /// The counts after one more entry, or `None` if one of them needs another limb.
    fn next_counts(&mut self, left: usize) -> Option<Vec<u64>> {
        let (width, mut moves) = (self.width, 0);
        let (mut next, mut wrapped) = (vec![0; self.states.len() * width], false);
        let mut reached = 0;
        for (found, count) in self.states.values().zip(self.counts.chunks_exact(width)) {
            let Some(own) = found.moves.clone().filter(|_| !is_zero(count)) else { continue };
            (reached, moves) = (reached + 1, moves + own.len() as u64);
            for &(to, slots) in &self.targets[own.start as usize..own.end as usize] {
                if usize::from(slots) <= left {
                    let sum = &mut next[to as usize * width..][..width];
                    wrapped |= limbs::add(sum, count);
                }
            }
        }
        let effort = &mut self.effort;
        effort.work += moves * (2 + width as u64) + next.len() as u64;
        (effort.states, effort.widest) = (effort.states + reached, effort.widest.max(reached));
        effort.bytes = 16 * next.len() as u64 + 64 * self.states.len() as u64;
        (!wrapped).then_some(next)
    }

    fn add_entry(&mut self) -> Result<(), Halt> {
        let left = self.lengths.n - self.len;
        for number in 0..self.counts.len() / self.width {
            let count = &self.counts[number * self.width..][..self.width];
            if !is_zero(count) && self.states[number].moves.is_none() {
                self.open(number, left)?;
            }
        }
        self.counts = loop {
            if let Some(next) = self.next_counts(left) {
                break next;
            }
            let wider = self.counts.chunks(self.width).flat_map(|count| count.iter().chain(&[0]));
            (self.counts, self.width) = (wider.copied().collect(), self.width + 1);
        };
        Ok(())
    }

    #[cfg(test)]
    pub fn most_slots(&self) -> u8 {
        let live = self.states.iter().filter(|(_, found)| found.has_future);
        live.map(|(state, _)| state.slots).max().unwrap_or(0)
    }

    #[cfg(test)]
    pub fn open_all(&mut self) -> Result<(), Halt> {
        let mut number = 1;
        while let Some((_, found)) = self.states.get_index(number) {
            if found.has_future {
                self.open(number, usize::MAX)?;
            }
            number += 1;
        }
        Ok(())
    }
}

fn is_zero(count: &[u64]) -> bool {
    count.iter().all(|&limb| limb == 0)
}

impl Engine for Paths {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        let (step, steps) = (self.len as f64, self.lengths.n as u64);
        runtime.poll_at(Position { noun: "layer", step, steps, states: self.effort.widest })?;
        let (len, work_before) = (self.len, self.effort.work);
        if len > 0 {
            self.add_entry()?;
        }
        self.len += 1;
        runtime.charge(self.effort.work - work_before);
        if len < self.lengths.first {
            return Ok(Vec::new());
        }
        let count = if len == 0 { &[1] } else { &self.counts[FINISHED..self.width] };
        let mut row = Poly::new(self.patterns);
        row.push(&vec![0; self.patterns], count);
        Ok(vec![(len, row)])
    }

    fn is_done(&self) -> bool {
        self.len > self.lengths.n
    }

    fn effort(&self) -> &Effort {
        &self.effort
    }

    /// A snapshot holds the states that have prefixes. Their moves are found again.
    fn save(&self, out: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        out.json(&(self.len, self.width, &self.effort))?;
        let mut words = Vec::new();
        for (state, count) in self.states.keys().zip(self.counts.chunks(self.width)) {
            if !is_zero(count) {
                words.extend(state.to_words().iter().chain(count));
            }
        }
        out.words(&words)
    }

    fn load(&mut self, input: &mut Decoder, _: &Runtime) -> anyhow::Result<()> {
        (self.len, self.width, self.effort) = input.json()?;
        let words = input.words()?;
        let saved = words.chunks_exact(2 + self.width);
        self.counts = vec![0; (saved.len() + self.states.len()) * self.width];
        for words in saved {
            let state = State::from_words([words[0], words[1]]).context("a state is damaged")?;
            let entry = self.states.entry(state);
            self.counts[entry.index() * self.width..][..self.width].copy_from_slice(&words[2..]);
            entry.or_insert(Found { has_future: true, moves: None });
        }
        self.counts.truncate(self.states.len() * self.width);
        Ok(())
    }
}
