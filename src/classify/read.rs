//! A file with one set on each line.

use super::comparison::Comparison;
use crate::error::{note, usage};
use crate::perm::parse::{self, NumberedMesh};
use crate::perm::table::{Table, refuse_bare_one};
use crate::perm::{Mesh, Pattern, Statistic, Text, count_occurrences};
use crate::text::{Lines, uncommented};
use anyhow::Result;
use itertools::Itertools;
use num_traits::Zero;
use std::path::Path;

const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_NOTES: usize = 20;
/// Whether a longer pattern holds another can take long to tell.
const LONGEST_TESTED: usize = 16;

/// From stdin, if there is no path.
pub fn read_sets(path: Option<&Path>, comparison: &Comparison) -> Result<Vec<Vec<Statistic>>> {
    let (mut lines, mut table) = (Lines::open(path, MAX_LINE_BYTES)?, Table::default());
    let name = lines.name().to_string();
    let at_line = |number: usize, error| usage!("{name}, line {number}: {error}");
    let object = comparison.query.object;
    let read = if comparison.is_of_avoiders() { parse::avoided } else { parse::statistics };
    let read = |text: &str| read(text, object);
    let mut texts = Vec::new();
    while let Some(raw) = lines.read()? {
        let number = lines.number();
        let text = table.data(uncommented(&raw), number, |text| read(text).is_ok());
        texts.extend(text.map_err(|error| at_line(number, error))?.map(|text| (number, text)));
    }
    if object.is_permutations() {
        settle_numbered_meshes(&mut texts).map_err(|error| error.context(name.clone()))?;
    }

    let (mut sets, mut notes) = (Vec::new(), Vec::new());
    for (number, text) in texts {
        let set = read(&text).and_then(|set| checked(&text, set, comparison));
        let set = set.map_err(|error| at_line(number, error))?;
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

/// Gives all lines like `(12, 201)` one reading. Few numbers are patterns, so in a list of meshes few
/// lines can be lists of patterns. In a list of pairs, only a slip makes a line a mesh.
fn settle_numbered_meshes(texts: &mut [(usize, String)]) -> Result<()> {
    let pairs = texts.iter_mut().filter(|(_, text)| text.contains('('));
    let pairs = pairs.filter_map(|(number, text)| Some((*number, NumberedMesh::of(text)?, text)));
    let pairs = pairs.collect_vec();
    let (lists, meshes): (Vec<_>, Vec<_>) = pairs.iter().partition(|pair| pair.1.may_be_list);
    let Some((number, mesh, _)) = meshes.first() else { return Ok(()) };
    if let Some((other, ..)) = lists.iter().find(|pair| pair.1.letters > 2)
        && meshes.len() <= lists.len()
    {
        return Err(usage!(
            "line {other} may be two patterns, and line {number} cannot be; correct it, or type meshes as {}",
            mesh.spelled
        ));
    }
    note!("note: line {number} is read as {}, and every such line as a mesh", mesh.spelled);
    pairs.into_iter().for_each(|(_, mesh, text)| *text = mesh.spelled);
    Ok(())
}

fn checked(text: &str, set: Vec<Statistic>, comparison: &Comparison) -> Result<Vec<Statistic>> {
    let length = |own: &Statistic| match own {
        Statistic::Occurrences(pattern) => pattern.classical().map_or(0, |perm| perm.len()),
        Statistic::Named(_) => 0,
    };
    refuse_bare_one(text, &set.iter().map(length).collect_vec())?;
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
        let occurs =
            |mesh: &Mesh| !count_occurrences(inner, &Text::new(&mesh.letters()), 1 << 20).is_zero();
        let may_fit = inner.shortest() < outer.shortest()
            || outer.classical().is_none()
            || inner.classical().is_none();
        may_fit
            && !inner.is_shaded()
            && (1..=LONGEST_TESTED).contains(&outer.longest())
            && outer.members().iter().all(occurs)
    };
    set.iter().enumerate().filter_map(move |(at, pattern)| {
        if set[..at].contains(pattern) {
            return Some(format!("{pattern} is given twice"));
        }
        let cause = set.iter().find(|other| *other != pattern && holds(pattern, other))?;
        Some(format!("{pattern} is redundant, since it contains {cause}"))
    })
}
