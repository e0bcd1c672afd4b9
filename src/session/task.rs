//! One computation of one job's rows.

use super::other_ranks::Assignment;
use crate::eval::{Effort, Shard};
use crate::methods::Rule;
use crate::num::Poly;
use crate::plan::{NewRows, Plan, Race};
use crate::query::Settled;
use anyhow::{Result, ensure};
use std::collections::BTreeSet;

pub struct Task<'a> {
    pub settled: Settled,
    pub race: Race<'a>,
    /// Of its latest run.
    pub plan: Plan,
    /// The plans that gave its rows, for people.
    pub used: Vec<String>,
    /// What those plans rest on.
    pub rules: BTreeSet<Rule>,
    /// The latest of them, unless it gave its rows before the checkpoint.
    pub credited: Option<Plan>,
    /// The rows from the first length that needs counting.
    pub rows: Vec<Poly>,
    /// Of its latest finished run.
    pub effort: Effort,
    /// Of all its finished runs.
    pub work: f64,
}

impl<'a> Task<'a> {
    pub fn new(settled: Settled, race: Race<'a>, plan: Plan) -> Self {
        Self {
            settled,
            race,
            plan,
            used: Vec::new(),
            rules: BTreeSet::new(),
            credited: None,
            rows: Vec::new(),
            effort: Effort::default(),
            work: 0.0,
        }
    }

    pub fn describe(&self) -> String {
        self.plan.describe(&self.race.job)
    }

    pub fn assignment(&self, first: usize, n: usize, shard: Shard) -> Assignment {
        Assignment { plan: self.plan.clone(), job: self.race.job.clone(), first, n, shard }
    }

    pub fn take_rows_of_probe(&mut self, first: usize, found: NewRows) -> Result<()> {
        let NewRows { plan, rows, effort } = found;
        (self.plan, self.effort) = (plan, effort);
        rows.into_iter().try_for_each(|(n, row)| self.push_row(first, n, row))
    }

    /// Takes the row for length `n` from the current plan. Its rows start at length `first`.
    pub fn push_row(&mut self, first: usize, n: usize, row: Poly) -> Result<()> {
        let expected = first + self.rows.len();
        ensure!(
            n == expected,
            "{} gave a row for n = {n} in place of n = {expected}; please report it",
            self.describe()
        );
        if self.credited.as_ref() != Some(&self.plan) {
            self.credited = Some(self.plan.clone());
            self.rules.extend(self.plan.rules(&self.race.job));
            self.used.push(self.describe());
            self.used.dedup();
        }
        self.settled.learn(n, &row);
        self.rows.push(row);
        Ok(())
    }
}
