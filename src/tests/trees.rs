//! Trees against the definition, and against the other methods.

use super::methods::{agree, agree_while_quick, plan, random_job};
use crate::methods::trees::infinite_family;
use crate::perm::Pattern;
use crate::testing::{cases, job, random_perm};

/// Up to length 8 they take any class, whatever its simple permutations.
#[test]
fn trees_agree_with_brute_force() {
    cases(100, |rng| {
        let mut job = random_job(rng, false, |rng| {
            Pattern::total((0..[1, 1, 2][rng.usize(..3)]).map(|_| random_perm(rng, 1..=5).into()))
        });
        job.budgets.iter_mut().for_each(|budget| *budget %= 5);
        agree(plan("trees"), plan("brute"), &job, rng.usize(..=6), 7);
    });
}

#[test]
fn trees_agree_with_slots_past_their_longest_simple_permutation() {
    let mut compared = 0;
    cases(60, |rng| {
        let mut job = random_job(rng, false, |rng| random_perm(rng, 3..=5));
        job.budgets.iter_mut().for_each(|budget| *budget %= 2);
        if infinite_family(&job, u64::MAX).is_none() {
            agree_while_quick(plan("trees"), plan("slots"), &job, 24);
            compared += 1;
        }
    });
    assert!(compared >= 10, "{compared}");
    agree(plan("trees"), plan("runs"), &job("132", &[3], false), 0, 70);
    agree(plan("trees"), plan("slots"), &job("2413 3142", &[2, 1], false), 0, 13);
}
