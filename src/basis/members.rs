//! Every member of a set up to some size.

use crate::perm::{Object, Word};
use rustc_hash::FxHashSet;

/// Of a member.
pub const MAX_LENGTH: usize = 64;

pub struct Members {
    pub object: Object,
    /// From the size 1.
    by_size: Vec<FxHashSet<Word>>,
}

impl Members {
    /// With none yet, up to size `n`.
    pub fn new(object: Object, n: usize) -> Self {
        Self { object, by_size: vec![FxHashSet::default(); n] }
    }

    /// The empty one is in every set.
    pub fn add(&mut self, word: Word) {
        let size = self.object.size(&word);
        self.by_size.resize(self.n().max(size), FxHashSet::default());
        if let Some(at) = size.checked_sub(1) {
            self.by_size[at].insert(word);
        }
    }

    /// The greatest size.
    pub fn n(&self) -> usize {
        self.by_size.len()
    }

    pub fn of_size(&self, n: usize) -> &FxHashSet<Word> {
        &self.by_size[n - 1]
    }

    pub fn all(&self) -> impl Iterator<Item = &Word> {
        self.by_size.iter().flatten()
    }
}
