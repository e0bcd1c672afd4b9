//! A theorem's formulas, as text that algebra systems read.

use super::theorem::{Function, Theorem};
use crate::algebra::bivariate::Bivariate;
use crate::algebra::polynomial::{Polynomial, trimmed};
use crate::algebra::radical::radical;
use crate::algebra::spell::{
    factor, factored, factored_quotient, in_x_and_q, over, power, product, rising, sum,
};
use crate::methods::trees::System;
use crate::series::guess::rational_closed_form;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::One;

/// Where there is no q.
fn in_x(polynomial: &Bivariate) -> Polynomial {
    polynomial.iter().map(|constant| constant.first().cloned().unwrap_or_default()).collect()
}

/// A polynomial in `name` over those in x, the highest power first.
fn in_powers_of(name: &str, coefficients: &[Polynomial]) -> String {
    let terms = coefficients.iter().enumerate().rev().filter(|(_, c)| !trimmed(c).is_empty());
    sum(terms.map(|(degree, coefficient)| {
        let (is_negative, coefficient) = factored(coefficient, "x");
        (is_negative, product(coefficient, power(name.into(), degree)))
    }))
}

impl Theorem {
    pub fn has_q(&self) -> bool {
        self.problem.statistic.is_some()
    }

    pub fn spelled_terms(&self) -> Vec<String> {
        self.terms.iter().map(|term| rising(term, "q")).collect()
    }

    /// A polynomial in x, any q and the function's `name`, which is zero.
    pub fn equation(&self, name: &str) -> Option<String> {
        match &self.function {
            Function::Rational { above, below } if self.has_q() => {
                let left = product(factor(in_x_and_q(below)), name.into());
                Some(format!("{left} - ({})", in_x_and_q(above)))
            }
            Function::Rational { above, below } => {
                let negated = in_x(above).iter().map(|c| -c).collect();
                Some(in_powers_of(name, &[negated, in_x(below)]))
            }
            Function::Algebraic(equation) => Some(in_powers_of(name, equation)),
            Function::System => None,
        }
    }

    /// The function itself, if its degree is one or two.
    pub fn formula(&self) -> Option<String> {
        match &self.function {
            Function::Rational { above, below } if self.has_q() || below.len() == 1 => {
                Some(over(in_x_and_q(above), factor(in_x_and_q(below))))
            }
            Function::Rational { above, below } => {
                Some(factored_quotient(&in_x(above), &in_x(below), "x"))
            }
            Function::Algebraic(equation) => {
                radical(equation.as_slice().try_into().ok()?, &in_x(&self.terms), &BigInt::one())
            }
            Function::System => None,
        }
    }

    /// A formula for a(n), and the n from which it holds.
    pub fn closed_form(&self) -> Option<(i64, String)> {
        match &self.function {
            Function::Rational { above, below } if !self.has_q() => {
                rational_closed_form(&in_x(above), &in_x(below))
            }
            _ => None,
        }
    }
}

/// The name of each unknown, with its right side.
pub fn system(system: &System) -> impl Iterator<Item = (String, String)> {
    system.equations.iter().enumerate().map(|(at, equation)| {
        let multiples = equation.multiples.iter();
        let multiples = multiples.map(|&(factor, at)| product(factor.to_string(), unknown(at)));
        let products = equation.products.iter().map(|factors| factors.map(unknown).join("*"));
        let x = equation.x.then(|| "x".into());
        (unknown(at), x.into_iter().chain(multiples).chain(products).join(" + "))
    })
}

pub fn unknown(at: usize) -> String {
    format!("Y{at}")
}
