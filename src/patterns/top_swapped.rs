//! 12…(k−2)k(k−1), from section 2 of the paper. For 1243, with y_i = t^(u_1[i]), x_i = t^(u_2[i]):
//!
//! P_n(x; y) = Σ_i x_1 x_2 ⋯ x_{i−1} · P_{n−1}(x_1, …, x_{i−1}, y_i·x_{i+1}, …, y_i·x_n;
//!                                             y_1, …, y_{i−1}, t·y_{i+1}, …, t·y_n)    (FE1243)
//!
//! 132 has one vector fewer (FE132) and 12354 one more. The substitution is that of `staircase`.

use super::staircase::Rules;
use crate::num::choose;

pub const RULES: Rules = Rules { costs, endings };

/// The factor x_1 x_2 ⋯ x_{i−1}.
fn costs(exponents: &mut [u64]) {
    let mut below = 0;
    for exponent in exponents {
        below += std::mem::replace(exponent, below);
    }
}

/// A shorter ending keeps the last two letters and any of the others.
fn endings(d: usize, e: usize) -> u64 {
    choose(d - 2, e - 2)
}
