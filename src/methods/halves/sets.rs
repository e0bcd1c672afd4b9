//! One pattern of length 3, by sets of values.
//!
//! Charge each occurrence at its middle letter: the charge depends only on the set of values
//! before it. So a half's polynomial is a sum over its last value of the polynomials of smaller
//! sets, there are no cross terms, and the two halves' polynomials multiply.
//!
//! All sets of one size would take gigabytes. A piece therefore fixes the half that each of the
//! top few values lies in, and builds only the sets that this leaves.

use super::subsets::{members, subsets};
use crate::eval::{Halt, Piecewise, Runtime, Tally};
use crate::num::choose;
use crate::perm::Perm;
use multiversion::multiversion;
use num_traits::{AsPrimitive, PrimInt};

/// n! is under 2^128 up to here.
pub const MAX_N: usize = 34;
/// Up to here a half's counts fit in 32 bits, as 12! does.
const NARROW_N: usize = 24;
/// Each value more that a piece leaves free doubles its memory and saves a third of the time.
const MAX_FREE: usize = 17;

/// Polynomials are padded to whole blocks, so that adding them needs no loop for a remainder.
const BLOCK: usize = 16;

/// A count of a half's orders, and the type that holds a product of two.
trait Cell: PrimInt + Default + std::ops::AddAssign + AsPrimitive<Self::Product> {
    type Product: PrimInt + std::ops::AddAssign + AsPrimitive<u128>;
}

impl Cell for u32 {
    type Product = u64;
}

impl Cell for u64 {
    type Product = u128;
}

pub struct Sets {
    pattern: Perm,
    n: usize,
    /// The values below this are free in a piece.
    free: usize,
    /// Each set of free values' place among those of its size, in rising order.
    places: Vec<u16>,
    /// Whether the halves' counts need 64 bits.
    wide: bool,
}

/// A polynomial in a layer's cells.
#[derive(Clone, Copy)]
struct Span {
    at: u32,
    low: u16,
    len: u16,
}

/// The polynomials of some sets of one size.
#[derive(Default)]
pub struct Layer<C> {
    /// For each set of fixed values, where the spans of the sets that extend it start.
    starts: Vec<usize>,
    spans: Vec<Span>,
    cells: Vec<C>,
}

impl<C> Layer<C> {
    #[inline(always)]
    fn span(&self, sets: &Sets, set: u64) -> Span {
        let place = sets.places[set as usize & (sets.places.len() - 1)];
        self.spans[self.starts[(set >> sets.free) as usize] + usize::from(place)]
    }

    fn cells(&self, span: Span) -> &[C] {
        &self.cells[span.at as usize..][..span.len.into()]
    }

    /// The cells, with the zeros that fill their last block.
    fn blocks(&self, span: Span) -> &[[C; BLOCK]] {
        self.cells[span.at as usize..][..usize::from(span.len).next_multiple_of(BLOCK)]
            .as_chunks()
            .0
    }
}

/// The occurrences whose middle letter is `value`, with the sets `before` and `after` it.
#[inline(always)]
fn charge(pattern: &[usize], before: u64, value: usize, after: u64) -> u16 {
    let side =
        |letter: usize| if letter < pattern[1] { (1 << value) - 1 } else { u64::MAX << value };
    let (firsts, lasts) = (before & side(pattern[0]), after & side(pattern[2]));
    if pattern[1] == 1 {
        return (firsts.count_ones() * lasts.count_ones()) as u16;
    }
    let mut rising = 0;
    for first in members(firsts) {
        rising += (lasts >> first).count_ones();
    }
    (if pattern[0] < pattern[2] {
        rising
    } else {
        firsts.count_ones() * lasts.count_ones() - rising
    }) as u16
}

impl Sets {
    pub fn new(pattern: &Perm, n: usize) -> Self {
        let free = (n - n / 4).min(MAX_FREE);
        let mut places = vec![0; 1 << free];
        for size in 0..=free {
            subsets(free, size).zip(0..).for_each(|(set, place)| places[set as usize] = place);
        }
        Self { pattern: pattern.clone(), n, free, places, wide: n > NARROW_N }
    }

    fn piece<C: Cell>(
        &self,
        piece: u64,
        layers: &mut [Layer<C>; 3],
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (all, half) = ((1 << self.n) - 1, self.n / 2);
        let fixed = [piece << self.free, (!piece << self.free) & all];
        if fixed[0].count_ones() as usize > half || fixed[1].count_ones() as usize > self.n - half {
            return Ok(());
        }
        let [first, second, spare] = layers;
        build(self, &self.pattern, fixed[0], half, first, spare, runtime)?;
        // The second half is the first half of the reverse.
        build(self, &self.pattern.reverse(), fixed[1], self.n - half, second, spare, runtime)?;
        let mut total = vec![0u128; choose(self.n, 3) as usize + 1];
        multiply(self, fixed[0], first, second, &mut total, runtime)?;
        (0..)
            .zip(total)
            .filter(|&(_, count)| count != 0)
            .for_each(|(power, count)| tally.add([power], count));
        Ok(())
    }
}

/// Leaves in `layer` the polynomial of each set of `size` values that holds `fixed` and free values.
#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+popcnt+bmi1+bmi2",
    "x86_64+avx2+popcnt+bmi1+bmi2"
))]
fn build<C: Cell>(
    sets: &Sets,
    pattern: &[usize],
    fixed: u64,
    size: usize,
    layer: &mut Layer<C>,
    next: &mut Layer<C>,
    runtime: &Runtime,
) -> Result<(), Halt> {
    let (all, most_free) = ((1 << sets.n) - 1, size - fixed.count_ones() as usize);
    layer.spans.clear();
    layer.spans.push(Span { at: 0, low: 0, len: 1 });
    layer.starts = vec![0; 1 << (sets.n - sets.free)];
    next.starts.clone_from(&layer.starts);
    layer.cells.clear();
    layer.cells.resize(BLOCK, C::zero());
    layer.cells[0] = C::one();
    let mut parts = Vec::new();
    for placed in 1..=size {
        next.spans.clear();
        next.cells.clear();
        for top in
            std::iter::successors(Some(fixed), |&top| top.checked_sub(1).map(|less| less & fixed))
        {
            let Some(free) =
                placed.checked_sub(top.count_ones() as usize).filter(|&free| free <= most_free)
            else {
                continue;
            };
            next.starts[(top >> sets.free) as usize] = next.spans.len();
            for set in subsets(sets.free, free).map(|low| low | top) {
                if next.spans.len().is_multiple_of(256) {
                    runtime.poll()?;
                }
                parts.clear();
                let (mut low, mut end) = (u16::MAX, 0);
                for last in members(set) {
                    let mut span = layer.span(sets, set ^ 1 << last);
                    span.low += charge(pattern, set ^ 1 << last, last, all ^ set);
                    (low, end) = (low.min(span.low), end.max(span.low + span.len));
                    parts.push(span);
                }
                let (at, len) = (next.cells.len(), usize::from(end - low));
                if at + len + BLOCK > next.cells.capacity() {
                    // Growing copies the cells, and a span has 32 bits to find them.
                    runtime.reserve(if at < 1 << 30 {
                        (at * size_of::<C>()) as u64
                    } else {
                        u64::MAX
                    })?;
                }
                next.cells.resize(at + len + BLOCK, C::zero());
                for &span in &parts {
                    let sums =
                        next.cells[at + usize::from(span.low - low)..].as_chunks_mut::<BLOCK>().0;
                    for (sum, &block) in sums.iter_mut().zip(layer.blocks(span)) {
                        let mut total = *sum;
                        for j in 0..BLOCK {
                            total[j] += block[j];
                        }
                        *sum = total;
                        // Or else the compiler vectorises across the blocks, by gathers.
                        std::hint::black_box(());
                    }
                }
                next.cells.truncate(at + len.next_multiple_of(BLOCK));
                next.spans.push(Span { at: at as u32, low, len: end - low });
            }
        }
        std::mem::swap(layer, next);
    }
    Ok(())
}

/// Adds to `total` the product of each first half's polynomial and that of the other values.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512dq", "x86_64+avx2"))]
fn multiply<C: Cell>(
    sets: &Sets,
    fixed: u64,
    first: &Layer<C>,
    second: &Layer<C>,
    total: &mut [u128],
    runtime: &Runtime,
) -> Result<(), Halt> {
    /// The product is made so many coefficients at a time, which stay in registers.
    const WINDOW: usize = 32;
    let zero = C::zero().as_();
    let mut padded = Vec::new();
    for set in subsets(sets.free, sets.n / 2 - fixed.count_ones() as usize).map(|free| free | fixed)
    {
        runtime.poll()?;
        let (span, other) = (first.span(sets, set), second.span(sets, set ^ ((1 << sets.n) - 1)));
        let (a, b) = (first.cells(span), second.cells(other));
        padded.clear();
        padded.resize(WINDOW, C::zero());
        padded.extend_from_slice(b);
        padded.resize(b.len() + 2 * WINDOW, C::zero());
        let product = &mut total[usize::from(span.low + other.low)..][..a.len() + b.len() - 1];
        for (start, sums) in (0usize..).step_by(WINDOW).zip(product.chunks_mut(WINDOW)) {
            let mut block = [zero; WINDOW];
            for i in (start + 1).saturating_sub(b.len())..a.len().min(start + WINDOW) {
                let (factor, window) = (a[i].as_(), &padded[start + WINDOW - i..][..WINDOW]);
                for j in 0..WINDOW {
                    block[j] += factor * window[j].as_();
                }
            }
            sums.iter_mut().zip(block).for_each(|(sum, part)| *sum += part.as_());
        }
    }
    Ok(())
}

impl Piecewise for Sets {
    type Scratch = ([Layer<u32>; 3], [Layer<u64>; 3]);

    fn pieces(&self) -> u64 {
        1 << (self.n - self.free)
    }

    fn degrees(&self) -> Vec<u32> {
        vec![choose(self.n, 3) as u32]
    }

    fn count(
        &self,
        piece: u64,
        (narrow, wide): &mut Self::Scratch,
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        if self.wide {
            self.piece(piece, wide, tally, runtime)
        } else {
            self.piece(piece, narrow, tally, runtime)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, sum_of_pieces};

    #[test]
    fn wide_cells_give_the_same_row() {
        for pattern in all_perms(3) {
            let wide = Sets { wide: true, ..Sets::new(&pattern, 13) };
            assert_eq!(sum_of_pieces(wide, 13), sum_of_pieces(Sets::new(&pattern, 13), 13));
        }
    }
}
