//! Generating functions that are proved, by a finite automaton or by decomposition trees.
//!
//! Formulas are guessed from terms modulo primes. None is kept until an exact check has shown it for every n.

mod algebraic;
mod automaton;
mod certificate;
mod formulas;
mod problem;
#[cfg(test)]
mod tests;
mod theorem;
mod write;

pub use problem::Problem;
pub use theorem::Theorem;
