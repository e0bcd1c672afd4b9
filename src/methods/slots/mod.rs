//! The slot method, for any patterns. docs/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry. For each pattern
//! and each d < k, a table over tuples of slots holds the number of occurrences of the first
//! k − d letters that d future entries in those slots would complete.
//!
//! What a move does to the tables depends only on the number of slots. So it is compiled once
//! into lists of rows (`layout`, `moves`, `caps`) and run on 128 states at a time (`kernel`).

mod caps;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod moves;

pub use lanes::Weight;

use crate::eval::{Method, Sink, View, lock};
use crate::query::Job;
use ending::Tracked;
use kernel::Registers;
use lanes::LANES;
use layout::{Layout, Shape};
use moves::Move;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock};

/// The greatest length of a pattern.
pub const MAX_PATTERN_LEN: usize = 16;
/// A key has one byte for the number of slots.
const MAX_SLOTS: usize = 255;
/// Compiled moves take some hundred bytes for each row.
const MAX_ROWS: u64 = 1 << 17;

/// The greatest n for which the tables stay within their limits.
pub fn max_n(job: &Job, view: View) -> usize {
    let tracked = Tracked::all(job);
    let fits = |slots: &usize| {
        tracked.iter().map(|pattern| pattern.rows_at_most(*slots)).sum::<u64>() <= MAX_ROWS
    };
    let slots = (1..=MAX_SLOTS).take_while(fits).count();
    // s slots need s − 1 entries between them, and s to fill them.
    if view == View::Slots { 2 * slots } else { slots }
}

/// Values that are built once, by whichever thread needs them first.
struct Cache<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<Arc<V>>>>>);

impl<K: Hash + Eq, V> Cache<K, V> {
    fn get(&self, key: K, build: impl FnOnce() -> V) -> Arc<V> {
        let cell = Arc::clone(lock(&self.0).entry(key).or_default());
        Arc::clone(cell.get_or_init(|| Arc::new(build())))
    }
}

/// The moves from one shape of state to another.
struct Passage {
    to: Arc<Layout>,
    moves: Vec<Move>,
}

/// `W` holds every budget plus one.
pub struct Slots<W> {
    patterns: Vec<Tracked>,
    view: View,
    layouts: Cache<Shape, Layout>,
    passages: Cache<(Shape, Shape), Passage>,
    weight: std::marker::PhantomData<W>,
}

impl<W: Weight> Slots<W> {
    pub fn new(job: &Job, view: View) -> Self {
        let (layouts, passages) = (Cache(Mutex::default()), Cache(Mutex::default()));
        Self {
            patterns: Tracked::all(job),
            view,
            layouts,
            passages,
            weight: std::marker::PhantomData,
        }
    }

    fn layout(&self, slots: usize, left: usize) -> Arc<Layout> {
        let shape = Shape::new(&self.patterns, slots, left, self.view);
        self.layouts.get(shape, || Layout::new(&self.patterns, shape, W::BITS))
    }

    fn passages(&self, from: &Layout, left: usize) -> Vec<Arc<Passage>> {
        let slots = from.shape.slots;
        let passage = |after: usize| {
            let to = self.layout(after, left - 1);
            self.passages.get((from.shape, to.shape), || Passage {
                moves: moves::all(&self.patterns, from, &to),
                to,
            })
        };
        (slots - 1..=slots + 1).filter(|&after| after < left).map(passage).collect()
    }
}

#[derive(Default)]
pub struct Scratch<W: Weight> {
    /// The states' numbers, by their number of slots.
    by_slots: Vec<Vec<usize>>,
    registers: Registers<W>,
}

impl<W: Weight> Method for Slots<W> {
    type Scratch = Scratch<W>;

    /// One slot; or, when the unused values are fixed, one slot for each of them.
    fn start(&self, left: usize) -> Vec<u64> {
        let slots = if self.view == View::Slots { left.min(1) } else { left };
        kernel::start::<W>(&self.patterns, &self.layout(slots, left))
    }

    fn fan_out(&self, left: usize) -> u128 {
        4 * left as u128
    }

    fn expand(&self, left: usize, keys: &[&[u64]], scratch: &mut Scratch<W>, sink: &mut Sink) {
        scratch.by_slots.resize(MAX_SLOTS + 1, Vec::new());
        for (source, key) in keys.iter().enumerate() {
            scratch.by_slots[layout::slots_of(key)].push(source);
        }
        for (slots, sources) in scratch.by_slots.iter_mut().enumerate() {
            if slots > 0 && !sources.is_empty() {
                let from = self.layout(slots, left);
                let passages = self.passages(&from, left);
                for batch in sources.chunks(LANES) {
                    kernel::expand(&from, &passages, keys, batch, &mut scratch.registers, sink);
                }
            }
            sources.clear();
        }
    }

    fn occurrences(&self, left: usize, key: &[u64]) -> Option<Vec<u32>> {
        (layout::slots_of(key) == 0).then(|| {
            let budgets = kernel::budgets::<W>(&self.layout(0, left), key);
            self.patterns.iter().zip(budgets).map(|(pattern, budget)| pattern.r - budget).collect()
        })
    }
}
