//! Looks for one counter, or for finitely many passages, in every image and encoding.
//!
//! They differ much in their sizes. So each gets a little work, and then four times as much, until one is closed.

use super::algebraic::{System, equations_of};
use super::counter::Counter;
use super::problem::Problem;
use crate::eval::{Halt, Runtime};
use crate::methods::{COUNTER_MACHINES, FindMachine, passages_of};
use crate::perm::{Statistic, Symmetry};
use crate::query::Job;
use itertools::Itertools;

const FIRST_WORK: u64 = 1 << 19;
/// For all images of avoiders together, in about nanoseconds. It keeps a refusal quick.
const MOST_WORK: u64 = 250_000_000;
/// Each occurrence that is allowed makes about so many times the states.
const GROWTH: u64 = 6;

pub enum Structure {
    /// A machine with no counter.
    Automaton {
        states: usize,
    },
    Counter {
        states: usize,
    },
    Passages,
}

pub struct Found {
    pub structure: Structure,
    /// It reads these images.
    pub symmetry: Symmetry,
    pub system: System,
}

#[derive(Clone)]
struct Candidate {
    symmetry: Symmetry,
    job: Job,
    statistics: Vec<Statistic>,
    /// With none, it is by passages.
    machine: Option<FindMachine>,
}

/// Why nothing was found.
pub enum Miss {
    /// No encoding takes the problem.
    NotTaken,
    NotClosed,
}

pub fn search(problem: &Problem, runtime: &Runtime) -> Result<Result<Found, Miss>, Halt> {
    runtime.messages.stage(&|| "looking for a finite structure".into(), &[]);
    let mut outcome = Err(Miss::NotTaken);
    for machines in [COUNTER_MACHINES.map(Some).to_vec(), vec![None]] {
        let mut candidates = Vec::new();
        for (image, machine) in itertools::iproduct!(images(problem), machines) {
            let candidate = Candidate { machine, ..image };
            candidates.extend(candidate.attempt(problem, 0, runtime).map(|_| candidate));
        }
        if !candidates.is_empty() {
            outcome = Err(Miss::NotClosed);
        }
        let allowed: u32 = problem.job.budgets.iter().fold(0, |sum, &r| sum.saturating_add(r));
        if allowed > 0 {
            candidates = closed_for_avoiders(candidates, problem, runtime)?;
        }
        let most_work = MOST_WORK.saturating_mul(GROWTH.saturating_pow(allowed));
        if let Some(found) = first_closed(candidates, problem, most_work, runtime)? {
            return Ok(Ok(found));
        }
    }
    Ok(outcome)
}

/// Those that differ.
fn images(problem: &Problem) -> Vec<Candidate> {
    let image = |&symmetry: &Symmetry| {
        let statistics =
            problem.statistics.iter().map(|own| own.image(symmetry)).collect::<Option<_>>()?;
        Some(Candidate { symmetry, job: problem.job.image(symmetry), statistics, machine: None })
    };
    let mut images: Vec<Candidate> = Vec::new();
    for new in problem.job.object.symmetries().iter().filter_map(image) {
        let is_same = |old: &Candidate| {
            old.job.digest().itself == new.job.digest().itself && old.statistics == new.statistics
        };
        images.extend((!images.iter().any(is_same)).then_some(new));
    }
    images
}

/// The avoiders' states are among those of any r. So only where those are closed is more work worth its time.
fn closed_for_avoiders(
    candidates: Vec<Candidate>,
    problem: &Problem,
    runtime: &Runtime,
) -> Result<Vec<Candidate>, Halt> {
    let (mut closed, work) = (Vec::new(), MOST_WORK / candidates.len().max(1) as u64);
    for candidate in candidates {
        let job = Job { budgets: vec![0; candidate.job.budgets.len()], ..candidate.job.clone() };
        match (Candidate { job, ..candidate.clone() }).attempt(problem, work, runtime) {
            Some(Ok(_)) => closed.push(candidate),
            None | Some(Err(Halt::Size | Halt::Allowance)) => {}
            Some(Err(halt)) => return Err(halt),
        }
    }
    Ok(closed)
}

fn first_closed(
    mut candidates: Vec<Candidate>,
    problem: &Problem,
    most_work: u64,
    runtime: &Runtime,
) -> Result<Option<Found>, Halt> {
    let mut work = FIRST_WORK;
    while !candidates.is_empty() && work <= most_work / candidates.len() as u64 {
        let mut closed = Vec::new();
        for candidate in std::mem::take(&mut candidates) {
            match candidate.attempt(problem, work, runtime) {
                Some(Ok(found)) => closed.push(found),
                Some(Err(Halt::Allowance)) => candidates.push(candidate),
                None | Some(Err(Halt::Size)) => {}
                Some(Err(halt)) => return Err(halt),
            }
        }
        let size = |found: &Found| (found.system.products(), found.system.equations.len());
        if let Some(at) = closed.iter().position_min_by_key(size) {
            return Ok(Some(closed.swap_remove(at)));
        }
        work = work.saturating_mul(4);
    }
    Ok(None)
}

impl Candidate {
    /// `None` if its encoding does not take it.
    fn attempt(
        &self,
        problem: &Problem,
        work: u64,
        runtime: &Runtime,
    ) -> Option<Result<Found, Halt>> {
        let (is_wanted, symmetry) = (|found: &[u32]| problem.wants(found), self.symmetry);
        let Some(find) = self.machine else {
            let mut grammar = passages_of(&self.job, &self.statistics, work)?;
            return Some(equations_of(&mut *grammar, &is_wanted, runtime).map(
                |(equations, total)| {
                    let system = problem.system(equations, total, self.job.object.length(1));
                    Found { structure: Structure::Passages, symmetry, system }
                },
            ));
        };
        Some(find(&self.job, &self.statistics, work, runtime)?.and_then(|machine| {
            let mut counter = Counter::new(&machine, &is_wanted, runtime)?;
            let (equations, total) = equations_of(&mut counter, &|_| true, runtime)?;
            let structure = match counter.states() {
                states if counter.is_finite() => Structure::Automaton { states },
                states => Structure::Counter { states },
            };
            Ok(Found {
                structure,
                symmetry,
                system: problem.system(equations, total, machine.stride),
            })
        }))
    }
}
