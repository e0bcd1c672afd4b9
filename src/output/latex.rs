//! A `tabular` for a sequence or a triangle, and the polynomial, for math mode, for a distribution.

use super::naming;
use super::poly::{self, Notation};
use super::{Format, Shape};
use crate::num::Poly;
use crate::query::Relation;
use itertools::Itertools;
use num_bigint::BigUint;
use std::io::{self, Write};

const NOTATION: Notation = Notation { times: " ", power: ["^{", "}"], ..poly::FLAT };

pub struct Latex(pub Shape);

impl Format for Latex {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let shape = &self.0;
        let subscript = |name: String| {
            if name.len() > 1 { format!("{}_{{{}}}", &name[..1], &name[1..]) } else { name }
        };
        let names = shape.variables().into_iter().map(subscript).collect_vec();
        let Some(selection) = &shape.query.selection else {
            if !shape.has_one_length() {
                write!(out, "f_{{{n}}} = ")?;
            }
            poly::write(out, answer, &names, &NOTATION)?;
            return writeln!(out, "{}", if n < shape.query.last() { r" \\" } else { "" });
        };
        if n == shape.query.from {
            let relation = match selection.relation {
                Relation::Exactly => "=",
                Relation::AtMost => r"\le",
                Relation::AtLeast => r"\ge",
            };
            writeln!(out, r"\begin{{tabular}}{{r|{}}}", "r".repeat(shape.series.len()))?;
            let heads = shape.series.iter().map(|r| match r[..] {
                [] => "$a(n)$".into(),
                _ => format!("$r {relation} {}$", r.iter().format(",")),
            });
            writeln!(out, r"$n$ & {} \\ \hline", heads.format(" & "))?;
        }
        write!(out, "{n}")?;
        let math = if names.is_empty() { "" } else { "$" };
        for series in 0..shape.series.len() {
            write!(out, " & {math}")?;
            poly::write(out, &shape.entry(series, answer), &names, &NOTATION)?;
            write!(out, "{math}")?;
        }
        writeln!(out, r" \\")
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.0.is_distribution() { Ok(()) } else { writeln!(out, r"\end{{tabular}}") }
    }
}

/// A table of n against the value k of one statistic. It waits for its widest row.
pub struct Triangle {
    shape: Shape,
    rows: Vec<(usize, Vec<BigUint>)>,
}

impl Triangle {
    pub fn new(shape: Shape) -> Self {
        Self { shape, rows: Vec::new() }
    }
}

impl Format for Triangle {
    fn row(&mut self, _: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        self.rows.push((n, self.shape.terms(answer)));
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let columns = self.rows.iter().map(|row| row.1.len()).max().unwrap_or(1);
        let quantity = naming::in_latex(&self.shape.query).1.concat();
        writeln!(out, r"\begin{{tabular}}{{r|{}}}", "r".repeat(columns))?;
        writeln!(out, r"& \multicolumn{{{columns}}}{{c}}{{$k$, {quantity}}} \\")?;
        writeln!(out, r"$n$ & {} \\ \hline", (0..columns).format(" & "))?;
        for (n, row) in &self.rows {
            writeln!(out, r"{n} & {} \\", row.iter().format(" & "))?;
        }
        writeln!(out, r"\end{{tabular}}")
    }
}
