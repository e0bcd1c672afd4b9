//! One object. Counts are strings, since JSON readers round large numbers.

use super::{Format, Shape};
use crate::num::Poly;
use crate::query::{Query, Total};
use itertools::Itertools;
use serde_json::Value;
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
        let Query { patterns, avoid, total, .. } = &self.shape.query;
        if n == self.shape.query.from {
            write!(out, r#"{{"patterns":{},"#, names(patterns))?;
            if !avoid.is_empty() {
                write!(out, r#""avoid":{},"#, names(avoid))?;
            }
            let among = &self.shape.query.among_names();
            if !among.is_empty() {
                write!(out, r#""among":{},"#, names(among))?;
            }
            if let Some(Total { statistic, moment }) = total {
                write!(
                    out,
                    r#""total":{},"moment":{moment},"#,
                    Value::from(statistic.to_string())
                )?;
            }
            write!(out, r#""counts":["#)?;
        }
        let keys = self.shape.query.refinement_names().into_iter();
        let keys = keys.map(|name| Value::from(name).to_string()).collect_vec();
        self.shape.records(answer, |powers, count| {
            let (r, values) = powers.split_at(patterns.len());
            write!(
                out,
                r#"{}{{"n":{n},"r":[{}],"#,
                std::mem::replace(&mut self.separator, ","),
                r.iter().format(",")
            )?;
            keys.iter().zip(values).try_for_each(|(key, value)| write!(out, "{key}:{value},"))?;
            write!(out, r#""count":"{count}"}}"#)
        })
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "]}}")
    }
}

fn names(things: &[impl ToString]) -> Value {
    things.iter().map(ToString::to_string).collect()
}
