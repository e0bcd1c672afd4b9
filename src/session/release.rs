//! Gives out each length's answer once every task has its row, and two computations of one job agree.

use super::task::Task;
use super::{Emit, Request, Session};
use crate::eval::Shard;
use crate::num::Poly;
use crate::query::Part;
use anyhow::{Result, ensure};
use itertools::Itertools;
use std::borrow::Cow;

impl Session<'_> {
    /// Emits the lengths that every task has finished.
    pub(super) fn release(&mut self, emit: &mut Emit) -> Result<()> {
        let (Request { query, shard, .. }, runtime) = (self.request, self.runtime);
        while self.next <= query.last() {
            let (n, plan) = (self.next, self.state.tasks.first().map(|task| task.plan.clone()));
            if n < self.first {
                emit(n, &Poly::new(query.vars()), plan, runtime)?;
            } else {
                let Some(rows) = self.final_rows(n)? else { break };
                let mut rows = rows.iter().map(Cow::as_ref).collect_vec();
                let census = rows.pop_if(|_| self.has_census);
                let answer = query.answer(&self.parts, &rows)?;
                if *shard == Shard::WHOLE {
                    query.check_distribution(n, &answer, census)?;
                }
                emit(n, &answer, plan, runtime)?;
                for task in self.state.tasks.iter_mut().filter(|_| self.saver.is_none()) {
                    task.rows[n - self.first] = Poly::new(0);
                }
            }
            self.next += 1;
        }
        Ok(())
    }

    /// Each part's row for length `n`, if all are there.
    fn final_rows(&self, n: usize) -> Result<Option<Vec<Cow<'_, Poly>>>> {
        let (tasks, at) = (&self.state.tasks, n - self.first);
        if tasks.is_empty() {
            // A halt came before the plans. Past the longest pattern, n! is too slow to go on with.
            let row = |Part { job, .. }: &Part| {
                self.request.settled(job).row(job, n).filter(|_| n <= job.longest())
            };
            return Ok(self.parts.iter().map(|part| row(part).map(Cow::Owned)).collect());
        }
        if tasks.iter().any(|task| task.rows.len() <= at) {
            return Ok(None);
        }
        let (own, second) = tasks.split_at(self.parts.len());
        own.iter().zip(second).try_for_each(|(a, b)| compare(a, b, at, n))?;
        Ok(Some(own.iter().map(|task| Cow::Borrowed(&task.rows[at])).collect()))
    }
}

/// Fails unless two tasks have the same row number `at`, which is for length `n`.
fn compare(a: &Task, b: &Task, at: usize, n: usize) -> Result<()> {
    let [first, second] = [a, b].map(Task::describe);
    ensure!(
        a.rows[at] == b.rows[at],
        "--verify failed: {first} and {second} disagree at n = {n}; trust neither, and please report it"
    );
    Ok(())
}
