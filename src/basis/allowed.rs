//! The shadings that members allow, and the least that none does. This is Magnússon and Úlfarsson's BiSC (arXiv:1211.7110).
//!
//! An occurrence allows every shading that leaves its occupied cells clear. So a shading is forbidden if it has one of the
//! occupied cells of each occurrence in a member.

use super::members::Members;
use crate::eval::{Halt, Runtime, lock};
use crate::perm::Word;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Mutex;

/// A pattern's letters take four bits each.
pub const MAX_PATTERN_LEN: usize = 15;
/// The cells of a longer one are more than a set holds, so it has no shading.
const LONGEST_SHADED: usize = 10;
/// So many shadings are tried for one occurrence.
const MOST_SHADINGS: usize = 200;
const MEMBERS_IN_TURN: usize = 2048;

/// A bit for each cell, column by column.
pub type Cells = u128;

/// Each is one more than its rank, and the last is the lowest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letters(u64);

impl Letters {
    pub fn len(self) -> usize {
        (u64::BITS - self.0.leading_zeros()).div_ceil(4) as usize
    }

    pub fn word(self) -> Word {
        (0..self.len()).rev().map(|at| (self.0 >> (4 * at) & 15) as usize - 1).collect()
    }
}

pub struct Occurrence<'a> {
    pub letters: Letters,
    /// The ranks of the whole word's letters.
    ranks: &'a [u32],
    /// A bit for each of its own positions, and for each of their ranks.
    positions: u64,
    values: u64,
}

impl Occurrence<'_> {
    /// The cells that have another entry of the permutation.
    pub fn occupied(&self) -> Cells {
        let (side, mut column, mut cells) = (self.letters.len() + 1, 0, 0);
        for (position, &rank) in
            self.ranks.iter().enumerate().filter(|_| side <= LONGEST_SHADED + 1)
        {
            match self.positions >> position & 1 {
                1 => column += side,
                _ => {
                    cells |= 1 << (column + (self.values & ((1 << rank) - 1)).count_ones() as usize)
                }
            }
        }
        cells
    }
}

/// Visits each choice of k entries.
pub fn for_each_occurrence(word: &[usize], k: usize, visit: &mut impl FnMut(&Occurrence)) {
    let rank = |letter: &usize| word.iter().filter(|other| *other < letter).count() as u32;
    let ranks = word.iter().map(rank).collect_vec();
    let mut chosen = (0..k).collect_vec();
    while k <= word.len() {
        let set =
            |bit: &dyn Fn(usize) -> u32| chosen.iter().fold(0u64, |set, &at| set | 1 << bit(at));
        let (positions, values) = (set(&|at| at as u32), set(&|at| ranks[at]));
        let letter = |at: usize| u64::from((values & ((1 << ranks[at]) - 1)).count_ones()) + 1;
        let letters = Letters(chosen.iter().fold(0, |letters, &at| letters << 4 | letter(at)));
        visit(&Occurrence { letters, ranks: &ranks, positions, values });
        let Some(last_free) = (0..k).rfind(|&at| chosen[at] + k - at < word.len()) else { break };
        let next = chosen[last_free] + 1;
        chosen[last_free..].iter_mut().zip(next..).for_each(|(own, position)| *own = position);
    }
}

/// For the letters of each pattern in a member: the least sets of cells that its occurrences have occupied.
type Least = FxHashMap<Letters, Vec<Cells>>;

fn add(sets: &mut Vec<Cells>, new: Cells) {
    if !sets.iter().any(|old| old & !new == 0) {
        sets.retain(|old| new & !old != 0);
        sets.push(new);
    }
}

/// For the patterns of one length.
pub struct Allowed {
    k: usize,
    is_classical: bool,
    least: Least,
}

impl Allowed {
    pub fn new(
        members: &Members,
        k: usize,
        is_classical: bool,
        runtime: &Runtime,
    ) -> Result<Self, Halt> {
        let take_in = |words: &[&Word], least: &mut Least| {
            for word in words {
                runtime.poll()?;
                for_each_occurrence(word, k, &mut |occurrence| {
                    let sets = least.entry(occurrence.letters).or_default();
                    if sets[..] != [0] {
                        add(sets, if is_classical { 0 } else { occurrence.occupied() });
                    }
                });
            }
            Ok::<_, Halt>(())
        };
        // A pattern that is a member allows every shading, so those come first.
        let (own, longer): (Vec<_>, Vec<_>) =
            members.all().filter(|word| word.len() >= k).partition(|word| word.len() == k);
        let mut start = Least::default();
        take_in(&own, &mut start)?;
        let (turns, all) = (longer.chunks(MEMBERS_IN_TURN).collect_vec(), Mutex::new(start));
        runtime.threads.for_each(turns.len(), turns.len(), |turn| {
            let mut least = lock(&all).clone();
            take_in(turns[turn], &mut least)?;
            let mut all = lock(&all);
            for (letters, sets) in least {
                sets.into_iter().for_each(|set| add(all.entry(letters).or_default(), set));
            }
            Ok::<_, Halt>(())
        })?;
        let mut least = std::mem::take(&mut *lock(&all));
        least.values_mut().for_each(|sets| sets.sort_unstable());
        Ok(Self { k, is_classical, least })
    }

    /// Some of the least forbidden patterns that a word holds. There is one if it holds any.
    pub fn forbidden_in(&self, word: &[usize]) -> Vec<(Letters, Cells)> {
        let mut found = Vec::new();
        for_each_occurrence(word, self.k, &mut |occurrence| {
            let sets = self.least.get(&occurrence.letters).map_or(&[][..], Vec::as_slice);
            let clear = if self.is_classical { 0 } else { !occurrence.occupied() };
            if sets.iter().all(|set| set & clear != 0) {
                let mut shadings = Vec::new();
                hitting_sets(sets, 0, clear, &mut shadings);
                found.extend(shadings.into_iter().map(|cells| (occurrence.letters, cells)));
            }
        });
        found
    }
}

/// Adds least sets that meet each of the `sets`, from those `chosen` and some of the `free` cells.
fn hitting_sets(sets: &[Cells], chosen: Cells, mut free: Cells, found: &mut Vec<Cells>) {
    let is_hit_by = |cells: Cells| sets.iter().all(|set| set & cells != 0);
    let each_of = |cells: Cells| {
        (0..Cells::BITS).map(|at| 1 << at).filter(move |cell: &Cells| cells & cell != 0)
    };
    let missed = sets
        .iter()
        .filter(|&set| set & chosen == 0)
        .map(|set| set & free)
        .min_by_key(|set| set.count_ones());
    let Some(missed) = missed else {
        return found.push(
            each_of(chosen).fold(
                chosen,
                |kept, cell| {
                    if is_hit_by(kept ^ cell) { kept ^ cell } else { kept }
                },
            ),
        );
    };
    for cell in each_of(missed) {
        if found.len() < MOST_SHADINGS && is_hit_by(chosen | free) {
            hitting_sets(sets, chosen | cell, free, found);
        }
        free ^= cell;
    }
}
