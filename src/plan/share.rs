//! How much work the race gets, and how it is divided among the plans.
//!
//! Early trends mislead: a plan that takes polynomial time often starts as if it did not. So no plan is
//! ever shut out. Each has a share of the race that depends only on its rank, and the race has a share
//! of the run for as long as that lasts.

use super::Room;
use itertools::Itertools;

/// The race has this share of any run.
const SHARE: f64 = 1.0 / 32.0;
/// While it is young it has that twice; or this, if a limit is to end the run, since a better plan then
/// means more terms and not only less time.
const OPEN_SHARE: f64 = 0.2;
/// The work for which it is young.
const YOUTH: f64 = 2e9;
/// No term waits for more of it than this share of the run that gives the term.
const RUNG_SHARE: f64 = 1.0 / 3.0;
/// Less work than this is not noticed.
pub const LEAST_WORK: f64 = 2e6;

/// What the limits allow.
#[derive(Clone, Copy)]
pub struct Means {
    pub room: Room,
    /// Infinite if there is no limit of time.
    pub work: f64,
}

impl Means {
    pub const UNLIMITED: Self = Self { room: Room::UNLIMITED, work: f64::INFINITY };
}

/// The work that the race may have had in all, before a run that takes `next`. The last run is to take
/// `last`, and `is_open` if a limit or a signal is to end it.
pub fn budget(next: f64, last: f64, is_open: bool) -> f64 {
    let young = if is_open { OPEN_SHARE } else { SHARE } * last;
    let share = SHARE * last + young.min(YOUTH);
    share.min(RUNG_SHARE * next).max(LEAST_WORK.min(next))
}

/// For each plan, what its work is multiplied by when turns are given out. It comes from the plan's group
/// and score, or `None` if it is untried.
///
/// The group with rank g gets 1/g of the best group's work, and its plan with rank p gets 1/p² of that.
/// A group is an encoding. Its images start alike, so they are told apart sooner than groups are.
pub fn weights<G: PartialEq>(plans: &[(G, Option<f64>)]) -> Vec<f64> {
    let tried = plans.iter().positions(|plan| plan.1.is_some());
    let ranked =
        tried.sorted_by(|&a, &b| plans[a].1.unwrap_or(0.0).total_cmp(&plans[b].1.unwrap_or(0.0)));
    let (mut weights, mut groups) = (vec![1.0; plans.len()], Vec::<(&G, f64)>::new());
    for at in ranked {
        let group = groups.iter().position(|known| *known.0 == plans[at].0).unwrap_or_else(|| {
            groups.push((&plans[at].0, 0.0));
            groups.len() - 1
        });
        groups[group].1 += 1.0;
        weights[at] = (group + 1) as f64 * groups[group].1.powi(2);
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_depends_only_on_the_ranks() {
        let plans =
            [('a', Some(1e300)), ('b', Some(5.0)), ('a', Some(1.0)), ('b', None), ('b', Some(6.0))];
        assert_eq!(weights(&plans), [4.0, 2.0, 1.0, 1.0, 8.0]);
    }

    #[test]
    fn the_race_keeps_its_share_of_a_long_run() {
        for is_open in [false, true] {
            let share = budget(1e14, 1e14, is_open) / 1e14;
            assert!((SHARE..1.01 * SHARE).contains(&share));
        }
    }
}
