//! A generating function with its proof.

use super::problem::Problem;
use super::search::{Found, Miss, Structure, search};
use super::trees::{self, Trees};
use super::{algebraic, automaton};
use crate::algebra::bivariate::sparse;
use crate::algebra::multivariate::{A, Multivariate, Powers, Q, X};
use crate::eval::{Halt, Runtime};
use crate::perm::Symmetry;
use anyhow::{Result, bail};
use itertools::Itertools;

/// A theorem has the terms to n = 40 at least. With several statistics they are far longer, and it has those to n = 12.
const TERMS: usize = 41;
const TERMS_IN_SEVERAL: usize = 13;
const ADVICE: &str = "`permcount seq ... | permcount guess` may conjecture a formula";

pub enum Proof {
    Automaton(automaton::Proof),
    Algebraic(Argument, Box<algebraic::Proof>),
}

/// Where a system comes from.
pub enum Argument {
    Trees(Trees),
    /// In the images under this symmetry.
    Search(Structure, Symmetry),
}

pub struct Theorem {
    pub problem: Problem,
    pub proof: Proof,
    /// The function is the root that starts with the terms. With none, only the system is proved.
    pub equation: Option<Multivariate>,
    /// From n = 0.
    pub terms: Vec<Multivariate>,
}

/// By the first argument that applies.
fn find_proof(problem: &Problem, runtime: &Runtime) -> Result<Proof> {
    let algebraic = |argument, system| {
        Ok(Proof::Algebraic(argument, algebraic::prove(system, runtime)?.into()))
    };
    if let Some(family) = problem.job.families.first() {
        bail!(
            "no proof: no argument takes --among {family}, only the families that are patterns; {ADVICE}"
        );
    }
    let mut obstacles = String::new();
    if problem.job.object.is_permutations() && !problem.job.is_shaded() {
        let first = automaton::obstacle(problem);
        if first.is_none() {
            match automaton::prove(problem, runtime) {
                Err(Halt::Size) if trees::obstacle(problem).is_none() => {}
                proof => return Ok(Proof::Automaton(proof?)),
            }
        }
        let Some(second) = trees::obstacle(problem) else {
            let (trees, system) = trees::system(problem, runtime)?;
            return algebraic(Argument::Trees(trees), system);
        };
        let first = first.unwrap_or_default();
        obstacles = format!(
            "there is no finite automaton, since {first}; trees do not apply, since {second}; and "
        );
    }
    match search(problem, runtime)? {
        Ok(Found { structure, symmetry, system }) => {
            algebraic(Argument::Search(structure, symmetry), system)
        }
        Err(Miss::NotClosed) => {
            bail!(
                "no proof: {obstacles}a short search found neither one counter nor finitely many passages; {ADVICE}"
            )
        }
        Err(Miss::NotTaken) => {
            let by = problem.statistics.iter().map(|own| format!(" --by {own}")).join("");
            let what = format!("these patterns and r in {}{by}", problem.job.object);
            bail!("no proof: {obstacles}neither counters nor passages take {what}; {ADVICE}")
        }
    }
}

impl Theorem {
    /// It may fail with a `Halt`.
    pub fn prove(problem: Problem, runtime: &Runtime) -> Result<Self> {
        let proof = find_proof(&problem, runtime)?;
        let (equation, terms) = match &proof {
            Proof::Automaton(proof) => {
                let automaton::Rational { above, below, .. } = &proof.function;
                let equation = Multivariate::series(A, &[sparse(above).scaled(-1), sparse(below)]);
                (
                    Some(equation),
                    proof.terms().take(TERMS).map(|term| Multivariate::in_one(Q, &term)).collect(),
                )
            }
            Proof::Algebraic(_, proof) => {
                let count = if problem.statistics.len() > 1 { TERMS_IN_SEVERAL } else { TERMS };
                (
                    proof.solved.as_ref().map(|solved| solved.equation.clone()),
                    proof.terms(count, runtime)?,
                )
            }
        };
        Ok(Self { problem, proof, equation, terms })
    }

    /// Whether the two have the same terms from length `from` on, if their functions tell.
    pub fn agrees_from(&self, from: usize, other: &Self) -> Option<bool> {
        if self.terms.len() > other.terms.len() {
            return other.agrees_from(from, self);
        }
        let differences =
            self.terms.iter().zip(&other.terms).map(|(a, b)| a.minus(b)).collect_vec();
        if differences.iter().skip(from).any(|own| !own.is_zero()) {
            return Some(false);
        }
        let (ours, theirs) = self
            .equation
            .as_ref()
            .zip(other.equation.as_ref())
            .filter(|_| from <= self.terms.len())?;
        // The other's function plus the differences starts with our terms, so it is our root if it is one at all.
        let raised =
            Multivariate::term(Powers::of(A, 1), 1).plus(&Multivariate::series(X, &differences));
        let is_root =
            ours.at_quotient(&raised, &Multivariate::constant(1)).reduces_to_zero_by(theirs);
        (is_root || theirs.degree(A) == 1).then_some(is_root)
    }
}
