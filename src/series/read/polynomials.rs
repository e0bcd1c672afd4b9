//! Terms that are polynomials in one variable, as `seq --by` and `full` print them.

use super::{Line, MAX_TERMS, compiled, power_series, table};
use crate::algebra::polynomial::{Polynomial, trimmed};
use crate::series::Polynomials;
use crate::text;
use anyhow::Result;
use itertools::Itertools;
use num_bigint::BigInt;
use serde_json::Value;

const ONE_VARIABLE: &str =
    "these terms have several variables or several r; give one --by, and one r";
const MAX_FIRST: usize = 1000;

/// Each count comes with its line, its n and its power.
type Counts<'a> = Vec<(&'a Line, usize, usize, BigInt)>;

/// `None` unless some line is `n: ` and a polynomial with a variable.
pub fn listed(lines: &[Line]) -> Option<Result<Polynomials>> {
    let row = compiled!(r#"^"?(?:r=[\d,]+: *)?(\d+) *: *([-+*^() \dqt]+?)[",;\t ]*$"#);
    let has_variable =
        |line: &Line| row.captures(&line.text).is_some_and(|row| row[2].contains(['q', 't']));
    lines.iter().any(has_variable).then(|| {
        let start = lines.iter().position(|line| row.is_match(&line.text)).unwrap_or(0);
        let mut counts = Counts::new();
        for line in &lines[..start] {
            if line.text.contains([':', '^']) && line.text.starts_with(|c: char| c.is_ascii_digit())
            {
                return Err(line.refuse("this is no polynomial with its n, as in 3: q^2 + 4*q + 1"));
            }
            line.note("a title", &line.text);
        }
        let mut last = None;
        for line in &lines[start..] {
            let found = row.captures(&line.text);
            let found = found.ok_or_else(|| {
                line.refuse("this is no polynomial with its n, as in 3: q^2 + 4*q + 1")
            })?;
            let (n, text) = (index(line, &found[1])?, found[2].replace("**", "^"));
            if compiled!(r"q.*t|t.*q|[qt]\d").is_match(&text) {
                return Err(line.refuse(ONE_VARIABLE));
            }
            if let Some(expected) =
                last.replace(n).map(|last| last + 1).filter(|&expected| expected != n)
            {
                return Err(line.refuse(format!(
                    "n = {n} stands where n = {expected} should; give one sequence"
                )));
            }
            if compiled!(r"[-*^] *\(|\) *[*^(\dqt]|[\dqt] *\(|\d +\d").is_match(&text) {
                return Err(
                    line.refuse("write each polynomial as a sum of powers, as in q^2 + 4*q + 1")
                );
            }
            let terms = power_series::coefficients(line, &text.replace([' ', '*', '(', ')'], ""))?;
            let powers = terms.first.unwrap_or(0) as usize..;
            counts
                .extend(powers.zip(terms.terms).map(|(power, c)| (line, n, power, c.to_integer())));
        }
        gather(counts)
    })
}

/// `None` unless it is the CSV or JSON of counts by a statistic.
pub fn tabled(lines: &[Line]) -> Option<Result<Polynomials>> {
    json(lines).or_else(|| csv(lines)).map(|counts| gather(counts?))
}

fn is_r(name: &str) -> bool {
    compiled!(r"^r\d*$").is_match(name)
}

fn index(line: &Line, text: &str) -> Result<usize> {
    let index = usize::try_from(line.integer(text)?).ok().filter(|&index| index <= MAX_TERMS);
    index.ok_or_else(|| line.refuse(format!("{text} is no length and no power")))
}

fn csv(lines: &[Line]) -> Option<Result<Counts<'_>>> {
    itertools::iproduct!(0..lines.len().min(20), [',', ';', '\t']).find_map(|(at, delimiter)| {
        let header = lines[at].text.to_lowercase();
        let names = text::cells(&header, delimiter);
        let column = |name| names.iter().position(|&known| known == name);
        let (n, count) = (column("n")?, column("count")?);
        let is_statistic = |name: &&str| !["n", "count", ""].contains(name) && !is_r(name);
        let Ok(power) = names.iter().positions(is_statistic).at_most_one() else {
            return Some(Err(lines[at].refuse(ONE_VARIABLE)));
        };
        let power = power?;
        let rows = lines[at + 1..].iter().map(|line| (line, text::cells(&line.text, delimiter)));
        let rows = rows.collect_vec();
        let r = |cells: &[&str]| {
            names.iter().zip(cells).filter(|(name, _)| is_r(name)).map(|(_, r)| r).join(",")
        };
        let read = rows.iter().map(|(line, cells)| {
            if r(cells) != r(&rows[0].1) {
                return Err(line.refuse(ONE_VARIABLE));
            }
            if cells.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
                return Err(line.refuse("it has more cells than the header"));
            }
            let cell = |column: usize| table::ungrouped(cells.get(column).unwrap_or(&""));
            Ok((
                *line,
                index(line, &cell(n))?,
                index(line, &cell(power))?,
                line.integer(&cell(count))?,
            ))
        });
        Some(read.collect())
    })
}

fn json(lines: &[Line]) -> Option<Result<Counts<'_>>> {
    let document: Value =
        serde_json::from_str(&lines.iter().map(|line| &line.text).join("\n")).ok()?;
    let (line, records) = (&lines[0], document.get("counts")?.as_array()?);
    let is_statistic = |name: &&String| !["n", "r", "count"].contains(&name.as_str());
    let Ok(statistic) = records.first()?.as_object()?.keys().filter(is_statistic).at_most_one()
    else {
        return Some(Err(line.refuse(ONE_VARIABLE)));
    };
    let statistic = statistic?;
    let read = records.iter().map(|record| {
        if record["r"] != records[0]["r"] {
            return Err(line.refuse(ONE_VARIABLE));
        }
        let field = |name: &str| record[name].to_string().replace('"', "");
        Ok((
            line,
            index(line, &field("n"))?,
            index(line, &field(statistic))?,
            line.integer(&field("count"))?,
        ))
    });
    Some(read.collect())
}

/// A table leaves out the counts that are zero.
fn gather(counts: Counts) -> Result<Polynomials> {
    let first = counts.iter().map(|count| count.1).min().unwrap_or(0);
    let (mut terms, mut size) = (Vec::<Polynomial>::new(), 0);
    let mut seen = rustc_hash::FxHashSet::default();
    for (line, n, power, count) in counts {
        if !seen.insert((n, power)) {
            return Err(line.refuse(format!("the power {power} comes twice for n = {n}")));
        }
        terms.resize(terms.len().max(n - first + 1), Polynomial::new());
        let term = &mut terms[n - first];
        size += (power + 1).saturating_sub(term.len());
        if first > MAX_FIRST || size > 100 * MAX_TERMS {
            return Err(line.refuse(format!(
                "polynomials must start by n = {MAX_FIRST}, and have small degrees"
            )));
        }
        term.resize(term.len().max(power + 1), BigInt::ZERO);
        term[power] = count;
    }
    terms.iter_mut().for_each(|term| term.truncate(trimmed(term).len()));
    Ok(Polynomials { first, terms })
}
