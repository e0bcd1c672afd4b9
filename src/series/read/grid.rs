//! Tables with a row or a column of n, as LaTeX, Markdown and spreadsheets have them.

use super::table::ungrouped;
use super::{Line, SECOND_SEQUENCE, Terms, without_decimals};
use crate::error::quote;
use crate::text::cells;
use anyhow::Result;
use itertools::Itertools;

/// A row of fewer numbers that count up is as likely the start of a sequence.
const LEAST_BARE_INDICES: usize = 6;

fn row(line: &Line, delimiter: char) -> Vec<&str> {
    let text = if delimiter == '|' { line.text.trim_matches('|') } else { &line.text };
    cells(text.trim_end_matches([delimiter, ' ']), delimiter)
}

fn index(cell: &str) -> Option<i64> {
    without_decimals(cell).parse().ok()
}

/// The numbers in the cells, if they count up.
fn indices(cells: &[&str]) -> Option<Vec<i64>> {
    let numbers: Vec<i64> = cells.iter().map(|cell| index(cell)).collect::<Option<_>>()?;
    numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])).then_some(numbers)
}

/// `None` unless the input is titles and then such a table.
pub fn read(lines: &[Line]) -> Option<Result<Terms>> {
    for (at, head) in lines.iter().enumerate().take(20) {
        let mut delimiters = ['&', '|', '\t', ';', ',', ' '].into_iter();
        if let Some(table) =
            delimiters.find_map(|delimiter| table(head, &lines[at + 1..], delimiter))
        {
            lines[..at].iter().for_each(|line| line.note("a title", &line.text));
            return Some(table);
        } else if !head.is_title() {
            break;
        }
    }
    None
}

fn table(head: &Line, body: &[Line], delimiter: char) -> Option<Result<Terms>> {
    let (heads, first_row) = (row(head, delimiter), row(body.first()?, delimiter));
    let (corner, rest) = heads.split_first().filter(|_| heads.len() > 1)?;
    if index(corner).is_none() {
        let is_n = corner.eq_ignore_ascii_case("n");
        // A term under a damaged first n looks like a label.
        let is_in_doubt = !is_n
            && first_row.first().is_some_and(|label| label.len() == 1 && index(label).is_some());
        return match indices(rest) {
            Some(n) if n.len() + 1 >= LEAST_BARE_INDICES && is_in_doubt => {
                Some(Err(head.refuse(format!("{} stands where an n should", quote(corner)))))
            }
            Some(n) if is_n || (n.len() > 2 && heads.len() == first_row.len()) => {
                Some(across(&n, body, delimiter))
            }
            _ if is_n && "&|".contains(delimiter) => Some(down(head, body, delimiter)),
            _ => None,
        };
    }
    // A list that is only wrapped has more lines, or goes on after a comma.
    let is_ragged =
        body.len() == 1 && !head.text.ends_with(',') && first_row.len().abs_diff(heads.len()) == 1;
    let is_table = heads.len() == first_row.len() || is_ragged;
    let n = indices(&heads).filter(|n| n.len() >= LEAST_BARE_INDICES && is_table)?;
    if indices(&[heads[heads.len() - 1], *first_row.first()?]).is_some() {
        return None;
    } else if is_ragged {
        return Some(Err(wrong_width(&body[0], first_row.len(), n.len())));
    }
    head.note("the values of n", &head.text);
    Some(across(&n, body, delimiter))
}

fn wrong_width(line: &Line, cells: usize, indices: usize) -> anyhow::Error {
    line.refuse(format!("it has {cells} cells for {indices} values of n"))
}

/// One row of terms under a row of n. It may open with a label.
fn across(n: &[i64], body: &[Line], delimiter: char) -> Result<Terms> {
    if let Some(second) = body.get(1) {
        return Err(second.refuse(SECOND_SEQUENCE));
    }
    let (line, cells) = (&body[0], row(&body[0], delimiter));
    if !(n.len()..=n.len() + 1).contains(&cells.len()) {
        return Err(wrong_width(line, cells.len(), n.len()));
    }
    let mut terms = Terms::default();
    for (&n, cell) in n.iter().zip(&cells[cells.len() - n.len()..]) {
        terms.push_at(&n.into(), line.term(&ungrouped(cell))?, |cause| line.refuse(cause))?;
    }
    Ok(terms)
}

/// A column of n and a column of terms.
fn down(head: &Line, body: &[Line], delimiter: char) -> Result<Terms> {
    if row(head, delimiter).len() > 2 {
        return Err(head.refuse("it has several sequences; give one at a time"));
    }
    let mut terms = Terms::default();
    for line in body {
        let Some((n, term)) = row(line, delimiter).into_iter().collect_tuple() else {
            return Err(line.refuse("the other rows are n and a term, and this is not"));
        };
        terms
            .push_at(&line.integer(n)?, line.term(&ungrouped(term))?, |cause| line.refuse(cause))?;
    }
    Ok(terms)
}
