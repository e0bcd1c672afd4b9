//! Equations for a generating function: algebraic ones, also in q, and differential ones for an exponential function.

use super::MAX_UNKNOWNS;
use super::residues::Residues;
use super::sample::Sample;
use crate::algebra::guesser::{Ansatz, Guesser, MAX_DELAY, Monomial, x_degree};
use crate::algebra::modular::{self, Field};
use crate::algebra::multivariate::{A, Multivariate, Powers, X};
use crate::algebra::polynomial::Polynomial;
use crate::series::{Polynomials, Series};
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::Signed;
use std::time::Instant;

/// The products of series take time like the square of their terms.
const MAX_TERMS: usize = 1000;
const MAX_TERMS_IN_Q: usize = 120;
/// A series that starts later is taken to start at x^0.
const MAX_FIRST: i64 = 20;
const MAX_ORDER: usize = 3;
const MAX_ALGEBRAIC_DEGREE: usize = 40;
const MAX_DIFFERENTIAL_DEGREE: usize = 5;
const MAX_DEGREE_WITH_Q: usize = 8;
/// A rational function of x and q is cheap to test, and the commonest find.
const MAX_RATIONAL_UNKNOWNS: usize = 4 * MAX_UNKNOWNS;
const LEAST_HELD_BACK_IN_Q: usize = 3;
/// The primes that check an equation.
const CHECKS: usize = 3;

/// F is the sum of a(n + `shift`)·x^n, over n! if it is exponential.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Function {
    pub is_exponential: bool,
    pub shift: i64,
}

/// The sum of each polynomial in x times its monomial is zero.
pub struct Equation {
    pub function: Function,
    /// By falling degree. No polynomial is zero.
    pub terms: Vec<(Monomial, Polynomial)>,
    /// The terms that were looked at, and those of them that were held back.
    pub len: usize,
    pub held_back: usize,
}

impl Function {
    /// The first `len`, modulo a prime.
    fn coefficients(self, series: &Series, len: usize, field: Field) -> Vec<u64> {
        let (terms, mut factorial) = (Residues::new(series, field).terms, 1);
        let coefficient = |power: usize| {
            if self.is_exponential {
                factorial = field.mul(factorial, power.max(1) as u64);
            }
            let at = usize::try_from(power as i64 + self.shift - series.first);
            at.map_or(0, |at| field.mul(terms[at], field.inverse(factorial)))
        };
        (0..len).map(coefficient).collect()
    }

    /// Its equation with the fewest unknowns. The kinds are orders and degrees.
    fn equation(self, sample: &Sample, kinds: &[(usize, usize)]) -> Option<Equation> {
        let (series, field) = (sample.series, modular::primes().next()?);
        let known = MAX_TERMS.min((series.n(sample.len()) - self.shift) as usize);
        let fitted = known.saturating_sub(sample.held_back().min(MAX_TERMS / 10));
        let zeros = (series.n(sample.start) - self.shift) as usize;
        let coefficients = |field, _: &[u64]| Some(self.coefficients(series, known, field));
        let guesser = Guesser::new(&coefficients, fitted.min(zeros + MAX_UNKNOWNS + MAX_DELAY), 0);

        let (mut best, mut most_unknowns) = (None, MAX_UNKNOWNS);
        for &(order, degree) in kinds {
            let ansatz = Ansatz::in_x(order, degree);
            let most = most_unknowns.min((fitted + 1).saturating_sub(order + zeros));
            if sample.is_late() {
                return None;
            } else if ansatz.monomials.len() > most {
                continue;
            }
            let image = guesser.fit(field, &ansatz)?;
            let unknowns = image.len() * (x_degree(&image) + 1);
            let mut terms = ansatz.monomials.iter().zip(&image);
            let has_degree =
                terms.any(|(monomial, own)| monomial.len() == degree && !own.is_empty());
            if unknowns <= most && has_degree && guesser.holds(field, &ansatz, &image) {
                (best, most_unknowns) = (Some(ansatz), unknowns - 1);
            }
        }
        let polynomials = guesser.lift(best.as_ref()?, CHECKS)?;
        let terms = best?.monomials.into_iter().zip(polynomials).filter(|term| !term.1.is_empty());
        let len = (known as i64 + self.shift - series.first) as usize;
        Some(Equation {
            function: self,
            terms: terms.rev().collect(),
            len,
            held_back: known - fitted,
        })
    }
}

impl Equation {
    pub fn algebraic(sample: &Sample) -> Option<Self> {
        let kinds = iproduct!([0], 2..=MAX_ALGEBRAIC_DEGREE).collect_vec();
        let mut found = Self::search(sample, false, &kinds)?;
        if (0..=MAX_FIRST).contains(&sample.series.first) {
            found.unshift();
        }
        found.normalise();
        Some(found)
    }

    pub fn exponential(sample: &Sample) -> Option<Self> {
        let kinds = iproduct!(0..=MAX_ORDER, 2..=MAX_DIFFERENTIAL_DEGREE).collect_vec();
        let mut found = Self::search(sample, true, &kinds)?;
        found.normalise();
        Some(found)
    }

    /// Tries the terms at their own n, and moved so that the first that is not zero is at x^0.
    fn search(sample: &Sample, is_exponential: bool, kinds: &[(usize, usize)]) -> Option<Self> {
        let start = sample.series.n(sample.start);
        let own =
            ((0..=MAX_FIRST).contains(&sample.series.first) && start <= MAX_FIRST).then_some(0);
        let shifts = own.into_iter().chain([start]).dedup().filter(|_| sample.can_test(0));
        let found =
            shifts.filter_map(|shift| Function { is_exponential, shift }.equation(sample, kinds));
        found.min_by_key(|found| (found.order(), found.degree()))
    }

    /// For an ordinary function: puts A/x^shift for it, and clears the powers of x.
    fn unshift(&mut self) {
        let (shift, degree) = (std::mem::take(&mut self.function.shift) as usize, self.degree());
        for (monomial, polynomial) in &mut self.terms {
            polynomial.splice(..0, vec![BigInt::ZERO; shift * (degree - monomial.len())]);
        }
    }

    /// Takes out the common power of x, and makes the first polynomial rise from a positive term.
    fn normalise(&mut self) {
        let lowest = |p: &Polynomial| p.iter().take_while(|&c| *c == BigInt::ZERO).count();
        let common = self.terms.iter().map(|term| lowest(&term.1)).min().unwrap_or(0);
        let sign = self.terms[0].1[lowest(&self.terms[0].1)].signum();
        for (_, polynomial) in &mut self.terms {
            *polynomial = polynomial[common..].iter().map(|c| c * &sign).collect();
        }
    }

    /// The coefficient of each power of an algebraic function.
    pub fn by_degree(&self) -> Vec<Polynomial> {
        let of = |degree| self.terms.iter().find(|term| term.0.len() == degree);
        (0..=self.degree())
            .map(|degree| of(degree).map_or(Vec::new(), |term| term.1.clone()))
            .collect()
    }

    /// Up to so many first coefficients of an ordinary function, times the series' denominator.
    pub fn start(&self, series: &Series, len: usize) -> Polynomial {
        let term =
            |power: usize| match usize::try_from(power as i64 + self.function.shift - series.first)
            {
                Ok(at) => series.terms.get(at).cloned(),
                Err(_) => Some(BigInt::ZERO),
            };
        (0..len).map_while(term).collect()
    }

    pub fn order(&self) -> usize {
        self.terms.iter().flat_map(|term| &term.0).copied().max().unwrap_or(0)
    }

    pub fn degree(&self) -> usize {
        self.terms[0].0.len()
    }
}

/// An equation for A, the sum of a(n)·x^n, where each a(n) is a polynomial in one q or several.
pub struct EquationInQ {
    /// It is zero.
    pub polynomial: Multivariate,
    /// The terms that were looked at, and those of them that were held back.
    pub len: usize,
    pub held_back: usize,
}

impl EquationInQ {
    /// That of least degree in A, and then in x and in q.
    pub fn search(
        series: &Polynomials,
        holdout: Option<usize>,
        deadline: Option<Instant>,
    ) -> Option<Self> {
        let len = series.terms.len().min(MAX_TERMS_IN_Q);
        let zeros = series.terms.iter().take_while(|term| term.is_empty()).count();
        let held_back = holdout.unwrap_or((len / 10).max(LEAST_HELD_BACK_IN_Q));
        let given = len.checked_sub(held_back).filter(|&given| given > zeros)?;
        if series.terms[given..len].iter().all(Vec::is_empty) {
            return None;
        }
        let coefficients = |field: Field, q: &[u64]| {
            let at_q = |term: &Polynomial| series.evaluate(term, field, q);
            Some(
                std::iter::repeat_n(0, series.first)
                    .chain(series.terms[..len].iter().map(at_q))
                    .collect(),
            )
        };
        let (field, fitted) = (modular::primes().next()?, series.first + given);
        let guesser = Guesser::new(&coefficients, fitted, series.statistics());
        for degree in 1..=MAX_DEGREE_WITH_Q {
            let mut ansatz = Ansatz::in_x(0, degree);
            let least_in_x = x_degree(&guesser.fit(field, &ansatz)?).max(1);
            // The coefficients of q are further conditions, so the unknowns in x may outnumber the terms.
            for in_x in least_in_x..fitted.min(2 * fitted / (degree + 1)) {
                let at_one_q = (degree + 1) * (in_x + 1);
                let most = match degree {
                    _ if at_one_q >= fitted => MAX_UNKNOWNS / 2,
                    1 => MAX_RATIONAL_UNKNOWNS,
                    _ => MAX_UNKNOWNS,
                };
                let each = (0..).map(|in_q| Powers::all(series.statistics(), in_q));
                for in_q in each.take_while(|in_q| in_q.len() <= most / at_one_q) {
                    if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                        return None;
                    }
                    (ansatz.in_x, ansatz.in_q) = (Some(in_x), in_q);
                    let Some(image) = guesser.fit(field, &ansatz) else { break };
                    if guesser.holds(field, &ansatz, &image)
                        && let Some(equation) = guesser.lift(&ansatz, CHECKS)
                    {
                        return Some(Self {
                            polynomial: gathered(&equation, &ansatz.in_q),
                            len,
                            held_back,
                        });
                    }
                }
            }
        }
        None
    }
}

/// From the polynomial in x of each power of A and each monomial in q. As is usual, the top coefficient rises from
/// a positive term.
fn gathered(equation: &[Polynomial], in_q: &[Powers]) -> Multivariate {
    let monomials = (0..).flat_map(|degree| in_q.iter().map(move |own| own.with(A, degree)));
    let terms = equation.iter().zip(monomials).flat_map(|(in_x, own)| {
        in_x.iter().enumerate().map(move |(power, c)| (own.with(X, power), c.clone()))
    });
    terms.collect::<Multivariate>().with_positive_top()
}
