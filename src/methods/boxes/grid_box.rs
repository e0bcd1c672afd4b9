//! A box: a promise of how many tuples of future points stand in one order, each in its own rectangle.

use super::grid::{Cut, Cuts, Grid, Margins, margin, margins};
use super::orders::{Mirror, Order, Part};
use crate::num::choose;
use bytemuck::cast;
use std::cmp::Ordering;
use wide::{i8x16, u8x16};

/// `L` is a multiple of four, so that the letters fill whole vectors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct GridBox<const L: usize> {
    /// From left to right, and then zeros.
    pub letters: [Margins; L],
    pub order: u32,
    /// A box with a promise of 0 is forbidden.
    pub promise: u32,
}

/// A new point, which is the furthest to one side of all that are still to come.
#[derive(Clone, Copy)]
pub struct Point {
    pub side: usize,
    /// Its cell in the old grid.
    pub cell: Margins,
    /// The new slots on each side of it.
    pub around: Margins,
}

/// How a move changes margins: for each of two cuts, a bound, and what a margin gains if it is over that.
pub struct Shift([(i8x16, i8x16); 2]);

impl Shift {
    #[inline(always)]
    pub fn new([columns, rows]: [usize; 2], cuts: [Cuts; 2]) -> Self {
        let of = |x: Cut, y: Cut| {
            let bound = margins([x.slot, y.slot, columns - 1 - x.slot, rows - 1 - y.slot]);
            let parts = margins([x.parts, y.parts, x.parts, y.parts]);
            (cast([bound; 4]), cast::<_, i8x16>([parts; 4]) - i8x16::splat(1))
        };
        Self([of(cuts[0][0], cuts[1][0]), of(cuts[0][1], cuts[1][1])])
    }
}

/// Four letters from number `4 * at` on.
#[inline(always)]
fn vector<const L: usize>(letters: &[Margins; L], at: usize) -> u8x16 {
    cast(letters.as_chunks::<4>().0[at])
}

#[inline(always)]
fn from_vectors<const L: usize>(vector: impl Fn(usize) -> u8x16) -> [Margins; L] {
    let mut letters = [0; L];
    for (at, four) in letters.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        *four = cast(vector(at));
    }
    letters
}

/// Where two rectangles meet.
#[inline(always)]
pub fn meet(a: Margins, b: Margins) -> Margins {
    cast::<_, [Margins; 4]>(vector(&[a; 4], 0).max(vector(&[b; 4], 0)))[0]
}

impl<const L: usize> GridBox<L> {
    /// A whole pattern, anywhere in the grid.
    #[inline(always)]
    pub fn anywhere(order: u32) -> Self {
        Self { letters: [0; L], order, promise: 0 }
    }

    #[inline(always)]
    fn letter(&self, at: usize) -> Margins {
        self.letters.get(at).copied().unwrap_or(0)
    }

    /// The same tuples, in the grid after a move.
    #[inline(always)]
    pub fn shifted(&self, Shift([early, late]): &Shift) -> Self {
        let letters = from_vectors(|at| {
            let old: i8x16 = cast(vector(&self.letters, at));
            cast(old + (old.simd_gt(early.0) & early.1) + (old.simd_gt(late.0) & late.1))
        });
        Self { letters, order: self.order, promise: 0 }
    }

    /// Whether a point lies in the rectangle of the one letter that it could play.
    #[inline(always)]
    pub fn takes(&self, order: &Order<L>, point: &Point) -> bool {
        const SIGNS: u32 = 0x8080_8080;
        ((point.cell | SIGNS) - self.letter(order.played[point.side].letter)) & SIGNS == SIGNS
    }

    /// What is left when a point has played its letter.
    #[inline(always)]
    pub fn played_by(&self, order: &Order<L>, point: &Point) -> Self {
        let played = &order.played[point.side];
        let letters = from_vectors(|at| {
            let next = |lane: usize| self.letter(4 * at + lane + 1);
            let later = cast([next(0), next(1), next(2), next(3)]);
            let others = vector(&played.earlier, at).bitselect(vector(&self.letters, at), later);
            others.max(vector(&played.quadrants, at) & cast::<_, u8x16>([point.around; 4]))
        });
        Self { letters, order: played.rest, promise: 0 }
    }

    /// Some of its letters, each changed in one way.
    #[inline(always)]
    fn gather(&self, part: &Part<L>, change: impl Fn(Margins) -> Margins) -> Self {
        let letters = from_vectors(|at| {
            let letter =
                |lane: usize| change(self.letters[usize::from(part.letters[4 * at + lane]) % L]);
            cast([letter(0), letter(1), letter(2), letter(3)])
        });
        Self { letters, order: part.order, promise: self.promise }
    }

    /// The letters past the part's length may not be zeros.
    #[inline(always)]
    pub fn part(&self, part: &Part<L>) -> Self {
        self.gather(part, |margins| margins)
    }

    #[inline(always)]
    pub fn mirrored(&self, order: &Order<L>, mirror: Mirror) -> Self {
        self.gather(&order.mirrored, |margins| mirror.of_margins(margins))
    }

    /// Whether each tuple of `other` is one of its own.
    #[inline(always)]
    pub fn covers(&self, other: &Self) -> bool {
        let is_wider = |at| {
            vector(&self.letters, at).max(vector(&other.letters, at)) == vector(&other.letters, at)
        };
        (0..L / 4).fold(self.order == other.order, |all, at| all & is_wider(at))
    }

    /// A box comes before those that it covers or is a part of.
    #[inline(always)]
    pub fn compare(&self, other: &Self) -> Ordering {
        let number = |four: &[Margins; 4]| {
            four.iter().rev().fold(0, |high, &low| high << 32 | u128::from(low))
        };
        let fours = self.letters.as_chunks().0.iter().zip(other.letters.as_chunks().0);
        fours.fold(self.order.cmp(&other.order), |order, (a, b)| {
            order.then(number(a).cmp(&number(b)))
        })
    }

    /// A bound on its tuples among the points that are `left`.
    pub fn capacity(&self, order: &Order<L>, grid: &Grid, left: usize) -> u64 {
        let points = |&margins: &Margins| grid.capacity(margins, left) as u64;
        let each = self.letters[..order.len].iter().map(points).fold(1, u64::saturating_mul);
        each.min(choose(left, order.len))
    }

    /// Shrinks each rectangle to the cells that a tuple could use. Returns whether there may be one.
    #[inline(always)]
    pub fn tighten(&mut self, order: &Order<L>, grid: &Grid) -> bool {
        // A move alone keeps the letters in order, but for the single slots.
        if grid.singles != [0; 2] {
            self.keep_order(order, grid);
        }
        loop {
            let mut has_shrunk = false;
            for margins in &mut self.letters[..order.len.min(L)] {
                if !grid.is_tight(*margins) {
                    let Some(shrunk) = grid.shrink(*margins) else { return false };
                    (*margins, has_shrunk) = (shrunk, true);
                }
            }
            if !has_shrunk || !self.keep_order(order, grid) {
                return true;
            }
        }
    }

    /// No letter begins before the one that it follows, or in a single slot with it. Returns whether any shrank.
    #[inline(always)]
    fn keep_order(&mut self, order: &Order<L>, grid: &Grid) -> bool {
        let (len, mut growth) = (order.len.min(L), 0);
        for axis in 0..2 {
            let letter =
                |at: usize| if axis == 0 { at } else { usize::from(order.by_rank[at]) } % L;
            let singles = grid.singles[axis];
            let from_the_end = singles.reverse_bits() >> 1 >> (63 - grid.size[axis]);
            // Each side has the least margin that the next letter from there can have.
            let mut sides = [(axis, singles, 0), (axis + 2, from_the_end, 0)];
            for at in 0..len {
                for ((side, singles, least), at) in sides.iter_mut().zip([at, len - 1 - at]) {
                    let margins = &mut self.letters[letter(at)];
                    let own = margin(*margins, *side).max(*least);
                    let gain = own - margin(*margins, *side);
                    *margins += (gain << (8 * *side)) as Margins;
                    (*least, growth) = (own + (*singles >> own & 1) as usize, growth | gain);
                }
            }
        }
        growth != 0
    }
}
