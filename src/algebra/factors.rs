//! A polynomial as a product.

use super::polynomial::{Polynomial, divide, multiply, primitive, trimmed};
use super::zassenhaus::irreducible_factors;
use crate::order::Ordered;
use num_bigint::BigInt;
use num_traits::{One, Signed};

/// `content` times each factor to its power. A factor has no whole divisor, and a positive top.
/// They are irreducible, and their degrees rise.
pub struct Factored {
    pub content: BigInt,
    pub factors: Vec<(Polynomial, usize)>,
}

impl Factored {
    pub fn new(polynomial: &[BigInt]) -> Self {
        let (content, mut rest) = primitive(trimmed(polynomial));
        let irreducible = if rest.len() > 1 { irreducible_factors(&rest) } else { Vec::new() };
        let with_power = |factor: Polynomial| {
            let mut power = 0;
            while let Some(quotient) = divide(&rest, &factor) {
                (rest, power) = (quotient, power + 1);
            }
            (factor, power)
        };
        let factors = irreducible.into_iter().map(with_power).ordered_by_key(|(factor, _)| {
            (factor.len(), factor[factor.len() - 1].clone(), factor[0].abs(), factor.clone())
        });
        Self { content, factors: factors.collect() }
    }

    /// The same with its nonlinear factors multiplied out, unless they are a power of one quadratic.
    pub fn linear_only(mut self) -> Self {
        let rest = self.factors.split_off(self.factors.partition_point(|own| own.0.len() == 2));
        if rest.len() > 1 || rest.iter().any(|own| own.0.len() > 3) {
            let each = rest.iter().flat_map(|(factor, power)| std::iter::repeat_n(factor, *power));
            self.factors
                .push((each.fold(vec![BigInt::one()], |all, factor| multiply(&all, factor)), 1));
        } else {
            self.factors.extend(rest);
        }
        self
    }

    /// Its whole roots, each with its multiplicity.
    pub fn whole_roots(&self) -> impl Iterator<Item = (BigInt, usize)> {
        self.factors.iter().filter_map(|(factor, power)| match &factor[..] {
            [constant, top] if top.is_one() => Some((-constant, *power)),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;
    use itertools::Itertools;

    #[test]
    fn planted_factors_are_found() {
        cases(40, |rng| {
            let mut planted: Vec<(Polynomial, usize)> =
                vec![(vec![5.into(), 1.into(), 3.into()], rng.usize(1..3))];
            // These are irreducible: two by Eisenstein's test, and one that splits modulo every prime.
            let mut eisenstein = || {
                let inner = (0..rng.usize(2..12)).map(|_| 2 * rng.i64(-1000..1000));
                [2].into_iter().chain(inner).chain([1]).map(BigInt::from).collect_vec()
            };
            let others = [eisenstein(), eisenstein(), [1, 0, -10, 0, 1].map(BigInt::from).to_vec()];
            planted.extend(
                others.into_iter().map(|factor| (factor, rng.usize(..3))).filter(|own| own.1 > 0),
            );
            for _ in 0..rng.usize(..5) {
                let size = [20, i64::MAX][rng.usize(..2)];
                let (_, linear) =
                    primitive(&[rng.i64(-size..size).into(), rng.i64(1..size).into()]);
                if planted.iter().all(|known| known.0 != linear) {
                    planted.push((linear, rng.usize(1..4)));
                }
            }
            let each =
                planted.iter().flat_map(|(factor, power)| std::iter::repeat_n(factor, *power));
            let mut found =
                Factored::new(&each.fold(vec![(-6).into()], |all, factor| multiply(&all, factor)));
            found.factors.sort();
            planted.sort();
            assert_eq!((found.content, found.factors), ((-6).into(), planted));
        });
    }
}
