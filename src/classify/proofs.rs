//! Marks the classes whose members are proved to have one generating function.

use super::Classes;
use super::tree::{Class, Status};
use crate::eval::{Halt, Limits, Position, Runtime, lock};
use crate::solve::{Problem, Theorem};
use anyhow::Result;
use itertools::Itertools;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// Unless the user has given a time for the whole.
const TIME_FOR_A_SET: Duration = Duration::from_secs(10);

impl Classes<'_> {
    /// After a `Halt`, the marks so far stay.
    pub fn prove(&mut self, runtime: &Runtime) -> Result<()> {
        runtime.messages.stage(&|| "proving".into(), &[]);
        let (classes, statuses, given_up) = (self.all.len(), Mutex::new(Vec::new()), 0.into());
        let memory = runtime.memory.saturating_sub(runtime.bytes_in_use());
        let memory = Some(memory / runtime.threads.count() as u64);
        let outcome = runtime.threads.for_each(classes, usize::MAX, |at| {
            let position =
                Position { noun: "class", step: at as f64, steps: classes as u64, states: 0 };
            runtime.poll_at(position).or_else(|_| runtime.poll_stop())?;
            let status = self.status_by_proof(&self.all[at], memory, &given_up, runtime)?;
            lock(&statuses).push((at, status));
            Ok(())
        });
        lock(&statuses).iter().for_each(|&(at, status)| self.all[at].status = status);
        if let count @ 1.. = given_up.into_inner() {
            runtime.messages.note(&format!(
                "note: a proof met a limit of time or memory in {count} of the classes; try `solve` on their members"
            ));
        }
        outcome
    }

    fn status_by_proof(
        &self,
        class: &Class,
        memory: Option<u64>,
        given_up: &AtomicUsize,
        runtime: &Runtime,
    ) -> Result<Status> {
        if class.is_undecided() {
            return Ok(class.status);
        }
        let (sets, comparison) = (&self.of.sets, &self.of.request.comparison);
        let (mut first, mut status) = (None::<Theorem>, Status::Proved);
        for set in class.members.iter().map(|&set| sets.first_image(set as usize)).unique() {
            let time = Some(runtime.time_left().unwrap_or(TIME_FOR_A_SET));
            let part = runtime.silent_part(Limits { memory, time, ..Limits::default() }, 1);
            let query = comparison.query_for(sets.patterns(set).cloned().collect());
            let proved = part.enter(|| Theorem::prove(Problem::new(&query)?, &part));
            runtime.poll_stop()?;
            match (proved, &first) {
                (Err(error), _) if error.is::<Halt>() => {
                    given_up.fetch_add(1, Relaxed);
                    return Ok(Status::Counted);
                }
                (Err(_), _) => status = Status::Counted,
                (Ok(theorem), None) => first = Some(theorem),
                (Ok(theorem), Some(first)) => {
                    match first.agrees_from(comparison.query.from, &theorem) {
                        Some(true) => {}
                        Some(false) => return Ok(Status::Refuted),
                        None => status = Status::Counted,
                    }
                }
            }
        }
        let has_function = first.is_some_and(|theorem| theorem.equation.is_some());
        Ok(if has_function { status } else { Status::Counted })
    }
}
