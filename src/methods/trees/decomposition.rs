//! Finds the types length by length, and writes the system for their generating functions.

use super::inflation::{Inflation, MAX_BLOCKS, MAX_INTERVALS};
use super::occurrences::Search;
use super::simples::Simples;
use super::system::{Equation, Records, System, records_at};
use super::types::{Intervals, Type};
use crate::eval::{Cost, Halt, Runtime};
use crate::perm::{Local, Perm};
use crate::query::Job;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// It keeps its order, so the system is the same on every machine.
type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

/// What a block leads to, by its number among the inflations or the types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Outcome {
    Unfinished(usize),
    Finished(usize),
}

/// What is known of an inflation.
#[derive(Default)]
struct Node {
    /// The length of the shortest permutation that it is part of.
    shortest: usize,
    /// The simple permutations that are it before any block is chosen.
    simples: Vec<Perm>,
    /// Whether some block leads to it.
    is_reached: bool,
    /// So many types have been tried as its next block.
    tried: usize,
    /// Those that lead to each outcome.
    blocks: Map<Outcome, Vec<usize>>,
}

/// The types and inflations of the permutations within the budgets, up to some length.
pub struct Decomposition {
    job: Job,
    intervals: Intervals,
    pub simples: Simples,
    /// Each with the length of its shortest permutation, which rises.
    types: Map<Type, usize>,
    nodes: Map<Inflation, Node>,
    /// The length that it holds for.
    len: usize,
    /// So many simple permutations have their nodes, 12 and 21 among them.
    started: usize,
    /// The kinds of record that its system is to tell.
    pub records: Vec<Local>,
    pub cost: Cost,
}

impl Decomposition {
    /// For the length 1.
    pub fn new(job: &Job) -> Self {
        let intervals = Intervals::new(job);
        let types = intervals.type_of_point().into_iter().map(|point| (point, 1)).collect();
        let (simples, nodes) = Default::default();
        let cost = Cost { work: 0.0, bytes: 0.0 };
        Self {
            job: job.clone(),
            intervals,
            simples,
            types,
            nodes,
            len: 1,
            started: 0,
            records: Vec::new(),
            cost,
        }
    }

    pub fn holds_for(&self, len: usize) -> bool {
        len <= self.len || self.is_complete()
    }

    /// Whether it holds for every length.
    pub fn is_complete(&self) -> bool {
        self.simples.are_complete()
            && self.nodes.values().all(|node| node.tried == self.types.len())
    }

    /// Goes on to the next length. After a halt the call can be repeated.
    pub fn grow(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let len = self.len + 1;
        let needs_simples = self.simples.next_length() <= len && !self.simples.are_complete();
        if self.intervals.all.len() > MAX_INTERVALS || (needs_simples && len > MAX_BLOCKS) {
            return Err(Halt::Size);
        }
        if needs_simples {
            self.cost.work += self.simples.grow(&self.job, runtime)? as f64;
        }
        let shortest = [Perm::increasing(2), Perm::inversion()];
        let new =
            shortest.iter().chain(self.simples.all()).skip(self.started).cloned().collect_vec();
        for simple in new {
            let work = self.start(&simple);
            self.charge(work, runtime)?;
        }
        // A node that is new takes single entries at once. A type that is new is a block only at greater lengths.
        let mut at = 0;
        while at < self.nodes.len() {
            let work = self.try_new_types(at, len);
            self.charge(work, runtime)?;
            at += 1;
        }
        self.len = len;
        Ok(())
    }

    fn charge(&mut self, work: u64, runtime: &Runtime) -> Result<(), Halt> {
        self.cost.work += work as f64;
        runtime.charge(work);
        if work > 0 { runtime.poll() } else { Ok(()) }
    }

    fn number(&mut self, inflation: Inflation, len: usize) -> usize {
        let (bytes, known) = (inflation.bytes(), self.nodes.len());
        let entry = self.nodes.entry(inflation);
        let number = entry.index();
        entry.or_insert_with(|| Node { shortest: len, ..Node::default() });
        self.cost.bytes += if number == known { bytes as f64 + 300.0 } else { 0.0 };
        number
    }

    /// Returns the work.
    fn start(&mut self, simple: &Perm) -> u64 {
        let mut search = Search::new(u64::MAX);
        if let Some(mut inflation) = Inflation::of(simple, &self.intervals, &mut search) {
            let blocks = (0..simple.len()).rev().filter(|_| !self.records.is_empty());
            inflation.records =
                blocks.map(|block| records_at(&self.records, simple, block)).collect();
            let number = self.number(inflation, simple.len());
            self.nodes[number].simples.push(simple.clone());
        }
        self.started += 1;
        Search::STEP_WORK * search.steps
    }

    fn outcome(&mut self, inflation: Inflation, len: usize) -> Outcome {
        if let Some(finished) = inflation.finished() {
            let entry = self.types.entry(finished);
            let number = entry.index();
            entry.or_insert(len);
            return Outcome::Finished(number);
        }
        let number = self.number(inflation, len);
        self.nodes[number].is_reached = true;
        Outcome::Unfinished(number)
    }

    /// Tries as a node's next block the types that keep some permutation within the length. Returns the work.
    fn try_new_types(&mut self, at: usize, len: usize) -> u64 {
        let (inflation, node) = self.nodes.get_index(at).expect("it has a number");
        let new = node.tried
            ..self.types.partition_point(|_, &shortest| node.shortest + shortest - 1 <= len);
        if new.is_empty() {
            return 0;
        }
        let (inflation, reads) = (inflation.clone(), inflation.reads());
        // Most types differ only in counts that this inflation does not read.
        let mut known: FxHashMap<Vec<u32>, Option<Outcome>> = FxHashMap::default();
        for number in new.clone() {
            let (block, _) = self.types.get_index(number).expect("it has a number");
            if !inflation.takes(block) {
                continue;
            }
            let read = reads.iter().map(|&interval| block.counts[interval]).collect();
            let outcome = match known.entry(read) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    let next = inflation.with(block, &self.intervals);
                    *unknown.insert(next.map(|next| self.outcome(next, len)))
                }
            };
            if let Some(outcome) = outcome {
                self.nodes[at].blocks.entry(outcome).or_default().push(number);
            }
        }
        self.nodes[at].tried = new.end;
        40 * new.len() as u64 + (known.len() as u64 + 1) * (200 + inflation.bytes())
    }

    /// Its unknowns are the types, sums of those, the inflations with some block chosen, and sums of those.
    pub fn system(&self) -> System {
        let mut equations = vec![Equation::default(); self.types.len()];
        equations.iter_mut().take(1).for_each(|point| point.x = true);
        let mut sums = Sums::default();
        let mut edges = Vec::new();
        for (from, node) in self.nodes.values().enumerate() {
            for (&outcome, blocks) in &node.blocks {
                edges.push((from, outcome, sums.unknown(blocks, &mut equations)));
            }
        }
        let first_node = equations.len();
        equations.resize(first_node + self.nodes.len(), Equation::default());

        // The inflations that one block takes to one outcome are added up first, which saves products.
        let mut sources: Map<(usize, usize, Records), Vec<usize>> = Map::default();
        let simples: Vec<Arc<[Perm]>> =
            self.nodes.values().map(|node| node.simples[..].into()).collect();
        for (from, outcome, block) in edges {
            let to = match outcome {
                Outcome::Unfinished(node) => first_node + node,
                Outcome::Finished(number) => number,
            };
            if !simples[from].is_empty() {
                equations[to].multiples.push((simples[from].len() as u64, block));
                equations[to].simples.push(Arc::clone(&simples[from]));
            }
            if self.nodes[from].is_reached {
                let inflation = self.nodes.get_index(from).expect("it has a number").0;
                let records = inflation.records.last().copied().unwrap_or(0);
                sources.entry((to, block, records)).or_default().push(first_node + from);
            }
        }
        for ((to, block, records), from) in sources {
            let from = sums.unknown(&from, &mut equations);
            equations[to].products.push([from, block]);
            equations[to].records.push(records);
        }
        let occurrences = self.types.keys().map(|own| self.intervals.occurrences(&own.counts));
        let system = System { equations, occurrences: occurrences.collect() };
        system.trimmed(&(0..self.types.len()).collect_vec())
    }
}

/// The unknowns that are sums of others.
#[derive(Default)]
struct Sums(FxHashMap<Vec<usize>, usize>);

impl Sums {
    fn unknown(&mut self, summands: &[usize], equations: &mut Vec<Equation>) -> usize {
        if let [only] = summands {
            return *only;
        }
        *self.0.entry(summands.to_vec()).or_insert_with(|| {
            let multiples = summands.iter().map(|&summand| (1, summand)).collect();
            equations.push(Equation { multiples, ..Equation::default() });
            equations.len() - 1
        })
    }
}
