//! Numbers, sizes and times on the command line. Each error shows what to type.

use crate::error::note;
use crate::eval::Shard;
use crate::perm::parse::MAX_PATTERN_LEN;
use crate::query::MAX_N;
use crate::text::{compiled, plain};
use std::ops::RangeInclusive;
use std::time::Duration;

type Parsed<T> = Result<T, String>;

/// A smaller number with no unit was hardly meant as bytes.
const LEAST_LIKELY_BYTES: u64 = 4 << 20;
const MAX_SIZE: u64 = 1000;
const MAX_MOMENT: u64 = 1000;
const MAX_THREADS: u64 = 1024;
const MAX_SAMPLES: u64 = 1_000_000_000_000;
const MAX_SHARDS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum TextOrJson {
    /// For people
    Text,
    /// One object, for programs
    Json,
}

pub fn whole(text: &str, least: u64, most: u64, example: &str) -> Parsed<u64> {
    let number = plain(text).trim().parse().ok().filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| format!("type a whole number from {least} to {most}, as in {example}"))
}

pub fn length(text: &str) -> Parsed<usize> {
    whole(text, 0, MAX_N as u64, "--n 10").map(|n| n as usize)
}

pub fn least_length(text: &str) -> Parsed<usize> {
    whole(text, 0, MAX_N as u64, "--from 4").map(|n| n as usize)
}

pub fn pattern_length(text: &str) -> Parsed<usize> {
    whole(text, 1, MAX_PATTERN_LEN as u64, "--all 4").map(|k| k as usize)
}

pub fn sizes(text: &str) -> Parsed<RangeInclusive<usize>> {
    let text = plain(text);
    let (low, high) = text.split_once("..").or(text.split_once('-')).unwrap_or((&text, &text));
    let size = |text: &str| whole(text, 1, MAX_SIZE, "--size 2, or a range, as in --size 5..24");
    let (low, high) = (size(low)? as usize, size(high.trim_start_matches(['=', '.']))? as usize);
    if low <= high {
        Ok(low..=high)
    } else {
        Err(format!("the range is empty; type {high}..{low}"))
    }
}

pub fn moment(text: &str) -> Parsed<u32> {
    whole(text, 0, MAX_MOMENT, "--moment 2").map(|moment| moment as u32)
}

pub fn holdout(text: &str) -> Parsed<usize> {
    whole(text, 1, MAX_N as u64, "--holdout 10").map(|terms| terms as usize)
}

pub fn samples(text: &str) -> Parsed<u64> {
    whole(text, 1, MAX_SAMPLES, "--count 1000")
}

pub fn seed(text: &str) -> Parsed<u64> {
    whole(text, 0, u64::MAX, "--seed 1")
}

pub fn real(text: &str) -> Parsed<f64> {
    let text = plain(text);
    let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let value = number(above).zip(number(below)).map(|(above, below)| above / below);
    value.filter(|value| value.is_finite()).ok_or_else(|| "type a number, as in 0.5 or -3/2".into())
}

pub fn threads(text: &str) -> Parsed<usize> {
    whole(text, 1, MAX_THREADS, "--threads 4").map(|threads| threads as usize)
}

pub fn memory(text: &str) -> Parsed<u64> {
    let text = plain(text).trim().to_string();
    let bytes = parse_size::Config::new().with_binary().parse_size(&text).ok();
    let bytes = bytes.filter(|&bytes| bytes >= 1 << 10);
    if bytes.is_some_and(|bytes| bytes < LEAST_LIKELY_BYTES) && !text.contains(char::is_alphabetic)
    {
        note!("warning: a size of {text} is read as bytes; for megabytes type {text}M");
    }
    bytes.ok_or_else(|| "type a size with its unit, as in 8G or 512MB".into())
}

pub fn time(text: &str) -> Parsed<Duration> {
    let mut text = plain(text).trim().to_lowercase();
    let ends_bare = text.ends_with(|c: char| c.is_ascii_digit());
    let is_doubtful = ends_bare && text.contains(char::is_alphabetic);
    text.extend(ends_bare.then_some('s'));
    // The parser panics if a carry overflows its own sum, so it gets one number at a time.
    let mut spans = compiled!(r"[^\d.]*[\d. ]+[^\d.]*").find_iter(&text);
    let add = |sum: Duration, span: regex::Match| {
        sum.checked_add(humantime::parse_duration(span.as_str()).ok()?)
    };
    let time = spans.try_fold(Duration::ZERO, add).filter(|time| !time.is_zero());
    if let Some(time) = time.filter(|_| is_doubtful) {
        let (typed, read) = (&text[..text.len() - 1], humantime::format_duration(time));
        note!("warning: a time of {typed} is read as {read}; for minutes type {typed}m");
    }
    time.ok_or_else(|| "type a time with its unit, as in 90s, 10m or 2h".into())
}

pub fn shard(text: &str) -> Parsed<Shard> {
    let parse = |(index, count)| {
        let count = whole(count, 1, MAX_SHARDS, "").ok()?;
        Some(Shard { index: whole(index, 0, count - 1, "").ok()?, count })
    };
    let shard = text.split_once('/').and_then(parse);
    shard.ok_or_else(|| {
        format!("type I/K with I from 0 to K-1 and K up to {MAX_SHARDS}, as in --shard 0/8")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_times() {
        assert_eq!(
            ["8G", "512MB", "1.5 GiB", "200m"].map(memory),
            [8 << 30, 512 << 20, 3 << 29, 200 << 20].map(Ok)
        );
        assert!(
            ["8", "-1G", "G", "", "99999999999999999999G"].map(memory).iter().all(Result::is_err)
        );
        assert_eq!(
            ["90s", "10M", "2h", "1h 30m", "45", "1.5h"].map(|t| time(t).unwrap().as_secs()),
            [90, 600, 7200, 5400, 45, 5400]
        );
        assert!(time("18446744073709551615s 1000ms").is_err());
        assert!(["0s", "-1s", "soon", "", "1:30"].map(time).iter().all(Result::is_err));
    }
}

/// On one line, and with nothing that a picture's file cannot hold.
pub fn title(text: &str) -> Result<String, String> {
    Ok(text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect())
}

/// Where a formula is to be pasted.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum SyntaxName {
    /// Comments after #, and each formula as an equation
    Plain,
    /// A Maple procedure a(n), with the first terms
    Maple,
    /// A Sage function a(n), with the first terms
    Sage,
    /// A PARI/GP function a(n), with the first terms
    Gp,
    /// A Mathematica function a[n], with the first terms
    Mathematica,
    /// A fragment for a paper
    Latex,
}

impl SyntaxName {
    /// LaTeX is made from the plain formulas.
    pub fn of_formulas(self) -> crate::series::guess::Syntax {
        use crate::series::guess::Syntax;
        match self {
            Self::Plain | Self::Latex => Syntax::Plain,
            Self::Maple => Syntax::Maple,
            Self::Sage => Syntax::Sage,
            Self::Gp => Syntax::Gp,
            Self::Mathematica => Syntax::Mathematica,
        }
    }
}
