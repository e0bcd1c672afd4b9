//! The terms of an algebraic function, from its equation P(x, A) = 0 and its first terms.
//!
//! Let c·x^v be the lowest term of ∂P/∂A at the root. If f is the root cut off before x^n, and n > v, then P(x, f) opens
//! with −c·x^(n+v) times the next coefficient. So the terms up to x^v fix the branch, and each further one follows.

use super::programs::{Program, Syntax};
use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::polynomial::{Polynomial, multiply, valuation};
use crate::algebra::spell::{factor, over, rising};
use num_bigint::BigInt;
use num_traits::{One, Signed};

/// All polynomials are in x, over polynomials in q.
pub struct Root<'a> {
    /// For each power of A.
    pub coefficients: &'a [Bivariate],
    /// The series, times the `denominator`.
    pub start: Bivariate,
    pub denominator: &'a BigInt,
    /// The n of the first term, and that of x^0.
    pub first: i64,
    pub shift: i64,
    pub has_q: bool,
}

impl Root<'_> {
    /// v; and whether c rises from a negative term, and c as text without that sign. `None` if the known terms
    /// do not show them.
    fn lowest_slope(&self) -> Option<(usize, (bool, String))> {
        let at_length = |len: usize| {
            let (mut slope, mut scale) = (Bivariate::new(), BigInt::one());
            for (power, coefficient) in self.coefficients.iter().enumerate().skip(1).rev() {
                slope = bivariate::multiply(&slope, &self.start[..len]);
                bivariate::add_product(&mut slope, coefficient, &[vec![&scale * power]]);
                slope.truncate(len);
                scale *= self.denominator;
            }
            let (v, lowest) =
                bivariate::tidy(slope).into_iter().enumerate().find(|term| !term.1.is_empty())?;
            let sign = lowest[valuation(&lowest)?].signum();
            let positive = rising(&multiply(&lowest, std::slice::from_ref(&sign)), "q");
            Some((v, (sign.is_negative(), over(positive, (scale / self.denominator).to_string()))))
        };
        let lengths = (0..).map(|power| 1 << power).take_while(|&len| len < self.start.len());
        lengths.chain([self.start.len()]).find_map(at_length)
    }

    /// It calls the equation's function P.
    pub fn program(&self, syntax: Syntax) -> Option<Program> {
        let (v, (is_negative, slope)) = self.lowest_slope()?;
        let spell = |n: i64| {
            let term = usize::try_from(n - self.shift)
                .map_or(Some(Polynomial::new()), |at| self.start.get(at).cloned());
            Some(over(rising(&term?, "q"), self.denominator.to_string()))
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
        Some(Program { first: self.first, given, formula: step, end: None, has_q: self.has_q })
    }
}
