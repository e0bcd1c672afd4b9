//! The patterns and statistics of words, whose letters may be repeated.

use super::classical::{self, MAX_DEPTH};
use super::{MAX_PATTERN_LEN, Parsed, call, inside, items, marked, split, unquoted};
use crate::error::{quote, usage};
use crate::perm::{Mesh, Object, Pattern, Statistic, Word};
use anyhow::Result;
use itertools::Itertools;
use std::cmp::Ordering::{self, Equal, Greater, Less};

const NO_SHADING: &str = "words take no mesh, bar or tied end; type a pattern as 010, 1-01, consecutive(001) or relations(>,-,>=)";

/// Each with the orders that it allows, and its other spellings.
pub const RELATIONS: [(&str, &[Ordering], &[&str]); 7] = [
    ("<", &[Less], &[]),
    (">", &[Greater], &[]),
    ("<=", &[Less, Equal], &["≤", "⩽", r"\le", r"\leq"]),
    (">=", &[Greater, Equal], &["≥", "⩾", r"\ge", r"\geq"]),
    ("=", &[Equal], &["=="]),
    ("!=", &[Less, Greater], &["≠", r"\ne", r"\neq"]),
    ("-", &[Less, Equal, Greater], &[]),
];

/// `named` reads the items that are no patterns.
pub fn list(
    text: &str,
    depth: usize,
    named: &dyn Fn(&str) -> Option<Statistic>,
) -> Parsed<Vec<Statistic>> {
    let items = items(text)?;
    if items.is_empty() || depth > MAX_DEPTH {
        return Err("it is empty, or nested too deeply; type a pattern such as 010".into());
    }
    if items.iter().any(|item| is_set_of_places(item)) && items.len() > 1 {
        return Err(NO_SHADING.into());
    }
    // As for permutations, lone digits are the letters of one pattern.
    let lone_digits = items.iter().filter(|item| item.len() == 1).collect_vec();
    let are_letters = lone_digits.len() > 1 || lone_digits.iter().any(|digit| *digit != "1");
    if let Some(letters) = numbers(items.iter().map(String::as_str)).filter(|_| are_letters) {
        return Ok(vec![with_letters(&letters, &[])?.into()]);
    }
    let read = |item: &String| match (named(item), inside(item)) {
        (Some(statistic), _) => Ok(vec![statistic]),
        (_, Some(inner)) => list(inner, depth + 1, named),
        _ => Ok(vec![total(item)?.into()]),
    };
    items.iter().map(read).flatten_ok().collect()
}

/// As papers write the positions, the values or the cells of a shading: `{1}`, `{}` or `[(0, 1)]`.
fn is_set_of_places(item: &str) -> bool {
    let Some(inner) = inside(item).map(str::trim) else { return false };
    let has_lone_digits = inner.split([',', ' ']).all(|entry| entry.len() < 2);
    inner.is_empty()
        || inner.starts_with('(')
        || (has_lone_digits && (item.starts_with('{') || inner.len() == 1))
}

fn numbers<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Word> {
    let is_number = |text: &str| text.len() == 1 || !text.starts_with(['0', '+']);
    texts.map(|text| text.parse().ok().filter(|_| is_number(text))).collect()
}

/// The letters of a word: digits that run together, or numbers that stand apart.
fn letters(text: &str) -> Option<Word> {
    let inner = inside(text).unwrap_or(text).trim();
    if inner.contains([',', ' ', ';']) || text.starts_with('[') {
        numbers(inner.split([',', ' ', ';']).filter(|entry| !entry.is_empty()))
    } else {
        inner.chars().map(|digit| Some(digit.to_digit(10)? as usize)).collect()
    }
}

/// A word to count in. Unless the object is permutations, it must be one of those. It may come in a list
/// whose words have commas, and this sum.
pub fn one_word(text: &str, object: Object, listed_sum: Option<usize>) -> Result<Word> {
    let bare = unquoted(text);
    let refuse = |cause: &str| usage!("bad word {}: {cause}", quote(text));
    let word =
        letters(&bare).ok_or_else(|| refuse("type letters from 0 on, as in 0102 or 0,1,0,12"))?;
    let is_member = |word: &Word| {
        let n = object.size(word).min(u32::MAX as usize);
        object.is_permutations() || object.has(word, n)
    };
    // Digits that run together are one letter where `list` would print that so, or they can be nothing else.
    let lone_letter = numbers([bare.as_str()].into_iter());
    let is_listed = |letter: &Word| match object {
        Object::Compositions => listed_sum == Some(letter[0]),
        _ => matches!(object, Object::Words(Some(_))),
    };
    let readings = [lone_letter.clone().filter(is_listed), Some(word), lone_letter];
    readings
        .into_iter()
        .flatten()
        .find(is_member)
        .ok_or_else(|| refuse(&format!("it is not among the {object}")))
}

pub fn total(text: &str) -> Parsed<Pattern> {
    let terms: Vec<Pattern> = split(text, |c| c == '+')?.into_iter().map(one).try_collect()?;
    Ok(Pattern::sum(&terms))
}

fn one(text: &str) -> Parsed<Pattern> {
    let read_letters = |text: &str| {
        letters(text).ok_or_else(|| format!("{} is not one pattern, such as 001", quote(text)))
    };
    if let Some((name, arguments)) = call(text) {
        return match name.to_lowercase().as_str() {
            "relations" => relations(arguments),
            "consecutive" => {
                let letters = read_letters(arguments)?;
                with_letters(&letters, &(1..letters.len()).collect_vec())
            }
            _ => Err(NO_SHADING.into()),
        };
    }
    if inside(text).is_some() {
        return with_letters(&read_letters(text)?, &[]);
    }
    if text.contains('|') {
        return Err(NO_SHADING.into());
    }
    match marked::parts(text)? {
        (digits, adjacent, barred) if barred.is_empty() => {
            with_letters(&read_letters(&digits)?, &adjacent)
        }
        _ => Err(NO_SHADING.into()),
    }
}

/// It is spelled from 0 or from 1, as its letters are.
fn with_letters(letters: &[usize], adjacent: &[usize]) -> Parsed<Pattern> {
    let values = letters.iter().copied().sorted_unstable().dedup().collect_vec();
    let first = *values.first().ok_or("it is empty; type a pattern such as 010")?;
    classical::check_none_missing(&values)?;
    if letters.len() > MAX_PATTERN_LEN {
        return Err(format!("it has {} entries; the limit is {MAX_PATTERN_LEN}", letters.len()));
    }
    Ok(Pattern::of_word(letters, adjacent, first))
}

/// Martinez and Savage's three, or Auli and Elizalde's two.
fn relations(arguments: &str) -> Parsed<Pattern> {
    let number = |text: &str| {
        RELATIONS.iter().position(|(name, _, others)| *name == text || others.contains(&text))
    };
    let numbers: Option<Vec<usize>> =
        arguments.replace([' ', '$'], "").split(',').map(number).collect();
    let numbers = numbers.filter(|numbers| (2..=3).contains(&numbers.len()));
    numbers.map(|numbers| of_relations(&numbers)).ok_or_else(|| {
        "give two or three of <, <=, >, >=, =, != and -, as in relations(>,-,>=)".into()
    })
}

/// The total of the patterns of length 3 that meet these `RELATIONS`. There may be none.
pub fn of_relations(numbers: &[usize]) -> Pattern {
    let holds = |word: &Word| {
        let mut pairs = numbers.iter().zip([(0, 1), (1, 2), (0, 2)]);
        pairs.all(|(&number, (a, b))| RELATIONS[number].1.contains(&word[a].cmp(&word[b])))
    };
    let adjacent: &[usize] = if numbers.len() == 2 { &[1, 2] } else { &[] };
    let members = Mesh::all_words(3).filter(holds).map(|word| Mesh::of_word(&word, adjacent));
    let names = numbers.iter().map(|&number| RELATIONS[number].0).format(",");
    Pattern::total(members).named(format!("relations({names})"))
}
