//! Patterns whose letters carry marks: dashes and underlines for vincular ones, and a bar.

use super::{Mesh, Parsed, Pattern, Perm, classical};
use crate::perm::barred::Barred;
use itertools::Itertools;

const BARS: [char; 2] = ['\u{304}', '\u{305}'];
const UNDERLINE: char = '\u{332}';
const VINCULAR: &str =
    "type a vincular pattern as 1-23-4, where letters with no dash between are adjacent";
const BARRED: &str = "type a barred pattern as 352{bar 4}1";

pub fn has_marks(text: &str) -> bool {
    text.contains(BARS)
        || text.contains(UNDERLINE)
        || ["bar", "overline", "underline"].iter().any(|word| text.contains(word))
}

#[derive(Default)]
struct Letter {
    digit: char,
    follows_dash: bool,
    follows_space: bool,
    is_barred: bool,
    is_underlined: bool,
    /// Whether one underline runs on to it from the letter before.
    is_tied: bool,
}

fn perm_of(letters: &[Letter]) -> Parsed<Perm> {
    classical::one_word(&letters.iter().map(|letter| letter.digit).collect::<String>())
}

/// A classical pattern with two bars or more, and some letter with none.
pub fn with_several_bars(text: &str) -> Option<Barred> {
    let letters = letters(text).ok()?;
    let barred = letters.iter().positions(|letter| letter.is_barred).collect_vec();
    let is_classical = letters[1..].iter().map(|letter| letter.follows_dash).all_equal()
        && letters.iter().all(|letter| !letter.is_underlined);
    Barred::new(&perm_of(&letters).ok()?, &barred)
        .filter(|_| is_classical && (2..letters.len()).contains(&barred.len()))
}

/// The digits, the columns in which neighbours are adjacent, and the positions with a bar.
pub fn parts(text: &str) -> Parsed<(String, Vec<usize>, Vec<usize>)> {
    let letters = letters(text)?;
    let k = letters.len();
    let dashes = letters.iter().filter(|letter| letter.follows_dash).count();
    let underlined = letters.iter().any(|letter| letter.is_underlined);
    let is_lone = |at: usize| {
        letters[at].is_underlined && letters[at..].iter().take(2).all(|letter| !letter.is_tied)
    };
    let adjacent = match (dashes, underlined) {
        (0, false) => Vec::new(),
        (0, true) if (0..k).any(is_lone) => {
            return Err(format!("an underline must join two letters or more; {VINCULAR}"));
        }
        (0, true) => (1..k).filter(|&at| letters[at].is_tied).collect(),
        (_, false) => (1..k).filter(|&at| !letters[at].follows_dash).collect(),
        (_, true) => return Err(format!("it has both dashes and underlines; {VINCULAR}")),
    };
    let barred = letters.iter().positions(|letter| letter.is_barred).collect();
    Ok((letters.iter().map(|letter| letter.digit).collect(), adjacent, barred))
}

/// A `|` ties that end of the pattern to the end of the permutation.
pub fn read(text: &str) -> Parsed<Pattern> {
    let inner = text.strip_prefix('|').unwrap_or(text);
    let (digits, mut adjacent, bars) = parts(inner.strip_suffix('|').unwrap_or(inner))?;
    let perm = classical::one_word(&digits)?;
    let k = perm.len();
    adjacent.extend(
        text.starts_with('|').then_some(0).into_iter().chain(text.ends_with('|').then_some(k)),
    );
    match bars[..] {
        [] => Ok(Mesh::bivincular(perm, &adjacent, &[]).into()),
        [at] if adjacent.is_empty() && k > 1 => Ok(barred(&perm, at)),
        ref barred if barred.len() == k => Err(format!("it needs a letter with no bar; {BARRED}")),
        [_] => Err("a bar with adjacent letters has no one meaning; type the cells that must be \
                    empty, as in mesh(123; 1,1 1,2)"
            .into()),
        _ => Err("with more than one bar it has no one number of occurrences; only --avoid takes it, with no adjacent letters".into()),
    }
}

/// The other letters, with the barred letter's cell shaded.
fn barred(perm: &Perm, at: usize) -> Pattern {
    let others = Perm::reduce(&[&perm[..at], &perm[at + 1..]].concat());
    let spell = |letters: &[usize]| letters.iter().map(|value| value + 1).join("");
    let name = format!("{}{{bar {}}}{}", spell(&perm[..at]), perm[at] + 1, spell(&perm[at + 1..]));
    Pattern::from(Mesh::new(others, [(at, perm[at])])).named(name)
}

fn letters(text: &str) -> Parsed<Vec<Letter>> {
    const STRAY_DASH: &str = "a dash must stand between two entries, and no entry is negative";
    let (mut letters, mut next, mut rest) = (Vec::<Letter>::new(), Letter::default(), text);
    while let Some(c) = rest.chars().next() {
        if let Some((is_bar, digits, after)) = command(rest)? {
            for (at, digit) in digits.chars().filter(|&c| c != ' ').enumerate() {
                let (is_barred, is_underlined, is_tied) = (is_bar, !is_bar, !is_bar && at > 0);
                let before = std::mem::take(&mut next);
                letters.push(Letter { digit, is_barred, is_underlined, is_tied, ..before });
            }
            rest = after;
            continue;
        }
        rest = &rest[c.len_utf8()..];
        match (c, &mut letters[..]) {
            ('0'..='9', _) => letters.push(Letter { digit: c, ..std::mem::take(&mut next) }),
            (' ', _) => next.follows_space = true,
            ('-', [_, ..]) if !next.follows_dash => next.follows_dash = true,
            ('-', _) => return Err(STRAY_DASH.into()),
            (_, [.., last]) if BARS.contains(&c) => last.is_barred = true,
            (UNDERLINE, [earlier @ .., last]) => {
                last.is_underlined = true;
                last.is_tied =
                    !last.follows_space && earlier.last().is_some_and(|other| other.is_underlined);
            }
            _ => return Err(unexpected(c)),
        }
    }
    match (next.follows_dash, letters.is_empty()) {
        (true, _) => Err(STRAY_DASH.into()),
        (_, true) => Err("it is empty; type a pattern such as 1243".into()),
        _ => Ok(letters),
    }
}

/// If the text opens with a bar or an underline: whether it is a bar, its digits, and what follows.
fn command(text: &str) -> Parsed<Option<(bool, &str, &str)>> {
    let openings = ["{bar", r"{\bar", r"\bar", r"\overline", r"\underline"];
    let Some(opening) = openings.into_iter().find(|opening| text.starts_with(opening)) else {
        return Ok(None);
    };
    let (is_bar, rest) = (opening != r"\underline", text[opening.len()..].trim_start());
    let argument = match rest.strip_prefix('{') {
        _ if opening.starts_with('{') => rest.split_once('}'),
        Some(rest) => rest.split_once('}'),
        None => rest.split_at_checked(1),
    };
    let is_digits = |digits: &str| {
        !digits.trim().is_empty() && digits.chars().all(|c| c.is_ascii_digit() || c == ' ')
    };
    match argument.filter(|argument| is_digits(argument.0)) {
        Some((digits, after)) => Ok(Some((is_bar, digits, after))),
        None => Err(format!("a mark has no letter; {}", if is_bar { BARRED } else { VINCULAR })),
    }
}

fn unexpected(c: char) -> String {
    let advice = match c {
        '\'' | '~' | '\u{af}' | '\u{203e}' => BARRED,
        '(' | '[' | '{' => VINCULAR,
        '<' | '>' => "type consecutive(1324), or a partially ordered pattern as pop(4; 1>2 1>3)",
        '|' | '/' => "type a mesh pattern as mesh(123; 1,1 1,2)",
        _ => "type digits, as in 1243 or 1,2,4,3",
    };
    format!("unexpected '{}'; {advice}", c.escape_debug())
}
