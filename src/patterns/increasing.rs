//! 12…k, from Nakamura and Zeilberger. For 123, with x_i = t^(u_1[i]):
//!
//! P_n(x_1, …, x_n) = Σ_i x_i^(n−i) · P_{n−1}(x_1, …, x_{i−1}, t·x_{i+1}, …, t·x_n)    (NZFE)
//!
//! Longer patterns have the same factor in u_{k−2}, and the substitution of `staircase`.

use super::staircase::Rules;
use crate::num::choose;

pub const RULES: Rules = Rules { costs, endings };

/// The factor x_i^(n−i).
fn costs(exponents: &mut [u64]) {
    exponents.iter_mut().rev().zip(0..).for_each(|(exponent, above)| *exponent *= above);
}

/// Any e of d rising entries rise.
fn endings(d: usize, e: usize) -> u64 {
    choose(d, e)
}
