//! Theorems against counts by methods that share no rule with their proofs.

use super::search::search;
use super::theorem::{Argument, Proof};
use super::{Problem, Theorem, algebraic, automaton, trees};
use crate::algebra::bivariate::sparse;
use crate::algebra::multivariate::{A, Multivariate, Powers, X};
use crate::eval::{Limits, Runtime};
use crate::num::{Poly, limbs};
use crate::perm::{Named, Object, Pattern, Statistic, WordStatistic};
use crate::query::Job;
use crate::testing::{cases, job, job_of, pattern, random_mesh, random_perm, random_word_pattern};
use crate::tests::methods::{plan, rows};
use crate::tests::words::OBJECTS;
use fastrand::Rng;
use itertools::Itertools;

fn runtime() -> Runtime {
    Runtime::new(Limits::default())
}

fn exactly(job: Job) -> Problem {
    Problem {
        wanted: job.budgets.iter().map(|&r| r.into()..=r.into()).collect(),
        job,
        statistics: Vec::new(),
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

/// For each length up to `n`, a polynomial in the statistics' variables.
fn counts(problem: &Problem, method: &str, n: usize) -> Vec<Multivariate> {
    let mut job = problem.job.clone();
    problem.statistics.iter().for_each(|statistic| job.add_variable(statistic));
    let variables = problem.statistics.iter().map(|own| job.variable_of(own)).collect_vec();
    let count = |row: &Poly| {
        let wanted = row.terms().filter(|(powers, _)| problem.wants(powers));
        let monomial = |powers: &[u32]| {
            Powers::of_statistics(variables.iter().map(|&own| powers[own] as usize))
        };
        wanted.map(|(powers, number)| (monomial(powers), limbs::to_big(number).into())).collect()
    };
    rows(plan(method), &job, 0, n).iter().map(count).collect()
}

/// The function itself must give the counts, and not only its proof.
fn assert_counts(theorem: &Theorem, counts: Vec<Multivariate>) {
    let (len, Problem { job, statistics, .. }) = (counts.len(), &theorem.problem);
    assert_eq!(theorem.terms[..len], counts, "{job:?} by {statistics:?}");
    let equation = theorem
        .equation
        .as_ref()
        .unwrap_or_else(|| panic!("no equation for {job:?} by {statistics:?}"));
    assert!(equation.at(&Multivariate::series(X, &counts), len).is_zero(), "{job:?}");
}

/// Returns the method, or nothing if it is refused.
fn check(problem: Problem, checks: &[(&str, usize)]) -> Option<String> {
    let theorem = match Theorem::prove(problem, &runtime()) {
        Ok(theorem) => theorem,
        Err(error) => {
            assert!(error.to_string().starts_with("no proof: "), "{error}");
            return None;
        }
    };
    for &(method, n) in checks {
        assert_counts(&theorem, counts(&theorem.problem, method, n));
    }
    theorem.summary()["method"].as_str().map(String::from)
}

/// Each method must have proved at least so many.
fn assert_floors(methods: Vec<String>, floors: &[(&str, usize)]) {
    let found = methods.into_iter().counts();
    assert!(floors.iter().all(|(method, floor)| found.get(*method) >= Some(floor)), "{found:?}");
}

#[test]
fn theorems_agree_with_counts() {
    let mut methods = Vec::new();
    cases(120, |rng| {
        let problem = random_problem(rng);
        let must_be_proved = automaton::obstacle(&problem).and(trees::obstacle(&problem)).is_none();
        // The systems of the others can take minutes.
        if must_be_proved || problem.job.budgets.iter().sum::<u32>() == 0 {
            let method = check(problem, &[("brute:pruned", 7), ("slots:promises", 14)]);
            assert!(method.is_some() || !must_be_proved);
            methods.extend(method);
        }
    });
    assert_floors(methods, &[("automaton", 95), ("trees", 10)]);
}

#[test]
fn counters_and_passages_agree_with_counts() {
    let problems = [
        ("123", &[0][..]),
        ("123", &[2]),
        ("321 2341", &[1, 1]),
        ("1234 1243", &[0, 0]),
        ("1324 1342", &[0, 0]),
        ("1432 3412", &[0, 0]),
        ("1243 2413", &[0, 0]),
        ("1342 1432", &[0, 0]),
    ];
    let checks = [("brute:pruned", 7), ("slots:weights", 18)];
    let methods = problems
        .map(|(patterns, r)| check(exactly(job(patterns, r, false)), &checks).expect(patterns));
    assert_floors(methods.into(), &[("counter", 5), ("passages", 1)]);
}

#[test]
fn shaded_patterns_agree_with_counts() {
    let mut methods = Vec::new();
    cases(40, |rng| {
        let patterns =
            vec![random_perm(rng, 3..=3).into(), Pattern::total([random_mesh(rng, 2..=3)])];
        let problem = exactly(job_of(patterns, &[0, rng.u32(..4) / 3]));
        methods.extend(check(problem, &[("brute:pruned", 8), ("slots:weights", 14)]));
    });
    assert_floors(methods, &[("automaton", 4), ("counter", 8)]);
}

#[test]
fn words_agree_with_counts() {
    let mut methods = Vec::new();
    cases(6, |rng| {
        for (object, n) in OBJECTS {
            let patterns =
                (0..rng.usize(2..=3)).map(|_| random_word_pattern(rng, 3..=3)).collect_vec();
            let mut budgets = vec![0; patterns.len()];
            budgets[0] = rng.u32(..5) / 4;
            let named = [
                Named::Des,
                Named::OfWords(WordStatistic::Levels),
                Named::OfWords(WordStatistic::Distinct),
            ];
            let count = [0, 0, 0, 1, 2][rng.usize(..5)];
            let statistics = rng.choose_multiple(named.map(Statistic::Named), count);
            let problem =
                Problem { statistics, ..exactly(Job { object, ..job_of(patterns, &budgets) }) };
            let longer =
                n + usize::from(object.copies().is_none() && object != Object::Words(None));
            methods.extend(check(problem, &[("walk:prefixes", longer)]));
        }
    });
    assert_floors(methods, &[("automaton", 30), ("counter", 4)]);
}

#[test]
fn trees_counters_and_passages_carry_their_statistics() {
    use Named::{Asc, Des, Ides, Lrmax, Lrmin, Peaks, Rlmax, Rlmin, Valleys};
    let mut methods = Vec::new();
    for name in [Des, Asc, Ides, Peaks, Valleys, Lrmax, Lrmin, Rlmax, Rlmin] {
        for (patterns, r) in
            [("132", &[1][..]), ("123", &[0]), ("2413 3142", &[0, 0]), ("1342 1432", &[0, 0])]
        {
            let problem = Problem {
                statistics: vec![Statistic::Named(name)],
                ..exactly(job(patterns, r, false))
            };
            methods.extend(check(problem, &[("brute:pruned", 8)]));
        }
    }
    let mut bases = ["132", "321", "123+132"].into_iter().cycle();
    cases(9, |rng| {
        let statistics =
            rng.choose_multiple([Des, Ides, Lrmax, Lrmin, Rlmax, Rlmin].map(Statistic::Named), 2);
        let patterns = bases.next().unwrap();
        let problem = Problem { statistics, ..exactly(job(patterns, &[0], false)) };
        methods.push(check(problem, &[("brute:pruned", 8)]).expect(patterns));
    });
    assert_floors(methods, &[("trees", 14), ("counter", 12), ("passages", 7)]);
}

#[test]
fn all_arguments_prove_the_same_function() {
    let mut compared = 0;
    cases(40, |rng| {
        let (problem, runtime) = (random_problem(rng), runtime());
        if automaton::obstacle(&problem).or(trees::obstacle(&problem)).is_some() {
            return;
        }
        let rational = automaton::prove(&problem, &runtime).unwrap().function;
        let by_search = search(&problem, &runtime).unwrap().ok().map(|found| found.system);
        for system in by_search.into_iter().chain([trees::system(&problem, &runtime).unwrap().1]) {
            let equation = algebraic::prove(system, &runtime).unwrap().solved.unwrap().equation;
            let left_side =
                equation.at_quotient(&sparse(&rational.above), &sparse(&rational.below));
            assert!(equation.degree(A) == 1 && left_side.is_zero(), "{:?}", problem.job);
            compared += 1;
        }
    });
    assert!(compared >= 20, "{compared}");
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
            let statistics = vec![statistic.clone()];
            let problem = Problem { statistics, ..exactly(job(patterns, &r, false)) };
            let theorem = Theorem::prove(problem, &runtime()).unwrap();
            assert_counts(&theorem, counts(&theorem.problem, "brute:pruned", 8));
        }
    }
}

#[test]
fn a_field_that_is_not_the_solution_is_rejected() {
    let theorem = Theorem::prove(exactly(job("132", &[1], false)), &runtime()).unwrap();
    let Proof::Algebraic(Argument::Trees(_), proof) = theorem.proof else {
        panic!("it is by trees")
    };
    let algebraic::Proof { system, solved } = *proof;
    let algebraic::Solved { equation, mut field, .. } = solved.unwrap();
    let late = Multivariate::term(Powers::of(X, 200), 1);
    assert!(field.solves(&system, &runtime()));
    for unknown in 0..field.numerators.len() {
        let spoiled = field.numerators[unknown].plus(&late);
        let true_one = std::mem::replace(&mut field.numerators[unknown], spoiled);
        assert!(!field.solves(&system, &runtime()));
        field.numerators[unknown] = true_one;
    }
    field.start[0] = Multivariate::constant(1);
    assert!(!field.solves(&system, &runtime()));
    assert!(field.is_root(&system, &equation) && !field.is_root(&system, &equation.plus(&late)));
}

#[test]
fn a_system_alone_is_printed_as_one() {
    let mut theorem =
        Theorem::prove(exactly(job("2413 3142", &[0, 0], false)), &runtime()).unwrap();
    theorem.equation = None;
    let text = theorem.write(crate::series::guess::Syntax::Plain);
    assert!(text.contains("\nY0 = x\n") && text.ends_with("\nA = 1 + Y0 + Y1 + Y2"), "{text}");
    assert!(theorem.summary()["equation"].is_null());
}
