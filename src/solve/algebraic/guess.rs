//! Proposes a function field for a system's solution, from its terms modulo primes. Nothing here is trusted.

use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::guesser::{Ansatz, Expansion, Guesser, monomials};
use crate::algebra::modular::{self, Field};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::relation::{SPARE_TERMS, relation};
use crate::eval::{Position, Runtime};
use crate::methods::trees::System;
use crate::order::Ordered;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A sum of unknowns, each with a factor.
pub type Combination = Vec<(u64, usize)>;

/// The functions that may generate all the unknowns, the likeliest to be small first.
///
/// A strongly connected set of unknowns whose equations are linear in them adds nothing to the field.
/// Each other set most likely adds what one of its members does.
pub fn generators(system: &System) -> Vec<Combination> {
    let count = system.equations.len();
    let mut users = vec![Vec::new(); count];
    for (user, equation) in system.equations.iter().enumerate() {
        equation.unknowns().for_each(|used| users[used].push(user));
    }
    let (mut is_placed, mut found) = (vec![false; count], Vec::new());
    // Every cycle passes through a type.
    for unknown in 0..system.occurrences.len() {
        if is_placed[unknown] {
            continue;
        }
        let is_needed = system.needed_by(&[unknown]);
        let (mut is_inside, mut waiting) = (vec![false; count], vec![unknown]);
        while let Some(member) = waiting.pop() {
            if is_needed[member] && !std::mem::replace(&mut is_inside[member], true) {
                is_placed[member] = true;
                waiting.extend(&users[member]);
            }
        }
        let members = system.equations.iter().zip(&is_inside).filter(|(_, is_inside)| **is_inside);
        let mut products = members.flat_map(|(equation, _)| &equation.products);
        if products.any(|&[left, right]| is_inside[left] && is_inside[right]) {
            found.push((is_needed.iter().filter(|&&is_needed| is_needed).count(), unknown));
        }
    }
    let members = found.ordered().map(|(_, unknown)| unknown).collect_vec();
    let together = (1..).zip(members.iter().copied()).collect();
    members.iter().map(|&member| vec![(1, member)]).chain([together]).dedup().collect()
}

/// For each unknown, its first terms.
type Images = Rc<Vec<Vec<u64>>>;

/// A system's solution to so many terms, modulo primes.
pub struct Proposer<'a> {
    system: &'a System,
    terms: usize,
    runtime: &'a Runtime,
    /// By the prime.
    known: RefCell<FxHashMap<u64, Images>>,
}

impl<'a> Proposer<'a> {
    pub fn new(system: &'a System, terms: usize, runtime: &'a Runtime) -> Self {
        Self { system, terms, runtime, known: RefCell::default() }
    }

    fn images(&self, field: Field) -> Option<Images> {
        if let Some(known) = self.known.borrow().get(&field.0) {
            return Some(Rc::clone(known));
        }
        let equations = &self.system.equations;
        let mut series = vec![vec![0]; equations.len()];
        for power in 1..self.terms {
            let (step, steps, states) = (power as f64, self.terms as u64, equations.len() as u64);
            self.runtime.poll_at(Position { noun: "length", step, steps, states }).ok()?;
            for (unknown, equation) in equations.iter().enumerate() {
                let multiples = equation.multiples.iter();
                let multiples = multiples.map(|&(factor, at)| field.mul(factor, series[at][power]));
                let products = equation.products.iter().map(|&[left, right]| {
                    field.convolve(&series[left][1..power], &series[right][1..power])
                });
                let sum: u128 = multiples.chain(products).map(u128::from).sum();
                let sum = sum + u128::from(equation.x && power == 1);
                series[unknown].push((sum % u128::from(field.0)) as u64);
            }
        }
        Some(Rc::clone(self.known.borrow_mut().entry(field.0).or_insert(Rc::new(series))))
    }

    fn sum(&self, field: Field, constant: u8, combination: &Combination) -> Option<Vec<u64>> {
        let (images, mut sum) = (self.images(field)?, vec![0; self.terms]);
        sum[0] = constant.into();
        for &(factor, unknown) in combination {
            field.eliminate(&mut sum, field.sub(0, factor), &images[unknown]);
        }
        Some(sum)
    }

    /// The equation of least degree, up to `most`, for a constant plus a combination.
    pub fn equation(
        &self,
        constant: u8,
        combination: &Combination,
        most: usize,
    ) -> Option<Bivariate> {
        let coefficients = |field, _| self.sum(field, constant, combination);
        let guesser = Guesser::new(&coefficients, self.terms - SPARE_TERMS);
        let field = modular::primes().next()?;
        let holds = |ansatz: &Ansatz| {
            guesser.fit(field, ansatz).is_some_and(|image| guesser.holds(field, ansatz, &image))
        };
        let found =
            guesser.lift(&(1..=most).map(|degree| Ansatz::in_x(0, degree)).find(holds)?, 0)?;
        Some(bivariate::tidy(found)).filter(|found| found.len() > 1)
    }

    /// Writes all the unknowns in the powers of a generator under its `degree`, and returns what `check`
    /// makes of their denominator and numerators.
    pub fn express<T>(
        &self,
        generator: &Combination,
        degree: usize,
        check: impl Fn(Polynomial, Vec<Bivariate>) -> Option<T>,
    ) -> Option<T> {
        let image = |field: Field| {
            let mut expansion = Expansion::new(field, self.sum(field, 0, generator)?);
            let powers = expansion.products(&monomials(0, degree - 1));
            let in_powers = |series: &[u64]| relation(field, &[&powers[..], &[series]].concat());
            // The denominator of a scattered sum of them most likely serves each.
            let mixed = (0..self.system.equations.len()).map(|at| (field.scattered(at), at));
            let denominator = in_powers(&self.sum(field, 0, &mixed.collect())?)?.pop()?;
            let negated = denominator.iter().map(|&c| field.sub(0, c)).collect_vec();
            let terms = self.terms;
            let numerator = |series: &Vec<u64>| {
                let mut found = in_powers(&field.multiply(&negated, series, terms))?;
                (found.pop()? == [1]).then_some(found)
            };
            let images = self.images(field)?;
            let images: &[Vec<u64>] = &images;
            let numerators: Option<Vec<_>> =
                self.runtime.threads.install(|| images.par_iter().map(numerator).collect());
            Some(numerators?.into_iter().flatten().chain([denominator]).collect())
        };
        modular::lift_polynomials(image, |mut all| {
            let denominator = all.pop()?;
            check(denominator, all.chunks(degree).map(<[_]>::to_vec).collect())
        })
    }
}
