//! The evaluators. A method says what its states or pieces are; threads, tables, limits and
//! snapshots are handled here, once.

mod allocator;
pub mod automaton;
mod catalog;
mod futures;
mod grammar;
mod key;
mod layers;
mod listing;
pub mod machine;
mod messages;
mod pages;
mod passages;
mod pieces;
pub mod ranking;
pub mod ranks;
mod runtime;
pub mod scratch;
mod sink;
mod table;
mod threads;
mod trace;

pub use catalog::{Catalog, Numbering};
pub use futures::{Futures, IsWanted};
pub use grammar::{Grammar, Next, Production};
pub use key::{KeyReader, KeyWriter, LEN_BITS};
pub use layers::{Layered, Layers, View, Workspace};
pub use messages::{Messages, Position};
pub use passages::{Cut, Cuttable, Effect, KeyBuffers, Passages, passage_grammar};
pub use pieces::{Members, Pieces, Piecewise, Tally};
pub use runtime::{Halt, Limits, Runtime};
pub use sink::Sink;
pub use threads::Threads;
pub use trace::Tracer;

use crate::codec::{Decoder, Encoder};
use crate::num::Poly;
use crate::perm::Word;
use ranking::{Rank, Wanted};
use serde::{Deserialize, Serialize};

/// A computation that can be halted, saved and taken up again.
pub trait Engine {
    /// Does the next part of the work, and returns the rows that it finished, with their lengths.
    /// After a halt nothing is lost, and the call can be repeated.
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt>;

    fn is_done(&self) -> bool;

    fn effort(&self) -> &Effort;

    /// The part of its work that serves other lengths too, if it can go on to them.
    fn lasting_work(&self) -> Option<u64> {
        None
    }

    /// Goes on to other lengths. Its effort then starts from its lasting work.
    fn extend(&mut self, _: Lengths) {}

    /// Shares the work among the ranks, if it can. Each of them has an engine that has not begun.
    fn spread(&mut self, _: &ranks::Ranks) {}

    /// Keeps all that `unrank` needs. It has one length, and has not begun.
    fn keep_history(&mut self) {}

    /// The permutations with these ranks, among the wanted ones of its length. It is done, its length is
    /// not zero, and its method can sample.
    fn unrank(&mut self, _: &[Rank], _: &Wanted, _: &Runtime) -> Result<Vec<Word>, Halt> {
        unreachable!("only a method that can sample is asked to")
    }

    fn save(&self, out: &mut Encoder, runtime: &Runtime) -> std::io::Result<()>;

    /// Takes up what `save` wrote, in an engine that was started the same way.
    fn load(&mut self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()>;
}

/// What a computation has cost. It depends on neither the clock nor the number of threads.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub struct Effort {
    /// Roughly nanoseconds of one core.
    pub work: u64,
    /// The part of that which does not grow with the number of states.
    #[serde(default)]
    pub setup: u64,
    /// The tables' greatest size.
    pub bytes: u64,
    /// What it would take besides to `keep_history`.
    #[serde(default)]
    pub history_bytes: u64,
    pub states: u64,
    pub widest: u64,
    /// Between layers.
    #[serde(default)]
    pub moves: u64,
    /// Of a memo or a system, whose counts are its `states`.
    #[serde(default)]
    pub parts: u64,
    /// The work done after each layer.
    pub profile: Vec<u64>,
    /// One more line for `--stats`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
}

/// An estimate of an `Effort`'s work and bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cost {
    pub work: f64,
    pub bytes: f64,
}

/// The lengths `first..=n` of one run. A shard, or a run by inversions, has one length.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub first: usize,
    pub n: usize,
    pub shard: Shard,
}

/// Piece `index` of `count` of a job. The pieces' rows add up to the job's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

/// Locks a mutex. A poisoned one is no news: the panic that poisoned it ends the program.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
