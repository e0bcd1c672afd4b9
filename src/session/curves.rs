//! The race and the ladder on made-up cost curves. The engines only claim their work, so no time passes.

use super::ladder;
use crate::codec::{Decoder, Encoder};
use crate::eval::{Effort, Engine, Halt, Lengths, Limits, Runtime, Shard};
use crate::methods::{About, Method, Offer, Role};
use crate::num::Poly;
use crate::plan::{Entry, Missing, Plan, Race};
use crate::query::{Job, MAX_N, Refusal};
use crate::testing::job;

/// A method with the work for each length.
struct Curve(About, fn(f64) -> f64);

const fn about(name: &'static str) -> About {
    About::new(name, "", &[])
}

impl Method for Curve {
    fn about(&self) -> &About {
        &self.0
    }

    fn offer(&self, _: &Job) -> Result<Offer, Refusal> {
        Ok(Offer::up_to(4000))
    }

    fn start(&self, _: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(Claimed {
            work: self.1,
            has_setup: self.0.starts_slowly,
            lengths,
            next: 0,
            effort: Effort::default(),
        })
    }
}

/// It finishes one length at each step.
struct Claimed {
    work: fn(f64) -> f64,
    has_setup: bool,
    lengths: Lengths,
    next: usize,
    effort: Effort,
}

impl Engine for Claimed {
    fn advance(&mut self, _: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        self.effort.work = (self.work)(self.next as f64) as u64;
        self.effort.setup = if self.has_setup { plateau(self.next as f64) as u64 } else { 0 };
        self.next += 1;
        Ok(Vec::from_iter((self.next > self.lengths.first).then(|| (self.next - 1, Poly::new(1)))))
    }

    fn is_done(&self) -> bool {
        self.next > self.lengths.n
    }

    fn effort(&self) -> &Effort {
        &self.effort
    }

    fn save(&self, _: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        unreachable!("no curve is saved")
    }

    fn load(&mut self, _: &mut Decoder, _: &Runtime) -> anyhow::Result<()> {
        unreachable!("no curve is saved")
    }
}

/// The setup of a slow start.
fn plateau(n: f64) -> f64 {
    (1e3 * 4f64.powf(n)).min(1e8)
}

static DOUBLING: Curve = Curve(about("doubling"), |n| 1e3 * 2f64.powf(n));
static TRIPLING: Curve = Curve(about("tripling"), |n| 1e2 * 3f64.powf(n));
static CUBIC: Curve = Curve(about("cubic"), |n| 1e4 + 20.0 * n.powi(3));
static QUARTIC: Curve = Curve(about("quartic"), |n| 1e4 + n.powi(4));
/// It looks worse than any other until it has done 10⁸ work.
static SLOW_START: Curve =
    Curve(About { starts_slowly: true, ..about("slow start") }, |n| plateau(n) + 100.0 * n * n);
/// It looks linear up to n = 40.
static TRAP: Curve = Curve(about("trap"), |n| 1e5 * n + 3f64.powf(n - 28.0));

/// Climbs to length `last` as a session does, and returns each length with the work in all when it came.
/// It stops once that is past `most`.
fn climb(curves: &[&'static Curve], last: usize, most: f64) -> Vec<(usize, f64)> {
    let (job, runtime) = (job("123", &[0], false), Runtime::new(Limits::default()));
    let entries = curves.iter().map(|&curve| Entry::of(Plan::plain(curve), &job, last));
    let mut race = Race::of(&job, last, Role::First, entries.collect(), &runtime);
    let (mut arrivals, mut in_runs) = (vec![(0, 0.0)], 0.0);
    while arrivals.len() <= last.min(4000) && in_runs + race.spent < most {
        let first = arrivals.len();
        let mut missing = Missing { first: Some(first), found: None };
        let next = ladder::next_run(&mut race, first..=last, Shard::WHOLE, &mut missing).unwrap();
        let Some((plan, n)) = next else {
            let rows = missing.found.unwrap().rows;
            arrivals.extend(rows.iter().map(|row| (row.0, in_runs + race.spent)));
            continue;
        };
        let (mut run, mut work) = (race.start(&plan, first, n, Shard::WHOLE).unwrap(), 0.0);
        let patience = race.patience(&plan, n);
        while !run.engine.is_done() && work < patience.min(most) {
            let rows = run.engine.advance(&runtime).unwrap();
            work = run.engine.effort().work as f64;
            arrivals.extend(rows.iter().map(|row| (row.0, in_runs + race.spent + work)));
        }
        in_runs += work;
        race.record(&plan, n, work, Some(run).filter(|run| run.engine.is_done()));
    }
    arrivals
}

fn reach(curves: &[&'static Curve], work: f64) -> f64 {
    let arrivals = climb(curves, MAX_N, work);
    arrivals.iter().rfind(|arrival| arrival.1 <= work).unwrap().0 as f64
}

#[test]
fn a_plan_that_starts_slowly_is_found_among_many() {
    let field = [&DOUBLING, &TRIPLING, &QUARTIC, &TRAP, &SLOW_START];
    let work = 3e10;
    assert!(reach(&field, work) >= 0.7 * reach(&[&SLOW_START], work));
}

#[test]
fn a_plan_that_starts_well_does_not_keep_the_run() {
    for rival in [&CUBIC, &QUARTIC] {
        for work in [1e9, 1e10, 1e11] {
            let (raced, alone) = (reach(&[&TRAP, rival], work), reach(&[rival], work));
            assert!(raced >= 0.7 * alone, "{} at {work:e}: {raced} of {alone}", rival.0.name);
        }
    }
}

#[test]
fn the_race_adds_little_to_a_long_run() {
    let total = |curves| climb(curves, 32, f64::INFINITY)[32].1;
    let share = total(&[&TRIPLING, &DOUBLING]) / total(&[&DOUBLING]);
    assert!(share < 1.1, "{share}");
}

#[test]
fn the_order_of_the_plans_makes_no_difference_that_lasts() {
    let forwards = reach(&[&DOUBLING, &QUARTIC, &CUBIC], 1e11);
    assert!((forwards / reach(&[&CUBIC, &QUARTIC, &DOUBLING], 1e11) - 1.0).abs() < 0.15);
}

#[test]
fn the_rows_of_a_probe_are_not_counted_again() {
    let (job, runtime) = (job("123", &[0], false), Runtime::new(Limits::default()));
    let entry = Entry::of(Plan::plain(&CUBIC), &job, 4000);
    let mut race = Race::of(&job, 4000, Role::First, vec![entry], &runtime);
    let mut missing = Missing { first: Some(10), found: None };
    race.probe_until_found(4000, f64::INFINITY, &mut missing).unwrap();
    let lengths: Vec<_> = missing.found.unwrap().rows.iter().map(|row| row.0).collect();
    assert_eq!(lengths, Vec::from_iter(10..=race.leader(10).forecast.last_n()));
}
