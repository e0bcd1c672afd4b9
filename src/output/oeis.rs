//! Terms with ", " between. A polynomial gives its coefficients from the constant up.

use super::{Columns, Format, Shape};
use crate::num::Poly;
use itertools::Itertools;
use std::io::{self, Write};

pub struct Oeis {
    columns: Columns,
    shape: Shape,
}

impl Oeis {
    pub fn new(shape: Shape) -> Self {
        Self { columns: Columns::new(&shape), shape }
    }
}

impl Format for Oeis {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        (0..self.shape.series.len()).try_for_each(|series| {
            let lead =
                if n == self.shape.query.from { self.shape.label(series) } else { ", ".into() };
            write!(
                self.columns.get(series, out),
                "{lead}{}",
                self.shape.entry(series, answer).dense().iter().format(", ")
            )
        })
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.columns.finish(out, "\n")
    }
}
