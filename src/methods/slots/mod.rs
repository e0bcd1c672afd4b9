//! The slot method, for any patterns. docs/methods/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry. A state is `weights`
//! or `promised`, on all its slots or in alike runs. `encodings` has the ways to combine those.

mod bits;
mod caps;
mod carried;
mod encodings;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod memories;
mod moves;
mod picks;
mod promised;
mod tagged;
mod weights;
mod weights_in_runs;

pub use carried::counter_machine;
pub use encodings::{SlotsMethod, Unbounded};
pub use memories::MAX_VALUES;
