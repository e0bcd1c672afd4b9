//! Which rank owns a state.

use crate::eval::catalog::Numbering;
use crate::eval::key;

#[derive(Clone, Copy)]
pub struct Addressing<'a> {
    pub rank: usize,
    pub size: usize,
    pub numbering: Option<Numbering<'a>>,
}

impl Addressing<'_> {
    /// `hash` is the key's. A table picks its parts by the bits under those used here, and its tags by those over.
    #[inline(always)]
    pub fn owner(&self, key: &[u64], hash: u64) -> usize {
        const BITS: u32 = 22;
        let hash = self.numbering.map_or(hash, |numbering| numbering.common_hash(key));
        ((u64::from(hash as u32 >> (32 - BITS)) * self.size as u64) >> BITS) as usize
    }

    pub fn owner_of(&self, key: &[u64]) -> usize {
        self.owner(key, key::hash(key))
    }
}
