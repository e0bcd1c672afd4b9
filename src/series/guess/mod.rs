//! Conjectures a formula, in exact arithmetic.
//!
//! The last terms are held back. A formula is fitted to the terms just before them, so irregular
//! first terms do no harm; it must then predict every held-back term, and is followed backwards to
//! the n from which it holds.

mod closed;
mod modular;
mod recurrence;
mod spell;
mod write;

pub use write::Syntax;

use super::Series;
use closed::ClosedForm;
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;
use recurrence::Recurrence;

/// The search takes time like the fourth power of this.
const MAX_UNKNOWNS: usize = 300;
/// Whole bases c of p(n)·c^n up to this size are tried directly, which needs the fewest terms.
const MAX_BASE: i64 = 64;

/// Coefficients from the constant up.
type Polynomial = Vec<BigInt>;

fn evaluate(polynomial: &[BigInt], n: i64) -> BigInt {
    polynomial.iter().rev().fold(BigInt::zero(), |value, coefficient| value * n + coefficient)
}

enum Formula {
    Closed(ClosedForm),
    /// With constant coefficients it is a rational generating function.
    Recurrence(Recurrence),
}

pub struct Conjecture<'a> {
    sample: Sample<'a>,
    formula: Formula,
    /// The formula gives `terms[holds_from..]`.
    holds_from: usize,
}

/// The terms, parted into leading zeros, `start..fitted` to fit to, and the rest to predict.
#[derive(Clone, Copy)]
struct Sample<'a> {
    series: &'a Series,
    start: usize,
    fitted: usize,
}

impl<'a> Sample<'a> {
    fn new(series: &'a Series) -> Self {
        let len = series.terms.len();
        let start = Some(series.leading_zeros()).filter(|&zeros| zeros < len).unwrap_or(0);
        Self { series, start, fitted: len.saturating_sub(((len - start) / 10).max(4)).max(start) }
    }

    fn held_back(&self) -> usize {
        self.series.terms.len() - self.fitted
    }

    /// Where a formula starts to hold, if that is early enough. It needs the `order` terms before,
    /// and must cover the held-back terms and at least half of all.
    fn holds_from(&self, order: usize, holds: impl Fn(usize) -> bool) -> Option<usize> {
        let len = self.series.terms.len();
        let from = (order..len).rev().find(|&at| !holds(at)).map_or(order, |at| at + 1);
        (from <= self.fitted && from - order <= (self.start + len) / 2).then_some(from)
    }

    /// The orders and degrees of recurrence that the fitted terms can determine.
    fn sizes(&self) -> Vec<(usize, usize)> {
        let fits = |order: usize, degree: usize| {
            let unknowns = (order + 1) * (degree + 1);
            unknowns <= MAX_UNKNOWNS && order + unknowns - 1 <= self.fitted - self.start
        };
        let degrees = |order| {
            (0..).take_while(move |&degree| fits(order, degree)).map(move |degree| (order, degree))
        };
        (1..MAX_UNKNOWNS).flat_map(degrees).collect()
    }
}

/// The simplest formula that passes; or else, in words, what was ruled out.
pub fn guess(series: &Series) -> Result<Conjecture<'_>, String> {
    let sample = Sample::new(series);
    let residues =
        modular::Residues::new(series, modular::primes().next().expect("there are primes"));
    let closed = |base: BigRational| {
        let (form, holds_from) = ClosedForm::fit(&sample, &residues, base)?;
        Some(Conjecture { sample, formula: Formula::Closed(form), holds_from })
    };
    if let Some(found) = (1..=MAX_BASE)
        .flat_map(|base| [base, -base])
        .find_map(|base| closed(BigInt::from(base).into()))
    {
        return Ok(found);
    }
    let mut sizes = sample.sizes();
    sizes.sort_by_key(|&(order, degree)| (degree > 0, (order + 1) * (degree + 1), order));
    match Recurrence::search(&sample, &residues, &sizes) {
        Some((recurrence, holds_from)) => {
            Ok(recurrence.only_root().and_then(closed).unwrap_or(Conjecture {
                sample,
                formula: Formula::Recurrence(recurrence),
                holds_from,
            }))
        }
        None => Err(ruled_out(&sample)),
    }
}

fn ruled_out(sample: &Sample) -> String {
    let (len, sizes) = (sample.series.terms.len(), sample.sizes());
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
         are linear recurrences with polynomial coefficients of\n{}",
        sample.held_back(),
        lines.format("\n")
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::num::{binomial, factorial};
    use crate::testing::cases;

    fn series<T: Into<BigInt>>(first: i64, terms: impl IntoIterator<Item = T>) -> Series {
        Series { first, terms: terms.into_iter().map(Into::into).collect(), denominator: 1.into() }
    }

    fn text(series: &Series) -> String {
        guess(series).map_or_else(|why| why, |found| found.write(Syntax::Plain))
    }

    fn check(series: Series, from: &str, formula: &str) {
        let text = text(&series);
        assert!(text.contains(from) && text.lines().any(|line| line == formula), "{text}");
    }

    #[test]
    fn closed_forms_say_from_where_they_hold() {
        let spoiled = (0..20i64).map(|n| if n < 3 { 7 } else { (n * n - 3 * n) << n >> 3 });
        check(series(0, spoiled), "n >= 3", "a(n) = (n^2 - 3*n)*2^n/8");
        check(series(1, (1..12i64).map(|n| n * (n + 1) / 2)), "n >= 1", "a(n) = (n^2 + n)/2");
        check(
            series(0, (0..12).map(|n| BigInt::from(-1000).pow(n) * n)),
            "n >= 0",
            "a(n) = n*(-1000)^n",
        );
        check(series(1, [1, 2, 6, 0, 0, 0, 0, 0, 0, 0]), "n >= 4", "a(n) = 0");
        check(series(1, [0; 8]), "n >= 1", "a(n) = 0");
    }

    #[test]
    fn rational_generating_functions_take_in_the_first_terms() {
        let fibonacci = std::iter::successors(Some((0i64, 1i64)), |&(a, b)| Some((b, a + b)))
            .map(|pair| pair.0);
        check(series(0, fibonacci.clone().take(20)), "n >= 2", "A(x) = x/(-x^2 - x + 1)");
        check(
            series(0, [5].into_iter().chain(fibonacci.skip(1).take(20))),
            "n >= 3",
            "A(x) = (-5*x^2 - 4*x + 5)/(-x^2 - x + 1)",
        );
    }

    #[test]
    fn recurrences_survive_leading_zeros_and_irregular_terms() {
        let catalan = |n: usize| binomial(2 * n, n) / (n + 1);
        check(series(0, (0..15).map(catalan)), "n >= 1", "a(n) = (4*n - 2)*a(n-1)/(n + 1)");
        let spoiled = (0..20).map(|n| if n < 6 { (n / 3 * 99).into() } else { catalan(n) });
        check(series(0, spoiled), "n >= 7", "a(n) = (4*n - 2)*a(n-1)/(n + 1)");
        check(series(0, (0..12).map(factorial)), "n >= 1", "a(n) = n*a(n-1)");
    }

    #[test]
    fn planted_recurrences_with_large_coefficients_are_found() {
        cases(12, |rng| {
            let (order, degree) = (rng.usize(1..=4), rng.usize(0..=3));
            let rule: Vec<Polynomial> =
                (0..order).map(|_| (0..=degree).map(|_| rng.i128(..).into()).collect()).collect();
            let mut terms: Vec<BigInt> = (0..order).map(|_| rng.i32(1..100).into()).collect();
            for n in order..45 {
                terms.push(
                    rule.iter()
                        .enumerate()
                        .map(|(i, p)| evaluate(p, n as i64) * &terms[n - 1 - i])
                        .sum(),
                );
            }
            match guess(&series(0, terms)).unwrap().formula {
                Formula::Closed(_) => assert_eq!((order, degree), (1, 0)),
                Formula::Recurrence(found) => {
                    let negated =
                        found.coefficients[1..].iter().map(|p| p.iter().map(|c| -c).collect_vec());
                    assert_eq!(negated.collect_vec(), rule);
                }
            }
        });
    }

    #[test]
    fn noise_gives_nothing() {
        let primes = (2u64..).filter(|&n| primal_check::miller_rabin(n));
        (1..60).for_each(|len| {
            assert!(guess(&series(1, primes.clone().take(len))).is_err(), "{len} primes")
        });
        cases(60, |rng| {
            let (len, most) = (rng.usize(10..50), [100, 1 << 40][rng.usize(..2)]);
            assert!(guess(&series(1, (0..len).map(|_| rng.i64(0..most)))).is_err());
        });
        assert!(text(&series(1, primes.take(20))).contains("order 2: degree up to 4"));
    }

    #[test]
    fn one_wrong_held_back_term_spoils_a_guess() {
        assert!(guess(&series(0, (0..30).map(|n| (1i64 << n) + i64::from(n == 29)))).is_err());
    }
}
