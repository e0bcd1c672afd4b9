//! What a computation tells its user on the way.

use crate::error::note;

/// How far an engine is: at `step` of `steps`, which are layers or pieces.
#[derive(Clone, Copy)]
pub struct Position {
    pub noun: &'static str,
    pub step: f64,
    pub steps: u64,
    pub states: u64,
}

pub trait Messages: Send + Sync {
    /// A warning or a note, as one line.
    fn note(&self, line: &str);

    /// Names the run that is at work. `profile` is the work after each layer of a shorter run.
    fn stage(&self, _name: &dyn Fn() -> String, _profile: &[u64]) {}

    /// Comes many times a second, with the bytes in use. Some work cannot tell how far it is.
    fn progress(&self, _: Option<Position>, _bytes: u64) {}
}

/// Prints the notes, and shows no progress.
pub struct Stderr;

impl Messages for Stderr {
    fn note(&self, line: &str) {
        note!("{line}");
    }
}

pub struct Silence;

impl Messages for Silence {
    fn note(&self, _: &str) {}
}
