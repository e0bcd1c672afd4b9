//! The one list of methods, and what each must say about itself. A method with several encodings is
//! in the list once for each.
//!
//! A method sees a job as its own: already turned by a symmetry, without the pattern 1 or any
//! that is longer than n, and with no budget above what length n can hold.

mod automaton;
mod boxes;
mod brute;
mod equations;
mod halves;
mod method;
mod names;
mod passages;
mod rule;
mod runs;
mod slots;
pub mod trees;
mod walk;

pub use method::{Claim, Method, MethodRef, Role};
pub use names::{Named, Stored};
pub use rule::Rule;
pub use slots::Unbounded;

/// In the order of `--method`'s help.
pub const ALL: &[MethodRef] = &[
    &automaton::AutomatonMethod,
    &equations::EquationsMethod,
    &slots::SlotsMethod(slots::Weights),
    &slots::SlotsMethod(slots::Values),
    &slots::SlotsMethod(slots::Promises),
    &slots::SlotsMethod(slots::AlikePromises),
    &slots::SlotsMethod(slots::AlikeWeights),
    &slots::SlotsMethod(slots::Tallied),
    &slots::SlotsMethod(slots::Picking::<false>),
    &slots::SlotsMethod(slots::Picking::<true>),
    &runs::RunsMethod,
    &passages::PassagesMethod::Classical,
    &passages::PassagesMethod::Refined,
    &trees::TreesMethod,
    &halves::HalvesMethod,
    &boxes::BoxesMethod,
    &walk::WalkMethod::ByCycles,
    &walk::WalkMethod::ByPrefixes,
    &brute::BruteMethod::Whole,
    &brute::BruteMethod::Pruned,
];
