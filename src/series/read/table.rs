//! The formats `csv` and `json`, also after a trip through a spreadsheet.

use super::{Line, Terms, compiled, skip_titles};
use crate::error::usage;
use crate::text::cells;
use anyhow::Result;
use itertools::Itertools;
use serde::Deserialize;
use serde_json::value::RawValue;

const SECOND_SEQUENCE: &str = "a second sequence, with another r, starts here; give one at a time";
const BY_INVERSIONS: &str =
    "counts by inversions are not one sequence; for their triangle use --format oeis";

#[derive(Deserialize)]
struct Document {
    counts: Vec<Record>,
}

#[derive(Deserialize)]
struct Record {
    n: Box<RawValue>,
    r: Option<serde_json::Value>,
    inversions: Option<serde_json::Value>,
    /// Raw, since a number in place of a string must not be rounded.
    count: Box<RawValue>,
}

/// `None` if the input is not a JSON object.
pub fn json(lines: &[Line]) -> Option<Result<Terms>> {
    let start = lines.iter().position(|line| line.text.trim_start().starts_with('{'))?;
    lines[start..].iter().any(|line| compiled!(r#"[A-Za-z]":|"counts""#).is_match(&line.text)).then(
        || {
            skip_titles(&lines[..start])?;
            Ok(Terms { is_plain: start == 0, ..read_json(&lines[start..])? })
        },
    )
}

fn read_json(lines: &[Line]) -> Result<Terms> {
    // Each line goes back to its number, for the parser's messages.
    let (mut text, mut number) = (String::new(), 1);
    for line in lines {
        text += &"\n".repeat(line.number - std::mem::replace(&mut number, line.number));
        text += &line.text;
    }
    let Document { counts } = serde_json::from_str(&text)
        .map_err(|error| usage!("this is not the JSON of `seq`: {error}"))?;
    let mut terms = Terms::default();
    for (at, record) in counts.iter().enumerate() {
        let refuse =
            |cause: String| lines[0].refuse(format!("entry {} of \"counts\": {cause}", at + 1));
        if record.inversions.is_some() || record.r != counts[0].r {
            return Err(refuse(
                if record.inversions.is_some() { BY_INVERSIONS } else { SECOND_SEQUENCE }.into(),
            ));
        }
        let number = |raw: &RawValue| lines[0].integer(raw.get().trim_matches('"').trim());
        terms.push_at(&number(&record.n)?, number(&record.count)?.into(), refuse)?;
    }
    Ok(terms)
}

/// `None` if no early line names the columns `n` and `count`.
pub fn csv(lines: &[Line]) -> Option<Result<Terms>> {
    itertools::iproduct!(0..lines.len().min(20), [',', ';', '\t', '|', ' ']).find_map(
        |(at, delimiter)| {
            let header = lines[at].text.to_lowercase();
            let names = cells(&header, delimiter);
            let column = |name: &str| names.iter().position(|&known| known == name);

            let is_r = |name: &&str| {
                name.strip_prefix('r').is_some_and(|rest| rest.bytes().all(|b| b.is_ascii_digit()))
            };
            if column("n").is_some()
                && names.len() > 1
                && names.iter().all(|name| *name == "n" || is_r(name))
            {
                return Some(Err(lines[at].refuse("there is no column 'count'")));
            }
            let columns = [column("n")?, column("count")?];
            if delimiter == ' ' && names.iter().filter(|name| !is_r(name)).count() > 3 {
                return None;
            }
            if let Err(error) = skip_titles(&lines[..at]) {
                return Some(Err(error));
            }
            let is_plain = at == 0 && names.iter().filter(|name| !is_r(name)).count() == 2;
            Some(match column("inversions") {
                Some(_) => Err(lines[at].refuse(BY_INVERSIONS)),
                None => read_csv(
                    &lines[at + 1..],
                    delimiter,
                    columns,
                    &names.iter().positions(is_r).collect_vec(),
                    names.len(),
                )
                .map(|terms| Terms { is_plain, ..terms }),
            })
        },
    )
}

fn read_csv(
    rows: &[Line],
    delimiter: char,
    [n, count]: [usize; 2],
    r_columns: &[usize],
    width: usize,
) -> Result<Terms> {
    let (mut terms, mut first_r) = (Terms::default(), None);
    for line in rows {
        let cells = cells(&line.text, delimiter);
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        } else if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            return Err(line
                .refuse("it has more cells than the header; write each term without separators"));
        }
        let number = |column: usize| line.integer(&ungrouped(cells.get(column).unwrap_or(&"")));
        let r: Vec<_> = r_columns.iter().map(|&column| number(column)).try_collect()?;
        if *first_r.get_or_insert_with(|| r.clone()) != r {
            return Err(line.refuse(SECOND_SEQUENCE));
        }
        let term = line.term(&ungrouped(cells.get(count).unwrap_or(&"")))?;
        terms.push_at(&number(n)?, term, |cause| line.refuse(cause))?;
    }
    Ok(terms)
}

/// A cell holds one whole number, so groups of three digits in it are thousands.
pub fn ungrouped(cell: &str) -> String {
    let cell = [",0", ",00"].iter().find_map(|zeros| cell.strip_suffix(zeros)).unwrap_or(cell);
    let groups = cell.split([',', ' ', '\'']).collect_vec();
    let thousands = groups[0].trim_start_matches('-').len() <= 3
        && groups[1..].iter().all(|group| group.len() == 3);
    // "5,000" is also five with three decimals.
    if thousands && !(groups.len() == 2 && cell.ends_with(",000")) {
        groups.concat()
    } else {
        cell.into()
    }
}
