//! Every accepted spelling of a pattern, and a named cause for every refusal.

use super::{Pattern, Perm};
use crate::error::{quote, usage};
use crate::text::plain;
use anyhow::Result;
use itertools::Itertools;

/// The greatest length of a pattern.
pub const MAX_PATTERN_LEN: usize = 100;

type Parsed<T> = std::result::Result<T, String>;

/// Reads one pattern or several. Tokens that together form one permutation are one pattern.
pub fn patterns(text: &str) -> Result<Vec<Pattern>> {
    let refuse = |cause: String| usage!("bad pattern {}: {cause}", quote(text));
    let found = parse(text).map_err(refuse)?;
    match found.iter().find(|pattern| pattern.len() > MAX_PATTERN_LEN) {
        Some(long) => {
            Err(refuse(format!("it has {} entries; the limit is {MAX_PATTERN_LEN}", long.len())))
        }
        None => Ok(found.into_iter().map(Pattern::from).collect()),
    }
}

/// Reads one permutation or several, spelled like patterns.
pub fn permutations(text: &str) -> Result<Vec<Perm>> {
    parse(text).map_err(|cause| usage!("bad permutation {}: {cause}", quote(text)))
}

fn parse(text: &str) -> Parsed<Vec<Perm>> {
    let mut text = plain(text);
    // A prime after a digit marks a barred letter; anywhere else it opens a quotation.
    if text
        .split_once('\'')
        .is_some_and(|(before, _)| !before.ends_with(|c: char| c.is_ascii_digit()))
    {
        text = text.replace('\'', "\"");
    }
    let text = text.trim().trim_matches(['"', '$']).trim().trim_end_matches('.');
    refuse_other_kinds(text)?;
    let named = text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("av"));
    list(if named { &text[2..] } else { text }, 0)
}

fn refuse_other_kinds(text: &str) -> Parsed<()> {
    let lower = text.to_lowercase();
    let has = |marks: &[&str]| marks.iter().any(|mark| lower.contains(mark));
    let kind = if has(&["bar", "overline", "\u{304}", "\u{305}", "\u{af}", "\u{203e}", "'", "~"]) {
        "barred"
    } else if has(&["consec"]) {
        "consecutive"
    } else if has(&["underline", "vinc", "\u{332}", "<", ">"]) {
        "vincular or consecutive"
    } else if has(&["mesh", "|", "/"]) {
        "mesh"
    } else {
        return Ok(());
    };
    Err(not_classical(kind))
}

fn not_classical(kind: &str) -> String {
    format!("this is a {kind} pattern; only classical patterns, such as 1243, are counted")
}

/// A part of a list: a run of digits and dashes, or what stands in a pair of brackets.
enum Item<'a> {
    Word(&'a str),
    Group(&'a str),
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
            (Item::Group(&rest[1..end]), end + 1)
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
                        type a classical pattern in one-line notation, such as 1243"
                .into());
        }
        items.push(item);
        (rest, touching) = (&rest[len..], true);
    }
    Ok(items)
}

/// Where the bracket that opens `text` is closed.
fn closing(text: &str, expected: u8) -> Parsed<usize> {
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += i32::from(b"([{".contains(&byte)) - i32::from(b")]}".contains(&byte));
        depth == 0
    });
    end.filter(|&end| text.as_bytes()[end] == expected)
        .ok_or_else(|| "the brackets do not match".into())
}

fn list(text: &str, depth: usize) -> Parsed<Vec<Perm>> {
    if depth > 3 {
        return Err("the brackets are nested too deeply".into());
    }
    let items = items(text)?;
    let word =
        |item: &Item<'_>| if let Item::Word(word) = item { Some(word.to_string()) } else { None };
    if let Some(words) = items.iter().map(word).collect::<Option<Vec<_>>>() {
        return words_as_patterns(&words);
    }
    // A pattern beside a list of cells, as in (132, {(0,1),(2,2)}), is how mesh patterns are written.
    let is_cell_list = |inner: &str| inner.contains(['(', '[', '{']) || inner.trim().is_empty();
    let is_cell = |inner: &str| inner.split(',').count() == 2;
    let mixed = matches!(items[0], Item::Word(_));
    let shaded = |item: &Item| matches!(item, Item::Group(inner) if is_cell_list(inner) || (mixed && is_cell(inner)));
    if items[1..].iter().any(shaded) {
        return Err(not_classical("mesh"));
    }
    let each = items.iter().map(|item| match item {
        Item::Word(word) => one_word(word).map(|perm| vec![perm]),
        Item::Group(inner) => list(inner, depth + 1),
    });
    each.flatten_ok().collect()
}

fn words_as_patterns(words: &[String]) -> Parsed<Vec<Perm>> {
    match words {
        [] => return Err("it is empty; type a pattern such as 1243".into()),
        [word] => return Ok(vec![one_word(word)?]),
        _ => {}
    }
    // "1 - 2 - 3" is 1-2-3 with spaces.
    if words.iter().any(|word| word == "-") {
        return Ok(vec![one_word(&words.concat())?]);
    }
    let entries: Vec<&str> = words.iter().map(String::as_str).collect();
    let together = from_entries(&entries);
    // A lone digit is far more likely an entry of a mistyped pattern than the pattern 1.
    let lone_digits = words.iter().filter(|word| word.len() == 1).count();
    if together.is_ok()
        || lone_digits > 1
        || words.iter().any(|word| word.len() == 1 && word != "1")
    {
        return Ok(vec![together?]);
    }
    words
        .iter()
        .map(|word| one_word(word).map_err(|cause| format!("in {}, {cause}", quote(word))))
        .collect()
}

fn one_word(word: &str) -> Parsed<Perm> {
    if word.contains('-') {
        let entries: Vec<&str> = word.split('-').collect();
        if entries.contains(&"") {
            return Err("a dash must stand between two entries, and no entry is negative".into());
        }
        let glued = entries.iter().any(|entry| entry.len() > 1);
        let parsed = from_entries(&entries).ok().filter(|perm| !glued || perm.len() > 9);
        return match parsed {
            Some(perm) => Ok(perm),
            None if glued && entries.len() < 10 => Err(not_classical("vincular")),
            None => from_entries(&entries),
        };
    }
    if word.len() > 9 {
        return Err("from length 10 the entries need separators, as in 1,2,3,4,5,6,7,8,10,9".into());
    }
    from_entries(&(0..word.len()).map(|at| &word[at..=at]).collect::<Vec<_>>())
}

fn from_entries(entries: &[&str]) -> Parsed<Perm> {
    let number = |entry: &&str| match entry.parse::<usize>() {
        Ok(value) if !entry.starts_with('0') || entry.len() == 1 => Ok(value),
        _ => Err(format!("{} cannot be an entry of a permutation", quote(entry))),
    };
    let values: Vec<usize> = entries.iter().map(number).try_collect()?;
    let sorted: Vec<usize> = values.iter().copied().sorted().collect();
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(format!("the value {} is repeated", pair[0]));
    }
    match (sorted[0].min(1)..).zip(&sorted).find(|&(expected, &value)| expected != value) {
        Some((missing, _)) => Err(format!("the value {missing} is missing")),
        None => Ok(Perm::reduce(&values)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        patterns(text).map_or_else(|error| error.to_string(), |found| found.iter().join(" "))
    }

    #[test]
    fn spellings_of_one_pattern() {
        let spellings = "1243|1,2,4,3|1 2 4 3|[1, 2, 4, 3]|{1,2,4,3}|(1243)|1-2-4-3|0132|0,1,3,2| 1243\r\n\
                         |1\u{2013}2\u{2013}4\u{2013}3|1 - 2 - 4 - 3|1\u{a0}2\u{2009}4 3|Av(1243)|\"1243\"|1,2,4,3,";
        for text in spellings.split('|') {
            assert_eq!(read(text), "1243", "{text}");
        }
        assert_eq!(read("1 2 3 4 5 6 7 8 10 9"), "1,2,3,4,5,6,7,8,10,9");
        assert_eq!(read("10-2-3-4-5-6-7-8-1-9"), "10,2,3,4,5,6,7,8,1,9");
    }

    #[test]
    fn spellings_of_several() {
        let spellings = "123,132|123 132|123_132|123:132|Av(123,132)|{123, 132}|{[1,2,3],[1,3,2]}|012_021\
                         |1-2-3, 1-3-2|[1 2 3] [1 3 2]|['123', '132']";
        for text in spellings.split('|') {
            assert_eq!(read(text), "123 132", "{text}");
        }
        assert_eq!(read("12,21"), "12 21");
        assert_eq!(read("1,21"), "1 21");
        assert_eq!(read("{[1,2],[2,1]}"), "12 21");
    }

    #[test]
    fn refusals_name_their_cause() {
        for (text, cause) in [
            ("1223", "2 is repeated"),
            ("1,2,2,3", "2 is repeated"),
            ("1,1", "1 is repeated"),
            ("1245", "3 is missing"),
            ("1 2 4 5", "3 is missing"),
            ("234", "1 is missing"),
            ("123,133", "3 is repeated"),
            ("", "empty"),
            ("Av()", "empty"),
            ("12-3", "vincular"),
            ("1-32", "vincular"),
            ("12-21", "vincular"),
            ("1[23]", "vincular"),
            ("(12)(34)", "cycles"),
            ("<123>", "consecutive"),
            ("\\underline{123}", "consecutive"),
            ("3\\bar{5}241", "barred"),
            ("35\u{304}241", "barred"),
            ("35241'", "barred"),
            ("(132, {(0,1),(1,2)})", "mesh"),
            ("([1,2], [(0,1)])", "mesh"),
            ("12, (0,1)", "mesh"),
            ("-123", "negative"),
            ("12345678910", "separators"),
            ("[1,2", "brackets"),
            ("12x", "unexpected 'x'"),
        ] {
            assert!(read(text).contains(cause), "{text}: {}", read(text));
        }
    }
}
