//! Weights with a *tag*: words after them in the key, for families, statistics and totals.
//!
//! A tag has a word for each memory, for each statistic that is not in the cells, and for each pick.

use super::lanes::Weight;
use super::layout::{Layout, ONE, Row};
use super::memories;
use super::moves::{Move, Outlet};
use super::picks::{self, DONE, Outcome, Picks, START};
use super::weights::Slots;
use crate::eval::{Halt, Layered, Runtime, Sink, View, Workspace};
use crate::order::Ordered;
use crate::perm::{Memory, Statistic, Step, Sum, Test};
use crate::query::{Job, Refusal};
use itertools::Itertools;
use std::cmp::Ordering;
use std::ops::RangeInclusive;

/// Each pick multiplies the states, so higher moments come from the distribution.
pub const MAX_PICKS: u32 = 2;

type Gain = fn(Step) -> usize;

/// What a job's families and statistics need remembered, if a small state will do.
pub fn memories(job: &Job) -> Result<Vec<Memory>, Refusal> {
    let of_families = job.families.iter().map(|&family| match family.test() {
        Test::Steps(memory, _) => Ok(memory),
        Test::Sign { .. } => Ok(Memory::Sign),
        _ => Err(Refusal::Family(family)),
    });
    let of_statistics =
        job.names().map(|name| Ok(steps(name.sum()).ok_or(Refusal::Statistic(name))?.0));
    let all: Vec<Memory> = of_families.chain(of_statistics).try_collect()?;
    Ok(all.ordered().dedup().collect())
}

fn steps(sum: Sum) -> Option<(Memory, Gain)> {
    if let Sum::Steps(memory, gain) = sum { Some((memory, gain)) } else { None }
}

/// What a state's cells count.
#[derive(Clone, Copy)]
enum Tallied {
    Nothing,
    Inversions,
    Statistic(Gain),
    /// The last pattern, with its budget.
    Pattern(u32),
}

/// What is picked from.
enum Summed {
    Gains(Gain),
    Occurrences(Picks),
}

struct Tags {
    memories: Vec<Memory>,
    tests: Vec<Test>,
    in_key: Vec<Gain>,
    tallied: Tallied,
    summed: Option<Summed>,
    picks: usize,
}

impl Tags {
    fn words(&self) -> usize {
        self.memories.len() + self.in_key.len() + self.picks
    }

    /// A key's memories, statistics and picks.
    #[inline(always)]
    fn split<'a>(&self, key: &'a [u64]) -> [&'a [u64]; 3] {
        let (memories, rest) = key[key.len() - self.words()..].split_at(self.memories.len());
        let (statistics, picks) = rest.split_at(self.in_key.len());
        [memories, statistics, picks]
    }
}

pub struct Tagged<W> {
    slots: Slots<W>,
    tags: Tags,
}

impl<W: Weight> Tagged<W> {
    /// For a job that has `memories`.
    pub fn new(job: &Job, view: View, sums_total: bool) -> Self {
        let gain = |sum| steps(sum).expect("the job has memories").1;
        let mut in_key = job.other_statistics().iter().map(|name| gain(name.sum())).collect_vec();
        let tallied = match view {
            View::Slots | View::Values => Tallied::Nothing,
            View::Inversions => Tallied::Inversions,
            View::Tally { cells, .. } => {
                in_key.pop().map_or(Tallied::Pattern(cells as u32 - 1), Tallied::Statistic)
            }
        };
        let total = job.total.as_ref().filter(|_| sums_total);
        let summed = total.map(|total| match &total.statistic {
            Statistic::Named(name) => Summed::Gains(gain(name.sum())),
            Statistic::Occurrences(pattern) => Summed::Occurrences(Picks::new(pattern)),
        });
        let tags = Tags {
            memories: memories(job).unwrap_or_default(),
            tests: job.families.iter().map(|family| family.test()).collect(),
            in_key,
            tallied,
            summed,
            picks: total.map_or(0, |total| total.moment as usize),
        };
        Self { slots: Slots::new(job, view), tags }
    }
}

impl<W: Weight> Layered for Tagged<W> {
    fn start(&self, left: usize) -> Vec<u64> {
        let (tags, mut key) = (&self.tags, self.slots.start(left));
        key.extend(tags.memories.iter().map(|&memory| memories::start(memory, left)));
        key.extend(tags.in_key.iter().map(|_| 0));
        key.extend(std::iter::repeat_n(u64::from(START), tags.picks));
        key[0] += tags.words() as u64;
        key
    }

    fn prepare_start(&self, left: usize, runtime: &Runtime) -> Result<(), Halt> {
        self.slots.prepare_start(left, runtime)
    }

    fn fan_out(&self, left: usize) -> u128 {
        self.slots.fan_out(left) * picks::BRANCHING.pow(self.tags.picks as u32)
    }

    fn batch(&self) -> RangeInclusive<usize> {
        self.slots.batch()
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let mut outlet = Tagger { tags: &self.tags, keys, left, sink, key: Vec::new() };
        self.slots.expand_into(left, keys, space.get(), &mut outlet);
    }

    fn setup_work(&self) -> u64 {
        self.slots.setup_work()
    }

    fn occurrences(&self, left: usize, key: &[u64]) -> Option<Vec<u32>> {
        let mut powers = self.slots.occurrences(left, key)?;
        let [memories, statistics, picks] = self.tags.split(key);
        let sign = self.tags.memories.iter().zip(memories).find(|own| *own.0 == Memory::Sign);
        let has_sign = |test: &Test| match (test, sign) {
            (&Test::Sign { is_odd }, Some((_, &sign))) => is_odd == (sign == 1),
            _ => true,
        };
        powers.extend(statistics.iter().map(|&value| value as u32));
        let is_picked = picks.iter().all(|&pick| pick == u64::from(DONE));
        (is_picked && self.tags.tests.iter().all(has_sign)).then_some(powers)
    }
}

/// Gives each new key its tag.
struct Tagger<'a, 'b> {
    tags: &'a Tags,
    keys: &'a [&'a [u64]],
    left: usize,
    sink: &'a mut Sink<'b>,
    key: Vec<u64>,
}

impl<'a> Outlet<'a> for Tagger<'_, 'a> {
    #[inline(never)]
    fn take(&mut self, source: usize, weights: &[u64], to: &Layout, entry: &Move) {
        let (tags, key) = (self.tags, &mut self.key);
        let [memories, statistics, picks] = tags.split(self.keys[source]);
        key.clear();
        key.extend_from_slice(weights);
        key[0] += tags.words() as u64;
        self.sink.charge(30);

        // A rule reads only what its memory has set.
        let mut step = Step {
            position: 0,
            is_descent: false,
            to_diagonal: Ordering::Less,
            height: 0,
            starts_pile: false,
            keeps_parity: true,
        };
        for (&memory, &word) in tags.memories.iter().zip(memories) {
            key.push(memories::update(memory, word, entry, self.left, &mut step));
        }
        if tags.tests.iter().any(|test| matches!(test, Test::Steps(_, passes) if !passes(step))) {
            return;
        }
        key.extend(tags.in_key.iter().zip(statistics).map(|(gain, sum)| sum + gain(step) as u64));
        let cells = match tags.tallied {
            Tallied::Nothing => 0,
            Tallied::Inversions => entry.slot,
            Tallied::Statistic(gain) => {
                assert!(!self.sink.would_drop(source, gain(step)), "a statistic passed its bound");
                gain(step)
            }
            Tallied::Pattern(r) => {
                let section = &to.sections[to.sections.len() - 1];
                let spent = r - section.budget(key);
                section.refund(key, spent);
                spent as usize
            }
        };
        match &tags.summed {
            None => self.sink.emit_tallied(source, key, cells, 1),
            Some(Summed::Gains(gain)) => {
                let waiting = [(ONE, 1), (DONE, gain(step) as u32)];
                let waiting = &waiting[..if waiting[1].1 == 0 { 1 } else { 2 }];
                self.pick(
                    source,
                    cells,
                    picks,
                    |pick| if pick == DONE { &[(DONE, 1)] } else { waiting },
                );
            }
            Some(Summed::Occurrences(all)) => {
                let mut work = 0;
                let scatter = all.scatter(entry, to.shape.slots, &mut work);
                self.sink.charge(work);
                self.pick(source, cells, picks, |pick| scatter.of(pick));
            }
        }
    }

    fn sink(&mut self) -> &mut Sink<'a> {
        self.sink
    }
}

impl Tagger<'_, '_> {
    /// Emits the key with each outcome of the old `picks`. Two picks are alike, so they are sorted.
    fn pick<'a>(
        &mut self,
        source: usize,
        cells: usize,
        picks: &[u64],
        of: impl Fn(Row) -> &'a [Outcome],
    ) {
        let start = self.key.len();
        let mut emit = |new: &[Row], ways: u64| {
            self.key.truncate(start);
            self.key.extend(new.iter().map(|&pick| u64::from(pick)));
            self.sink.emit_tallied(source, &self.key, cells, ways);
        };
        match *picks {
            [first, second] => {
                for (&(a, ways), &(b, more)) in
                    of(first as Row).iter().cartesian_product(of(second as Row))
                {
                    emit(&[a.min(b), a.max(b)], u64::from(ways) * u64::from(more));
                }
            }
            [only] => of(only as Row).iter().for_each(|&(new, ways)| emit(&[new], ways.into())),
            _ => emit(&[], 1),
        }
    }
}
