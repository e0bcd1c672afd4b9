//! An OEIS b-file: `n a(n)`, or a flattened triangle under one index from 0.

use super::{Format, Shape};
use crate::error::note;
use crate::num::Poly;
use std::io::{self, Write};

/// The OEIS takes no longer terms.
const MAX_DIGITS: usize = 1000;

pub struct Bfile {
    index: i64,
    first_too_long: Option<i64>,
    shape: Shape,
}

impl Bfile {
    /// `offset` is the first index, if not the usual one.
    pub fn new(shape: Shape, offset: Option<i64>) -> Self {
        let usual = if shape.variables().is_empty() { shape.query.from as i64 } else { 0 };
        Self { index: offset.unwrap_or(usual), first_too_long: None, shape }
    }
}

impl Format for Bfile {
    fn row(&mut self, out: &mut dyn Write, _: usize, answer: &Poly) -> io::Result<()> {
        for count in self.shape.terms(answer) {
            let digits = count.to_string();
            if digits.len() > MAX_DIGITS {
                self.first_too_long.get_or_insert(self.index);
            }
            writeln!(out, "{} {digits}", self.index)?;
            self.index += 1;
        }
        Ok(())
    }

    fn finish(&mut self, _: &mut dyn Write) -> io::Result<()> {
        if let Some(index) = self.first_too_long {
            note!(
                "note: term {index} has more than the OEIS's {MAX_DIGITS} digits; end the b-file before it"
            );
        }
        Ok(())
    }
}
