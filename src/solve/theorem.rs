//! A generating function with its proof.

use super::problem::Problem;
use super::{algebraic, automaton};
use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::polynomial::{Polynomial, add, multiply, valuation};
use crate::eval::{Halt, Runtime};
use anyhow::{Result, bail};
use num_bigint::BigInt;
use num_traits::Signed;

/// A theorem has the terms to n = 40 at least.
const TERMS: usize = 41;

pub enum Proof {
    Automaton(automaton::Proof),
    Trees(algebraic::Proof),
}

pub enum Function {
    /// Each in x, with polynomials in q for coefficients.
    Rational { above: Bivariate, below: Bivariate },
    /// The root that starts with the theorem's terms, of this polynomial in A over those in x.
    Algebraic(Bivariate),
    /// Only the system is proved.
    System,
}

pub struct Theorem {
    pub problem: Problem,
    pub proof: Proof,
    pub function: Function,
    /// From n = 0, as polynomials in q.
    pub terms: Vec<Polynomial>,
}

impl Theorem {
    /// It may fail with a `Halt`.
    pub fn prove(problem: Problem, runtime: &Runtime) -> Result<Self> {
        let advice = "`permcount seq ... | permcount guess` may conjecture a formula";
        if problem.job.is_shaded() || !problem.job.is_plain() {
            bail!(
                "no proof: both arguments take only classical patterns, and no --among; {advice}"
            );
        }
        let proof = match automaton::obstacle(&problem) {
            None => match automaton::prove(&problem, runtime) {
                Err(Halt::Size) if algebraic::obstacle(&problem).is_none() => {
                    Proof::Trees(algebraic::prove(&problem, runtime)?)
                }
                proof => Proof::Automaton(proof?),
            },
            Some(first) => match algebraic::obstacle(&problem) {
                None => Proof::Trees(algebraic::prove(&problem, runtime)?),
                Some(second) => bail!(
                    "no proof: there is no finite automaton, since {first}; and trees do not apply, \
                     since {second}; {advice}"
                ),
            },
        };
        let (function, terms) = match &proof {
            Proof::Automaton(proof) => {
                let automaton::Rational { above, below, .. } = &proof.function;
                let function = Function::Rational { above: above.clone(), below: below.clone() };
                (function, proof.terms().take(TERMS).collect())
            }
            Proof::Trees(proof) => {
                let solved = proof.solved.as_ref();
                let count = solved.map_or(TERMS, |solved| solved.telling_terms.max(TERMS));
                let terms = proof.terms(count, runtime)?.into_iter().map(|term| vec![term]);
                (
                    solved.map_or(Function::System, |solved| root_of(&solved.equation)),
                    terms.collect(),
                )
            }
        };
        Ok(Self { problem, proof, function, terms })
    }
}

impl Theorem {
    pub fn has_function(&self) -> bool {
        !matches!(self.function, Function::System)
    }

    /// Whether the two have the same terms from length `from` on, if their functions tell.
    pub fn agrees_from(&self, from: usize, other: &Self) -> Option<bool> {
        if self.terms.len() > other.terms.len() {
            return other.agrees_from(from, self);
        }
        let minus = |a: &[BigInt], b: &[BigInt]| add(a, &multiply(b, &[(-1).into()]));
        let differences = self.terms.iter().zip(&other.terms).map(|(a, b)| minus(a, b));
        // If they agree from then on, this polynomial is the difference of their functions.
        let head = bivariate::tidy(differences.collect());
        if head.len() > from {
            return Some(false);
        }
        match (&self.function, &other.function) {
            _ if from > self.terms.len() => None,
            (
                Function::Rational { above, below },
                Function::Rational { above: over, below: under },
            ) => {
                let mut raised = over.clone();
                bivariate::add_product(&mut raised, &head, under);
                Some(bivariate::multiply(above, under) == bivariate::multiply(&raised, below))
            }
            // The other's function plus the head starts with our terms, so it is our root if it is one at all.
            (Function::Algebraic(ours), Function::Algebraic(theirs)) => {
                let head = head.iter().map(|term| term.first().cloned().unwrap_or_default());
                let raised = [head.collect(), vec![1.into()]];
                let at_raised = ours.iter().rev().fold(Bivariate::new(), |value, coefficient| {
                    let mut next = vec![coefficient.clone()];
                    bivariate::add_product(&mut next, &value, &raised);
                    next
                });
                bivariate::is_multiple(at_raised, theirs).then_some(true)
            }
            _ => None,
        }
    }
}

fn root_of(equation: &Bivariate) -> Function {
    // As is usual, the leading coefficient rises from a positive term.
    let top = &equation[equation.len() - 1];
    let sign = valuation(top).map_or(1.into(), |lowest| top[lowest].signum());
    let equation = bivariate::multiply(equation, &[vec![sign]]);
    let in_x = |polynomial: &Polynomial| {
        bivariate::tidy(polynomial.iter().map(|c| vec![c.clone()]).collect())
    };
    match &equation[..] {
        [constant, top] => Function::Rational {
            above: in_x(&multiply(constant, &[(-1).into()])),
            below: in_x(top),
        },
        _ => Function::Algebraic(equation),
    }
}
