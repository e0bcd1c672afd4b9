//! Uniform, independent permutations. docs/methods/sampling.md says why they are exact.
//!
//! One stream of random numbers gives the ranks, in order. So neither the threads nor the size of a batch
//! changes a sample.

mod chance;
mod conditions;
mod members;
#[cfg(test)]
mod tests;

use crate::eval::Runtime;
use crate::perm::Word;
use crate::plan::PlanOptions;
use crate::query::{Query, least_length};
use anyhow::{Result, ensure};
use chance::Chance;
use conditions::Conditions;
use members::Members;
use std::time::{Duration, Instant};

/// The entries of all the permutations in one batch, and about the bytes that each takes on its way.
const BATCH_ENTRIES: u64 = 1 << 23;
const ENTRY_BYTES: u64 = 100;
/// Rejection is used if a trial of so many permutations keeps so many.
const TRIAL: usize = 2000;
const KEPT_IN_TRIAL: usize = 3;
/// So much checking is not noticed.
const FREE_CHECKING: Duration = Duration::from_millis(50);
/// The share of the time for checking some of the samples, where checking all would cost more than drawing them.
const SPOT_CHECKS: f64 = 0.1;

pub struct Sampler<'a> {
    n: usize,
    conditions: Conditions,
    members: Members,
    /// What a member must meet besides, or else it is drawn again.
    filter: Option<Conditions>,
    chance: Chance,
    runtime: &'a Runtime,
    /// The members drawn, those of them that were given out, and those of these that were checked.
    tried: u64,
    pub given: u64,
    checked: u64,
}

impl<'a> Sampler<'a> {
    /// For the query's last length. `None` if it has no permutation.
    pub fn new(
        query: &Query,
        options: PlanOptions,
        seed: u64,
        runtime: &'a Runtime,
    ) -> Result<Option<Self>> {
        let (n, conditions) = (query.last(), Conditions::of(query));
        if conditions
            .patterns
            .iter()
            .any(|(pattern, range)| least_length(query.object, pattern, *range.start()) > n)
        {
            return Ok(None);
        }
        let [bounded, open] = conditions.split(n);
        let Some(mut members) = Members::count(bounded.clone(), n, options, runtime)? else {
            return Ok(None);
        };
        let mut filter = Some(open).filter(|open| !open.patterns.is_empty());
        if let Some(open) = &filter
            && !(open.can_test(n) && is_often_met(open, &mut members, n, runtime)?)
        {
            drop(members);
            let exact = Members::count(bounded.and(open.clone()), n, options, runtime)?;
            let Some(exact) = exact else { return Ok(None) };
            (members, filter) = (exact, None);
        }
        let chance = Chance::new(seed, 0);
        Ok(Some(Self {
            n,
            conditions,
            members,
            filter,
            chance,
            runtime,
            tried: 0,
            given: 0,
            checked: 0,
        }))
    }

    /// The next samples on the way to so many in all.
    pub fn next_batch(&mut self, all: u64) -> Result<Vec<Word>> {
        let (started, missing) = (Instant::now(), all - self.given);
        let needed = missing as f64 * (self.tried + 1) as f64 / (self.given + 1) as f64;
        let count = (needed.ceil() as usize)
            .min(batch_size(self.conditions.object.length(self.n), self.runtime));
        let stage = || format!("drawing, with {} of {all} samples done", self.given);
        self.runtime.messages.stage(&stage, &[]);
        let mut batch = self.members.draw(count, &mut self.chance, self.runtime)?;
        if let Some(filter) = &self.filter {
            let mut is_kept = filter.test(&batch, self.runtime)?.into_iter();
            batch.retain(|_| is_kept.next() == Some(true));
            batch.truncate(missing as usize);
        }
        // The first batch has the counting to its account too.
        let drawing =
            if self.tried == 0 { self.runtime.started.elapsed() } else { started.elapsed() };
        self.check(&batch, drawing.max(FREE_CHECKING))?;
        self.tried += count as u64;
        self.given += batch.len() as u64;
        Ok(batch)
    }

    /// Checks all of a batch if that takes no longer than `drawing` it did, and otherwise its first few.
    fn check(&mut self, batch: &[Word], drawing: Duration) -> Result<()> {
        let (conditions, allowed) = (&self.conditions, drawing.as_secs_f64());
        if !conditions.can_test(self.n) || conditions.most_work(self.n) * 1e-9 > allowed {
            return Ok(());
        }
        let (started, mut done) = (Instant::now(), 0);
        while done < batch.len() {
            let next = &batch[done..batch.len().min(done + 1 + done / 2)];
            for (word, is_met) in next.iter().zip(conditions.test(next, self.runtime)?) {
                ensure!(
                    is_met && conditions.object.has(word, self.n),
                    "the sample {} does not meet the query; please report it",
                    conditions.object.spell(word, self.n)
                );
            }
            done += next.len();
            let spent = started.elapsed().as_secs_f64();
            if spent > SPOT_CHECKS * allowed && spent * batch.len() as f64 > allowed * done as f64 {
                break;
            }
        }
        self.checked += done as u64;
        Ok(())
    }

    /// The lines of `--stats` that are its own.
    pub fn stats(&self) -> Vec<String> {
        let mut lines = self.members.stats(self.n, self.runtime);
        let kept =
            self.filter.as_ref().map_or(String::new(), |_| format!(", kept of {}", self.tried));
        lines.push(format!(
            "samples: {}{kept}; {} checked against the query",
            self.given, self.checked
        ));
        lines
    }
}

fn batch_size(n: usize, runtime: &Runtime) -> usize {
    let spare = runtime.memory.saturating_sub(runtime.bytes_in_use());
    (BATCH_ENTRIES.min(spare / (2 * ENTRY_BYTES)) as usize / (n + 8)).max(1)
}

/// The trial has a stream of its own, so the samples are uniform whichever way it goes.
fn is_often_met(
    open: &Conditions,
    members: &mut Members,
    n: usize,
    runtime: &Runtime,
) -> Result<bool> {
    let (mut chance, mut tried, mut kept) = (Chance::new(0, 1), 0, 0);
    while tried < TRIAL && kept < KEPT_IN_TRIAL {
        let count = (KEPT_IN_TRIAL + 8 * tried)
            .min(TRIAL - tried)
            .min(batch_size(open.object.length(n), runtime));
        let batch = members.draw(count, &mut chance, runtime)?;
        kept += open.test(&batch, runtime)?.into_iter().filter(|&is_met| is_met).count();
        tried += count;
    }
    Ok(kept >= KEPT_IN_TRIAL)
}
