//! Conjectures a formula, in exact arithmetic.
//!
//! The last terms are held back. A formula is fitted to the terms just before them, so irregular
//! first terms do no harm; it must then predict every held-back term, and is followed backwards to
//! the n from which it holds.

mod closed;
mod equation;
mod exponentials;
mod functions;
mod latex;
mod programs;
mod recurrence;
mod remarks;
mod residues;
mod root;
mod sample;
mod singular;
mod write;

pub use programs::Syntax;
pub use write::Page;

use super::{Polynomials, Series};
use crate::algebra::modular;
use crate::order::Ordered;
use closed::ClosedForm;
use equation::{Equation, EquationInQ};
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use recurrence::Recurrence;
use residues::Residues;
use sample::Sample;
use std::time::Instant;

/// The search takes time like the fourth power of this.
const MAX_UNKNOWNS: usize = 300;
/// Whole bases c of p(n)·c^n up to this size are tried directly, which needs the fewest terms.
const MAX_BASE: i64 = 64;
/// Of a term that a recurrence adds.
const MAX_BITS: u64 = 1 << 17;
/// A list this short may hold back one term less, for a formula that gives all its terms.
const SHORT: usize = 10;
const SHORT_HOLDOUT: usize = 3;

enum Formula {
    Closed(ClosedForm),
    /// With constant coefficients it is a rational generating function.
    Recurrence(Recurrence),
    Equation(Equation),
}

pub struct Conjecture<'a> {
    sample: Sample<'a>,
    formula: Formula,
    /// The formula gives `terms[holds_from..]`.
    holds_from: usize,
    /// Beside a recurrence: one of less order with where it holds from, and an algebraic equation.
    least_order: Option<(Recurrence, usize)>,
    algebraic: Option<Equation>,
    /// Whether time ran out in the search for those.
    pub is_cut_short: bool,
}

pub enum Failure {
    /// With what was ruled out, in words.
    Nothing(String),
    Time,
}

/// The simplest formula that passes.
pub fn guess(
    series: &Series,
    holdout: Option<usize>,
    deadline: Option<Instant>,
) -> Result<Conjecture<'_>, Failure> {
    let sample = Sample::new(series, holdout, deadline);
    let short =
        Sample { allows_irregular: false, ..Sample::new(series, Some(SHORT_HOLDOUT), deadline) };
    let is_short =
        holdout.is_none() && (SHORT_HOLDOUT + 2..=SHORT).contains(&(sample.len() - sample.start));
    let by_equation = || {
        let equation = Equation::algebraic(&sample).or_else(|| Equation::exponential(&sample))?;
        Some(Conjecture::new(sample, Formula::Equation(equation), 0))
    };
    let found = linear(sample).or_else(by_equation).or_else(|| is_short.then(|| linear(short))?);
    found.ok_or_else(|| {
        if sample.is_late() { Failure::Time } else { Failure::Nothing(ruled_out(&sample)) }
    })
}

/// The series with so many terms more, if a recurrence predicts those that are held back and stays whole.
pub fn extended(series: &Series, more: usize) -> Option<Series> {
    let sample = Sample::new(series, None, None);
    let residues = Residues::new(series, modular::primes().next()?);
    let mut sizes = Recurrence::sizes(&sample);
    sizes.retain(|&(order, degree)| (order + 1) * (degree + 1) <= MAX_UNKNOWNS / 2);
    sizes = sizes.ordered_by_key(|&(order, degree)| ((order + 1) * (degree + 1), order)).collect();
    let (recurrence, _) = Recurrence::search(&sample, &residues, &sizes)?;
    let mut longer =
        Series { terms: series.terms.clone(), denominator: series.denominator.clone(), ..*series };
    for _ in 0..more {
        longer.terms.push(recurrence.next_term(&longer).filter(|term| term.bits() <= MAX_BITS)?);
    }
    Some(longer)
}

/// A rational or algebraic function of x and q.
pub fn guess_in_q(
    series: &Polynomials,
    holdout: Option<usize>,
    deadline: Option<Instant>,
    syntax: Syntax,
) -> Result<Page, Failure> {
    match EquationInQ::search(series, holdout, deadline) {
        Some(equation) => Ok(equation.write(series, syntax)),
        None if deadline.is_some_and(|deadline| Instant::now() >= deadline) => Err(Failure::Time),
        None => Err(Failure::Nothing(format!(
            "no rational or algebraic function of x and q found in {} terms; more terms reach further",
            series.terms.len()
        ))),
    }
}

/// p(n)·c^n, or else a recurrence.
fn linear(sample: Sample) -> Option<Conjecture> {
    let residues = Residues::new(sample.series, modular::primes().next()?);
    let closed = |base: BigRational| {
        let (form, holds_from) = ClosedForm::fit(&sample, &residues, base)?;
        Some(Conjecture::new(sample, Formula::Closed(form), holds_from))
    };
    let mut bases = (1..=MAX_BASE).flat_map(|base| [base, -base]);
    if let Some(found) = bases.find_map(|base| closed(BigInt::from(base).into())) {
        return Some(found);
    }
    let mut sizes = Recurrence::sizes(&sample);
    sizes = sizes
        .ordered_by_key(|&(order, degree)| (degree > 0, (order + 1) * (degree + 1), order))
        .collect();
    let (recurrence, holds_from) = Recurrence::search(&sample, &residues, &sizes)?;
    if let Some(found) = recurrence.only_root().and_then(closed) {
        return Some(found);
    }
    let size = (recurrence.order(), recurrence.degree());
    let untried = sizes.into_iter().skip_while(|&tried| tried != size);
    let shorter = untried.filter(|&(order, _)| order < size.0).ordered().collect_vec();
    Some(Conjecture {
        algebraic: if size.1 > 0 { Equation::algebraic(&sample) } else { None },
        least_order: Recurrence::search(&sample, &residues, &shorter),
        is_cut_short: sample.is_late(),
        ..Conjecture::new(sample, Formula::Recurrence(recurrence), holds_from)
    })
}

impl<'a> Conjecture<'a> {
    fn new(sample: Sample<'a>, formula: Formula, holds_from: usize) -> Self {
        Self {
            sample,
            formula,
            holds_from,
            least_order: None,
            algebraic: None,
            is_cut_short: false,
        }
    }

    /// Whether it says only that the terms stay zero.
    pub fn is_zero(&self) -> bool {
        matches!(&self.formula, Formula::Closed(form) if form.numerator.is_empty())
    }
}

/// A formula for the terms of a quotient, which are whole, and the n from which it holds.
pub fn rational_closed_form(above: &[BigInt], below: &[BigInt]) -> Option<(i64, String)> {
    let order = below.len() - 1;
    if order == 0 {
        return Some((above.len() as i64, "0".into()));
    }
    let (from, mut terms) = (above.len().max(order), Vec::new());
    for n in 0..from {
        let earlier: BigInt =
            below[1..].iter().zip(terms.iter().rev()).map(|(c, term)| c * term).sum();
        terms.push((above.get(n).cloned().unwrap_or_default() - earlier) / &below[0]);
    }
    let recurrence = Recurrence { coefficients: below.iter().map(|c| vec![c.clone()]).collect() };
    remarks::closed_form(&recurrence, &Series::whole(0, terms), from)
}

fn ruled_out(sample: &Sample) -> String {
    let (len, sizes) = (sample.len(), Recurrence::sizes(sample));
    if sizes.is_empty() {
        return format!(
            "no formula found: {len} terms are too few, and no order or degree is ruled out; give at least 6 after the leading zeros"
        );
    }
    let greatest = sizes.chunk_by(|a, b| a.0 == b.0).map(|same| same[same.len() - 1]).collect_vec();
    let lines = greatest.chunk_by(|a, b| a.1 == b.1).map(|same| {
        let orders = [same[0].0, same[same.len() - 1].0].iter().dedup().join(" to ");
        match same[0].1 {
            0 => format!("  order {orders}: degree 0, a rational generating function"),
            degree => format!("  order {orders}: degree up to {degree}"),
        }
    });
    format!(
        "no formula found in {len} terms, {} of them held back; more terms reach further. Ruled out, as holding for all the terms, \
         are linear recurrences with polynomial coefficients of\n{}\nNor is there an algebraic generating function, or an equation for the exponential one, that \
         so many terms can show.",
        sample.held_back(),
        lines.format("\n")
    )
}

#[cfg(test)]
mod tests;
