//! Counts as flat runs of 64-bit limbs, least significant first.

use num_bigint::BigUint;

pub fn to_big(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

/// How many limbs hold every count up to `most`.
pub fn needed_for(most: &BigUint) -> usize {
    (most.bits() as usize).div_ceil(64).max(1)
}

/// Adds `term` to `sum`, which has as many limbs, and says whether it wrapped.
#[inline(always)]
#[must_use]
pub fn add(sum: &mut [u64], term: &[u64]) -> bool {
    let mut carry = false;
    for (sum, &term) in sum.iter_mut().zip(term) {
        let total = u128::from(*sum) + u128::from(term) + u128::from(carry);
        (*sum, carry) = (total as u64, total >> 64 != 0);
    }
    carry
}

/// Adds `times · term` to `sum`, which has at least as many limbs, and says whether it wrapped.
#[inline(always)]
#[must_use]
pub fn add_multiple(sum: &mut [u64], term: &[u64], times: u64) -> bool {
    let (low, high) = sum.split_at_mut(term.len());
    let mut carry = 0u64;
    for (sum, &term) in low.iter_mut().zip(term) {
        let total = u128::from(term) * u128::from(times) + u128::from(*sum) + u128::from(carry);
        (*sum, carry) = (total as u64, (total >> 64) as u64);
    }
    for sum in high {
        let (total, wrapped) = sum.overflowing_add(carry);
        (*sum, carry) = (total, wrapped.into());
    }
    carry != 0
}

/// Adds `a · b` to `sum`, which grows as it needs to.
pub fn add_product(sum: &mut Vec<u64>, a: &[u64], b: &[u64]) {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    if sum.len() < a.len() + b.len() {
        sum.resize(a.len() + b.len(), 0);
    }
    for (shift, &times) in short.iter().enumerate() {
        let mut at = shift + long.len() + 1;
        let mut wrapped = add_multiple(&mut sum[shift..at], long, times);
        while wrapped {
            sum.resize(sum.len().max(at + 1), 0);
            (sum[at], wrapped) = sum[at].overflowing_add(1);
            at += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn agrees_with_big_integers_and_reports_a_wrap() {
        cases(500, |rng| {
            let limb = |rng: &mut fastrand::Rng| [0, 1, u64::MAX, rng.u64(..)][rng.usize(..4)];
            let term: Vec<u64> = (0..rng.usize(1..4)).map(|_| limb(rng)).collect();
            let mut sum: Vec<u64> = (0..term.len() + rng.usize(..3)).map(|_| limb(rng)).collect();
            let times = limb(rng);
            let (mut grown, factor) = (sum.clone(), [times, limb(rng)]);
            add_product(&mut grown, &term, &factor);
            assert_eq!(to_big(&grown), to_big(&sum) + to_big(&term) * to_big(&factor));
            let expected = to_big(&sum) + to_big(&term) * times;
            let wrapped = add_multiple(&mut sum, &term, times);
            assert_eq!(wrapped, needed_for(&expected) > sum.len());
            assert!(wrapped || to_big(&sum) == expected);
        });
    }
}
