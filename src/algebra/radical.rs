//! A root of a quadratic equation, spelled with a square root.

use super::multivariate::{A, Multivariate, X};
use super::polynomial::{
    Polynomial, add, derivative, divide, gcd, multiply, primitive, trimmed, valuation,
};
use super::spell::{expanded, factor, factored, over, product, rising, sum};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// (−b ± √(b² − 4ac))/2a, with the sign for the series whose `start` is so many times the `denominator`.
pub fn radical(
    [c, b, a]: &[Polynomial; 3],
    start: &[BigInt],
    denominator: &BigInt,
) -> Option<String> {
    let discriminant = add(&multiply(b, b), &multiply(&multiply(a, c), &[(-4).into()]));
    let mut outside = square_part(&discriminant)?;
    let inside = divide(trimmed(&discriminant), &multiply(&outside, &outside))?;

    // The root is 2aA + b, and the radical's first term is positive.
    let start = start.iter().take(discriminant.len() + 1).map(|term| term * 2).collect_vec();
    let root = add(&multiply(a, &start), &multiply(b, std::slice::from_ref(denominator)));
    let first_sign = |p: &[BigInt]| p.iter().find(|c| !c.is_zero()).map(Signed::signum);
    outside = multiply(&outside, &[first_sign(&root)? * first_sign(&outside)?]);

    let mut parts = [multiply(b, &[(-1).into()]), outside, multiply(a, &[2.into()])];
    let shared = parts.iter().fold(Vec::new(), |shared, part| gcd(&shared, part));
    let shared = multiply(&shared, &[first_sign(&shared)?]);
    for part in parts.iter_mut().filter(|part| !part.is_empty()) {
        *part = divide(part, &shared)?;
    }
    let common = parts.iter().flatten().fold(BigInt::zero(), |common, c| common.gcd(c));
    parts.iter_mut().flatten().for_each(|c| *c /= &common);
    let [rational, outside, below] = parts;
    let (is_negative, outside) = factored(&outside, "x");
    let radical = (is_negative, product(outside, format!("sqrt({})", rising(&inside, "x"))));
    let rational = (!rational.is_empty()).then(|| (false, rising(&rational, "x")));
    Some(over(factor(sum(rational.into_iter().chain([radical]))), factored(&below, "x").1))
}

/// The same with statistics, for the series with this `constant` term. Only a radical that starts from 1 has a sign
/// whatever their variables are.
pub fn radical_in_q(
    equation: &Multivariate,
    constant: &Multivariate,
    statistics: usize,
) -> Option<String> {
    let [c, b, a] = [0, 1, 2].map(|degree| equation.coefficient(A, degree));
    let discriminant = b.times(&b).minus(&a.times(&c).scaled(4));
    if discriminant.coefficient(X, 0) != Multivariate::constant(1) {
        return None;
    }
    let is_negative = equation.derivative().at(constant, 1).is_negative();
    let radical = (is_negative, format!("sqrt({})", expanded(&discriminant, statistics)));
    let above = sum([(false, expanded(&b.scaled(-1), statistics)), radical].into_iter());
    Some(over(above, factor(expanded(&a.scaled(2), statistics))))
}

/// The greatest polynomial whose square divides it, and the root of its whole divisor if that is a square.
fn square_part(polynomial: &[BigInt]) -> Option<Polynomial> {
    valuation(polynomial)?;
    let (content, rest) = primitive(trimmed(polynomial));
    let root = Some(content.abs().sqrt()).filter(|root| root * root == content.abs());
    let repeated = gcd(&rest, &derivative(&rest));
    // Of a factor to the power k, that has k − 1, and its own square part the smaller half of k − 1.
    let halves =
        if repeated.len() <= 1 { repeated } else { divide(&repeated, &square_part(&repeated)?)? };
    Some(multiply(&halves, &[root.unwrap_or_else(One::one)]))
}
