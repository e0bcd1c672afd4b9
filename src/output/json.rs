//! One object. Counts are strings, since JSON readers round large numbers.

use super::{Format, Shape};
use crate::num::Poly;
use crate::query::Query;
use itertools::Itertools;
use std::io::{self, Write};

pub struct Json {
    shape: Shape,
    separator: &'static str,
}

impl Json {
    pub fn new(shape: Shape) -> Self {
        Self { shape, separator: "" }
    }
}

impl Format for Json {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let Query { patterns, avoid, .. } = &self.shape.query;
        if n == self.shape.query.from {
            write!(out, r#"{{"patterns":{},"#, names(patterns))?;
            if !avoid.is_empty() {
                write!(out, r#""avoid":{},"#, names(avoid))?;
            }
            write!(out, r#""counts":["#)?;
        }
        self.shape.records(answer, |powers, count| {
            let (r, inversions) = powers.split_at(patterns.len());
            write!(
                out,
                r#"{}{{"n":{n},"r":[{}],"#,
                std::mem::replace(&mut self.separator, ","),
                r.iter().format(",")
            )?;
            inversions
                .iter()
                .try_for_each(|inversions| write!(out, r#""inversions":{inversions},"#))?;
            write!(out, r#""count":"{count}"}}"#)
        })
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "]}}")
    }
}

fn names(things: &[impl ToString]) -> serde_json::Value {
    things.iter().map(ToString::to_string).collect()
}
