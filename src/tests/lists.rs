//! Listing by states, against the definitions.

use super::methods::{RUNTIME, agree, plan, random_job};
use crate::methods::DeadEndsByStates;
use crate::perm::{DeadEnds, Family, Named, Perm, Statistic};
use crate::query::Job;
use crate::testing::{all_perms, cases, is_member, job, random_of, random_pattern, value};
use itertools::Itertools;

#[test]
fn a_listed_count_is_that_of_brute_force() {
    cases(200, |rng| {
        let mut job = Job {
            families: Vec::from_iter(
                rng.bool().then(|| random_of::<Family>(rng)).filter(|own| own.pattern().is_none()),
            ),
            ..random_job(rng, true, |rng| random_pattern(rng, 1..=5))
        };
        job.statistics.insert(0, [Named::Cycles, Named::Den, Named::Fix][rng.usize(..3)]);
        agree(plan("list"), plan("brute"), &job, rng.usize(..=6), 6);
    });
    let by_fixed_points = Job { statistics: vec![Named::Fix], ..job("123 231", &[0, 0], false) };
    agree(plan("list"), plan("boxes"), &by_fixed_points, 0, 24);
}

#[test]
fn a_prefix_is_dead_exactly_if_nothing_wanted_opens_with_it() {
    let (mut live, mut dead) = (0, 0);
    cases(150, |rng| {
        let (n, low) = (rng.usize(4..=6), rng.u64(..3));
        let mut wanted =
            vec![(Statistic::from(random_pattern(rng, 2..=4)), low..=low + rng.u64(..2))];
        let name = [Named::Maj, Named::Fix, Named::Exc, Named::Lis][rng.usize(..4)];
        wanted.extend(rng.bool().then(|| (Statistic::Named(name), low..=low + 1)));
        let family = [Family::UpDown, Family::Derangements, Family::Odd][rng.usize(..3)];
        let families = Vec::from_iter(rng.bool().then_some(family));
        let is_wanted = |perm: &Perm| {
            wanted.iter().all(|(own, range)| range.contains(&value(own, perm).into()))
                && families.iter().all(|&family| is_member(family, perm))
        };
        let mut dead_ends = DeadEndsByStates::new(&wanted, &families, n, &RUNTIME);
        let len = rng.usize(..n);
        for (prefix, mut perms) in &all_perms(n).chunk_by(|perm| perm[..len].to_vec()) {
            let is_dead = !perms.any(|perm| is_wanted(&perm));
            assert_eq!(
                dead_ends.is_dead(&prefix, 0, 1 << 40),
                is_dead,
                "{wanted:?} {families:?} after {prefix:?}"
            );
            *if is_dead { &mut dead } else { &mut live } += 1;
        }
    });
    assert!(live > 1000 && dead > 1000, "{live} {dead}");
}
