//! Counts and polynomials.

pub mod limbs;
mod poly;

pub use poly::Poly;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

pub fn factorial(n: usize) -> BigUint {
    (1..=n).map(BigUint::from).product()
}

/// n!, for estimates.
pub fn rough_factorial(n: usize) -> f64 {
    (1..=n).map(|i| i as f64).product()
}

pub fn binomial(n: usize, k: usize) -> BigUint {
    (0..k).fold(BigUint::one(), |product, i| product * n.saturating_sub(i) / (i + 1))
}

/// C(n,k), or `u64::MAX` where it is greater.
pub fn choose(n: usize, k: usize) -> u64 {
    let step =
        |product: u64, i: usize| (u128::from(product) * (n - i) as u128 / (i as u128 + 1)).to_u64();
    if k > n { 0 } else { (0..k.min(n - k)).try_fold(1, step).unwrap_or(u64::MAX) }
}

/// The greatest number up to `most` that fits, where those that fit come first.
pub fn greatest(most: usize, fits: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = (low + high).div_ceil(2);
        if fits(middle) { low = middle } else { high = middle - 1 }
    }
    low
}

/// The number of bits that hold every value up to `most`.
pub fn bits_for(most: u64) -> u32 {
    u64::BITS - most.leading_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choose_saturates_and_never_wraps() {
        for (n, k) in itertools::iproduct!(0..80, 0..82) {
            assert_eq!(choose(n, k), binomial(n, k).to_u64().unwrap_or(u64::MAX));
        }
        assert_eq!(choose(10, 3), 120);
    }
}
