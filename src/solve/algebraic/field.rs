//! A system's solution written in one algebraic function t, and the exact check of that.
//!
//! Every unknown is N(x, t)/D(x), where P(x, t) = 0. If those are power series with no constant term, and
//! obey the system, then they are its solution, since it has only one. The statistics' variables are coefficients.

use super::system::System;
use crate::algebra::multivariate::{Multivariate, Powers, Sum, X};
use crate::eval::Runtime;
use num_bigint::BigInt;

/// In these, A stands for t.
pub struct FunctionField {
    /// P.
    pub polynomial: Multivariate,
    /// The first terms of t, which tell it from the other roots.
    pub start: Vec<Multivariate>,
    /// D.
    pub denominator: Multivariate,
    /// For each unknown.
    pub numerators: Vec<Multivariate>,
}

/// Whether a polynomial has exactly one root that starts with these terms. By Hensel's lemma it has, if it
/// vanishes there to the order of their number plus that of its derivative, and the latter is less.
pub fn fixes_a_root(polynomial: &Multivariate, start: &[Multivariate]) -> bool {
    let series = Multivariate::series(X, start);
    let order = polynomial.derivative().at(&series, start.len()).valuation();
    order.is_some_and(|order| polynomial.at(&series, start.len() + order).is_zero())
}

/// Adds terms to those that fix a root. Each is what clears the polynomial's lowest term.
pub fn extend_root(
    polynomial: &Multivariate,
    terms: &mut Vec<Multivariate>,
    count: usize,
) -> Option<()> {
    let slope = polynomial.derivative().at(&Multivariate::series(X, terms), terms.len());
    let order = slope.valuation()?;
    let divisor = slope.coefficient(X, order).scaled(-1);
    for n in terms.len()..count {
        let left_side = polynomial.at(&Multivariate::series(X, terms), n + order + 1);
        terms.push(left_side.coefficient(X, n + order).divided_by(&divisor)?);
    }
    Some(())
}

impl FunctionField {
    pub fn solves(&self, system: &System, runtime: &Runtime) -> bool {
        let Some(order) = self.denominator.valuation() else { return false };
        let start = Multivariate::series(X, &self.start);
        let holds = |unknown: usize| {
            let is_series_from_x = self.numerators[unknown].at(&start, order + 1).is_zero();
            (runtime.poll().is_ok() && is_series_from_x && self.obeys(system, unknown))
                .then_some(())
                .ok_or(())
        };
        self.numerators.len() == system.equations.len()
            && order < self.start.len()
            && fixes_a_root(&self.polynomial, &self.start)
            && runtime
                .threads
                .for_each(self.numerators.len(), self.numerators.len() / 16, holds)
                .is_ok()
    }

    /// One equation, times D².
    fn obeys(&self, system: &System, unknown: usize) -> bool {
        let (mut linear, mut products) = (Sum::default(), Sum::default());
        linear.add_multiple(Powers::ONE, &BigInt::from(-1), &self.numerators[unknown]);
        for term in &system.equations[unknown] {
            let (powers, factor) = (term.powers, BigInt::from(term.factor));
            match term.unknowns[..] {
                [only] => linear.add_multiple(powers, &factor, &self.numerators[only]),
                [left, right] => {
                    for (own, c) in self.numerators[left].terms() {
                        products.add_multiple(
                            own.times(powers),
                            &(c * &factor),
                            &self.numerators[right],
                        );
                    }
                }
                _ => linear.add_multiple(powers, &factor, &self.denominator),
            }
        }
        products.add_product(&linear.finish(), &self.denominator);
        products.finish().reduces_to_zero_by(&self.polynomial)
    }

    /// Whether the system's generating function is a root of an equation.
    pub fn is_root(&self, system: &System, equation: &Multivariate) -> bool {
        let constant = self.denominator.scaled(system.constant);
        let total = system.total.iter().fold(constant, |sum, &own| sum.plus(&self.numerators[own]));
        equation
            .stretched(system.stride)
            .at_quotient(&total, &self.denominator)
            .reduces_to_zero_by(&self.polynomial)
    }
}
