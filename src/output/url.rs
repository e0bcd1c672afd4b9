//! An OEIS search address.

use super::{Format, Shape};
use crate::num::{Poly, factorial};
use crate::perm::Statistic;
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use std::io::{self, Write};

/// The OEIS finds most with about this many terms, and an entry's data line may have no more than
/// `MOST_TERMS`.
const TERMS: usize = 6;
const MOST_TERMS: usize = 24;

/// Searches for the first terms after the leading zeros, and at least up to number `telling`.
fn address<T: Zero + std::fmt::Display>(terms: &[T], telling: usize) -> String {
    let start = terms.iter().position(|term| !term.is_zero()).unwrap_or(0);
    let count = telling.saturating_sub(start).clamp(TERMS, MOST_TERMS);
    format!("https://oeis.org/search?q={}", terms[start..].iter().take(count).format(","))
}

/// Terms that open like n! are taken for the avoiders of a pattern that is just longer.
pub fn search(terms: &[BigInt]) -> String {
    let from_one = usize::from(terms.starts_with(&[1.into(), 1.into()]));
    let factorials =
        (1..).zip(&terms[from_one..]).take_while(|(n, term)| **term == factorial(*n).into());
    address(terms, from_one + 2 * (factorials.take(MOST_TERMS).count() + 1))
}

pub struct Url {
    terms: Vec<Vec<BigUint>>,
    /// For each series, how many of its terms tell it from those of other patterns.
    telling: Vec<usize>,
    shape: Shape,
}

impl Url {
    pub fn new(shape: Shape) -> Self {
        Self {
            terms: vec![Vec::new(); shape.series.len()],
            telling: vec![0; shape.series.len()],
            shape,
        }
    }

    /// Patterns of one length have the same first counts. Sets of them part sooner than single ones,
    /// and so do whole rows.
    fn telling_length(&self) -> usize {
        let patterns = self.shape.query.patterns.iter().chain(&self.shape.query.avoid);
        let k = patterns
            .clone()
            .filter_map(Statistic::pattern)
            .map(|pattern| pattern.longest())
            .max()
            .unwrap_or(0);
        if patterns.count() == 1 && self.shape.variables().is_empty() { 2 * k } else { k + 2 }
    }
}

impl Format for Url {
    fn row(&mut self, _: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let is_needed = n <= self.telling_length();
        for (series, terms) in self.terms.iter_mut().enumerate() {
            let row = self.shape.entry(series, answer).dense();
            if is_needed {
                self.telling[series] = terms.len() + row.len().min(TERMS);
            }
            terms.extend(row);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.terms.iter().zip(&self.telling).enumerate().try_for_each(
            |(series, (terms, &telling))| {
                writeln!(out, "{}{}", self.shape.label(series), address(terms, telling))
            },
        )
    }
}
