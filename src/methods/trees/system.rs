//! A system of equations for generating functions, each of degree two at most.

use crate::perm::{Local, Perm};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A bit for each of some kinds of record.
pub type Records = u8;

/// The kinds of which an entry of a simple permutation is a record.
pub fn records_at(kinds: &[Local], simple: &[usize], position: usize) -> Records {
    (0..).zip(kinds).map(|(bit, kind)| Records::from(kind.starts_at(simple, position)) << bit).sum()
}

/// The right side for one unknown. Unknowns are named by their numbers.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Equation {
    /// Whether it has the term x.
    pub x: bool,
    /// Each a factor and an unknown that comes earlier.
    pub multiples: Vec<(u64, usize)>,
    pub products: Vec<[usize; 2]>,
    /// If the multiples are first blocks: for each, the simple permutations that its factor counts.
    #[serde(skip)]
    pub simples: Vec<Arc<[Perm]>>,
    /// For each product, whose right side is a block: the kinds of which that block's records are the whole's.
    #[serde(skip)]
    pub records: Vec<Records>,
}

impl Equation {
    pub fn unknowns(&self) -> impl Iterator<Item = usize> {
        let multiples = self.multiples.iter().map(|&(_, unknown)| unknown);
        multiples.chain(self.products.iter().flatten().copied())
    }
}

/// It has one solution in power series with no constant term: each coefficient follows from lower ones, and
/// from the same one of earlier unknowns.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct System {
    pub equations: Vec<Equation>,
    /// The first unknowns are for the types. Each has these occurrences of the patterns.
    pub occurrences: Vec<Vec<u32>>,
}

impl System {
    /// For each unknown, whether one of these is it or depends on it.
    fn needed_by(&self, unknowns: &[usize]) -> Vec<bool> {
        let (mut is_needed, mut waiting) = (vec![false; self.equations.len()], unknowns.to_vec());
        while let Some(unknown) = waiting.pop() {
            if !std::mem::replace(&mut is_needed[unknown], true) {
                waiting.extend(self.equations[unknown].unknowns());
            }
        }
        is_needed
    }

    /// Without all that these unknowns do not depend on.
    pub fn trimmed(&self, unknowns: &[usize]) -> Self {
        let is_needed = self.needed_by(unknowns);
        let kept: Vec<usize> = (0..is_needed.len()).filter(|&old| is_needed[old]).collect();
        let new = |old: usize| kept.partition_point(|&other| other < old);
        let renumbered = |&old: &usize| {
            let Equation { x, multiples, products, simples, records } = &self.equations[old];
            Equation {
                x: *x,
                simples: simples.clone(),
                records: records.clone(),
                multiples: multiples.iter().map(|&(factor, old)| (factor, new(old))).collect(),
                products: products.iter().map(|factors| factors.map(new)).collect(),
            }
        };
        Self {
            equations: kept.iter().map(renumbered).collect(),
            occurrences: kept.iter().map_while(|&old| self.occurrences.get(old).cloned()).collect(),
        }
    }
}
