//! Proposes a function field for a system's solution, from its terms modulo primes. Nothing here is trusted.

use super::system::System;
use crate::algebra::guesser::{Expansion, monomials};
use crate::algebra::interpolation;
use crate::algebra::modular::{self, Field};
use crate::algebra::multivariate::{A, Multivariate};
use crate::algebra::relation::relation;
use crate::eval::Runtime;
use crate::order::Ordered;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// So many single unknowns are compared as the generator, and so many of those are tried.
const MOST_COMPARED: usize = 64;
const MOST_GENERATORS: usize = 8;
/// Images are kept until they have so many terms in all.
const MOST_KEPT_TERMS: usize = 1 << 26;

/// A sum of unknowns, each with a factor.
pub type Combination = Vec<(u64, usize)>;

/// A constant plus a combination, as a series in a power of x.
#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub constant: u8,
    pub combination: &'a Combination,
    pub stride: usize,
}

impl<'a> Function<'a> {
    pub fn of(combination: &'a Combination) -> Self {
        Self { constant: 0, combination, stride: 1 }
    }
}

/// For each unknown, its first terms.
type Images = Rc<Vec<Vec<u64>>>;

/// A system's solution to so many terms, modulo primes.
pub struct Proposer<'a> {
    system: &'a System,
    terms: usize,
    runtime: &'a Runtime,
    /// By the prime and the statistics' values.
    known: RefCell<FxHashMap<(u64, Vec<u64>), Images>>,
}

impl<'a> Proposer<'a> {
    pub fn new(system: &'a System, terms: usize, runtime: &'a Runtime) -> Self {
        Self { system, terms, runtime, known: RefCell::default() }
    }

    fn images(&self, field: Field, point: &[u64]) -> Option<Images> {
        let (mut known, place) = (self.known.borrow_mut(), (field.0, point.to_vec()));
        if let Some(images) = known.get(&place) {
            return Some(Rc::clone(images));
        }
        let images = Rc::new(self.system.images(field, point, self.terms, self.runtime).ok()?);
        if known.len() * images.len() * self.terms < MOST_KEPT_TERMS {
            known.insert(place, Rc::clone(&images));
        }
        Some(images)
    }

    fn terms_of(&self, function: Function, field: Field, images: &Images) -> Vec<u64> {
        let mut sum = vec![0; self.terms];
        sum[0] = function.constant.into();
        for &(factor, unknown) in function.combination {
            field.eliminate(&mut sum, field.sub(0, factor), &images[unknown]);
        }
        sum.into_iter().step_by(function.stride).collect()
    }

    fn equation_at(
        &self,
        function: Function,
        degree: usize,
        field: Field,
        point: &[u64],
    ) -> Option<Vec<Vec<u64>>> {
        let mut expansion =
            Expansion::new(field, self.terms_of(function, field, &self.images(field, point)?));
        relation(field, &expansion.products(&monomials(0, degree)))
    }

    /// The functions that may generate all the unknowns. Those with a short equation of this degree come first,
    /// since the others make every numerator long.
    ///
    /// A strongly connected set of unknowns whose equations are linear in them adds nothing to the field.
    /// Each other set most likely adds what one of its members does.
    pub fn generators(&self, degree: usize) -> Vec<Combination> {
        let (cycles, field) = (self.system.nonlinear_cycles(), modular::primes().next());
        let members = cycles.concat();
        let compared = members.iter().step_by(members.len().div_ceil(MOST_COMPARED).max(1));
        let size = |alone: &Combination| {
            let point = field?.point(0, self.system.statistics);
            let equation = self.equation_at(Function::of(alone), degree, field?, &point)?;
            (!equation[degree].is_empty()).then(|| equation.concat().len())
        };
        let sized = compared
            .map(|&member| vec![(1, member)])
            .map(|own| (size(&own).unwrap_or(usize::MAX), own));
        let alone = sized.ordered_by_key(|own| own.0).map(|own| own.1).take(MOST_GENERATORS);
        let together = (1..).zip(cycles.iter().map(|cycle| cycle[0])).collect();
        alone.chain([together]).unique().collect()
    }

    /// The least degree of an equation, up to `most`.
    pub fn degree(&self, function: Function, most: usize) -> Option<usize> {
        let field = modular::primes().next()?;
        let point = field.point(0, self.system.statistics);
        (1..=most).find(|&degree| self.equation_at(function, degree, field, &point).is_some())
    }

    pub fn equation(&self, function: Function, degree: usize) -> Option<Multivariate> {
        let image = |field, point: &[u64]| self.equation_at(function, degree, field, point);
        // One that more primes leave as it is, is taken.
        let before = RefCell::new(None);
        let is_settled = |found: Vec<Multivariate>| {
            before.replace(Some(found.clone())).filter(|own| *own == found)
        };
        let found = interpolation::lift(self.system.statistics, &image, is_settled)?;
        Some(Multivariate::series(A, &found).with_positive_top())
            .filter(|own| own.degree(A) == degree)
    }

    /// The powers of a generator under its degree.
    fn powers(
        &self,
        generator: Function,
        degree: usize,
        field: Field,
        images: &Images,
    ) -> Vec<Vec<u64>> {
        let mut expansion = Expansion::new(field, self.terms_of(generator, field, images));
        expansion.products(&monomials(0, degree - 1)).into_iter().map(<[_]>::to_vec).collect()
    }

    /// A scattered sum of the unknowns, in those powers. Its denominator most likely serves each, and so does the
    /// greatest length of a polynomial in its numerator.
    fn denominator(
        &self,
        powers: &[Vec<u64>],
        field: Field,
        images: &Images,
    ) -> Option<(Vec<u64>, usize)> {
        let mixed = (0..images.len()).map(|at| (field.scattered(at), at)).collect();
        let mixed = self.terms_of(Function::of(&mixed), field, images);
        let mut found =
            relation(field, &powers.iter().chain([&mixed]).map(Vec::as_slice).collect_vec())?;
        let denominator = found.pop().filter(|own| !own.is_empty())?;
        Some((denominator, found.iter().map(Vec::len).max()?))
    }

    /// Whether the unknowns seem to be polynomials in a generator, over one denominator.
    pub fn is_generated_by(&self, generator: Function, degree: usize) -> bool {
        modular::primes().next().is_some_and(|field| {
            let images = self.images(field, &field.point(0, self.system.statistics));
            images.is_some_and(|images| {
                self.denominator(&self.powers(generator, degree, field, &images), field, &images)
                    .is_some()
            })
        })
    }

    /// Writes all the unknowns so, and returns what `check` makes of their denominator and numerators.
    pub fn express<T>(
        &self,
        generator: Function,
        degree: usize,
        check: impl Fn(Multivariate, Vec<Multivariate>) -> Option<T>,
    ) -> Option<T> {
        let image = |field: Field, point: &[u64]| {
            let images = self.images(field, point)?;
            let powers = self.powers(generator, degree, field, &images);
            let (denominator, len) = self.denominator(&powers, field, &images)?;
            // For each power of x: what each coefficient of a numerator adds to it, and what each unknown's must be.
            let condition = |power: usize| {
                self.runtime.poll().ok()?;
                let shifted = |(own, shift): (&Vec<u64>, usize)| {
                    power.checked_sub(shift).map_or(0, |at| own[at])
                };
                let used = denominator.len().min(power + 1);
                let product = |own: &Vec<u64>| {
                    field.convolve(&denominator[..used], &own[power + 1 - used..=power])
                };
                Some(
                    iproduct!(&powers, 0..len)
                        .map(shifted)
                        .chain(images.iter().map(product))
                        .collect(),
                )
            };
            let values = field.solve(degree * len, (0..self.terms).map_while(condition))?;
            let polynomial = |(unknown, power): (usize, usize)| {
                values[power * len..][..len].iter().map(|own| own[unknown]).collect()
            };
            Some(
                iproduct!(0..images.len(), 0..degree)
                    .map(polynomial)
                    .chain([denominator])
                    .collect(),
            )
        };
        interpolation::lift(self.system.statistics, &image, |mut all| {
            let denominator = all.pop()?;
            check(denominator, all.chunks(degree).map(|own| Multivariate::series(A, own)).collect())
        })
    }
}
