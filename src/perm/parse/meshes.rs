//! Patterns that list their shaded cells, columns or rows: ours, the papers', and Permuta's.

use super::{Mesh, Parsed, Pattern, inside, items, one_perm, split};
use crate::error::quote;
use crate::order::Ordered;
use itertools::Itertools;

/// Whether the text is a pattern and a list of cells, as in `021, [(1, 1)]`.
pub fn is_pair(text: &str) -> bool {
    let is_cell_list = |item: &str| {
        inside(item).map(str::trim).is_some_and(|cells| cells.is_empty() || cells.starts_with('('))
    };
    matches!(items(text).as_deref(), Ok([perm, cells]) if is_cell_list(cells) && one_perm(perm).is_ok())
}

/// The pattern, positions and values of a text such as `231,{1},{1}`, unless it is a list of three patterns.
pub fn triple(text: &str) -> Option<[String; 3]> {
    let items = items(text).ok()?;
    let [letters @ .., positions, values] = &items[..] else { return None };
    let is_braced = positions.starts_with('{') && values.starts_with('{');
    let is_bracketed_otherwise = match letters {
        [only] if inside(only).is_some() => is_braced && !only.starts_with('{'),
        _ => !letters.is_empty() && letters.iter().all(|letter| letter.parse::<u128>().is_ok()),
    };
    let lists = [positions, values].map(|list| numbers(inside(list)?));
    let [Some(columns), Some(rows)] = lists else { return None };
    let is_pattern = |list: &str| one_perm(list).is_ok_and(|perm| perm.len() > 2);
    let are_sets = is_braced && columns.is_sorted() && rows.is_sorted();
    let are_patterns = || !are_sets && is_pattern(positions) && is_pattern(values);
    let perm = letters.join(" ");
    (is_bracketed_otherwise && one_perm(&perm).is_ok() && !are_patterns())
        .then(|| [perm, positions.clone(), values.clone()])
}

/// Those of a list of small numbers. `[132]` is a pattern.
fn numbers(list: &str) -> Option<Vec<u8>> {
    let words = list.split([',', ' ']).filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok().filter(|_| word.len() < 3)).collect()
}

/// Reads `231; 1; 1`, or a triple.
pub fn bivincular(arguments: &str) -> Parsed<Pattern> {
    let parts =
        arguments.split(';').map(String::from).collect_array().or_else(|| triple(arguments));
    let [perm, positions, values] = parts.ok_or(
        "type the pattern, its positions and its values with semicolons between, as in bivincular(231; 1; 1)",
    )?;
    let perm = one_perm(&perm)?;
    let read = |list: &str| lines_in(inside(list.trim()).unwrap_or(list), perm.len());
    let (columns, rows) = (read(&positions)?, read(&values)?);
    let spell = |lines: &[usize]| match lines {
        [] => String::new(),
        _ => format!(" {}", lines.iter().ordered().dedup().format(",")),
    };
    let name = format!("bivincular({perm};{};{})", spell(&columns), spell(&rows));
    Ok(Pattern::from(Mesh::bivincular(perm, &columns, &rows)).named(name))
}

/// Reads `123; 1,1 1,2`, or a pair.
pub fn with_cells(arguments: &str) -> Parsed<Pattern> {
    const ADVICE: &str = "type the pattern, a semicolon, and each cell as column,row, \
                          as in mesh(123; 1,1 1,2)";
    let (perm, cells) = match arguments.split_once(';') {
        Some((perm, cells)) => (one_perm(perm)?, cells.to_string()),
        None => match &items(arguments)?[..] {
            [perm] => (one_perm(perm)?, String::new()),
            [perm, cells] if inside(cells).is_some() => (one_perm(perm)?, cells.clone()),
            _ => return Err(format!("the cells do not stand apart from the pattern; {ADVICE}")),
        },
    };
    let cells = numbered_cells(cells.trim(), perm.len()).map_or_else(|| read_cells(&cells), Ok);
    let cells = cells.map_err(|cause| format!("{cause}; {ADVICE}"))?;
    let mesh = Mesh::checked(perm, cells)?;
    let name = mesh.spelled_with_cells();
    Ok(Pattern::from(mesh).named(name))
}

/// The cells of a shading's number: bit (k + 1)·column + row shades one.
fn numbered_cells(text: &str, k: usize) -> Option<Vec<(usize, usize)>> {
    let (number, cells) = (text.parse::<u128>().ok()?, (k + 1).pow(2));
    let shaded = (0..u128::BITS as usize).filter(|bit| number >> bit & 1 == 1);
    shaded.map(|bit| (bit < cells).then_some((bit / (k + 1), bit % (k + 1)))).collect()
}

/// A cell is two numbers with a comma between. Anything else that parts things may part cells.
fn read_cells(text: &str) -> Parsed<Vec<(usize, usize)>> {
    let is_between = |c: char| " ,;()[]{}".contains(c);
    let (mut cells, mut rest) = (Vec::new(), text.trim_start_matches(is_between));
    while !rest.is_empty() {
        let no_cell = || format!("{} is no cell", quote(rest));
        let (column, after) = leading_number(rest).ok_or_else(no_cell)?;
        let after = after.trim_start().strip_prefix(',').ok_or_else(no_cell)?;
        let (row, after) = leading_number(after.trim_start()).ok_or_else(no_cell)?;
        cells.push((column, row));
        rest = after.trim_start_matches(is_between);
    }
    Ok(cells)
}

fn leading_number(text: &str) -> Option<(usize, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    Some((text[..end].parse().ok()?, &text[end..]))
}

/// Reads a pattern and then a list of whole columns, of whole rows, or of both.
pub fn with_lines(arguments: &str, [has_columns, has_rows]: [bool; 2]) -> Parsed<Pattern> {
    let arguments = split(arguments, |c| c == ',')?;
    let perm = one_perm(arguments[0])?;
    let mut lists = arguments[1..].iter();
    let mut read = |is_given: bool| match is_given {
        true => read_lines(lists.next().unwrap_or(&""), perm.len()),
        false => Ok(Vec::new()),
    };
    let (columns, rows) = (read(has_columns)?, read(has_rows)?);
    match lists.next() {
        Some(extra) => Err(format!("{} is one list too many", quote(extra.trim()))),
        None => Ok(Mesh::bivincular(perm, &columns, &rows).into()),
    }
}

fn read_lines(text: &str, k: usize) -> Parsed<Vec<usize>> {
    let missing = || format!("a list of columns or rows is missing; type one as in [0, {k}]");
    lines_in(inside(text.trim()).ok_or_else(missing)?, k)
}

fn lines_in(list: &str, k: usize) -> Parsed<Vec<usize>> {
    let line = |word: &str| {
        let line = word.parse().ok().filter(|&line| line <= k);
        line.ok_or_else(|| {
            format!("{} is outside the grid; type numbers from 0 to {k}", quote(word))
        })
    };
    list.split([',', ' ']).filter(|word| !word.is_empty()).map(line).try_collect()
}
