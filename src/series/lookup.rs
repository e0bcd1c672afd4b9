//! Finds terms in the OEIS download `stripped`, whose lines are like `A000045 ,0,1,1,2,3,`.

use super::Series;
use crate::order::Ordered;
use crate::text::Lines;
use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::path::{Path, PathBuf};

/// An entry matches if it agrees wherever both have terms, and on at least this many.
const LEAST_OVERLAP: usize = 5;
/// An entry may start this many terms after the user's first.
const MOST_SKIPPED: usize = 50;
/// Failing that, up to this many first terms of both may differ, if one more than the least agree.
const MOST_IRREGULAR: usize = 10;
const MAX_LINE: usize = 1 << 20;

#[derive(Debug, PartialEq, Eq)]
pub struct Match {
    pub id: String,
    /// The user's terms `first..first + agree` are in the entry.
    pub first: usize,
    pub agree: usize,
    /// The entry's terms before those, not counting its leading zeros.
    pub entry_skips: usize,
}

/// The file `name.gz` or `name` in a folder.
pub fn download_in(folder: &Path, name: &str) -> Option<PathBuf> {
    [format!("{name}.gz"), name.into()]
        .map(|file| folder.join(file))
        .into_iter()
        .find(|path| path.is_file())
}

/// A line's A-number and the rest.
fn entry(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_start_matches([' ', '\t', '\u{feff}']);
    let digits = line.strip_prefix('A')?.bytes().take_while(u8::is_ascii_digit).count();
    (digits >= 6).then(|| line.split_at(1 + digits))
}

/// The entries that match, the best first.
pub fn search(series: &Series, stripped: &Path) -> Result<Vec<Match>> {
    let zeros = series.leading_zeros();
    let ours: Vec<String> = series.terms[zeros..].iter().map(ToString::to_string).collect();
    let (mut lines, mut found, mut entries) =
        (Lines::open(Some(stripped), MAX_LINE)?, Vec::new(), 0);
    let mut late = Vec::new();
    while let Some(line) = lines.read()? {
        let Some((id, data)) = entry(&line).filter(|(_, data)| data.trim_start().starts_with(','))
        else {
            // A damaged line could hide the very entry that is looked for.
            let harmless =
                entries == 0 || line.trim().is_empty() || line.trim_start().starts_with('#');
            ensure!(
                harmless,
                "{}, line {}: this is no entry; download the file again",
                lines.name(),
                lines.number()
            );
            continue;
        };
        entries += 1;
        let theirs = data
            .split(',')
            .map(str::trim_ascii)
            .filter(|term| !term.is_empty())
            .skip_while(|&term| term == "0");
        let theirs: Vec<&str> = theirs.collect();
        let matched = |(skipped, entry_skips, agree): Alignment| Match {
            id: id.into(),
            first: zeros + skipped,
            agree,
            entry_skips,
        };
        found.extend(align(&ours, &theirs).map(matched));
        if found.is_empty() {
            late.extend(align_late(&ours, &theirs).map(matched));
        }
    }
    ensure!(
        entries > 0,
        "{} is not the OEIS download `stripped`: it has no line like `A000045 ,0,1,1,2,`",
        lines.name()
    );
    let mut found = if found.is_empty() { late } else { found };
    found = found
        .ordered_by_key(|found| (Reverse(found.agree), found.first + found.entry_skips))
        .collect();
    Ok(found)
}

/// How many terms each side skips, and how many then agree.
type Alignment = (usize, usize, usize);

/// Both sides skip a few terms.
fn align_late(ours: &[String], theirs: &[&str]) -> Option<Alignment> {
    (1..ours.len().min(MOST_IRREGULAR + 1)).find_map(|a| {
        let starts = (1..theirs.len().min(MOST_IRREGULAR + 1)).filter(|&b| theirs[b] == ours[a]);
        starts.map(|b| (a, b, (ours.len() - a).min(theirs.len() - b))).find(|&(a, b, len)| {
            len > LEAST_OVERLAP && ours[a..].iter().zip(&theirs[b..]).all(|(x, y)| x == y)
        })
    })
}

/// One side skips none.
fn align(ours: &[String], theirs: &[&str]) -> Option<Alignment> {
    let least = LEAST_OVERLAP.min(ours.len());
    let starts = (0..theirs.len())
        .map(|skip| (0, skip))
        .chain((1..ours.len().min(MOST_SKIPPED)).map(|skip| (skip, 0)));
    let overlaps = starts.map(|(a, b)| (a, b, (ours.len() - a).min(theirs.len() - b)));
    let agreeing = overlaps.filter(|&(a, b, len)| {
        len >= least && ours[a..].iter().zip(&theirs[b..]).all(|(x, y)| x == y)
    });
    agreeing.min_by_key(|&(a, b, len)| (Reverse(len), a + b))
}

/// The names of these entries, from the download `names`.
pub fn names(matches: &[Match], file: &Path) -> Result<FxHashMap<String, String>> {
    let mut names: FxHashMap<String, String> =
        matches.iter().map(|found| (found.id.clone(), String::new())).collect();
    let mut lines = Lines::open(Some(file), MAX_LINE)?;
    while let Some(line) = lines.read()? {
        if let Some((id, text)) = entry(&line)
            && let Some(name) = names.get_mut(id)
        {
            *name = text.trim().into();
        }
    }
    Ok(names)
}
