//! Polynomial equations in x, a generating function F and its derivatives.
//!
//! Each power of x gives a linear condition on the equation's coefficients. Those are found modulo
//! primes and lifted to the integers. The equation is then checked modulo three more primes.

use super::MAX_UNKNOWNS;
use super::residues::Residues;
use super::sample::Sample;
use crate::algebra::modular::{self, Field};
use crate::algebra::polynomial::{Polynomial, trimmed};
use crate::series::Series;
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::Signed;

/// The products of series take time like the square of this.
const MAX_TERMS: usize = 1000;
/// How many powers of x after the last term's the equation may need to feel that term.
const MAX_DELAY: usize = 64;
/// A series that starts later is taken to start at x^0.
const MAX_FIRST: i64 = 20;
const MAX_ORDER: usize = 3;
const MAX_ALGEBRAIC_DEGREE: usize = 40;
const MAX_DIFFERENTIAL_DEGREE: usize = 5;
const CHECKS: usize = 3;

/// A product of F and its derivatives: the order of each factor, descending.
pub type Monomial = Vec<usize>;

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

#[derive(Clone, Copy, PartialEq)]
struct Size {
    order: usize,
    degree: usize,
    x_degree: usize,
}

impl Size {
    /// By rising degree.
    fn monomials(self) -> Vec<Monomial> {
        let of_degree =
            |degree| (0..=self.order).rev().combinations_with_replacement(degree).sorted();
        (0..=self.degree).flat_map(of_degree).collect()
    }

    fn unknowns(self) -> usize {
        crate::num::choose(self.order + 1 + self.degree, self.degree) as usize * (self.x_degree + 1)
    }

    fn covers(self, other: Self) -> bool {
        self.order >= other.order && self.degree >= other.degree && self.x_degree >= other.x_degree
    }
}

/// A function's first coefficients modulo a prime, and the products of its derivatives so far.
struct Expansion {
    field: Field,
    products: rustc_hash::FxHashMap<Monomial, Vec<u64>>,
}

impl Expansion {
    fn new(field: Field, coefficients: Vec<u64>) -> Self {
        let one = field.one(coefficients.len());
        Self { field, products: [(vec![], one), (vec![0], coefficients)].into_iter().collect() }
    }

    fn add(&mut self, monomial: &[usize]) {
        if self.products.contains_key(monomial) {
            return;
        }
        let (field, (first, rest)) = (self.field, monomial.split_at(1));
        let product = if rest.is_empty() {
            self.add(&[first[0] - 1]);
            let before = self.products[&[first[0] - 1][..]].iter().zip(0..).skip(1);
            before.map(|(&c, power)| field.mul(c, power)).chain([0]).collect()
        } else {
            [first, rest].into_iter().for_each(|part| self.add(part));
            let [first, rest] = [first, rest].map(|part| &self.products[part]);
            field.multiply(first, rest, first.len())
        };
        self.products.insert(monomial.into(), product);
    }

    /// Each unknown's factor in the coefficient of a power of x.
    fn conditions(&mut self, size: Size) -> impl Fn(usize) -> Vec<u64> {
        let monomials = size.monomials();
        monomials.iter().for_each(|monomial| self.add(monomial));
        let products = monomials.iter().map(|monomial| &self.products[monomial]).collect_vec();
        move |power| {
            let factor = |(product, i): (&&Vec<u64>, usize)| {
                power.checked_sub(i).map_or(0, |at| product[at])
            };
            iproduct!(&products, 0..=size.x_degree).map(factor).collect()
        }
    }
}

/// One function of the terms, and how many of its coefficients are known and are fitted to.
struct Trial<'a> {
    sample: &'a Sample<'a>,
    function: Function,
    known: usize,
    fitted: usize,
}

impl<'a> Trial<'a> {
    fn new(sample: &'a Sample, function: Function) -> Self {
        let known = MAX_TERMS.min((sample.series.n(sample.len()) - function.shift) as usize);
        Self {
            sample,
            function,
            known,
            fitted: known.saturating_sub(sample.held_back().min(MAX_TERMS / 10)),
        }
    }

    /// With `change` taken from the last known coefficient.
    fn expand(&self, field: Field, change: u64) -> Expansion {
        let (series, mut factorial) = (self.sample.series, 1);
        let terms = Residues::new(series, field).terms;
        let mut coefficients = vec![0; self.known + MAX_DELAY];
        for (power, coefficient) in coefficients[..self.known].iter_mut().enumerate() {
            if self.function.is_exponential {
                factorial = field.mul(factorial, power.max(1) as u64);
            }
            let at = usize::try_from(power as i64 + self.function.shift - series.first);
            let scale = if factorial == 1 { 1 } else { field.inverse(factorial) };
            *coefficient = at.map_or(0, |at| field.mul(terms[at], scale));
        }
        coefficients[self.known - 1] = field.sub(coefficients[self.known - 1], change);
        Expansion::new(field, coefficients)
    }

    fn can_determine(&self, size: Size) -> bool {
        let zeros = (self.sample.series.n(self.sample.start) - self.function.shift) as usize;
        size.unknowns() <= MAX_UNKNOWNS && size.unknowns() + size.order + zeros <= self.fitted + 1
    }

    fn fit(&self, expansion: &mut Expansion, size: Size) -> Option<Vec<u64>> {
        let (field, condition) = (expansion.field, expansion.conditions(size));
        field.only_solution(size.unknowns(), (0..self.fitted - size.order).map(condition))
    }

    /// Whether the known coefficients meet the equation, as far as they decide it.
    fn fits_all(&self, expansion: &mut Expansion, size: Size, solution: &[u64]) -> bool {
        let (field, condition) = (expansion.field, expansion.conditions(size));
        (0..self.known - size.order).rev().all(|power| field.dot(&condition(power), solution) == 0)
    }

    /// Whether it holds up to and with the first power of x that the last known term changes.
    fn predicts(&self, field: Field, size: Size, integers: &[BigInt]) -> bool {
        let solution = integers.iter().map(|c| field.reduce(c)).collect_vec();
        let [own, changed] = [0, 1].map(|change| {
            let mut expansion = self.expand(field, change);
            let (condition, powers) =
                (expansion.conditions(size), 0..self.known + MAX_DELAY - MAX_ORDER);
            powers.map(|power| field.dot(&condition(power), &solution)).collect_vec()
        });
        let felt = own.iter().zip(&changed).position(|(a, b)| a != b);
        felt.is_some_and(|felt| own[..=felt].iter().all(|&residue| residue == 0))
    }

    /// The equation with the fewest unknowns, among these sizes.
    fn search(&self, sizes: &[Size]) -> Option<Equation> {
        let mut sizes =
            sizes.iter().copied().filter(|&size| self.can_determine(size)).collect_vec();
        sizes.sort_by_key(|size| size.unknowns());
        sizes.first()?;
        let mut expansion = self.expand(modular::primes().next()?, 0);
        // An equation of any size is one of each greater size too, so most sizes need no trial.
        let mut empty: Vec<Size> = Vec::new();
        for &size in &sizes {
            if self.sample.is_late() {
                return None;
            } else if empty.iter().any(|other| other.covers(size)) {
                continue;
            }
            let greatest = *sizes.iter().rfind(|other| other.covers(size))?;
            let solution = self.fit(&mut expansion, size);
            match solution.filter(|solution| self.fits_all(&mut expansion, size, solution)) {
                Some(solution) => return self.lift(size, &solution),
                None if size.unknowns() < MAX_UNKNOWNS / 6 => {}
                None => {
                    let only = self.fit(&mut expansion, greatest);
                    let is_empty =
                        only.is_some_and(|only| !self.fits_all(&mut expansion, greatest, &only));
                    empty.extend(is_empty.then_some(greatest));
                }
            }
        }
        None
    }

    fn lift(&self, size: Size, first: &[u64]) -> Option<Equation> {
        let image = |field| self.fit(&mut self.expand(field, 0), size);
        let integers = modular::lift(first, image, |integers| {
            let mut checks = modular::other_primes().take(CHECKS);
            checks.all(|field| self.predicts(field, size, integers)).then(|| integers.to_vec())
        })?;
        let polynomials = integers.chunks(size.x_degree + 1).map(|p| trimmed(p).to_vec());
        let terms = size.monomials().into_iter().zip(polynomials).filter(|term| !term.1.is_empty());
        let len = (self.known as i64 + self.function.shift - self.sample.series.first) as usize;
        let terms = terms.rev().collect();
        Some(Equation { function: self.function, terms, len, held_back: self.known - self.fitted })
    }
}

impl Equation {
    pub fn algebraic(sample: &Sample) -> Option<Self> {
        let size = |(degree, x_degree)| Size { order: 0, degree, x_degree };
        let sizes = iproduct!(2..=MAX_ALGEBRAIC_DEGREE, 1..MAX_UNKNOWNS / 3).map(size);
        let mut found = Self::search(sample, false, &sizes.collect_vec())?;
        if (0..=MAX_FIRST).contains(&sample.series.first) {
            found.unshift();
        }
        found.normalise();
        Some(found)
    }

    pub fn exponential(sample: &Sample) -> Option<Self> {
        let size = |(order, degree, x_degree)| Size { order, degree, x_degree };
        let sizes =
            iproduct!(0..=MAX_ORDER, 2..=MAX_DIFFERENTIAL_DEGREE, 0..MAX_UNKNOWNS / 3).map(size);
        let mut found = Self::search(sample, true, &sizes.collect_vec())?;
        found.normalise();
        Some(found)
    }

    /// Tries the terms at their own n, and moved so that the first that is not zero is at x^0.
    fn search(sample: &Sample, is_exponential: bool, sizes: &[Size]) -> Option<Self> {
        let start = sample.series.n(sample.start);
        let own =
            ((0..=MAX_FIRST).contains(&sample.series.first) && start <= MAX_FIRST).then_some(0);
        let shifts = own.into_iter().chain([start]).dedup().filter(|_| sample.can_test(0));
        let found = shifts.filter_map(|shift| {
            Trial::new(sample, Function { is_exponential, shift }).search(sizes)
        });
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
