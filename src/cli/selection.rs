//! The options that name patterns, and how often each is to occur.

use super::values;
use crate::error::{quote, usage};
use crate::perm::{Pattern, parse};
use crate::query::{Relation, Selection};
use crate::text::plain;
use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use std::ops::RangeInclusive;

const MAX_PATTERNS: usize = 1000;
const MAX_R: u64 = 1_000_000_000;

#[derive(Args)]
pub struct Patterns {
    /// A pattern, as 1243 or 1,2,4,3, or several, as 123,132. Repeatable; each has its own count
    #[arg(short, long, required = true, value_name = "PATTERN", allow_negative_numbers = true)]
    pattern: Vec<String>,
}

impl Patterns {
    pub fn parse(&self) -> Result<Vec<Pattern>> {
        let patterns: Vec<Pattern> =
            self.pattern.iter().map(|text| parse::patterns(text)).flatten_ok().try_collect()?;
        if patterns.len() > MAX_PATTERNS {
            return Err(usage!(
                "{} patterns were given; the limit is {MAX_PATTERNS}",
                patterns.len()
            ));
        }
        Ok(patterns)
    }
}

#[derive(Args)]
pub struct Occurrences {
    /// Occurrences: a number or a range a..b for each pattern, by commas or repeated. A lone 0 serves all
    #[arg(short, long, required = true, value_name = "R", allow_hyphen_values = true)]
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

    pub fn parse(&self, patterns: usize) -> Result<Selection> {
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
