//! The orders of one half, described once for every set of values.
//!
//! A *feature* says that some of the half's values stand in the order of a pattern's first
//! letters (in the second half, of its last letters). Every count is a weighted sum of features.

use super::subsets::{members, subsets};
use crate::eval::{Halt, Runtime};
use crate::num::choose;
use crate::perm::Perm;
use multiversion::multiversion;

/// Features of one kind for every order: feature f is bit f % 8 of `planes[f / 8][order]`.
#[derive(Default)]
pub struct Features {
    pub planes: Vec<Vec<u8>>,
    pub len: usize,
    /// The orders of letters that have features, each with its first feature.
    shapes: Vec<(Perm, usize)>,
}

pub struct Orders {
    /// Features of cross terms: each half has two letters or more.
    pub cross: Features,
    /// Features of occurrences that have one letter in the other half.
    pub own: Features,
    /// For each order, the power of the occurrences that lie wholly in the half.
    pub base: Vec<u64>,
    /// `first[p][j]`: the first feature of pattern p with j letters in this half.
    first: Vec<Vec<usize>>,
    /// For each subset of the half's values, its place among those of its size.
    place: Vec<usize>,
}

/// The bit of an order's pairs that says that value `low` stands before value `high`.
fn pair(low: usize, high: usize) -> u64 {
    1 << (high * (high - 1) / 2 + low)
}

/// Every order of `len` values, as its rising pairs.
fn all_orders(len: usize) -> Vec<u64> {
    fn extend(unused: u64, pairs: u64, out: &mut Vec<u64>) {
        if unused == 0 {
            out.push(pairs);
        }
        for next in members(unused) {
            let rising: u64 =
                members(unused >> next >> 1).map(|gap| pair(next, next + 1 + gap)).sum();
            extend(unused ^ 1 << next, pairs | rising, out);
        }
    }
    let mut out = Vec::new();
    extend((1 << len) - 1, 0, &mut out);
    out
}

/// The pairs within `set`, and those of them that rise when the set stands in the order `shape`.
fn test_for(shape: &Perm, set: u64) -> (u64, u64) {
    let (values, when): (Vec<usize>, _) = (members(set).collect(), shape.inverse());
    let pairs = (0..values.len()).flat_map(|high| (0..high).map(move |low| (low, high)));
    pairs.fold((0, 0), |(all, rising), (low, high)| {
        let bit = pair(values[low], values[high]);
        (all | bit, if when[low] < when[high] { rising | bit } else { rising })
    })
}

/// Adds `amount` for each order that passes the test.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn mark<T: Copy + Default + std::ops::AddAssign>(
    sums: &mut [T],
    amount: T,
    orders: &[u64],
    test: (u64, u64),
) {
    for (sum, &pairs) in sums.iter_mut().zip(orders) {
        *sum += if pairs & test.0 == test.1 { amount } else { T::default() };
    }
}

impl Features {
    /// The first feature of `shape`, whose features are added if they are new.
    fn require(
        &mut self,
        shape: Perm,
        len: usize,
        orders: &[u64],
        runtime: &Runtime,
    ) -> Result<usize, Halt> {
        if let Some(&(_, first)) = self.shapes.iter().find(|(known, _)| *known == shape) {
            return Ok(first);
        }
        let first = self.len;
        for set in subsets(len, shape.len()) {
            runtime.poll()?;
            self.planes.resize_with(self.len / 8 + 1, || vec![0; orders.len()]);
            mark(
                &mut self.planes[self.len / 8],
                1 << (self.len % 8),
                orders,
                test_for(&shape, set),
            );
            self.len += 1;
        }
        self.shapes.push((shape, first));
        Ok(first)
    }
}

impl Orders {
    pub fn new(
        patterns: &[Perm],
        strides: &[u64],
        second: bool,
        len: usize,
        runtime: &Runtime,
    ) -> Result<Self, Halt> {
        runtime.reserve(24 * (1..=len as u64).product::<u64>())?;
        let orders = all_orders(len);
        let (mut cross, mut own, mut base) =
            (Features::default(), Features::default(), vec![0; orders.len()]);
        let mut first = Vec::new();
        for (pattern, &stride) in patterns.iter().zip(strides) {
            let k = pattern.len();
            let mut by_size = vec![0; k];
            for (j, start) in by_size.iter_mut().enumerate().take(len + 1).skip(2) {
                let shape = Perm::reduce(if second { &pattern[k - j..] } else { &pattern[..j] });
                *start = if j + 1 == k { &mut own } else { &mut cross }
                    .require(shape, len, &orders, runtime)?;
            }
            first.push(by_size);
            for set in subsets(len, k.min(len + 1)) {
                runtime.poll()?;
                mark(&mut base, stride, &orders, test_for(pattern, set));
            }
        }
        let place = |set: u64| {
            members(set).enumerate().map(|(i, value)| choose(value, i + 1) as usize).sum()
        };
        Ok(Self { cross, own, base, first, place: (0..1 << len).map(place).collect() })
    }

    /// The feature, own or cross, for pattern `p` with its letters in this half on `set`.
    pub fn feature(&self, p: usize, set: usize) -> usize {
        self.first[p][set.count_ones() as usize] + self.place[set]
    }
}
