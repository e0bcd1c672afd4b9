//! What a job's patterns come down to: the orders of their endings, and how those hang together.

use super::tuples::{MAX_SLOTS, MAX_TUPLE, row_count};
use crate::num::bits_for;
use crate::order::Ordered;
use crate::perm::Perm;
use crate::query::{Job, Refusal};
use itertools::Itertools;
use std::ops::Range;

pub const MAX_PATTERNS: usize = 32;
const MAX_MEMBERS: usize = 128;
const MAX_PATTERN_LEN: usize = MAX_TUPLE + 1;
const MAX_BUDGET: u32 = 7;
const MAX_TOTAL_BUDGET: u32 = 15;
/// A state's tables have at most so many rows.
const MAX_ROWS: usize = 1 << 15;

/// The order of a single entry. It has no table: every slot gets an entry.
pub const LONE: usize = 0;

/// What is left of an order once an entry has played its first letter.
#[derive(Clone, Copy)]
pub struct Tail {
    /// The rank of the first letter.
    pub rank: usize,
    pub order: usize,
}

/// The relative order of an ending. Patterns that end alike share it.
pub struct Order {
    pub len: usize,
    /// `None` for `LONE`.
    pub tail: Option<Tail>,
    /// The orders whose tail this is, each with the rank of its first letter.
    pub longer: Vec<(usize, usize)>,
    /// The shorter orders with a table that it holds, each with the ranks that form it.
    pub held: Vec<(usize, Vec<usize>)>,
    /// The whole patterns that it holds.
    pub held_patterns: Vec<usize>,
}

pub struct Rules {
    /// By rising length.
    pub orders: Vec<Order>,
    /// For each member of a pattern, that pattern and the member's tail.
    pub tails: Vec<(usize, Tail)>,
    pub budgets: Vec<u8>,
    /// The orders 12 and 21, if some pattern ends so.
    pub rising: Option<usize>,
    pub falling: Option<usize>,
    /// How many slots stand for a longer run: as many as a tuple has, and more than a promise fills.
    pub stand_ins: usize,
    pub max_slots: usize,
    /// Of a promise's count, in a key.
    pub count_bits: u32,
    /// For each number of slots, where each order's table starts, and where the last one ends.
    starts: Vec<Vec<usize>>,
}

impl Rules {
    pub fn check(job: &Job) -> Result<(), Refusal> {
        Self::check_for_proof(job)?;
        job.limit_each_budget(MAX_BUDGET)
    }

    /// A proof is worth greater budgets than a count, which has other methods for them.
    pub fn check_for_proof(job: &Job) -> Result<(), Refusal> {
        job.require_unshaded()?;
        job.limit_patterns(MAX_PATTERNS)?;
        job.limit_members(MAX_MEMBERS)?;
        job.limit_length(MAX_PATTERN_LEN)?;
        job.limit_total_budget(MAX_TOTAL_BUDGET)?;
        Refusal::Only("patterns from length 2").unless(job.members().all(|mesh| mesh.k() > 1))
    }

    /// The most slots that a state of the job may have.
    pub fn max_slots(job: &Job) -> usize {
        let endings = endings(job);
        let rows =
            |slots| endings[1..].iter().map(|end| row_count(end.len(), slots)).sum::<usize>();
        (1..=MAX_SLOTS).take_while(|&slots| rows(slots) <= MAX_ROWS).count()
    }

    /// For a job that it takes.
    pub fn new(job: &Job) -> Self {
        let endings = endings(job);
        let number = |order: &Perm| endings.iter().position(|ending| ending == order);
        let tail = |order: &Perm| {
            Some(Tail { rank: order[0], order: number(&Perm::reduce(&order[1..]))? })
        };
        let mut orders = Vec::new();
        for (own, ending) in endings.iter().enumerate() {
            let tails = endings.iter().map(tail).enumerate();
            let longer = tails.filter_map(|(at, tail)| Some((at, tail?)));
            let shorter = endings.iter().enumerate().take(own).skip(1);
            orders.push(Order {
                len: ending.len(),
                tail: tail(ending),
                longer: longer
                    .filter(|(_, tail)| tail.order == own)
                    .map(|(at, tail)| (at, tail.rank))
                    .collect(),
                held: greatest(
                    shorter
                        .flat_map(|(at, inner)| {
                            occurrences(inner, ending).map(move |ranks| (at, ranks))
                        })
                        .collect(),
                ),
                held_patterns: members(job)
                    .filter(|(_, member)| occurrences(member, ending).next().is_some())
                    .map(|(pattern, _)| pattern)
                    .collect(),
            });
        }
        let greatest_budget = job.budgets.iter().max().map_or(0, |&r| r as usize);
        Self {
            starts: (0..=MAX_SLOTS).map(|slots| table_starts(&orders, slots)).collect(),
            orders,
            tails: members(job).filter_map(|(p, member)| Some((p, tail(member)?))).collect(),
            budgets: job.budgets.iter().map(|&r| r as u8).collect(),
            rising: number(&Perm::increasing(2)),
            falling: number(&Perm::inversion()),
            count_bits: bits_for(greatest_budget.max(MAX_BUDGET as usize) as u64),
            stand_ins: job.longest().saturating_sub(1).max(greatest_budget + 1).max(2),
            max_slots: Self::max_slots(job),
        }
    }

    /// The same, but a state also carries these bits, as the budget of one more pattern that no move touches.
    pub fn with_tag(mut self, bits: u8) -> Self {
        self.budgets.push(bits);
        self
    }

    /// The orders that have a table, each with its length.
    pub fn tables(&self) -> impl Iterator<Item = (usize, usize)> {
        self.orders.iter().map(|order| order.len).enumerate().skip(1)
    }

    /// Where an order's table lies among a state's rows.
    #[inline(always)]
    pub fn table(&self, order: usize, slots: usize) -> Range<usize> {
        let starts = &self.starts[slots];
        starts[order]..starts[order + 1]
    }

    pub fn rows(&self, slots: usize) -> usize {
        self.starts[slots][self.orders.len()]
    }

    /// About the nanoseconds of one pass over a state with so many slots.
    pub fn pass_work(&self, slots: usize) -> u64 {
        let longest = self.orders[self.orders.len() - 1].len;
        (60 + (1 + longest) * self.rows(slots)) as u64
    }

    /// A bound on the ways to share a state's promises and budgets.
    pub fn sharings(&self) -> u128 {
        let by_pattern = self.tails.chunk_by(|a, b| a.0 == b.0).zip(&self.budgets);
        by_pattern.map(|(members, &r)| (members.len() as u128 + 1).pow(r.into())).product()
    }
}

/// Each member's permutation, with the number of its pattern.
fn members(job: &Job) -> impl Iterator<Item = (usize, &Perm)> {
    let patterns = job.patterns.iter().enumerate();
    patterns.flat_map(|(p, pattern)| pattern.members().iter().map(move |member| (p, &member.perm)))
}

/// The orders of all proper endings, by rising length. The first is `LONE`.
fn endings(job: &Job) -> Vec<Perm> {
    let of =
        |pattern: &Perm| (1..pattern.len()).map(|at| Perm::reduce(&pattern[at..])).collect_vec();
    let all = members(job).flat_map(|(_, member)| of(member)).chain([Perm::increasing(1)]);
    all.ordered_by_key(|order| (order.len(), order.clone())).dedup().collect()
}

/// The ranks, ascending, of each occurrence of `inner` in `outer`.
fn occurrences(inner: &Perm, outer: &Perm) -> impl Iterator<Item = Vec<usize>> {
    let found =
        outer.iter().copied().combinations(inner.len()).filter(|ranks| inner.matches(ranks));
    found.map(|ranks| ranks.ordered().collect())
}

/// The occurrences that lie in no other. A longer one's table has taken in theirs.
fn greatest(held: Vec<(usize, Vec<usize>)>) -> Vec<(usize, Vec<usize>)> {
    let lies_in = |ranks: &[usize], others: &[usize]| {
        ranks.len() < others.len() && ranks.iter().all(|rank| others.contains(rank))
    };
    let is_greatest = |ranks: &[usize]| !held.iter().any(|(_, others)| lies_in(ranks, others));
    held.iter().filter(|(_, ranks)| is_greatest(ranks)).cloned().collect()
}

fn table_starts(orders: &[Order], slots: usize) -> Vec<usize> {
    let mut starts = vec![0, 0];
    for order in &orders[1..] {
        starts.push(starts[starts.len() - 1] + row_count(order.len, slots));
    }
    starts
}
