//! The inner loop: a dot product of limbs, one list forwards and the other backwards.
//!
//! A limb is two digits of 28 bits, each in its own half of a word. A product of two digits leaves room in a word
//! for hundreds more, so the loop has no carry, and a vector multiplies four at once.

pub const DIGIT_BITS: u32 = 28;
pub const DIGIT: u64 = (1 << DIGIT_BITS) - 1;
pub const LANES: usize = 4;
/// Each lane adds two products for every four limbs, and 2^8 of them fit a word.
pub const MAX_LEN: usize = 500;

/// A digit that is the sum of its lanes, before any carry.
pub type Digit = [u64; LANES];

pub trait Kernel: Copy {
    /// Adds to four digits of a sum, under 2^37 to each lane, the products of the first `len` limbs of `early` with
    /// the last of `late`, in reverse. Both lists are that long, rounded up to whole vectors.
    fn add_dot(self, sum: &mut [Digit; 4], early: &[u64], late: &[u64], len: usize);
}

/// For any processor.
#[derive(Clone, Copy)]
pub struct Plain;

impl Kernel for Plain {
    #[inline(always)]
    fn add_dot(self, sum: &mut [Digit; 4], early: &[u64], late: &[u64], len: usize) {
        let value = |limb: u64| u128::from(limb & DIGIT | limb >> 32 << DIGIT_BITS);
        let total: u128 =
            early[..len].iter().zip(late.iter().rev()).map(|(&a, &b)| value(a) * value(b)).sum();
        for (at, digit) in (0..).zip(sum) {
            let part = (total >> (at * DIGIT_BITS)) as u64;
            digit[0] += if at < 3 { part & DIGIT } else { part };
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{DIGIT, DIGIT_BITS, Digit, Kernel, LANES};
    use bytemuck::cast;
    use std::arch::x86_64::{
        __m256i, _mm256_add_epi64 as add, _mm256_and_si256 as and, _mm256_mul_epu32 as multiply,
        _mm256_permute4x64_epi64 as permute, _mm256_srli_epi64 as shift_right,
    };

    const ALL: u64 = u64::MAX;
    /// For each length modulo 4, the lanes of the last vector that count.
    const LAST_LANES: [Digit; LANES] =
        [[ALL; LANES], [ALL, 0, 0, 0], [ALL, ALL, 0, 0], [ALL, ALL, ALL, 0]];
    const REVERSE: i32 = 0b00_01_10_11;

    /// It exists only where the processor has those instructions.
    #[derive(Clone, Copy)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Self> {
            is_x86_feature_detected!("avx2").then_some(Self(()))
        }

        /// Runs `work`, which must be inlined, with those instructions.
        pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
            #[target_feature(enable = "avx2")]
            fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `self` shows that the processor has AVX2.
            unsafe { with_avx2(work) }
        }
    }

    impl Kernel for Avx2 {
        #[inline(always)]
        fn add_dot(self, sum: &mut [Digit; 4], early: &[u64], late: &[u64], len: usize) {
            let (early, late) = (early.as_chunks::<LANES>().0, late.as_chunks::<LANES>().0);
            let (Some((&last, early)), Some((&first, late))) =
                (early.split_last(), late.split_first())
            else {
                return;
            };
            // SAFETY: `self` shows that the processor has AVX2.
            unsafe {
                let [mut low, mut middle, mut high] =
                    products(and(cast(last), cast(LAST_LANES[len % LANES])), first);
                for (&a, &b) in early.iter().zip(late.iter().rev()) {
                    let more = products(cast(a), b);
                    (low, middle, high) =
                        (add(low, more[0]), add(middle, more[1]), add(high, more[2]));
                }
                const BITS: i32 = DIGIT_BITS as i32;
                let digit: __m256i = cast([DIGIT; LANES]);
                sum[0] = cast(add(cast(sum[0]), and(low, digit)));
                sum[1] = cast(add(cast(sum[1]), add(shift_right::<BITS>(low), and(middle, digit))));
                sum[2] =
                    cast(add(cast(sum[2]), add(shift_right::<BITS>(middle), and(high, digit))));
                sum[3] = cast(add(cast(sum[3]), shift_right::<BITS>(high)));
            }
        }
    }

    /// Of the low digits, of a low and a high one, and of the high ones.
    ///
    /// # Safety
    /// The processor must have AVX2.
    #[inline(always)]
    unsafe fn products(a: __m256i, backwards: Digit) -> [__m256i; 3] {
        // SAFETY: the caller vouches for the instructions.
        unsafe {
            let b = permute::<REVERSE>(cast(backwards));
            let (a_high, b_high) = (shift_right::<32>(a), shift_right::<32>(b));
            [
                multiply(a, b),
                add(multiply(a, b_high), multiply(a_high, b)),
                multiply(a_high, b_high),
            ]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;
    use num_bigint::BigUint;

    fn check(kernel: impl Kernel) {
        cases(300, |rng| {
            let len = [rng.usize(1..10), MAX_LEN][usize::from(rng.usize(..4) == 0)];
            let is_full = rng.bool();
            let mut digit = || if is_full { DIGIT } else { rng.u64(..=DIGIT) };
            let mut limbs =
                || (0..len.next_multiple_of(LANES)).map(|_| digit() | digit() << 32).collect();
            let (early, late): (Vec<u64>, Vec<u64>) = (limbs(), limbs());
            let mut sum = [[0; LANES]; 4];
            kernel.add_dot(&mut sum, &early, &late, len);

            let value =
                |limb: u64| BigUint::from(limb & DIGIT) + (BigUint::from(limb >> 32) << DIGIT_BITS);
            let pairs = early[..len].iter().zip(late.iter().rev());
            let expected: BigUint = pairs.map(|(&a, &b)| value(a) * value(b)).sum();
            let found = sum.iter().rev().fold(BigUint::ZERO, |high, digit| {
                (high << DIGIT_BITS) + digit.iter().sum::<u64>()
            });
            assert!(
                found == expected && sum.as_flattened().iter().all(|&lane| lane < 1 << 37),
                "{len}"
            );
        });
    }

    #[test]
    fn each_kernel_agrees_with_big_integers() {
        check(Plain);
        #[cfg(target_arch = "x86_64")]
        Avx2::detect().into_iter().for_each(check);
    }
}
