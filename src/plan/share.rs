//! How much work the race gets, and how it is divided among the plans.
//!
//! Early trends mislead: a plan that takes polynomial time often starts as if it did not. So no plan is
//! ever shut out. Each has a share of the race that depends only on its rank, and the race has a share
//! of the run for as long as that lasts.

use super::Room;
use itertools::Itertools;

/// The race has this share of any run.
const SHARE: f64 = 1.0 / 32.0;
/// If a limit is to end the run, a better plan means more terms and not only less time. Then the plans that
/// may still win get more: the work for the terms past this share of the last length, within two bounds.
pub const KEPT_TERMS: f64 = 0.92;
const MOST_EXTRA_SHARE: f64 = 0.4;
const MOST_EXTRA_WORK: f64 = 4e9;
/// No term waits for more of the race than this share of the runs that give it. Under a limit it is the
/// other way round, so that the race comes early and its winner has the rest.
const RUNG_SHARE: f64 = 1.0 / 3.0;
/// Less work than this is not noticed.
pub const LEAST_WORK: f64 = 2e6;

/// What the limits allow.
#[derive(Clone, Copy)]
pub struct Means {
    pub room: Room,
    /// Infinite if there is no limit of time.
    pub seconds: f64,
    /// The seconds for a unit of work, until a plan has shown its own.
    pub pace: f64,
}

impl Means {
    pub const UNLIMITED: Self = Self { room: Room::UNLIMITED, seconds: f64::INFINITY, pace: 1e-9 };
}

/// The work of the runs, as far as it is known.
pub struct Outlook {
    /// Of the next run, and of those before it.
    pub so_far: f64,
    /// Of the last run.
    pub last: f64,
    /// If a limit or a signal is to end that, the share of its work that goes to the terms past `KEPT_TERMS`.
    pub spare: Option<f64>,
}

impl Outlook {
    /// The work that the race may have in all. That is more while some plan `may_win`.
    pub fn budget(&self, may_win: bool) -> f64 {
        let spare = self.spare.filter(|_| may_win).map_or(0.0, |share| share.min(MOST_EXTRA_SHARE));
        let share = SHARE * self.last + (spare * self.last).min(MOST_EXTRA_WORK);
        let most = self.so_far * if self.spare.is_some() { 1.0 / RUNG_SHARE } else { RUNG_SHARE };
        share.min(most).max(LEAST_WORK.min(self.last))
    }
}

/// For each plan, what its work is multiplied by when turns are given out. A plan comes with its group, and
/// a figure that is lower the better it looks, or `None` if it is untried. A group is an encoding, so one with many images
/// does not crowd the others out.
///
/// The p-th plan of the g-th group gets 1/(g·√p) of the work of the first. Untried plans come last.
pub fn weights<G: PartialEq>(plans: &[(G, Option<f64>)]) -> Vec<f64> {
    let hope = |at: usize| plans[at].1.unwrap_or(f64::MAX);
    let (mut weights, mut groups) = (vec![1.0; plans.len()], Vec::<(&G, f64)>::new());
    for at in (0..plans.len()).sorted_by(|&a, &b| hope(a).total_cmp(&hope(b))) {
        let group = groups.iter().position(|known| *known.0 == plans[at].0).unwrap_or_else(|| {
            groups.push((&plans[at].0, 0.0));
            groups.len() - 1
        });
        groups[group].1 += 1.0;
        weights[at] = (group + 1) as f64 * groups[group].1.sqrt();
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
        assert_eq!(weights(&plans), [2f64.sqrt(), 2.0, 1.0, 2.0 * 3f64.sqrt(), 2.0 * 2f64.sqrt()]);
    }

    #[test]
    fn the_race_keeps_its_share_of_a_long_run() {
        for spare in [None, Some(0.9)] {
            let share = Outlook { so_far: 1e14, last: 1e14, spare }.budget(true) / 1e14;
            assert!((SHARE..1.01 * SHARE).contains(&share));
        }
    }
}
