//! Finds the states of weights that have a future, with no limit on the length.
//!
//! Deleting an entry adds no occurrence. So a state has a future exactly if its slots can be filled
//! with one entry each, and that is a finite search.

use super::machine::{Automaton, Move, State};
use crate::eval::{Halt, Layered, Position, Runtime, Tracer};
use crate::methods::Unbounded;
use crate::perm::Letter;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::collections::VecDeque;

/// So many entries to come that no cap can tell.
const LEFT: usize = 1 << 20;
/// The states that one round opens.
const ROUND: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
enum Future {
    Unknown,
    /// Its moves that close a slot are being followed.
    Sought,
    Some,
    None,
}

struct Found {
    slots: usize,
    future: Future,
    /// To the states that have a future.
    moves: Vec<Move>,
}

pub struct Search {
    method: Box<dyn Layered>,
    max_slots: usize,
    tracer: Tracer,
    /// By their keys. The first is the empty prefix.
    states: IndexMap<Box<[u64]>, Found, FxBuildHasher>,
    /// The states with a future whose moves are not yet known, and the number of the others.
    unopened: VecDeque<usize>,
    opened: usize,
    pub work: u64,
}

impl Search {
    pub fn new(
        Unbounded { method, max_slots }: Unbounded,
        runtime: &Runtime,
    ) -> Result<Self, Halt> {
        method.prepare_start(LEFT, runtime)?;
        let start = Found { slots: 1, future: Future::Unknown, moves: Vec::new() };
        let states = IndexMap::from_iter([(method.start(LEFT).into(), start)]);
        let (tracer, unopened) = Default::default();
        Ok(Self { method, max_slots, tracer, states, unopened, opened: 0, work: 0 })
    }

    pub fn is_done(&self) -> bool {
        self.unopened.is_empty() && self.states[0].future != Future::Unknown
    }

    /// Finds the moves of some more states.
    pub fn advance(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let (opened, known) = (self.opened as f64, (self.opened + self.unopened.len()) as u64);
        let states = self.states.len() as u64;
        runtime.poll_at(Position { noun: "state", step: opened, steps: known, states })?;
        let round = self.unopened.drain(..self.unopened.len().min(ROUND)).collect_vec();
        self.opened += round.len();
        let moves = self.moves(&round, |_| true, runtime)?;
        self.find_futures(moves.iter().map(|(_, step)| step.to as usize).chain([0]), runtime)?;
        for (from, step) in moves {
            if self.states[step.to as usize].future == Future::Some {
                self.states[from].moves.push(step);
            }
        }
        Ok(())
    }

    /// Follows the moves that close a slot, down to the finished states, and then decides on the way back.
    fn find_futures(
        &mut self,
        states: impl Iterator<Item = usize>,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (mut by_slots, mut closings) = (Vec::new(), Vec::new());
        states.for_each(|state| self.seek(state, &mut by_slots));
        for slots in (1..by_slots.len()).rev() {
            let moves = self.moves(&by_slots[slots], |letter| letter.parts() == 0, runtime)?;
            moves.iter().for_each(|(_, step)| self.seek(step.to as usize, &mut by_slots));
            closings.push(moves);
        }
        for (from, step) in closings.into_iter().rev().flatten() {
            if self.states[step.to as usize].future == Future::Some {
                self.states[from].future = Future::Some;
            }
        }
        for state in by_slots.into_iter().flatten() {
            match &mut self.states[state].future {
                Future::Some => self.unopened.push_back(state),
                future => *future = Future::None,
            }
        }
        Ok(())
    }

    fn seek(&mut self, state: usize, by_slots: &mut Vec<Vec<usize>>) {
        let Found { slots, future, .. } = &mut self.states[state];
        if *future == Future::Unknown {
            *future = Future::Sought;
            by_slots.resize(by_slots.len().max(*slots + 1), Vec::new());
            by_slots[*slots].push(state);
        }
    }

    /// The moves out of some states whose letters are `wanted`, each with its source.
    fn moves(
        &mut self,
        sources: &[usize],
        wanted: fn(Letter) -> bool,
        runtime: &Runtime,
    ) -> Result<Vec<(usize, Move)>, Halt> {
        let mut moves = Vec::new();
        for sources in sources.chunks(ROUND) {
            if sources.iter().any(|&source| self.states[source].slots >= self.max_slots) {
                return Err(Halt::Size);
            }
            let key =
                |&source: &usize| self.states.get_index(source).expect("it is known").0.clone();
            let keys = sources.iter().map(key).collect_vec();
            let keys = keys.iter().map(|key| &key[..]).collect_vec();
            self.work += self.tracer.trace(&*self.method, LEFT, &keys, runtime, &mut |traced| {
                let (from, letter) = (sources[traced.source], Letter::from_label(traced.label));
                if !wanted(letter) {
                    return;
                }
                let to = self.states.get_index_of(traced.key).unwrap_or_else(|| {
                    let slots = self.states[from].slots + letter.parts() - 1;
                    let future = if slots == 0 { Future::Some } else { Future::Unknown };
                    let found = Found { slots, future, moves: Vec::new() };
                    self.states.insert_full(traced.key.into(), found).0
                });
                let to = u32::try_from(to).expect("memory ends before 2^32 states");
                moves.push((from, Move { letter, gain: traced.cells as u32, to }));
            })?;
        }
        Ok(moves)
    }

    /// It accepts the permutations whose occurrences are `wanted`.
    pub fn automaton(self, wanted: impl Fn(&[u32]) -> bool, takes_empty: bool) -> Automaton {
        // The start is a state apart, since a prefix with the same weights is no empty permutation.
        let moves = |found: &Found| {
            found.moves.iter().map(|&step| Move { to: step.to + 1, ..step }).collect()
        };
        let state = |key: &[u64], found: &Found| State {
            is_accepting: self.method.occurrences(LEFT, key).is_some_and(|found| wanted(&found)),
            moves: moves(found),
        };
        let start = State { is_accepting: takes_empty, moves: moves(&self.states[0]) };
        let others = self.states.iter().map(|(key, found)| state(key, found));
        Automaton([start].into_iter().chain(others).collect())
    }
}
