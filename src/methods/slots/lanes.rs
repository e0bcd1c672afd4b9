//! One row of 128 states. Plain loops over the lanes compile to the processor's vector instructions.

use num_traits::{AsPrimitive, PrimInt};

pub const LANES: usize = 128;

/// An unsigned integer that holds budgets and weights. Sums stop at its greatest value, the cap.
pub trait Weight: PrimInt + AsPrimitive<u64> + Default + Send + Sync {
    const BITS: usize = 8 * size_of::<Self>();

    fn truncate(word: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

macro_rules! weights {
    ($($type:ty),*) => {$(
        impl Weight for $type {
            #[inline(always)]
            fn truncate(word: u64) -> Self {
                word as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.saturating_sub(other)
            }
        }
    )*};
}

weights!(u8, u16, u64);

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

impl<T: Copy> Lanes<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; LANES])
    }

    /// Replaces each lane by `f` of it and the same lane of `other`.
    #[inline(always)]
    pub fn update<U: Copy>(&mut self, other: &Lanes<U>, f: impl Fn(T, U) -> T) {
        for lane in 0..LANES {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
    }

    #[inline(always)]
    pub fn with<U: Copy>(mut self, other: &Lanes<U>, f: impl Fn(T, U) -> T) -> Self {
        self.update(other, f);
        self
    }
}

impl<W: Weight> Lanes<W> {
    /// A bit for each lane that is zero.
    #[inline(always)]
    pub fn zeros(&self) -> u128 {
        let flags = Lanes::splat(0u8).with(self, |_, weight| u8::from(weight.is_zero()));
        // The product gathers the low bits of eight bytes in its top byte.
        let gather =
            |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        flags
            .0
            .as_chunks()
            .0
            .iter()
            .rev()
            .fold(0, |mask, bytes| mask << 8 | u128::from(gather(bytes)))
    }
}
