//! The output formats. Each takes the answer length by length, and writes what it can at once.

mod bfile;
mod canvas;
pub mod chart;
mod csv;
pub mod destination;
pub mod diagram;
mod entry;
pub mod heat_map;
mod json;
mod latex;
mod matrix;
mod means;
pub mod naming;
mod oeis;
pub mod picture;
pub mod plot;
mod poly;
pub mod samples;
mod tikz;
pub mod url;

use crate::error::usage;
use crate::num::{Poly, limbs};
use crate::query::Query;
use anyhow::Result;
use itertools::Itertools;
use num_bigint::BigUint;
use std::fmt::Display;
use std::io::{self, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum FormatName {
    /// Terms with ", " between; the rows of a triangle run on
    Oeis,
    /// Polynomials, highest power first
    Poly,
    /// The same, with brackets that let algebra systems read thousands of terms
    Nested,
    /// An OEIS b-file
    Bfile,
    /// A header, then n,r,count
    Csv,
    /// One object, with counts as strings
    Json,
    /// A table, or the polynomial
    Latex,
    /// An OEIS search address
    Url,
    /// A draft for the OEIS: name, data, offset, formula, example and command
    Entry,
}

pub trait Format {
    /// `answer` has a variable for each pattern, and then one for each refinement.
    fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> io::Result<()>;

    /// Closes the output, after one row or more.
    fn finish(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

/// What the formats need to know of a query.
#[derive(Clone)]
pub struct Shape {
    pub query: Query,
    /// The combinations of r, each of which is one series. A distribution is one series, with none.
    series: Vec<Vec<u32>>,
    /// Whether r was given as a range, so that each series is named.
    labelled: bool,
}

impl Shape {
    pub fn new(query: &Query, labelled: bool) -> Self {
        let series = query
            .selection
            .as_ref()
            .map_or(vec![Vec::new()], |selection| selection.combinations().collect());
        Self { query: query.clone(), series, labelled }
    }

    /// Whether the answers run on as one list of terms.
    pub fn is_one_list(&self) -> bool {
        self.series.len() == 1 && self.variables().len() <= 1
    }

    pub fn is_triangle(&self) -> bool {
        !self.variables().is_empty()
    }

    /// What a length adds to that list.
    pub fn terms(&self, answer: &Poly) -> Vec<BigUint> {
        self.entry(0, answer).dense()
    }

    fn is_distribution(&self) -> bool {
        self.query.selection.is_none()
    }

    fn has_one_length(&self) -> bool {
        self.query.n == Some(self.query.from)
    }

    /// The variables that a series' entry is a polynomial in.
    fn variables(&self) -> Vec<String> {
        let patterns = self.query.patterns.len();
        let own = numbered("t", if self.is_distribution() { patterns } else { 0 });
        [own, numbered("q", self.query.vars() - patterns)].concat()
    }

    fn label(&self, series: usize) -> String {
        if self.labelled {
            format!("r={}: ", self.series[series].iter().format(","))
        } else {
            String::new()
        }
    }

    /// One series' entry for a length.
    fn entry<'a>(&self, series: usize, answer: &'a Poly) -> std::borrow::Cow<'a, Poly> {
        use std::borrow::Cow::{Borrowed, Owned};
        if self.is_distribution() {
            Borrowed(answer)
        } else {
            Owned(answer.coefficient(&self.series[series]))
        }
    }

    /// Visits the powers and count of each record. Only plain terms of a sequence include zeros.
    fn records(
        &self,
        answer: &Poly,
        mut visit: impl FnMut(&[u32], &dyn Display) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.variables().is_empty() {
            self.series.iter().try_for_each(|r| visit(r, &answer.coefficient(r).dense()[0]))
        } else {
            answer.terms().try_for_each(|(powers, count)| visit(powers, &Count(count)))
        }
    }
}

/// As the format `poly` has it. So many of the first variables are for patterns.
pub fn spell_polynomial(polynomial: &Poly, patterns: usize) -> String {
    let names = [numbered("t", patterns), numbered("q", polynomial.vars() - patterns)].concat();
    let mut text = Vec::new();
    poly::write(&mut text, polynomial, &names, &poly::FLAT).expect("a vector takes any text");
    String::from_utf8(text).expect("it is ASCII")
}

/// So many names: `letter`, or `letter` numbered from 1.
fn numbered(letter: &str, count: usize) -> Vec<String> {
    match count {
        1 => vec![letter.into()],
        _ => (1..=count).map(|i| format!("{letter}{i}")).collect(),
    }
}

/// A count in limbs, in decimal.
struct Count<'a>(&'a [u64]);

impl Display for Count<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.0 {
            [count] => count.fmt(f),
            wide => BigUint::fmt(&limbs::to_big(wide), f),
        }
    }
}

/// Text for several series that grow side by side but print one after another.
/// The first goes straight out; the others wait.
struct Columns(Vec<Vec<u8>>);

impl Columns {
    fn new(shape: &Shape) -> Self {
        Self(vec![Vec::new(); shape.series.len()])
    }

    fn get<'a>(&'a mut self, series: usize, out: &'a mut dyn Write) -> &'a mut dyn Write {
        if series == 0 { out } else { &mut self.0[series] }
    }

    fn finish(&self, out: &mut dyn Write, ending: &str) -> io::Result<()> {
        self.0.iter().try_for_each(|text| {
            out.write_all(text).and_then(|()| out.write_all(ending.as_bytes()))
        })
    }
}

/// The format of that name, or the query's default. Fails if it cannot hold the answer.
pub fn format(
    name: Option<FormatName>,
    offset: Option<i64>,
    shape: &Shape,
) -> Result<Box<dyn Format>> {
    if shape.query.mean.is_some() {
        if shape.series.len() > 1
            || !matches!(name, None | Some(FormatName::Csv | FormatName::Json))
        {
            return Err(usage!(
                "--mean takes one r for each pattern, and no --format but csv or json"
            ));
        }
        return Ok(Box::new(means::Means { shape: shape.clone(), name }));
    }
    let variables = shape.variables();
    let name =
        name.unwrap_or(if variables.is_empty() { FormatName::Oeis } else { FormatName::Poly });
    if variables.len() > 1
        && matches!(
            name,
            FormatName::Oeis | FormatName::Bfile | FormatName::Url | FormatName::Entry
        )
    {
        return Err(usage!(
            "this --format holds one list of terms, but the answer is a polynomial in {}; use --format poly, csv or json",
            variables.join(", ")
        ));
    }
    if name == FormatName::Bfile && shape.series.len() > 1 {
        return Err(usage!(
            "a b-file holds one sequence; give one r for each pattern, or use --format csv"
        ));
    }
    if name == FormatName::Entry && shape.series.len() > 1 {
        return Err(usage!("an entry holds one sequence; give one r for each pattern"));
    }
    if offset.is_some() && name != FormatName::Bfile {
        return Err(usage!("--offset numbers the lines of a b-file; type --format bfile too"));
    }
    let shape = shape.clone();
    Ok(match name {
        FormatName::Oeis => Box::new(oeis::Oeis::new(shape)),
        FormatName::Poly => Box::new(poly::Polynomials::new(shape, poly::FLAT)),
        FormatName::Nested => Box::new(poly::Polynomials::new(shape, poly::NESTED)),
        FormatName::Bfile => Box::new(bfile::Bfile::new(shape, offset)),
        FormatName::Csv => Box::new(csv::Csv(shape)),
        FormatName::Json => Box::new(json::Json::new(shape)),
        FormatName::Latex
            if shape.is_one_list() && shape.is_triangle() && !shape.is_distribution() =>
        {
            Box::new(latex::Triangle::new(shape))
        }
        FormatName::Latex => Box::new(latex::Latex(shape)),
        FormatName::Entry => Box::new(entry::Entry::new(shape)),
        FormatName::Url => Box::new(url::Url::new(shape)),
    })
}

/// The text starts with an ASCII letter.
fn capitalised(text: &str) -> String {
    text[..1].to_uppercase() + &text[1..]
}
