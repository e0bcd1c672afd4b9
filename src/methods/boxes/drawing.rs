//! A move as a label, and the permutation that some labels draw.

use super::grid::{Cut, Cuts};
use super::mover::Move;
use crate::perm::Perm;
use itertools::Itertools;

/// That of a state that only waits for a layer.
pub const NO_MOVE: u128 = 0;

/// For each axis six bytes: its two cuts, and each point's old slot and the new slots before it. Then the
/// number of points, and whether the second is the lower.
pub fn label(step: &Move) -> u128 {
    let ((second, is_lower), mut bytes) = (step.second.unwrap_or((step.first, false)), [0; 16]);
    for (axis, own) in bytes.chunks_exact_mut(6).enumerate() {
        let [a, b] = step.cuts[axis].map(|cut| cut.slot << 2 | cut.parts);
        let [c, d] = [step.first, second].map(|place| [place.cell[axis], place.before[axis]]);
        own.copy_from_slice(&[a, b, c[0], c[1], d[0], d[1]].map(|field| field as u8));
    }
    [bytes[12], bytes[13]] = [step.points() as u8, is_lower.into()];
    u128::from_le_bytes(bytes)
}

#[derive(Clone, Copy)]
enum Item {
    Slot,
    /// With its number in the order of placing.
    Point(usize),
}

/// A new point on one axis.
struct Placed {
    number: usize,
    slot: usize,
    before: usize,
}

/// The slots and points of an axis after a move. Points that are neighbours come in their order.
fn cut(axis: &[Item], cuts: Cuts, points: &[Placed]) -> Vec<Item> {
    let (mut items, mut old, mut new) = (Vec::with_capacity(axis.len() + 4), 0, 0);
    for &item in axis {
        if let Item::Point(_) = item {
            items.push(item);
            continue;
        }
        let parts = cuts.iter().find(|cut| cut.slot == old).map_or(1, |cut| cut.parts);
        for part in 0..=parts {
            let here =
                points.iter().filter(|point| (point.slot, point.before) == (old, new + part));
            items.extend(here.map(|point| Item::Point(point.number)));
            items.extend((part < parts).then_some(Item::Slot));
        }
        (old, new) = (old + 1, new + parts);
    }
    items
}

pub fn permutation(labels: &[u128]) -> Perm {
    let (mut axes, mut placed) = ([vec![Item::Slot], vec![Item::Slot]], 0);
    for label in labels.iter().filter(|&&label| label != NO_MOVE) {
        let bytes = label.to_le_bytes().map(usize::from);
        let (count, second_is_lower) = (bytes[12], bytes[13] == 1);
        for (axis, own) in bytes.chunks_exact(6).enumerate() {
            let cuts = [own[0], own[1]].map(|cut| Cut { slot: cut >> 2, parts: cut % 4 });
            let point = |at: usize| Placed {
                number: placed + at,
                slot: own[2 + 2 * at],
                before: own[3 + 2 * at],
            };
            let mut points = (0..count).map(point).collect_vec();
            if axis == 1 && second_is_lower {
                points.reverse();
            }
            axes[axis] = cut(&axes[axis], cuts, &points);
        }
        placed += count;
    }
    let [by_position, by_value] = axes.map(|axis| {
        let number = |item| if let Item::Point(number) = item { Some(number) } else { None };
        Perm::try_from(axis.into_iter().filter_map(number).collect_vec())
            .expect("each point is placed once")
    });
    let values = by_value.inverse();
    Perm::reduce(&by_position.iter().map(|&point| values[point]).collect_vec())
}
