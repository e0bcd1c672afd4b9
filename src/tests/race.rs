//! What the race picks.

use super::methods::{plan, random_job};
use crate::eval::{Effort, Limits, Runtime};
use crate::methods::{Named, Role};
use crate::perm::Family;
use crate::plan::{Forecast, Plan, PlanOptions, Race};
use crate::query::Job;
use crate::testing::{cases, job, random_perm};
use std::time::Instant;

/// A probe's allowance holds for its whole runtime, so no two tests share one.
fn runtime() -> Runtime {
    Runtime::new(Limits::default())
}

/// The winner of a brief race, as the first computation or as a check of another.
fn winner(job: &Job, n: usize, checked: Option<&Plan>, runtime: &Runtime) -> Plan {
    let role = if checked.is_some() { Role::Second } else { Role::First };
    let mut race = Race::new(job, n, PlanOptions::default(), role, runtime).unwrap().unwrap();
    race.avoid(checked);
    race.probe(n, 2e8).unwrap();
    race.choose(n).unwrap()
}

#[test]
fn auto_picks_the_method_that_reaches() {
    let pick = |job: Job, n| winner(&job, n, None, &runtime()).describe(&job);
    assert_eq!(pick(job("213", &[5], false), 200), "passages on 231");
    assert!(pick(job("231", &[0], true), 60).ends_with("on 132"));
    assert_eq!(pick(job("1324", &[u32::MAX], false), 14), "halves on 1324");
    assert!(pick(job("246135", &[u32::MAX], false), 15).starts_with("halves"));
    assert_eq!(pick(job("1324", &[150], false), 13), "halves on 1324");
    assert!(pick(job("1324", &[1], false), 20).starts_with("slots"));
}

#[test]
fn a_checkpoint_that_falls_due_does_not_halt_the_choice() {
    let runtime = runtime();
    runtime.pause_at(Some(Instant::now()));
    assert_eq!(winner(&job("1324", &[1], false), 20, None, &runtime).method.about().name, "slots");
}

#[test]
fn a_second_plan_shares_no_rule_where_that_is_cheap() {
    cases(40, |rng| {
        let (job, n) = (random_job(rng, true, |rng| random_perm(rng, 1..=5)), rng.usize(0..=9));
        let first = winner(&job, n, None, &runtime());
        let second = winner(&job, n, Some(&first), &runtime());
        assert!(second.rules(&job).is_disjoint(&first.rules(&job)), "{first:?} {second:?}");
    });
    // The images of 1324 only mirror its states.
    let second = winner(&job("1324", &[0], false), 26, Some(&plan("slots")), &runtime());
    assert_ne!(second.method, plan("slots").method);
}

#[test]
fn the_briefest_race_tries_a_walk_before_brute_force() {
    let job = Job { families: vec![Family::Involutions], ..job("1-32-4", &[0], false) };
    let (options, runtime) = (PlanOptions::default(), runtime());
    let mut race = Race::new(&job, 16, options, Role::First, &runtime).unwrap().unwrap();
    race.probe(16, 0.0).unwrap();
    assert_eq!(race.choose(16).unwrap().method.about().name, "walk");
}

#[test]
fn a_familys_own_symmetry_gives_no_other_plan() {
    for (family, images) in
        [(Family::Involutions, 2), (Family::Centrosymmetric, 2), (Family::Cyclic, 4)]
    {
        let job = Job { families: vec![family], ..job("1342", &[0], false) };
        let options = PlanOptions { method: Named::parse("boxes"), symmetry: None };
        let runtime = runtime();
        let race = Race::new(&job, 20, options, Role::First, &runtime).unwrap().unwrap();
        assert_eq!(race.candidates().count(), images, "{family}");
    }
}

/// From a plan's work at some lengths, after a `setup` that is the same for all.
fn forecast(lengths: [usize; 4], setup: u64, work: fn(f64) -> f64) -> Forecast {
    let mut forecast = Forecast::default();
    for n in lengths {
        forecast
            .record(n, &Effort { work: setup + work(n as f64) as u64, setup, ..Effort::default() });
    }
    forecast
}

#[test]
fn a_forecast_follows_powers_and_exponentials() {
    let costs: [fn(f64) -> f64; 3] =
        [|n| n.powi(6), |n| 9.0 * 3f64.powf(n), |n| 1e3 * n.powi(3) * 1.5f64.powf(n)];
    for cost in costs {
        let forecast = forecast([10, 12, 14, 16], 0, cost);
        assert!((forecast.work(30) / cost(30.0) - 1.0).abs() < 0.1);
        assert!(forecast.at_least(30).work <= 1.01 * cost(30.0));
    }
}

#[test]
fn a_forecast_is_not_misled_by_the_start() {
    assert!(forecast([10, 12, 14, 16], 0, |n| 1e5 + n).work(40) > 1e12);
    let after_setup = forecast([17, 19, 21, 23], 20_000_000, |n| n.powi(5));
    assert!((after_setup.work(100) / 1e10 - 1.0).abs() < 0.2);
    let late = |n: f64| 1e8 * (n - 8.0).powi(2);
    assert!((0.5..10.0).contains(&(forecast([10, 12, 14, 16], 0, late).work(100) / late(100.0))));
}
