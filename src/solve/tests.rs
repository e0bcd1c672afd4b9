//! Theorems against counts by methods that share no rule with their proofs.

use super::theorem::{Function, Proof};
use super::{Problem, Theorem, algebraic, automaton};
use crate::algebra::bivariate;
use crate::algebra::polynomial::{Polynomial, valuation};
use crate::eval::{Limits, Runtime};
use crate::num::limbs;
use crate::perm::{Named, Pattern, Statistic};
use crate::query::Job;
use crate::testing::{cases, job, job_of, pattern, random_perm};
use crate::tests::methods::{plan, rows};
use fastrand::Rng;
use itertools::Itertools;
use num_bigint::BigInt;

fn runtime() -> Runtime {
    Runtime::new(Limits::default())
}

fn exactly(job: Job) -> Problem {
    Problem {
        wanted: job.budgets.iter().map(|&r| r.into()..=r.into()).collect(),
        job,
        statistic: None,
    }
}

/// Some patterns are totals, and some may occur.
fn random_problem(rng: &mut Rng) -> Problem {
    let pattern = |rng: &mut Rng| {
        Pattern::total((0..[1, 1, 1, 2][rng.usize(..4)]).map(|_| random_perm(rng, 3..=4).into()))
    };
    let patterns = (0..rng.usize(2..=4)).map(|_| pattern(rng)).collect_vec();
    let budgets = (0..patterns.len()).map(|at| if at < 2 { rng.u32(..3 - at as u32) } else { 0 });
    let mut problem = exactly(job_of(patterns.clone(), &budgets.collect_vec()));
    if rng.bool() {
        problem.wanted.iter_mut().for_each(|range| *range = 0..=*range.end());
    }
    problem
}

/// For each length up to `n`, a polynomial in q.
fn counts(problem: &Problem, method: &str, n: usize) -> Vec<Polynomial> {
    let mut job = problem.job.clone();
    problem.statistic.iter().for_each(|statistic| job.add_variable(statistic));
    let count = |row: &crate::num::Poly| {
        let mut count = vec![BigInt::ZERO; n * n + 1];
        for (powers, number) in row.terms().filter(|(powers, _)| problem.wants(powers)) {
            let power = powers.get(problem.wanted.len()).copied().unwrap_or(0);
            count[power as usize] += BigInt::from(limbs::to_big(number));
        }
        count
    };
    rows(plan(method), &job, 0, n).iter().map(count).collect()
}

/// The function itself must give the counts, and not only its proof.
fn assert_counts(theorem: &Theorem, counts: Vec<Polynomial>) {
    let (len, job) = (counts.len(), &theorem.problem.job);
    let start = |series: &[Polynomial]| bivariate::tidy(series.iter().take(len).cloned().collect());
    assert_eq!(start(&theorem.terms), start(&counts), "{job:?}");
    match &theorem.function {
        Function::Rational { above, below } => {
            assert_eq!(start(&bivariate::multiply(below, &counts)), start(above), "{job:?}");
        }
        Function::Algebraic(equation) => {
            let counts = counts.iter().map(|count| count[0].clone()).collect_vec();
            assert_eq!(valuation(&bivariate::evaluate(equation, &counts, len)), None, "{job:?}");
        }
        Function::System => panic!("no equation for {job:?}"),
    }
}

#[test]
fn theorems_agree_with_counts() {
    let mut by_method = [0, 0];
    cases(120, |rng| {
        let problem = random_problem(rng);
        let has_no_argument = automaton::obstacle(&problem).and(algebraic::obstacle(&problem));
        match Theorem::prove(problem, &runtime()) {
            Ok(theorem) => {
                assert_counts(&theorem, counts(&theorem.problem, "brute:pruned", 7));
                assert_counts(&theorem, counts(&theorem.problem, "slots:promises", 14));
                by_method[usize::from(matches!(theorem.proof, Proof::Trees(_)))] += 1;
            }
            Err(error) => {
                let is_refusal = error.to_string().starts_with("no proof: ");
                assert!(is_refusal && has_no_argument.is_some(), "{error}");
            }
        }
    });
    assert!(by_method[0] >= 95 && by_method[1] >= 10, "{by_method:?}");
}

#[test]
fn both_arguments_prove_the_same_function() {
    let mut compared = 0;
    cases(40, |rng| {
        let problem = random_problem(rng);
        if automaton::obstacle(&problem).or(algebraic::obstacle(&problem)).is_some() {
            return;
        }
        let rational = automaton::prove(&problem, &runtime()).unwrap().function;
        let equation = algebraic::prove(&problem, &runtime()).unwrap().solved.unwrap().equation;
        let in_x =
            |polynomial: &Polynomial| polynomial.iter().map(|c| vec![c.clone()]).collect_vec();
        let mut sum = bivariate::multiply(&in_x(&equation[1]), &rational.above);
        bivariate::add_product(&mut sum, &in_x(&equation[0]), &rational.below);
        assert!(equation.len() == 2 && bivariate::tidy(sum).is_empty(), "{:?}", problem.job);
        compared += 1;
    });
    assert!(compared >= 10, "{compared}");
}

#[test]
fn the_automaton_carries_its_statistics() {
    use Named::{Asc, Des, Lrmax, Lrmin, Peaks, Rlmax, Rlmin, Valleys};
    let named = [Des, Asc, Peaks, Valleys, Lrmax, Lrmin, Rlmax, Rlmin].map(Statistic::Named);
    let others = ["consecutive(1324)", "1", "mesh(21; 0,1 1,1 2,1)"];
    for statistic in
        named.into_iter().chain(others.map(|text| Statistic::Occurrences(pattern(text))))
    {
        // The last two have bounded slots in one direction each.
        for (patterns, r) in [("123 132", [1, 1]), ("132 231", [0, 1]), ("132 312", [0, 1])] {
            let statistic = Some(statistic.clone());
            let problem = Problem { statistic, ..exactly(job(patterns, &r, false)) };
            let theorem = Theorem::prove(problem, &runtime()).unwrap();
            assert_counts(&theorem, counts(&theorem.problem, "brute:pruned", 8));
        }
    }
}

#[test]
fn a_field_that_is_not_the_solution_is_rejected() {
    let proof = algebraic::prove(&exactly(job("132", &[1], false)), &runtime()).unwrap();
    let algebraic::Solved { mut equation, mut field, .. } = proof.solved.unwrap();
    assert!(field.solves(&proof.system, &runtime()));
    for unknown in 0..field.numerators.len() {
        let true_one = field.numerators[unknown].clone();
        field.numerators[unknown][0].resize(200, BigInt::ZERO);
        field.numerators[unknown][0].push(1.into());
        assert!(!field.solves(&proof.system, &runtime()));
        field.numerators[unknown] = true_one;
    }
    field.start[0] += 1;
    assert!(!field.solves(&proof.system, &runtime()));
    equation[0].resize(200, BigInt::ZERO);
    assert!(field.is_root(proof.constant, &proof.total, &equation));
    equation[0].push(1.into());
    assert!(!field.is_root(proof.constant, &proof.total, &equation));
}

#[test]
fn a_system_alone_is_printed_as_one() {
    let mut theorem =
        Theorem::prove(exactly(job("2413 3142", &[0, 0], false)), &runtime()).unwrap();
    theorem.function = Function::System;
    let text = theorem.write(crate::series::guess::Syntax::Plain);
    assert!(text.contains("\nY0 = x\n") && text.ends_with("\nA = 1 + Y0 + Y1 + Y2"), "{text}");
    assert!(theorem.summary()["equation"].is_null());
}
