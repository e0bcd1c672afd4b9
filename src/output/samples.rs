//! The formats of `sample`.

use super::matrix::Matrix;
use crate::perm::Perm;
use itertools::Itertools;
use std::io::{self, Write};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum SampleFormat {
    /// One permutation on each line, spelled as by `list`
    Lines,
    /// A line for each position i: how many samples have a(i) = 1, 2, ..., n
    Matrix,
    /// One object with n, the seed and the permutations
    Json,
}

pub enum Samples {
    Lines,
    Matrix(Matrix),
    /// Until the first sample, what comes before it.
    Json(Option<String>),
}

impl Samples {
    pub fn new(format: SampleFormat, n: usize, seed: u64) -> Self {
        match format {
            SampleFormat::Lines => Self::Lines,
            SampleFormat::Matrix => Self::Matrix(Matrix::new(n, 1)),
            SampleFormat::Json => {
                Self::Json(Some(format!(r#"{{"n":{n},"seed":"{seed}","permutations":["#)))
            }
        }
    }

    pub fn add(&mut self, out: &mut dyn Write, perm: &Perm) -> io::Result<()> {
        match self {
            Self::Lines => writeln!(out, "{perm}"),
            Self::Matrix(matrix) => {
                matrix.add(perm);
                Ok(())
            }
            Self::Json(opening) => {
                let before = opening.take().unwrap_or(",".into());
                write!(out, "{before}[{}]", perm.iter().map(|value| value + 1).format(","))
            }
        }
    }

    /// With no sample, nothing is written.
    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Matrix(matrix) if matrix.samples > 0 => matrix.write(out)?,
            Self::Json(None) => writeln!(out, "]}}")?,
            _ => {}
        }
        out.flush()
    }
}
