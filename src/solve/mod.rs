//! Generating functions that are proved, by a finite automaton, by decomposition trees, by one counter or by finite passages.
//!
//! Formulas are guessed from terms modulo primes. None is kept until an exact check has shown it for every n.

mod algebraic;
mod automaton;
mod certificate;
mod counter;
mod formulas;
mod latex;
mod problem;
mod search;
#[cfg(test)]
mod tests;
mod theorem;
mod trees;
mod write;

pub use problem::Problem;
pub use theorem::Theorem;
