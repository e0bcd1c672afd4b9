//! Polynomials on one line, highest power first, as computer algebra systems read them.

use super::{Columns, Count, Format, Shape};
use crate::num::Poly;
use std::io::{self, Write};

/// What stands between factors, and around an exponent.
pub struct Notation {
    pub times: &'static str,
    pub power: [&'static str; 2],
}

pub fn write(
    out: &mut dyn Write,
    poly: &Poly,
    names: &[String],
    notation: &Notation,
) -> io::Result<()> {
    if poly.len() == 0 {
        return out.write_all(b"0");
    }
    let mut term = Vec::new();
    for (at, (powers, count)) in poly.terms().rev().enumerate() {
        term.clear();
        term.extend(if at == 0 { "" } else { " + " }.bytes());
        let is_one = count[0] == 1 && count[1..].iter().all(|&limb| limb == 0);
        let mut times = "";
        if !is_one || powers.iter().all(|&power| power == 0) {
            write!(term, "{}", Count(count))?;
            times = notation.times;
        }
        for (name, power) in names.iter().zip(powers).filter(|(_, power)| **power > 0) {
            term.extend_from_slice(std::mem::replace(&mut times, notation.times).as_bytes());
            term.extend_from_slice(name.as_bytes());
            if *power > 1 {
                write!(term, "{}{power}{}", notation.power[0], notation.power[1])?;
            }
        }
        out.write_all(&term)?;
    }
    Ok(())
}

pub struct Polynomials {
    columns: Columns,
    shape: Shape,
}

impl Polynomials {
    pub fn new(shape: Shape) -> Self {
        Self { columns: Columns::new(&shape), shape }
    }
}

impl Format for Polynomials {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let (shape, notation) = (&self.shape, Notation { times: "*", power: ["^", ""] });
        let length = if shape.has_one_length() { String::new() } else { format!("{n}: ") };
        (0..shape.series.len()).try_for_each(|series| {
            let out = self.columns.get(series, out);
            write!(out, "{}{length}", shape.label(series))?;
            write(out, &shape.entry(series, answer), &shape.variables(), &notation)?;
            writeln!(out)
        })
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.columns.finish(out, "")
    }
}
