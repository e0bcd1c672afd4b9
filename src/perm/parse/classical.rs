//! Permutations in one-line notation, and lists of them.

use super::{FOR_WORDS, Parsed, Perm};
use crate::error::quote;
use itertools::Itertools;

/// How deeply brackets may be nested.
pub const MAX_DEPTH: usize = 3;

/// A part of a list: a run of digits and dashes, or what stands in a pair of brackets.
enum Item<'a> {
    Word(&'a str),
    /// With whether they are braces.
    Group(&'a str, bool),
}

fn items(text: &str) -> Parsed<Vec<Item<'_>>> {
    let (mut items, mut rest) = (Vec::new(), text);
    let mut touching = false;
    while let Some(c) = rest.chars().next() {
        if " ,;_:\"".contains(c) {
            (rest, touching) = (&rest[1..], false);
            continue;
        }
        let (item, len) = if let Some(kind) = "([{".find(c) {
            let end = closing(rest, b")]}"[kind])?;
            (Item::Group(&rest[1..end], c == '{'), end + 1)
        } else if c.is_ascii_digit() || c == '-' {
            let end = rest.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(rest.len());
            (Item::Word(&rest[..end]), end)
        } else {
            return Err(format!(
                "unexpected '{}'; type digits, as in 1243 or 1,2,4,3",
                c.escape_debug()
            ));
        };
        if touching {
            return Err("brackets inside a pattern mark a vincular pattern or cycles; \
                        type one-line notation, as in 1243, or 1-23-4 if 2 and 3 are to be adjacent"
                .into());
        }
        items.push(item);
        (rest, touching) = (&rest[len..], true);
    }
    Ok(items)
}

/// Where the bracket that opens `text` is closed.
pub fn closing(text: &str, expected: u8) -> Parsed<usize> {
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += i32::from(b"([{".contains(&byte)) - i32::from(b")]}".contains(&byte));
        depth == 0
    });
    end.filter(|&end| text.as_bytes()[end] == expected)
        .ok_or_else(|| "the brackets do not match".into())
}

pub fn list(text: &str, depth: usize) -> Parsed<Vec<Perm>> {
    if depth > MAX_DEPTH {
        return Err("the brackets are nested too deeply".into());
    }
    let items = items(text)?;
    if items.iter().all(|item| matches!(item, Item::Word(_))) {
        let words = items.into_iter().map(|(Item::Word(text) | Item::Group(text, _))| text);
        return words_as_patterns(&words.collect_vec());
    }
    // A pattern beside a list of cells, as in (132, {(0,1),(2,2)}), is how mesh patterns are written.
    let is_cell_list = |inner: &str| inner.contains(['(', '[', '{']) || inner.trim().is_empty();
    let is_cell = |inner: &str| inner.split(',').count() == 2;
    let mixed = matches!(items[0], Item::Word(_));
    let shaded = |item: &Item| matches!(item, Item::Group(inner, _) if is_cell_list(inner) || (mixed && is_cell(inner)));
    // So is a pattern beside a set of positions, as in (231, {1}).
    let is_set = |item: &Item| match *item {
        Item::Group(inner, is_braced) => {
            let numbers = inner.split([',', ' ']).filter(|number| !number.is_empty()).collect_vec();
            let rise = numbers.iter().all(|number| number.len() == 1) && numbers.is_sorted();
            rise && (numbers.len() == 1 || (is_braced && !numbers.is_empty()))
        }
        Item::Word(_) => false,
    };
    if mixed && items.iter().any(is_set) {
        return Err("this looks like a set of positions or values; type bivincular(231; 1; 1), \
                    where either list may be empty"
            .into());
    }
    if items[1..].iter().any(shaded) {
        return Err("this looks like a mesh pattern, which is typed as mesh(123; 1,1 1,2)".into());
    }
    let each = items.iter().map(|item| match item {
        Item::Word(word) => one_word(word).map(|perm| vec![perm]),
        Item::Group(inner, _) => list(inner, depth + 1),
    });
    each.flatten_ok().collect()
}

fn words_as_patterns(words: &[&str]) -> Parsed<Vec<Perm>> {
    match words {
        [] => return Err("it is empty; type a pattern such as 1243".into()),
        [word] => return Ok(vec![one_word(word)?]),
        _ => {}
    }
    // "1 - 2 - 3" is 1-2-3 with spaces.
    if words.contains(&"-") {
        return Ok(vec![one_word(&words.concat())?]);
    }
    let together = from_entries(words);
    // A lone digit is far more likely an entry of a mistyped pattern than the pattern 1.
    let lone_digits = words.iter().filter(|word| word.len() == 1).count();
    if together.is_ok()
        || lone_digits > 1
        || words.iter().any(|&word| word.len() == 1 && word != "1")
    {
        return Ok(vec![together?]);
    }
    words
        .iter()
        .map(|word| one_word(word).map_err(|cause| format!("in {}, {cause}", quote(word))))
        .collect()
}

pub fn one_word(word: &str) -> Parsed<Perm> {
    if word.contains('-') {
        let entries: Vec<&str> = word.split('-').collect();
        if entries.contains(&"") {
            return Err("a dash must stand between two entries, and no entry is negative".into());
        }
        let glued = entries.iter().any(|entry| entry.len() > 1);
        let parsed = from_entries(&entries).ok().filter(|perm| !glued || perm.len() > 9);
        return match parsed {
            Some(perm) => Ok(perm),
            None if glued && entries.len() < 10 => {
                Err("some entries have no dash between them".into())
            }
            None => from_entries(&entries),
        };
    }
    // Permuta prints length 10 with the digits 0 to 9.
    if word.len() > 9 && !word.bytes().all_unique() {
        return Err("from length 10 the entries need separators, as in 1,2,3,4,5,6,7,8,10,9".into());
    }
    from_entries(&(0..word.len()).map(|at| &word[at..=at]).collect::<Vec<_>>())
}

fn from_entries(entries: &[&str]) -> Parsed<Perm> {
    let number = |entry: &&str| match entry.parse::<usize>() {
        Ok(value) if !entry.starts_with('0') || entry.len() == 1 => Ok(value),
        _ => Err(format!("{} cannot be an entry of a permutation", quote(entry))),
    };
    let mut values: Vec<usize> = entries.iter().map(number).try_collect()?;
    let sorted: Vec<usize> = values.iter().copied().sorted_unstable().collect();
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(format!("the value {} is repeated; {FOR_WORDS}", pair[0]));
    }
    check_none_missing(&sorted)?;
    values.iter_mut().for_each(|value| *value -= sorted[0]);
    Ok(Perm(values))
}

/// The values ascend, and are to start from 0 or 1.
pub fn check_none_missing(values: &[usize]) -> Parsed<()> {
    match (values[0].min(1)..).zip(values).find(|&(expected, &value)| expected != value) {
        Some((missing, _)) => Err(format!("the value {missing} is missing")),
        None => Ok(()),
    }
}
