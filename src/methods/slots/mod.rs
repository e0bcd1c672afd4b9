//! The slot method, for any patterns. docs/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry.

mod caps;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod moves;
mod weights;

pub use ending::MAX_PATTERN_LEN;
pub use weights::{Slots, max_n};
