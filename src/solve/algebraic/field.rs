//! A system's solution written in one algebraic function t, and the exact check of that.
//!
//! Every unknown is N(x, t)/D(x), where P(x, t) = 0. If those are power series with no constant term, and
//! obey the system, then they are its solution, since it has only one.

use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::polynomial::{Polynomial, multiply, valuation};
use crate::eval::Runtime;
use crate::methods::trees::System;
use num_bigint::BigInt;

/// A polynomial in t has polynomials in x for coefficients.
pub struct FunctionField {
    /// P.
    pub polynomial: Bivariate,
    /// The first terms of t, which tell it from the other roots.
    pub start: Polynomial,
    /// D.
    pub denominator: Polynomial,
    /// For each unknown.
    pub numerators: Vec<Bivariate>,
}

/// Whether a polynomial has exactly one root that starts with these terms. By Hensel's lemma it has, if it
/// vanishes there to the order of their number plus that of its derivative, and the latter is less.
pub fn fixes_a_root(polynomial: &Bivariate, start: &[BigInt]) -> bool {
    let slope = bivariate::evaluate(&bivariate::derivative(polynomial), start, start.len());
    valuation(&slope).is_some_and(|order| {
        valuation(&bivariate::evaluate(polynomial, start, start.len() + order)).is_none()
    })
}

impl FunctionField {
    pub fn solves(&self, system: &System, runtime: &Runtime) -> bool {
        let Some(order) = valuation(&self.denominator) else { return false };
        let is_series_from_x = |numerator: &Bivariate| {
            valuation(&bivariate::evaluate(numerator, &self.start, order + 1)).is_none()
        };
        let holds = |unknown| if self.obeys(system, unknown) { Ok(()) } else { Err(()) };
        self.numerators.len() == system.equations.len()
            && order < self.start.len()
            && fixes_a_root(&self.polynomial, &self.start)
            && self.numerators.iter().all(is_series_from_x)
            && runtime
                .threads
                .for_each(self.numerators.len(), self.numerators.len() / 16, holds)
                .is_ok()
    }

    /// One equation, times D².
    fn obeys(&self, system: &System, unknown: usize) -> bool {
        let (equation, numerators) = (&system.equations[unknown], &self.numerators);
        let mut linear =
            vec![multiply(&[0.into(), u8::from(equation.x).into()], &self.denominator)];
        for &(factor, earlier) in &equation.multiples {
            bivariate::add_product(&mut linear, &[vec![factor.into()]], &numerators[earlier]);
        }
        bivariate::add_product(&mut linear, &[vec![(-1).into()]], &numerators[unknown]);
        let mut difference = bivariate::multiply(&linear, std::slice::from_ref(&self.denominator));
        for &[left, right] in &equation.products {
            bivariate::add_product(&mut difference, &numerators[left], &numerators[right]);
        }
        bivariate::is_multiple(difference, &self.polynomial)
    }

    /// Whether a constant plus the sum of some unknowns is a root of an equation.
    pub fn is_root(&self, constant: u8, unknowns: &[usize], equation: &Bivariate) -> bool {
        let (one, denominator) = (vec![vec![BigInt::from(1)]], vec![self.denominator.clone()]);
        let mut total = bivariate::multiply(&[vec![constant.into()]], &denominator);
        unknowns
            .iter()
            .for_each(|&at| bivariate::add_product(&mut total, &one, &self.numerators[at]));
        // Horner's rule, times a power of D.
        let (mut value, mut scale) = (Bivariate::new(), one);
        for coefficient in equation.iter().rev() {
            value = bivariate::multiply(&value, &total);
            bivariate::add_product(&mut value, std::slice::from_ref(coefficient), &scale);
            scale = bivariate::multiply(&scale, &denominator);
        }
        bivariate::is_multiple(value, &self.polynomial)
    }
}
