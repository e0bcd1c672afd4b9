//! Closes a set of shapes under every move, with no limit on the length. docs/methods/proofs.md has the argument.
//!
//! A state keeps its hidden lengths while they are under the number of stand-ins. One that gets so far becomes the
//! *counter*, and from then on only its changes are kept.

use super::encoding::AlikeEncoding;
use super::lengths::{Field, Key};
use super::shapes::{Shapes, Site, Step};
use crate::eval::{Halt, Position, Runtime};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The hidden length that stands for the counter. No move changes it by half as much.
const FAR: usize = 1000;
const MOVE_WORK: u64 = 300;

/// The counter is zero when its run hides as many slots as it shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effect {
    /// From a state with no counter to another.
    None,
    /// From such a state to one whose counter has this value.
    Starts(u32),
    Adds(i32),
    /// It is no move, but leads to the same state with no counter, when that would be this far under −1.
    Lands(u32),
}

#[derive(Default)]
pub struct Control {
    /// Each pattern's occurrences, if it is finished.
    pub occurrences: Option<Vec<u32>>,
    /// Each with its gain and the state that it leads to.
    pub moves: Vec<(Effect, usize, usize)>,
}

/// It starts in its first state.
pub struct Machine {
    pub states: Vec<Control>,
    /// So many moves add one to the size.
    pub stride: usize,
}

/// A shape, and the hidden length of each long run.
type State = (u32, Vec<usize>);

struct Search<'a, E> {
    shapes: Shapes<E>,
    states: IndexSet<State, FxBuildHasher>,
    found: Vec<Control>,
    /// Those with the most slots come first, so that a search that cannot end soon finds that out.
    waiting: BinaryHeap<(usize, usize)>,
    /// Shapes from which no move leads to a finished one.
    dead: FxHashSet<u32>,
    work: u64,
    most_work: u64,
    runtime: &'a Runtime,
}

/// It fails with `Halt::Size` if it meets a state that fits no such machine and may have a future, and with
/// `Halt::Allowance` after so much work.
pub fn find<E: AlikeEncoding>(
    encoding: E,
    most_work: u64,
    runtime: &Runtime,
) -> Result<Machine, Halt> {
    let (stride, start) = (encoding.layers(1), encoding.start(1));
    let (shapes, (states, found, waiting, dead)) = (Shapes::new(encoding), Default::default());
    let mut search = Search { shapes, states, found, waiting, dead, work: 0, most_work, runtime };
    let start = search.state_of(search.shapes.squeeze(&start).ok_or(Halt::Size)?.0);
    search.number(start, 0);
    while let Some((slots, number)) = search.waiting.pop() {
        search.open(number, slots)?;
        search.poll()?;
    }
    Ok(Machine { states: search.found, stride })
}

impl<E: AlikeEncoding> Search<'_, E> {
    fn poll(&self) -> Result<(), Halt> {
        let (steps, waiting) = (self.states.len() as u64, self.waiting.len() as u64);
        self.runtime.poll_at(Position {
            noun: "state",
            step: (steps - waiting) as f64,
            steps,
            states: steps,
        })?;
        match self.work + self.shapes.work() {
            _ if self.shapes.is_overgrown() => Err(Halt::Size),
            work if work > self.most_work => Err(Halt::Allowance),
            _ => Ok(()),
        }
    }

    fn state_of(&self, key: Key) -> State {
        let shape = Key::shape(key.words());
        (
            shape,
            (0..self.shapes.moves(shape).long_runs)
                .map(|run| Field::of(run).read(key.words()))
                .collect(),
        )
    }

    fn number(&mut self, state: State, slots: usize) -> usize {
        let (number, is_new) = self.states.insert_full(state);
        if is_new {
            let occurrences = self.occurrences(self.states[number].0);
            self.found.push(Control { occurrences, moves: Vec::new() });
            self.waiting.push((slots, number));
        }
        number
    }

    fn occurrences(&self, shape: u32) -> Option<Vec<u32>> {
        self.shapes.encoding.occurrences(self.shapes.catalog.key(shape))
    }

    /// Each move out of a state: its step's gain and slots, where it leads, and whether it stands for all in the
    /// middle of the counter's run.
    fn moves(&self, (shape, lengths): &State) -> Vec<(usize, usize, State, bool)> {
        let mut moves = Vec::new();
        for open_run in &self.shapes.moves(*shape).open_runs {
            let own = open_run.long_run.map_or(0, |long_run| lengths[long_run]);
            for Site { shown, hidden, alike_slots, .. } in self.shapes.sites(open_run, own) {
                let is_middle = own == FAR && alike_slots > 1;
                let steps: &[Step] = self.shapes.steps(*shape, open_run, shown);
                for (step, further) in
                    itertools::iproduct!(steps, 0..if is_middle { 1 } else { alike_slots })
                {
                    let mut key = step.carry_over(open_run, lengths);
                    key.add(step.sides[0], hidden[0] + further);
                    key.add(step.sides[1], hidden[1] - further);
                    moves.push((step.gain, step.needed, self.state_of(key), is_middle));
                }
            }
        }
        moves
    }

    fn open(&mut self, number: usize, slots: usize) -> Result<(), Halt> {
        let (from, zero) = (self.states[number].clone(), self.shapes.encoding.stand_ins());
        if slots > 12 + 3 * zero {
            return self.require_dead(from.0);
        }
        for (gain, slots, (shape, mut lengths), is_middle) in self.moves(&from) {
            self.work += MOVE_WORK;
            let long: Vec<usize> = (0..lengths.len()).filter(|&run| lengths[run] >= zero).collect();
            let effect = match long[..] {
                _ if self.dead.contains(&shape) => continue,
                [] => Effect::None,
                [run] if !is_middle => match std::mem::replace(&mut lengths[run], FAR) {
                    length if from.1.contains(&FAR) => Effect::Adds(length as i32 - FAR as i32),
                    length => Effect::Starts((length - zero) as u32),
                },
                _ => {
                    self.require_dead(shape)?;
                    continue;
                }
            };
            let to = self.number((shape, lengths.clone()), slots);
            self.found[number].moves.push((effect, gain, to));
            let Effect::Adds(change @ ..0) = effect else { continue };
            for under in self.landings(to)..change.unsigned_abs() as usize {
                lengths[long[0]] = zero - 1 - under;
                let landing = self.number((shape, lengths.clone()), slots);
                self.found[to].moves.push((Effect::Lands(under as u32), 0, landing));
            }
        }
        Ok(())
    }

    fn landings(&self, state: usize) -> usize {
        self.found[state].moves.iter().filter(|own| matches!(own.0, Effect::Lands(_))).count()
    }

    /// Follows every step that a shape has for any lengths, the smallest shapes first. It fails if one is finished.
    fn require_dead(&mut self, shape: u32) -> Result<(), Halt> {
        let (mut met, mut waiting) =
            (FxHashSet::from_iter([shape]), BinaryHeap::from([Reverse((0, shape))]));
        while let Some(Reverse((_, shape))) = waiting.pop() {
            if self.dead.contains(&shape) {
                continue;
            } else if self.occurrences(shape).is_some() {
                return Err(Halt::Size);
            }
            for open_run in &self.shapes.moves(shape).open_runs {
                let most = open_run.long_run.map_or(0, |_| self.shapes.encoding.stand_ins() + 1);
                for site in (0..=most).flat_map(|hidden| self.shapes.sites(open_run, hidden)) {
                    for step in self.shapes.steps(shape, open_run, site.shown) {
                        let to = Key::shape(step.key.words());
                        waiting.extend(met.insert(to).then_some(Reverse((step.needed, to))));
                    }
                    self.poll()?;
                }
            }
        }
        self.dead.extend(met);
        Ok(())
    }
}
