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
            let inversions = shape.query.inversions.then(|| "inversions".into());
            let heads = shape.per_pattern("r").into_iter().chain(inversions);
            writeln!(out, "n,{}count", heads.map(|head| head + ",").join(""))?;
        }
        shape.records(answer, |powers, count| {
            let powers = powers.iter().format_with("", |power, put| put(&format_args!("{power},")));
            writeln!(out, "{n},{powers}{count}")
        })
    }
}
