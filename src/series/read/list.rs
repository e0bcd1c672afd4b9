//! Plain lists of terms, and lines of `n a(n)`.

use super::{Line, MAX_TERMS, SECOND_SEQUENCE, Terms, compiled};
use crate::error::{limit, note, quote};
use crate::perm::parse;
use anyhow::Result;
use itertools::Itertools;

const SEPARATORS: &[char] =
    &[' ', '\t', ',', ';', ':', '=', '|', '&', '(', ')', '[', ']', '{', '}', '"', '\'', '$'];
const ELLIPSES: [&str; 5] = [r"\ldots", r"\cdots", r"\dots", "etc.", ". . ."];

/// A word of the input, with what stands between it and the word before.
struct Token<'a> {
    line: &'a Line,
    gap: String,
    text: String,
    /// Whether a title before it opens with an A-number.
    follows_entry_number: bool,
}

pub fn read(lines: &[Line]) -> Result<Terms> {
    let is_bare =
        |line: &Line| line.text.chars().all(|c| c.is_ascii_digit() || "-/, \t".contains(c));
    let terms = read_tokens(&tokens(lines)?)?;
    Ok(Terms { is_plain: lines.iter().all(is_bare), ..terms })
}

fn read_tokens(tokens: &[Token]) -> Result<Terms> {
    let rows = tokens.chunk_by(|a, b| a.line.number == b.line.number).collect_vec();
    let rises = |pair: &[&[Token]]| {
        let [a, b] = [0, 1].map(|row| pair[row][0].text.parse::<i64>().ok());
        a.and_then(|a| a.checked_add(1)).is_some_and(|next| Some(next) == b)
    };
    let counts_up =
        rows.len() >= 2 && 2 * rows.windows(2).filter(|pair| rises(pair)).count() >= rows.len() - 1;
    let pairs = rows.iter().filter(|row| row.len() == 2).count();
    // Pairs that no comma parts look like a b-file even if the first column skips.
    let bare_pairs = rows.len() >= 2
        && pairs == rows.len()
        && !tokens.iter().any(|token| token.gap.contains(','));
    if bare_pairs || (counts_up && rows[0].len() == 2) {
        return indexed(&rows);
    }
    if counts_up && rows.len() >= 3 && rows[0].len() > 2 {
        return Err(rows[0][0].line.refuse(
            "this looks like a table; name its columns, as in n,r,count, or give `n a(n)` lines",
        ));
    }
    plain_list(without_stray_start(tokens)?)
}

/// Refuses a first number that may be no term, unless the input shows that it is none.
fn without_stray_start<'a>(tokens: &'a [Token<'a>]) -> Result<&'a [Token<'a>]> {
    let [first, second, third, fourth, ..] = tokens else { return Ok(tokens) };
    let advice = "delete it, or if it is a term give `n a(n)` lines";
    let is_list = second.line.number == fourth.line.number && third.gap.contains(',');
    if is_list && first.line.number != second.line.number && !second.gap.contains(',') {
        if first.follows_entry_number {
            first.line.note("the entry's count of references", &first.text);
            return Ok(&tokens[1..]);
        }
        let cause = format!("{} stands alone before the list; {advice}", quote(&first.text));
        return Err(first.line.refuse(cause));
    }
    let least_len = if second.gap.contains(['&', '|']) { 2 } else { 3 };
    let is_pattern = first.text.len() >= least_len && parse::permutations(&first.text).is_ok();
    if is_pattern && second.text.len() == 1 && first.line.number == second.line.number {
        return Err(first
            .line
            .refuse(format!("{} could be a label; {advice}", quote(&first.text))));
    }
    let every_other = tokens.iter().step_by(2).map(|token| token.text.parse::<i32>().ok());
    let counts_up = every_other
        .tuple_windows()
        .all(|(a, b)| a.is_some() && a.map(i64::from) == b.map(|b| i64::from(b) - 1));
    if tokens.len() >= 10 && counts_up {
        note!("note: every other number counts up, like an index; all are read as terms");
    }
    Ok(tokens)
}

fn indexed(rows: &[&[Token]]) -> Result<Terms> {
    let mut terms = Terms::default();
    for row in rows {
        let line = row[0].line;
        let [n, term] = row else {
            return Err(line.refuse(
                "the other lines are `n a(n)`, and this is not; write each term without separators",
            ));
        };
        terms
            .push_at(&line.integer(&n.text)?, line.term(&term.text)?, |cause| line.refuse(cause))?;
    }
    Ok(terms)
}

fn plain_list(tokens: &[Token]) -> Result<Terms> {
    // A separator that only ever stands before three digits, among others, may mark thousands.
    for mark in [",", " ", "'"] {
        let digits = |token: &Token| token.text.trim_start_matches('-').len();
        let (marked, others): (Vec<_>, Vec<_>) =
            tokens.windows(2).partition(|pair| pair[1].gap == mark);
        let groups = marked
            .iter()
            .all(|pair| digits(&pair[0]) <= 3 && digits(&pair[1]) == 3 && pair[1].text.len() == 3);
        if let Some([a, b]) = marked.first().filter(|_| groups && !others.is_empty()) {
            return Err(b.line.refuse(format!(
                "'{}{mark}{}' could be one term or two; write each term without separators",
                a.text, b.text
            )));
        }
    }
    let mut terms = Terms::default();
    for Token { line, gap, text, .. } in tokens {
        let term = line.term(text)?;
        if !terms.terms.is_empty() {
            if gap.split('\n').any(|part| part.matches([',', ';']).count() > 1)
                && !gap.contains('\n')
            {
                return Err(line.refuse(format!("a term is missing before {}", quote(text))));
            }
            if gap.contains(['[', '{', '(', ']', '}', ')', ':', '=']) {
                return Err(line.refuse(SECOND_SEQUENCE));
            }
        }
        terms.push(term)?;
    }
    Ok(terms)
}

/// Splits off a name before the terms, as in `r=0: …`, `a(n) = …` or `A000108 …`.
fn without_label(text: &str) -> Option<&str> {
    // The first cell of a table's row.
    if let Some(cell) = compiled!(r"^\|?[^&|\t]*[A-Za-z][^&|\t]*[&|\t]").find(text)
        && trailing_numbers(&text[cell.end()..]) >= words(&text[cell.end()..]).count().max(3)
        && trailing_numbers(cell.as_str()) < 3
    {
        return Some(&text[cell.end()..]);
    }
    let number_len =
        text.strip_prefix('A').map(|rest| rest.bytes().take_while(u8::is_ascii_digit).count());
    let at = text
        .rfind([':', '='])
        .map(|at| at + 1)
        .or(number_len.filter(|&len| len >= 6).map(|len| len + 1))?;
    let (label, rest) = text.split_at(at);
    (label.contains(char::is_alphabetic) && trailing_numbers(rest) >= words(rest).count().max(3))
        .then_some(rest)
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(SEPARATORS).filter(|word| word.contains(|c| c != '.'))
}

fn trailing_numbers(text: &str) -> usize {
    words(text)
        .rev()
        .take_while(|word| {
            let digits = word.trim_start_matches('-').trim_end_matches('.');
            digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'/')
        })
        .count()
}

fn tokens(lines: &[Line]) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut gap, mut ended) = (Vec::<Token>::new(), String::new(), false);
    let mut follows_entry_number = false;
    for line in lines {
        let text =
            ELLIPSES.iter().fold(line.text.clone(), |text, ellipsis| text.replace(ellipsis, "..."));
        let named_term =
            text.strip_prefix("a(").filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let mut rest = match (named_term, without_label(&text)) {
            (Some(rest), _) => rest,
            (_, Some(rest)) if tokens.is_empty() => {
                if trailing_numbers(&text[..text.len() - rest.len()]) > 0 {
                    line.note("a label and terms", &text);
                }
                rest
            }
            (_, Some(_)) => {
                return Err(line.refuse(SECOND_SEQUENCE));
            }
            _ if tokens.is_empty() && line.is_title() => {
                line.note("a title", &text);
                follows_entry_number |= compiled!(r"^A\d{6}").is_match(&text);
                continue;
            }
            _ => &text,
        };
        loop {
            let start = rest.find(|c| !SEPARATORS.contains(&c)).unwrap_or(rest.len());
            let end = rest[start..].find(SEPARATORS).map_or(rest.len(), |len| start + len);
            gap += &rest[..start];
            let word = rest[start..end].trim_end_matches('.');
            if !word.is_empty() {
                if ended {
                    return Err(line.refuse(format!(
                        "terms are left out before {}; give them all, in order",
                        quote(word)
                    )));
                }
                let gap = std::mem::take(&mut gap);
                tokens.push(Token { line, gap, text: word.into(), follows_entry_number });
            }
            ended |= rest[start..end].ends_with("..");
            if tokens.len() > 2 * MAX_TERMS {
                return Err(limit!("there are more than the limit of {MAX_TERMS} terms"));
            }
            rest = &rest[end..];
            if rest.is_empty() {
                break;
            }
        }
        gap.push('\n');
    }
    Ok(tokens)
}
