//! Boxes against the definitions, the walk and the slots.

use super::methods::{agree, agree_while_quick, plan, rows};
use crate::perm::{Family, Named};
use crate::query::Job;
use crate::testing::{cases, job, job_of, random_perm};
use fastrand::Rng;
use itertools::Itertools;
use std::ops::RangeInclusive;

/// Every kind of move, with each of its statistics.
fn families() -> Vec<(Vec<Family>, Vec<Named>)> {
    use Family::{Centrosymmetric, Cyclic, Derangements, Involutions, Simple};
    let by_diagonal = [
        &[][..],
        &[Derangements],
        &[Involutions],
        &[Cyclic],
        &[Involutions, Derangements],
        &[Derangements, Cyclic],
    ];
    let statistics = [&[][..], &[Named::Fix], &[Named::Exc], &[Named::Cycles]];
    let plain =
        [Simple, Centrosymmetric, Involutions, Cyclic].map(|family| (vec![family], Vec::new()));
    let refined = by_diagonal.into_iter().cartesian_product(statistics);
    let refined = refined.map(|(among, by)| (among.to_vec(), by.to_vec()));
    plain.into_iter().cycle().take(24).chain(refined).collect()
}

pub fn random_job(rng: &mut Rng, lengths: RangeInclusive<usize>) -> Job {
    let patterns = (0..rng.usize(1..=3)).map(|_| random_perm(rng, lengths.clone())).collect_vec();
    let budgets = patterns.iter().map(|_| [0, 0, 0, 1, 1, 2, 4][rng.usize(..7)]).collect_vec();
    let (families, statistics) = rng.choice(families()).unwrap();
    Job { families, statistics, ..job_of(patterns, &budgets) }
}

#[test]
fn boxes_agree_with_brute_force() {
    cases(200, |rng| {
        let (job, n) = (random_job(rng, 1..=5), rng.usize(..=7));
        agree(plan("boxes"), plan("brute"), &job, 0, n);
    });
}

#[test]
fn boxes_agree_with_the_walk() {
    let mut past_ten = 0;
    cases(60, |rng| {
        let job = random_job(rng, 3..=4);
        let is_paired = job.families.contains(&Family::Involutions);
        let walk = plan(if is_paired { "walk:cycles" } else { "walk:prefixes" });
        past_ten +=
            usize::from(agree_while_quick(plan("boxes"), walk, &job, rng.usize(17..=18)) > 10);
    });
    assert!(past_ten >= 12, "{past_ten}");
}

#[test]
fn long_patterns_agree_with_the_walk() {
    cases(8, |rng| {
        let job = Job {
            families: vec![rng.choice([Family::Involutions, Family::Centrosymmetric]).unwrap()],
            ..job_of([random_perm(rng, 6..=8)], &[rng.u32(..=1)])
        };
        agree(plan("boxes"), plan("walk:prefixes"), &job, 0, 10);
    });
    let longest = job_of([crate::perm::Perm::reduce(&(0..17).collect_vec())], &[1]);
    let job = Job { families: vec![Family::Involutions], ..longest };
    let row = &rows(plan("boxes"), &job, 17, 17)[0];
    // Only the identity holds it.
    assert_eq!(row.weighted_sum(|powers| powers[0]), 1u8.into());
}

#[test]
fn boxes_agree_with_slots() {
    for (patterns, budgets, n) in
        [("1324", &[1][..], 12), ("25314", &[0], 12), ("2413 321", &[1, 2], 9), ("132", &[10], 7)]
    {
        agree(plan("boxes"), plan("slots"), &job(patterns, budgets, false), 0, n);
    }
}
