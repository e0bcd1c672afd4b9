//! Sums, products and polynomials as text that algebra systems read.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// Terms joined by their signs. Each comes with whether it is negative.
pub fn sum(terms: impl Iterator<Item = (bool, String)>) -> String {
    let signed = |(at, (negative, text)): (usize, (bool, String))| {
        [["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(negative)].to_string() + &text
    };
    Some(terms.enumerate().map(signed).join(""))
        .filter(|text| !text.is_empty())
        .unwrap_or("0".into())
}

pub fn product(a: String, b: String) -> String {
    match (a.as_str(), b.as_str()) {
        ("1", _) => b,
        (_, "1") => a,
        _ => format!("{a}*{b}"),
    }
}

/// In parentheses, if it is a sum outside of any.
pub fn factor(text: String) -> String {
    let mut depth = 0;
    let is_sum = text.chars().any(|c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth == 0 && c == ' '
    });
    if is_sum { format!("({text})") } else { text }
}

pub fn quotient(above: String, below: String) -> String {
    match below.as_str() {
        "1" => above,
        _ if below.contains([' ', '*']) => format!("{}/({below})", factor(above)),
        _ => format!("{}/{below}", factor(above)),
    }
}

/// Highest power first. The first coefficient belongs to `variable`^`lowest`.
pub fn polynomial(coefficients: &[BigInt], variable: &str, lowest: i64) -> String {
    let term = |(at, coefficient): (usize, &BigInt)| {
        let power = match lowest + at as i64 {
            0 => "1".into(),
            1 => variable.into(),
            power @ ..0 => format!("{variable}^({power})"),
            power => format!("{variable}^{power}"),
        };
        (coefficient.is_negative(), product(coefficient.abs().to_string(), power))
    };
    sum(coefficients
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, coefficient)| !coefficient.is_zero())
        .map(term))
}
