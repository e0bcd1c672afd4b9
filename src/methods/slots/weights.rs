//! States as tables of weights.
//!
//! For each mesh pattern and each d < k, a table over tuples of slots holds the number of occurrences
//! of the first k − d letters that d future entries in those slots would complete.
//!
//! What a move does to the tables depends only on the number of slots. So it is compiled once
//! into lists of rows (`layout`, `moves`, `caps`) and run on many states at a time (`kernel`).

use super::caps::{Poll, unpolled};
use super::ending::{self, Tracked};
use super::kernel::Registers;
use super::lanes::{LANES, Weight};
use super::layout::Shape;
use super::moves::{Outlet, Target, Transition};
use super::{bits, kernel, layout, moves};
use crate::eval::{Halt, Layered, Runtime, Sink, View, Workspace, lock};
use crate::query::Job;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A key has one byte for the number of slots.
pub const MAX_SLOTS: usize = 255;
/// Compiled moves take some hundred bytes for each row.
pub const MAX_ROWS: u64 = 1 << 17;

/// The most slots for which the tables stay within their limits.
pub fn max_slots(job: &Job) -> usize {
    ending::slots_within(job.members(), MAX_ROWS, MAX_SLOTS)
}

/// Values that are built once, by whichever thread needs them first.
struct Cache<K, V>(Mutex<FxHashMap<K, Arc<Place<V>>>>);

type Place<V> = Mutex<Option<Arc<V>>>;

impl<K: Hash + Eq, V> Cache<K, V> {
    fn get(&self, key: K, build: impl FnOnce() -> Result<V, Halt>) -> Result<Arc<V>, Halt> {
        let place = Arc::clone(lock(&self.0).entry(key).or_default());
        let mut place = lock(&place);
        match &*place {
            Some(value) => Ok(Arc::clone(value)),
            None => Ok(Arc::clone(place.insert(Arc::new(build()?)))),
        }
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

    /// What each state pays. How states fall into batches depends on the threads, and the work must
    /// not. So each pays for its lane, and the first of a layer for one batch that is not full.
    fn lane_work(&self, transitions: &[Arc<Transition>], is_first: bool) -> u64 {
        let batch_work = match self.is_avoidance {
            true => bits::batch_work(transitions),
            false => kernel::batch_work::<W>(transitions),
        };
        if is_first {
            self.unreported_work.fetch_add(batch_work as u64, Relaxed);
        }
        batch_work.div_ceil(self.lanes()) as u64
    }

    fn target(&self, slots: usize, left: usize, poll: &mut Poll) -> Result<Arc<Target>, Halt> {
        let shape = Shape::new(&self.tracked, slots, left, self.view);
        self.targets.get(shape, || {
            let target = Target::new(&self.tracked, shape, W::BITS, poll)?;
            let work = 2000 + 40 * target.layout.rows as u64 + target.caps.work;
            self.unreported_work.fetch_add(work, Relaxed);
            Ok(target)
        })
    }

    /// The layout of the states with so many slots, and their moves.
    fn compiled(
        &self,
        slots: usize,
        left: usize,
        poll: &mut Poll,
    ) -> Result<(Arc<Target>, Vec<Arc<Transition>>), Halt> {
        let (from, mut transitions) = (self.target(slots, left, poll)?, Vec::new());
        for after in (slots - 1..=slots + 1).filter(|&after| after < left) {
            let to = self.target(after, left - 1, poll)?;
            transitions.push(self.transitions.get((from.layout.shape, to.layout.shape), || {
                let moves = moves::all(&self.tracked, &from.layout, &to.layout, poll)?;
                let work = moves.len() as u64 * moves::work(&to.layout);
                self.unreported_work.fetch_add(work, Relaxed);
                Ok(Transition { to, moves })
            })?);
        }
        Ok((from, transitions))
    }

    /// One slot; or, when the unused values are fixed, one slot for each of them.
    fn start_target(&self, left: usize, poll: &mut Poll) -> Result<Arc<Target>, Halt> {
        self.target(if self.view.has_slots() { left.min(1) } else { left }, left, poll)
    }

    /// A key may have words of the outlet's own after its weights.
    pub fn expand_into<'a>(
        &self,
        left: usize,
        keys: &[&[u64]],
        scratch: &mut Scratch<W>,
        outlet: &mut impl Outlet<'a>,
    ) {
        let Scratch { by_slots, registers, bit_registers } = scratch;
        by_slots.resize(MAX_SLOTS + 1, Vec::new());
        by_slots.iter_mut().for_each(Vec::clear);
        for (source, key) in keys.iter().enumerate() {
            by_slots[layout::slots_of(key)].push(source);
        }
        for (slots, sources) in by_slots.iter().enumerate().skip(1) {
            if sources.is_empty() {
                continue;
            }
            let Ok((from, moves)) =
                self.compiled(slots, left, &mut |work| outlet.sink().poll(work))
            else {
                outlet.sink().admits(sources);
                continue;
            };
            let lane_work = self.lane_work(&moves, lock(&self.met).insert((slots, left)));
            for batch in sources.chunks(self.lanes()) {
                if !outlet.sink().admits(batch) {
                    continue;
                }
                match self.is_avoidance {
                    true => bits::expand(&from.layout, &moves, keys, batch, bit_registers, outlet),
                    false => kernel::expand(&from.layout, &moves, keys, batch, registers, outlet),
                }
                outlet.sink().charge(batch.len() as u64 * lane_work);
            }
        }
        let setup_work = self.unreported_work.swap(0, Relaxed);
        self.setup_work.fetch_add(setup_work, Relaxed);
        outlet.sink().charge(setup_work);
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
    fn start(&self, left: usize) -> Vec<u64> {
        kernel::start::<W>(&self.tracked, &unpolled(|poll| self.start_target(left, poll)))
    }

    fn prepare_start(&self, left: usize, runtime: &Runtime) -> Result<(), Halt> {
        let mut poll = |work| {
            runtime.charge(work);
            runtime.poll()
        };
        self.start_target(left, &mut poll).map(drop)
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
            let sections = &unpolled(|poll| self.target(0, left, poll)).layout.sections;
            self.tracked.budgets.iter().zip(sections).map(|(r, own)| r - own.budget(key)).collect()
        })
    }
}
