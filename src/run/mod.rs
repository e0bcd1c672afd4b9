//! Carries out a query: plans its jobs, runs them, and releases each length once it is final.

mod ladder;
mod progress;
mod report;
mod saver;
#[cfg(test)]
mod tests;
mod units;

pub use progress::Console;

use crate::eval::{Control, Effort, Halt, Shard};
use crate::num::Poly;
use crate::plan::{self, Candidate, Plan, Run, Wishes};
use crate::query::{Job, Part, Query};
use anyhow::{Result, ensure};
use itertools::Itertools;
use ladder::Ladder;
use saver::Saver;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::time::Instant;

/// All that decides what is computed. A checkpoint belongs to one request.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    pub query: Query,
    pub wishes: Wishes,
    pub shard: Shard,
    pub verify: bool,
}

pub struct Settings<'a> {
    pub control: &'a Control,
    pub console: &'a Console,
    pub checkpoint: Option<&'a Path>,
    /// Whether the user set a limit, and so wants whatever terms fit in it.
    pub bounded: bool,
    pub stats: bool,
}

/// One computation of one part's rows.
struct Task {
    job: Job,
    candidate: Candidate,
    /// The rows from the first length that needs counting.
    rows: Vec<Poly>,
    /// Of its longest run.
    effort: Effort,
    /// Whether its plan is final. The first choice is brief, so that the first terms come at once.
    settled: bool,
}

impl Task {
    fn new(job: &Job, candidate: Candidate) -> Self {
        Self {
            job: job.clone(),
            candidate,
            rows: Vec::new(),
            effort: Effort::default(),
            settled: false,
        }
    }

    fn describe(&self) -> String {
        self.candidate.plan.describe(&self.job)
    }
}

/// A task's run, on the lengths `first..=n`.
struct Active {
    task: usize,
    first: usize,
    n: usize,
    run: Run,
}

/// What a checkpoint holds.
struct State {
    /// One for each part; under `--verify`, then a second for each.
    tasks: Vec<Task>,
    active: Option<Active>,
}

/// Takes each length's answer in turn, with the plan of the first task if there is one.
pub type Emit<'a> = dyn FnMut(usize, &Poly, Option<Plan>) -> Result<()> + 'a;

struct Session<'a> {
    request: &'a Request,
    settings: &'a Settings<'a>,
    parts: Vec<Part>,
    /// The first length that needs counting, and the first that is not yet released.
    first: usize,
    next: usize,
    state: State,
    saver: Option<Saver>,
    ladder: Ladder<'a>,
}

/// Returns how it went, and the lines for stderr once the output is closed.
pub fn count(request: &Request, settings: &Settings, emit: &mut Emit) -> (Result<()>, Vec<String>) {
    let mut session = Session::new(request, settings);
    let outcome = match session.prepare() {
        Ok(()) => session.work(emit),
        // A checkpoint that is too large to take up still has its finished terms.
        Err(error) if error.is::<Halt>() => session.release(emit).and(Err(error)),
        Err(error) => return (Err(error), Vec::new()),
    };
    (outcome.map_err(|error| session.explain(error)), session.report())
}

impl<'a> Session<'a> {
    fn new(request: &'a Request, settings: &'a Settings<'a>) -> Self {
        let query = &request.query;
        Self {
            request,
            settings,
            parts: query.parts(),
            first: query.first_to_count(),
            next: query.from,
            state: State { tasks: Vec::new(), active: None },
            saver: None,
            ladder: Ladder::new(query, settings.control),
        }
    }

    /// Resumes the tasks, or else plans them.
    fn prepare(&mut self) -> Result<()> {
        let (request, control, last) =
            (self.request, self.settings.control, self.request.query.last());
        self.saver = self.settings.checkpoint.map(Saver::new).transpose()?;
        let jobs = self.parts.iter().map(|part| part.job.clone()).collect_vec();
        if let Some(saver) = &mut self.saver
            && saver.load(request, &jobs, &mut self.state, control)?
        {
            return Ok(());
        }
        let mut tasks = Vec::new();
        if self.first <= last {
            for job in &jobs {
                tasks.push(Task::new(
                    job,
                    plan::choose(job, last, request.wishes, plan::BRIEF, control)?,
                ));
            }
            for (at, job) in jobs.iter().enumerate().filter(|_| request.verify) {
                let second = plan::choose_second(job, last, &tasks[at].candidate.plan, control)?;
                tasks.push(Task::new(job, second));
            }
        }
        for task in &tasks {
            self.ladder.admit(task, self.first, self.settings.bounded, request.shard)?;
        }
        self.state.tasks = tasks;
        self.save()
    }

    fn save(&mut self) -> Result<()> {
        self.saver
            .as_mut()
            .map_or(Ok(()), |saver| saver.save(self.request, &self.state, self.settings.control))
    }

    /// The first length that a task has yet to finish.
    fn reached(&self, task: usize) -> usize {
        self.first + self.state.tasks[task].rows.len()
    }

    fn work(&mut self, emit: &mut Emit) -> Result<()> {
        let mut started = None;
        loop {
            self.release(emit)?;
            if self.next > self.request.query.last() {
                self.save_or_warn();
                return Ok(());
            }
            let Err(error) = self.advance(&mut started) else { continue };
            match error.downcast_ref() {
                Some(Halt::Pause) => {
                    if self.saver.as_mut().is_some_and(|saver| saver.is_due(self.settings.control))
                    {
                        self.save_or_warn();
                    }
                }
                None if crate::error::status(&error) == 1 => return Err(error),
                _ => return self.save().and(Err(error)),
            }
        }
    }

    /// Does the next part of the active run, or of a new one. `started` is when that began.
    fn advance(&mut self, started: &mut Option<Instant>) -> Result<()> {
        let active = match &mut self.state.active {
            Some(active) => active,
            None => {
                let active = self.start()?;
                *started = Some(Instant::now());
                self.state.active.insert(active)
            }
        };
        let task = &mut self.state.tasks[active.task];
        self.settings
            .console
            .stage(format!("{}, n = {}", task.describe(), active.n), &task.effort.profile);
        task.rows
            .extend(active.run.advance(self.settings.control)?.into_iter().map(|(_, row)| row));
        if active.run.engine.is_done() {
            task.effort = active.run.engine.effort().clone();
            self.ladder.record(
                &mut task.candidate.forecast,
                active.n,
                &task.effort,
                started.take(),
            );
            self.state.active = None;
        }
        Ok(())
    }

    /// A failed save is no reason to throw the work away.
    fn save_or_warn(&mut self) {
        if let Err(error) = self.save() {
            self.settings
                .console
                .note(&format!("warning: {error:#}; the last good checkpoint stays"));
        }
    }

    fn furthest_behind(&self) -> Option<usize> {
        (0..self.state.tasks.len()).min_by_key(|&task| self.reached(task))
    }

    /// Starts the next run of the task that is furthest behind.
    fn start(&mut self) -> Result<Active> {
        let at = self.furthest_behind().unwrap_or(0);
        let (first, &Request { shard, verify, wishes, .. }) = (self.reached(at), self.request);
        let task = &mut self.state.tasks[at];
        let mut n = self.ladder.next_rung(task, first, shard)?;
        // Shards must agree on their plan, and the two plans of `--verify` must stay apart.
        let free = !task.settled && !verify && shard == Shard::WHOLE;
        if let Some(allowance) = task.candidate.longer_race(n).filter(|_| free) {
            let control = self.settings.control;
            self.settings.console.stage("choosing a method".into(), &[]);
            let best =
                plan::choose(&task.job, self.request.query.last(), wishes, allowance, control)?;
            if best.plan != task.candidate.plan
                || best.forecast.last_n() > task.candidate.forecast.last_n()
            {
                task.candidate = best;
            }
            task.settled = true;
            n = self.ladder.next_rung(task, first, shard)?;
        }
        Ok(Active {
            task: at,
            first,
            n,
            run: task.candidate.plan.start(&task.job, first, n, shard),
        })
    }

    /// Emits the lengths that every task has finished.
    fn release(&mut self, emit: &mut Emit) -> Result<()> {
        let (Request { query, shard, .. }, tasks) = (self.request, self.state.tasks.len());
        let ready = (0..tasks)
            .map(|task| self.reached(task))
            .min()
            .unwrap_or(self.first)
            .min(query.last() + 1);
        while self.next < ready {
            let (n, plan) = (self.next, self.state.tasks.first().map(|task| task.candidate.plan));
            if let Some(at) = n.checked_sub(self.first) {
                let (own, second) = self.state.tasks.split_at(self.parts.len());
                own.iter().zip(second).try_for_each(|(a, b)| compare(a, b, at, n))?;
                let answer = query
                    .answer(&self.parts, &own.iter().map(|task| &task.rows[at]).collect_vec())?;
                if query.selection.is_none() && *shard == Shard::WHOLE {
                    query.whole_job().check_distribution(n, &answer)?;
                }
                emit(n, &answer, plan)?;
                if self.saver.is_none() {
                    self.state.tasks.iter_mut().for_each(|task| task.rows[at] = Poly::new(0));
                }
            } else {
                emit(n, &Poly::new(query.whole_job().vars()), plan)?;
            }
            self.next += 1;
        }
        Ok(())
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
