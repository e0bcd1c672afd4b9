//! A header, then `n,r,count`, with `r1,r2,…` and the refinements as needed.

use super::{Format, Shape, numbered};
use crate::num::Poly;
use itertools::Itertools;
use std::io::{self, Write};

pub struct Csv(pub Shape);

impl Format for Csv {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let shape = &self.0;
        if n == shape.query.from {
            let quoted =
                |name: String| if name.contains(',') { format!("\"{name}\"") } else { name };
            let refinements = shape.query.refinement_names().into_iter().map(quoted);
            let heads = numbered("r", shape.query.patterns.len()).into_iter().chain(refinements);
            writeln!(out, "n,{}count", heads.map(|head| head + ",").join(""))?;
        }
        shape.records(answer, |powers, count| {
            let powers = powers.iter().format_with("", |power, put| put(&format_args!("{power},")));
            writeln!(out, "{n},{powers}{count}")
        })
    }
}
