use super::guard::guard;
use super::selection::{self, PATTERN_HELP};
use crate::error::{CANNOT_WRITE, limit, note, quote, usage};
use crate::eval::{Limits, Runtime};
use crate::perm::{Mesh, Statistic, Text, longest_text, parse};
use crate::text::{Lines, is_title, plain, uncommented};
use anyhow::{Context, Result};
use itertools::Itertools;
use std::io::{Write, stdout};

const MAX_LINE_BYTES: usize = 1 << 30;

/// The occurrences of a pattern, or the value of a statistic, in each given permutation
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount count --pattern 123 52134 53412
  permcount count --pattern maj,stack-sorts 52134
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
        let patterns = selection::listed(&self.pattern, parse::statistics)?;
        let patterns = patterns.iter().map(Statistic::resolved).collect_vec();
        let runtime = guard(Limits::default())?;
        if self.permutations.is_empty() || self.permutations == ["-"] {
            return from_stdin(&patterns, &runtime);
        }
        // Entries typed without quotes arrive as separate arguments.
        let each: Result<Vec<_>> = self.permutations.iter().map(|text| read(text)).try_collect();
        let inputs = each.or_else(|error| {
            read(&self.permutations.join(" ")).map(|one| vec![one]).map_err(|_| error)
        })?;
        inputs.iter().try_for_each(|input| input.print(&patterns, &runtime))
    }
}

/// One argument or line.
struct Input {
    texts: Vec<Text>,
    /// What to say if it is no permutation.
    note: Option<String>,
}

fn read(typed: &str) -> Result<Input> {
    let error = match parse::permutations(typed) {
        Ok(perms) => {
            return Ok(Input {
                texts: perms.iter().map(|perm| Text::new(perm)).collect(),
                note: None,
            });
        }
        Err(error) => error,
    };
    let text = Text::new(&parse::word(typed).ok_or(error)?);
    let how = match text.has_repeats() {
        true => "equal values play no two letters of one occurrence",
        false => "the order of its values is used",
    };
    Ok(Input {
        texts: vec![text],
        note: Some(format!("{} is no permutation; {how}", quote(typed))),
    })
}

/// A line of a list that runs over several may open or close that list.
fn without_outer_bracket(line: &str) -> &str {
    let line = line.trim().trim_end_matches(',');
    let count = |brackets: [char; 3]| line.matches(brackets).count();
    let is_nested = |rest: &&str| rest.contains(['(', '[']) || rest.trim().is_empty();
    let (opened, closed) = (count(['(', '[', '{']), count([')', ']', '}']));
    let rest = match opened.checked_sub(closed) {
        Some(1) => line.strip_prefix(['[', '{']),
        None if closed == opened + 1 => line.strip_suffix([']', '}']),
        _ => None,
    };
    rest.filter(is_nested).unwrap_or(line)
}

fn from_stdin(patterns: &[Statistic], runtime: &Runtime) -> Result<()> {
    let (mut lines, mut begun, mut first_doubt) = (Lines::open(None, MAX_LINE_BYTES)?, false, None);
    while let Some(raw) = lines.read()? {
        let (number, line) = (lines.number(), plain(uncommented(&raw)));
        let line = without_outer_bracket(&line);
        if line.chars().all(|c| " ,;.".contains(c)) {
            if parse::permutations(raw.trim_start_matches(['#', '%', '/', '\\'])).is_ok() {
                note!("note: line {number} is read as a comment: {}", quote(&raw));
            }
            continue;
        }
        match read(line).map_err(|error| usage!("stdin, line {number}: {error}")) {
            Ok(input) => input.print(patterns, runtime)?,
            Err(error)
                if !begun
                    && is_title(line)
                    && !has_entries(line)
                    && !parse::may_be_mistyped(line) =>
            {
                note!("note: line {number} is read as a title: {}", quote(line));
                first_doubt = first_doubt.or(line.contains(char::is_numeric).then_some(error));
                continue;
            }
            Err(error) => return Err(error),
        }
        begun = true;
    }
    // With nothing after it, a line with numbers was no title.
    first_doubt.filter(|_| !begun).map_or(Ok(()), Err)
}

/// Whether three numbers stand in a row.
fn has_entries(line: &str) -> bool {
    let words = line.split([' ', ',', '(', ')', '[', ']']).filter(|word| !word.is_empty());
    let is_entry = |word: &str| word.len() < 3 && word.parse::<u8>().is_ok();
    words.map(is_entry).tuple_windows().any(|(a, b, c)| a && b && c)
}

impl Input {
    fn print(&self, patterns: &[Statistic], runtime: &Runtime) -> Result<()> {
        let takes_repeats = |statistic: &Statistic| match statistic {
            Statistic::Occurrences(pattern) => pattern.members().iter().all(Mesh::is_vincular),
            Statistic::Named(_) => false,
        };
        for text in &self.texts {
            for pattern in patterns.iter().filter(|_| text.is_long()) {
                let (len, most) = (text.len(), longest_text(pattern));
                if len > most {
                    return Err(limit!(
                        "a permutation has {len} entries; the limit for {pattern} is {most}"
                    ));
                }
            }
            if let Some(mesh) =
                patterns.iter().find(|pattern| !takes_repeats(pattern) && text.has_repeats())
            {
                return Err(usage!(
                    "a value is repeated, and {mesh} has no one meaning then; give a permutation"
                ));
            }
            self.note.iter().for_each(|note| note!("note: {note}"));
            let count = |pattern| text.value(pattern, runtime.memory / 2);
            let all = || patterns.iter().map(count).join(",");
            let counts = if text.is_long() { runtime.threads.install(all) } else { all() };
            writeln!(stdout(), "{counts}").context(CANNOT_WRITE)?;
        }
        Ok(())
    }
}
