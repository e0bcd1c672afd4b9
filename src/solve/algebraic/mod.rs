//! The argument by trees: a polynomial system, and if it can be had, one equation. docs/solve.md has the proof.

mod field;
mod guess;

pub use field::FunctionField;

use super::problem::Problem;
use crate::algebra::bivariate::Bivariate;
use crate::algebra::polynomial::{Polynomial, valuation};
use crate::eval::{Halt, Runtime};
use crate::methods::trees::{self, Solution, System};
use crate::num::limbs;
use crate::perm::Perm;
use guess::{Combination, Proposer};
use itertools::Itertools;
use num_bigint::BigInt;

/// About a second of looking for an infinite family of simple permutations.
const SEARCH_STEPS: u64 = 200_000_000;
/// The terms that the search for one equation tries in turn. Its time goes like their square.
const TERMS: [usize; 6] = [48, 96, 192, 384, 768, 1536];
/// It ends before the products of coefficients modulo one prime would number more than this.
const MOST_PRODUCTS: usize = 10_000_000_000;
const MAX_DEGREE: usize = 16;

pub struct Proof {
    /// Those of length four or more.
    pub simples: Vec<Perm>,
    pub system: System,
    /// The generating function is this constant plus these unknowns.
    pub constant: u8,
    pub total: Vec<usize>,
    pub solved: Option<Solved>,
}

pub struct Solved {
    /// In A, with polynomials in x for coefficients.
    pub equation: Bivariate,
    /// So many first terms tell the generating function from the equation's other roots.
    pub telling_terms: usize,
    pub field: FunctionField,
}

/// Why the argument does not apply to a problem of classical patterns, if it does not.
pub fn obstacle(problem: &Problem) -> Option<String> {
    if problem.statistic.is_some() {
        Some("they take no --by".into())
    } else if let Err(refusal) = trees::check(&problem.job) {
        Some(format!("they take {refusal}"))
    } else {
        let family = trees::infinite_family(&problem.job, SEARCH_STEPS)?;
        Some(format!("there are infinitely many simple permutations, among them {family}"))
    }
}

/// For a problem with no `obstacle`.
pub fn prove(problem: &Problem, runtime: &Runtime) -> Result<Proof, Halt> {
    runtime.messages.stage(&|| "finding the system".into(), &[]);
    let (simples, whole) = trees::whole_system(&problem.job, runtime)?;
    let wanted = |system: &System| {
        system.occurrences.iter().positions(|found| problem.wants(found)).collect_vec()
    };
    let system = whole.trimmed(&wanted(&whole));
    let (constant, total) = (problem.wants_the_empty_permutation().into(), wanted(&system));
    let mut proof = Proof { simples, system, constant, total, solved: None };

    runtime.messages.stage(&|| "looking for one equation".into(), &[]);
    let generators = guess::generators(&proof.system);
    let is_affordable =
        |terms: &usize| proof.system.products() * terms * terms / 2 <= MOST_PRODUCTS;
    let solved = TERMS.into_iter().take_while(is_affordable).find_map(|terms| {
        let proposer = Proposer::new(&proof.system, terms, runtime);
        generators.iter().find_map(|generator| proof.solve(&proposer, generator, terms, runtime))
    });
    runtime.poll()?;
    proof.solved = solved;
    Ok(proof)
}

impl Proof {
    pub fn terms(&self, count: usize, runtime: &Runtime) -> Result<Polynomial, Halt> {
        self.first_terms(self.constant, &self.total_combination(), count, runtime)
    }

    fn total_combination(&self) -> Combination {
        self.total.iter().map(|&unknown| (1, unknown)).collect()
    }

    /// Of a constant plus a combination, exactly.
    fn first_terms(
        &self,
        constant: u8,
        combination: &Combination,
        count: usize,
        runtime: &Runtime,
    ) -> Result<Polynomial, Halt> {
        let mut solution = Solution::new(&self.system);
        while solution.len() < count {
            solution.grow(&self.system, count, runtime)?;
        }
        let term = |power| {
            let each = combination.iter().map(|&(factor, unknown)| {
                BigInt::from(limbs::to_big(solution.coefficient(unknown, power))) * factor
            });
            each.sum::<BigInt>() + if power == 0 { constant } else { 0 }
        };
        Ok((0..count).map(term).collect())
    }

    /// Enough terms of a constant plus a combination to fix it as a root. Their number is one of the `lengths`.
    fn start_of_root(
        &self,
        (constant, combination): (u8, &Combination),
        polynomial: &Bivariate,
        lengths: std::ops::Range<usize>,
        runtime: &Runtime,
    ) -> Option<Polynomial> {
        let counts = std::iter::successors(Some(lengths.start), |count| Some(2 * count));
        counts.take_while(|count| lengths.contains(count)).find_map(|count| {
            let start = self.first_terms(constant, combination, count, runtime).ok()?;
            field::fixes_a_root(polynomial, &start).then_some(start)
        })
    }

    /// Guesses from so many terms, and proves what it guessed.
    fn solve(
        &self,
        proposer: &Proposer,
        generator: &Combination,
        terms: usize,
        runtime: &Runtime,
    ) -> Option<Solved> {
        let polynomial = proposer.equation(0, generator, MAX_DEGREE)?;
        let (degree, total) = (polynomial.len() - 1, self.total_combination());
        let equation = proposer.equation(self.constant, &total, degree)?;
        let field = proposer.express(generator, degree, |denominator, numerators| {
            let least = valuation(&denominator)? + 1;
            let start = self.start_of_root((0, generator), &polynomial, least..terms, runtime)?;
            let field =
                FunctionField { polynomial: polynomial.clone(), start, denominator, numerators };
            let is_proved = field.solves(&self.system, runtime)
                && field.is_root(self.constant, &self.total, &equation);
            is_proved.then_some(field)
        })?;
        let telling_terms =
            self.start_of_root((self.constant, &total), &equation, 1..terms, runtime)?.len();
        Some(Solved { equation, telling_terms, field })
    }
}
