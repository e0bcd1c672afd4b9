//! A file with one set on each line.

use super::comparison::Comparison;
use crate::error::{note, quote, usage};
use crate::perm::{Pattern, Statistic, Text, count_occurrences, parse};
use crate::text::{Lines, is_title, plain, uncommented};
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
    while let Some(raw) = lines.read()? {
        let (number, line) = (lines.number(), plain(uncommented(&raw)));
        let line = line.trim_matches([' ', ',', ';']);
        if line.chars().all(|c| " ,;.\"".contains(c)) {
            continue;
        }
        let set = match read(line) {
            Err(_) if sets.is_empty() && is_title(line) && !parse::may_be_mistyped(line) => {
                note!("note: line {number} is read as a title: {}", quote(line));
                continue;
            }
            read => read.and_then(|set| checked(set, comparison)),
        };
        let set = set.map_err(|error| usage!("{}, line {number}: {error}", lines.name()))?;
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
