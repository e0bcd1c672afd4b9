//! Terms that each come with their n: pairs, dictionaries, rules and equations.

use super::{Line, Terms, compiled};
use crate::order::Ordered;
use anyhow::Result;
use itertools::Itertools;
use regex::Regex;

/// Each form has two groups: n, and the term.
fn pair() -> &'static Regex {
    compiled!(concat!(
        r#"[(\[{] *(-?\d+) *, *["']?(-?[\d/]+)["']? *[)\]}]"#,
        r"|\bn *= *(-?\d+)[:,; \t]+(?:[A-Za-z]\w*(?:\(n\))? *[=:] *)?(-?[\d/]+)",
        r"|\b[A-Za-z](?:[(\[]|_\{?)(-?\d+)[)\]}]? *:?= *(-?[\d/]+)",
        r#"|["'(]?(-?\d+)["')]? *(?::|->|=>|=) *["']?(-?[\d/]+)"#,
    ))
}

/// A line's pairs, if it has nothing else but a name and punctuation.
fn pairs_in(line: &Line) -> Option<Vec<[String; 2]>> {
    let name = compiled!(r"^r=[\d,]+: |^[A-Za-z]\w* *:?= *([(\[{<])");
    let mut text = name.replace(&line.text, "$1");
    // PARI/GP's matrix with two columns.
    if compiled!(r"^ *\[( *-?\d+, *-?[\d/]+;)+ *-?\d+, *-?[\d/]+\]$").is_match(&text) {
        text = text.replace(';', "][").into();
    }
    let is_all = pair()
        .split(&text)
        .all(|rest| !rest.contains(char::is_alphanumeric) && !rest.contains('-'));
    let pairs = pair().captures_iter(&text).map(|found| found.extract().1.map(String::from));
    is_all.then(|| pairs.collect())
}

/// `None` unless the input is titles and then pairs.
pub fn read(lines: &[Line]) -> Option<Result<Terms>> {
    let titles = lines.iter().take_while(|line| pairs_in(line).is_none() && line.is_title());
    let (titles, rest) = lines.split_at(titles.count());
    let mut pairs = Vec::new();
    for line in rest {
        pairs.extend(pairs_in(line)?.into_iter().map(|pair| (line, pair)));
    }
    (pairs.len() > 1).then(|| {
        titles.iter().for_each(|line| line.note("a title", &line.text));
        in_order(&pairs)
    })
}

/// A dictionary may come in any order.
fn in_order(pairs: &[(&Line, [String; 2])]) -> Result<Terms> {
    let numbered = pairs.iter().map(|(line, [n, term])| line.integer(n).map(|n| (n, line, term)));
    let mut numbered: Vec<_> = numbered.try_collect()?;
    numbered = numbered.ordered_by(|a, b| a.0.cmp(&b.0)).collect();
    let mut terms = Terms::default();
    for (n, line, term) in numbered {
        terms.push_at(&n, line.term(term)?, |cause| line.refuse(cause))?;
    }
    Ok(terms)
}
