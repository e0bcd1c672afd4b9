//! The states of weights, with no limit on the length.

use super::machine::{Automaton, State};
use crate::eval::automaton::{Encoding, Found, Letters, Move, Search};
use crate::eval::{Halt, Position, Runtime, Tracer};
use crate::methods::Unbounded;
use crate::perm::Letter;
use itertools::Itertools;

/// So many entries to come that no cap can tell.
const LEFT: usize = 1 << 20;
/// The states that one round opens.
const ROUND: usize = 4096;

struct Weights {
    weights: Unbounded,
    tracer: Tracer,
    work: u64,
}

impl Encoding for Weights {
    type Key = Vec<u64>;

    fn max_slots(&self) -> usize {
        // Weights find all moves of a state at once, also those that add a slot.
        self.weights.max_slots - 1
    }

    fn moves(
        &mut self,
        sources: &[(Vec<u64>, Letters)],
        runtime: &Runtime,
        mut visit: impl FnMut(usize, Letter, u32, &Vec<u64>),
    ) -> Result<(), Halt> {
        let (keys, mut key) = (sources.iter().map(|(key, _)| &key[..]).collect_vec(), Vec::new());
        self.work +=
            self.tracer.trace(&*self.weights.method, LEFT, &keys, runtime, &mut |traced| {
                let (letter, wanted) =
                    (Letter::from_label(traced.label), &sources[traced.source].1);
                if wanted.parts.contains(&letter.parts())
                    && wanted.slots >> (letter.slot % 64) & 1 == 1
                {
                    traced.key.clone_into(&mut key);
                    visit(traced.source, letter, traced.cells as u32, &key);
                }
            })?;
        Ok(())
    }
}

/// A search that opens every state with a future. Its first state is the empty prefix.
pub struct Closure {
    search: Search<Weights>,
    /// So many of its live states are opened.
    opened: usize,
}

impl Closure {
    pub fn new(weights: Unbounded, runtime: &Runtime) -> Result<Self, Halt> {
        weights.method.prepare_start(LEFT, runtime)?;
        let start = weights.method.start(LEFT);
        let mut search = Search::new(Weights { weights, tracer: Tracer::default(), work: 0 });
        let start = search.number(&start, 1);
        search.open(&[start], usize::MAX, runtime)?;
        Ok(Self { search, opened: 0 })
    }

    pub fn work(&self) -> u64 {
        self.search.encoding.work
    }

    pub fn is_done(&self) -> bool {
        self.opened == self.search.live.len()
    }

    /// Finds the moves of some more states.
    pub fn advance(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let Search { live, states, .. } = &self.search;
        let (step, steps) = (self.opened as f64, live.len() as u64);
        runtime.poll_at(Position { noun: "state", step, steps, states: states.len() as u64 })?;
        let mut round = live[self.opened..].iter().copied().take(ROUND).collect_vec();
        self.opened += round.len();
        round.retain(|&state| !states[state].is_opened());
        self.search.open(&round, usize::MAX, runtime)
    }

    /// It accepts the permutations whose occurrences are `wanted`.
    pub fn automaton(self, wanted: impl Fn(&[u32]) -> bool, takes_empty: bool) -> Automaton {
        let Search { encoding, states, .. } = self.search;
        // The start is a state apart, since a prefix with the same weights is no empty permutation.
        let moves = |found: &Found| {
            found.moves.iter().map(|&step| Move { to: step.to + 1, ..step }).collect()
        };
        let state = |(key, found): (&Vec<u64>, &Found)| State {
            is_accepting: encoding
                .weights
                .method
                .occurrences(LEFT, key)
                .is_some_and(|found| wanted(&found)),
            moves: moves(found),
        };
        let start = State { is_accepting: takes_empty, moves: moves(&states[0]) };
        Automaton([start].into_iter().chain(states.iter().map(state)).collect())
    }
}
