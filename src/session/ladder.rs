//! How far each run goes.
//!
//! A run aimed at n holds its widest layer when it has finished only about 0.6 n terms. So a `seq`
//! climbs a ladder of lengths, and a stop costs only the rung that it is on. The rungs are spaced
//! down from the goal, so that the dearest ones are as far apart as they may be.

use crate::error::limit;
use crate::eval::{Cost, Shard};
use crate::num::greatest;
use crate::plan::{Candidate, Missing, Plan, Race};
use crate::query::MAX_N;
use anyhow::Result;
use std::ops::RangeInclusive;

/// A rung is this many times the work of the one before. Then all the earlier ones add a seventh to
/// the last, and no length waits for more than about ten times its own work.
const RATIO: f64 = 8.0;
/// When a limit or a signal is likely to end the ladder, closer rungs lose less.
const OPEN_RATIO: f64 = 4.0;
/// How far the forecasts may drift from one rung to the next before another rung is put in.
const DRIFT: f64 = 1.2;
/// Any run takes as long as this much work to start and to choose its plan.
const START_WORK: f64 = 4e6;
/// The plan that is cheapest at a shorter length is seldom so for long.
const FIRST_AIM: usize = 10;
/// A goal should fit in this share of the time that is left.
const TIME_MARGIN: f64 = 0.8;
/// With no time limit, an estimate of what would fit allows this long.
const PATIENCE_SECONDS: f64 = 7.0 * 86_400.0;

pub fn past_size_limit(race: &Race, n: usize) -> anyhow::Error {
    let furthest = race.leader(n).plan.describe(&race.job);
    limit!("n = {n} is past the size limit: {furthest} goes up to n = {}", race.max_n())
}

/// Whether a run is likely to fit in its room and in `seconds`.
fn fits(race: &Race, plan: &Plan, cost: Cost, seconds: f64) -> bool {
    let pace = race.entrant(plan).pace(race.runtime.usual_pace());
    cost.bytes <= race.room(plan) - 1e7 && cost.work * pace <= seconds
}

/// The greatest length that a new run would be likely to finish within the limits.
pub fn reach(race: &Race) -> usize {
    let seconds = race.runtime.time.map_or(PATIENCE_SECONDS, |time| time.as_secs_f64());
    greatest(race.max_n(), |n| {
        // Counts grow wider with the length, and short probes hardly show it.
        let (Candidate { plan, forecast, .. }, cost) = (race.leader(n), race.cost(n));
        let widening =
            (n as f64 / forecast.last().map_or(n, |(known, _)| known).max(1) as f64).max(1.0);
        fits(race, plan, Cost { bytes: widening * cost.bytes, ..cost }, seconds)
    })
}

/// Races as far as the next run needs. Returns its plan and its last length; it starts at the
/// first of the `open` lengths. There is none yet if a probe has found `missing` rows.
pub fn next_run(
    race: &mut Race,
    open: RangeInclusive<usize>,
    shard: Shard,
    missing: &mut Missing,
) -> Result<Option<(Plan, usize)>> {
    let (first, last) = open.into_inner();
    let rung = |race: &Race, candidate: &Candidate| match candidate
        .plan
        .gives_all_lengths(&race.job, shard)
    {
        true => climb(race, candidate, first, last).max(first),
        false => first,
    };
    while missing.found.is_none() {
        if first > race.max_n() {
            return Err(past_size_limit(race, first));
        }
        let next = rung(race, race.leader(first));
        if !race.probe_until_found(next, f64::INFINITY, missing)? {
            let n = next.max(FIRST_AIM.min(last));
            // Another plan may win at that length, and it has rungs of its own.
            let is_one_run = race.leader(n).plan.gives_all_lengths(&race.job, shard);
            let plan = race.choose(if is_one_run { n } else { first })?;
            return Ok(Some((plan.clone(), rung(race, &race.entrant(&plan).candidate))));
        }
    }
    Ok(None)
}

fn climb(race: &Race, candidate: &Candidate, first: usize, last: usize) -> usize {
    let Candidate { plan, max_n, forecast } = candidate;
    let seconds_left = race.runtime.time_left().map_or(f64::INFINITY, |time| time.as_secs_f64());
    let seconds = TIME_MARGIN * seconds_left;
    let goal = greatest(last.min(*max_n), |n| fits(race, plan, forecast.at(n), seconds));
    // What is left of the time goes to one run that is worth its start.
    let goal = if race.runtime.time.is_some() {
        goal.max(first + first / 16).min(last).min(*max_n)
    } else {
        goal
    };
    let is_open = last == MAX_N || (goal < last && race.runtime.time.is_some());
    let ratio = if is_open { OPEN_RATIO } else { RATIO };

    let work = |n: usize| forecast.work(n);
    let most = DRIFT * ratio * (work(first) + START_WORK);
    let highest = candidate.trusted_n();
    if work(goal) > ratio.powi(3) * most {
        return candidate.reach_in(goal.min(highest), most / DRIFT);
    }
    // On the way to a fixed length, a rung must be cheap beside the next by whichever plan takes that.
    let least = |n: usize| if is_open { work(n) } else { work(n).min(race.cost(n).work) };
    let mut rung = goal;
    while rung > first && least(rung) > most {
        rung = candidate.reach_in(rung - 1, least(rung) / ratio);
    }
    // A rung just under another would nearly double its work.
    if rung > highest { highest.min((rung / 3).max(2 * first)) } else { rung }
}
