//! The options that name patterns, and how often each is to occur.

use super::values;
use crate::error::{note, quote, usage};
use crate::order::Ordered;
use crate::perm::{Family, Named, Object, Perm, Statistic, WordStatistic, parse};
use crate::query::{Query, Relation, Selection, check_pattern_count};
use crate::text::plain;
use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use std::ops::RangeInclusive;

const MAX_R: u64 = 1_000_000_000;

pub const PATTERN_HELP: &str = "A pattern, as 1243, 1-23-4, consecutive(132), mesh(12; 1,1), \
    3{bar 1}42, pop(3; 1>2) or 123+132; for words also 010 or relations(>,-,>=); or a statistic, as maj; or several, as 123,132. Repeatable; each has its own count";

/// The patterns or statistics of a repeated option.
pub fn listed(
    texts: &[String],
    read: fn(&str, Object) -> Result<Vec<Statistic>>,
    object: Object,
) -> Result<Vec<Statistic>> {
    let found: Vec<Statistic> =
        texts.iter().map(|text| read(text, object)).flatten_ok().try_collect()?;
    check_pattern_count(found.len())?;
    Ok(found)
}

/// A text that was meant as one pattern can read as a list like these.
fn note_odd_patterns(query: &Query) {
    let all = query.patterns.iter().chain(&query.avoid).ordered();
    for (_, twice) in all.dedup_with_count().filter(|&(times, _)| times > 1) {
        note!("note: {twice} is given twice");
    }
    let one = Statistic::Occurrences(Perm::increasing(1).into());
    if query.avoid.len() > 1 && query.avoid.contains(&one) {
        note!(
            "note: one of the patterns is 1, which only the empty {} avoids",
            query.object.noun()
        );
    }
}

/// Which permutations are looked at, and for what.
#[derive(Args)]
pub struct Subject {
    #[arg(short, long, value_name = "PATTERN", allow_negative_numbers = true, help = PATTERN_HELP)]
    pattern: Vec<String>,
    /// Only the permutations that avoid all these patterns, which take no --r. Repeatable
    #[arg(long, value_name = "PATTERNS", allow_negative_numbers = true)]
    avoid: Vec<String>,
    #[command(flatten)]
    among: Among,
}

#[derive(Args)]
pub struct Among {
    #[arg(long, value_name = "FAMILY")]
    #[arg(help = format!("Only the permutations in this family: {}. Repeatable. Or these words, in place of permutations: {}", parse::all_names::<Family>(), Object::NAMES))]
    among: Vec<String>,
}

impl Among {
    pub fn parse(&self) -> Result<(Object, Vec<Family>)> {
        parse::among(&self.among)
    }
}

impl Subject {
    /// A query with no lengths or selection yet. It need name nothing if it `has_statistics`.
    pub fn parse(&self, has_statistics: bool) -> Result<Query> {
        let (object, among) = self.among.parse()?;
        let patterns = listed(&self.pattern, parse::statistics, object)?;
        let avoid = listed(&self.avoid, parse::avoided, object)?;
        let query = Query { object, patterns, avoid, among, ..Query::default() };
        if query.patterns.is_empty() && !query.is_restricted() && !has_statistics {
            return Err(usage!("no pattern was given; type --pattern 1243, or --avoid 1243"));
        }
        note_odd_patterns(&query);
        Ok(query)
    }
}

/// What the counts are refined by.
#[derive(Args)]
pub struct Refinements {
    /// Refine by inversions, in q
    #[arg(long)]
    inversions: bool,
    #[arg(long, value_name = "STATISTIC", allow_negative_numbers = true)]
    #[arg(help = format!("Refine by {}, or a pattern, in q. Repeatable. Words have asc, des, inv, {}", parse::all_names::<Named>(), parse::all_names::<WordStatistic>()))]
    by: Vec<String>,
}

impl Refinements {
    pub fn names_any(&self) -> bool {
        self.inversions || !self.by.is_empty()
    }

    pub fn add_to(&self, query: Query) -> Result<Query> {
        let by = self
            .by
            .iter()
            .map(|text| parse::statistics(text, query.object))
            .flatten_ok()
            .try_collect()?;
        Ok(Query { inversions: self.inversions, by, ..query })
    }
}

#[derive(Args)]
pub struct Occurrences {
    /// Occurrences: a number or a range a..b for each pattern, by commas or repeated. A lone 0 serves all
    #[arg(short, long, value_name = "R", allow_hyphen_values = true)]
    r: Vec<String>,
    /// At most r occurrences of every pattern, in place of exactly r
    #[arg(long, conflicts_with = "at_least")]
    at_most: bool,
    /// At least r occurrences of every pattern, in place of exactly r
    #[arg(long)]
    at_least: bool,
}

impl Occurrences {
    fn items(&self) -> Vec<String> {
        let text = plain(&self.r.join(","));
        let text = text.split("..").map(str::trim).join("..");
        text.split([',', ' ', '(', ')', '[', ']', '{', '}'])
            .filter(|item| !item.is_empty())
            .map(String::from)
            .collect()
    }

    pub fn has_range(&self) -> bool {
        self.items().iter().any(|item| item.contains(".."))
    }

    pub fn add_to(&self, query: Query) -> Result<Query> {
        Ok(Query { selection: Some(self.parse(query.patterns.len())?), ..query })
    }

    /// As many ranges as were given. None stands for the avoiders.
    pub fn for_any_set(&self) -> Result<Selection> {
        if self.items().is_empty() && (self.at_most || self.at_least || !self.r.is_empty()) {
            return Err(usage!("--r is missing; give the occurrences, as in --r 1"));
        }
        self.parse(self.items().len())
    }

    fn parse(&self, patterns: usize) -> Result<Selection> {
        if patterns == 0 && (!self.r.is_empty() || self.at_most || self.at_least) {
            return Err(usage!(
                "--r, --at-most and --at-least are about --pattern, and none was given; \
                 leave them out, or type --pattern in place of --avoid"
            ));
        }
        let mut ranges: Vec<_> = self.items().iter().map(|item| range(item)).try_collect()?;
        if ranges == [0..=0] {
            ranges = vec![0..=0; patterns];
        }
        if ranges.len() != patterns {
            let example = self
                .items()
                .into_iter()
                .chain(std::iter::repeat("0".into()))
                .take(patterns)
                .join(",");
            let plural = |count: usize, noun: &str| {
                format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
            };
            let hint = if patterns == 1 { ", or a range such as --r 0..3" } else { "" };
            if self.r.is_empty() {
                return Err(usage!(
                    "--r is missing; give the occurrences of each pattern, as in --r {example}, \
                     or type --avoid in place of --pattern"
                ));
            }
            return Err(usage!(
                "--r has {} for {}; give one for each pattern, as in --r {example}{hint}",
                plural(ranges.len(), "value"),
                plural(patterns, "pattern")
            ));
        }
        let relation = match (self.at_most, self.at_least) {
            (true, _) => Relation::AtMost,
            (_, true) => Relation::AtLeast,
            _ => Relation::Exactly,
        };
        Ok(Selection { ranges, relation })
    }
}

fn range(item: &str) -> Result<RangeInclusive<u32>> {
    let number = |text: &str| {
        let parsed = values::whole(text, 0, MAX_R, "--r 2, or a range, as in --r 0..3");
        parsed.map(|r| r as u32).map_err(|advice| usage!("bad --r {}: {advice}", quote(item)))
    };
    let (low, high) = item.split_once("..").unwrap_or((item, item));
    let (low, high) = (number(low)?, number(high.trim_start_matches(['=', '.']))?);
    if low > high {
        return Err(usage!("bad --r {}: the range is empty; type --r {high}..{low}", quote(item)));
    }
    Ok(low..=high)
}
