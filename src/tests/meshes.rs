//! Mesh patterns and totals, against brute force.

use super::methods::{agree, agree_while_quick, plan, quick_length, random_job};
use crate::perm::{Mesh, Pattern, Perm, Symmetry};
use crate::plan::Plan;
use crate::testing::{cases, job, job_of, random_mesh, random_pattern, random_perm};
use itertools::{Itertools, iproduct};

#[test]
fn weights_agree_with_brute_force() {
    cases(500, |rng| {
        let job = match rng.bool() {
            true => job_of([random_mesh(rng, 1..=5)], &[[0, 0, 1, 2, u32::MAX][rng.usize(..5)]]),
            false => random_job(rng, true, |rng| random_pattern(rng, 1..=5)),
        };
        let encoding = if rng.usize(..4) == 0 { "slots:values" } else { "slots" };
        let weights = Plan { symmetry: Symmetry::all()[rng.usize(..8)], ..plan(encoding) };
        agree(weights, plan("brute"), &job, rng.usize(..=7), 7);
    });
}

#[test]
fn every_shading_of_one_or_two_letters_agrees_with_brute_force() {
    for k in 1..=2 {
        for (cells, r) in
            iproduct!(0..=k, 0..=k).powerset().zip([0, 1, 0, 9, 0].into_iter().cycle())
        {
            let job = job_of([Mesh::new(Perm::increasing(k), cells)], &[r]);
            agree(plan("slots"), plan("brute"), &job, 0, 6);
        }
    }
}

/// The inverse has other anchors, marks and caps.
#[test]
fn images_agree_on_longer_permutations() {
    let mut past_ten = 0;
    cases(80, |rng| {
        let job = job_of([random_mesh(rng, 2..=4)], &[rng.u32(..=1)]);
        let image = Plan { symmetry: Symmetry::all()[rng.usize(1..=3)], ..plan("slots") };
        past_ten += usize::from(agree_while_quick(image, plan("slots"), &job, 15) > 10);
    });
    assert!(past_ten >= 30, "{past_ten}");
}

#[test]
fn totals_of_classical_patterns_keep_promises() {
    cases(60, |rng| {
        let members = (0..rng.usize(2..=4)).map(|_| random_perm(rng, 2..=4).into()).collect_vec();
        let job =
            job_of([Pattern::total(members), random_perm(rng, 4..=5).into()], &[rng.u32(..=3), 0]);
        for promising in [plan("slots:promises"), plan("slots:alike"), plan("passages")] {
            agree(promising.clone(), plan("brute"), &job, 0, quick_length(&promising, &job, 7));
            agree_while_quick(promising, plan("slots"), &job, 16);
        }
    });
}

#[test]
fn weights_in_runs_agree_with_weights() {
    let (in_runs, mut long_enough) = (plan("slots:alike-weights"), 0);
    cases(250, |rng| {
        let patterns = (0..rng.usize(1..=3)).map(|_| random_pattern(rng, 1..=4)).collect_vec();
        let budgets = patterns.iter().map(|_| [0, 0, 0, 1, 2][rng.usize(..5)]).collect_vec();
        let n = agree_while_quick(in_runs.clone(), plan("slots"), &job_of(patterns, &budgets), 22);
        // An entry between two sets of three stand-ins, with a slot to hide.
        long_enough += usize::from(n >= 17);
    });
    assert!(long_enough >= 60, "{long_enough}");
    for (pattern, r, n) in [("1-42-3", 0, 30), ("consecutive(1324)", 1, 26), ("12-3", 3, 24)] {
        agree(in_runs.clone(), plan("slots"), &job(pattern, &[r], false), 0, n);
    }
}

#[test]
fn a_large_total_agrees_with_brute_force() {
    cases(4, |rng| {
        let members = (0..40).map(|_| random_mesh(rng, 4..=5)).collect_vec();
        let job =
            job_of([Pattern::total(members), random_perm(rng, 4..=4).into()], &[rng.u32(..4), 1]);
        agree(plan("slots"), plan("brute"), &job, 0, 7);
    });
}
