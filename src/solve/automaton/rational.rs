//! The generating function of an automaton: guessed modulo primes, and then proved in whole numbers.
//!
//! Let w(n) be the vector of the accepted words of length n from each state, so w(n + 1) = M·w(n). If
//! Σ D_j·w(L − j) = 0 for one L, then M takes that sum to zero again, and it holds for every later L.

use super::machine::Automaton;
use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::modular::{self, Field};
use crate::algebra::polynomial::{Polynomial, add_product, trimmed};
use crate::algebra::relation::{SPARE_TERMS, relation};
use crate::eval::{Halt, Position, Runtime};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::One;

const FIRST_TERMS: usize = 32;

/// All polynomials are in x, with polynomials in q for coefficients.
pub struct Rational {
    pub above: Bivariate,
    pub below: Bivariate,
    /// D, and L.
    pub recurrence: Bivariate,
    pub holds_from: usize,
}

pub fn solve(automaton: &Automaton, runtime: &Runtime) -> Result<Rational, Halt> {
    // D has no higher degree than the number of states.
    let enough = 2 * (automaton.0.len() + 1) + SPARE_TERMS;
    let mut terms = FIRST_TERMS;
    loop {
        if let Some(proved) = Guesser::new(automaton, terms, runtime).guess_and_prove() {
            return Ok(proved);
        }
        runtime.poll()?;
        if terms >= enough {
            return Err(Halt::Size);
        }
        terms = (2 * terms).min(enough);
    }
}

struct Guesser<'a> {
    automaton: &'a Automaton,
    terms: usize,
    greatest_gain: usize,
    runtime: &'a Runtime,
}

/// A guess at one value of q, modulo a prime.
struct Image {
    recurrence: Vec<u64>,
    holds_from: usize,
    below: Vec<u64>,
}

impl Image {
    fn shape(&self) -> [usize; 3] {
        [self.recurrence.len(), self.holds_from, self.below.len()]
    }
}

impl<'a> Guesser<'a> {
    fn new(automaton: &'a Automaton, terms: usize, runtime: &'a Runtime) -> Self {
        let gains = automaton.0.iter().flat_map(|state| &state.moves).map(|step| step.gain);
        Self { automaton, terms, greatest_gain: gains.max().unwrap_or(0) as usize, runtime }
    }

    fn guess_and_prove(&self) -> Option<Rational> {
        let field = modular::primes().next()?;
        let shape = self.image(field, field.scattered(0))?.shape();
        modular::lift_polynomials(
            |field| self.interpolate(field, shape),
            |mut recurrence| {
                let below = recurrence.split_off(shape[0]);
                prove(self.automaton, recurrence, shape[1], below, self.runtime)
            },
        )
    }

    /// A recurrence for some combination of all the states most likely holds for each.
    fn image(&self, field: Field, q: u64) -> Option<Image> {
        let states = &self.automaton.0;
        let powers = field.powers(q).take(self.greatest_gain + 1).collect_vec();
        let factors = (1..=states.len()).map(|state| field.scattered(state << 20)).collect_vec();
        let mut words = states.iter().map(|state| u64::from(state.is_accepting)).collect_vec();
        let (mut combined, mut from_start) = (Vec::new(), Vec::new());
        for n in 0..self.terms {
            self.runtime.poll_at(position(self.automaton, n, self.terms)).ok()?;
            combined.push(field.dot(&factors, &words));
            from_start.push(words[0]);
            let longer = states.iter().map(|state| {
                let each = state.moves.iter().map(|step| match step.gain {
                    0 => words[step.to as usize],
                    gain => field.mul(words[step.to as usize], powers[gain as usize]),
                });
                (each.map(u128::from).sum::<u128>() % u128::from(field.0)) as u64
            });
            words = longer.collect();
        }
        let one = field.one(self.terms);
        let fraction = |series| <[_; 2]>::try_from(relation(field, &[&one, series])?).ok();
        let ([above, recurrence], [_, below]) = (fraction(&combined)?, fraction(&from_start)?);
        let holds_from = above.len().max(recurrence.len().checked_sub(1)?);
        Some(Image { recurrence, holds_from, below })
    }

    /// The coefficients of the recurrence and of the denominator, as polynomials in q. Newton's
    /// interpolation goes on until one more value changes nothing.
    fn interpolate(&self, field: Field, shape: [usize; 3]) -> Option<Vec<Vec<u64>>> {
        let (mut found, mut vanishing) = (vec![Vec::new(); shape[0] + shape[2]], vec![1]);
        for point in 0..self.greatest_gain * self.terms + 2 {
            let q = field.scattered(point);
            let image = self.image(field, q).filter(|image| image.shape() == shape)?;
            let (scale, mut is_new) = (field.inverse(field.evaluate(&vanishing, q)), false);
            for (polynomial, &value) in
                found.iter_mut().zip(image.recurrence.iter().chain(&image.below))
            {
                let excess = field.sub(field.evaluate(polynomial, q), value);
                if excess != 0 {
                    polynomial.resize(vanishing.len(), 0);
                    field.eliminate(polynomial, field.mul(excess, scale), &vanishing);
                    is_new = true;
                }
            }
            if !is_new || self.greatest_gain == 0 {
                return Some(found);
            }
            vanishing = field.multiply(&[field.sub(0, q), 1], &vanishing, vanishing.len() + 1);
        }
        None
    }
}

fn position(automaton: &Automaton, n: usize, terms: usize) -> Position {
    Position {
        noun: "length",
        step: n as f64,
        steps: terms as u64,
        states: automaton.0.len() as u64,
    }
}

/// w(0), w(1), …, exactly.
pub fn words(automaton: &Automaton) -> impl Iterator<Item = Vec<Polynomial>> {
    let empty =
        automaton.0.iter().map(|state| Vec::from_iter(state.is_accepting.then(BigInt::one)));
    std::iter::successors(Some(empty.collect_vec()), |shorter| {
        let longer = automaton.0.iter().map(|state| {
            let mut sum = Polynomial::new();
            for step in &state.moves {
                let (rest, gain) = (&shorter[step.to as usize], step.gain as usize);
                sum.resize(sum.len().max(gain + rest.len()), BigInt::ZERO);
                sum[gain..].iter_mut().zip(rest).for_each(|(sum, term)| *sum += term);
            }
            sum.truncate(trimmed(&sum).len());
            sum
        });
        Some(longer.collect())
    })
}

/// `None` unless the recurrence holds for every state, and the start's function has this denominator.
fn prove(
    automaton: &Automaton,
    recurrence: Bivariate,
    holds_from: usize,
    below: Bivariate,
    runtime: &Runtime,
) -> Option<Rational> {
    if [&recurrence, &below].iter().any(|polynomial| polynomial[0] != [BigInt::one()]) {
        return None;
    }
    let (mut sums, mut terms) = (vec![Polynomial::new(); automaton.0.len()], Vec::new());
    for (n, words) in words(automaton).take(holds_from + 1).enumerate() {
        runtime.poll_at(position(automaton, n, holds_from + 1)).ok()?;
        if let Some(factor) = recurrence.get(holds_from - n) {
            sums.iter_mut().zip(&words).for_each(|(sum, words)| add_product(sum, factor, words));
        }
        terms.push(words[0].clone());
    }
    // So D·A has no term from x^L on, and the terms so far give all of it.
    let numerator = |denominator: &Bivariate| {
        let mut product = bivariate::multiply(denominator, &terms);
        product.truncate(holds_from);
        bivariate::tidy(product)
    };
    let (above, whole_above) = (numerator(&below), numerator(&recurrence));
    let is_same =
        bivariate::multiply(&above, &recurrence) == bivariate::multiply(&whole_above, &below);
    let is_proved = is_same && sums.iter().all(|sum| trimmed(sum).is_empty());
    is_proved.then_some(Rational { above, below, recurrence, holds_from })
}

#[cfg(test)]
mod tests {
    use super::super::machine::State;
    use super::*;
    use crate::eval::Limits;
    use crate::eval::automaton::Move;

    /// Its terms are 1 for a long time, and then stop.
    #[test]
    fn a_formula_that_only_fits_the_first_terms_is_not_proved() {
        let step = |to| Move { letter: Default::default(), gain: 0, to };
        let state = |at: u32| State {
            is_accepting: true,
            moves: Vec::from_iter((at < 99).then(|| step(at + 1))),
        };
        let (chain, runtime) =
            (Automaton((0..100).map(state).collect()), Runtime::new(Limits::default()));
        let geometric = || vec![vec![1.into()], vec![(-1).into()]];
        assert!(prove(&chain, geometric(), 40, geometric(), &runtime).is_none());
        let proved = solve(&chain, &runtime).unwrap();
        assert_eq!((proved.above, proved.below), (vec![vec![1.into()]; 100], vec![vec![1.into()]]));
    }
}
