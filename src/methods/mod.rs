//! The counting methods.

pub mod brute;
pub mod equations;
pub mod halves;
pub mod runs;
pub mod slots;
