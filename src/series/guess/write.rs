//! A conjecture as text: a formula with comments, or a program for a computer algebra system.

use super::closed::ClosedForm;
use super::recurrence::Recurrence;
use super::spell::{factor, polynomial, product, quotient, sum};
use super::{Conjecture, Formula};
use crate::series::Series;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Syntax {
    /// Comments after #, and each formula as an equation
    Plain,
    /// A Maple procedure a(n), with the first terms
    Maple,
    /// A Sage function a(n), with the first terms
    Sage,
    /// A PARI/GP function a(n), with the first terms
    Gp,
}

fn closed_form(ClosedForm { numerator, denominator, base }: &ClosedForm) -> String {
    let above = polynomial(numerator, "n", 0);
    let above = match base.to_string() {
        _ if base.is_one() => above,
        text if text.contains(['-', '/']) => product(factor(above), format!("({text})^n")),
        text => product(factor(above), format!("{text}^n")),
    };
    quotient(above, denominator.to_string())
}

/// The recurrence solved for a(n). `earlier(i)` spells a(n − i).
fn solved(recurrence: &Recurrence, earlier: impl Fn(usize) -> String) -> String {
    let term = |(i, coefficients): (usize, &Vec<BigInt>)| {
        let sign = coefficients.iter().rfind(|c| !c.is_zero())?.signum();
        let positive = coefficients.iter().map(|c| c * &sign).collect_vec();
        Some((sign.is_positive(), product(factor(polynomial(&positive, "n", 0)), earlier(i))))
    };
    let above = sum(recurrence.coefficients.iter().enumerate().skip(1).filter_map(term));
    quotient(above, polynomial(&recurrence.coefficients[0], "n", 0))
}

/// Σ a(n)·x^n, for a recurrence with constant coefficients that holds from `terms[from]`.
fn generating_function(recurrence: &Recurrence, series: &Series, from: usize) -> String {
    let below = recurrence.coefficients.iter().map(|constant| constant[0].clone()).collect_vec();
    let above = (0..from)
        .map(|at| {
            below.iter().zip(series.terms[..=at].iter().rev()).map(|(c, term)| c * term).sum()
        })
        .collect_vec();
    let below = below.iter().map(|c| c * &series.denominator).collect_vec();
    quotient(polynomial(&above, "x", series.first), polynomial(&below, "x", 0))
}

impl Conjecture<'_> {
    pub fn write(&self, syntax: Syntax) -> String {
        let series = self.sample.series;
        let (first, from) = (series.first, series.n(self.holds_from));
        let earlier = |i: usize| {
            if syntax == Syntax::Gp { format!("v[#v-{}]", i - 1) } else { format!("a(n-{i})") }
        };
        let (kind, formula, order) = match &self.formula {
            Formula::Closed(form) if form.numerator.is_empty() => {
                ("zero".into(), closed_form(form), 0)
            }
            Formula::Closed(form) => (
                format!("p(n)*c^n with p of degree {}", form.numerator.len() - 1),
                closed_form(form),
                0,
            ),
            Formula::Recurrence(found) => (
                format!(
                    "a linear recurrence of order {} and degree {}",
                    found.order(),
                    found.degree()
                ),
                solved(found, earlier),
                found.order(),
            ),
        };
        let mark = if syntax == Syntax::Gp { r"\\" } else { "#" };
        let mut lines = vec![
            format!("{mark} Conjecture, for n >= {from}: {kind}."),
            format!(
                "{mark} Of {} terms, the last {} were held back, and it predicts them all.",
                series.terms.len(),
                self.sample.held_back()
            ),
        ];
        let before = (0..self.holds_from).map(|at| series.term(at)).join(", ");
        let place = |origin: i64| format!("n{:+}", origin - first);
        if syntax == Syntax::Plain && order > 0 {
            let starts = (self.holds_from - order..self.holds_from)
                .map(|at| format!("a({}) = {}", series.n(at), series.term(at)));
            lines.push(format!("# It starts from {}.", starts.format(", ")));
        }
        lines.push(match syntax {
            Syntax::Plain => format!("a(n) = {formula}"),
            Syntax::Maple => format!("a := proc(n) option remember; if n < {from} then op({}, [{before}]) else {formula} end if end proc:", place(1)),
            Syntax::Sage => format!("@cached_function\ndef a(n):\n    n = ZZ(n)\n    return [{before}][{}] if n < {from} else {formula}\n", place(0)),
            Syntax::Gp => format!("a(m) = my(v = [{before}]); for(n = {from}, m, v = concat(v, {formula})); v[m{:+}];", 1 - first),
        });
        if let Formula::Recurrence(recurrence) = &self.formula
            && recurrence.degree() == 0
        {
            let function = generating_function(recurrence, series, self.holds_from);
            lines.push(format!("{mark} So the generating function, the sum of a(n)*x^n from n = {first}, is rational."));
            lines.push(match syntax {
                Syntax::Maple => format!("A := x -> {function};"),
                Syntax::Gp => format!("A(x) = {function};"),
                Syntax::Plain | Syntax::Sage => format!("A(x) = {function}"),
            });
        }
        lines.join("\n")
    }
}
