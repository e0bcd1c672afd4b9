//! A plan, and what is known of its cost.

use super::Plan;
use super::forecast::{Forecast, greatest};
use crate::eval::Cost;
use crate::query::Job;
use serde::{Deserialize, Serialize};

/// Checkpoints hold it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub plan: Plan,
    pub max_n: usize,
    pub forecast: Forecast,
}

/// By this length a plan has shown how it grows, and each further one tells less.
pub const LONG: usize = 64;

impl Candidate {
    /// `own` is the job as the plan's method sees it.
    pub fn new(plan: Plan, own: &Job, max_n: usize) -> Self {
        let by_formula = (0..=max_n).map_while(|n| Some((n, plan.method.cost(own, n)?)));
        let mut forecast: Forecast = by_formula.collect();
        forecast.degree = plan.method.final_degree(own);
        Self { forecast, plan, max_n }
    }

    /// The greatest length for which its forecast is trusted. One that goes further can be much too low.
    pub fn trusted_n(&self) -> usize {
        let known = self.forecast.last_n().unwrap_or(0);
        match (self.forecast.points(), self.forecast.is_slight()) {
            (0 | 1, _) => known,
            (_, true) => 2 * known + 4,
            (_, false) => 4 * known + 8 + known * known / LONG,
        }
    }

    /// The greatest length up to `most` whose likely cost fits.
    pub fn reach(&self, most: usize, fits: impl Fn(Cost) -> bool) -> usize {
        greatest(most.min(self.max_n), |n| fits(self.forecast.at(n)))
    }

    /// The greatest length up to `most` that is likely to take no more than this work.
    pub fn reach_in(&self, most: usize, work: f64) -> usize {
        greatest(most.min(self.max_n), |n| self.forecast.work(n) <= work)
    }

    /// The least that length `n` can plausibly cost.
    pub fn at_best(&self, job: &Job, n: usize) -> Cost {
        // With no budget to prune by, growth never slows down.
        if job.is_unpruned(n) && self.forecast.points() > 0 {
            return self.forecast.at(n);
        }
        self.forecast.at_best(n)
    }
}
