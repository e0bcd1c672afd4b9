//! Which prefixes have a future, for a layered method that starts from one slot for each value.
//!
//! Prefixes with one state have the same futures. So a search from any prefix visits each state once, and
//! all searches together cost no more than a count. Unlike a count, they look only as far as they are asked.

use super::{Halt, Layered, Runtime, Tracer, View};
use crate::order::Ordered;
use crate::perm::Letter;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// What a state takes besides its key, and the work of keeping it.
const STATE_BYTES: u64 = 100;
const STATE_WORK: u64 = 60;
/// A batch is to find keys of about so many words at most.
const BATCH_WORDS: usize = 1 << 19;

/// Says from its powers whether a finished permutation is wanted.
pub type IsWanted = Box<dyn Fn(&[u32]) -> bool>;

/// The next entry has this rank among the unused values, and leads to this state.
#[derive(Clone, Copy)]
pub struct Move {
    pub rank: usize,
    pub to: usize,
}

#[derive(Default)]
struct State {
    has_future: Option<bool>,
    /// By their ranks, once they are known.
    moves: Option<Box<[Move]>>,
    /// So many of them are known to lead nowhere.
    dead_moves: usize,
}

/// Each key ends with the entries that are left, and the cell.
type States = IndexMap<Box<[u64]>, State, FxBuildHasher>;

pub struct Futures {
    method: Box<dyn Layered>,
    view: View,
    is_wanted: IsWanted,
    tracer: Tracer,
    states: States,
    /// For each number of entries left, the states whose moves may not be known yet.
    unopened: Vec<Vec<usize>>,
    pub work: u64,
    pub bytes: u64,
}

impl Futures {
    pub fn new((method, view): (Box<dyn Layered>, View), is_wanted: IsWanted) -> Self {
        let (tracer, states) = Default::default();
        Self { method, view, is_wanted, tracer, states, unopened: Vec::new(), work: 0, bytes: 0 }
    }

    pub fn states(&self) -> u64 {
        self.states.len() as u64
    }

    /// The state of the empty prefix, for length `n`.
    pub fn start(&mut self, n: usize, runtime: &Runtime) -> Result<usize, Halt> {
        self.method.prepare_start(n, runtime)?;
        self.unopened.resize(self.unopened.len().max(n + 1), Vec::new());
        Ok(self.number([&self.method.start(n)[..], &[n as u64, 0]].concat()))
    }

    fn number(&mut self, key: Vec<u64>) -> usize {
        let (bytes, left) = (8 * key.len() as u64, key[key.len() - 2] as usize);
        let entry = self.states.entry(key.into());
        let number = entry.index();
        entry.or_insert_with(|| {
            self.bytes += STATE_BYTES + bytes;
            self.unopened[left].push(number);
            State::default()
        });
        self.work += STATE_WORK + bytes / 2;
        number
    }

    /// Those of a state that has a future, also to states that have none.
    pub fn moves(&self, state: usize) -> &[Move] {
        self.states[state].moves.as_deref().unwrap_or_default()
    }

    /// `None` if its `work` reaches `most` first. The search then goes on at the next call.
    pub fn has_future(
        &mut self,
        state: usize,
        most: u64,
        runtime: &Runtime,
    ) -> Result<Option<bool>, Halt> {
        if let Some(known) = self.states[state].has_future {
            return Ok(Some(known));
        }
        let mut path = vec![state];
        while let Some(&at) = path.last() {
            if self.states[at].has_future.is_some() {
                path.pop();
            } else if self.states[at].moves.is_some() {
                path.extend(self.next_to_try(at));
            } else if self.work < most {
                self.open(at, runtime)?;
            } else {
                break;
            }
        }
        Ok(self.states[state].has_future)
    }

    /// The state after its first move that may have a future, unless that settles its own.
    fn next_to_try(&mut self, state: usize) -> Option<usize> {
        while let Some(&Move { to, .. }) = self.moves(state).get(self.states[state].dead_moves) {
            match self.states[to].has_future {
                Some(false) => self.states[state].dead_moves += 1,
                Some(true) => break,
                None => return Some(to),
            }
        }
        self.states[state].has_future =
            Some(self.states[state].dead_moves < self.moves(state).len());
        None
    }

    /// Its key, the entries that are left, and its cell.
    fn parts(states: &States, state: usize) -> (&[u64], usize, u64) {
        let whole_key = states.get_index(state).expect("it has a number").0;
        let (key, &[left, cell]) = whole_key.split_last_chunk().expect("a key ends with these");
        (key, left as usize, cell)
    }

    /// Finds a state's moves, or judges a finished one.
    fn open(&mut self, state: usize, runtime: &Runtime) -> Result<(), Halt> {
        let (key, left, cell) = Self::parts(&self.states, state);
        if left == 0 {
            let with_cell = |mut powers: Vec<u32>| {
                powers.extend(self.view.has_variable().then_some(cell as u32));
                powers
            };
            let powers = self.method.occurrences(0, key).map(with_cell);
            self.states[state].has_future = Some(powers.is_some_and(|own| (self.is_wanted)(&own)));
            return Ok(());
        }
        // The method expands a batch of states in the time of one.
        let lanes = *self.method.batch().start();
        let (size, mut batch) = (lanes.min(BATCH_WORDS / (left * (key.len() + 2))), vec![state]);
        while batch.len() < size
            && let Some(other) = self.unopened[left].pop()
        {
            batch.extend((other != state && self.states[other].moves.is_none()).then_some(other));
        }
        let setup_before = self.method.setup_work();
        let sources = batch.iter().map(|&own| Self::parts(&self.states, own)).collect_vec();
        let (keys, mut found) = (sources.iter().map(|source| source.0).collect_vec(), Vec::new());
        let work = self.tracer.trace(&*self.method, left, &keys, runtime, &mut |traced| {
            let first = Letter::from_label(traced.label).slot as usize;
            let cell = sources[traced.source].2 + traced.cells as u64;
            let key = [traced.key, &[left as u64 - 1, cell]].concat();
            found.push((traced.source, first..first + traced.times as usize, key));
        })?;
        let setup = self.method.setup_work() - setup_before;
        self.work += setup + work.saturating_sub(setup) * lanes.div_ceil(batch.len()) as u64;

        let mut moves = vec![Vec::new(); batch.len()];
        for (source, ranks, key) in found {
            let to = self.number(key);
            moves[source].extend(ranks.map(|rank| Move { rank, to }));
        }
        for (own, moves) in batch.into_iter().zip(moves) {
            self.bytes += size_of_val(&moves[..]) as u64;
            self.states[own].moves = Some(moves.ordered_by_key(|step| step.rank).collect());
        }
        Ok(())
    }
}
