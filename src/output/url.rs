//! An OEIS search address.

use super::{Format, Shape};
use crate::num::Poly;
use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::Zero;
use std::io::{self, Write};

/// The OEIS finds most with about this many terms.
const TERMS: usize = 6;

/// Searches for the first terms after the leading zeros.
pub fn search<T: Zero + std::fmt::Display>(terms: &[T]) -> String {
    let start = terms.iter().position(|term| !term.is_zero()).unwrap_or(0);
    format!("https://oeis.org/search?q={}", terms[start..].iter().take(TERMS).format(","))
}

pub struct Url {
    terms: Vec<Vec<BigUint>>,
    shape: Shape,
}

impl Url {
    pub fn new(shape: Shape) -> Self {
        Self { terms: vec![Vec::new(); shape.series.len()], shape }
    }
}

impl Format for Url {
    fn row(&mut self, _: &mut dyn Write, _: usize, answer: &Poly) -> io::Result<()> {
        for (series, terms) in self.terms.iter_mut().enumerate() {
            terms.extend(self.shape.entry(series, answer).dense());
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.terms.iter().enumerate().try_for_each(|(series, terms)| {
            writeln!(out, "{}{}", self.shape.label(series), search(terms))
        })
    }
}
