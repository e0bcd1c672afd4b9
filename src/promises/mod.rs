//! States with promises, their moves, and their runs of alike slots. docs/methods/promises.md has the proofs.
//!
//! A state is a list of conditions on the future: tuples of slots whose entries must not come in
//! some order, and a few promises that exactly so many tuples do.

mod alike;
mod caps;
mod context;
mod moves;
mod rules;
mod slot_map;
mod state;
mod tuples;

pub use alike::runs;
pub use rules::{MAX_PATTERNS, Rules};
pub use slot_map::SlotMap;
pub use state::State;
pub use tuples::{MAX_SLOTS, Mask, bit, slots_in, span};

/// Finding the first shapes or parts.
pub const SETUP: crate::eval::Cost = crate::eval::Cost { work: 5e5, bytes: 0.0 };
