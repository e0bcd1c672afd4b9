//! The slot method, for any patterns. docs/slots.md has the method and its proof.
//!
//! A slot is a gap between used values that will get at least one more entry. A state is `weights`
//! or `promised`, on all its slots or in `alike` runs. `encodings` has the ways to combine those.

mod alike;
mod alike_encoding;
mod bits;
mod caps;
mod encodings;
mod ending;
mod kernel;
mod lanes;
mod layout;
mod lengths;
mod memories;
mod moves;
mod picks;
mod promised;
mod shapes;
mod tagged;
mod weights;
mod weights_in_runs;

pub use alike::MAX_N as MAX_ALIKE_N;
pub use encodings::{SlotsMethod, Unbounded};
pub use memories::MAX_VALUES;
