//! Guesses a polynomial equation in x, the statistics' q, a power series F and its derivatives.
//!
//! Each power of x, at each value of q, gives a linear condition on the equation's coefficients. Those are
//! found modulo primes and lifted to the integers.

use super::modular::{self, Field};
use super::multivariate::Powers;
use super::polynomial::Polynomial;
use super::relation::least_relation;
use crate::order::Ordered;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// How many powers of x after the last term's an equation may need to feel that term.
pub const MAX_DELAY: usize = 64;

/// A product of F and its derivatives: the order of each factor, descending.
pub type Monomial = Vec<usize>;

/// Those up to an order and a degree, by rising degree.
pub fn monomials(order: usize, degree: usize) -> Vec<Monomial> {
    let of_degree = |degree| (0..=order).rev().combinations_with_replacement(degree).ordered();
    (0..=degree).flat_map(of_degree).collect()
}

/// What an equation is made of.
pub struct Ansatz {
    pub monomials: Vec<Monomial>,
    /// Its degree in x. With none it is for one value of q, and has the least.
    pub in_x: Option<usize>,
    /// Its monomials in the statistics.
    pub in_q: Vec<Powers>,
}

impl Ansatz {
    pub fn in_x(order: usize, degree: usize) -> Self {
        Self { monomials: monomials(order, degree), in_x: None, in_q: vec![Powers::ONE] }
    }

    pub fn order(&self) -> usize {
        self.monomials.iter().flatten().copied().max().unwrap_or(0)
    }
}

/// An equation modulo a prime: for each monomial, and within that for each one in q, a polynomial in x.
pub type Image = Vec<Vec<u64>>;

pub fn x_degree(image: &Image) -> usize {
    image.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1)
}

/// A series' first coefficients modulo a prime, and the products of its derivatives so far.
pub struct Expansion {
    field: Field,
    products: FxHashMap<Monomial, Vec<u64>>,
}

impl Expansion {
    pub fn new(field: Field, coefficients: Vec<u64>) -> Self {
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

    pub fn products(&mut self, monomials: &[Monomial]) -> Vec<&[u64]> {
        monomials.iter().for_each(|monomial| self.add(monomial));
        monomials.iter().map(|monomial| &self.products[monomial][..]).collect()
    }

    /// The terms of an equation's left side, as far as the coefficients decide them.
    fn left_side(&mut self, ansatz: &Ansatz, image: &Image, q: &[u64]) -> Vec<u64> {
        let (field, products) = (self.field, self.products(&ansatz.monomials));
        let mut sum = vec![0; products[0].len().saturating_sub(ansatz.order())];
        for (product, in_q) in products.iter().zip(image.chunks(image.len() / products.len())) {
            for (powers, polynomial) in ansatz.in_q.iter().zip(in_q) {
                let term = field.multiply(polynomial, product, sum.len());
                field.eliminate(&mut sum, powers.evaluate(field, q), &term);
            }
        }
        sum
    }
}

/// F's known coefficients modulo a prime, at a value of q. `None` after a halt.
pub type Coefficients<'a> = dyn Fn(Field, &[u64]) -> Option<Vec<u64>> + 'a;

pub struct Guesser<'a> {
    coefficients: &'a Coefficients<'a>,
    /// So many of them are fitted to. The others must be predicted.
    fitted: usize,
    statistics: usize,
    /// By the prime and the number of the point.
    expansions: RefCell<FxHashMap<(u64, usize), Expansion>>,
}

impl<'a> Guesser<'a> {
    pub fn new(coefficients: &'a Coefficients<'a>, fitted: usize, statistics: usize) -> Self {
        Self { coefficients, fitted, statistics, expansions: RefCell::default() }
    }

    fn expanded<T>(
        &self,
        field: Field,
        point: usize,
        read: impl FnOnce(&mut Expansion, &[u64]) -> T,
    ) -> Option<T> {
        let (mut expansions, q) =
            (self.expansions.borrow_mut(), field.point(point, self.statistics));
        let known = expansions.remove(&(field.0, point));
        let expansion =
            known.or_else(|| Some(Expansion::new(field, (self.coefficients)(field, &q)?)))?;
        Some(read(expansions.entry((field.0, point)).or_insert(expansion), &q))
    }

    /// The equation that the fitted coefficients give. With fixed degrees there is none if they allow several.
    pub fn fit(&self, field: Field, ansatz: &Ansatz) -> Option<Image> {
        let Some(in_x) = ansatz.in_x else {
            let terms = self.fitted.checked_sub(ansatz.order())?;
            return self.expanded(field, 0, |expansion, _| {
                let products = expansion.products(&ansatz.monomials);
                least_relation(field, &products.iter().map(|own| &own[..terms]).collect_vec()).1
            });
        };
        let points = iproduct!((0..self.fitted).rev(), 0..2 * ansatz.in_q.len() + 2);
        let conditions = points.map_while(|(power, point)| {
            self.expanded(field, point, |expansion, q| {
                let in_q = ansatz.in_q.iter().map(|powers| powers.evaluate(field, q));
                let mut factors = Vec::new();
                for product in expansion.products(&ansatz.monomials) {
                    for (of_q, shift) in iproduct!(in_q.clone(), 0..=in_x) {
                        factors.push(
                            power.checked_sub(shift).map_or(0, |at| field.mul(of_q, product[at])),
                        );
                    }
                }
                factors
            })
        });
        let unknowns = ansatz.monomials.len() * (in_x + 1) * ansatz.in_q.len();
        let solution = field.only_solution(unknowns, conditions)?;
        Some(solution.chunks(in_x + 1).map(<[_]>::to_vec).collect())
    }

    /// Whether all the known coefficients meet it, at a new value of q if it has that variable.
    pub fn holds(&self, field: Field, ansatz: &Ansatz, image: &Image) -> bool {
        let point = if ansatz.in_x.is_some() { usize::MAX } else { 0 };
        let left_side =
            self.expanded(field, point, |expansion, q| expansion.left_side(ansatz, image, q));
        left_side.is_some_and(|terms| terms.iter().all(|&term| term == 0))
    }

    /// Whether it holds up to and with the first power of x that the last known coefficient changes.
    fn predicts(&self, field: Field, ansatz: &Ansatz, equation: &[Polynomial]) -> bool {
        let image = equation.iter().map(|own| field.reduce_all(own)).collect();
        let q = &field.point(usize::MAX, self.statistics);
        let Some(known) = (self.coefficients)(field, q) else { return false };
        let [own, changed] = [0, 1].map(|change| {
            let mut padded = [&known[..], &[0; MAX_DELAY]].concat();
            padded[known.len() - 1] = field.sub(padded[known.len() - 1], change);
            Expansion::new(field, padded).left_side(ansatz, &image, q)
        });
        let felt = own.iter().zip(&changed).position(|(a, b)| a != b);
        felt.is_some_and(|felt| own[..=felt].iter().all(|&term| term == 0))
    }

    /// The equation in whole numbers, laid out as an `Image`, if it predicts modulo so many more primes.
    pub fn lift(&self, ansatz: &Ansatz, checks: usize) -> Option<Vec<Polynomial>> {
        let check = |equation: Vec<Polynomial>| {
            let mut fields = modular::other_primes().take(checks);
            fields.all(|field| self.predicts(field, ansatz, &equation)).then_some(equation)
        };
        modular::lift_polynomials(|field| self.fit(field, ansatz), check)
    }
}
