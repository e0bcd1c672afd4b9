//! One computation of one job's rows.

use super::crew::Assignment;
use crate::eval::{Effort, Shard};
use crate::num::Poly;
use crate::plan::{Plan, Race};
use crate::query::Job;

pub struct Task {
    pub job: Job,
    pub race: Race,
    /// Of its latest run.
    pub plan: Plan,
    /// The plans that gave its rows, for people.
    pub used: Vec<String>,
    /// The rows from the first length that needs counting.
    pub rows: Vec<Poly>,
    /// Of its latest finished run.
    pub effort: Effort,
    /// Of all its finished runs.
    pub work: f64,
}

impl Task {
    pub fn new(job: &Job, race: Race, plan: Plan) -> Self {
        let effort = Effort::default();
        Self { job: job.clone(), race, plan, used: Vec::new(), rows: Vec::new(), effort, work: 0.0 }
    }

    pub fn describe(&self) -> String {
        self.plan.describe(&self.job)
    }

    pub fn assignment(&self, first: usize, n: usize, shard: Shard) -> Assignment {
        Assignment { plan: self.plan.clone(), job: self.job.clone(), first, n, shard }
    }

    /// Takes a row from the current plan.
    pub fn push_row(&mut self, row: Poly) {
        let plan = self.describe();
        if self.used.last() != Some(&plan) {
            self.used.push(plan);
        }
        self.rows.push(row);
    }
}
