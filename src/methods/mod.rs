//! The one list of methods, and what each must say about itself. A method with several encodings is
//! in the list once for each.
//!
//! A method sees a job as its own: already turned by a symmetry, without the pattern 1 or any
//! that is longer than n, and with no budget above what length n can hold.

mod alike;
mod automaton;
mod boxes;
mod brute;
mod equations;
mod halves;
mod list;
mod method;
mod names;
mod passages;
mod rule;
mod runs;
mod slots;
pub mod trees;
mod unbounded;
mod walk;
mod words;

pub use alike::{GAIN_BITS, counter};
pub use list::DeadEndsByStates;
pub use method::{About, Claim, Gives, Images, Method, MethodRef, Offer, Role};
pub use names::{Named, PlanOptions, Stored};
pub use rule::Rule;
pub use slots::Unbounded;
pub use unbounded::{COUNTER_MACHINES, FindMachine, passages_of};

/// In the order of `--method`'s help.
pub const ALL: &[MethodRef] = &[
    &automaton::AutomatonMethod,
    &equations::EquationsMethod,
    &slots::SlotsMethod::Weights,
    &slots::SlotsMethod::Values,
    &slots::SlotsMethod::Promises,
    &slots::SlotsMethod::AlikePromises,
    &slots::SlotsMethod::AlikeWeights,
    &slots::SlotsMethod::Tallied,
    &slots::SlotsMethod::Picks,
    &slots::SlotsMethod::ValuePicks,
    &runs::RunsMethod,
    &passages::PassagesMethod::Classical,
    &passages::PassagesMethod::Refined,
    &trees::TreesMethod,
    &halves::HalvesMethod,
    &boxes::BoxesMethod,
    &words::WordsMethod::ByPosition,
    &words::WordsMethod::ByValue,
    &words::WordsMethod::AlikeByPosition,
    &words::WordsMethod::AlikeByValue,
    &words::WordsMethod::Passages,
    &walk::WalkMethod::ByCycles,
    &walk::WalkMethod::ByPrefixes,
    &list::ListMethod,
    &brute::BruteMethod::Whole,
    &brute::BruteMethod::Pruned,
];
