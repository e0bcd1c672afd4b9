//! What a job fixes for the runs: its patterns' rules, the caps on levels, and the keys' fields.
//!
//! Levels are the bytes of one word, u_1 lowest. So are the patterns' budgets.

use crate::eval::{KeyReader, KeyWriter};
use crate::num::bits_for;
use crate::patterns::Family;
use crate::query::{Job, Refusal};
use itertools::iproduct;

pub const MAX_PATTERNS: usize = 8;
pub const MAX_PATTERN_LEN: usize = 10;
/// For all patterns together.
pub const MAX_BUDGET: u32 = 62;
pub const MAX_N: usize = 4000;

/// The level that can only be used over budget. Twice it still fits in a byte.
const CAP: u64 = 64;
const LEN_BITS: u32 = 12;

#[inline(always)]
pub fn byte(word: u64, at: usize) -> u64 {
    word >> (8 * at) & 0xff
}

#[derive(Clone, Copy)]
pub struct Run {
    pub levels: u64,
    pub len: usize,
    /// Whether each slot holds exactly one value.
    pub single: bool,
}

pub struct Tracked {
    /// 12…k pays for the entries above a new one; the other family pays for those below.
    pub increasing: bool,
    /// The byte of u_{k−2}, the level that is paid.
    pub paid: usize,
    /// `endings[j][l]`: how often a use of level j forces a use of level l.
    endings: Vec<Vec<u64>>,
}

pub struct Rules {
    pub patterns: Vec<Tracked>,
    pub budgets: u64,
    /// The packed levels of slots that fill in rising order and can never be charged again.
    pub frozen: Option<u64>,
    /// Pairs of patterns 12…k and 12…(k−2)k(k−1) of one length: two entries always pay one of them.
    pub rivals: Vec<(usize, usize)>,
    depth: usize,
    level_bits: u32,
}

impl Rules {
    pub fn new(job: &Job) -> Result<Self, Refusal> {
        job.require_unshaded()?;
        job.limit_patterns(MAX_PATTERNS)?;
        job.limit_length(MAX_PATTERN_LEN)?;
        job.limit_total_budget(MAX_BUDGET)?;
        let track = |pattern: &crate::perm::Pattern| {
            let pattern = pattern.classical()?;
            let k = pattern.len();
            let family = Family::of(pattern).filter(|_| k >= 3)?;
            let increasing = family == Family::Increasing;
            Some(Tracked { increasing, paid: k - 3, endings: family.staircase()?.forced(k) })
        };
        let patterns: Vec<Tracked> =
            job.patterns.iter().map(track).collect::<Option<_>>().ok_or(Refusal::Only(
                "patterns that one symmetry turns into 12...k or 12...(k-2)k(k-1), from k = 3",
            ))?;
        let depth = patterns.iter().map(|pattern| pattern.paid + 1).max().unwrap_or(0);
        let level_bits =
            bits_for(job.budgets.iter().max().map_or(0, |&budget| u64::from(budget) + 1));
        let rival = |&(a, b): &(usize, usize)| {
            patterns[a].increasing
                && !patterns[b].increasing
                && patterns[a].paid == patterns[b].paid
        };
        Ok(Self {
            budgets: job
                .budgets
                .iter()
                .rev()
                .fold(0, |word, &budget| word << 8 | u64::from(budget)),
            frozen: patterns
                .iter()
                .all(|p| !p.increasing)
                .then(|| (1 << (depth as u32 * level_bits)) - 1),
            rivals: iproduct!(0..patterns.len(), 0..patterns.len()).filter(rival).collect(),
            patterns,
            depth,
            level_bits,
        })
    }

    /// What an entry with these levels adds to the levels above it: u_{j−1} to u_j, and u_0 = 1.
    #[inline(always)]
    pub fn raise(&self, levels: u64) -> u64 {
        (levels << 8 | 1) & u64::MAX.checked_shr(64 - 8 * self.depth as u32).unwrap_or(0)
    }

    /// The levels as they stand in a key: all ones where no pattern can use them within budget.
    pub fn pack(&self, levels: u64, budgets: u64) -> u64 {
        (0..self.depth).rev().fold(0, |packed, j| {
            let usable = self.patterns.iter().enumerate().any(|(p, pattern)| {
                let least = |forced: &Vec<u64>| {
                    forced.iter().enumerate().map(|(l, times)| times * byte(levels, l)).sum::<u64>()
                };
                pattern.endings.get(j).is_some_and(|forced| least(forced) <= byte(budgets, p))
            });
            packed << self.level_bits
                | if usable { byte(levels, j) } else { (1 << self.level_bits) - 1 }
        })
    }

    /// `split` is the run in which a deferred move has still to choose its slot.
    #[inline(always)]
    pub fn write_head(&self, budgets: u64, split: Option<usize>, key: &mut KeyWriter) {
        let packed = (0..self.patterns.len())
            .fold(0, |packed, p| packed << self.level_bits | byte(budgets, p));
        key.put(
            packed << 1 | u64::from(split.is_some()),
            self.patterns.len() as u32 * self.level_bits + 1,
        );
        if let Some(run) = split {
            key.put(run as u64, LEN_BITS);
        }
    }

    #[inline(always)]
    pub fn read_head(&self, key: &mut KeyReader) -> (u64, Option<usize>) {
        let deferred = key.take(1) == 1;
        let budgets =
            self.patterns.iter().fold(0, |budgets, _| budgets << 8 | key.take(self.level_bits));
        (budgets, deferred.then(|| key.take(LEN_BITS) as usize))
    }

    fn run_bits(&self) -> u32 {
        LEN_BITS + 1 + self.depth as u32 * self.level_bits
    }

    /// Writes a run unless it is empty.
    #[inline(always)]
    pub fn write_run(&self, packed: u64, len: usize, single: bool, key: &mut KeyWriter) {
        if len > 0 {
            key.put((packed << 1 | u64::from(single)) << LEN_BITS | len as u64, self.run_bits());
        }
    }

    #[inline(always)]
    pub fn read_run(&self, key: &mut KeyReader) -> Option<Run> {
        let field = key.take(self.run_bits());
        let ones = (1 << self.level_bits) - 1;
        let level = |j: usize| field >> (LEN_BITS + 1 + j as u32 * self.level_bits) & ones;
        let levels = (0..self.depth)
            .rev()
            .fold(0, |word, j| word << 8 | if level(j) == ones { CAP } else { level(j) });
        (field != 0).then_some(Run {
            levels,
            len: field as usize % (1 << LEN_BITS),
            single: field >> LEN_BITS & 1 == 1,
        })
    }
}
