//! Cuts a tree into pieces, leads a walk through one, and collects its leaves.

use crate::eval::{Halt, Members, Piecewise, Runtime, Tally};
use crate::perm::WordPrefixes;
use crate::perm::prefixes::{Guide, Prefixes};
use crate::query::Job;
use rustc_hash::FxHashMap;
use std::marker::PhantomData;

/// A tree is cut at the first depth that has 2^(n/2) nodes, or this many.
const MOST_WANTED: usize = 1 << 14;
/// The work between two looks at the limits.
const POLL_WORK: u64 = 1 << 20;

/// A tree whose leaves are the permutations that a job counts. A node's children have small numbers.
pub trait Tree {
    fn new(job: &Job, n: usize) -> Self;

    /// From now on, every leaf comes with its word.
    fn spell_leaves(&mut self) {}

    /// Goes from the root wherever the guide lets it.
    fn explore(&mut self, guide: &mut PieceGuide) -> Result<(), Halt>;
}

impl Tree for Prefixes<1> {
    fn new(job: &Job, n: usize) -> Self {
        let budgets = job.budgets.iter().copied().chain([u32::MAX]).map(u64::from);
        Self::new(job.matched().into_iter().zip(budgets), &job.families, n)
    }

    fn explore(&mut self, guide: &mut PieceGuide) -> Result<(), Halt> {
        self.walk(guide)
    }
}

impl Tree for WordPrefixes {
    fn new(job: &Job, n: usize) -> Self {
        let budgets = job.budgets.iter().copied().map(u64::from);
        Self::new(job.object, job.patterns.iter().cloned().zip(budgets), n)
    }

    fn explore(&mut self, guide: &mut PieceGuide) -> Result<(), Halt> {
        self.walk(guide)
    }
}

enum Purpose<'a> {
    /// To list the paths to the nodes at a depth, and to the leaves above it.
    Cut { depth: usize, paths: Vec<Vec<u8>> },
    /// To count the leaves at the end of a path, or under it.
    Count { path: &'a [u8], runtime: &'a Runtime },
}

pub struct PieceGuide<'a> {
    job: &'a Job,
    purpose: Purpose<'a>,
    /// The path to the current node.
    trail: [u8; 64],
    /// In about nanoseconds.
    work: u64,
    next_poll: u64,
    /// Neighbouring leaves often have the same powers, so the latest are counted apart.
    latest: (Vec<u32>, u128),
    powers: Vec<u32>,
    found: FxHashMap<Vec<u32>, u128>,
    /// If there is one, it gets the leaves and they are not counted.
    visit: Option<&'a mut Members<'a>>,
}

impl<'a> PieceGuide<'a> {
    fn new(job: &'a Job, purpose: Purpose<'a>) -> Self {
        Self {
            job,
            purpose,
            trail: [0; 64],
            work: 0,
            next_poll: POLL_WORK,
            latest: (Vec::new(), 0),
            powers: Vec::new(),
            found: FxHashMap::default(),
            visit: None,
        }
    }
}

impl Guide for PieceGuide<'_> {
    type Stop = Halt;

    #[inline(always)]
    fn charge(&mut self, work: u64) {
        self.work += work;
    }

    #[inline(always)]
    fn children(&mut self, depth: usize) -> Result<u64, Halt> {
        match &mut self.purpose {
            Purpose::Cut { depth: last, paths } if depth == *last => {
                paths.push(self.trail[..depth].into());
                Ok(0)
            }
            Purpose::Cut { .. } => Ok(u64::MAX),
            Purpose::Count { path, runtime } => {
                if self.work >= self.next_poll {
                    runtime.charge(self.work + POLL_WORK - self.next_poll);
                    self.next_poll = self.work + POLL_WORK;
                    runtime.poll()?;
                    runtime.reserve(Tally::bytes_for(self.found.len()))?;
                }
                Ok(path.get(depth).map_or(u64::MAX, |child| 1 << child))
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, depth: usize, child: usize) {
        // A word may be longer than any path.
        self.trail[depth % 64] = child as u8;
    }

    /// The occurrences are of the job's `matched` patterns. The word is read only for statistics and visits.
    #[inline(always)]
    fn leaf(&mut self, depth: usize, word: &[usize], occurrences: &[u32]) -> Result<(), Halt> {
        if let Purpose::Cut { paths, .. } = &mut self.purpose {
            paths.push(self.trail[..depth].into());
            return Ok(());
        }
        let mut powers = occurrences;
        if !self.job.other_statistics().is_empty() {
            self.work += (3 * word.len() * self.job.other_statistics().len()) as u64;
            self.job.write_powers(word, occurrences, &mut self.powers);
            powers = &self.powers;
        }
        if let Some(visit) = &mut self.visit {
            visit(word, powers);
            return Ok(());
        }
        let (latest, count) = &mut self.latest;
        if !latest.iter().eq(powers) {
            self.work += 20;
            add(&mut self.found, latest, std::mem::take(count));
            powers.clone_into(latest);
        }
        *count += 1;
        Ok(())
    }
}

fn add(found: &mut FxHashMap<Vec<u32>, u128>, powers: &[u32], count: u128) {
    match found.get_mut(powers) {
        Some(sum) => *sum += count,
        None if count > 0 => drop(found.insert(powers.into(), count)),
        None => {}
    }
}

pub struct Walk<T> {
    job: Job,
    n: usize,
    /// One for each piece.
    paths: Vec<Vec<u8>>,
    /// What finding them took.
    work: u64,
    tree: PhantomData<fn() -> T>,
}

impl<T: Tree> Walk<T> {
    pub fn new(job: &Job, n: usize) -> Self {
        let (mut tree, wanted) = (T::new(job, n), MOST_WANTED.min(1 << (n / 2)));
        let mut walk = Self { job: job.clone(), n, paths: Vec::new(), work: 0, tree: PhantomData };
        if !job.families.iter().all(|family| family.test().allows(&[], n)) {
            return walk;
        }
        for depth in 0..=n {
            let mut guide = PieceGuide::new(job, Purpose::Cut { depth, paths: Vec::new() });
            tree.explore(&mut guide).expect("only a count is halted");
            if let Purpose::Cut { paths, .. } = guide.purpose {
                (walk.paths, walk.work) = (paths, walk.work + guide.work);
            }
            if walk.paths.len() >= wanted {
                break;
            }
        }
        walk
    }
}

impl<T: Tree> Piecewise for Walk<T> {
    type Scratch = Option<T>;

    /// An empty tree has one piece, which bears the work.
    fn pieces(&self) -> u64 {
        self.paths.len().max(1) as u64
    }

    fn degrees(&self) -> Vec<u32> {
        self.job.degrees(self.n)
    }

    fn members(&self, piece: u64, visit: &mut Members, runtime: &Runtime) -> Result<(), Halt> {
        let Some(path) = self.paths.get(piece as usize) else { return Ok(()) };
        let mut guide = PieceGuide::new(&self.job, Purpose::Count { path, runtime });
        guide.visit = Some(visit);
        let mut tree = T::new(&self.job, self.n);
        tree.spell_leaves();
        tree.explore(&mut guide)
    }

    fn count(
        &self,
        piece: u64,
        tree: &mut Option<T>,
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        tally.work = 1000 + if piece == 0 { self.work } else { 0 };
        let Some(path) = self.paths.get(piece as usize) else { return Ok(()) };
        let mut guide = PieceGuide::new(&self.job, Purpose::Count { path, runtime });
        tree.get_or_insert_with(|| T::new(&self.job, self.n)).explore(&mut guide)?;
        add(&mut guide.found, &guide.latest.0, guide.latest.1);
        tally.reserve(guide.found.len(), runtime)?;
        guide.found.into_iter().for_each(|(powers, count)| tally.add(powers, count));
        tally.work += guide.work;
        tally.charged = guide.next_poll - POLL_WORK;
        Ok(())
    }
}
