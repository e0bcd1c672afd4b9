//! Polynomials with whole coefficients, arithmetic modulo primes, and formulas as text.

pub mod bivariate;
pub mod factors;
pub mod guesser;
pub mod interpolation;
pub mod latex;
pub mod modular;
pub mod multivariate;
pub mod polynomial;
pub mod radical;
pub mod relation;
mod residue_ring;
pub mod spell;
mod zassenhaus;
