//! Families and statistics by their names, and lists in which those stand beside patterns.

use super::{inside, marked, patterns, split, unquoted, words};
use crate::error::{note, quote, usage};
use crate::perm::{Family, Named, Object, Statistic, WordStatistic};
use crate::text::plain;
use anyhow::Result;
use clap::ValueEnum;
use itertools::Itertools;
use std::fmt::Display;

pub fn all_names<T: ValueEnum + Display>() -> String {
    T::value_variants().iter().join(", ")
}

/// Case, and what stands between words, make no difference.
fn bare(name: &str) -> String {
    name.to_lowercase().replace(['-', '_', ' ', '"', '\''], "")
}

fn named<T: ValueEnum + Display>(text: &str) -> Option<T> {
    T::value_variants().iter().find(|known| bare(&known.to_string()) == bare(text)).cloned()
}

/// One kind of word, or any families of permutations. Each text has one name, or several with commas between.
pub fn among(texts: &[String]) -> Result<(Object, Vec<Family>)> {
    let (mut objects, mut families) = (Vec::new(), Vec::new());
    for text in texts {
        for name in plain(text).trim().trim_end_matches(',').split(',') {
            let (kind, number) = name
                .split_once(':')
                .map_or((name, None), |(kind, number)| (kind, Some(number.trim())));
            if let Some(object) = Object::of_words(&bare(kind), number) {
                objects.push(
                    object.map_err(|advice| usage!("bad --among {}: {advice}", quote(name)))?,
                );
            } else if bare(name) == "alternating" {
                note!("note: alternating is read as up-down; the others are down-up");
                families.push(Family::UpDown);
            } else {
                families.push(named(name).ok_or_else(|| {
                    let (families, words) = (all_names::<Family>(), Object::NAMES);
                    usage!(
                        "no family is named {}; the families are {families}; the words are {words}",
                        quote(text)
                    )
                })?);
            }
        }
    }
    objects.dedup();
    match (&objects[..], families.first()) {
        ([], _) => Ok((Object::Permutations, families)),
        (&[object], None) => Ok((object, families)),
        ([one, other, ..], _) => {
            Err(usage!("--among takes one kind of word, and has {one} and {other}; leave one out"))
        }
        ([object], Some(family)) => Err(usage!(
            "{family} is a family of permutations, and {object} are words; leave one out of --among"
        )),
    }
}

/// Patterns and names, whose values are counted.
pub fn statistics(text: &str, object: Object) -> Result<Vec<Statistic>> {
    match object.is_permutations() {
        true => mixed(text, &|item| named(item).map(Statistic::Named)),
        false => of_words(text),
    }
}

fn of_words(text: &str) -> Result<Vec<Statistic>> {
    const SHARED: [Named; 3] = [Named::Asc, Named::Des, Named::Inv];
    let name = |item: &str| {
        let shared = || named(item).filter(|name| SHARED.contains(name));
        named(item).map(Named::OfWords).or_else(shared).map(Statistic::Named)
    };
    let bare = unquoted(text);
    words::list(&bare, 0, &name).map_err(|cause| {
        let is_unknown_name =
            |item: &&str| item.trim().starts_with(char::is_alphabetic) && name(item).is_none();
        match bare.split(',').find(is_unknown_name).filter(|_| !bare.contains('(')) {
            Some(item) => usage!(
                "no statistic of words is named {}; they are {}, {}, and any pattern",
                quote(item),
                SHARED.iter().format(", "),
                all_names::<WordStatistic>()
            ),
            None => usage!("bad pattern {}: {cause}", quote(text)),
        }
    })
}

/// The same as `statistics` where they are only to be zero. Then a pattern may have several bars.
pub fn avoided(text: &str, object: Object) -> Result<Vec<Statistic>> {
    if !object.is_permutations() {
        return of_words(text);
    }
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
