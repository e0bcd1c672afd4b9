//! An automaton, and smaller ones that count the same.

use crate::eval::automaton::Move;
use crate::eval::{Halt, Runtime};
use crate::perm::Letter;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State<L = Letter> {
    pub is_accepting: bool,
    pub moves: Vec<Move<L>>,
}

/// It starts in its first state.
pub struct Automaton<L = Letter>(pub Vec<State<L>>);

impl<L: Copy + Ord + std::hash::Hash> Automaton<L> {
    /// The least one that accepts the same words with the same gains.
    pub fn minimal(mut self, runtime: &Runtime) -> Result<Self, Halt> {
        let is_useful = self.can_accept();
        for state in &mut self.0 {
            state.moves.retain(|step| is_useful[step.to as usize]);
        }
        self.merged(runtime)
    }

    /// For each state, whether some word leads from it to an accepting one.
    fn can_accept(&self) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.0.len()];
        for (from, state) in self.0.iter().enumerate() {
            state.moves.iter().for_each(|step| sources[step.to as usize].push(from));
        }
        let mut can_accept = vec![false; self.0.len()];
        let mut waiting = self.0.iter().positions(|state| state.is_accepting).collect_vec();
        while let Some(state) = waiting.pop() {
            if !std::mem::replace(&mut can_accept[state], true) {
                waiting.extend(&sources[state]);
            }
        }
        can_accept
    }

    /// Moore's refinement: states stay together while their moves lead to the same classes.
    fn merged(&self, runtime: &Runtime) -> Result<Self, Halt> {
        let (mut class_of, mut count) = (vec![0; self.0.len()], 0);
        loop {
            runtime.poll()?;
            let mut classes = IndexSet::with_hasher(FxBuildHasher);
            let mut refined_class = |state: &State<L>| {
                let seen = |step: &Move<L>| Move { to: class_of[step.to as usize], ..*step };
                let moves = state.moves.iter().map(seen).sorted_unstable().collect();
                classes.insert_full(State { moves, ..*state }).0 as u32
            };
            // Classes are numbered by their first states, so the same classes get the same numbers.
            class_of = self.0.iter().map(&mut refined_class).collect();
            if std::mem::replace(&mut count, classes.len()) == classes.len() {
                return Ok(Self(classes.into_iter().collect()).reachable());
            }
        }
    }

    /// The states that can be reached, in the order of a breadth-first search.
    fn reachable(&self) -> Self {
        let (mut order, mut states) = (IndexSet::<u32, FxBuildHasher>::from_iter([0]), Vec::new());
        while let Some(&old) = order.get_index(states.len()) {
            let mut state = self.0[old as usize].clone();
            state.moves.iter_mut().for_each(|step| step.to = order.insert_full(step.to).0 as u32);
            states.push(state);
        }
        Self(states)
    }
}

impl Automaton {
    /// One with as many paths of each length and gain, whose moves have no letters.
    pub fn lumped(&self, runtime: &Runtime) -> Result<Self, Halt> {
        let mut states = self.0.clone();
        for step in states.iter_mut().flat_map(|state| &mut state.moves) {
            step.letter = Letter::default();
        }
        Self(states).merged(runtime)
    }
}
