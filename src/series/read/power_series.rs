//! A generating function's expansion, or a polynomial: the coefficient of x^n is a(n).

use super::{Line, MAX_TERMS, Terms, compiled};
use crate::error::quote;
use anyhow::Result;
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::Zero;
use std::collections::BTreeMap;

/// `None` unless the input is a sum with powers of one letter.
pub fn read(lines: &[Line]) -> Option<Result<Terms>> {
    let line = lines.first().filter(|line| line.text.contains(['+', '-']))?;
    let text = lines
        .iter()
        .map(|line| line.text.replace("**", "^").replace([' ', '*', '{', '}'], ""))
        .join("");
    let text = compiled!(r"^[A-Za-z]\w*(\([a-z]\))?:?=|[;:.]$|\+\.\.\.$").replace_all(&text, "");
    // Sage, Maple and Mathematica put brackets around a sign, a fraction or a numerator.
    let bracketed = compiled!(r"(^|[-+])\((-?[\d/]*[a-z]?(?:\^\d+)?)\)");
    let unwrap = |found: &regex::Captures| match text[found.get_match().end()..]
        .starts_with(|c: char| c == '^' || c.is_ascii_digit())
    {
        true => found[0].to_string(),
        false => [&found[1], &found[2]].concat(),
    };
    let text = bracketed.replace_all(&text, unwrap).replace("Order(", "O(");
    let variable = compiled!(r"([a-z])\^\d").captures(&text)?[1].to_string();
    let is_sum = |c: char| c.is_ascii_digit() || "+-/^O()[]".contains(c) || variable.contains(c);
    text.chars().all(is_sum).then(|| coefficients(line, &text))
}

pub fn coefficients(line: &Line, text: &str) -> Result<Terms> {
    let power = |digits: &str| {
        let power = digits.parse().ok().filter(|&power: &usize| power <= MAX_TERMS);
        power.ok_or_else(|| line.refuse(format!("the power {} is too great", quote(digits))))
    };
    let (mut found, mut end) = (BTreeMap::new(), None);
    for term in text.replace('-', "+-").split('+').filter(|term| !term.is_empty()) {
        if let Some(order) = compiled!(r"^O[(\[][a-z]\]?\^(\d+)\)?$").captures(term) {
            end = Some(power(&order[1])?);
            continue;
        }
        let parts = compiled!(r"^(-?)(\d*)(/\d+)?(?:([a-z])(?:\^(\d+))?(/\d+)?)?$").captures(term);
        let parts = parts.filter(|parts| !parts[2].is_empty() || parts.get(4).is_some());
        let parts =
            parts.ok_or_else(|| line.refuse(format!("{} is no term of a series", quote(term))))?;
        let part = |group: usize, absent| {
            parts
                .get(group)
                .map(|found| found.as_str())
                .filter(|text| !text.is_empty())
                .unwrap_or(absent)
        };
        let coefficient =
            line.term(&[part(1, ""), part(2, "1"), part(3, ""), part(6, "")].concat())?;
        let n = power(part(5, if parts.get(4).is_some() { "1" } else { "0" }))?;
        if found.insert(n, coefficient).is_some() {
            return Err(line.refuse(format!("the power {n} comes twice")));
        }
    }
    let Some((&first, &last)) = found.keys().next().zip(found.keys().next_back()) else {
        return Ok(Terms::default());
    };
    let mut terms = Terms { first: Some(first as i64), ..Terms::default() };
    for n in first..end.unwrap_or(0).max(last + 1) {
        terms.push(found.remove(&n).unwrap_or_else(BigRational::zero))?;
    }
    Ok(terms)
}
