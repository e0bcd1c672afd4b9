//! The argument by a finite automaton. docs/methods/proofs.md has its proof.

mod machine;
mod rational;
mod scope;
mod search;

pub use machine::{Automaton, State};
pub use rational::Rational;

use super::problem::Problem;
use crate::algebra::polynomial::Polynomial;
use crate::eval::{Halt, Runtime};
use crate::methods::Unbounded;
use crate::order::Ordered;
use crate::perm::{Statistic, Symmetry};
use crate::query::Job;
use itertools::Itertools;
use search::Closure;

/// The statistic's budget is refunded after every move, and no move can use so much.
const STATISTIC_BUDGET: u32 = 60_000;

pub struct Proof {
    /// The automaton reads these images of the permutations.
    pub symmetry: Symmetry,
    pub automaton: Automaton,
    /// The same with its letters forgotten.
    lumped: Automaton,
    pub function: Rational,
}

impl Proof {
    pub fn terms(&self) -> impl Iterator<Item = Polynomial> {
        rational::words(&self.lumped).map(|mut words| words.swap_remove(0))
    }
}

/// Why the argument does not apply to a problem of classical patterns in permutations, if it does not.
pub fn obstacle(problem: &Problem) -> Option<String> {
    if directions(&problem.job).next().is_none() {
        return Some("the slots of the insertion encoding are unbounded in every direction".into());
    }
    match &problem.statistics[..] {
        [] => None,
        [only] if only.pattern().is_some_and(|pattern| scope::can_carry(&pattern)) => None,
        [only] => Some(format!(
            "its states cannot carry {only}, only descents, ascents, peaks, valleys, records and \
             other short patterns whose letters are all adjacent"
        )),
        _ => Some("its states carry only one statistic".into()),
    }
}

fn directions(job: &Job) -> impl Iterator<Item = Symmetry> {
    Symmetry::DIRECTIONS.into_iter().filter(|&symmetry| job.image(symmetry).has_bounded_slots())
}

/// For a problem with no `obstacle`.
pub fn prove(problem: &Problem, runtime: &Runtime) -> Result<Proof, Halt> {
    runtime.messages.stage(&|| "finding the automaton".into(), &[]);
    let (symmetry, search) = first_to_finish(problem, runtime)?;
    let found =
        search.automaton(|found| problem.wants(found), problem.wants_the_empty_permutation());
    let automaton = found.minimal(runtime)?;
    let lumped = automaton.lumped(runtime)?;
    runtime.messages.stage(&|| "proving its generating function".into(), &[]);
    let function = rational::solve(&lumped, runtime)?;
    Ok(Proof { symmetry, automaton, lumped, function })
}

/// The directions differ much in their states, so each gets as much work until one is done.
fn first_to_finish(problem: &Problem, runtime: &Runtime) -> Result<(Symmetry, Closure), Halt> {
    let (mut job, statistic) =
        (problem.job.clone(), problem.statistics.first().and_then(Statistic::pattern));
    job.budgets.extend(statistic.iter().map(|_| STATISTIC_BUDGET));
    job.patterns.extend(statistic.iter().cloned());
    let images = directions(&problem.job).map(|symmetry| (symmetry, job.image(symmetry)));
    let unordered = |job: &Job| {
        let members = job.patterns.iter().map(|pattern| pattern.members().to_vec());
        members.zip(job.budgets.clone()).ordered().collect_vec()
    };
    let mut searches = Vec::new();
    for (symmetry, image) in images.unique_by(|(_, image)| unordered(image)) {
        let weights = Unbounded::new(&image, statistic.is_some()).ok_or(Halt::Size)?;
        searches.push((symmetry, Closure::new(weights, runtime)?));
    }
    loop {
        let at =
            searches.iter().position_min_by_key(|(_, search)| search.work()).ok_or(Halt::Size)?;
        match searches[at].1.advance(runtime) {
            Ok(()) if searches[at].1.is_done() => return Ok(searches.swap_remove(at)),
            Err(Halt::Size) => drop(searches.remove(at)),
            outcome => outcome?,
        }
    }
}
