//! The methods that keep promises, against weights and against brute force.

use super::methods::{RUNTIME, agree, agree_while_quick, finish, plan, quick_length, rows};
use crate::eval::{Limits, Runtime, Shard};
use crate::num::{binomial, factorial};
use crate::perm::{Object, Symmetry};
use crate::plan::Plan;
use crate::promises::Rules;
use crate::query::Job;
use crate::testing::{all_perms, cases, job, job_of, random_perm};
use fastrand::Rng;
use num_bigint::BigInt;
use std::ops::RangeInclusive;

fn random_job(rng: &mut Rng, patterns: usize, lengths: RangeInclusive<usize>, most: u32) -> Job {
    let patterns: Vec<_> = (0..patterns).map(|_| random_perm(rng, lengths.clone())).collect();
    let budgets: Vec<u32> = patterns.iter().map(|_| rng.u32(..=most)).collect();
    job_of(patterns, &budgets)
}

#[test]
fn both_encodings_agree_with_brute_force() {
    cases(70, |rng| {
        let (patterns, most) = (rng.usize(1..=3), rng.u32(..=4));
        let job = random_job(rng, patterns, 1..=7, most);
        for label in ["slots:promises", "slots:alike"] {
            let n = quick_length(&plan(label), &job, 8);
            agree(plan(label), plan("brute"), &job, 0, n);
        }
    });
}

#[test]
fn both_encodings_agree_with_weights() {
    for label in ["slots:promises", "slots:alike"] {
        for (pattern, r) in all_perms(4).zip((0..=4).cycle()) {
            let job = job_of([pattern], &[r]);
            assert!(agree_while_quick(plan(label), plan("slots"), &job, 15) >= 5);
        }
        cases(25, |rng| {
            let (patterns, most) = (rng.usize(1..=3), rng.u32(..=4));
            agree_while_quick(
                plan(label),
                plan("slots"),
                &random_job(rng, patterns, 3..=5, most),
                14,
            );
        });
    }
}

#[test]
#[ignore = "slow"]
fn runs_longer_than_their_stand_ins_agree_with_weights() {
    let mut long_enough = 0;
    cases(60, |rng| {
        let (patterns, lengths, most) =
            [(2, 4..=4, 0), (3, 3..=4, 1), (4, 4..=5, 0), (1, 3..=3, 4), (2, 3..=4, 2)]
                [rng.usize(..5)]
            .clone();
        let job = random_job(rng, patterns, lengths, most);
        let n = agree_while_quick(plan("slots:alike"), plan("slots"), &job, 26);
        // An entry between two sets of stand-ins, with a slot to hide; s slots take 2s − 1 entries.
        long_enough += usize::from(n >= 4 * Rules::new(&job).stand_ins + 5);
    });
    assert!(long_enough >= 20, "{long_enough}");
    agree(plan("slots:alike"), plan("slots"), &job("2143", &[1], false), 0, 26);
    agree(plan("slots:alike"), plan("slots"), &job("2143", &[2], false), 0, 22);
    agree(plan("slots:alike"), plan("slots"), &job("12453", &[0], false), 0, 22);
}

#[test]
fn wilf_equivalent_patterns_have_the_same_avoiders() {
    for pattern in all_perms(4).chain(all_perms(5)).chain(all_perms(6).step_by(7)) {
        let job = job_of([pattern.clone()], &[0]);
        for equivalent in Object::Permutations.wilf_equivalents(&pattern).into_iter().map(Some) {
            agree(Plan { equivalent, ..plan("slots") }, plan("slots"), &job, 0, 11);
        }
    }
}

#[test]
fn runs_go_past_the_limit_on_slots() {
    let found = rows(plan("slots:alike"), &job("231", &[0], false), 300, 300);
    assert_eq!(found[0].weighted_sum(|_| 1), binomial(600, 300) / 301u32);
    agree(plan("slots:alike"), plan("runs"), &job("132", &[1], false), 140, 150);
}

#[test]
fn passages_agree_with_brute_force() {
    cases(80, |rng| {
        let (patterns, most) = (rng.usize(1..=3), rng.u32(..=3));
        let job = random_job(rng, patterns, 1..=7, most);
        agree(plan("passages"), plan("brute"), &job, 0, quick_length(&plan("passages"), &job, 8));
    });
}

#[test]
fn passages_agree_with_weights() {
    let check = |job: &Job, most| agree_while_quick(plan("passages"), plan("slots"), job, most);
    for (pattern, r) in all_perms(3).chain(all_perms(4)).zip((0..=2).cycle()) {
        let n = check(&job_of([pattern.clone()], &[r]), 18);
        assert!(n >= pattern.len() + 2, "{r} of {pattern} only to {n}");
    }
    let mut past_ten = 0;
    cases(60, |rng| {
        let (patterns, most) = (rng.usize(2..=3), rng.u32(..=1));
        past_ten += usize::from(check(&random_job(rng, patterns, 3..=5, most), 22) > 10);
    });
    assert!(past_ten >= 20, "{past_ten}");
    // With two stand-ins for a run of the context, 52143 goes wrong at n = 10.
    for (patterns, budgets, n) in [
        ("52143", &[1][..], 11),
        ("52143", &[0], 13),
        ("2413", &[2], 13),
        ("2341", &[1], 18),
        ("3241 2143", &[2, 1], 13),
    ] {
        agree(plan("passages"), plan("slots"), &job(patterns, budgets, false), 0, n);
    }
}

#[test]
fn passages_that_take_several_lengths_in_a_pass_agree_with_runs() {
    let (job, n) = (job("3421", &[2], false), 32);
    let (mut run, mut passes) = (plan("passages").start(&job, 0, n, Shard::WHOLE), Vec::new());
    while !run.engine.is_done() {
        passes.push(run.advance(&RUNTIME).unwrap());
    }
    assert!(passes.iter().any(|lengths| lengths.len() > 1));
    let found: Vec<_> = passes.into_iter().flatten().map(|(_, row)| row).collect();
    let runs = Plan { symmetry: Symmetry::Reverse, ..plan("runs") };
    assert!(found == rows(runs, &job, 0, n));
}

#[test]
fn passages_with_no_vector_instructions_agree_with_runs() {
    let (job, n, mut runtime) = (job("3421", &[1], false), 30, Runtime::new(Limits::default()));
    runtime.lacks_vectors = true;
    let found = finish(plan("passages").start(&job, 0, n, Shard::WHOLE), &runtime);
    let runs = Plan { symmetry: Symmetry::Reverse, ..plan("runs") };
    assert!(found == rows(runs, &job, 0, n));
}

/// Bóna's formula for the avoiders of 1342, of which 3241 is an image.
#[test]
fn passages_agree_with_bona() {
    let (n, sign) = (60, |power: usize| BigInt::from(if power.is_multiple_of(2) { 1 } else { -1 }));
    let mut expected = sign(n - 1) * (7 * n * n - 3 * n - 2) / 2;
    for i in 2..=n {
        let maps = (factorial(2 * i - 4) << (i + 1)) * 3u8 / (factorial(i) * factorial(i - 2));
        expected += sign(n - i) * BigInt::from(maps * binomial(n - i + 2, 2));
    }
    let found = rows(plan("passages"), &job("3241", &[0], false), n, n);
    assert_eq!(BigInt::from(found[0].weighted_sum(|_| 1)), expected);
}
