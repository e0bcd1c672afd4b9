//! An inflation whose blocks are chosen one by one, from the left.
//!
//! Each interval's count in the whole is a polynomial in the counts of the blocks still to come. Inflations
//! with the same polynomials have the same futures, and merge. A block's variable for the interval 1 is
//! its length less one, so the constant term is the count if those blocks are single entries.

use super::occurrences::Search;
use super::system::Records;
use super::types::{Intervals, POINT, Root, Split, Type};
use crate::perm::Perm;
use itertools::Itertools;
use std::ops::ControlFlow;

/// A variable is a block, numbered from the right and from 1, and an interval.
const INTERVAL_BITS: u32 = 10;
const VARIABLE_BITS: u32 = 16;
pub const MAX_INTERVALS: usize = 1 << INTERVAL_BITS;
pub const MAX_BLOCKS: usize = (1 << (VARIABLE_BITS - INTERVAL_BITS)) - 1;
pub const MAX_PATTERN_LEN: usize = (u128::BITS / VARIABLE_BITS) as usize;

/// A product of variables of different blocks, with the leftmost in the lowest bits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Monomial(u128);

impl Monomial {
    const ONE: Self = Self(0);

    /// The block lies to the left of all that it has.
    fn times(self, block: usize, interval: usize) -> Self {
        Self(self.0 << VARIABLE_BITS | (block << INTERVAL_BITS | interval) as u128)
    }

    /// The interval of its variable for the leftmost `block`, if it has one.
    fn interval_of(self, block: usize) -> Option<usize> {
        let first = usize::from(self.0 as u16);
        (first >> INTERVAL_BITS == block).then_some(first % MAX_INTERVALS)
    }

    fn rest(self) -> Self {
        Self(self.0 >> VARIABLE_BITS)
    }

    fn divides(mut self, mut other: Self) -> bool {
        while other != Self::ONE {
            if self.0 as u16 == other.0 as u16 {
                self = self.rest();
            }
            other = other.rest();
        }
        self == Self::ONE
    }
}

/// A term of the polynomial for an interval.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Term {
    interval: usize,
    monomial: Monomial,
    coefficient: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Inflation {
    root: Root,
    blocks_left: usize,
    /// For each interval, up to its cap.
    constants: Vec<u32>,
    /// The other terms, in order.
    terms: Vec<Term>,
    /// If records are counted: for each block to come, from the right, the kinds of which its own are the whole's.
    pub records: Vec<Records>,
}

impl Inflation {
    /// With no block chosen, unless the simple permutation itself is over budget.
    pub fn of(simple: &Perm, intervals: &Intervals, search: &mut Search) -> Option<Self> {
        let root = match **simple {
            [0, 1] => Root::Sum,
            [1, 0] => Root::SkewSum,
            _ => Root::Other,
        };
        let lengths_matter = intervals.caps(&vec![0; intervals.all.len()])?[POINT] > 1;
        let mut terms = Vec::new();
        for (interval, own) in intervals.all.iter().enumerate() {
            for split in &own.splits {
                let _ = search.for_each(simple, &split.skeleton, &mut |positions| {
                    let monomials = expand(split, positions, simple.len(), lengths_matter);
                    terms.extend(monomials.into_iter().map(|monomial| Term {
                        interval,
                        monomial,
                        coefficient: 1,
                    }));
                    ControlFlow::Continue(())
                });
            }
        }
        search.steps += 10 * terms.len() as u64;
        let (constants, records) = (vec![0; intervals.all.len()], Vec::new());
        Self { root, blocks_left: simple.len(), constants, terms, records }.capped(intervals)
    }

    /// The first block of a sum is no sum, which makes the decomposition unique. So for skew sums.
    pub fn takes(&self, block: &Type) -> bool {
        self.root == Root::Other || self.blocks_left == 1 || block.root != self.root
    }

    /// The intervals whose counts in the next block make a difference.
    pub fn reads(&self) -> Vec<usize> {
        let read = self.terms.iter().filter_map(|term| term.monomial.interval_of(self.blocks_left));
        read.unique().collect()
    }

    /// After the next block, unless that is over budget.
    pub fn with(&self, block: &Type, intervals: &Intervals) -> Option<Self> {
        let substitute = |term: &Term| match term.monomial.interval_of(self.blocks_left) {
            None => *term,
            Some(read) => Term {
                monomial: term.monomial.rest(),
                coefficient: term.coefficient * (block.counts[read] - u32::from(read == POINT)),
                ..*term
            },
        };
        let terms = self.terms.iter().map(substitute).filter(|term| term.coefficient > 0).collect();
        let (blocks_left, constants) = (self.blocks_left - 1, self.constants.clone());
        let records = self.records.iter().copied().take(blocks_left).collect();
        Self { root: self.root, blocks_left, constants, terms, records }.capped(intervals)
    }

    /// Its type, once every block is chosen.
    pub fn finished(&self) -> Option<Type> {
        (self.blocks_left == 0).then(|| Type { root: self.root, counts: self.constants.clone() })
    }

    pub fn bytes(&self) -> u64 {
        (size_of::<Self>() + size_of_val(&self.constants[..]) + size_of_val(&self.terms[..])) as u64
    }

    /// Adds up like terms, and drops what cannot change a count that is under its cap.
    fn capped(mut self, intervals: &Intervals) -> Option<Self> {
        for term in self.terms.iter().filter(|term| term.monomial == Monomial::ONE) {
            self.constants[term.interval] += term.coefficient;
        }
        let caps = intervals.caps(&self.constants)?;
        self.constants.iter_mut().zip(&caps).for_each(|(count, &cap)| *count = cap.min(*count));
        let room = |interval: usize| caps[interval] - self.constants[interval];
        self.terms.retain(|term| term.monomial != Monomial::ONE && room(term.interval) > 0);
        self.terms.sort_unstable();

        // A divisor sorts before its multiples. Where one that fills the room is not zero, they add nothing.
        let (mut kept, mut filling) = (Vec::new(), Vec::<Term>::new());
        for alike in
            self.terms.chunk_by(|a, b| (a.interval, a.monomial) == (b.interval, b.monomial))
        {
            let Term { interval, monomial, .. } = alike[0];
            if filling.first().is_some_and(|term| term.interval != interval) {
                filling.clear();
            }
            if filling.iter().any(|term| term.monomial.divides(monomial)) {
                continue;
            }
            let sum: u32 = alike.iter().map(|term| term.coefficient).sum();
            let term = Term { interval, monomial, coefficient: sum.min(room(interval)) };
            kept.push(term);
            filling.extend((sum >= room(interval)).then_some(term));
        }
        Some(Self { terms: kept, ..self })
    }
}

/// The product of the counts of a split's blocks, at these positions of a permutation of length `len`.
fn expand(split: &Split, positions: &[usize], len: usize, lengths_matter: bool) -> Vec<Monomial> {
    let mut monomials = vec![Monomial::ONE];
    for (&at, &interval) in positions.iter().zip(&split.blocks).rev() {
        let times = |monomial: &Monomial| monomial.times(len - at, interval);
        if interval != POINT {
            monomials.iter_mut().for_each(|monomial| *monomial = times(monomial));
        } else if lengths_matter {
            monomials.extend(monomials.iter().map(times).collect_vec());
        }
    }
    monomials
}
