//! A file with one set on each line.

use super::comparison::Comparison;
use crate::error::{note, quote, usage};
use crate::perm::{Pattern, Statistic, Text, count_occurrences, parse};
use crate::text::{Lines, cells, is_title, plain, uncommented};
use anyhow::Result;
use num_traits::Zero;
use std::path::Path;

const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_NOTES: usize = 20;
/// Whether a longer pattern holds another can take long to tell.
const LONGEST_TESTED: usize = 16;

/// From stdin, if there is no path.
pub fn read_sets(path: Option<&Path>, comparison: &Comparison) -> Result<Vec<Vec<Statistic>>> {
    let (mut lines, mut sets, mut notes) =
        (Lines::open(path, MAX_LINE_BYTES)?, Vec::new(), Vec::new());
    let read = if comparison.is_of_avoiders() { parse::avoided } else { parse::statistics };
    let (mut has_title, mut remarks) = (false, None::<Remarks>);
    while let Some(raw) = lines.read()? {
        let text = uncommented(&raw);
        let number = lines.number();
        let at_line = |error| usage!("{}, line {number}: {error}", lines.name());
        let line = match &remarks {
            Some(remarks) => plain(&remarks.left_out_of(text).map_err(at_line)?),
            None => plain(text),
        };
        let line = line.trim_matches([' ', ',', ';']);
        if line.chars().all(|c| " ,;.\"".contains(c)) {
            continue;
        }
        // Under a title, a line with a pattern in it is a set.
        let may_be_set = || parse::may_be_mistyped(line) || (has_title && has_pattern(line));
        let set = match read(line) {
            Err(_) if sets.is_empty() && is_title(line) && !may_be_set() => {
                note!("note: line {number} is read as a title: {}", quote(line));
                (has_title, remarks) = (true, Remarks::in_header(text));
                continue;
            }
            read => read.and_then(|set| checked(set, comparison)),
        };
        let set = set.map_err(at_line)?;
        if comparison.is_of_avoiders() {
            let patterns: Vec<_> = set.iter().filter_map(Statistic::pattern).collect();
            notes
                .extend(redundancies(&patterns).map(|note| format!("note: line {number}: {note}")));
        }
        sets.push(set);
    }
    if sets.is_empty() {
        return Err(usage!(
            "{} has no set of patterns; give one on each line, as in 1234,1243, or type --all 4",
            lines.name()
        ));
    }
    notes.iter().take(MAX_NOTES).for_each(|line| note!("{line}"));
    if notes.len() > MAX_NOTES {
        note!("note: {} more patterns are redundant", notes.len() - MAX_NOTES);
    }
    Ok(sets)
}

fn has_pattern(text: &str) -> bool {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit());
    numbers.any(|digits| digits.len() >= 3 && parse::patterns(digits).is_ok())
}

/// The columns of a table that its header names as words about the sets.
struct Remarks {
    delimiter: char,
    is_remark: Vec<bool>,
}

impl Remarks {
    fn in_header(line: &str) -> Option<Self> {
        const NAMES: [&str; 8] =
            ["name", "note", "remark", "comment", "source", "description", "reference", "oeis"];
        let line = line.to_lowercase();
        ['\t', ';', ','].into_iter().find_map(|delimiter| {
            let names = cells(&line, delimiter);
            let is_named = |name: &&str| NAMES.iter().any(|known| name.starts_with(known));
            let is_remark: Vec<bool> = names.iter().map(is_named).collect();
            (is_remark.len() > 1 && is_remark.contains(&true))
                .then_some(Self { delimiter, is_remark })
        })
    }

    /// The other cells, or the whole line if it does not fit the header.
    fn left_out_of(&self, line: &str) -> Result<String> {
        let cells = cells(line, self.delimiter);
        if cells.len() != self.is_remark.len() {
            return Ok(line.into());
        }
        let mut kept = Vec::new();
        for (cell, &is_remark) in cells.iter().zip(&self.is_remark).filter(|own| !own.0.is_empty())
        {
            if !is_remark {
                kept.push(format!("\"{cell}\""));
            } else if parse::patterns(cell).is_ok() {
                return Err(usage!(
                    "{} may be a pattern, but stands under a heading for remarks; delete that column or its heading",
                    quote(cell)
                ));
            }
        }
        Ok(kept.join(","))
    }
}

fn checked(set: Vec<Statistic>, comparison: &Comparison) -> Result<Vec<Statistic>> {
    if let Some(size) = comparison.size().filter(|&size| size != set.len()) {
        return Err(usage!(
            "--r has {size} values, so each set needs {size} patterns; one value serves any set"
        ));
    }
    crate::query::check_pattern_count(set.len())?;
    comparison.query_for(set.clone()).check()?;
    Ok(set)
}

/// Says which patterns are avoided anyway, given the others.
fn redundancies(set: &[Pattern]) -> impl Iterator<Item = String> {
    let holds = |outer: &Pattern, inner: &Pattern| {
        let occurs = |perm| !count_occurrences(inner, &Text::new(perm), 1 << 20).is_zero();
        let may_fit = inner.shortest() < outer.shortest()
            || outer.classical().is_none()
            || inner.classical().is_none();
        may_fit
            && !inner.is_shaded()
            && outer.longest() <= LONGEST_TESTED
            && outer.members().iter().all(|mesh| occurs(&mesh.perm))
    };
    set.iter().enumerate().filter_map(move |(at, pattern)| {
        if set[..at].contains(pattern) {
            return Some(format!("{pattern} is given twice"));
        }
        let cause = set.iter().find(|other| *other != pattern && holds(pattern, other))?;
        Some(format!("{pattern} is redundant, since it contains {cause}"))
    })
}
