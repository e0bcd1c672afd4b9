//! Sums, products and polynomials as text that algebra systems read.

use super::factors::Factored;
use super::multivariate::{A, Multivariate, Powers, Q, X};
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

/// x, and then the variables of so many statistics.
pub fn variables(statistics: usize) -> Vec<String> {
    let name = |number| if statistics == 1 { "q".into() } else { format!("q{number}") };
    ["x".into()].into_iter().chain((1..=statistics).map(name)).collect()
}

pub fn monomial(powers: Powers, statistics: usize) -> String {
    let names = variables(statistics);
    let each =
        (Q..Q + statistics).chain([X]).map(|own| power(names[own - X].clone(), powers.power(own)));
    each.fold("1".into(), product)
}

/// Term by term, the lowest powers of x first.
pub fn expanded(polynomial: &Multivariate, statistics: usize) -> String {
    let terms = polynomial.terms().iter();
    sum(terms.map(|(powers, c)| {
        (c.is_negative(), product(c.abs().to_string(), monomial(*powers, statistics)))
    }))
}

/// A polynomial in the function with this name, the highest power first. With no statistic its coefficients are factored.
pub fn in_powers_of(name: &str, equation: &Multivariate, statistics: usize) -> String {
    let each =
        (0..=equation.degree(A)).rev().map(|degree| (degree, equation.coefficient(A, degree)));
    sum(each.filter(|(_, own)| !own.is_zero()).map(|(degree, own)| {
        let (is_negative, text) = match (statistics, own.is_negative()) {
            (0, _) => factored(&own.in_x(), "x"),
            (_, true) => (true, factor(expanded(&own.scaled(-1), statistics))),
            (_, false) => (false, factor(expanded(&own, statistics))),
        };
        (is_negative, product(text, power(name.into(), degree)))
    }))
}

/// The root of a linear equation.
pub fn linear_root(equation: &Multivariate, statistics: usize) -> String {
    let [above, below] = [equation.coefficient(A, 0).scaled(-1), equation.coefficient(A, 1)];
    match statistics == 0 && below.degree(X) > 0 {
        true => factored_quotient(&above.in_x(), &below.in_x(), "x"),
        false => over(expanded(&above, statistics), factor(expanded(&below, statistics))),
    }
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
