//! Whole numbers that are exactly uniform.

use crate::eval::ranking::{Rank, from_limbs};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use dashu_int::ops::BitTest;

pub struct Chance(ChaCha8Rng);

impl Chance {
    /// The streams of one seed are independent.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        Self(generator)
    }

    /// It draws as many bits as the bound has, until they are under it. The bound is not zero.
    pub fn below(&mut self, bound: &Rank) -> Rank {
        let limbs = bound.bit_len().div_ceil(64);
        loop {
            let words: Vec<u64> = (0..limbs).map(|_| self.0.next_u64()).collect();
            let drawn = from_limbs(&words) >> (64 * limbs - bound.bit_len());
            if drawn < *bound {
                return drawn;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A remainder in place of a rejection would favour the lowest third.
    #[test]
    fn each_third_of_a_range_gets_a_third() {
        for third in [Rank::ONE, Rank::ONE << 62, Rank::ONE << 63, Rank::ONE << 200] {
            let (mut chance, bound, mut counts) = (Chance::new(1, 0), &third * 3u8, [0; 3]);
            for _ in 0..6000 {
                counts[usize::try_from(chance.below(&bound) / &third).unwrap()] += 1;
            }
            assert!(counts.iter().all(|count| (1850..2150).contains(count)), "{counts:?}");
        }
    }
}
