//! Every method against the definition, and against the others.

use crate::codec::{Decoder, Encoder};
use crate::eval::{Halt, Limits, Runtime, Shard};
use crate::methods::Named;
use crate::num::Poly;
use crate::patterns::Family;
use crate::perm::{Object, Pattern, Perm, Symmetry};
use crate::plan::{Computation, Plan};
use crate::query::Job;
use crate::testing::{
    all_perms, by_inversions, cases, job, job_of, note_length, random_pattern, random_perm,
    row_by_definition, word_job,
};
use fastrand::Rng;
use std::sync::LazyLock;
use std::time::Instant;

pub static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new(Limits::default()));

/// As `--method` names it. A method alone stands for its first encoding.
pub fn plan(method: &str) -> Plan {
    Plan::plain(Named::parse(method).unwrap().method)
}

/// Weights, on single values where the job needs that.
pub fn for_job(plan: Plan, job: &Job) -> Plan {
    let values = Plan { method: self::plan("slots:values").method, ..plan.clone() };
    let is_unfit = plan.max_n(job, 0).is_none();
    if plan.method == self::plan("slots").method && is_unfit { values } else { plan }
}

pub fn finish(mut run: Computation, runtime: &Runtime) -> Vec<Poly> {
    let mut rows = Vec::new();
    while !run.engine.is_done() {
        rows.extend(run.advance(runtime).unwrap().into_iter().map(|(_, row)| row));
    }
    rows
}

/// The rows for the lengths `first..=n`.
pub fn rows(plan: Plan, job: &Job, first: usize, n: usize) -> Vec<Poly> {
    let plan = for_job(plan, job);
    assert!(plan.max_n(job, n) >= Some(n), "{plan:?} cannot do {job:?}");
    if plan.gives_all_lengths(job, Shard::WHOLE) {
        return finish(plan.start(job, first, n, Shard::WHOLE), &RUNTIME);
    }
    (first..=n).flat_map(|len| finish(plan.start(job, len, len, Shard::WHOLE), &RUNTIME)).collect()
}

pub fn agree(a: Plan, b: Plan, job: &Job, first: usize, n: usize) {
    let (left, right) = (rows(a.clone(), job, first, n), rows(b.clone(), job, first, n));
    assert_eq!(left.len(), n + 1 - first);
    assert!(left == right, "{a:?} and {b:?} differ on {job:?}, n = {first}..={n}");
}

/// The work that a random case may take.
const QUICK: u64 = 6_000_000;

/// The greatest length up to `most`, in steps of two, at which the plan is still quick.
pub fn quick_length(plan: &Plan, job: &Job, most: usize) -> usize {
    let plan = for_job(plan.clone(), job);
    let is_quick = |n: &usize| {
        let mut engine = plan.start(job, *n, *n, Shard::WHOLE).engine;
        while !engine.is_done() && engine.effort().work < QUICK {
            match engine.advance(&RUNTIME) {
                Err(Halt::Size) => return false,
                rows => drop(rows.unwrap()),
            }
        }
        // Pieces do all their work in one step.
        engine.is_done() && engine.effort().work < 2 * QUICK
    };
    let n = (most % 2..=most).step_by(2).take_while(is_quick).last().unwrap_or(0);
    // Until two occurrences can overlap, every count follows from the lengths of the patterns.
    note_length(n > job.patterns.iter().map(Pattern::shortest).min().unwrap_or(0) + 1);
    n
}

/// Compares two plans as far as both are quick, and returns how far that is.
pub fn agree_while_quick(a: Plan, b: Plan, job: &Job, most: usize) -> usize {
    let n = quick_length(&b, job, quick_length(&a, job, most));
    agree(a, b, job, 0, n);
    n
}

#[test]
#[should_panic(expected = "too short to compare")]
fn cases_that_compare_nothing_fail() {
    cases(3, |_| {
        agree_while_quick(plan("slots"), plan("brute"), &job("1324", &[1], false), 4);
    });
}

/// Up to three patterns, with budgets that are mostly small.
pub fn random_job<P: Into<Pattern>>(
    rng: &mut Rng,
    inversions: bool,
    mut pattern: impl FnMut(&mut Rng) -> P,
) -> Job {
    let patterns: Vec<Pattern> =
        (0..[1, 1, 2, 2, 3][rng.usize(..5)]).map(|_| pattern(rng).into()).collect();
    let budgets: Vec<_> =
        patterns.iter().map(|_| [0, 0, 1, 1, 2, 3, 4, 7, 16][rng.usize(..9)]).collect();
    by_inversions(job_of(patterns, &budgets), inversions && rng.usize(..4) == 0)
}

fn member(rng: &mut Rng, families: &[Family], lengths: std::ops::RangeInclusive<usize>) -> Perm {
    families[rng.usize(..families.len())].member(rng.usize(lengths))
}

pub fn staircase_job(rng: &mut Rng) -> Job {
    random_job(rng, false, |rng| member(rng, &[Family::Increasing, Family::TopSwapped], 3..=5))
}

pub fn mixed_family_job(rng: &mut Rng) -> Job {
    random_job(rng, true, |rng| {
        let pattern = member(rng, &Family::ALL, 2..=6);
        if rng.bool() { pattern.complement() } else { pattern }
    })
}

#[test]
fn brute_is_the_definition() {
    cases(300, |rng| {
        let (job, n) = (random_job(rng, true, |rng| random_pattern(rng, 1..=5)), rng.usize(0..=6));
        assert_eq!(rows(plan("brute"), &job, n, n), [row_by_definition(&job, n)], "{job:?}");
    });
}

/// The identity image keeps 231 and its kin on their own equation.
#[test]
fn each_family_has_its_own_equation_up_to_length_6() {
    assert_eq!(Family::of(&crate::testing::perm("231")), Some(Family::Rotated));
    for (family, k) in itertools::iproduct!(Family::ALL, 2..=6) {
        for (budget, inversions) in [(0, true), (1, false), (3, true), (u32::MAX, false)] {
            let job = by_inversions(job_of([family.member(k)], &[budget]), inversions);
            agree(plan("equations"), plan("brute"), &job, 0, 8);
        }
    }
}

#[test]
fn equations_multiply_in_any_mix() {
    cases(120, |rng| {
        agree(plan("equations"), plan("brute"), &mixed_family_job(rng), rng.usize(..=7), 8)
    });
    let all_six = by_inversions(job_of(all_perms(3), &[u32::MAX; 6]), true);
    agree(plan("equations"), plan("brute"), &all_six, 0, 7);
    agree(plan("halves"), plan("brute"), &all_six, 0, 8);
}

#[test]
fn slots_agree_with_brute_force() {
    cases(400, |rng| {
        let mut job = random_job(rng, true, |rng| random_perm(rng, 1..=7));
        if let ([outer, inner, ..], true) = (&mut job.patterns[..], rng.bool()) {
            let outer = outer.classical().unwrap();
            *inner = Perm::reduce(&outer[rng.usize(..outer.len().min(2))..]).into();
        }
        let encoding = if rng.usize(..4) == 0 { "slots:values" } else { "slots" };
        let slots = Plan { symmetry: Symmetry::all()[rng.usize(..8)], ..plan(encoding) };
        agree(slots, plan("brute"), &job, rng.usize(..=7), rng.usize(7..=8));
    });
}

#[test]
fn slots_agree_with_halves_on_longer_permutations() {
    for (pattern, r) in all_perms(4).zip([1, 2, 3, 5].into_iter().cycle()) {
        agree(plan("slots"), plan("halves"), &job_of([pattern], &[r]), 11, 11);
    }
    cases(12, |rng| {
        let patterns = vec![random_perm(rng, 5..=9)];
        agree(plan("slots"), plan("halves"), &job_of(patterns, &[rng.u32(..3)]), 11, 11);
    });
}

#[test]
fn slots_agree_with_equations() {
    cases(60, |rng| {
        let mut job = mixed_family_job(rng);
        job.budgets.iter_mut().for_each(|budget| *budget %= 3);
        agree(plan("slots"), plan("equations"), &job, 10, 12);
    });
}

#[test]
fn slots_take_long_patterns_and_wide_budgets() {
    cases(3, |rng| {
        let job = job_of([random_perm(rng, 12..=12)], &[u32::MAX]);
        let found = rows(plan("slots"), &job, 11, 13);
        (11..).zip(&found).for_each(|(n, row)| job.check_distribution(n, row).unwrap());
        // Any pattern of length k lies in k² + 1 permutations of length k + 1.
        assert_eq!(found[2].weighted_sum(|powers| powers[0].min(1)), 145u8.into());
    });
    agree(plan("slots"), plan("equations"), &job("12345 321 21", &[300, 2, 6], false), 0, 13);
    agree(plan("slots"), plan("equations"), &job("123456 21", &[100_000, 2], false), 22, 24);
}

#[test]
fn the_automaton_agrees_with_brute_force_and_slots() {
    cases(300, |rng| {
        let basis: Vec<Perm> = (0..rng.usize(1..=8))
            .map(|_| {
                if rng.usize(..8) == 0 { random_perm(rng, 3..=3) } else { random_perm(rng, 4..=4) }
            })
            .collect();
        let job = job_of(basis.clone(), &vec![0; basis.len()]);
        agree(plan("automaton"), plan("brute"), &job, rng.usize(..=7), 7);
        agree(plan("automaton"), plan("slots"), &job, 0, rng.usize(12..=16));
    });
    agree(plan("automaton"), plan("slots:alike"), &job("321 3412", &[0, 0], false), 0, 150);
}

#[test]
fn runs_agree_with_brute_force() {
    cases(150, |rng| agree(plan("runs"), plan("brute"), &staircase_job(rng), 0, 8));
}

#[test]
fn runs_agree_with_equations_and_slots() {
    cases(60, |rng| {
        let mut job = staircase_job(rng);
        job.budgets.iter_mut().for_each(|budget| *budget %= 4);
        agree(plan("runs"), plan(if rng.bool() { "equations" } else { "slots" }), &job, 0, 14);
    });
    for (pattern, r, n) in [
        ("132", 9, 18),
        ("123", 9, 18),
        ("132", 2, 45),
        ("1243", 1, 32),
        ("1234", 1, 32),
        ("1234567", 1, 14),
    ] {
        agree(plan("runs"), plan("equations"), &job(pattern, &[r], false), n - 2, n);
    }
    agree(plan("runs"), plan("halves"), &job("132", &[62], false), 10, 10);
}

#[test]
fn halves_agree_with_brute_force() {
    cases(200, |rng| {
        let job = random_job(rng, true, |rng| random_perm(rng, 1..=7));
        let n = rng.usize(0..=8);
        agree(plan("halves"), plan("brute"), &if rng.bool() { job.unlimited() } else { job }, n, n);
    });
    for pattern in all_perms(3) {
        agree(plan("halves"), plan("equations"), &job_of([pattern], &[u32::MAX]), 0, 11);
    }
}

/// One plan of each kind, with a job for it.
fn samples() -> Vec<(Plan, Job)> {
    let of = |method, patterns, inversions| (plan(method), job(patterns, &[6], inversions));
    let layered = [
        of("equations", "1243", false),
        of("equations", "231", true),
        of("slots", "2413", false),
        of("slots", "mesh(132; 1,1 3,0)", false),
        of("runs", "1234", false),
        (plan("slots:promises"), job("2413", &[2], false)),
        (plan("words:positions"), word_job(Object::AscentSequences, "010,1-00", &[2, 1])),
        (plan("words:values"), word_job(Object::InversionSequences, "110", &[1])),
    ];
    [
        layered.to_vec(),
        vec![of("halves", "1324", false), of("halves", "132", false), of("brute", "132", true)],
    ]
    .concat()
}

#[test]
fn shards_add_up() {
    for ((plan, job), n, count) in itertools::iproduct!(samples(), [0, 2, 8], [2, 7]) {
        let mut sum = Poly::new(job.vars());
        for row in (0..count)
            .flat_map(|index| finish(plan.start(&job, n, n, Shard { index, count }), &RUNTIME))
        {
            row.terms().for_each(|(powers, count)| sum.push(powers, count));
        }
        assert_eq!([sum.sorted()], *rows(plan.clone(), &job, n, n), "{plan:?}");
    }
}

#[test]
fn a_run_survives_being_saved_at_any_moment() {
    let unsharded = [
        (plan("slots:alike"), job("2143", &[2], false)),
        (plan("slots:alike-weights"), job("1-42-3", &[1], false)),
        (plan("passages"), job("3241", &[1], false)),
        (plan("passages:refined"), job("3241 consecutive(21)", &[0, 9], false)),
        (plan("words:alike-positions"), word_job(Object::AscentSequences, "201", &[1])),
        (plan("words:alike-values"), word_job(Object::CayleyPermutations, "123", &[1])),
        (plan("words:passages"), word_job(Object::AscentSequences, "120", &[1])),
        (plan("list"), job("132 4321", &[1, 0], true)),
        (plan("trees"), job("132", &[1], false)),
        (plan("automaton"), job("1324 4231", &[0, 0], false)),
    ];
    for (plan, job) in samples().into_iter().chain(unsharded) {
        let n = if plan.method.about().name == "brute" { 9 } else { 11 };
        let (runtime, start) =
            (Runtime::new(Limits::default()), || plan.start(&job, n, n, Shard::WHOLE));
        let (mut run, mut found, mut pauses) = (start(), Vec::new(), 0);
        while !run.engine.is_done() {
            runtime.pause_at(Some(Instant::now() + std::time::Duration::from_micros(20 * pauses)));
            match run.advance(&runtime) {
                Ok(rows) => found.extend(rows.into_iter().map(|(_, row)| row)),
                Err(halt) => {
                    assert_eq!(halt.downcast_ref(), Some(&Halt::Pause));
                    let mut bytes = Vec::new();
                    run.engine.save(&mut Encoder(&mut bytes), &runtime).unwrap();
                    (run, pauses) = (start(), pauses + 1);
                    run.engine.load(&mut Decoder(&mut &bytes[..]), &runtime).unwrap();
                }
            }
        }
        assert!(pauses > 0 && found == rows(plan.clone(), &job, n, n), "{plan:?}");
    }
}
