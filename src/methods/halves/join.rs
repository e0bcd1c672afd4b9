//! The join: every group of one half, the outer, with every term of the other, the inner.
//!
//! The inner terms' powers are kept with the cross terms of the current outer group added. The
//! next group differs in a few kinds, so a few vector additions bring the powers up to date.

use super::half::{Half, Weights};
use crate::eval::{Halt, Runtime};
use multiversion::multiversion;
use num_traits::{AsPrimitive, WrappingAdd, WrappingMul, Zero};
use rustc_hash::FxHashMap;

/// Up to this many powers, a piece's terms are added up in an array.
const MAX_DENSE: u64 = 1 << 21;
/// The steps between two polls.
const POLL_EVERY: usize = 1 << 16;

/// The half that is cheaper as the outer one, and the steps that the join then takes.
pub fn steps(halves: &[Half; 2]) -> (usize, u64) {
    let steps =
        |outer: usize| halves[outer].groups() as u64 * halves[1 - outer].powers.len() as u64;
    if steps(0) <= steps(1) { (0, steps(0)) } else { (1, steps(1)) }
}

/// Powers change by negative amounts too, so they are kept modulo their type; true powers fit it.
trait Power: Copy + Zero + WrappingAdd + WrappingMul + 'static {}
impl Power for u16 {}
impl Power for u64 {}

#[derive(Default)]
struct Cursor<P> {
    powers: Vec<P>,
    /// For each outer kind, what one more feature of it adds to each inner term.
    columns: Vec<Vec<P>>,
    by_group: Vec<P>,
    vector: Vec<u16>,
}

impl<P: Power> Cursor<P>
where
    u64: AsPrimitive<P>,
{
    /// Returns the outer and the inner half.
    #[inline(always)]
    fn start<'a>(
        &mut self,
        halves: &'a [Half; 2],
        weights: &Weights,
        runtime: &Runtime,
    ) -> Result<(&'a Half, &'a Half), Halt> {
        let side = steps(halves).0;
        let (kinds, inner) = (halves[side].vectors.len(), &halves[1 - side]);
        let held: usize = self.columns.iter().map(Vec::capacity).sum();
        runtime
            .reserve(((kinds * inner.powers.len()).saturating_sub(held) * size_of::<P>()) as u64)?;
        self.powers.clear();
        self.powers.extend(inner.powers.iter().map(|power| power.as_()));
        self.vector.clear();
        self.vector.resize(kinds, 0);
        self.columns.resize(kinds.max(self.columns.len()), Vec::new());
        for (kind, column) in self.columns[..kinds].iter_mut().enumerate() {
            self.by_group.clear();
            self.by_group.resize(inner.groups(), P::zero());
            for (other_kind, vector) in inner.vectors.iter().enumerate() {
                let weight = weights.between(side, kind, other_kind).as_();
                if !weight.is_zero() {
                    for (sum, &count) in self.by_group.iter_mut().zip(vector) {
                        *sum = sum.wrapping_add(&weight.wrapping_mul(&u64::from(count).as_()));
                    }
                }
            }
            column.clear();
            column.extend(inner.group_of.iter().map(|&group| self.by_group[group as usize]));
            runtime.poll()?;
        }
        Ok((&halves[side], inner))
    }

    #[inline(always)]
    fn move_to(&mut self, outer: &Half, group: usize) {
        for ((now, vector), column) in self.vector.iter_mut().zip(&outer.vectors).zip(&self.columns)
        {
            if *now != vector[group] {
                let change: P = u64::from(vector[group]).wrapping_sub(u64::from(*now)).as_();
                for (power, step) in self.powers.iter_mut().zip(column) {
                    *power = power.wrapping_add(&change.wrapping_mul(step));
                }
                *now = vector[group];
            }
        }
    }
}

#[derive(Default)]
pub struct Joiner {
    narrow: Cursor<u16>,
    wide: Cursor<u64>,
    histogram: Vec<u32>,
    dense: Vec<u64>,
    sparse: FxHashMap<u64, u64>,
    terms: Vec<(u64, u64)>,
}

impl Joiner {
    /// The piece's terms. Powers are below `range`, and stand for `vars` variables.
    pub fn join(
        &mut self,
        halves: &[Half; 2],
        weights: &Weights,
        range: u64,
        vars: usize,
        runtime: &Runtime,
    ) -> Result<&[(u64, u64)], Halt> {
        let pairs = halves[0].powers.len() as u64 * halves[1].powers.len() as u64;
        let narrow = vars == 1 && range <= 1 << 16;
        self.dense.clear();
        self.sparse.clear();
        if narrow || range <= MAX_DENSE.min(8 * pairs) {
            self.dense.resize(range as usize, 0);
        }
        if narrow {
            join_narrow(self, halves, weights, runtime)?;
        } else {
            join_wide(self, halves, weights, runtime)?;
        }
        self.terms.clear();
        runtime.reserve(16 * self.sparse.len() as u64)?;
        self.terms.extend((0..).zip(self.dense.iter().copied()).filter(|&(_, count)| count != 0));
        self.terms.extend(self.sparse.drain());
        Ok(&self.terms)
    }
}

/// One variable: a histogram of the inner powers, times the outer group's polynomial.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512dq", "x86_64+avx2"))]
fn join_narrow(
    joiner: &mut Joiner,
    halves: &[Half; 2],
    weights: &Weights,
    runtime: &Runtime,
) -> Result<(), Halt> {
    let Joiner { narrow: cursor, histogram, dense, .. } = joiner;
    let (outer, inner) = cursor.start(halves, weights, runtime)?;
    // A bin holds at most the 10! orders of a half.
    if histogram.is_empty() {
        *histogram = vec![0; 1 << 16];
    }
    let histogram = &mut histogram[..1 << 16];
    let poll_every = POLL_EVERY.div_ceil(inner.times.len());
    for group in 0..outer.groups() {
        if group % poll_every == 0 {
            runtime.poll()?;
        }
        cursor.move_to(outer, group);
        // Loops, not closures: only code in this function gets its vector instructions.
        let (mut low, mut high) = (u16::MAX, 0);
        for &power in &cursor.powers {
            (low, high) = (low.min(power), high.max(power));
        }
        for (&power, &times) in cursor.powers.iter().zip(&inner.times) {
            histogram[usize::from(power)] += times;
        }
        let bins = &mut histogram[usize::from(low)..=usize::from(high)];
        for term in outer.starts[group]..outer.starts[group + 1] {
            let sums = &mut dense[usize::from(low) + outer.powers[term] as usize..][..bins.len()];
            let times = u64::from(outer.times[term]);
            for (sum, &bin) in sums.iter_mut().zip(&*bins) {
                *sum += u64::from(bin) * times;
            }
        }
        bins.fill(0);
    }
    Ok(())
}

/// Several variables: their powers lie too far apart for a histogram, so terms meet one by one.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512dq", "x86_64+avx2"))]
fn join_wide(
    joiner: &mut Joiner,
    halves: &[Half; 2],
    weights: &Weights,
    runtime: &Runtime,
) -> Result<(), Halt> {
    let Joiner { wide: cursor, dense, sparse, .. } = joiner;
    let (outer, inner) = cursor.start(halves, weights, runtime)?;
    let poll_every = POLL_EVERY.div_ceil(inner.times.len());
    for group in 0..outer.groups() {
        cursor.move_to(outer, group);
        for term in outer.starts[group]..outer.starts[group + 1] {
            if term % poll_every == 0 {
                runtime.poll()?;
            }
            let (own, times) = (outer.powers[term], u64::from(outer.times[term]));
            let products = cursor
                .powers
                .iter()
                .zip(&inner.times)
                .map(|(power, &t)| (power + own, times * u64::from(t)));
            if dense.is_empty() {
                if sparse.len() + inner.times.len() > sparse.capacity() {
                    runtime.reserve(40 * (sparse.len() + inner.times.len()) as u64)?;
                }
                products.for_each(|(power, count)| *sparse.entry(power).or_default() += count);
            } else {
                products.for_each(|(power, count)| dense[power as usize] += count);
            }
        }
    }
    Ok(())
}
