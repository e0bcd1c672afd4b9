//! The orders that the letters of a box can have, and how each leads to the others.

use super::grid::{ABOVE, BELOW, LEFT, Margins, RIGHT};
use crate::num::choose;
use crate::perm::Perm;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The numbers of the two shortest orders.
pub const NO_LETTER: u32 = 0;
pub const ONE_LETTER: u32 = 1;

/// A box is compared with its parts of one length only if they are no more than this. That loses
/// merges, and no count.
const MOST_PARTS: u64 = 70;

/// A symmetry that keeps every member of a family.
#[derive(Clone, Copy, PartialEq)]
pub enum Mirror {
    Inverse,
    HalfTurn,
}

impl Mirror {
    #[inline(always)]
    pub fn of_margins(self, margins: Margins) -> Margins {
        match self {
            Self::Inverse => margins.swap_bytes().rotate_left(16),
            Self::HalfTurn => margins.rotate_left(16),
        }
    }

    /// The image, and for each of its letters the one that it comes from.
    fn of_perm(self, perm: &Perm) -> (Perm, Vec<usize>) {
        match self {
            Self::Inverse => (perm.inverse(), perm.inverse().to_vec()),
            Self::HalfTurn => (perm.reverse().complement(), (0..perm.len()).rev().collect()),
        }
    }
}

/// A pattern, or what is left of one. A box has up to `L` letters, and a pattern one more.
pub struct Order<const L: usize> {
    pub perm: Perm,
    pub len: usize,
    pub is_descent: bool,
    /// The letters from the lowest up.
    pub by_rank: [u8; L],
    /// For each side but `ABOVE`, what happens when a point plays the letter that is furthest that way.
    pub played: [Played<L>; 3],
    pub mirrored: Part<L>,
    /// The shorter orders that it contains, once for each way.
    pub parts: Vec<Part<L>>,
}

#[derive(Clone, Copy)]
pub struct Played<const L: usize> {
    pub letter: usize,
    pub rest: u32,
    /// All ones for the letters before it.
    pub earlier: [Margins; L],
    /// For each of the other letters, all ones on the two sides on which the point is.
    pub quadrants: [Margins; L],
}

/// An order that is made from the letters of another.
#[derive(Clone, Copy)]
pub struct Part<const L: usize> {
    pub order: u32,
    /// After its own, some that the other order does not have.
    pub letters: [u8; L],
}

/// All the orders that these patterns can become, the shortest first, if points play the letters that
/// are furthest to these sides.
pub fn orders<const L: usize>(
    patterns: &[Perm],
    sides: &[usize],
    mirror: Option<Mirror>,
) -> Vec<Order<L>> {
    let mut found = BTreeSet::new();
    let mut waiting = [patterns, &[Perm::reduce(&[0])]].concat();
    while let Some(perm) = waiting.pop() {
        if found.insert((perm.len(), perm.clone())) && !perm.is_empty() {
            waiting.extend(sides.iter().map(|&side| without(&perm, furthest(&perm, side))));
            waiting.extend(mirror.map(|mirror| mirror.of_perm(&perm).0));
        }
    }
    let perms = found.into_iter().map(|(_, perm)| perm).collect_vec();
    let number = |perm: &Perm| {
        let at = perms.binary_search_by_key(&(perm.len(), perm), |other| (other.len(), other));
        at.ok().map(|at| at as u32)
    };
    perms.iter().map(|perm| Order::new(perm, mirror, &number)).collect()
}

fn furthest(perm: &Perm, side: usize) -> usize {
    match side {
        LEFT => 0,
        BELOW => perm.iter().position_min().unwrap_or(0),
        _ => perm.len().saturating_sub(1),
    }
}

fn without(perm: &Perm, letter: usize) -> Perm {
    Perm::reduce(&(0..perm.len()).filter(|&other| other != letter).map(|at| perm[at]).collect_vec())
}

/// The letters, and then the last place, which is all zeros in any box that is not full.
fn padded<const L: usize>(letters: &[usize]) -> [u8; L] {
    std::array::from_fn(|at| *letters.get(at).unwrap_or(&(L - 1)) as u8)
}

impl<const L: usize> Order<L> {
    fn new(perm: &Perm, mirror: Option<Mirror>, number: &dyn Fn(&Perm) -> Option<u32>) -> Self {
        let len = perm.len();
        let played = [LEFT, BELOW, RIGHT].map(|side| {
            let (letter, mut quadrants) = (furthest(perm, side), [0; L]);
            for (quadrant, other) in quadrants.iter_mut().zip((0..len).filter(|&at| at != letter)) {
                let across = if other > letter { LEFT } else { RIGHT };
                let upwards = if perm[other] > perm[letter] { BELOW } else { ABOVE };
                *quadrant = 0xff << (8 * across) | 0xff << (8 * upwards);
            }
            let earlier = std::array::from_fn(|at| if at < letter { Margins::MAX } else { 0 });
            Played {
                letter,
                rest: number(&without(perm, letter)).unwrap_or(NO_LETTER),
                earlier,
                quadrants,
            }
        });
        let (image, sources) = mirror.map(|mirror| mirror.of_perm(perm)).unzip();
        let mirrored = Part {
            order: image.and_then(|image| number(&image)).unwrap_or(NO_LETTER),
            letters: padded(&sources.unwrap_or_default()),
        };
        let sizes = (2..len).filter(|&size| len <= L && choose(len, size) <= MOST_PARTS);
        let parts = sizes.flat_map(|size| (0..len).combinations(size)).filter_map(|letters| {
            let order = number(&Perm::reduce(&letters.iter().map(|&at| perm[at]).collect_vec()))?;
            Some(Part { order, letters: padded(&letters) })
        });
        let (by_rank, parts) = (padded(&perm.inverse()), parts.collect());
        Self {
            perm: perm.clone(),
            len,
            is_descent: perm[..] == [1, 0],
            by_rank,
            played,
            mirrored,
            parts,
        }
    }
}
