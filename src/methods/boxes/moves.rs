//! The moves of each family.

use super::arrows::arrow_moves;
use super::grid::{BELOW, Cut, Cuts, Grid, LEFT, RIGHT, first, slots_after};
use super::growth::{Growth, Kind};
use super::memory::Memory;
use super::mover::{Move, Mover, Place};

impl Growth {
    /// Offers each move after which every slot may get one of the points that are `left`. `next` is
    /// where it makes their memories.
    pub fn moves(
        self,
        grid: &Grid,
        memory: &Memory,
        left: usize,
        next: &mut Memory,
        mover: &mut dyn Mover,
    ) {
        match self.kind {
            _ if grid.size[1] == 0 => {}
            Kind::Leftmost | Kind::Simple => {
                self.leftmost_moves(grid.size[1], memory, left, next, mover)
            }
            Kind::Centrosymmetric => centrosymmetric_moves(grid.size[1], memory, left, mover),
            Kind::Involutions => self.involution_moves(grid, memory, left, mover),
            _ => arrow_moves(self, &memory.indices, grid, left, next, mover),
        }
    }

    fn leftmost_moves(
        self,
        rows: usize,
        memory: &Memory,
        left: usize,
        next: &mut Memory,
        mover: &mut dyn Mover,
    ) {
        for slot in 0..rows {
            let entry = |[below, above]: [usize; 2]| {
                let cuts = [Cut { slot, parts: below + above }, Cut::NONE];
                let first = Place { side: LEFT, cell: [0, slot], before: [0, slot + below] };
                Move {
                    cuts: [one_column(slots_after(rows, cuts)), cuts],
                    first,
                    second: None,
                    gain: 0,
                }
            };
            let empty = || mover.empty_rows(&entry([1, 1]));
            for shape @ [below, above] in shapes([1 << slot, 2 << slot], left - rows, empty) {
                let new_rows = rows + below + above - 1;
                if self.kind != Kind::Simple
                    || next.hulls.grow(&memory.hulls, slot, shape, new_rows)
                {
                    mover.take(&entry(shape), next);
                }
            }
        }
    }

    fn involution_moves(self, grid: &Grid, memory: &Memory, left: usize, mover: &mut dyn Mover) {
        let (slots, spare) = (grid.size[0], left - grid.size[0]);
        // The first index is paired with one in `slot`, which has `before` slots before it.
        let pair = |cuts: Cuts, slot: usize, before: usize| {
            let first = Place { side: LEFT, cell: [0, slot], before: [0, before] };
            let image = Place { side: BELOW, cell: [slot, 0], before: [before, 0] };
            Move {
                cuts: [cuts; 2],
                first,
                second: Some((image, true)),
                gain: self.gain(false, true, true),
            }
        };
        if grid.is_free([0, 0]) && self.has_fixed_points {
            (0..=spare.min(1)).for_each(|parts| mover.take(&self.fixed_point(parts), memory));
        }
        if grid.is_free([0, 0]) && spare > 0 {
            let within = |[below, above]: [usize; 2]| {
                pair([Cut { slot: 0, parts: below + above }, Cut::NONE], 0, below)
            };
            for shape in shapes([1, 2], spare - 1, || mover.empty_rows(&within([1, 1]))) {
                mover.take(&within(shape), memory);
            }
        }
        for slot in (1..slots).filter(|&slot| grid.is_free([0, slot])) {
            let across = |[kept, below, above]: [usize; 3]| {
                let cuts = [Cut { slot: 0, parts: kept }, Cut { slot, parts: below + above }];
                pair(cuts, slot, kept + slot - 1 + below)
            };
            for shape in
                shapes([1, 1 << slot, 2 << slot], spare, || mover.empty_rows(&across([1; 3])))
            {
                mover.take(&across(shape), memory);
            }
        }
    }
}

fn centrosymmetric_moves(rows: usize, memory: &Memory, left: usize, mover: &mut dyn Mover) {
    if rows == 1 {
        let centre = Place { side: LEFT, cell: [0; 2], before: [0; 2] };
        mover
            .take(&Move { cuts: [one_column(0); 2], first: centre, second: None, gain: 0 }, memory);
    }
    for (slot, last_is_lower) in
        (0..rows.div_ceil(2)).flat_map(|slot| [(slot, false), (slot, true)])
    {
        // The lower point is in `slot`. It may leave a slot on its outer side, and on its inner side.
        let opposite = rows - 1 - slot;
        let pair = |[outer, inner]: [usize; 2]| {
            let cuts = match slot == opposite {
                true => [Cut { slot, parts: 2 * outer + inner }, Cut::NONE],
                false => [slot, opposite].map(|slot| Cut { slot, parts: outer + inner }),
            };
            let new_rows = slots_after(rows, cuts);
            let (lower, upper) = ((slot, slot + outer), (opposite, new_rows - slot - outer));
            let (first, last) = if last_is_lower { (upper, lower) } else { (lower, upper) };
            let first = Place { side: LEFT, cell: [0, first.0], before: [0, first.1] };
            let last = Place { side: RIGHT, cell: [0, last.0], before: [new_rows.min(1), last.1] };
            Move {
                cuts: [one_column(new_rows), cuts],
                first,
                second: Some((last, last_is_lower)),
                gain: 0,
            }
        };
        // A row is as empty as its opposite, so the lower half tells all.
        let empty = || {
            let (empty, all) = (mover.empty_rows(&pair([1, 1]))?, rows + 2);
            Some((empty | empty.reverse_bits() >> (64 - all)) & first(all.div_ceil(2)))
        };
        for step in shapes([1 << slot, 2 << slot], left - rows, empty).map(pair) {
            if slots_after(rows, step.cuts[1]) + 2 <= left {
                mover.take(&step, memory);
            }
        }
    }
}

/// The one column lasts as long as any row.
fn one_column(new_rows: usize) -> Cuts {
    [Cut { slot: 0, parts: new_rows.min(1) }, Cut::NONE]
}

/// The ways to keep (1) or drop (0) each of the slots that a move may leave beside its points, with up to
/// `most` kept. `rows` has their rows if all are kept, and `empty` tells which rows have no free cell then.
/// A row that has none then has none with fewer slots.
#[inline(always)]
fn shapes<const N: usize>(
    rows: [u64; N],
    most: usize,
    empty: impl FnOnce() -> Option<u64>,
) -> Shapes<N> {
    let empty = if most == 0 { Some(0) } else { empty() };
    let Some(empty) = empty.filter(|empty| empty & !rows.iter().sum::<u64>() == 0) else {
        return Shapes(0);
    };
    let barred = (0..N).map(|at| u32::from(empty & rows[at] != 0) << at).sum::<u32>();
    let is_allowed = |kept: u32| kept & barred == 0 && kept.count_ones() as usize <= most;
    Shapes((0..1 << N).map(|kept| u32::from(is_allowed(kept)) << kept).sum())
}

/// A bit for each set of slots that may be kept.
struct Shapes<const N: usize>(u32);

impl<const N: usize> Iterator for Shapes<N> {
    type Item = [usize; N];

    #[inline(always)]
    fn next(&mut self) -> Option<[usize; N]> {
        let kept = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(std::array::from_fn(|at| kept >> at & 1))
    }
}
