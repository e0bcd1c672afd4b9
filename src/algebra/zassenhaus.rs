//! The irreducible factors of a polynomial with whole coefficients, by Zassenhaus's method: factor it modulo
//! a prime, lift the factors by Hensel's lemma, and try their products.

use super::modular::{self, Field};
use super::polynomial::{Polynomial, derivative, divide, gcd, multiply, primitive};
use super::residue_ring::{self as ring, Residue, ResidueRing};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// Of so many primes, the one with the fewest factors is taken.
const PRIMES: usize = 3;
/// Only a contrived polynomial needs more. What is left of it then stays whole.
const MAX_PRODUCTS: usize = 1 << 17;

/// Each factor once. The polynomial is primitive, and no constant.
pub fn irreducible_factors(polynomial: &[BigInt]) -> Vec<Polynomial> {
    let first = modular::primes().next().and_then(|field| square_free_image(polynomial, field));
    let simple = match first {
        Some(_) => polynomial.to_vec(),
        None => {
            divide(polynomial, &gcd(polynomial, &derivative(polynomial))).expect("it is a divisor")
        }
    };
    let factored = modular::primes().filter_map(|field| {
        Some((field, factors_modulo(field, square_free_image(&simple, field)?)))
    });
    let (field, factors) = factored
        .take(PRIMES)
        .min_by_key(|(_, factors)| factors.len())
        .expect("few primes are unlucky");
    let (lifted, modulus) = lift(&simple, field, &factors);
    recombine(simple, lifted, &modulus)
}

/// Monic. `None` if the prime lowers the degree, or makes two factors one.
fn square_free_image(polynomial: &[BigInt], field: Field) -> Option<Residue> {
    let [image, slope] = [polynomial, &derivative(polynomial)].map(|p| ring::reduce(field, p));
    let is_sound = image.len() == polynomial.len() && ring::gcd(field, &image, &slope).len() == 1;
    is_sound.then(|| ring::monic(field, &image))
}

/// Parts the factors by their degrees: those of degree d divide x^(p^d) − x.
fn factors_modulo(field: Field, mut rest: Residue) -> Vec<Residue> {
    let (ring, x) = (ResidueRing::new(field, rest.clone()), vec![0, 1]);
    let (mut factors, mut power) = (Vec::new(), ring.multiply(&x, &[1]));
    for degree in 1.. {
        if 2 * degree >= rest.len() {
            break;
        }
        power = ring.frobenius(&power);
        let product = ring::gcd(field, &rest, &ring::subtract(field, &power, &x));
        rest = ring::divide(field, &rest, &product).0;
        factors.extend(split(&ring, field, product, degree));
    }
    factors.extend((rest.len() > 1).then_some(rest));
    factors
}

/// Cantor and Zassenhaus: the norm of a random residue is a square modulo about half of the factors.
fn split(whole: &ResidueRing, field: Field, product: Residue, degree: usize) -> Vec<Residue> {
    let (mut factors, mut pending, mut drawn) = (Vec::new(), vec![product], 0);
    while let Some(product) = pending.pop() {
        if product.len() <= degree + 1 {
            factors.extend((product.len() > 1).then_some(product));
            continue;
        }
        let mut conjugate =
            (drawn..drawn + product.len() - 1).map(|at| field.scattered(at)).collect_vec();
        let (own, mut norm) = (ResidueRing::new(field, product.clone()), vec![1]);
        drawn += product.len();
        for _ in 0..degree {
            norm = own.multiply(&norm, &conjugate);
            conjugate = whole.frobenius(&conjugate);
        }
        let sign = own.power(&norm, field.0 / 2);
        let part = ring::gcd(field, &product, &ring::subtract(field, &sign, &[1]));
        pending.extend([ring::divide(field, &product, &part).0, part]);
    }
    factors
}

/// The monic factors modulo a power of the prime that passes Mignotte's bound, and that power.
fn lift(polynomial: &[BigInt], field: Field, factors: &[Residue]) -> (Vec<Polynomial>, BigInt) {
    let top = &polynomial[polynomial.len() - 1];
    let bound = (polynomial.iter().map(Signed::abs).sum::<BigInt>() * top) << polynomial.len();
    let image = ring::reduce(field, polynomial);
    let inverse_of_the_others = |factor: &Residue| {
        let own = ResidueRing::new(field, factor.clone());
        let inverse = own.inverse(&ring::divide(field, &image, factor).0);
        (own, inverse)
    };
    let inverses = factors.iter().map(inverse_of_the_others).collect_vec();
    let mut lifted: Vec<Polynomial> =
        factors.iter().map(|factor| factor.iter().map(|&c| c.into()).collect()).collect();
    let mut modulus = BigInt::from(field.0);
    while modulus <= bound {
        let next = &modulus * field.0;
        let product = product_modulo(top, lifted.iter(), &next);
        let error = polynomial.iter().zip(product).map(|(c, found)| (c - found) / &modulus);
        let error = ring::reduce(field, &error.collect_vec());
        for (factor, (own, inverse)) in lifted.iter_mut().zip(&inverses) {
            factor
                .iter_mut()
                .zip(own.multiply(&error, inverse))
                .for_each(|(c, step)| *c += &modulus * step);
        }
        modulus = next;
    }
    (lifted, modulus)
}

/// With the coefficients that are nearest to zero.
fn product_modulo<'a>(
    top: &BigInt,
    factors: impl Iterator<Item = &'a Polynomial>,
    modulus: &BigInt,
) -> Polynomial {
    let half = modulus / 2;
    factors.fold(vec![top.clone()], |product, factor| {
        let product = multiply(&product, factor).into_iter();
        product.map(|c| BigInt::mod_floor(&(c + &half), modulus) - &half).collect()
    })
}

/// A true factor is the product of some lifted ones, and the least such products are irreducible.
fn recombine(
    mut rest: Polynomial,
    mut lifted: Vec<Polynomial>,
    modulus: &BigInt,
) -> Vec<Polynomial> {
    let (mut factors, mut size, mut tried) = (Vec::new(), 1, 0);
    while 2 * size <= lifted.len() {
        let top = &rest[rest.len() - 1];
        let constants = lifted.iter().map(|factor| factor[..1].to_vec()).collect_vec();
        let as_factor = |chosen: Vec<usize>| {
            tried += 1;
            // Most products are ruled out by their constant terms.
            let constant =
                product_modulo(top, chosen.iter().map(|&at| &constants[at]), modulus).pop()?;
            if !constant.is_zero() && !(top * &rest[0]).is_multiple_of(&constant) {
                return None;
            }
            let factor =
                primitive(&product_modulo(top, chosen.iter().map(|&at| &lifted[at]), modulus)).1;
            Some((divide(&rest, &factor)?, factor, chosen))
        };
        match (0..lifted.len()).combinations(size).take(MAX_PRODUCTS).find_map(as_factor) {
            Some((quotient, factor, chosen)) => {
                chosen.into_iter().rev().for_each(|at| drop(lifted.remove(at)));
                factors.push(factor);
                rest = quotient;
            }
            None if tried >= MAX_PRODUCTS => break,
            None => size += 1,
        }
    }
    factors.extend((rest != [BigInt::one()]).then_some(rest));
    factors
}
