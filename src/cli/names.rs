//! Families and statistics by their names. An unknown name gets the list.

use crate::error::{quote, usage};
use crate::perm::{Family, Named, Statistic, parse};
use crate::text::plain;
use anyhow::Result;
use clap::ValueEnum;
use itertools::Itertools;
use std::fmt::Display;

pub fn all<T: ValueEnum + Display>() -> String {
    T::value_variants().iter().join(", ")
}

/// Case, and what stands between words, make no difference.
fn named<T: ValueEnum + Display>(text: &str) -> Option<T> {
    let bare = |name: &str| name.to_lowercase().replace(['-', '_', ' ', '"', '\''], "");
    T::value_variants().iter().find(|known| bare(&known.to_string()) == bare(text)).cloned()
}

/// One name, or several with commas between.
fn list<T: ValueEnum + Display>(text: &str) -> Option<Vec<T>> {
    let text = plain(text);
    text.trim().trim_end_matches(',').split(',').map(named).collect()
}

pub fn families(text: &str) -> Result<Vec<Family>> {
    list(text).ok_or_else(|| {
        usage!("no family is named {}; the families are {}", quote(text), all::<Family>())
    })
}

/// Names, or else patterns.
pub fn statistics(text: &str) -> Result<Vec<Statistic>> {
    if let Some(names) = list(text) {
        return Ok(names.into_iter().map(Statistic::Named).collect());
    }
    let names = all::<Named>();
    match parse::patterns(text) {
        Ok(patterns) => Ok(patterns.into_iter().map(Statistic::Occurrences).collect()),
        Err(error) if text.contains(char::is_numeric) => {
            Err(usage!("{error}. The other statistics are {names}"))
        }
        Err(_) => Err(usage!(
            "no statistic is named {}; the statistics are {names}, and any pattern",
            quote(text)
        )),
    }
}
