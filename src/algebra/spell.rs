//! Sums, products and polynomials as text that algebra systems read.

use super::bivariate::Bivariate;
use super::factors::Factored;
use super::polynomial::trimmed;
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

fn has_outside_brackets(text: &str, wanted: char) -> bool {
    let mut depth = 0;
    text.chars().any(|c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth == 0 && c == wanted
    })
}

/// In parentheses, if it is a sum outside of any.
pub fn factor(text: String) -> String {
    if has_outside_brackets(&text, ' ') { format!("({text})") } else { text }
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

/// A product of powers, and whether it is negative. In x, as is usual, each factor rises from a
/// positive term.
pub fn factored(coefficients: &[BigInt], variable: &str) -> (bool, String) {
    factors(Factored::new(coefficients), variable)
}

/// The same for factors that are known.
pub fn factors(Factored { content, factors }: Factored, variable: &str) -> (bool, String) {
    let (mut is_negative, mut text) = (content.is_negative(), content.abs().to_string());
    for (mut base, exponent) in factors {
        if variable == "x" && base[0].is_negative() {
            base.iter_mut().for_each(|c| *c = -&*c);
            is_negative ^= exponent % 2 == 1;
        }
        let base =
            if variable == "x" { rising(&base, variable) } else { polynomial(&base, variable, 0) };
        text = product(text, power(factor(base), exponent));
    }
    (is_negative, text)
}

pub fn power(base: String, exponent: usize) -> String {
    match exponent {
        0 => "1".into(),
        1 => base,
        _ => format!("{base}^{exponent}"),
    }
}

/// Lowest power first.
pub fn rising(coefficients: &[BigInt], variable: &str) -> String {
    let terms = coefficients.iter().enumerate().filter(|(_, c)| !c.is_zero());
    sum(terms
        .map(|(at, c)| (c.is_negative(), product(c.abs().to_string(), power(variable.into(), at)))))
}

/// Term by term, the lowest powers of x first.
pub fn in_x_and_q(polynomial: &Bivariate) -> String {
    let terms = polynomial.iter().enumerate().flat_map(|(of_x, in_q)| {
        in_q.iter().enumerate().filter(|(_, c)| !c.is_zero()).map(move |(of_q, c)| {
            let monomial = product(power("q".into(), of_q), power("x".into(), of_x));
            (c.is_negative(), product(c.abs().to_string(), monomial))
        })
    });
    sum(terms)
}

/// A quotient of two polynomials, each factored.
pub fn factored_quotient(above: &[BigInt], below: &[BigInt], variable: &str) -> String {
    if trimmed(above).is_empty() {
        return "0".into();
    }
    let [(above_is_negative, above), (below_is_negative, below)] =
        [above, below].map(|p| factored(p, variable));
    sum([(above_is_negative != below_is_negative, over(above, below))].into_iter())
}

/// Like `quotient`, for a divisor that is a product of factors in their brackets.
pub fn over(above: String, below: String) -> String {
    match below.as_str() {
        "1" => above,
        _ if has_outside_brackets(&below, '*') => format!("{}/({below})", factor(above)),
        _ => format!("{}/{below}", factor(above)),
    }
}
