//! The functional equations of Nakamura, arXiv:1301.5080, one file for each family of patterns.
//!
//! Each equation has the form P_n(variables) = Σ_i factor_i · P_{n−1}(variables after i), where i
//! is the first entry. Every catalytic variable is a power of t, so a state holds exponents,
//! run-length encoded, and the budget b that is left of r. Exponents stop at b + 1.

mod family;
mod increasing;
mod rotated;
mod staircase;
mod top_swapped;
mod variables;

pub use family::Family;
pub use variables::Variables;
