//! The terms of an algebraic function, from its equation P(x, A) = 0 and its first terms.
//!
//! Let c·x^v be the lowest term of ∂P/∂A at the root. If f is the root cut off before x^n, and n > v, then P(x, f) opens
//! with −c·x^(n+v) times the next coefficient. So the terms up to x^v fix the branch, and each further one follows.

use super::programs::{Program, Syntax};
use crate::algebra::multivariate::{A, Multivariate, Powers, X};
use crate::algebra::spell::{expanded, factor, over};
use num_bigint::BigInt;
use num_traits::Pow;

pub struct Root<'a> {
    /// P.
    pub equation: &'a Multivariate,
    /// The series, times the `denominator`.
    pub start: Vec<Multivariate>,
    pub denominator: &'a BigInt,
    /// The n of the first term, and that of x^0.
    pub first: i64,
    pub shift: i64,
    pub statistics: usize,
}

impl Root<'_> {
    /// v; and whether c rises from a negative term, and c as text without that sign. `None` if the known terms
    /// do not show them.
    fn lowest_slope(&self) -> Option<(usize, (bool, String))> {
        let (degree, denominator) =
            (self.equation.degree(A), Multivariate::constant(self.denominator.clone()));
        let slope = self
            .equation
            .derivative()
            .at_quotient(&Multivariate::term(Powers::of(A, 1), 1), &denominator);
        let at_length = |len: usize| {
            let slope = slope.at(&Multivariate::series(X, &self.start[..len]), len);
            let v = slope.valuation()?;
            let lowest = slope.coefficient(X, v);
            let positive = expanded(&lowest.clone().with_positive_top(), self.statistics);
            Some((
                v,
                (
                    lowest.is_negative(),
                    over(positive, Pow::pow(self.denominator, degree - 1).to_string()),
                ),
            ))
        };
        let lengths = (0..).map(|power| 1 << power).take_while(|&len| len < self.start.len());
        lengths.chain([self.start.len()]).find_map(at_length)
    }

    /// It calls the equation's function P.
    pub fn program(&self, syntax: Syntax) -> Option<Program> {
        let (v, (is_negative, slope)) = self.lowest_slope()?;
        let spell = |n: i64| {
            let term = usize::try_from(n - self.shift)
                .map_or(Some(Multivariate::default()), |at| self.start.get(at).cloned());
            Some(over(expanded(&term?, self.statistics), self.denominator.to_string()))
        };
        let given = (self.first..=self.first.max(self.shift + v as i64))
            .map(spell)
            .collect::<Option<_>>()?;
        let slope =
            if slope.contains(['*', '/', '^']) { format!("({slope})") } else { factor(slope) };
        let step = syntax.next_of_root(
            self.first - self.shift,
            v as i64 - self.shift,
            self.shift,
            (is_negative, &slope),
        );
        Some(Program {
            first: self.first,
            given,
            formula: step,
            end: None,
            statistics: self.statistics,
        })
    }
}
