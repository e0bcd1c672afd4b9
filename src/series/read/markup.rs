//! Takes off what programs and documents put around terms: comments, prompts, constructors, rules.

use super::{Line, compiled};
use crate::text::uncommented;
use anyhow::Result;
use std::borrow::Cow;

pub struct Cleaned {
    pub lines: Vec<Line>,
    /// The lines whose comments have numbers.
    pub comments: Vec<usize>,
    /// Whether anything but comments was taken off.
    pub is_changed: bool,
}

/// Refuses a list in a comment that runs on into the list beside it, or out of it. Its marks may be a slip.
pub fn check_comments(lines: &[Line]) -> Result<()> {
    let list = compiled!(r"^(#+|%+|//|\\\\)? *(-?\d+)(?:, ?-?\d+)*, ?(-?\d+) *(,?)$");
    for pair in lines.windows(2) {
        let [Some(above), Some(below)] = [0, 1].map(|at| list.captures(&pair[at].text)) else {
            continue;
        };
        let rises = (above[3].len(), &above[3]) <= (below[2].len(), &below[2]);
        let is_long = |found: &regex::Captures| found[0].matches(',').count() > 1;
        let runs_on = !above[4].is_empty() || (rises && is_long(&above) && is_long(&below));
        if runs_on && above.get(1).is_some() != below.get(1).is_some() {
            let comment = &pair[usize::from(below.get(1).is_some())];
            return Err(comment.refuse(
                "this comment looks like more of the terms; delete its mark, or the line",
            ));
        }
    }
    Ok(())
}

/// The OEIS quotes Mathematica's output in a comment. If that is all there is, it is the terms.
fn open_lone_comment(lines: &mut [Line]) {
    let marks = lines.iter().map(|line| line.text.matches("(*").count()).sum::<usize>();
    let is_closed = lines.last().is_some_and(|last| last.text.ends_with("*)"));
    if marks == 1 && is_closed && lines[0].text.starts_with("(*") {
        lines.iter_mut().for_each(|line| line.text = line.text.replace("(*", "").replace("*)", ""));
    }
}

pub fn clean(mut lines: Vec<Line>) -> Cleaned {
    open_lone_comment(&mut lines);
    let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    let is_prompt = |line: &Line| {
        compiled!(r"^(>>>|sage:|(\([\d:]+\) )?gp ?>|\?|>|In ?\[\d+\]:=?) .*[A-Za-z]|^(cpu )?time = .*s\.$|^\([\d:]+\) gp ?>$").is_match(&line.text)
    };
    let has_output = lines.iter().any(|line| {
        !is_prompt(line) && has_digit(uncommented(&line.text)) || line.text.starts_with('%')
    });
    let mut cleaned = Cleaned { lines: Vec::new(), comments: Vec::new(), is_changed: false };
    let mut is_continued = false;
    for line in &lines {
        if has_output && is_prompt(line) {
            line.note("a command", &line.text);
            cleaned.is_changed = true;
            continue;
        }
        // These open like comments: PARI/GP's result, a search address, and a row of a LaTeX table.
        let opening = compiled!(r"^%\d+ =|^https?://oeis\.org/search\?q=|^\\\\(.*&)");
        let whole = opening.replace(&line.text, "$1");
        let text = uncommented(&whole);
        if has_digit(&whole[text.len()..]) {
            cleaned.comments.push(line.number);
        }
        let bare = without_markup(text);
        cleaned.is_changed |= bare != text || whole != line.text;
        for row in bare.split(r"\\").map(|row| row.trim_matches(' ')) {
            if row.chars().all(|c| " \t,;\"".contains(c)) && row != "," {
                continue;
            }
            // Maple and Mathematica break a long number with a backslash.
            let piece = row.trim_end_matches('\\');
            match cleaned.lines.last_mut().filter(|_| is_continued) {
                Some(last) => last.text += piece,
                None => cleaned.lines.push(Line { number: line.number, text: piece.into() }),
            }
            is_continued = piece.len() < row.len();
        }
    }
    cleaned
}

fn without_markup(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    if text.bytes().all(|byte| byte.is_ascii_digit() || b" \t,".contains(&byte)) {
        return text;
    }
    for (markup, meaning) in [
        // LaTeX, and then Markdown.
        (
            compiled!(
                r"\\(begin|end)\{\w+\*?\}(\[\w\])?(\{[^{}]*\})?|\\(hline|\w+rule|centering|left|right)\b|\$"
            ),
            "",
        ),
        (compiled!(r"\\([{}])"), "$1"),
        (compiled!(r"\\[dt]?frac\{(-?\d+)\}\{(\d+)\}"), "$1/$2"),
        (compiled!(r"(?:\\,|\{,\})(\d{3})"), "$1"),
        (compiled!(r"\\(?:textbf|mathbf|num)\{([^{}]*)\}"), "$1"),
        (compiled!(r"^[|: -]*---[|: -]*$|`"), ""),
        (compiled!(r"(^|[| ])\*\*([^*|]+)\*\*"), "$1$2"),
        // Python and Sage.
        (compiled!(r"\b(?:Fraction|Rational|mpq)\((-?\d+), ?(\d+)\)"), "$1/$2"),
        (compiled!(r"\b(?:np\.u?int\d+|Integer|mpz|fmpz)\((-?\d+)\)"), "$1"),
        (compiled!(r",? *dtype=[\w.']+"), ""),
        (compiled!(r"\b[A-Za-z][\w.]*(\([\[{])"), "$1"),
        // Mathematica's output label, and how Maple and PARI/GP end a list.
        (compiled!(r"^Out\[\d+\][=:]"), ""),
        (compiled!(r"\][~:]$"), "]"),
    ] {
        if let Cow::Owned(bare) = markup.replace_all(&text, meaning) {
            text = Cow::Owned(bare);
        }
    }
    text
}
