//! Moves that follow the diagonal: the first index gets its image, or if it has one, its preimage.

use super::grid::{Cut, Grid};
use super::growth::{Growth, Kind};
use super::memory::Memory;
use super::mover::{Move, Mover, Place};
use super::paths::{Index, Indices, Target};

/// Whether a slot goes on below a new point, and above it.
const SHAPES: [(usize, usize); 4] = [(0, 0), (1, 0), (0, 1), (1, 1)];

pub fn arrow_moves(
    growth: Growth,
    indices: &Indices,
    grid: &Grid,
    left: usize,
    next: &mut Memory,
    mover: &mut dyn Mover,
) {
    let first = indices.0[0];
    let (slots, is_slot) = (grid.size[0], usize::from(first == Index::Slot));
    let may_close = growth.kind != Kind::Cyclic || slots == 1;
    if first == Index::Slot && growth.has_fixed_points && may_close && grid.is_free([0, 0]) {
        let most_parts = usize::from(growth.kind != Kind::Cyclic);
        for parts in (0..=most_parts).filter(|parts| slots + parts <= left) {
            next.indices.0.clear();
            next.indices.0.extend(&indices.0[1 - parts..]);
            mover.take(&growth.fixed_point(parts), next);
        }
    }
    // The point is in the first index's column if that is free, and otherwise in its row.
    let own = usize::from(!first.is_free_on(0));
    for (at, (index, before)) in indices.with_slots().enumerate() {
        if !index.is_free_on(1 - own) || grid.line(own, 0) >> before[1 - own] & 1 == 0 {
            continue;
        }
        let closes = growth.has_paths() && index != Index::Slot && index.path() == first.path();
        let shapes = &SHAPES[..if index == Index::Slot { 4 } else { 1 }];
        for (kept, &shape) in itertools::iproduct!(0..=is_slot.min(at), shapes) {
            if slots + kept + shape.0 + shape.1 + usize::from(at == 0) <= left
                && (may_close || !closes)
            {
                let target = Target { at, slots: before, kept, shape };
                next.indices.join(indices, growth, own, target);
                let gain = growth.gain(false, own == 0, closes);
                mover.take(&Move { gain, ..arrow(indices, own, target) }, next);
            }
        }
    }
}

/// The move that joins the first index, on its `own` axis, to the target.
fn arrow(
    indices: &Indices,
    own: usize,
    Target { at, slots, kept, shape: (below, above) }: Target,
) -> Move {
    let cut = |slot, parts| Cut { slot, parts };
    let (is_slot, across) = (indices.0[0] == Index::Slot, 1 - own);
    let (mut cuts, mut cell, mut before) = ([[Cut::NONE; 2]; 2], [0; 2], [0; 2]);
    // On the other axis an index from a slot is still free.
    if at == 0 {
        (cuts[own][0], cuts[across][0]) = (cut(0, below + 1 + above), cut(0, 1 + below + above));
        before[across] = 1 + below;
    } else {
        cuts[own][0] = cut(0, kept);
        if indices.0[at] == Index::Slot {
            cuts[own][1] = cut(slots[own], below + 1 + above);
        }
        let taken = cut(slots[across], below + above);
        cuts[across] = if is_slot { [cut(0, 1 + kept), taken] } else { [taken, Cut::NONE] };
        (cell[across], before[across]) = (slots[across], slots[across] + kept + below);
    }
    Move { cuts, first: Place { side: own, cell, before }, second: None, gain: 0 }
}
