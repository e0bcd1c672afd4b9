//! The members of one size, for a caller that keeps them.

use crate::eval::{Halt, Runtime};
use crate::methods::DeadEndsByStates;
use crate::perm::{self, DeadEnds, Family, Listener, Object, Statistic, Word};
use crate::query::least_length;
use std::ops::RangeInclusive;

/// The statistics with their ranges, and the families.
pub type Conditions<'a> = (&'a [(Statistic, RangeInclusive<u64>)], &'a [Family]);

/// Visits those of size `n`, in lexicographic order.
pub fn list<L: Listener>(
    (wanted, families): Conditions,
    object: Object,
    n: usize,
    listener: &mut L,
    runtime: &Runtime,
) -> Result<(), L::Stop> {
    if wanted.iter().any(|(pattern, range)| least_length(object, pattern, *range.start()) > n) {
        return Ok(());
    }
    let dead_ends: &mut dyn DeadEnds = match object.is_permutations() {
        true => &mut DeadEndsByStates::new(wanted, families, n, runtime),
        false => &mut (),
    };
    perm::list(wanted, (object, families), n, dead_ends, listener)
}

struct Collector<'a> {
    found: Vec<Word>,
    most: usize,
    keeps: &'a dyn Fn(&[usize]) -> bool,
    runtime: &'a Runtime,
}

impl Listener for Collector<'_> {
    /// Nothing if it has enough.
    type Stop = Option<Halt>;

    fn found(&mut self, word: &[usize]) -> Result<(), Self::Stop> {
        self.found.extend((self.keeps)(word).then(|| word.to_vec()));
        if self.found.len() < self.most { self.waiting() } else { Err(None) }
    }

    fn waiting(&mut self) -> Result<(), Self::Stop> {
        self.runtime.poll().map_err(Some)
    }
}

/// The first that it `keeps`, up to so many.
pub fn listed(
    conditions: Conditions,
    object: Object,
    n: usize,
    most: usize,
    keeps: &dyn Fn(&[usize]) -> bool,
    runtime: &Runtime,
) -> Result<Vec<Word>, Halt> {
    let mut collector = Collector { found: Vec::new(), most, keeps, runtime };
    match list(conditions, object, n, &mut collector, runtime) {
        Err(Some(halt)) => Err(halt),
        _ => Ok(collector.found),
    }
}
