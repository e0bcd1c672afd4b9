//! An OEIS b-file: `n a(n)`, or a flattened triangle under one index from 0.

use super::{Format, Shape};
use crate::num::Poly;
use std::io::{self, Write};

pub struct Bfile {
    index: usize,
    shape: Shape,
}

impl Bfile {
    pub fn new(shape: Shape) -> Self {
        Self { index: if shape.variables().is_empty() { shape.query.from } else { 0 }, shape }
    }
}

impl Format for Bfile {
    fn row(&mut self, out: &mut dyn Write, _: usize, answer: &Poly) -> io::Result<()> {
        for count in self.shape.entry(0, answer).dense() {
            writeln!(out, "{} {count}", self.index)?;
            self.index += 1;
        }
        Ok(())
    }
}
