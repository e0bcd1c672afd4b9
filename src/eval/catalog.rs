//! Numbers for keys, shared among threads. Each key has a value, and neither ever moves.
//!
//! Which key gets which number depends on the threads, so nothing else may depend on that.

use super::{Runtime, key, lock, machine, pages};
use crate::codec::{Decoder, Encoder};
use hashbrown::HashTable;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Aligned, so that two threads in neighbouring parts share no cache line.
#[derive(Default)]
#[repr(align(128))]
struct Part {
    /// 32 bits of each key's hash, and its number.
    index: Mutex<HashTable<(u32, u32)>>,
    bytes: AtomicU64,
}

pub struct Catalog<T> {
    parts: Vec<Part>,
    entries: boxcar::Vec<(Box<[u64]>, T)>,
}

impl<T> Default for Catalog<T> {
    fn default() -> Self {
        let parts = (16 * machine::cores()).clamp(32, 1024).next_power_of_two();
        Self { parts: (0..parts).map(|_| Part::default()).collect(), entries: boxcar::Vec::new() }
    }
}

impl<T> Catalog<T> {
    /// The key's number. A new key gets the next one, and a `value`.
    pub fn number(&self, key: &[u64], value: impl FnOnce() -> T) -> u32 {
        let hash = key::hash(key);
        let (part, hash) =
            (&self.parts[hash as usize & (self.parts.len() - 1)], (hash >> 32) as u32);
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let mut index = lock(&part.index);
        let is_same = |&(other, number): &(u32, u32)| other == hash && self.key(number) == key;
        if let Some(&(_, number)) = index.find(widen(hash), is_same) {
            return number;
        }
        let number = self.entries.push((key.into(), value()));
        let number = u32::try_from(number).expect("memory ends before 2^32 keys");
        index.insert_unique(widen(hash), (hash, number), |entry| widen(entry.0));
        part.bytes.fetch_add((size_of_val(key) + size_of::<T>() + 48) as u64, Relaxed);
        number
    }

    #[inline(always)]
    pub fn key(&self, number: u32) -> &[u64] {
        &self.entries[number as usize].0
    }

    #[inline(always)]
    pub fn value(&self, number: u32) -> &T {
        &self.entries[number as usize].1
    }

    /// The numbers given out, while no thread adds any.
    pub fn numbers(&self) -> std::ops::Range<u32> {
        0..self.entries.count() as u32
    }

    pub fn bytes(&self) -> u64 {
        self.parts.iter().map(|part| part.bytes.load(Relaxed)).sum()
    }

    /// Writes the keys, and not their values.
    pub fn save(&self, out: &mut Encoder) -> std::io::Result<()> {
        self.numbers().try_for_each(|number| out.words(self.key(number)))?;
        pages::save_end(out)
    }

    /// Gives the saved keys their numbers again, in an empty catalog.
    pub fn load(
        &self,
        input: &mut Decoder,
        runtime: &Runtime,
        value: impl Fn(&[u64]) -> T,
    ) -> anyhow::Result<()> {
        pages::load(input, |key| {
            self.number(&key, || value(&key));
            Ok(runtime.poll()?)
        })
    }
}

/// A catalog's keys, whatever its values.
pub trait Entries: Sync {
    fn count(&self) -> u32;

    fn key(&self, number: u32) -> &[u64];

    /// The key's number, which may be new.
    fn enter(&self, key: &[u64]) -> u32;
}

impl<T: Default + Send + Sync> Entries for Catalog<T> {
    fn count(&self) -> u32 {
        self.numbers().end
    }

    fn key(&self, number: u32) -> &[u64] {
        Catalog::key(self, number)
    }

    fn enter(&self, key: &[u64]) -> u32 {
        self.number(key, T::default)
    }
}

/// Says that each state's key has an entry's number in the `bits` bits after its length.
#[derive(Clone, Copy)]
pub struct Numbering<'a> {
    pub entries: &'a dyn Entries,
    pub bits: u32,
}

impl Numbering<'_> {
    fn mask(self) -> u64 {
        ((1 << self.bits) - 1) << key::LEN_BITS
    }

    pub fn of(self, first_word: u64) -> u32 {
        ((first_word & self.mask()) >> key::LEN_BITS) as u32
    }

    /// A number that does not fit is cut. The method must then say that it is overgrown.
    pub fn with(self, first_word: u64, number: u32) -> u64 {
        first_word & !self.mask() | u64::from(number) << key::LEN_BITS & self.mask()
    }

    /// A hash of a state that is the same however the entries are numbered.
    pub fn common_hash(self, state: &[u64]) -> u64 {
        let entry = key::hash(self.entries.key(self.of(state[0])));
        key::hash(&[entry ^ self.with(state[0], 0), key::hash(&state[1..])])
    }
}
