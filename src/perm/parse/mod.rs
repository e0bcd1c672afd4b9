//! Every accepted spelling of a pattern, and a named cause for every refusal.
//!
//! A text that reads as classical patterns is never tried as anything else, unless it holds a bivincular triple.

mod classical;
mod marked;
mod meshes;
mod names;
mod pasted;
mod posets;
pub mod words;

pub use names::{all_names, among, avoided, statistics};
pub use pasted::NumberedMesh;

use super::{Mesh, Pattern, Perm};
use crate::error::{quote, usage};
use crate::text::compiled;
use anyhow::Result;
use itertools::Itertools;
use pasted::unquoted;

/// The greatest length of a pattern.
pub const MAX_PATTERN_LEN: usize = 100;

const SEPARATORS: &str = " ,;_:\"$";

const MAY_BE_CYCLES: &str =
    "Sage and SymPy read this as cycles; give one-line notation, as in Permutation([2, 4, 1, 3])";

const FOR_WORDS: &str = "to count words, type --among, as in --among inversion-sequences";

type Parsed<T> = std::result::Result<T, String>;

/// Reads one pattern or several. Tokens that together form one permutation are one pattern.
pub fn patterns(text: &str) -> Result<Vec<Pattern>> {
    let refuse = |cause: String| usage!("bad pattern {}: {cause}", quote(text));
    let bare = match pasted::is_bare(text) {
        true => text.trim().into(),
        false => pasted::with_tied_ends(&unquoted(&pasted::with_numbered_mesh(text))),
    };
    if bare.contains('ε') || bare.contains("Perm(())") {
        return Err(refuse("the empty pattern is in every permutation, and none avoids it".into()));
    }
    let found = list(&bare, 0).map_err(refuse)?;
    match found.iter().map(Pattern::longest).find(|&len| len > MAX_PATTERN_LEN) {
        Some(len) => Err(refuse(format!("it has {len} entries; the limit is {MAX_PATTERN_LEN}"))),
        None => Ok(found),
    }
}

/// A pattern that the source spells.
pub fn built_in(spelling: &str) -> Pattern {
    total(spelling, 0)
        .or_else(|_| words::total(spelling))
        .expect("the source spells its patterns right")
}

/// Reads one permutation or several, spelled like classical patterns or as Permuta and Sage print them.
pub fn permutations(text: &str) -> Result<Vec<Perm>> {
    let refuse = |cause| usage!("bad permutation {}: {cause}", quote(text));
    if pasted::is_bare(text) {
        return classical::list(text, 0).map_err(refuse);
    }
    // FindStat gives a value after each permutation.
    let unquoted = unquoted(compiled!(r" *[=-]> *-?\d+[ ,;]*$").split(text).next().unwrap_or(text));
    let object = compiled!(r"Perm(?:utation)?\(\[([^()\[\]]*)\]\)|Perm\(\(([^()\[\]]*)\)\)");
    let bare = object.replace_all(&unquoted, "[$1$2]");
    if compiled!(r"^(ε|\[ *\]|\( *\)|\{ *\}|Perm(utation)?\(\))$").is_match(&bare) {
        return Ok(vec![Perm::increasing(0)]);
    }
    if bare.contains("Permutation(") {
        return Err(refuse(MAY_BE_CYCLES.into()));
    }
    classical::list(&bare, 0).map_err(refuse)
}

/// Reads a list of whole numbers that need be no permutation, unless it may be a mistyped list of
/// permutations.
pub fn word(text: &str) -> Option<Vec<i64>> {
    let text = unquoted(text);
    // Nobody mistypes a permutation so.
    if text.starts_with('0') && text.bytes().all(|digit| digit.is_ascii_digit()) {
        return Some(text.bytes().map(|digit| (digit - b'0').into()).collect());
    }
    let entries =
        inside(&text).unwrap_or(&text).split([' ', ',', ';']).filter(|entry| !entry.is_empty());
    let is_perm = |entry: &str| entry.len() > 2 && classical::one_word(entry).is_ok();
    let values: Vec<i64> =
        entries.clone().map(|entry| entry.parse().ok()).collect::<Option<_>>()?;
    let is_word = entries.clone().any(|entry| entry.len() == 1) || !entries.clone().any(is_perm);
    // Two numbers may be an index and a permutation.
    let is_row = values.len() == 2 && entries.clone().any(is_perm);
    (values.len() > 1 && is_word && !is_row).then_some(values)
}

fn list(text: &str, depth: usize) -> Parsed<Vec<Pattern>> {
    if meshes::triple(text).is_some() {
        return Ok(vec![meshes::bivincular(text)?]);
    }
    let as_classical = classical::list(text, depth);
    let is_classical =
        as_classical.is_ok() && !holds(text, depth, &|text| meshes::triple(text).is_some());
    if is_classical || depth > classical::MAX_DEPTH || !holds(text, depth, &may_be_another_kind) {
        return Ok(as_classical?.into_iter().map(Pattern::from).collect());
    }
    if meshes::is_pair(text) {
        return Ok(vec![meshes::with_cells(text)?]);
    }
    let read = |item: &String| match inside(item) {
        Some(inner) => list(inner, depth + 1),
        None => Ok(vec![total(item, depth)?]),
    };
    let found: Parsed<Vec<Pattern>> = items(text)?.iter().map(read).flatten_ok().collect();
    // The letters of one pattern with bars or underlines may stand apart.
    match found {
        Err(_) if marked::has_marks(text) && !text.contains([',', ';', '+', '(']) => {
            Ok(vec![marked::read(text)?])
        }
        found => found,
    }
}

/// Whether the text is more than a mistyped list of classical patterns.
fn may_be_another_kind(text: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_digit() || SEPARATORS.contains(c) || "()[]{}".contains(c);
    !text.chars().all(is_plain) || meshes::is_pair(text) || meshes::triple(text).is_some()
}

/// Whether the text passes the test, or what stands in some of its brackets does.
fn holds(text: &str, depth: usize, test: &dyn Fn(&str) -> bool) -> bool {
    let holds_one = |item: &String| {
        let inner = inside(item).filter(|_| depth < classical::MAX_DEPTH);
        inner.is_some_and(|inner| holds(inner, depth + 1, test))
    };
    test(text) || items(text).is_ok_and(|items| items.iter().any(holds_one))
}

/// Splits a list at its separators. Spaces around a dash or a plus part nothing, nor does one between
/// a name and its bracket.
fn items(text: &str) -> Parsed<Vec<String>> {
    let mut items: Vec<String> = Vec::new();
    for item in split(text, |c| SEPARATORS.contains(c))?.into_iter().filter(|item| !item.is_empty())
    {
        let goes_on = |last: &&mut String| {
            let is_named = last.ends_with(char::is_alphabetic) && item.starts_with(['(', '{']);
            is_named || last.ends_with(['-', '+']) || item.starts_with(['-', '+'])
        };
        match items.last_mut().filter(goes_on) {
            Some(last) => last.push_str(item),
            None => items.push(item.into()),
        }
    }
    Ok(items)
}

/// Splits at the separators that are in no brackets.
fn split(text: &str, is_separator: impl Fn(char) -> bool) -> Parsed<Vec<&str>> {
    let (mut pieces, mut start, mut at) = (Vec::new(), 0, 0);
    while let Some(c) = text[at..].chars().next() {
        if let Some(kind) = "([{".find(c) {
            at += classical::closing(&text[at..], b")]}"[kind])?;
        } else if is_separator(c) {
            pieces.push(&text[start..at]);
            start = at + c.len_utf8();
        }
        at += c.len_utf8();
    }
    pieces.push(&text[start..]);
    Ok(pieces)
}

fn total(text: &str, depth: usize) -> Parsed<Pattern> {
    let terms: Vec<Pattern> =
        split(text, |c| c == '+')?.into_iter().map(|term| one(term, depth)).try_collect()?;
    Ok(Pattern::sum(&terms))
}

fn one(text: &str, depth: usize) -> Parsed<Pattern> {
    if text.is_empty() {
        return Err("a plus must stand between two patterns, as in 123+132".into());
    }
    if let Some((name, arguments)) = call(text) {
        return match name.to_lowercase().as_str() {
            "consecutive" => Ok(Mesh::consecutive(one_perm(arguments)?).into()),
            "mesh" | "meshpatt" => meshes::with_cells(arguments),
            "bivincular" => meshes::bivincular(arguments),
            "vincularpatt" => meshes::with_lines(arguments, [true, false]),
            "covincularpatt" => meshes::with_lines(arguments, [false, true]),
            "bivincularpatt" => meshes::with_lines(arguments, [true, true]),
            "perm" => Ok(one_perm(arguments)?.into()),
            "permutation" if compiled!(r"^ *\[[\d, ]+\] *$").is_match(arguments) => {
                Ok(one_perm(arguments)?.into())
            }
            "permutation" => Err(MAY_BE_CYCLES.into()),
            "relations" => Err(format!("relations are patterns of words; {FOR_WORDS}")),
            "pop" => posets::read(arguments),
            _ => Err(format!(
                "no kind is named {}; type consecutive(1324), mesh(12; 1,1) or pop(3; 1>2 1>3)",
                quote(name)
            )),
        };
    }
    if let Some(inner) = inside(text).filter(|_| depth <= classical::MAX_DEPTH) {
        let only = list(inner, depth + 1)?.into_iter().exactly_one();
        return only.map_err(|_| "a plus joins single patterns, as in 123+132".into());
    }
    match classical::list(text, depth).as_deref() {
        Ok([perm]) => Ok(perm.clone().into()),
        _ => marked::read(text),
    }
}

/// The name and the arguments of `name(arguments)`.
fn call(text: &str) -> Option<(&str, &str)> {
    let (name, group) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic())?);
    Some((name, inside(group)?)).filter(|_| !name.is_empty())
}

/// What stands in the brackets, if the text is one pair of them.
fn inside(text: &str) -> Option<&str> {
    let kind = "([{".find(text.chars().next()?)?;
    let end = classical::closing(text, b")]}"[kind]).ok()?;
    (end + 1 == text.len()).then(|| &text[1..end])
}

/// One permutation, also as Permuta prints it: `Perm((0, 2, 1))`, or `(0)(1)…` if it is long.
fn one_perm(text: &str) -> Parsed<Perm> {
    let text = text.trim();
    let entries = call(text).filter(|call| call.0 == "Perm").map_or(text, |call| call.1);
    let perms = match entries.contains([',', ' ']) {
        true => classical::list(entries, 0)?,
        false => classical::list(&entries.replace(")(", ","), 0)?,
    };
    let perm = perms.into_iter().exactly_one();
    let perm = perm.map_err(|_| format!("{} is not one permutation, such as 1324", quote(text)))?;
    match perm.len() {
        len if len > MAX_PATTERN_LEN => {
            Err(format!("it has {len} entries; the limit is {MAX_PATTERN_LEN}"))
        }
        _ => Ok(perm),
    }
}

#[cfg(test)]
mod tests;
