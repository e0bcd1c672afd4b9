use super::counting::CANNOT_WRITE;
use super::selection::{self, PATTERN_HELP};
use crate::error::{limit, note, quote, usage};
use crate::perm::{MAX_TEXT_LEN, Pattern, Perm, count_occurrences, parse};
use crate::text::{Lines, is_title, plain, uncommented};
use anyhow::{Context, Result};
use itertools::Itertools;
use std::io::{Write, stdout};

/// The occurrences of a pattern in each given permutation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount count --pattern 123 52134 53412
  permcount list --pattern 132 --r 0 --n 4 | permcount count --pattern 123,21")]
pub struct Count {
    #[arg(short, long, required = true, value_name = "PATTERN", allow_negative_numbers = true)]
    #[arg(help = PATTERN_HELP)]
    pattern: Vec<String>,
    /// Spelled like classical patterns [default: one on each line of stdin]
    #[arg(value_name = "PERMUTATION")]
    permutations: Vec<String>,
}

impl Count {
    pub fn run(self) -> Result<()> {
        let patterns = selection::patterns(&self.pattern)?;
        if self.permutations.is_empty() || self.permutations == ["-"] {
            return from_stdin(&patterns);
        }
        // Entries typed without quotes arrive as separate arguments.
        let each: Result<Vec<Perm>> =
            self.permutations.iter().map(|text| parse::permutations(text)).flatten_ok().collect();
        let texts = each.or_else(|error| {
            parse::permutations(&self.permutations.join(" ")).map_err(|_| error)
        })?;
        texts.iter().try_for_each(|text| print(&patterns, text))
    }
}

fn from_stdin(patterns: &[Pattern]) -> Result<()> {
    let (mut lines, mut begun) = (Lines::open(None, 1 << 20)?, false);
    while let Some(line) = lines.read()? {
        let line = plain(uncommented(&line));
        if line.chars().all(|c| " ,;.".contains(c)) {
            continue;
        }
        match parse::permutations(&line) {
            Ok(texts) => texts.iter().try_for_each(|text| print(patterns, text))?,
            Err(_) if !begun && is_title(&line) => {
                note!("note: line {} is read as a title: {}", lines.number(), quote(&line));
                continue;
            }
            Err(error) => return Err(usage!("stdin, line {}: {error}", lines.number())),
        }
        begun = true;
    }
    Ok(())
}

fn print(patterns: &[Pattern], text: &Perm) -> Result<()> {
    if text.len() > MAX_TEXT_LEN {
        return Err(limit!(
            "a permutation has {} entries; the limit is {MAX_TEXT_LEN}",
            text.len()
        ));
    }
    let counts = patterns.iter().map(|pattern| count_occurrences(pattern, text)).join(",");
    writeln!(stdout(), "{counts}").context(CANNOT_WRITE)
}
