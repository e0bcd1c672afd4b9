//! Exact keys: bit strings in whole words, whose first bits give their number of words.

/// The low bits of a key's first word hold its length.
pub const LEN_BITS: u32 = 24;

#[inline(always)]
pub fn len(first_word: u64) -> usize {
    (first_word & ((1 << LEN_BITS) - 1)) as usize
}

/// Chooses a key's place in a table, and its shard. Equal hashes never decide that keys are equal.
#[inline(always)]
pub fn hash(key: &[u64]) -> u64 {
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let mixed = key
        .iter()
        .fold(0x243f_6a88_85a3_08d3, |hash, &word| fold(hash ^ word, 0x9e37_79b9_7f4a_7c15));
    fold(mixed, 0xd6e8_feb8_6659_fd93)
}

pub struct KeyWriter {
    words: Vec<u64>,
    open: u64,
    used: u32,
}

impl Default for KeyWriter {
    fn default() -> Self {
        Self { words: Vec::new(), open: 0, used: LEN_BITS }
    }
}

impl KeyWriter {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.words.clear();
        (self.open, self.used) = (0, LEN_BITS);
    }

    /// Appends `value`, which fits in `bits` < 64 bits.
    #[inline(always)]
    pub fn put(&mut self, value: u64, bits: u32) {
        #[cfg(test)]
        assert!(value >> bits == 0);
        self.open |= value << self.used;
        self.used += bits;
        if self.used >= 64 {
            self.words.push(self.open);
            self.used -= 64;
            self.open = value >> (bits - self.used);
        }
    }

    #[inline(always)]
    pub fn finish(&mut self) -> &[u64] {
        if self.used > 0 {
            self.words.push(self.open);
        }
        assert!(self.words.len() < 1 << LEN_BITS);
        self.words[0] |= self.words.len() as u64;
        &self.words
    }
}

pub struct KeyReader<'a> {
    words: &'a [u64],
    at: usize,
}

impl<'a> KeyReader<'a> {
    pub fn new(words: &'a [u64]) -> Self {
        Self { words, at: LEN_BITS as usize }
    }

    /// The next `bits` < 64 bits. Past the key's end they are zero.
    #[inline(always)]
    pub fn take(&mut self, bits: u32) -> u64 {
        let value = self.peek(bits);
        self.skip(bits);
        value
    }

    #[inline(always)]
    pub fn skip(&mut self, bits: u32) {
        self.at += bits as usize;
    }

    #[inline(always)]
    pub fn peek(&self, bits: u32) -> u64 {
        let word = |i: usize| u128::from(self.words.get(i).copied().unwrap_or(0));
        let window = (word(self.at / 64 + 1) << 64 | word(self.at / 64)) >> (self.at % 64);
        window as u64 & ((1 << bits) - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn fields_come_back_as_written() {
        cases(300, |rng| {
            let field = |rng: &mut fastrand::Rng| {
                let bits = rng.u32(..64);
                (rng.u64(..1 << bits), bits)
            };
            let fields: Vec<_> = (0..rng.usize(..20)).map(|_| field(rng)).collect();
            let mut writer = KeyWriter::default();
            fields.iter().for_each(|&(value, bits)| writer.put(value, bits));
            let key = writer.finish();
            assert_eq!(len(key[0]), key.len());
            let mut reader = KeyReader::new(key);
            assert!(fields.iter().all(|&(value, bits)| reader.take(bits) == value));
        });
    }
}
