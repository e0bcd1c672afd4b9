//! The argument by trees: their system, with the powers of some statistics on its terms.
//!
//! The descents of an inflation are those of its simple permutation and of its blocks. Its records are those of the
//! blocks that stand for records. So each unknown has a copy for each set of the kinds of record that still count.

use super::algebraic::{System, Term};
use super::problem::Problem;
use crate::algebra::multivariate::{Powers, X};
use crate::eval::{Halt, Runtime};
use crate::methods::trees::{self, Records, records_at};
use crate::perm::{Local, Perm, Statistic};
use itertools::Itertools;

/// About a second of looking for an infinite family of simple permutations.
const SEARCH_STEPS: u64 = 200_000_000;

pub struct Trees {
    /// Those of length four or more.
    pub simples: Vec<Perm>,
    pub types: usize,
}

fn members(statistic: &Statistic) -> Option<Vec<Local>> {
    Local::all_of(&statistic.pattern()?).filter(|all| all.iter().all(|own| own.k() <= 2))
}

/// Why the argument does not apply to a problem of classical patterns in permutations, if it does not.
pub fn obstacle(problem: &Problem) -> Option<String> {
    if let Some(statistic) = problem.statistics.iter().find(|own| members(own).is_none()) {
        Some(format!("they cannot carry {statistic}, only descents, ascents and records"))
    } else if let Err(refusal) = trees::check(&problem.job) {
        Some(format!("they take {refusal}"))
    } else {
        let family = trees::infinite_family(&problem.job, SEARCH_STEPS)?;
        Some(format!("there are infinitely many simple permutations, among them {family}"))
    }
}

/// For a problem with no `obstacle`.
pub fn system(problem: &Problem, runtime: &Runtime) -> Result<(Trees, System), Halt> {
    runtime.messages.stage(&|| "finding the system".into(), &[]);
    let statistics = problem.statistics.iter().filter_map(members).collect_vec();
    let mut kinds: Vec<Local> = Vec::new();
    for member in statistics.iter().flatten().filter(|own| own.is_record()) {
        kinds.extend((!kinds.contains(member)).then(|| member.clone()));
    }
    let (simples, whole) = trees::whole_system(&problem.job, &kinds, runtime)?;
    let wanted = |system: &trees::System| {
        system.occurrences.iter().positions(|found| problem.wants(found)).collect_vec()
    };
    let plain = whole.trimmed(&wanted(&whole));

    let all: Records = (1 << kinds.len()) - 1;
    let copy = |unknown: usize, counted: Records| {
        unknown + plain.equations.len() * usize::from(all - counted)
    };
    let of_entry = |counted: Records| {
        let counts = |own: &&Local| {
            kinds
                .iter()
                .position(|kind| kind == *own)
                .map_or(own.k() == 1, |bit| counted >> bit & 1 == 1)
        };
        Powers::of_statistics(
            statistics.iter().map(|members| members.iter().filter(counts).count()),
        )
    };
    let of_simple = |simple: &Perm| {
        let pairs = |members: &Vec<Local>| {
            let each =
                itertools::iproduct!(members.iter().filter(|own| own.k() == 2), 0..simple.len());
            each.filter(|&(own, position)| own.starts_at(simple, position)).count()
        };
        Powers::of_statistics(statistics.iter().map(pairs))
    };
    let mut equations = Vec::new();
    for (counted, equation) in itertools::iproduct!((0..=all).rev(), &plain.equations) {
        let term = |powers, unknowns| Term { factor: 1, powers, unknowns };
        let mut terms =
            Vec::from_iter(equation.x.then(|| term(of_entry(counted).with(X, 1), Vec::new())));
        for (at, &(factor, unknown)) in equation.multiples.iter().enumerate() {
            let Some(simples) = equation.simples.get(at) else {
                terms.push(Term { factor, ..term(Powers::ONE, vec![copy(unknown, counted)]) });
                continue;
            };
            let first_block = |simple| vec![copy(unknown, counted & records_at(&kinds, simple, 0))];
            terms.extend(simples.iter().map(|simple| term(of_simple(simple), first_block(simple))));
        }
        for (&[blocks, next], &records) in equation.products.iter().zip(&equation.records) {
            terms.push(term(
                Powers::ONE,
                vec![copy(blocks, counted), copy(next, counted & records)],
            ));
        }
        equations.push(terms);
    }
    Ok((
        Trees { simples, types: plain.occurrences.len() },
        problem.system(equations, wanted(&plain), 1),
    ))
}
