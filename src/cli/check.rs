//! `--check`: compares the terms with those of a file, as they come.

use crate::error::usage;
use crate::num::Poly;
use crate::output::Shape;
use crate::query::MAX_N;
use crate::series::{Series, read};
use crate::text::Lines;
use anyhow::{Result, bail};
use num_bigint::BigInt;
use std::path::Path;

pub struct Check {
    name: String,
    series: Series,
    is_triangle: bool,
    /// The place in the file of the next term that is counted. It may lie before the file's first.
    at: i64,
    /// The first and the last length that had a term in the file.
    compared: Option<(usize, usize)>,
}

/// Ends a count with no last length, once the file has no more terms.
#[derive(Debug)]
pub struct FileEnded;

impl std::fmt::Display for FileEnded {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("the file has no more terms")
    }
}

impl std::error::Error for FileEnded {}

impl Check {
    /// The first term that is counted has the index `offset`. By default that is its length, or for a
    /// triangle the file's first index.
    pub fn new(path: &Path, shape: &Shape, offset: Option<i64>) -> Result<Self> {
        if !shape.is_one_list() {
            return Err(usage!(
                "--check compares one list of terms; give one r for each pattern, and at most one variable"
            ));
        }
        let (from, is_triangle) = (shape.query.from as i64, shape.is_triangle());
        let input = Lines::open(Some(path), read::MAX_BYTES)?;
        let name = input.name().to_string();
        let series = read::series_or_from(input, offset.unwrap_or(from))?;
        let at = offset.unwrap_or(if is_triangle { series.first } else { from }) - series.first;
        let check = Self { name, series, is_triangle, at, compared: None };
        let is_before_the_file = |n: usize| !is_triangle && at + (n as i64 - from) < 0;
        if check.is_used_up() || is_before_the_file(shape.query.last()) {
            let (first, last) = (check.series.first, check.series.n(check.series.terms.len() - 1));
            return Err(usage!(
                "{} has the terms {first} to {last}, and none of those is asked for; change --from, --n or --offset",
                check.name
            ));
        }
        Ok(check)
    }

    /// The length of the file's last term, unless only counting can tell. `from` is the first length.
    pub fn last_length(&self, from: usize) -> Option<usize> {
        let lengths = self.series.terms.len() as i64 - self.at;
        (!self.is_triangle).then(|| (from + lengths as usize - 1).min(MAX_N))
    }

    pub fn is_used_up(&self) -> bool {
        self.at >= self.series.terms.len() as i64
    }

    pub fn compare(&mut self, n: usize, answer: &Poly, shape: &Shape) -> Result<()> {
        let mut has_compared = false;
        for (power, count) in shape.terms(answer).into_iter().enumerate() {
            let place = usize::try_from(self.at).ok().filter(|_| !self.is_used_up());
            self.at += 1;
            let Some(place) = place else { continue };
            let theirs = self.series.term(place);
            if theirs != BigInt::from(count.clone()).into() {
                let (name, index) = (&self.name, self.series.n(place));
                let column =
                    if self.is_triangle { format!(", power {power}") } else { String::new() };
                bail!(
                    "--check failed at n = {n}{column}: the count is {count}, but term {index} of {name} is {theirs}"
                );
            }
            has_compared = true;
        }
        if has_compared {
            self.compared = Some((self.compared.map_or(n, |(first, _)| first), n));
        }
        Ok(())
    }

    /// The line for stderr.
    pub fn verdict(&self) -> String {
        let (name, len) = (&self.name, self.series.terms.len() as i64);
        let Some((first, last)) = self.compared else {
            return format!("checked: no term of {name}");
        };
        let rest = match len - self.at {
            ..=0 => String::new(),
            1 => "; its last term was not compared".into(),
            left => format!("; its last {left} terms were not compared"),
        };
        format!("checked: {name} agrees for n = {first} to {last}{rest}")
    }
}
