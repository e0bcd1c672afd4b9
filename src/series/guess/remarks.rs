//! Other forms of a conjecture, which are printed as comments before it.

use super::closed::ClosedForm;
use super::equation::Equation;
use super::exponentials::{self, raised};
use super::recurrence::Recurrence;
use crate::algebra::factors::Factored;
use crate::algebra::polynomial::trimmed;
use crate::algebra::radical;
use crate::algebra::spell::{factored, factored_quotient, factors, over, power, product, sum};
use crate::series::Series;
use itertools::Itertools;

pub fn factored_closed_form(ClosedForm { numerator, denominator, base }: &ClosedForm) -> String {
    let (is_negative, above) = factored(numerator, "n");
    let term = over(product(above, raised(base.to_string())), denominator.to_string());
    sum([(is_negative, term)].into_iter())
}

pub fn factored_recurrence(recurrence: &Recurrence) -> String {
    let earlier = recurrence.coefficients.iter().enumerate().skip(1);
    let terms = earlier.filter(|(_, p)| !trimmed(p).is_empty()).map(|(i, p)| {
        let (is_negative, text) = factored(p, "n");
        (!is_negative, product(text, format!("a(n-{i})")))
    });
    over(sum(terms), factored(&recurrence.coefficients[0], "n").1)
}

/// A recurrence that holds from `terms[from]`, solved, with the n from which that holds.
pub fn closed_form(recurrence: &Recurrence, series: &Series, from: usize) -> Option<(i64, String)> {
    let start = from - recurrence.order();
    let formula = match (recurrence.order(), recurrence.degree()) {
        (_, 0) => exponentials::solve(recurrence, series, start)?,
        (1, _) => {
            let above = recurrence.coefficients[1].iter().map(|c| -c).collect_vec();
            let ratio = factored_quotient(&above, &recurrence.coefficients[0], "k");
            product(
                series.term(start).to_string(),
                format!("product({ratio}, (k, {}, n))", series.n(from)),
            )
        }
        _ => return None,
    };
    Some((series.n(start), formula))
}

/// The left side of an equation. Scripts read it, so only its linear factors are ever taken out.
/// `name` spells the derivative of an order.
pub fn left_side(equation: &Equation, name: impl Fn(usize) -> String) -> String {
    sum(equation.terms.iter().map(|(monomial, polynomial)| {
        let (is_negative, coefficient) = factors(Factored::new(polynomial).linear_only(), "x");
        let powers = monomial
            .iter()
            .rev()
            .dedup_with_count()
            .map(|(count, &order)| power(name(order), count));
        (is_negative, powers.fold(coefficient, product))
    }))
}

/// An ordinary generating function of degree 2, solved: (−b ± √(b² − 4ac))/2a.
pub fn radical(equation: &Equation, series: &Series) -> Option<String> {
    let coefficients: [_; 3] = equation.by_degree().try_into().ok()?;
    let len = 2 * coefficients.iter().map(Vec::len).max()?;
    let mut start = equation.start(series, len);
    start.resize(len, 0.into());
    radical::radical(&coefficients, &start, &series.denominator)
        .filter(|_| !equation.function.is_exponential)
}
