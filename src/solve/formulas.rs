//! A theorem's formulas, as text that algebra systems read.

use super::algebraic::{System, Term};
use super::theorem::Theorem;
use crate::algebra::multivariate::{A, Multivariate, X};
use crate::algebra::radical::{radical, radical_in_q};
use crate::algebra::spell::{
    expanded, factor, in_powers_of, linear_root, monomial, power, product,
};
use crate::series::guess::rational_closed_form;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::One;

impl Theorem {
    pub fn statistics(&self) -> usize {
        self.problem.statistics.len()
    }

    pub fn spelled_terms(&self) -> Vec<String> {
        self.terms.iter().map(|term| expanded(term, self.statistics())).collect()
    }

    /// A polynomial in x, any q and the function's `name`, which is zero.
    pub fn spelled_equation(&self, name: &str) -> Option<String> {
        let (equation, statistics) = (self.equation.as_ref()?, self.statistics());
        if statistics == 0 || equation.degree(A) > 1 {
            return Some(in_powers_of(name, equation, statistics));
        }
        let left = product(factor(expanded(&equation.coefficient(A, 1), statistics)), name.into());
        Some(format!("{left} - ({})", expanded(&equation.coefficient(A, 0).scaled(-1), statistics)))
    }

    /// The function itself, if its degree is one or two.
    pub fn formula(&self) -> Option<String> {
        let equation = self.equation.as_ref()?;
        match (equation.degree(A), self.statistics()) {
            (1, statistics) => Some(linear_root(equation, statistics)),
            (2, 0) => {
                let coefficients = [0, 1, 2].map(|degree| equation.coefficient(A, degree).in_x());
                let mut start = Multivariate::series(X, &self.terms).in_x();
                start.resize(self.terms.len(), BigInt::ZERO);
                radical(&coefficients, &start, &BigInt::one())
            }
            (2, statistics) => radical_in_q(equation, &self.terms[0], statistics),
            _ => None,
        }
    }

    /// A formula for a(n), and the n from which it holds.
    pub fn closed_form(&self) -> Option<(i64, String)> {
        let equation =
            self.equation.as_ref().filter(|own| own.degree(A) == 1 && self.statistics() == 0)?;
        rational_closed_form(
            &equation.coefficient(A, 0).scaled(-1).in_x(),
            &equation.coefficient(A, 1).in_x(),
        )
    }
}

/// Each unknown with its right side, and then the generating function.
pub fn system(system: &System) -> Vec<String> {
    let unknown = |at: usize| format!("Y{at}");
    let term = |Term { factor, powers, unknowns }: &Term| {
        let weight = product(factor.to_string(), monomial(*powers, system.statistics));
        unknowns.iter().copied().map(unknown).fold(weight, product)
    };
    let line = |(at, terms): (usize, &Vec<Term>)| {
        format!("{} = {}", unknown(at), terms.iter().map(term).join(" + "))
    };
    let name = if system.stride == 1 {
        "A".into()
    } else {
        format!("A({})", power("x".into(), system.stride))
    };
    let total =
        [system.constant.to_string()].into_iter().chain(system.total.iter().copied().map(unknown));
    system
        .equations
        .iter()
        .enumerate()
        .map(line)
        .chain([format!("{name} = {}", total.format(" + "))])
        .collect()
}
