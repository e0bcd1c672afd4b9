//! Carries out a query: plans its jobs, runs them, and releases each length once it is final.

mod ladder;
mod progress;
mod saver;
#[cfg(test)]
mod tests;
mod units;

pub use progress::Console;

use crate::error::{Exit, limit};
use crate::eval::{Control, Effort, Halt, Shard, machine};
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
    if let Err(error) = session.prepare() {
        return (Err(session.explain(error)), Vec::new());
    }
    (session.work(emit).map_err(|error| session.explain(error)), session.report())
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
        if let Some(state) = self
            .saver
            .as_mut()
            .map(|saver| saver.load(request, &jobs, control))
            .transpose()?
            .flatten()
        {
            self.state = state;
            return Ok(());
        }
        let task = |job: &Job, candidate| Task {
            job: job.clone(),
            candidate,
            rows: Vec::new(),
            effort: Effort::default(),
        };
        let mut tasks = Vec::new();
        if self.first <= last {
            for job in &jobs {
                tasks.push(task(job, plan::choose(job, last, request.wishes, control)?));
            }
            for (at, job) in jobs.iter().enumerate().filter(|_| request.verify) {
                tasks.push(task(
                    job,
                    plan::choose_second(job, last, &tasks[at].candidate.plan, control)?,
                ));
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
        let Settings { control, console, .. } = *self.settings;
        let mut started = None;
        loop {
            self.release(emit)?;
            if self.next > self.request.query.last() {
                self.save_or_warn();
                return Ok(());
            }
            let mut active = match self.state.active.take() {
                Some(active) => active,
                None => {
                    started = Some(Instant::now());
                    self.start()?
                }
            };
            let task = &mut self.state.tasks[active.task];
            console.stage(
                format!("{}, n = {}", task.candidate.plan.describe(&task.job), active.n),
                &task.effort.profile,
            );
            let halted = active
                .run
                .advance(control)
                .map(|rows| task.rows.extend(rows.into_iter().map(|(_, row)| row)));
            if active.run.engine.is_done() && halted.is_ok() {
                task.effort = active.run.engine.effort().clone();
                self.ladder.record(
                    &mut task.candidate.forecast,
                    active.n,
                    &task.effort,
                    started.take(),
                );
                continue;
            }
            self.state.active = Some(active);
            if let Err(error) = halted {
                match error.downcast_ref() {
                    Some(Halt::Pause)
                        if self.saver.as_mut().is_some_and(|saver| saver.is_due(control)) =>
                    {
                        self.save_or_warn()
                    }
                    Some(Halt::Pause) => {}
                    Some(_) => return self.save().and(Err(error)),
                    None => return Err(error),
                }
            }
        }
    }

    /// A failed save is no reason to throw the work away.
    fn save_or_warn(&mut self) {
        if let Err(error) = self.save() {
            self.settings
                .console
                .note(&format!("warning: {error:#}; the last good checkpoint stays"));
        }
    }

    /// Starts the next run of the task that is furthest behind.
    fn start(&mut self) -> Result<Active> {
        let at = (0..self.state.tasks.len()).min_by_key(|&task| self.reached(task)).unwrap_or(0);
        let (first, shard, task) = (self.reached(at), self.request.shard, &self.state.tasks[at]);
        let Candidate { plan, max_n, .. } = task.candidate;
        if first > max_n {
            let error = ladder::past_size_limit(task, first);
            return self.save().and(Err(error));
        }
        let n = if plan.gives_all_lengths(&task.job, shard) {
            self.ladder.next_rung(&task.candidate, first)
        } else {
            first
        };
        Ok(Active { task: at, first, n, run: plan.start(&task.job, first, n, shard) })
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

    /// Turns a halt into a message that names the limit, what is finished and what would fit.
    fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let Some(&halt) = error.downcast_ref::<Halt>() else { return error };
        let control = self.settings.control;
        let mut text = match halt {
            Halt::Time => format!(
                "the time limit of {} (--max-time) was reached",
                units::time(control.time.unwrap_or_default().as_secs_f64())
            ),
            Halt::Memory => format!(
                "the memory limit of {} (--max-memory) was reached",
                units::bytes(control.memory as f64)
            ),
            Halt::MachineFull => {
                "the machine ran short of memory before --max-memory was reached".into()
            }
            Halt::Interrupt | Halt::Pause => "interrupted".into(),
        };
        text += &match self.next > self.request.query.from {
            true => format!("; finished up to n = {}", self.next - 1),
            false => "; no length was finished".into(),
        };
        if let Some(active) = self.state.active.as_ref().filter(|_| halt != Halt::Interrupt) {
            let fits = self
                .ladder
                .reach(&self.state.tasks[active.task].candidate)
                .min(active.n.saturating_sub(1));
            let finished = self
                .next
                .checked_sub(1)
                .filter(|_| self.next > self.first.max(self.request.query.from));
            text += &format!(
                "; the greatest n that would fit is about {}",
                fits.max(finished.unwrap_or(0))
            );
        } else if halt != Halt::Interrupt {
            text += "; the limit is too small to estimate the greatest n that would fit";
        }
        if let Some(saver) = self.saver.as_ref().filter(|_| !self.state.tasks.is_empty()) {
            text += &format!("; run the command again to resume from {}", saver.file);
        }
        if halt == Halt::Interrupt { Exit::Interrupted(text).into() } else { limit!("{text}") }
    }

    /// What `--verify` compared and what `--stats` asks for.
    fn report(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let describe = |task: &Task| task.candidate.plan.describe(&task.job);
        if self.request.verify && self.next > self.first {
            let (own, second) = self.state.tasks.split_at(self.parts.len());
            for (a, b) in own.iter().zip(second) {
                lines.push(format!(
                    "verified: {} and {} agree for n = {} to {}",
                    describe(a),
                    describe(b),
                    self.first,
                    self.next - 1
                ));
            }
        } else if self.request.verify
            && self.state.tasks.is_empty()
            && self.next > self.request.query.from
        {
            lines.push(
                "nothing to verify: permutations this short cannot hold so many occurrences".into(),
            );
        }
        if self.settings.stats {
            for (at, task) in self.state.tasks.iter().enumerate() {
                let active = self.state.active.as_ref().filter(|active| active.task == at);
                let effort = active.map_or(&task.effort, |active| active.run.engine.effort());
                lines.push(format!("method: {}", describe(task)));
                lines.push(match effort.widest {
                    0 => format!("states: none kept; {} independent pieces", effort.states),
                    widest => {
                        format!("states: {} in all, {widest} in the widest layer", effort.states)
                    }
                });
            }
            if self.state.tasks.is_empty() {
                lines.extend(["method: none".into(), "states: 0".into()]);
            }
            let (control, threads) = (self.settings.control, machine::threads());
            lines.push(format!(
                "time: {:.3} s on {threads} thread{}",
                control.started.elapsed().as_secs_f64(),
                if threads == 1 { "" } else { "s" }
            ));
            lines.push(format!(
                "peak memory: {:.1} MiB",
                control.peak_bytes() as f64 / f64::from(1 << 20)
            ));
        }
        lines
    }
}

/// Fails unless two tasks have the same row number `at`, which is for length `n`.
fn compare(a: &Task, b: &Task, at: usize, n: usize) -> Result<()> {
    let [first, second] = [a, b].map(|task| task.candidate.plan.describe(&task.job));
    ensure!(
        a.rows[at] == b.rows[at],
        "--verify failed: {first} and {second} disagree at n = {n}; trust neither, and please report it"
    );
    Ok(())
}
