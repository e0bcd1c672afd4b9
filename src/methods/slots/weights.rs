//! States as tables of weights.
//!
//! For each mesh pattern and each d < k, a table over tuples of slots holds the number of occurrences
//! of the first k − d letters that d future entries in those slots would complete.
//!
//! What a move does to the tables depends only on the number of slots. So it is compiled once
//! into lists of rows (`layout`, `moves`, `caps`) and run on many states at a time (`kernel`).

use super::ending::Tracked;
use super::kernel::Registers;
use super::lanes::{LANES, Weight};
use super::layout::{Layout, Shape};
use super::moves::{Outlet, Target, Transition};
use super::{bits, kernel, layout, moves};
use crate::eval::{Layered, Sink, View, Workspace, lock};
use crate::query::Job;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// A key has one byte for the number of slots.
pub const MAX_SLOTS: usize = 255;
/// Compiled moves take some hundred bytes for each row.
pub const MAX_ROWS: u64 = 1 << 17;

/// The most slots for which the tables stay within their limits.
pub fn max_slots(job: &Job) -> usize {
    Tracked::new(job).slots_within(MAX_ROWS, MAX_SLOTS)
}

/// Values that are built once, by whichever thread needs them first.
struct Cache<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<Arc<V>>>>>);

impl<K: Hash + Eq, V> Cache<K, V> {
    fn get(&self, key: K, build: impl FnOnce() -> V) -> Arc<V> {
        let cell = Arc::clone(lock(&self.0).entry(key).or_default());
        Arc::clone(cell.get_or_init(|| Arc::new(build())))
    }
}

/// `W` holds every budget plus one.
pub struct Slots<W> {
    tracked: Tracked,
    view: View,
    /// Whether every budget is zero, so that `bits` can stand in for `kernel`.
    is_avoidance: bool,
    targets: Cache<Shape, Target>,
    transitions: Cache<(Shape, Shape), Transition>,
    /// The numbers of slots and of entries left that have been met.
    met: Mutex<FxHashSet<(usize, usize)>>,
    /// The work of compiling and of the batches that are not full. Any thread may do it, once.
    unreported_work: AtomicU64,
    /// The same, once it is reported.
    setup_work: AtomicU64,
    weight: std::marker::PhantomData<W>,
}

impl<W: Weight> Slots<W> {
    pub fn new(job: &Job, view: View) -> Self {
        let (targets, transitions) = (Cache(Mutex::default()), Cache(Mutex::default()));
        Self {
            tracked: Tracked::new(job),
            view,
            is_avoidance: W::BITS == 8 && job.budgets.iter().all(|&r| r == 0),
            targets,
            transitions,
            met: Mutex::default(),
            unreported_work: AtomicU64::new(0),
            setup_work: AtomicU64::new(0),
            weight: std::marker::PhantomData,
        }
    }

    fn lanes(&self) -> usize {
        if self.is_avoidance { bits::LANES } else { LANES }
    }

    /// How states fall into batches depends on the threads, and the work must not. So each state
    /// pays for its lane, and the first of a layer for one batch that is not full.
    fn work(&self, transitions: &[Arc<Transition>], states: usize, is_first: bool) -> u64 {
        let batch_work = match self.is_avoidance {
            true => bits::batch_work(transitions),
            false => kernel::batch_work::<W>(transitions),
        };
        if is_first {
            self.unreported_work.fetch_add(batch_work as u64, Relaxed);
        }
        (states * batch_work.div_ceil(self.lanes())) as u64
    }

    fn target(&self, slots: usize, left: usize) -> Arc<Target> {
        let shape = Shape::new(&self.tracked, slots, left, self.view);
        self.targets.get(shape, || {
            let target = Target::new(&self.tracked, shape, W::BITS);
            let work = 2000 + 40 * target.layout.rows as u64 + target.caps.work;
            self.unreported_work.fetch_add(work, Relaxed);
            target
        })
    }

    fn transitions(&self, from: &Layout, left: usize) -> Vec<Arc<Transition>> {
        let slots = from.shape.slots;
        let transition = |after: usize| {
            let to = self.target(after, left - 1);
            self.transitions.get((from.shape, to.layout.shape), || {
                let moves = moves::all(&self.tracked, from, &to.layout);
                let work = moves.len() * (200 + 15 * to.layout.rows);
                self.unreported_work.fetch_add(work as u64, Relaxed);
                Transition { to, moves }
            })
        };
        (slots - 1..=slots + 1).filter(|&after| after < left).map(transition).collect()
    }

    /// A key may have words of the outlet's own after its weights.
    pub fn expand_into(
        &self,
        left: usize,
        keys: &[&[u64]],
        scratch: &mut Scratch<W>,
        outlet: &mut impl Outlet,
    ) {
        scratch.by_slots.resize(MAX_SLOTS + 1, Vec::new());
        for (source, key) in keys.iter().enumerate() {
            scratch.by_slots[layout::slots_of(key)].push(source);
        }
        for (slots, sources) in scratch.by_slots.iter_mut().enumerate() {
            if slots > 0 && !sources.is_empty() {
                let from = &self.target(slots, left).layout;
                let transitions = self.transitions(from, left);
                let is_first = lock(&self.met).insert((slots, left));
                outlet.charge(self.work(&transitions, sources.len(), is_first));
                for batch in sources.chunks(self.lanes()) {
                    if self.is_avoidance {
                        bits::expand(
                            from,
                            &transitions,
                            keys,
                            batch,
                            &mut scratch.bit_registers,
                            outlet,
                        );
                    } else {
                        kernel::expand(
                            from,
                            &transitions,
                            keys,
                            batch,
                            &mut scratch.registers,
                            outlet,
                        );
                    }
                }
            }
            sources.clear();
        }
        let setup_work = self.unreported_work.swap(0, Relaxed);
        self.setup_work.fetch_add(setup_work, Relaxed);
        outlet.charge(setup_work);
    }
}

#[derive(Default)]
pub struct Scratch<W: Weight> {
    /// The states' numbers, by their number of slots.
    by_slots: Vec<Vec<usize>>,
    registers: Registers<W>,
    bit_registers: bits::Registers,
}

impl<W: Weight> Layered for Slots<W> {
    /// One slot; or, when the unused values are fixed, one slot for each of them.
    fn start(&self, left: usize) -> Vec<u64> {
        let slots = if self.view.has_slots() { left.min(1) } else { left };
        kernel::start::<W>(&self.tracked, &self.target(slots, left))
    }

    fn fan_out(&self, left: usize) -> u128 {
        4 * left as u128
    }

    fn batch(&self) -> RangeInclusive<usize> {
        8 * self.lanes()..=usize::MAX
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        self.expand_into(left, keys, space.get(), sink);
    }

    fn setup_work(&self) -> u64 {
        self.setup_work.load(Relaxed)
    }

    fn occurrences(&self, left: usize, key: &[u64]) -> Option<Vec<u32>> {
        (layout::slots_of(key) == 0).then(|| {
            let sections = &self.target(0, left).layout.sections;
            self.tracked.budgets.iter().zip(sections).map(|(r, own)| r - own.budget(key)).collect()
        })
    }
}
