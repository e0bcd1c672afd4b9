//! Reads terms as `seq` prints them and as people paste them. What could be read in two ways is
//! refused, with its line.

mod grid;
mod list;
mod markup;
mod oeis;
mod pairs;
mod polynomials;
mod power_series;
mod table;
mod triangle;

use super::{Polynomials, Series};
use crate::algebra::spell::expanded;
use crate::error::{limit, note, quote, usage};
use crate::text::{Lines, compiled, plain};
use crate::title::{Data, is_title};
use anyhow::Result;
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

pub const MAX_BYTES: usize = 16 << 20;
const MAX_TERMS: usize = 100_000;
const MAX_DIGITS: usize = 10_000;
/// Far past any index in use, and far from overflow.
pub const MAX_INDEX: i64 = 1_000_000_000;

/// The greatest n of a triangle's first row.
const MAX_FIRST_ROW: i64 = 1000;

const SECOND_SEQUENCE: &str = "a second sequence starts here; give one at a time";

/// Spreadsheets add decimals. Three of them could be thousands.
fn without_decimals(text: &str) -> &str {
    [".0", ".00"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text)
}

/// A line with something on it, in plain characters.
struct Line {
    number: usize,
    text: String,
}

impl Line {
    fn refuse(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        usage!("line {}: {cause}", self.number)
    }

    fn is_title(&self) -> bool {
        is_title(&self.text, Data::Terms)
    }

    /// Says that the line, or a piece of it, is not read as terms.
    fn note(&self, role: &str, text: &str) {
        note!("note: line {} is read as {role}: {}", self.number, quote(text));
    }

    /// Reads a whole number or a fraction.
    fn term(&self, text: &str) -> Result<BigRational> {
        let Some((above, below)) =
            text.split_once('/').filter(|_| !text.contains(char::is_alphabetic))
        else {
            return Ok(self.integer(text)?.into());
        };
        match (self.integer(above)?, self.integer(below)?) {
            (_, below) if below.is_zero() => {
                Err(self.refuse(format!("{} divides by zero", quote(text))))
            }
            (above, below) => Ok(BigRational::new(above, below)),
        }
    }

    /// Reads a whole number.
    fn integer(&self, text: &str) -> Result<BigInt> {
        let whole = without_decimals(text);
        let digits = whole.strip_prefix(['-', '+']).unwrap_or(whole);
        if digits.len() > MAX_DIGITS {
            return Err(limit!(
                "line {}: a term has more than the limit of {MAX_DIGITS} digits",
                self.number
            ));
        }
        let cause = if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let rounded =
                text.contains(['e', 'E']) && text.replace(',', ".").parse::<f64>().is_ok();
            if rounded {
                "has been rounded, as spreadsheets do; give every digit"
            } else {
                "is not a whole number"
            }
        } else if digits.len() > 1 && digits.starts_with('0') {
            "opens with 0, like a piece of a longer number; write each term without separators"
        } else {
            return Ok(whole.parse()?);
        };
        Err(self.refuse(format!("{} {cause}", quote(text))))
    }
}

/// Leaves out the lines before a table or a list, which must be titles.
fn skip_titles(lines: &[Line]) -> Result<()> {
    for line in lines.iter().filter(|line| line.text.contains(char::is_alphanumeric)) {
        if !line.is_title() {
            return Err(line.refuse(format!(
                "{} is no title, and not like the lines under it",
                quote(&line.text)
            )));
        }
        line.note("a title", &line.text);
    }
    Ok(())
}

/// Terms, with the first one's n if the input gives it.
#[derive(Default)]
struct Terms {
    first: Option<i64>,
    terms: Vec<BigRational>,
    /// Whether they stood as a bare list, or as `seq` prints them for programs.
    is_plain: bool,
}

impl Terms {
    fn push(&mut self, term: BigRational) -> Result<()> {
        self.terms.push(term);
        if self.terms.len() > MAX_TERMS {
            Err(limit!("there are more than the limit of {MAX_TERMS} terms"))
        } else {
            Ok(())
        }
    }

    /// Adds a(n), which must follow the last term. `refuse` says where the input is.
    fn push_at(
        &mut self,
        n: &BigInt,
        term: BigRational,
        refuse: impl Fn(String) -> anyhow::Error,
    ) -> Result<()> {
        let n = i64::try_from(n).ok().filter(|n| (-MAX_INDEX..=MAX_INDEX).contains(n));
        let n = n.ok_or_else(|| {
            refuse("this cannot be an index n; part a plain list of terms by commas".into())
        })?;
        let expected = *self.first.get_or_insert(n) + self.terms.len() as i64;
        if n != expected {
            let advice = "give one sequence with each n in turn, or a plain list on one line";
            return Err(refuse(format!("n = {n} stands where n = {expected} should; {advice}")));
        }
        self.push(term)
    }
}

/// A triangle, or the coefficients of polynomials.
struct Rows {
    /// If the input gives it.
    first: Option<usize>,
    rows: Vec<Vec<BigInt>>,
    /// As `Polynomials` has them.
    bases: Vec<usize>,
}

pub enum Input {
    Numbers(Series),
    Polynomials(Polynomials),
}

impl Input {
    fn in_one_variable(self, name: &str) -> Result<Self> {
        match &self {
            Self::Polynomials(own) if own.statistics() > 1 => {
                Err(usage!("{name} has several variables, which only guess takes; give one --by"))
            }
            _ => Ok(self),
        }
    }

    /// Some of them, as plain formulas.
    pub fn first_terms(&self) -> Vec<String> {
        match self {
            Self::Numbers(own) => (0..own.terms.len().min(own.leading_zeros() + 10))
                .map(|at| own.term(at).to_string())
                .collect(),
            Self::Polynomials(own) => own
                .terms
                .iter()
                .take(5)
                .map(|term| expanded(&own.sparse(term), own.statistics()))
                .collect(),
        }
    }

    /// A triangle's rows run on, as in the OEIS.
    pub fn flattened(self) -> Series {
        match self {
            Self::Numbers(series) => series,
            Self::Polynomials(Polynomials { first, terms, .. }) => {
                let row = |row: Vec<BigInt>| if row.is_empty() { vec![BigInt::ZERO] } else { row };
                let terms = terms.into_iter().flat_map(row).collect();
                Series::whole(first as i64, terms)
            }
        }
    }
}

/// As `numbers_or_polynomials`, for a command that takes no triangle.
pub fn series(input: Lines, from: Option<i64>) -> Result<Series> {
    let name = input.name().to_string();
    match numbers_or_polynomials(input, from)? {
        Input::Numbers(series) => Ok(series),
        Input::Polynomials(_) => {
            Err(usage!("{name} has a row or a polynomial for each n; give one number for each"))
        }
    }
}

/// As `in_any_variables`, for a command that takes one at most.
pub fn numbers_or_polynomials(input: Lines, from: Option<i64>) -> Result<Input> {
    let name = input.name().to_string();
    in_any_variables(input, from)?.in_one_variable(&name)
}

/// `from` is the first n of an input that does not give it; the default is 1.
pub fn in_any_variables(input: Lines, from: Option<i64>) -> Result<Input> {
    let name = input.name().to_string();
    let found = parsed(input, from)?;
    let first = match &found {
        Input::Numbers(series) => series.first,
        Input::Polynomials(polynomials) => polynomials.first as i64,
    };
    match from.filter(|&from| from != first) {
        Some(from) => Err(usage!(
            "{name} says that it starts at n = {first}, but --from says {from}; leave out --from"
        )),
        None => Ok(found),
    }
}

/// As `numbers_or_polynomials`, but an input that gives its first n may give any.
pub fn with_default_first(input: Lines, from: Option<i64>) -> Result<Input> {
    let name = input.name().to_string();
    parsed(input, from)?.in_one_variable(&name)
}

fn parsed(mut input: Lines, from: Option<i64>) -> Result<Input> {
    let (lines, name) = (plain_lines(&mut input)?, input.name());
    let found = read(lines).map_err(|error| error.context(name.to_string()))?;
    match found {
        Found::Terms(terms, comments) => numbers(terms, &comments, name, from).map(Input::Numbers),
        Found::Rows(rows) => polynomials(rows, name, from).map(Input::Polynomials),
    }
}

enum Found {
    /// With the lines whose comments have numbers.
    Terms(Terms, Vec<usize>),
    Rows(Rows),
}

fn read(lines: Vec<Line>) -> Result<Found> {
    if let Some(terms) = oeis::entry(&lines) {
        return Ok(Found::Terms(terms?, Vec::new()));
    }
    markup::check_comments(&lines)?;
    let markup::Cleaned { lines, comments, is_changed } = markup::clean(lines);
    if let Some(rows) = polynomials::listed(&lines) {
        return rows.map(Found::Rows);
    }
    let readers = [table::json, table::csv, grid::read, pairs::read];
    let indexed = readers.iter().find_map(|read| read(&lines));
    if indexed.is_none()
        && let Some(rows) = triangle::read(&lines)
    {
        return rows.map(Found::Rows);
    }
    let terms = match indexed.or_else(|| power_series::read(&lines)) {
        Some(Ok(terms)) => terms,
        // A table with one more column is a sequence only if it has one row for each n.
        Some(Err(error)) => {
            let rows = polynomials::tabled(&lines).or_else(|| polynomials::bare(&lines));
            return rows.ok_or(error)?.map(Found::Rows);
        }
        None => match polynomials::bare(&lines) {
            Some(rows) => return rows.map(Found::Rows),
            None => list::read(&lines)?,
        },
    };
    Ok(Found::Terms(Terms { is_plain: terms.is_plain && !is_changed, ..terms }, comments))
}

fn numbers(terms: Terms, comments: &[usize], name: &str, from: Option<i64>) -> Result<Series> {
    let Terms { first, terms, is_plain } = terms;
    if terms.is_empty() {
        return Err(usage!("{name} has no terms; give whole numbers, as in 1, 2, 5, 14, 42"));
    }
    let series = with_one_denominator(first.or(from), terms)?;
    // Lengths 0, 1 and 2 have that many permutations.
    if series.is_first_assumed && series.terms.starts_with(&[1, 1, 2].map(BigInt::from)) {
        note!(
            "warning: a list that opens 1, 1, 2 may start at n = 0, but is read from n = 1; type --from 0 or --from 1"
        );
    }
    if !is_plain || !comments.is_empty() {
        note!("note: {}", summary(&series, comments));
    }
    Ok(series)
}

fn polynomials(
    Rows { first: given, rows, bases }: Rows,
    name: &str,
    from: Option<i64>,
) -> Result<Polynomials> {
    let first = given.map(|first| first as i64).or(from).unwrap_or(1);
    if !(0..=MAX_FIRST_ROW).contains(&first) {
        return Err(usage!(
            "{name}: rows or polynomials must start at an n from 0 to {MAX_FIRST_ROW}"
        ));
    }
    if given.is_none() {
        let (count, last) = (rows.len(), first + rows.len() as i64 - 1);
        let advice = if from.is_none() { "; --from sets another first n" } else { "" };
        note!("note: read {count} rows, for n = {first} to {last}, each from the power 0{advice}");
    }
    Ok(Polynomials { first: first as usize, terms: rows, bases })
}

fn with_one_denominator(first: Option<i64>, terms: Vec<BigRational>) -> Result<Series> {
    let mut denominator = BigInt::one();
    for below in terms.iter().map(BigRational::denom) {
        if !denominator.is_multiple_of(below) {
            denominator *= below / (&denominator % below).gcd(below);
        }
        if denominator.bits() * terms.len() as u64 > 64 * MAX_BYTES as u64 {
            return Err(limit!("the terms' common denominator is too large; give fewer terms"));
        }
    }
    let scaled = terms.iter().map(|term| term.numer() * (&denominator / term.denom())).collect();
    Ok(Series {
        first: first.unwrap_or(1),
        is_first_assumed: first.is_none(),
        terms: scaled,
        denominator,
    })
}

fn summary(series: &Series, comments: &[usize]) -> String {
    let show = |at: usize| {
        let term = series.term(at).to_string();
        let cut = term.get(..20).filter(|_| term.len() > 30).map(|start| format!("{start}..."));
        format!("a({}) = {}", series.n(at), cut.unwrap_or(term))
    };
    let len = series.terms.len();
    let read = match len {
        1 => format!("read 1 term, {}", show(0)),
        _ => format!("read {len} terms, from {} to {}", show(0), show(len - 1)),
    };
    match comments {
        [] => read,
        [line] => format!("{read}; the comment on line {line} is left out"),
        _ => {
            let more = if comments.len() > 5 { ", ..." } else { "" };
            format!(
                "{read}; the comments on lines {}{more} are left out",
                comments.iter().take(5).format(", ")
            )
        }
    }
}

fn plain_lines(input: &mut Lines) -> Result<Vec<Line>> {
    let (mut lines, mut bytes) = (Vec::new(), 0);
    while let Some(raw) = input.read()? {
        bytes += raw.len() + 1;
        if bytes > MAX_BYTES || lines.len() > 10 * MAX_TERMS {
            return Err(limit!(
                "{} is past the size limit of {} MiB or {MAX_TERMS} terms",
                input.name(),
                MAX_BYTES >> 20
            ));
        }
        // Tabs stay, since they part the cells of a table.
        let text = raw.split('\t').map(plain).join("\t");
        if !text.trim().is_empty() {
            lines.push(Line { number: input.number(), text: text.trim_matches(' ').into() });
        }
    }
    Ok(lines)
}

#[cfg(test)]
mod tests;
