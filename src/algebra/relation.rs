//! Linear relations among power series with polynomial coefficients, modulo a prime.

use super::modular::Field;
use itertools::Itertools;

/// A relation must hold for so many more terms than it has unknowns.
pub const SPARE_TERMS: usize = 8;

/// A combination of the series, with its first terms known to vanish.
#[derive(Clone, Default)]
struct Row {
    /// The factors' constant terms, then their terms in x, and so on.
    factors: Vec<u64>,
    /// Its terms that are not yet known to vanish, the lowest last.
    rest: Vec<u64>,
}

/// The `least_relation`, unless the terms are too few to make it more than chance.
pub fn relation(field: Field, series: &[&[u64]]) -> Option<Vec<Vec<u64>>> {
    let (unknowns, polynomials) = least_relation(field, series);
    (unknowns + SPARE_TERMS <= series[0].len()).then_some(polynomials)
}

/// Polynomials of least degree, one for each series, whose products with them sum to zero as far as they go.
/// The last that is not zero rises from 1. They come after the number of their coefficients.
///
/// It is Hermite–Padé approximation by Beckermann and Labahn's order basis, in time like the square of the terms.
pub fn least_relation(field: Field, series: &[&[u64]]) -> (usize, Vec<Vec<u64>>) {
    let (count, terms) = (series.len(), series[0].len());
    let row = |(at, series): (usize, &&[u64])| Row {
        factors: (0..count).map(|other| u64::from(other == at)).collect(),
        rest: series.iter().rev().copied().collect(),
    };
    let mut rows = series.iter().enumerate().map(row).collect_vec();
    for last in (0..terms).rev() {
        // The row of least degree clears this term of the others, and then its own by a factor x.
        let unsettled = (0..count).filter(|&at| rows[at].rest[last] != 0);
        if let Some(at) = unsettled.min_by_key(|&at| rows[at].factors.len()) {
            let mut pivot = std::mem::take(&mut rows[at]);
            let scale = field.inverse(pivot.rest[last]);
            for row in rows.iter_mut().filter(|row| row.rest.last().is_some_and(|&term| term != 0))
            {
                let factor = field.mul(row.rest[last], scale);
                field.eliminate(&mut row.factors, factor, &pivot.factors);
                field.eliminate(&mut row.rest, factor, &pivot.rest);
            }
            pivot.factors.splice(..0, std::iter::repeat_n(0, count));
            pivot.rest.remove(0);
            rows[at] = pivot;
        }
        rows.iter_mut().for_each(|row| row.rest.truncate(last));
    }
    let least = rows.into_iter().map(|row| row.factors).min_by_key(Vec::len).unwrap_or_default();
    let own = |at: usize| least.iter().copied().skip(at).step_by(count);
    let scale = field.inverse((0..count).rev().flat_map(own).find(|&c| c != 0).unwrap_or(1));
    let scaled = |at| {
        let mut polynomial = own(at).map(|c| field.mul(c, scale)).collect_vec();
        polynomial.truncate(polynomial.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
        polynomial
    };
    (least.len(), (0..count).map(scaled).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::modular::primes;

    #[test]
    fn finds_the_catalan_equation_and_no_simpler_one() {
        let (field, mut catalan) = (primes().next().unwrap(), vec![1]);
        while catalan.len() < 20 {
            catalan.push(field.convolve(&catalan, &catalan));
        }
        let (one, square) = (field.one(20), field.multiply(&catalan, &catalan, 20));
        let expected = vec![vec![1], vec![field.0 - 1], vec![0, 1]];
        assert_eq!(relation(field, &[&one, &catalan, &square]), Some(expected));
        assert_eq!(relation(field, &[&one, &catalan]), None);
    }
}
