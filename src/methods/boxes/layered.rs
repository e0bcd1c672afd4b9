//! The states of boxes, layer by layer. Layer p has those after p points.

use super::drawing;
use super::grid::{MAX_SLOTS, first, slots_after};
use super::memory::Memory;
use super::mover::{Move, Mover};
use super::orders::Mirror;
use super::rules::Rules;
use super::state::{State, WAITS};
use super::step::Step;
use crate::eval::{KeyWriter, Layered, Sink, Workspace};
use crate::perm::Word;
use multiversion::multiversion;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Boxes<const L: usize> {
    rules: Rules<L>,
    is_overgrown: AtomicBool,
}

#[derive(Default)]
struct Space<const L: usize> {
    from: State<L>,
    memory: Memory,
    next_memory: Memory,
    step: Step<L>,
    key: KeyWriter,
    waited: Vec<u64>,
}

impl<const L: usize> Boxes<L> {
    pub fn new(rules: Rules<L>) -> Self {
        Self { rules, is_overgrown: AtomicBool::new(false) }
    }
}

/// The moves out of one state.
struct Expansion<'a, 'b, const L: usize> {
    boxes: &'a Boxes<L>,
    from: &'a State<L>,
    source: usize,
    left: usize,
    step: &'a mut Step<L>,
    key: &'a mut KeyWriter,
    sink: &'a mut Sink<'b>,
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn place<const L: usize>(
    step: &mut Step<L>,
    rules: &Rules<L>,
    from: &State<L>,
    next: &Move,
) -> bool {
    step.place(rules, from, next)
}

impl<const L: usize> Mover for Expansion<'_, '_, L> {
    fn empty_rows(&mut self, next: &Move) -> Option<u64> {
        place(self.step, &self.boxes.rules, self.from, next).then(|| self.step.empty_rows())
    }

    fn take(&mut self, next: &Move, memory: &Memory) {
        let Self { boxes: Boxes { rules, is_overgrown }, from, step, key, sink, .. } = self;
        if rules.growth.has_indices() {
            sink.charge(40 * from.grid.size[1] as u64);
        }
        if slots_after(from.grid.size[1], next.cuts[1]) > MAX_SLOTS {
            is_overgrown.store(true, Relaxed);
        } else if place(step, rules, from, next) {
            if sink.is_traced() {
                sink.label(drawing::label(next));
            }
            step.finish(rules, from, memory, self.left - next.points(), &mut |to| {
                to.write(rules, memory, next.points() == 2, key);
                sink.emit_tallied(self.source, key.finish(), next.gain, 1);
            });
        }
    }
}

impl<const L: usize> Layered for Boxes<L> {
    fn start(&self, left: usize) -> Vec<u64> {
        let (rules, slots) = (&self.rules, left.min(1));
        let (mut state, mut key) = (State::default(), KeyWriter::default());
        state
            .grid
            .fill([slots; 2], rules.growth.mirror() == Some(Mirror::Inverse), |_| first(slots));
        state.budgets = rules.patterns.iter().map(|&(_, budget)| budget).collect();
        state.write(rules, &Memory::start(slots), false, &mut key);
        key.finish().to_vec()
    }

    /// A slot has at most eight moves, and each occurrence of a budget has at most four places to go.
    fn fan_out(&self, left: usize) -> u128 {
        let budgets: u32 = self.rules.patterns.iter().map(|&(_, budget)| budget).sum();
        (8 * left.min(MAX_SLOTS) as u128 + 2) << (2 * budgets)
    }

    fn batch(&self) -> RangeInclusive<usize> {
        1..=1024
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let space = space.get::<Space<L>>();
        for (source, &key) in keys.iter().enumerate() {
            if !sink.admits(&[source]) {
                continue;
            }
            if key[0] & WAITS == 0 {
                let Space { from, memory, next_memory, step, key: writer, .. } = space;
                from.read(&self.rules, memory, key);
                let mut mover =
                    Expansion { boxes: self, from, source, left, step, key: writer, sink };
                self.rules.growth.moves(&from.grid, memory, left, next_memory, &mut mover);
                sink.charge(400 + std::mem::take(&mut step.work));
            } else {
                key.clone_into(&mut space.waited);
                space.waited[0] ^= WAITS;
                sink.label(drawing::NO_MOVE);
                sink.emit(source, &space.waited, 1);
            }
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        let unused = self.rules.final_budgets(key)?;
        Some(
            self.rules
                .patterns
                .iter()
                .zip(unused)
                .map(|(&(_, budget), unused)| budget - unused)
                .collect(),
        )
    }

    fn word(&self, _: usize, labels: &[u128]) -> Word {
        drawing::permutation(labels).into()
    }

    fn is_overgrown(&self) -> bool {
        self.is_overgrown.load(Relaxed)
    }
}
