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

use super::{Polynomials, Series};
use crate::error::{limit, note, quote, usage};
use crate::text::{Lines, compiled, plain, uncommented};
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

pub enum Input {
    Numbers(Series),
    Polynomials(Polynomials),
}

/// `from` is the first n of a list that does not give it; the default is 1.
pub fn series(mut input: Lines, from: Option<i64>) -> Result<Series> {
    let series = numbers(plain_lines(&mut input)?, input.name(), from)?;
    check_first(series.first, from, input.name()).map(|()| series)
}

/// The same, but the terms may be polynomials.
pub fn numbers_or_polynomials(mut input: Lines, from: Option<i64>) -> Result<Input> {
    let (lines, name) = (plain_lines(&mut input)?, input.name());
    let bare = |line: &Line| Line { text: uncommented(&line.text).trim().into(), ..*line };
    let is_empty = |line: &Line| line.text.chars().all(|c| " \t,;\"".contains(c));
    let bare_lines = lines.iter().map(bare).filter(|line| !is_empty(line)).collect_vec();
    let polynomials = match polynomials::listed(&bare_lines) {
        Some(polynomials) => polynomials,
        None => match numbers(lines, name, from) {
            Ok(series) => {
                return check_first(series.first, from, name).map(|()| Input::Numbers(series));
            }
            // A table with one more column is a sequence if it has one row for each n.
            Err(error) => polynomials::tabled(&bare_lines).ok_or(error)?,
        },
    };
    let polynomials = polynomials.map_err(|error| error.context(name.to_string()))?;
    check_first(polynomials.first as i64, from, name).map(|()| Input::Polynomials(polynomials))
}

fn check_first(first: i64, from: Option<i64>, name: &str) -> Result<()> {
    match from.filter(|&from| from != first) {
        Some(from) => Err(usage!(
            "{name} says that it starts at n = {first}, but --from says {from}; leave out --from"
        )),
        None => Ok(()),
    }
}

/// As `series`, but an input that gives its first n may give any.
pub fn series_or_from(mut input: Lines, from: i64) -> Result<Series> {
    numbers(plain_lines(&mut input)?, input.name(), Some(from))
}

fn numbers(lines: Vec<Line>, name: &str, from: Option<i64>) -> Result<Series> {
    let (Terms { first, terms, is_plain }, comments) =
        read(lines).map_err(|error| error.context(name.to_string()))?;
    if terms.is_empty() {
        return Err(usage!("{name} has no terms; give whole numbers, as in 1, 2, 5, 14, 42"));
    }
    let series = with_one_denominator(first.or(from).unwrap_or(1), terms)?;
    // Lengths 0, 1 and 2 have that many permutations.
    if first.or(from).is_none() && series.terms.starts_with(&[1, 1, 2].map(BigInt::from)) {
        note!(
            "warning: a list that opens 1, 1, 2 may start at n = 0, but is read from n = 1; type --from 0 or --from 1"
        );
    }
    if !is_plain || !comments.is_empty() {
        note!("note: {}", summary(&series, &comments));
    }
    Ok(series)
}

/// The terms, and the lines whose comments have numbers.
fn read(lines: Vec<Line>) -> Result<(Terms, Vec<usize>)> {
    if let Some(terms) = oeis::entry(&lines) {
        return Ok((terms?, Vec::new()));
    }
    markup::check_comments(&lines)?;
    let markup::Cleaned { lines, comments, is_changed } = markup::clean(lines);
    let readers = [table::json, table::csv, grid::read, pairs::read, power_series::read];
    let found = readers.iter().find_map(|read| read(&lines));
    let mut terms = found.unwrap_or_else(|| list::read(&lines))?;
    terms.is_plain &= !is_changed;
    Ok((terms, comments))
}

fn with_one_denominator(first: i64, terms: Vec<BigRational>) -> Result<Series> {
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
    Ok(Series { first, terms: scaled, denominator })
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
