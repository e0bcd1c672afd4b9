//! Counts one length by a plan that can then find a permutation from its rank.
//!
//! The same query must get the same plan on every machine, so no limit and no clock enters the race.

use super::admission::{self, Admission};
use super::ladder::past_size_limit;
use crate::error::usage;
use crate::eval::{Halt, Runtime, Shard};
use crate::methods::{self, Role};
use crate::num::Poly;
use crate::plan::{Computation, Plan, PlanOptions, Race};
use crate::query::{Job, Settled};
use anyhow::Result;
use itertools::Itertools;

pub struct Ranked {
    pub plan: Plan,
    pub computation: Computation,
    pub row: Poly,
}

/// `None` if no permutation of length `n` is within the budgets, as is seen without counting them.
pub fn rank(
    job: &Job,
    n: usize,
    options: PlanOptions,
    runtime: &Runtime,
) -> Result<Option<Ranked>> {
    let (mut settled, shard) = (Settled::of(job), Shard::WHOLE);
    if settled.is_empty_at(n) {
        return Ok(None);
    }
    let new_race = || {
        Race::new(job, n, options, Role::Sample, runtime)?.ok_or_else(|| refusal(job, n, options))
    };
    // How long this probes depends on the machine, so it has a race of its own.
    let admission = Admission { first: n, n, shard };
    let mut trial = new_race()?;
    admission.check(&mut trial, Some(&mut settled))?;
    if settled.is_empty_at(n) {
        return Ok(None);
    }
    admission.check_patience(&mut trial)?;
    drop(trial);
    let mut race = new_race()?;
    race.heeds_limits = false;
    loop {
        if n > race.max_n() {
            return Err(past_size_limit(&race, n));
        }
        runtime.messages.stage(&|| "choosing a method".into(), &[]);
        race.probe(n, f64::INFINITY)?;
        let plan = race.choose(n)?;
        runtime.messages.stage(&|| format!("{}, n = {n}", plan.describe(job)), &[]);
        let patience = race.patience(&plan, n);
        let mut computation = race.start(&plan, n, n, shard)?;
        match count(&mut computation, patience, runtime) {
            Ok(Some(row)) => return Ok(Some(Ranked { plan, computation, row })),
            Ok(None) => race.record(&plan, n, patience, None),
            Err(error) if error.downcast_ref() == Some(&Halt::Size) => {
                race.entrant_mut(&plan).give_up(0, n)
            }
            Err(error) => return Err(error),
        }
    }
}

/// The row, unless that takes more work than the `patience`.
fn count(computation: &mut Computation, patience: f64, runtime: &Runtime) -> Result<Option<Poly>> {
    computation.engine.keep_history();
    let mut rows = Vec::new();
    while !computation.engine.is_done() {
        if computation.engine.effort().work as f64 > patience {
            return Ok(None);
        }
        rows.extend(computation.advance(runtime)?);
    }
    Ok(rows.pop().map(|(_, row)| row))
}

fn refusal(job: &Job, n: usize, options: PlanOptions) -> anyhow::Error {
    let named = options.method.expect("some method samples every job");
    if named.method.about().can_sample {
        return usage!(
            "--method {named} cannot do this job: {}; leave out --method",
            super::refusal::reason(job, n, options, Role::Sample)
        );
    }
    let able = methods::ALL
        .iter()
        .filter(|method| method.about().can_sample)
        .map(|method| method.about().name);
    usage!("--method {named} cannot sample; those that can are {}", able.dedup().format(", "))
}

/// The plan that a brief race would count the job by, if that cannot sample.
pub fn faster_plan(job: &Job, n: usize, runtime: &Runtime) -> Option<Plan> {
    let mut race = Race::new(job, n, PlanOptions::default(), Role::First, runtime).ok()??;
    race.probe(n, admission::BRIEF).ok()?;
    let plan = &race.leader(n).plan;
    (plan.equivalent.is_some() || !plan.method.about().can_sample).then(|| plan.clone())
}
