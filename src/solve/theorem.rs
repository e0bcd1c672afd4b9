//! A generating function with its proof.

use super::problem::Problem;
use super::{algebraic, automaton};
use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::factors::{Polynomial, multiply, valuation};
use crate::eval::{Halt, Runtime};
use anyhow::{Result, bail};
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
