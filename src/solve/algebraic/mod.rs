//! From a polynomial system to one equation, if that can be had. docs/methods/proofs.md has the proof.

mod field;
mod grammar;
mod guess;
mod system;

pub use field::FunctionField;
pub use grammar::equations_of;
pub use system::{System, Term};

use crate::algebra::multivariate::{A, Multivariate};
use crate::eval::{Halt, Runtime};
use guess::{Combination, Function, Proposer};

/// The terms that the search for one equation tries in turn. Its time goes like their square.
const TERMS: [usize; 6] = [48, 96, 192, 384, 768, 1536];
/// It ends before the products of coefficients modulo one prime would number more than this.
const MOST_PRODUCTS: usize = 100_000_000_000;
const MAX_DEGREE: usize = 16;
/// With statistics, a guess that holds at one point mostly fails by its degree in them, and more terms are no help.
const MOST_GUESSES_IN_Q: usize = 2;

pub struct Proof {
    pub system: System,
    pub solved: Option<Solved>,
}

pub struct Solved {
    pub equation: Multivariate,
    /// The first terms, which tell the generating function from the equation's other roots.
    pub start: Vec<Multivariate>,
    pub field: FunctionField,
}

pub fn prove(system: System, runtime: &Runtime) -> Result<Proof, Halt> {
    runtime.messages.stage(&|| "looking for one equation".into(), &[]);
    let mut proof = Proof { system, solved: None };
    let is_affordable =
        |terms: &usize| proof.system.products() * terms * terms / 2 <= MOST_PRODUCTS;
    let mut guesses = if proof.system.statistics > 0 { MOST_GUESSES_IN_Q } else { usize::MAX };
    let mut each = TERMS.into_iter().take_while(is_affordable);
    let solved =
        each.find_map(|terms| (guesses > 0).then(|| proof.solve(terms, &mut guesses, runtime))?);
    runtime.poll()?;
    proof.solved = solved;
    Ok(proof)
}

impl Proof {
    /// At least so many terms of the generating function.
    pub fn terms(&self, count: usize, runtime: &Runtime) -> Result<Vec<Multivariate>, Halt> {
        let Some(Solved { equation, start, .. }) = &self.solved else {
            return self.first_terms(self.total(&self.total_combination()), count, runtime);
        };
        let mut terms = start.clone();
        field::extend_root(equation, &mut terms, count).expect("the terms are whole");
        Ok(terms)
    }

    fn total_combination(&self) -> Combination {
        self.system.total.iter().map(|&unknown| (1, unknown)).collect()
    }

    fn total<'a>(&self, combination: &'a Combination) -> Function<'a> {
        Function { constant: self.system.constant, combination, stride: self.system.stride }
    }

    fn first_terms(
        &self,
        function: Function,
        count: usize,
        runtime: &Runtime,
    ) -> Result<Vec<Multivariate>, Halt> {
        let mut terms = self.system.first_terms(
            function.combination,
            (count - 1) * function.stride + 1,
            runtime,
        )?;
        terms[0] = Multivariate::constant(function.constant);
        Ok(terms.into_iter().step_by(function.stride).collect())
    }

    /// Enough terms of a function to fix it as a root. Their number is one of the `lengths`.
    fn start_of_root(
        &self,
        function: Function,
        polynomial: &Multivariate,
        lengths: std::ops::Range<usize>,
        runtime: &Runtime,
    ) -> Option<Vec<Multivariate>> {
        let counts = std::iter::successors(Some(lengths.start), |count| Some(2 * count));
        counts.take_while(|count| lengths.contains(count)).find_map(|count| {
            let start = self.first_terms(function, count, runtime).ok()?;
            field::fixes_a_root(polynomial, &start).then_some(start)
        })
    }

    /// Guesses from so many terms, and proves what it guessed. Each try takes one of the `guesses`.
    fn solve(&self, terms: usize, guesses: &mut usize, runtime: &Runtime) -> Option<Solved> {
        let (proposer, combination) =
            (Proposer::new(&self.system, terms, runtime), self.total_combination());
        let total = self.total(&combination);
        let least = proposer.degree(total, MAX_DEGREE)?;
        proposer.generators(least).iter().map(Function::of).find_map(|generator| {
            let degree = proposer.degree(generator, MAX_DEGREE)?;
            if degree < least || !proposer.is_generated_by(generator, degree) {
                return None;
            }
            *guesses = guesses.checked_sub(1)?;
            let (polynomial, equation) =
                (proposer.equation(generator, degree)?, proposer.equation(total, least)?);
            let field =
                proposer.express(generator, polynomial.degree(A), |denominator, numerators| {
                    let lengths = denominator.valuation()? + 1..terms;
                    let start = self.start_of_root(generator, &polynomial, lengths, runtime)?;
                    let field = FunctionField {
                        polynomial: polynomial.clone(),
                        start,
                        denominator,
                        numerators,
                    };
                    (field.is_root(&self.system, &equation) && field.solves(&self.system, runtime))
                        .then_some(field)
                })?;
            let start = self.start_of_root(total, &equation, 1..terms, runtime)?;
            Some(Solved { equation, start, field })
        })
    }
}
