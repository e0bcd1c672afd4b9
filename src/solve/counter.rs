//! The paths of a machine with one counter, as a grammar. docs/methods/proofs.md has the argument.

use super::automaton::{Automaton, State};
use crate::eval::automaton::Move;
use crate::eval::{Grammar, Halt, Next, Production, Runtime};
use crate::methods::counter::{Control, Effect, Machine};

/// A node is a state and a depth: the paths that end when they have first lowered the counter by so much. Its exits
/// are a state, and how much further they lowered it. A frame is such a depth too.
///
/// A state with no counter has the depth 0, and its one exit is the end.
pub struct Counter(Automaton<(Effect, usize)>);

const END: u64 = u64::MAX;

fn pair(state: u32, depth: u32) -> u64 {
    u64::from(state) << 32 | u64::from(depth)
}

fn unpair(pair: u64) -> (u32, u32) {
    ((pair >> 32) as u32, pair as u32)
}

/// The paths from a state that has still to go so far down, or has gone too far.
fn onward(state: u32, depth: i64) -> Next {
    if depth > 0 {
        Next::Node(pair(state, depth as u32))
    } else {
        Next::Exit(pair(state, -depth as u32))
    }
}

impl Counter {
    /// States with the same futures are merged.
    pub fn new(
        machine: &Machine,
        is_wanted: &dyn Fn(&[u32]) -> bool,
        runtime: &Runtime,
    ) -> Result<Self, Halt> {
        let step = |&(effect, gain, to): &(Effect, usize, usize)| Move {
            letter: (effect, gain),
            gain: 0,
            to: to as u32,
        };
        let state = |Control { occurrences, moves }: &Control| State {
            is_accepting: occurrences.as_deref().is_some_and(is_wanted),
            moves: moves.iter().map(step).collect(),
        };
        Ok(Self(Automaton(machine.states.iter().map(state).collect()).minimal(runtime)?))
    }

    pub fn states(&self) -> usize {
        self.0.0.len()
    }

    pub fn is_finite(&self) -> bool {
        self.0.0.iter().flat_map(|state| &state.moves).all(|step| step.letter.0 == Effect::None)
    }
}

impl Grammar for Counter {
    fn root(&mut self) -> u64 {
        pair(0, 0)
    }

    fn productions(&mut self, node: u64) -> Result<Vec<Production>, Halt> {
        let (number, depth) = unpair(node);
        if depth > 1 {
            let first = Next::Node(pair(number, 1));
            return Ok(vec![Production { gain: None, first, frame: Some(depth.into()) }]);
        }
        let production = |&Move { letter: (effect, gain), to, .. }: &Move<(Effect, usize)>| {
            let (first, frame) = match effect {
                Effect::None => (Next::Node(pair(to, 0)), None),
                Effect::Starts(value) => (Next::Node(pair(to, value + 1)), Some(0)),
                Effect::Adds(change) => (onward(to, i64::from(change) + 1), None),
                Effect::Lands(_) => return None,
            };
            Some(Production { gain: Some(gain), first, frame })
        };
        let state = &self.0.0[number as usize];
        let end = state.is_accepting.then_some(Production {
            gain: None,
            first: Next::Exit(END),
            frame: None,
        });
        Ok(state.moves.iter().filter_map(production).chain(end).collect())
    }

    fn after(&mut self, depth: u64, exit: u64) -> Result<Option<Next>, Halt> {
        let (state, further) = unpair(exit);
        if depth > 0 {
            return Ok(Some(onward(state, depth as i64 - 1 - i64::from(further))));
        }
        let landing = self.0.0[state as usize]
            .moves
            .iter()
            .find(|own| own.letter.0 == Effect::Lands(further));
        Ok(landing.map(|own| Next::Node(pair(own.to, 0))))
    }

    /// Only wanted ones end.
    fn occurrences(&self, _: u64) -> Option<Vec<u32>> {
        Some(Vec::new())
    }
}
