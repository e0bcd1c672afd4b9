//! Counts one length by a plan that can then find a permutation from its rank.
//!
//! The same query must get the same plan on every machine, so no limit and no clock enters the race.

use super::admission::{self, Admission};
use super::ladder::{Ladder, past_size_limit};
use crate::error::usage;
use crate::eval::{Halt, Runtime, Shard};
use crate::methods::{self, Role};
use crate::num::Poly;
use crate::plan::{Plan, Race, Run, Wishes};
use crate::query::{Job, Settled};
use anyhow::Result;
use itertools::Itertools;

pub struct Ranked {
    pub plan: Plan,
    pub run: Run,
    pub row: Poly,
}

/// `None` if no permutation of length `n` is within the budgets, as is seen without counting them.
pub fn rank(job: &Job, n: usize, wishes: Wishes, runtime: &Runtime) -> Result<Option<Ranked>> {
    let (mut settled, shard) = (Settled::of(job), Shard::WHOLE);
    if settled.is_empty_at(n) {
        return Ok(None);
    }
    let new_race =
        || Race::new(job, n, wishes, Role::Sample, runtime)?.ok_or_else(|| refusal(wishes));
    // How long this probes depends on the machine, so it has a race of its own.
    let admission = Admission { job, first: n, n, shard, ladder: &Ladder::new(runtime), runtime };
    admission.check(&mut new_race()?, Some(&mut settled))?;
    if settled.is_empty_at(n) {
        return Ok(None);
    }
    let mut race = new_race()?;
    loop {
        if n > race.max_n() {
            return Err(past_size_limit(&race, job, n));
        }
        runtime.messages.stage(&|| "choosing a method".into(), &[]);
        race.probe(n, f64::INFINITY, runtime)?;
        let plan = race.choose(n, runtime)?;
        runtime.messages.stage(&|| format!("{}, n = {n}", plan.describe(job)), &[]);
        let (patience, mut run) =
            (race.patience(&plan, n), race.start(&plan, n, n, shard, runtime)?);
        match count(&mut run, patience, runtime) {
            Ok(Some(row)) => return Ok(Some(Ranked { plan, run, row })),
            Ok(None) => race.call_off(&plan, n, patience),
            Err(error) if error.downcast_ref() == Some(&Halt::Size) => race.give_up(&plan, 0, n),
            Err(error) => return Err(error),
        }
    }
}

/// The row, unless that takes more work than the `patience`.
fn count(run: &mut Run, patience: f64, runtime: &Runtime) -> Result<Option<Poly>> {
    run.engine.keep_history();
    let mut rows = Vec::new();
    while !run.engine.is_done() {
        if run.engine.effort().work as f64 > patience {
            return Ok(None);
        }
        rows.extend(run.advance(runtime)?);
    }
    Ok(rows.pop().map(|(_, row)| row))
}

fn refusal(wishes: Wishes) -> anyhow::Error {
    let named = wishes.method.expect("some method samples every job");
    if named.method.can_sample() {
        return usage!(
            "--method {named} cannot do this job: {}; leave out --method",
            named.scope()
        );
    }
    let able = methods::ALL.iter().filter(|method| method.can_sample()).map(|method| method.name());
    usage!("--method {named} cannot sample; those that can are {}", able.dedup().format(", "))
}

/// The plan that a brief race would count the job by, if that cannot sample.
pub fn faster_plan(job: &Job, n: usize, runtime: &Runtime) -> Option<Plan> {
    let mut race = Race::new(job, n, Wishes::default(), Role::First, runtime).ok()??;
    race.probe(n, admission::BRIEF, runtime).ok()?;
    let plan = &race.leader(n).plan;
    (plan.equivalent.is_some() || !plan.method.can_sample()).then(|| plan.clone())
}
