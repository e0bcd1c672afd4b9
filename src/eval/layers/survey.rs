//! What is read off a finished layer: its size, the sum of its counts, and the rows that it finishes.

use super::course::{Course, View};
use super::layered::Layered;
use crate::codec::{Decoder, Encoder};
use crate::eval::lock;
use crate::eval::pages::{self, Width};
use crate::eval::ranks::Ranks;
use crate::num::Poly;
use num_bigint::BigUint;
use std::ops::Range;
use std::sync::Mutex;

pub struct Survey {
    course: Course,
    layer: usize,
    width: Width,
    /// Those of the rows.
    pub lengths: Range<usize>,
    findings: Mutex<Findings>,
}

#[derive(Default)]
pub struct Findings {
    pub states: u64,
    pub words: u64,
    /// For each limb, its sum over all counts.
    columns: Vec<u128>,
    /// Not yet sorted.
    pub rows: Vec<Poly>,
}

impl Findings {
    pub fn total(&self) -> BigUint {
        self.columns.iter().rev().fold(BigUint::ZERO, |sum, &column| (sum << 64) + column)
    }

    fn add_sizes(&mut self, states: u64, words: u64, columns: &[u128]) {
        (self.states, self.words) = (self.states + states, self.words + words);
        self.columns.iter_mut().zip(columns).for_each(|(sum, column)| *sum += column);
    }
}

impl Survey {
    pub fn new(course: Course, layer: usize, width: Width) -> Self {
        let Course { first, n, patterns, view, .. } = course;
        let lengths = match view {
            _ if view.has_slots() => layer.max(first)..layer + 1,
            _ if layer == n => first..n + 1,
            _ => 0..0,
        };
        let rows = vec![Poly::new(patterns + usize::from(view.has_variable())); lengths.len()];
        let findings = Findings { columns: vec![0; width.limbs], rows, ..Findings::default() };
        Self { course, layer, width, lengths, findings: findings.into() }
    }

    pub fn add(&self, page: &[u64], method: &dyn Layered) {
        let (mut states, mut columns) = (0, vec![0u128; self.width.limbs]);
        for (key, value) in pages::records(page, self.width) {
            states += 1;
            for count in value.chunks_exact(self.width.limbs) {
                columns
                    .iter_mut()
                    .zip(count)
                    .for_each(|(column, &limb)| *column += u128::from(limb));
            }
            if !self.lengths.is_empty()
                && let Some(powers) = method.occurrences(self.course.n - self.layer, key)
            {
                self.harvest(powers, value);
            }
        }
        lock(&self.findings).add_sizes(states, page.len() as u64, &columns);
    }

    fn harvest(&self, mut powers: Vec<u32>, value: &[u64]) {
        let (Course { first, n, view, .. }, mut findings) = (self.course, lock(&self.findings));
        for (cell, count) in value.chunks(self.width.limbs).enumerate() {
            self.course.set_cell(&mut powers, cell);
            findings.rows[if view == View::Values { n - cell - first } else { 0 }]
                .push(&powers, count);
        }
    }

    /// Those of all ranks. Only the first gets all the rows.
    pub fn findings(&self, ranks: &Ranks) -> Findings {
        let mut all = std::mem::take(&mut *lock(&self.findings));
        let sizes = ranks.share((all.states, all.words, all.columns.clone()));
        for (_, (states, words, columns)) in
            sizes.iter().enumerate().filter(|sent| sent.0 != ranks.rank())
        {
            all.add_sizes(*states, *words, columns);
        }
        if !ranks.is_alone() {
            all.rows
                .iter_mut()
                .for_each(|row| gather_terms(row, ranks).expect("the ranks are in step"));
        }
        all
    }
}

fn gather_terms(row: &mut Poly, ranks: &Ranks) -> anyhow::Result<()> {
    let mut own = Vec::new();
    if !ranks.is_first() {
        Encoder(&mut own).poly(row)?;
    }
    for sent in ranks.exchange_bytes(&[&own]).iter().filter(|sent| !sent.is_empty()) {
        Decoder(&mut &sent[..]).poly()?.terms().for_each(|(powers, count)| row.push(powers, count));
    }
    Ok(())
}
