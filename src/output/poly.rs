//! Polynomials on one line, highest power first, as computer algebra systems read them.

use super::{Columns, Count, Format, Shape};
use crate::error::note;
use crate::num::Poly;
use std::io::{self, Write};

/// What stands between factors, and around an exponent.
pub struct Notation {
    pub times: &'static str,
    pub power: [&'static str; 2],
    /// Whether long sums go in brackets, with at most `GROUP` terms or groups in each.
    pub is_nested: bool,
}

pub const FLAT: Notation = Notation { times: "*", power: ["^", ""], is_nested: false };
pub const NESTED: Notation = Notation { is_nested: true, ..FLAT };

const GROUP: usize = 64;
/// Parsers recurse for each term of a sum, and some fail not far past this.
const READABLE_TERMS: usize = 2000;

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
    let sizes = std::iter::successors(Some(GROUP), |size| size.checked_mul(GROUP));
    let sizes: Vec<usize> =
        sizes.take_while(|&size| notation.is_nested && size < poly.len()).collect();
    let groups_at =
        |at: usize| sizes.iter().filter(move |&&size| at.is_multiple_of(size) || at == poly.len());
    for (at, (powers, count)) in poly.terms().rev().enumerate() {
        term.clear();
        term.extend(if at == 0 { "" } else { " + " }.bytes());
        term.extend(groups_at(at).map(|_| b'('));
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
        term.extend(groups_at(at + 1).map(|_| b')'));
        out.write_all(&term)?;
    }
    Ok(())
}

pub struct Polynomials {
    columns: Columns,
    shape: Shape,
    notation: Notation,
    longest: usize,
}

impl Polynomials {
    pub fn new(shape: Shape, notation: Notation) -> Self {
        Self { columns: Columns::new(&shape), shape, notation, longest: 0 }
    }
}

impl Format for Polynomials {
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()> {
        let shape = &self.shape;
        let length = if shape.has_one_length() { String::new() } else { format!("{n}: ") };
        (0..shape.series.len()).try_for_each(|series| {
            let out = self.columns.get(series, out);
            write!(out, "{}{length}", shape.label(series))?;
            let entry = shape.entry(series, answer);
            self.longest = self.longest.max(entry.len());
            write(out, &entry, &shape.variables(), &self.notation)?;
            writeln!(out)
        })
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.columns.finish(out, "")?;
        if self.longest > READABLE_TERMS && !self.notation.is_nested {
            out.flush()?;
            note!(
                "note: a sum of {} terms may be too long for SymPy or PARI/GP; they read --format nested",
                self.longest
            );
        }
        Ok(())
    }
}
