//! Polynomials with whole coefficients, arithmetic modulo primes, and formulas as text.

pub mod factors;
pub mod modular;
pub mod radical;
pub mod spell;
