//! Polynomials with counts for coefficients, flat enough to hold a hundred million terms.

use super::{bits_for, limbs};
use num_bigint::BigUint;
use num_traits::Zero;
use std::cmp::Ordering;
use std::convert::Infallible;

/// So many terms are sorted or copied between two polls.
const BLOCK: usize = 1 << 16;

type Poll<'a, E> = dyn Fn() -> Result<(), E> + Sync + 'a;

/// A sum of terms `count · t1^p1 · t2^p2 …`. After [`Poly::sorted`] the powers rise
/// lexicographically, none is repeated, and no count is zero.
#[derive(Clone, Debug)]
pub struct Poly {
    vars: usize,
    limbs: usize,
    powers: Vec<u32>,
    counts: Vec<u64>,
}

impl Poly {
    pub fn new(vars: usize) -> Self {
        Self { vars, limbs: 1, powers: Vec::new(), counts: Vec::new() }
    }

    pub fn vars(&self) -> usize {
        self.vars
    }

    pub fn len(&self) -> usize {
        self.counts.len() / self.limbs
    }

    pub fn reserve(&mut self, terms: usize) {
        self.powers.reserve_exact(terms * self.vars);
        self.counts.reserve_exact(terms * self.limbs);
    }

    /// The bytes that a polynomial of this size takes at most while it is built and sorted.
    pub fn bytes_to_build(terms: usize, vars: usize, limbs: usize) -> u64 {
        terms as u64 * (8 * vars + 16 * limbs + 16) as u64
    }

    fn term(&self, at: usize) -> (&[u32], &[u64]) {
        (&self.powers[at * self.vars..][..self.vars], &self.counts[at * self.limbs..][..self.limbs])
    }

    /// Each term's powers, and its count in limbs.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&[u32], &[u64])> {
        (0..self.len()).map(|at| self.term(at))
    }

    pub fn push(&mut self, powers: &[u32], count: &[u64]) {
        assert_eq!(powers.len(), self.vars);
        let Some(top) = count.iter().rposition(|&limb| limb != 0) else { return };
        self.widen(top + 1);
        self.powers.extend_from_slice(powers);
        self.counts.extend_from_slice(&count[..=top]);
        self.counts.resize(self.counts.len() + self.limbs - top - 1, 0);
    }

    pub fn push_big(&mut self, powers: &[u32], count: &BigUint) {
        self.push(powers, &count.to_u64_digits());
    }

    fn widen(&mut self, limbs: usize) {
        if limbs > self.limbs {
            let padding = std::iter::repeat_n(&0, limbs - self.limbs);
            let wider = self
                .counts
                .chunks(self.limbs)
                .flat_map(|count| count.iter().chain(padding.clone()));
            (self.counts, self.limbs) = (wider.copied().collect(), limbs);
        }
    }

    fn is_sorted(&self) -> bool {
        (1..self.len()).all(|at| self.term(at - 1).0 < self.term(at).0)
    }

    /// Puts the terms in order and adds up those with equal powers.
    pub fn sorted(self) -> Self {
        if self.is_sorted() {
            return self;
        }
        let Ok(sorted) = self.sorted_copy(&|| Ok::<(), Infallible>(()));
        sorted
    }

    /// The same, unless `poll` fails on the way.
    pub fn sorted_copy<E: Send>(&self, poll: &Poll<E>) -> Result<Self, E> {
        let mut sum = Self { limbs: self.limbs, ..Self::new(self.vars) };
        sum.reserve(self.len());
        for (done, (_, at)) in self.order(poll)?.into_iter().enumerate() {
            if done % BLOCK == BLOCK - 1 {
                poll()?;
            }
            let (powers, count) = self.term(at);
            match sum.len().checked_sub(1).filter(|&last| sum.term(last).0 == powers) {
                None => sum.push(powers, count),
                Some(last) => {
                    if limbs::add_multiple(&mut sum.counts[last * sum.limbs..], count, 1) {
                        sum.widen(sum.limbs + 1);
                        sum.counts[(last + 1) * sum.limbs - 1] = 1;
                    }
                }
            }
        }
        Ok(sum)
    }

    /// The terms' places in rising order, each behind as many of its powers as fit in a word.
    fn order<E: Send>(&self, poll: &Poll<E>) -> Result<Vec<(u64, usize)>, E> {
        let bits = bits_for(self.powers.iter().copied().max().unwrap_or(0).into()).max(1);
        let lead = |powers: &[u32]| {
            powers
                .iter()
                .take(64 / bits as usize)
                .fold(0, |lead, &power| lead << bits | u64::from(power))
        };
        let mut order: Vec<_> =
            self.terms().enumerate().map(|(at, term)| (lead(term.0), at)).collect();
        let compare = |a: &(u64, usize), b: &(u64, usize)| {
            a.0.cmp(&b.0).then_with(|| self.term(a.1).0.cmp(self.term(b.1).0))
        };
        sort(&mut order, &compare, poll)?;
        Ok(order)
    }

    /// Rewrites each term's powers; `rewrite` returns false to drop the term.
    pub fn map(&self, vars: usize, mut rewrite: impl FnMut(&[u32], &mut Vec<u32>) -> bool) -> Self {
        let (mut image, mut new) = (Self::new(vars), Vec::new());
        for (powers, count) in self.terms() {
            new.clear();
            if rewrite(powers, &mut new) {
                image.push(&new, count);
            }
        }
        image.sorted()
    }

    /// Takes a variable out, and multiplies each count by its power there, raised to `moment`.
    pub fn moment(&self, var: usize, moment: u32) -> Self {
        let mut sum = Self::new(self.vars - 1);
        for (powers, count) in self.terms() {
            let weighted = limbs::to_big(count) * BigUint::from(powers[var]).pow(moment);
            sum.push_big(&[&powers[..var], &powers[var + 1..]].concat(), &weighted);
        }
        sum.sorted()
    }

    /// The coefficient of the first variables' `powers`: a polynomial in the others.
    pub fn coefficient(&self, powers: &[u32]) -> Self {
        let lead = |at: usize| &self.term(at).0[..powers.len()];
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = (low + high) / 2;
            if lead(middle) < powers { low = middle + 1 } else { high = middle }
        }
        let mut rest = Self::new(self.vars - powers.len());
        for at in (low..self.len()).take_while(|&at| lead(at) == powers) {
            let (all, count) = self.term(at);
            rest.push(&all[powers.len()..], count);
        }
        rest
    }

    /// The sum of `weight(powers) · count` over the terms.
    pub fn weighted_sum(&self, weight: impl Fn(&[u32]) -> u32) -> BigUint {
        let mut sum = vec![0; self.limbs + 2];
        for (powers, count) in self.terms() {
            let wrapped = limbs::add_multiple(&mut sum, count, weight(powers).into());
            assert!(!wrapped, "two spare limbs hold any weight and number of terms");
        }
        limbs::to_big(&sum)
    }

    /// Every coefficient, from the constant to the last that is not zero. For one variable or none.
    pub fn dense(&self) -> Vec<BigUint> {
        let mut dense = vec![BigUint::zero()];
        for (powers, count) in self.terms() {
            let power = powers.first().map_or(0, |&power| power as usize);
            dense.resize(power + 1, BigUint::zero());
            dense[power] = limbs::to_big(count);
        }
        dense
    }
}

/// Halves the items at their median until they are a block, and sorts those on every thread.
fn sort<T: Send, E: Send>(
    items: &mut [T],
    compare: &(impl Fn(&T, &T) -> Ordering + Sync),
    poll: &Poll<E>,
) -> Result<(), E> {
    if items.len() <= BLOCK {
        items.sort_unstable_by(compare);
        return Ok(());
    }
    poll()?;
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, compare);
    let (mut lower, mut upper) = (|| sort(lower, compare, poll), || sort(upper, compare, poll));
    // Only a caller that runs in a pool has threads to give.
    let (lower, upper) = match rayon::current_thread_index() {
        Some(_) => rayon::join(lower, upper),
        None => (lower(), upper()),
    };
    lower.and(upper)
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        let same = |a: &[u64], b: &[u64]| {
            (0..a.len().max(b.len())).all(|i| a.get(i).unwrap_or(&0) == b.get(i).unwrap_or(&0))
        };
        self.len() == other.len()
            && self.powers == other.powers
            && self.terms().zip(other.terms()).all(|(a, b)| same(a.1, b.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_sort_can_be_stopped() {
        let (mut poly, len) = (Poly::new(1), 3 * BLOCK as u32);
        (0..len).for_each(|at| poly.push(&[at * 7919 % len], &[1]));
        assert_eq!(poly.sorted_copy(&|| Err("stop")).err(), Some("stop"));
        assert!(poly.sorted().terms().map(|(powers, _)| powers[0]).eq(0..len));
    }

    #[test]
    fn equal_powers_add_up_and_widen() {
        let mut poly = Poly::new(2);
        for (powers, count) in
            [([1, 0], u64::MAX), ([0, 7], 3), ([1, 0], 2), ([0, 1], 0), ([1, 0], 5)]
        {
            poly.push(&powers, &[count]);
        }
        let poly = poly.sorted();
        let terms: Vec<_> = poly.terms().collect();
        assert_eq!(terms, [(&[0, 7][..], &[3, 0][..]), (&[1, 0], &[6, 1])]);
        assert_eq!(poly.coefficient(&[1]).dense(), [(BigUint::from(1u8) << 64) + 6u8]);
        assert_eq!(poly.weighted_sum(|powers| powers[1]), 21u8.into());
    }
}
