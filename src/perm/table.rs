//! Lines of patterns or permutations, under any titles, and in the columns of any table.
//!
//! A number can look like a pattern, so a column of numbers is left out if it is an index, and otherwise refused.

use super::parse;
use crate::error::{note, quote, usage};
use crate::text::{cells, compiled, plain};
use crate::title::{Data, is_title};
use anyhow::Result;
use itertools::Itertools;

const DELIMITERS: [char; 3] = ['\t', ';', ','];

/// What a heading says of its column.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Patterns,
    Remarks,
    Index,
    Numbers,
    Unknown,
}

impl Column {
    fn under(heading: &str, is_first: bool) -> Self {
        let patterns = compiled!(r"^(bas[ie]s|patterns?|sets?|avoid\w*|perm\w*)[ _]?\d*$");
        let remarks = compiled!(r"^(name|note|remark|comment|source|description|reference|oeis)");
        let index = compiled!(r"^(i|id|idx|index|no\.?|nr\.?|row|unnamed: 0)$");
        let numbers = compiled!(r"^(r\d*|n|k|count|length|size|number|occurrences|terms?|value)$");
        match heading.to_lowercase().as_str() {
            "" if is_first => Self::Index,
            name if patterns.is_match(name) => Self::Patterns,
            name if remarks.is_match(name) => Self::Remarks,
            name if index.is_match(name) => Self::Index,
            name if numbers.is_match(name) => Self::Numbers,
            _ => Self::Unknown,
        }
    }
}

struct Header {
    delimiter: char,
    columns: Vec<(String, Column)>,
}

#[derive(Default)]
pub struct Table {
    header: Option<Header>,
    /// Whether there was a line of data.
    has_begun: bool,
}

impl Table {
    /// The patterns of a line with no comment, as plain text. `None` if it is blank or a title. What
    /// `is_data` is no title, in whole or in one of its cells.
    pub fn data(
        &mut self,
        line: &str,
        number: usize,
        is_data: impl Fn(&str) -> bool,
    ) -> Result<Option<String>> {
        let trimmed = |text: &str| plain(text).trim_matches([' ', ',', ';']).to_string();
        let whole = trimmed(line);
        if whole.chars().all(|c| " ,;.\"".contains(c)) {
            return Ok(None);
        }
        if !self.has_begun && is_title(&whole, Data::Patterns) && !is_data(&whole) {
            let header = Header::of(line);
            let is_named = header.as_ref().is_some_and(Header::has_known_heading);
            let has_datum = || whole.split([',', ';']).any(|cell| is_data(cell.trim()));
            if is_named || !has_datum() {
                note!("note: line {number} is read as a title: {}", quote(&whole));
                self.header = header;
                return Ok(None);
            }
        }
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if let Some(header) = self.header.as_mut().filter(|_| is_first) {
            header.find_unnamed_index(line);
        }
        match &self.header {
            Some(header) => Ok(Some(trimmed(&header.patterns_in(line, is_first)?))),
            None if is_first => refuse_cell_beside_entries(line).map(|()| Some(whole)),
            None => Ok(Some(whole)),
        }
    }
}

impl Header {
    fn of(line: &str) -> Option<Self> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let headings = cells(line, delimiter);
            let column = |(at, heading): (usize, &&str)| {
                let heading = plain(heading).trim().to_string();
                let column = Column::under(&heading, at == 0);
                (heading, column)
            };
            let columns = headings.iter().enumerate().map(column).collect_vec();
            (columns.len() > 1).then_some(Self { delimiter, columns })
        })
    }

    /// It starts from 0 or 1 in the first row.
    fn find_unnamed_index(&mut self, first_row: &str) {
        for (cell, (heading, column)) in
            cells(first_row, self.delimiter).iter().zip(&mut self.columns)
        {
            if heading.is_empty() && ["0", "1"].contains(cell) {
                *column = Column::Index;
            }
        }
    }

    fn has(&self, wanted: Column) -> bool {
        self.columns.iter().any(|(_, column)| *column == wanted)
    }

    fn has_known_heading(&self) -> bool {
        self.columns.iter().any(|(_, column)| *column != Column::Unknown)
    }

    /// A line without its index and remarks.
    fn patterns_in(&self, line: &str, is_first: bool) -> Result<String> {
        let cells = cells(line, self.delimiter);
        let has_others = [Column::Remarks, Column::Index, Column::Numbers].map(|own| self.has(own));
        let has_others = has_others.contains(&true);
        if line.matches('"').count() % 2 == 1 {
            return Err(usage!(
                "a cell in quotes runs on to the next line; keep each row on one line"
            ));
        }
        let is_too_long = cells.iter().skip(self.columns.len()).any(|cell| !cell.is_empty());
        if is_too_long && has_others {
            return Err(usage!(
                "it has more cells than the header; put quotes around a cell with commas"
            ));
        }
        // Each entry of one permutation may have a column.
        let is_one = || parse::permutations(line).is_ok_and(|found| found.len() == 1);
        if is_too_long || cells.len() == 1 || (!has_others && is_one()) {
            return Ok(line.into());
        }
        let mut kept = Vec::new();
        for (cell, (heading, column)) in cells.iter().zip(&self.columns) {
            if !cell.is_empty() && self.keeps(&plain(cell), heading, *column, is_first)? {
                kept.push(format!("\"{cell}\""));
            }
        }
        Ok(if has_others { kept.join(",") } else { line.into() })
    }

    fn keeps(&self, cell: &str, heading: &str, column: Column, is_first: bool) -> Result<bool> {
        let is_number = cell.bytes().all(|byte| byte.is_ascii_digit());
        let is_pattern = |least: usize| cell.len() >= least && parse::patterns(cell).is_ok();
        let misplaced = |what: &str| {
            usage!(
                "{} may be a pattern, but stands under a heading for {what}; delete that column or its heading",
                quote(cell)
            )
        };
        let numeric = || {
            usage!(
                "the column {} holds numbers; delete it, or head it 'pattern' if they are patterns",
                quote(heading)
            )
        };
        let is_set_apart = self.has(Column::Patterns) && !heading.is_empty();
        match column {
            Column::Remarks if is_pattern(1) => Err(misplaced("remarks")),
            Column::Index if is_first && is_pattern(3) => Err(misplaced("an index")),
            Column::Remarks | Column::Index => Ok(false),
            Column::Numbers => Err(numeric()),
            Column::Unknown
                if is_number && (is_set_apart || (cell.len() > 1 && !is_pattern(2))) =>
            {
                Err(numeric())
            }
            Column::Patterns | Column::Unknown => Ok(true),
        }
    }
}

const STRAY_NUMBER: &str = "may be an index or a count; delete its column, or head that 'id'";

/// In `4,1 3 2` or `0,"1,3,2"` the digit would join the entries.
fn refuse_cell_beside_entries(line: &str) -> Result<()> {
    let mut splits = DELIMITERS.into_iter().map(|delimiter| cells(line, delimiter));
    let Some(cells) = splits.find(|cells| cells.len() > 1) else { return Ok(()) };
    let is_digit = |cell: &str| cell.len() == 1 && cell.starts_with(|c: char| c.is_ascii_digit());
    let is_entries = |cell: &str| {
        let entries = cell.split([',', ' ']).filter(|entry| !entry.is_empty());
        entries.clone().count() > 1 && entries.clone().all(|entry| entry.parse::<u8>().is_ok())
    };
    let filled = cells.into_iter().filter(|cell| !cell.is_empty()).collect_vec();
    match filled[..] {
        [digit, entries] | [entries, digit] if is_digit(digit) && is_entries(entries) => {
            Err(usage!("the {digit} {STRAY_NUMBER}"))
        }
        _ => Ok(()),
    }
}

/// Refuses a bare 1 that was read as one of several patterns or permutations of a line.
pub fn refuse_bare_one(line: &str, lengths: &[usize]) -> Result<()> {
    let is_bare =
        || compiled!(r#"(^|[,; "])1($|[,; "])"#).is_match(line) && !line.contains(['(', '[', '{']);
    let is_at_an_end = || compiled!(r#"^"?1"?[,; ]|[,; ]"?1"?$"#).is_match(line);
    match lengths.len() > 1 && lengths.contains(&1) && (is_at_an_end() || is_bare()) {
        true => Err(usage!("the 1 {STRAY_NUMBER}; the permutation of length 1 is [1]")),
        false => Ok(()),
    }
}
