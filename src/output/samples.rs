//! The formats of `sample`.

use super::matrix::Matrix;
use crate::perm::Object;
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

/// Writes objects of one size.
pub struct Samples {
    object: Object,
    n: usize,
    body: Body,
}

enum Body {
    Lines,
    Matrix(Matrix),
    /// Until the first sample, what comes before it.
    Json(Option<String>),
}

impl Samples {
    /// With no seed, the caller opens and closes the JSON.
    pub fn new(format: SampleFormat, object: Object, n: usize, seed: Option<u64>) -> Self {
        let opening = |seed| format!(r#"{{"n":{n},"seed":"{seed}","permutations":["#);
        let body = match format {
            SampleFormat::Lines => Body::Lines,
            SampleFormat::Matrix => Body::Matrix(Matrix::new(object, n, usize::MAX)),
            SampleFormat::Json => Body::Json(Some(seed.map(opening).unwrap_or_default())),
        };
        Self { object, n, body }
    }

    pub fn add(&mut self, out: &mut dyn Write, word: &[usize]) -> io::Result<()> {
        match &mut self.body {
            Body::Lines => writeln!(out, "{}", self.object.spell(word, self.n)),
            Body::Matrix(matrix) => {
                matrix.add(word);
                Ok(())
            }
            Body::Json(opening) => {
                let before = opening.take().unwrap_or(",".into());
                let letters = word.iter().map(|&letter| self.object.written(letter));
                write!(out, "{before}[{}]", letters.format(","))
            }
        }
    }

    /// With no sample, nothing is written.
    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.body {
            Body::Matrix(matrix) if matrix.samples > 0 => matrix.write(out)?,
            Body::Json(None) => writeln!(out, "]}}")?,
            _ => {}
        }
        out.flush()
    }
}
