//! Either reading in runs of alike slots. Two neighbours are *alike* if they are of one kind, and neither the
//! mark nor a condition has a bound between them.

use super::reading::{MoveSpace, Reading};
use super::state::{Stage, State, UNBOUNDED, needs_entry};
use super::unordered;
use crate::eval::KeyWriter;
use crate::methods::alike::{AlikeEncoding, Entered, Move, Resize, new_places};
use crate::perm::Letter;
use crate::promises::{MAX_SLOTS, Mask, span};
use std::cell::RefCell;

thread_local! {
    static SPACE: RefCell<MoveSpace> = RefCell::default();
}

pub struct InRuns<R> {
    reading: R,
    stand_ins: usize,
    /// Whether the order of the slots makes no difference.
    is_unordered: bool,
}

impl<R: Reading> InRuns<R> {
    pub fn new(reading: R, is_unordered: bool) -> Self {
        // A whole pattern that no state holds has its first letter at the entry.
        let endings = &reading.rules().endings;
        let held = endings.all.iter().filter(|own| !own.goes_without_saying).map(|own| own.ranks);
        let rests = endings.all.iter().filter_map(|own| Some(endings.ranks(own.rest?.0)));
        let stand_ins = held.chain(rests).fold(2, usize::max);
        Self { reading, stand_ins, is_unordered }
    }

    /// So that no run of so many slots is long.
    pub fn showing(self, slots: usize) -> Self {
        Self { stand_ins: self.stand_ins.max(slots + 1), ..self }
    }

    /// Brings it to the strongest form. Returns the new places of its slots if it sorts them, and nothing if it has
    /// no future.
    fn settle(&self, state: &mut State) -> Option<Vec<usize>> {
        let endings = &self.reading.rules().endings;
        let places = if self.is_unordered { unordered::sort(state, endings)? } else { Vec::new() };
        (endings.make_maximal(state) && endings.can_be_filled(state)).then_some(places)
    }
}

impl<R: Reading> AlikeEncoding for InRuns<R> {
    type State = State;

    fn layers(&self, n: usize) -> usize {
        self.reading.last_layer(n)
    }

    fn stand_ins(&self) -> usize {
        self.stand_ins
    }

    /// A move adds two at most.
    fn max_slots(&self) -> usize {
        MAX_SLOTS - 1
    }

    /// A level stays or closes, a value is used or not, and by value an entry starts a new one or not.
    fn branching(&self) -> u128 {
        8 * self.reading.rules().shares
    }

    fn pass_work(&self, slots: usize) -> u64 {
        100 + 15 * slots as u64
    }

    fn start(&self, slots: usize) -> State {
        let mut start = self.reading.first_state(slots);
        // The first letter has the first value.
        let with_level = self.reading.with_next_level(&mut start.clone(), UNBOUNDED);
        if let Some(with_level) = with_level {
            start = State { stage: Stage::Start, ..with_level };
        }
        start
    }

    fn read(&self, key: &[u64]) -> State {
        let (rules, mut state) = (self.reading.rules(), State::default());
        rules.keys.read(key, &rules.endings, &mut state);
        state
    }

    fn write(&self, state: &State, key: &mut KeyWriter) {
        self.reading.rules().keys.put(state, key);
    }

    fn slots(state: &State) -> usize {
        state.slots.len()
    }

    fn needed(state: &State) -> usize {
        state.slots.iter().filter(|&&slot| needs_entry(slot)).count()
    }

    fn occurrences(&self, key: &[u64]) -> Option<Vec<u32>> {
        self.reading.rules().occurrences(key)
    }

    fn breaks(&self, state: &State) -> Mask {
        let mut bounds = self.reading.rules().endings.bounds(state) | 1 << state.mark;
        for (at, pair) in state.slots.windows(2).enumerate() {
            bounds |= u128::from(pair[0] != pair[1]) << (at + 1);
        }
        (bounds >> 1) as Mask & span(0..state.slots.len())
    }

    fn resized(&self, state: &State, pieces: &[Resize]) -> State {
        let (mut slots, places) = (Vec::new(), new_places(pieces));
        for (old, count) in pieces {
            match old.len() == *count {
                true => slots.extend(&state.slots[old.clone()]),
                false => slots.resize(slots.len() + count, state.slots[old.start]),
            }
        }
        let mut resized = state.clone();
        let holds = self.reading.rules().endings.remap(&mut resized, slots, |bound| places[bound]);
        assert!(holds, "a run has as many stand-ins as a tuple can need");
        resized
    }

    fn is_open(&self, _: &State, _: usize) -> bool {
        true
    }

    fn enter(&self, state: &State, slot: usize, entered: &mut Entered<State>) {
        let mut visit = |after: &mut State, _, gain| {
            let (parts, mut unused) = (after.slots.len() + 1 - state.slots.len(), after.clone());
            let used = self.reading.with_next_level(&mut unused, UNBOUNDED);
            for mut to in used.into_iter().chain([unused]) {
                if let Some(places) = self.settle(&mut to) {
                    entered(Move { letter: Letter::default(), parts, places, gain, to: Some(to) });
                }
            }
        };
        SPACE.with_borrow_mut(|space| {
            self.reading.rules().prepare(&mut space.sharing, UNBOUNDED);
            self.reading.moves(&mut state.clone(), slot..slot + 1, UNBOUNDED, space, &mut visit);
        });
    }
}
