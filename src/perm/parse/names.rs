//! Families and statistics by their names, and lists in which those stand beside patterns.

use super::{inside, marked, patterns, split, unquoted};
use crate::error::{quote, usage};
use crate::perm::{Family, Named, Statistic};
use crate::text::plain;
use anyhow::Result;
use clap::ValueEnum;
use itertools::Itertools;
use std::fmt::Display;

pub fn all_names<T: ValueEnum + Display>() -> String {
    T::value_variants().iter().join(", ")
}

/// Case, and what stands between words, make no difference.
fn named<T: ValueEnum + Display>(text: &str) -> Option<T> {
    let bare = |name: &str| name.to_lowercase().replace(['-', '_', ' ', '"', '\''], "");
    T::value_variants().iter().find(|known| bare(&known.to_string()) == bare(text)).cloned()
}

/// One name, or several with commas between.
pub fn families(text: &str) -> Result<Vec<Family>> {
    let found: Option<_> = plain(text).trim().trim_end_matches(',').split(',').map(named).collect();
    found.ok_or_else(|| {
        usage!("no family is named {}; the families are {}", quote(text), all_names::<Family>())
    })
}

/// Patterns and names, whose values are counted.
pub fn statistics(text: &str) -> Result<Vec<Statistic>> {
    mixed(text, &|item| named(item).map(Statistic::Named))
}

/// The same where they are only to be zero. Then a pattern may have several bars.
pub fn avoided(text: &str) -> Result<Vec<Statistic>> {
    let with_bars = |item: &str| {
        let barred = marked::with_several_bars(item.trim_matches([' ', '"', '$']))?;
        Some(
            barred
                .as_meshes()
                .map_or(Statistic::Named(Named::Barred(barred)), Statistic::Occurrences),
        )
    };
    mixed(text, &|item| named(item).map(Statistic::Named).or_else(|| with_bars(item)))
}

/// `other` reads the items of a list that are no patterns.
fn mixed(text: &str, other: &dyn Fn(&str) -> Option<Statistic>) -> Result<Vec<Statistic>> {
    let error = match patterns(text) {
        Ok(found) => return Ok(found.into_iter().map(Statistic::Occurrences).collect()),
        Err(error) => error,
    };
    let bare = unquoted(text);
    let items = split(inside(&bare).unwrap_or(&bare), |c| ",;".contains(c)).unwrap_or_default();
    let items = items.into_iter().filter(|item| !item.trim().is_empty());
    let items = items.map(|item| other(item).ok_or(item)).collect_vec();
    if items.iter().all(Result::is_err) {
        let names = all_names::<Named>();
        return Err(
            match text.contains(char::is_numeric)
                || !text.contains(|c: char| c.is_ascii_alphabetic())
                || text.contains('(')
            {
                true => error,
                false => usage!(
                    "{error}; and no statistic is named {}; the statistics are {names}, and any pattern",
                    quote(text)
                ),
            },
        );
    }
    let mut found = Vec::new();
    for run in items.chunk_by(|a, b| a.is_err() && b.is_err()) {
        match &run[0] {
            Ok(statistic) => found.push(statistic.clone()),
            Err(_) => {
                let text = run.iter().filter_map(|item| item.as_ref().err()).join(",");
                found.extend(patterns(&text)?.into_iter().map(Statistic::Occurrences));
            }
        }
    }
    Ok(found)
}
