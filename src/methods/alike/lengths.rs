//! The key of a state in runs: its shape's number, and how many slots each long run hides behind
//! its stand-ins.

use crate::eval::LEN_BITS;

pub const SHAPE_BITS: u32 = 27;
/// Marks a key that stands for a range of states. Its last word says which.
const RANGE: u64 = 1 << (LEN_BITS + SHAPE_BITS);
const FIELD_BITS: usize = 12;
const FIELDS_IN_WORD: usize = 5;
const WORDS: usize = 4;

pub const MAX_HIDDEN: usize = (1 << FIELD_BITS) - 1;
pub const MAX_SHAPES: u32 = 1 << SHAPE_BITS;
/// The first word has room for one.
pub const MAX_LONG_RUNS: usize = 1 + (WORDS - 1) * FIELDS_IN_WORD;

/// The bit at which a long run's number of hidden slots starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Field(u8);

impl Field {
    /// For a run that hides nothing.
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn of(long_run: usize) -> Self {
        let place = long_run + FIELDS_IN_WORD - 1;
        Self((place / FIELDS_IN_WORD * 64 + 4 + place % FIELDS_IN_WORD * FIELD_BITS) as u8)
    }

    #[inline(always)]
    fn word(self) -> usize {
        usize::from(self.0 / 64)
    }

    #[inline(always)]
    pub fn read(self, key: &[u64]) -> usize {
        (key[self.word()] >> (self.0 % 64)) as usize & MAX_HIDDEN
    }
}

#[derive(Clone, Copy)]
pub struct Key([u64; WORDS + 1]);

/// The ways to put `hidden` more slots in two fields.
pub struct Spread {
    pub sides: [Field; 2],
    pub hidden: usize,
    /// The cells that each goes up.
    pub gain: usize,
}

impl Key {
    pub fn new(shape: u32, hidden: &[usize]) -> Self {
        let mut key = Self([0; WORDS + 1]);
        let words = Field::of(hidden.len().max(1) - 1).word() + 1;
        key.0[0] = words as u64 | u64::from(shape % MAX_SHAPES) << LEN_BITS;
        hidden.iter().enumerate().for_each(|(run, &hidden)| key.add(Field::of(run), hidden));
        key
    }

    #[inline(always)]
    pub fn shape(key: &[u64]) -> u32 {
        (key[0] >> LEN_BITS) as u32 % MAX_SHAPES
    }

    #[inline(always)]
    pub fn add(&mut self, field: Field, hidden: usize) {
        assert!(field != Field::NONE || hidden == 0, "a move parted alike slots");
        self.0[field.word()] += (hidden as u64) << (field.0 % 64);
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.0[..self.0[0] as u8 as usize]
    }

    /// The key of the range of states that are this one with a spread.
    #[inline(always)]
    pub fn with_spread(mut self, Spread { sides, hidden, gain }: Spread) -> Self {
        self.0[self.words().len()] = u64::from(sides[0].0)
            | u64::from(sides[1].0) << 8
            | (hidden as u64) << 16
            | (gain as u64) << 32;
        self.0[0] += RANGE + 1;
        self
    }

    /// Undoes `with_spread`, if the key is a range's.
    #[inline(always)]
    pub fn as_range(key: &[u64]) -> Option<(Self, Spread)> {
        let (&last, words) = key.split_last().filter(|_| key[0] & RANGE != 0)?;
        let mut base = Self([0; WORDS + 1]);
        base.0[..words.len()].copy_from_slice(words);
        base.0[0] -= RANGE + 1;
        let sides = [Field(last as u8), Field((last >> 8) as u8)];
        Some((
            base,
            Spread { sides, hidden: usize::from((last >> 16) as u16), gain: (last >> 32) as usize },
        ))
    }
}
