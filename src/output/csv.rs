//! A header, then `n,r,count`, with `r1,r2,…` and `inversions` as needed.

use super::{Format, Shape};
use crate::num::Poly;
use itertools::Itertools;
use std::io::{self, Write};

pub struct Csv(pub Shape);

impl Format for Csv {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let shape = &self.0;
        if n == shape.query.from {
            let inversions = if shape.query.inversions { ",inversions" } else { "" };
            writeln!(out, "n,{}{inversions},count", shape.per_pattern("r").join(","))?;
        }
        shape.records(answer, |powers, count| {
            writeln!(out, "{n},{},{count}", powers.iter().format(","))
        })
    }
}
