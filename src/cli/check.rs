//! `--check`: compares the terms with those of a file, as they come.

use crate::error::usage;
use crate::num::Poly;
use crate::output::Shape;
use crate::query::MAX_N;
use crate::series::read::{self, Input};
use crate::series::{Polynomials, Series};
use crate::text::Lines;
use anyhow::{Result, bail};
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use std::path::Path;

pub struct Check {
    name: String,
    expected: Expected,
    /// The place in the file of the next term or row that is counted. It may lie before the file's first.
    at: i64,
    /// Those of the file that come before the first that is compared.
    passed_over: i64,
    /// The first and the last length that had a term in the file.
    compared: Option<(usize, usize)>,
}

enum Expected {
    Terms(Series),
    Rows(Polynomials),
    /// A triangle whose rows run on, and the zeros between them that were passed over.
    Flattened(Series, usize),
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

impl Expected {
    /// The first index, and how many there are.
    fn extent(&self) -> (i64, i64) {
        match self {
            Self::Terms(series) | Self::Flattened(series, _) => {
                (series.first, series.terms.len() as i64)
            }
            Self::Rows(rows) => (rows.first as i64, rows.terms.len() as i64),
        }
    }

    fn noun(&self) -> &'static str {
        if matches!(self, Self::Rows(_)) { "row" } else { "term" }
    }
}

impl Check {
    /// The first term that is counted has the index `offset`. By default that is its length, or for a
    /// flattened triangle the file's first index.
    pub fn new(path: &Path, shape: &Shape, offset: Option<i64>) -> Result<Self> {
        if !shape.is_one_list() {
            return Err(usage!(
                "--check compares one list of terms; give one r for each pattern, and at most one variable"
            ));
        }
        let (from, input) = (shape.query.from as i64, Lines::open(Some(path), read::MAX_BYTES)?);
        let (name, start) = (input.name().to_string(), offset.unwrap_or(from));
        let (expected, start) = match (
            read::with_default_first(input, Some(start))?,
            shape.is_triangle(),
        ) {
            (Input::Numbers(series), false) => (Expected::Terms(series), start),
            (Input::Numbers(series), true) => {
                let start = offset.unwrap_or(series.first);
                (Expected::Flattened(series, 0), start)
            }
            (Input::Polynomials(rows), true) => (Expected::Rows(rows), start),
            (Input::Polynomials(_), false) => {
                return Err(usage!(
                    "{name} has a row for each n, but this count has one term; add --by, or use full"
                ));
            }
        };
        let (first, len) = expected.extent();
        let at = start - first;
        let ends_before_the_file = !matches!(expected, Expected::Flattened(..))
            && at + (shape.query.last() as i64 - from) < 0;
        if at >= len || ends_before_the_file {
            return Err(usage!(
                "{name} has the {}s {first} to {}, and none of those is asked for; change --from, --n or --offset",
                expected.noun(),
                first + len - 1
            ));
        }
        Ok(Self { name, expected, at, passed_over: at.max(0), compared: None })
    }

    /// Goes back by one length before any is compared, if the file has that. Returns whether it has.
    pub fn step_back(&mut self) -> bool {
        let has_earlier = self.at > 0 && !matches!(self.expected, Expected::Flattened(..));
        if has_earlier {
            (self.at, self.passed_over) = (self.at - 1, self.passed_over - 1);
        }
        has_earlier
    }

    /// The length of the file's last term, unless only counting can tell. `from` is the first length.
    pub fn last_length(&self, from: usize) -> Option<usize> {
        let is_known = !matches!(self.expected, Expected::Flattened(..));
        is_known.then(|| (from + self.left() as usize - 1).min(MAX_N))
    }

    fn left(&self) -> i64 {
        self.expected.extent().1 - self.at
    }

    pub fn is_used_up(&self) -> bool {
        self.left() <= 0
    }

    /// Moves on by one term or row, and gives its place if the file has it.
    fn next_place(&mut self) -> Option<usize> {
        let place = usize::try_from(self.at).ok().filter(|_| !self.is_used_up());
        self.at += 1;
        place
    }

    pub fn compare(&mut self, n: usize, answer: &Poly, shape: &Shape) -> Result<()> {
        let counts = shape.terms(answer);
        if matches!(self.expected, Expected::Rows(_)) {
            return self.compare_row(n, &counts);
        }
        self.pass_padding(&counts);
        for (power, count) in counts.into_iter().enumerate() {
            let (Some(place), Expected::Terms(series) | Expected::Flattened(series, _)) =
                (self.next_place(), &self.expected)
            else {
                continue;
            };
            let theirs = series.term(place);
            if theirs != BigInt::from(count.clone()).into() {
                let (name, index) = (&self.name, series.n(place));
                let column =
                    if shape.is_triangle() { format!(", power {power}") } else { String::new() };
                bail!(
                    "--check failed at n = {n}{column}: the count is {count}, but term {index} of {name} is {theirs}"
                );
            }
            self.record(n);
        }
        Ok(())
    }

    fn compare_row(&mut self, n: usize, counts: &[BigUint]) -> Result<()> {
        let (Some(place), Expected::Rows(rows)) = (self.next_place(), &self.expected) else {
            return Ok(());
        };
        let ours = counts.iter().map(|count| BigInt::from(count.clone()));
        for (power, pair) in ours.zip_longest(rows.terms[place].iter().cloned()).enumerate() {
            let (count, theirs) = pair.or_default();
            if count != theirs {
                bail!(
                    "--check failed at n = {n}, power {power}: the count is {count}, but row {} of {} has {theirs}",
                    rows.first + place,
                    self.name
                );
            }
        }
        self.record(n);
        Ok(())
    }

    /// Our rows end at their last count that is not zero, and a file's may go on. So of the zeros
    /// before the next row's first such count, those that it does not open with end the row before.
    fn pass_padding(&mut self, counts: &[BigUint]) {
        let (Expected::Flattened(series, padding), Some(_)) = (&mut self.expected, self.compared)
        else {
            return;
        };
        let Some(own_zeros) = counts.iter().position(|count| !count.is_zero()) else { return };
        let rest = series.terms.get(self.at as usize..).unwrap_or_default();
        let zeros = rest.iter().take_while(|term| term.is_zero()).count();
        let passed = zeros.saturating_sub(own_zeros);
        (self.at, *padding) = (self.at + passed as i64, *padding + passed);
    }

    fn record(&mut self, n: usize) {
        self.compared = Some((self.compared.map_or(n, |(first, _)| first), n));
    }

    /// The line for stderr.
    pub fn verdict(&self) -> String {
        let (name, noun) = (&self.name, self.expected.noun());
        let Some((first, last)) = self.compared else {
            return format!("checked: no term of {name}");
        };
        let mut verdict = format!("checked: {name} agrees for n = {first} to {last}");
        if let Expected::Flattened(_, 1..) = self.expected {
            verdict += ", but for zeros between its rows";
        }
        for (end, count) in [("first", self.passed_over), ("last", self.left())] {
            match count {
                ..=0 => {}
                1 => verdict += &format!("; its {end} {noun} was not compared"),
                _ => verdict += &format!("; its {end} {count} {noun}s were not compared"),
            }
        }
        verdict
    }
}
