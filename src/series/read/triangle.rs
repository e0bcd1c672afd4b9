//! Triangles: a row of numbers for each n, on a line or in brackets of its own.

use super::{Line, Rows, compiled, skip_titles};
use anyhow::Result;
use itertools::Itertools;

struct Row<'a> {
    line: &'a Line,
    /// If it has a label, as in `3: 1, 3, 3, 1`.
    n: Option<usize>,
    cells: Vec<String>,
}

/// `None` unless the input is titles and then rows that grow longer. A wrapped list's lines do not.
pub fn read(lines: &[Line]) -> Option<Result<Rows>> {
    let (titles, body) = lines.split_at(lines.iter().take_while(|line| line.is_title()).count());
    let rows = nested(body).or_else(|| by_lines(body)).filter(|rows| is_triangle(rows))?;
    Some(skip_titles(titles).and_then(|()| numbers(&rows)))
}

fn cells(text: &str) -> Option<Vec<String>> {
    let words = text.split([' ', '\t', ',', ';', '&', '|', '"']).filter(|word| !word.is_empty());
    // What is only like a number is named later, with its line.
    let is_number =
        |word: &str| word.contains(|c: char| c.is_ascii_digit()) && !word.contains(['^', '*']);
    words.filter(|word| *word != "...").map(|word| is_number(word).then(|| word.into())).collect()
}

/// `[[1], [1, 1]]`, also with a name, or without the outer brackets.
fn nested(lines: &[Line]) -> Option<Vec<Row<'_>>> {
    let text = lines.iter().map(|line| &line.text).join("\n");
    let innermost = compiled!(r"[(\[{]([^()\[\]{}]*)[)\]}]");
    let between = innermost.replace_all(&text, "");
    if !compiled!(r"^([A-Za-z]\w* *:?=)?[\s,;.()\[\]{}]*$").is_match(&between) {
        return None;
    }
    let (mut rows, mut at, mut passed) = (Vec::new(), 0, 0);
    for found in innermost.captures_iter(&text) {
        let start = found.get_match().start();
        at += text[std::mem::replace(&mut passed, start)..start].matches('\n').count();
        for piece in split_rows(&found[1].replace('\n', " ")) {
            rows.push(Row { line: &lines[at], n: None, cells: cells(piece)? });
        }
    }
    Some(rows)
}

/// Where commas part the terms, a semicolon ends a row, as in the OEIS and in PARI/GP's matrices.
fn split_rows(text: &str) -> impl Iterator<Item = &str> {
    let has_commas = text.contains(',');
    text.split(move |c: char| c == ';' && has_commas)
}

fn by_lines(lines: &[Line]) -> Option<Vec<Row<'_>>> {
    let mut rows = Vec::new();
    for line in lines {
        let label = compiled!(r"^(?:n *= *)?(\d{1,6}) *:").captures(&line.text);
        let n = label.as_ref().and_then(|label| label[1].parse().ok());
        let text = &line.text[label.map_or(0, |label| label[0].len())..];
        for piece in split_rows(text.trim_matches(['[', ']'])) {
            let cells = cells(piece).filter(|_| !piece.contains(['(', '[', '{', ':', '=']))?;
            rows.extend((!cells.is_empty()).then_some(Row { line, n, cells }));
        }
    }
    Some(rows)
}

fn is_triangle(rows: &[Row]) -> bool {
    // In a rectangle, zeros fill the rows.
    let is_rectangle = rows.iter().map(|row| row.cells.len()).all_equal();
    let length = |row: &Row| match is_rectangle {
        true => row.cells.iter().rposition(|cell| cell != "0").map_or(0, |last| last + 1),
        false => row.cells.len(),
    };
    let lengths = rows.iter().map(length).collect_vec();
    let mut longest_so_far = 0;
    let is_record = |&&length: &&usize| {
        let before = longest_so_far;
        longest_so_far = before.max(length);
        length > before
    };
    let records = lengths.iter().filter(is_record).collect_vec();
    let [&first, _, .., &longest] = records[..] else { return false };
    let grows = lengths.is_sorted() || (!is_rectangle && longest >= 2 * first);

    // These are terms with their n, or with separators for thousands.
    let openings =
        rows.iter().map(|row| row.cells.first()?.parse::<i64>().ok().filter(|_| row.n.is_none()));
    let counts_up =
        openings.tuple_windows().all(|(a, b)| b.is_some() && a.and_then(|a| a.checked_add(1)) == b);
    let are_thousands = rows.iter().all(|row| row.cells.iter().skip(1).all(|cell| cell.len() == 3));
    grows && !are_thousands && !(counts_up && lengths[0] > 1)
}

fn numbers(rows: &[Row]) -> Result<Rows> {
    let first = rows[0].n;
    let read = |(at, row): (usize, &Row)| {
        if row.n != first.map(|first| first + at) {
            return Err(row.line.refuse("give every row its n, each in turn, or give none an n"));
        }
        row.cells.iter().map(|cell| row.line.integer(cell)).collect()
    };
    Ok(Rows { first, rows: rows.iter().enumerate().map(read).try_collect()?, bases: Vec::new() })
}
