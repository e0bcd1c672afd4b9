//! A list of permutations or words, one on each line or several, under any title and in any table.

use crate::error::{note, quote, usage};
use crate::perm::table::{Table, refuse_bare_one};
use crate::perm::{Object, Word, parse};
use crate::text::{Lines, uncommented};
use anyhow::Result;
use std::cell::Cell;

pub const MAX_LINE_BYTES: usize = 1 << 30;

/// Reads the words of one list in turn.
pub struct WordReader {
    pub object: Object,
    /// Of the latest word with commas.
    listed_sum: Cell<Option<usize>>,
}

impl WordReader {
    pub fn new(object: Object) -> Self {
        Self { object, listed_sum: None.into() }
    }

    pub fn read(&self, typed: &str) -> Result<Word> {
        let word = parse::words::one_word(typed, self.object, self.listed_sum.get())?;
        if typed.contains(',') {
            self.listed_sum.set(Some(Object::Compositions.size(&word)));
        }
        Ok(word)
    }
}

/// A line of a list that runs over several may open or close that list.
fn without_outer_bracket(line: &str) -> &str {
    let line = line.trim_matches(' ').trim_end_matches(',');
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

/// Visits what `read` makes of each line that is no title or comment. `lengths` are those of the items in that.
pub fn for_each_line<T>(
    mut lines: Lines,
    read: impl Fn(&str) -> Result<T>,
    lengths: impl Fn(&T) -> Vec<usize>,
    mut visit: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let (name, mut table) = (lines.name().to_string(), Table::default());
    let (mut has_begun, mut title_with_numbers) = (false, None);
    while let Some(raw) = lines.read()? {
        let (number, line) = (lines.number(), without_outer_bracket(uncommented(&raw)));
        let at_line = |error| usage!("{name}, line {number}: {error}");
        if let Some(text) = table.data(line, number, |text| read(text).is_ok()).map_err(at_line)? {
            let input = read(&text).map_err(at_line)?;
            refuse_bare_one(&text, &lengths(&input)).map_err(at_line)?;
            visit(input)?;
            has_begun = true;
        } else if line.contains(char::is_numeric) {
            title_with_numbers = title_with_numbers.or(read(line).err().map(at_line));
        } else if parse::permutations(raw.trim_start_matches(['#', '%', '/', '\\'])).is_ok() {
            note!("note: line {number} is read as a comment: {}", quote(&raw));
        }
    }
    // With nothing after it, a line with numbers was no title.
    title_with_numbers.filter(|_| !has_begun).map_or(Ok(()), Err)
}
