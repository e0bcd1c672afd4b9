//! The generating function of terms that follow a recurrence.

use super::closed::ClosedForm;
use super::recurrence::Recurrence;
use crate::algebra::polynomial::{
    Polynomial, add, evaluate, multiply, primitive, trimmed, valuation,
};
use crate::algebra::spell::{factored, factored_quotient, polynomial, product, quotient, sum};
use crate::series::Series;
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// A series that starts later is not written out in powers of x.
const MAX_FIRST: usize = 100;

/// The sum of a(n)·x^(n − first).
pub struct Rational {
    above: Polynomial,
    below: Polynomial,
    first: i64,
}

impl Rational {
    /// For a recurrence with constant coefficients that holds from `terms[from]`.
    pub fn of_recurrence(recurrence: &Recurrence, series: &Series, from: usize) -> Self {
        Self::over(
            recurrence.coefficients.iter().map(|constant| constant[0].clone()).collect(),
            series,
            from,
        )
    }

    /// For a form that holds from `terms[from]`.
    pub fn of_closed_form(form: &ClosedForm, series: &Series, from: usize) -> Self {
        let factor = [form.base.denom().clone(), -form.base.numer()];
        let below =
            form.numerator.iter().fold(vec![1.into()], |below, _| multiply(&below, &factor));
        Self::over(below, series, from + form.numerator.len())
    }

    /// The terms times `below` must vanish from `terms[from]` on.
    fn over(below: Polynomial, series: &Series, from: usize) -> Self {
        let mut above = multiply(&below, &series.terms[..from.min(series.terms.len())]);
        above.truncate(from);
        Self {
            above,
            below: multiply(&below, std::slice::from_ref(&series.denominator)),
            first: series.first,
        }
    }

    pub fn expanded(&self) -> String {
        quotient(polynomial(&self.above, "x", self.first), polynomial(&self.below, "x", 0))
    }

    pub fn factored(&self) -> Option<String> {
        let zeros = usize::try_from(self.first).ok().filter(|&zeros| zeros <= MAX_FIRST)?;
        let above = [vec![BigInt::zero(); zeros], self.above.clone()].concat();
        Some(factored_quotient(&above, &self.below, "x"))
    }
}

/// The left side of the linear differential equation for the sum of a(n)·x^n. The recurrence holds from `terms[from]`.
///
/// With θ = x·d/dx, the sum of x^i·p_i(θ + i)·A has the recurrence's left side for its coefficient of x^n.
pub fn differential_equation(
    recurrence: &Recurrence,
    series: &Series,
    from: usize,
) -> Option<String> {
    let first = usize::try_from(series.first).ok().filter(|&first| first <= MAX_FIRST)?;
    let mut by_order = vec![Polynomial::new(); recurrence.degree() + 1];
    for (i, coefficient) in recurrence.coefficients.iter().enumerate() {
        // Newton's forward differences write it in falling powers of θ, which are x^k·(d/dx)^k.
        let mut values =
            (0..by_order.len()).map(|at| evaluate(coefficient, (i + at) as i64)).collect_vec();
        for (order, sum) in by_order.iter_mut().enumerate() {
            let mut term = vec![BigInt::zero(); i + order];
            term.push(&values[0] * &series.denominator);
            *sum = add(sum, &term);
            values = values.iter().tuple_windows().map(|(a, b)| (b - a) / (order + 1)).collect();
        }
    }
    let left_over = |at: usize| -> BigInt {
        let earlier = recurrence.coefficients.iter().zip(series.terms[..=at].iter().rev());
        -earlier.map(|(p, term)| evaluate(p, series.n(at)) * term).sum::<BigInt>()
    };
    let rest = std::iter::repeat_n(BigInt::zero(), first).chain((0..from).map(left_over)).collect();

    let names = (0..by_order.len()).map(|order| super::Syntax::Plain.derivative("A", order));
    let terms = by_order.into_iter().zip(names).rev().chain([(rest, "1".into())]);
    let terms = terms.filter(|(p, _)| !trimmed(p).is_empty()).collect_vec();
    let common_power = terms.iter().filter_map(|(p, _)| valuation(p)).min()?;
    let divisor =
        terms.iter().fold(BigInt::zero(), |divisor, (p, _)| divisor.gcd(&primitive(trimmed(p)).0));
    Some(sum(terms.into_iter().map(|(p, name)| {
        let (is_negative, text) =
            factored(&p[common_power..].iter().map(|c| c / &divisor).collect_vec(), "x");
        (is_negative, product(text, name))
    })))
}
