//! One half for one set of values: its orders, grouped by what the other half can tell apart.

use super::orders::Orders;
use super::subsets::{members, subsets};
use crate::eval::{Halt, Runtime};
use crate::num::bits_for;
use crate::order::Ordered;
use crate::perm::Perm;
use rustc_hash::FxHashMap;

/// What each feature, and each pair of cross features, adds to the power for one set of values.
pub struct Weights {
    /// Inversions between the halves, and the like, which no order changes.
    constant: u64,
    own: [Vec<u64>; 2],
    /// For each half, its cross features in classes that meet the other half alike.
    kinds: [Vec<Vec<usize>>; 2],
    /// For each half, a row for each of its cross features.
    cross: [Vec<Vec<u64>>; 2],
}

impl Weights {
    pub fn new(
        patterns: &[Perm],
        strides: &[u64],
        orders: &[Orders; 2],
        n: usize,
        first_half: u64,
    ) -> Self {
        let side_of = |value: usize| usize::from(first_half >> value & 1 == 0);
        let rank_in_half: Vec<usize> =
            (0..n).map(|v| (0..v).filter(|&u| side_of(u) == side_of(v)).count()).collect();
        let mut own = [0, 1].map(|side| vec![0; orders[side].own.len]);
        let mut cross =
            [0, 1].map(|side| vec![vec![0; orders[1 - side].cross.len]; orders[side].cross.len]);
        let mut constant = 0;
        for (p, (pattern, &stride)) in patterns.iter().zip(strides).enumerate() {
            let k = pattern.len();
            // `late[j]`: the letters after the first j.
            let late: Vec<usize> =
                (0..=k).map(|j| pattern[j..].iter().map(|letter| 1 << letter).sum()).collect();
            for values in subsets(n, k.min(n + 1)) {
                let (mut sets, mut letters) = ([0usize; 2], 0);
                for (letter, value) in members(values).enumerate() {
                    sets[side_of(value)] |= 1 << rank_in_half[value];
                    letters |= side_of(value) << letter;
                }
                let j = sets[0].count_ones() as usize;
                let feature = |side: usize| orders[side].feature(p, sets[side]);
                match (j, k - j) {
                    _ if letters != late[j] => {}
                    (0, _) | (_, 0) => {}
                    (1, 1) => constant += stride,
                    (_, 1) => own[0][feature(0)] += stride,
                    (1, _) => own[1][feature(1)] += stride,
                    _ => [0, 1]
                        .into_iter()
                        .for_each(|side| cross[side][feature(side)][feature(1 - side)] += stride),
                }
            }
        }
        let kinds = [0, 1].map(|side| {
            let rows: &[Vec<u64>] = &cross[side];
            let mut features: Vec<usize> =
                (0..rows.len()).filter(|&f| rows[f].iter().any(|&w| w != 0)).collect();
            features = features.ordered_by_key(|&f| &rows[f]).collect();
            features.chunk_by(|&a, &b| rows[a] == rows[b]).map(<[usize]>::to_vec).collect()
        });
        Self { constant, own, kinds, cross }
    }

    /// What a feature of one kind in half `side`, with one of another in the other half, adds.
    pub fn between(&self, side: usize, kind: usize, other_kind: usize) -> u64 {
        self.cross[side][self.kinds[side][kind][0]][self.kinds[1 - side][other_kind][0]]
    }
}

/// Adds to each order's sum the weights of its features, eight features at a look-up.
fn add_weights(sums: &mut [u64], planes: &[Vec<u8>], weights: &[u64]) {
    for (plane, weights) in
        planes.iter().zip(weights.chunks(8)).filter(|(_, weights)| weights.iter().any(|&w| w != 0))
    {
        let mut table = [0; 256];
        for (bit, &weight) in weights.iter().enumerate() {
            let (without, with) = table.split_at_mut(1 << bit);
            with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + weight);
        }
        sums.iter_mut().zip(plane).for_each(|(sum, &bits)| *sum += table[usize::from(bits)]);
    }
}

#[derive(Default)]
pub struct Half {
    /// Where each group's terms start, and last their number. Neighbours have similar vectors.
    pub starts: Vec<usize>,
    /// The groups' polynomials: a power, and the number of orders that have it.
    pub powers: Vec<u64>,
    pub times: Vec<u32>,
    pub group_of: Vec<u32>,
    /// For each kind, how many features of it each group has.
    pub vectors: Vec<Vec<u16>>,
    keys: Vec<u64>,
    own: Vec<u64>,
    found: FxHashMap<(u64, u64), (u32, u32)>,
    terms: Vec<((u64, u64), (u32, u32))>,
}

impl Half {
    pub fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    /// A vector that needs more than `key_bits` bits is not grouped.
    pub fn group(
        &mut self,
        orders: &Orders,
        weights: &Weights,
        side: usize,
        key_bits: u32,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (count, kinds) = (orders.base.len(), &weights.kinds[side]);
        runtime.reserve((count.saturating_sub(self.own.len()) * (120 + 2 * kinds.len())) as u64)?;
        self.own.clear();
        self.own.extend(
            orders.base.iter().map(|power| power + if side == 0 { weights.constant } else { 0 }),
        );
        add_weights(&mut self.own, &orders.own.planes, &weights.own[side]);

        // A key is the vector, in fields just wide enough; or else the order's own number.
        let (mut units, mut bits) = (vec![0; orders.cross.len], 0);
        for kind in kinds {
            kind.iter().for_each(|&feature| units[feature] = 1u64.checked_shl(bits).unwrap_or(0));
            bits += bits_for(kind.len() as u64);
        }
        self.keys.clear();
        if bits <= key_bits {
            self.keys.resize(count, 0);
            add_weights(&mut self.keys, &orders.cross.planes, &units);
        } else {
            self.keys.extend(0..count as u64);
        }

        for (order, (&key, &power)) in self.keys.iter().zip(&self.own).enumerate() {
            self.found.entry((key, power)).or_insert((order as u32, 0)).1 += 1;
        }
        self.terms.clear();
        self.terms.extend(self.found.drain());
        self.terms.sort_unstable_by_key(|((key, _), _)| *key);

        self.starts.clear();
        self.starts.extend(
            (0..self.terms.len())
                .filter(|&at| at == 0 || self.terms[at - 1].0.0 != self.terms[at].0.0),
        );
        self.vectors.resize(kinds.len(), Vec::new());
        let mut shift = 0;
        for (vector, kind) in self.vectors.iter_mut().zip(kinds) {
            let width = bits_for(kind.len() as u64);
            let of_order = |order: usize| {
                kind.iter()
                    .map(|f| u16::from(orders.cross.planes[f / 8][order] >> (f % 8) & 1))
                    .sum()
            };
            vector.clear();
            vector.extend(self.starts.iter().map(|&at| match self.terms[at] {
                ((key, _), _) if bits <= key_bits => (key >> shift & ((1 << width) - 1)) as u16,
                (_, (order, _)) => of_order(order as usize),
            }));
            shift += width;
        }
        self.starts.push(self.terms.len());
        self.group_of.clear();
        (1..self.starts.len())
            .for_each(|next| self.group_of.resize(self.starts[next], next as u32 - 1));
        self.powers.clear();
        self.times.clear();
        self.powers.extend(self.terms.iter().map(|((_, power), _)| power));
        self.times.extend(self.terms.iter().map(|(_, (_, times))| times));
        Ok(())
    }
}
