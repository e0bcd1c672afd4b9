//! Carries out a query: plans its jobs, runs them, and releases each length once it is final.

mod admission;
mod brief;
#[cfg(test)]
mod curves;
mod ladder;
mod listing;
pub mod other_ranks;
mod progress;
mod ranking;
mod refusal;
mod release;
mod report;
mod saver;
mod task;
#[cfg(test)]
mod tests;

pub use brief::brief_answers;
pub use listing::{list, listed};
pub use progress::Console;
pub use ranking::{Ranked, faster_plan, rank};
pub use report::{costs, states, stopped};

use crate::eval::{Halt, Runtime, Shard};
use crate::methods::Role;
use crate::num::Poly;
use crate::plan::{Computation, Missing, Plan, PlanOptions, Race};
use crate::query::{Job, Part, Query, Settled};
use admission::Admission;
use anyhow::Result;
use itertools::Itertools;
use saver::Saver;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::time::Instant;
use task::Task;

/// All that decides what is computed. A checkpoint belongs to one request.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    pub query: Query,
    #[serde(rename = "wishes")]
    pub options: PlanOptions,
    pub shard: Shard,
    pub verify: bool,
}

impl Request {
    fn plain(query: &Query) -> Self {
        Self {
            query: query.clone(),
            options: PlanOptions::default(),
            shard: Shard::WHOLE,
            verify: false,
        }
    }

    /// A shard has only a part of each row, and a verified term is one that two plans have counted.
    fn settled(&self, job: &Job) -> Settled {
        match (self.shard, self.verify) {
            (Shard::WHOLE, false) => Settled::of(job),
            (Shard::WHOLE, true) => Settled::of(job).only_when_empty(),
            _ => Settled::NOTHING,
        }
    }
}

#[derive(Default)]
pub struct Settings<'a> {
    pub checkpoint: Option<&'a Path>,
    /// Whether the user set a limit, and so wants whatever terms fit in it.
    pub bounded: bool,
    pub stats: bool,
    /// Whether its role is `Role::Compared`.
    pub is_compared: bool,
}

/// A task's run, on the lengths `first..=n`.
struct Active {
    task: usize,
    first: usize,
    n: usize,
    computation: Computation,
    /// `None` for a run that was resumed.
    started: Option<Instant>,
    /// The work that it took over from an earlier run.
    work_before: f64,
    /// The work at which it is called off.
    patience: f64,
}

/// What a checkpoint holds.
struct State<'a> {
    /// One for each part; under `--verify`, then a second for each.
    tasks: Vec<Task<'a>>,
    active: Option<Active>,
}

/// Takes each length's answer in turn, with the plan of the first task if there is one. It may
/// fail with a `Halt`.
pub type Emit<'a> = dyn FnMut(usize, &Poly, Option<Plan>, &Runtime) -> Result<()> + 'a;

struct Session<'a> {
    request: &'a Request,
    settings: &'a Settings<'a>,
    runtime: &'a Runtime,
    /// The query's, and then its census's.
    parts: Vec<Part>,
    has_census: bool,
    /// The first length that needs counting, and the first that is not yet released.
    first: usize,
    next: usize,
    state: State<'a>,
    saver: Option<Saver>,
    warned_of_memory: bool,
    warned_of_idle_ranks: bool,
}

/// Returns how it went, and the lines for stderr once the output is closed.
pub fn count(
    request: &Request,
    settings: &Settings,
    runtime: &Runtime,
    emit: &mut Emit,
) -> (Result<()>, Vec<String>) {
    if let Err(error) = request.query.check() {
        return (Err(error), Vec::new());
    }
    runtime.enter(|| {
        let mut session = Session::new(request, settings, runtime);
        let outcome = match session.prepare() {
            Ok(()) => session.work(emit),
            // The short lengths need no plan, and a checkpoint that is too large to take up still has
            // its finished terms.
            Err(error) if error.is::<Halt>() => session.release(emit).and(Err(error)),
            Err(error) => return (Err(error), Vec::new()),
        };
        (outcome.map_err(|error| session.explain(error)), session.report())
    })
}

/// The answer for each length, by the fastest plan. At a limit it comes with those that are finished.
pub fn answers(query: &Query, runtime: &Runtime) -> (Vec<Poly>, Result<()>) {
    let (request, mut answers) = (Request::plain(query), Vec::new());
    let (outcome, _) = count(&request, &Settings::default(), runtime, &mut |_, answer, _, _| {
        answers.push(answer.clone());
        Ok(())
    });
    (answers, outcome)
}

/// Emits the answers that fit in the limits, by the fastest plan that counts the query's own patterns.
pub fn own_answers(query: &Query, runtime: &Runtime, emit: &mut Emit) -> Result<()> {
    let settings = Settings { bounded: true, is_compared: true, ..Settings::default() };
    count(&Request::plain(query), &settings, runtime, emit).0
}

impl<'a> Session<'a> {
    fn new(request: &'a Request, settings: &'a Settings<'a>, runtime: &'a Runtime) -> Self {
        let query = &request.query;
        let census = query.census().filter(|_| request.shard == Shard::WHOLE);
        Self {
            request,
            settings,
            runtime,
            parts: [query].into_iter().chain(&census).flat_map(Query::parts).collect(),
            has_census: census.is_some(),
            first: query.first_to_count(),
            next: query.from,
            state: State { tasks: Vec::new(), active: None },
            saver: None,
            warned_of_memory: false,
            warned_of_idle_ranks: false,
        }
    }

    /// Resumes the tasks, or else plans them.
    fn prepare(&mut self) -> Result<()> {
        let (request, runtime, last) = (self.request, self.runtime, self.request.query.last());
        self.saver = self.settings.checkpoint.map(Saver::new).transpose()?;
        if let Some(doubt) = self.saver.as_ref().and_then(|saver| saver.file.doubt()) {
            self.runtime.messages.note(&format!("warning: {doubt}"));
        }
        let jobs = self.parts.iter().map(|part| part.job.clone()).collect_vec();
        let is_resumed = match &mut self.saver {
            Some(saver) => saver.load(request, &jobs, &mut self.state, runtime)?,
            None => false,
        };
        for orphan in other_ranks::end_load(runtime) {
            self.runtime.messages.note(&format!("warning: {orphan}"));
        }
        if is_resumed {
            return Ok(());
        }
        let mut tasks: Vec<Task> = Vec::new();
        if self.first <= last {
            for job in &jobs {
                tasks.push(self.new_task(job, None)?);
            }
            for (at, job) in jobs.iter().enumerate().filter(|_| request.verify) {
                tasks.push(self.new_task(job, Some(&tasks[at].plan)).map_err(refusal::of_check)?);
            }
        }
        self.state.tasks = tasks;
        self.save()
    }

    /// `checked` is the plan that a second computation is to check.
    fn new_task(&self, job: &Job, checked: Option<&Plan>) -> Result<Task<'a>> {
        let Request { query, options, shard, .. } = self.request;
        let (runtime, mut settled) = (self.runtime, self.request.settled(job));
        let (first, last) = settled.to_count(self.first, query.last()).into_inner();
        let role = match self.settings.is_compared {
            true => Role::Compared,
            false => Role::new(checked.is_some(), *shard),
        };
        let Some(mut race) = Race::new(job, last, *options, role, runtime)? else {
            return Err(refusal::of_method(query, job, *options, role, runtime));
        };
        race.avoid(checked);
        // A user who set a limit, or no last length, gets the terms that fit.
        let n = if query.n.is_some() && !self.settings.bounded { last } else { first.min(last) };
        if query.n.is_some() && first <= last {
            Admission { first, n, shard: *shard }
                .check(&mut race, Some(&mut settled).filter(|_| !self.request.verify))?;
        }
        let plan = race.choose(n)?;
        Ok(Task::new(settled, race, plan))
    }

    fn save(&mut self) -> Result<()> {
        self.saver
            .as_mut()
            .map_or(Ok(()), |saver| saver.save(self.request, &self.state, self.runtime))
    }

    /// The first length that a task has yet to finish.
    fn reached(&self, task: usize) -> usize {
        self.first + self.state.tasks[task].rows.len()
    }

    fn work(&mut self, emit: &mut Emit) -> Result<()> {
        loop {
            match self.release(emit) {
                Err(error) if error.is::<Halt>() => return self.save().and(Err(error)),
                // The work is sound, though its output cannot be written.
                Err(error) if error.is::<std::io::Error>() => {
                    self.save_or_warn();
                    return Err(error);
                }
                released => released?,
            }
            if self.next > self.request.query.last() {
                self.save_or_warn();
                return Ok(());
            }
            let Err(error) = self.advance() else { continue };
            match error.downcast_ref() {
                Some(Halt::Pause) => {
                    if self.saver.as_mut().is_some_and(|saver| saver.is_due(self.runtime)) {
                        self.save_or_warn();
                    }
                }
                Some(Halt::Size) => self.give_up_run(),
                Some(Halt::Allowance) => self.call_off_run(),
                Some(Halt::Disk | Halt::DiskFull) => {
                    // A new checkpoint frees the files that only the last one needed.
                    let may_help = other_ranks::footprint(self.runtime).has_stale_files;
                    if !(self.save_or_warn() && may_help) {
                        return Err(error);
                    }
                }
                Some(Halt::Failure) => return Err(error),
                None if crate::error::status(&error) == 1 => return Err(error),
                // A probe that was halted may have left rows.
                Some(_) => return self.save().and_then(|()| self.release(emit)).and(Err(error)),
                None => return self.save().and(Err(error)),
            }
        }
    }

    /// Does the next part of the active run, or of a new one.
    fn advance(&mut self) -> Result<()> {
        let active = match &mut self.state.active {
            Some(active) => active,
            None => {
                if self.settle()? {
                    return Ok(());
                }
                let Some(active) = self.start()? else { return Ok(()) };
                self.state.active.insert(active)
            }
        };
        let task = &mut self.state.tasks[active.task];
        let stage = || format!("{}, n = {}", task.describe(), active.n);
        self.runtime.messages.stage(&stage, &task.effort.profile);
        let allowance = active.patience - active.computation.engine.effort().work as f64;
        let rows = self.runtime.allowing(allowance, || active.computation.advance(self.runtime))?;
        for (n, row) in rows {
            task.push_row(self.first, n, row)?;
        }
        if let Some(done) = self.state.active.take_if(|active| active.computation.engine.is_done())
        {
            task.effort = done.computation.engine.effort().clone();
            let work = task.effort.work as f64 - done.work_before;
            task.work += work;
            task.race.record(&task.plan, done.n, work, Some(done.computation));
            if let Some(started) = done.started {
                task.race.entrant_mut(&task.plan).add_time(started.elapsed().as_secs_f64(), work);
            }
        }
        self.state.active.take_if(|_| task.settled.is_empty_at(self.first + task.rows.len()));
        Ok(())
    }

    /// Gives the task that is furthest behind its next row, if that needs no counting.
    fn settle(&mut self) -> Result<bool> {
        let at = self.furthest_behind().unwrap_or(0);
        let (n, task) = (self.reached(at), &mut self.state.tasks[at]);
        // The lengths under the patterns are given even if the time went on planning.
        let stop = self.runtime.poll_stop();
        stop.or_else(|halt| if n > task.race.job.longest() { Err(halt) } else { Ok(()) })?;
        let Some(row) = task.settled.row(&task.race.job, n) else { return Ok(false) };
        task.rows.push(row);
        Ok(true)
    }

    /// Leaves the rest of the active run's lengths to other plans.
    fn give_up_run(&mut self) {
        if let Some(active) = self.state.active.take() {
            let finished = self.reached(active.task).saturating_sub(1);
            let task = &mut self.state.tasks[active.task];
            task.race.entrant_mut(&task.plan).give_up(finished, active.n);
        }
    }

    /// Lets the race think again about a run that has taken far more than it was thought to.
    fn call_off_run(&mut self) {
        if let Some(active) = self.state.active.take() {
            let task = &mut self.state.tasks[active.task];
            task.race.record(&task.plan, active.n, active.patience, None);
            task.work += active.patience;
        }
    }

    /// A failed save is no reason to throw the work away. Returns whether it went well.
    fn save_or_warn(&mut self) -> bool {
        let messages = &self.runtime.messages;
        let warn = |error: &_| {
            messages.note(&format!("warning: {error:#}; the last good checkpoint stays"))
        };
        self.save().inspect_err(warn).is_ok()
    }

    fn furthest_behind(&self) -> Option<usize> {
        (0..self.state.tasks.len()).min_by_key(|&task| self.reached(task))
    }

    /// The other computation of a task's job, under `--verify`.
    fn partner(&self, task: usize) -> Option<usize> {
        self.request.verify.then(|| (task + self.parts.len()) % self.state.tasks.len())
    }

    /// Starts the next run of the task that is furthest behind, unless the race gives it rows first.
    fn start(&mut self) -> Result<Option<Active>> {
        let at = self.furthest_behind().unwrap_or(0);
        let (first, shard, runtime) = (self.reached(at), self.request.shard, self.runtime);
        // Under `--verify` a second computation follows its first, and never passes it.
        let mut most =
            *self.state.tasks[at].settled.to_count(first, self.request.query.last()).end();
        if let Some(partner) = self.partner(at).filter(|&partner| self.reached(partner) > first) {
            most = most.min(self.reached(partner) - 1);
            let partners_plan = self.state.tasks[partner].plan.clone();
            self.state.tasks[at].race.avoid(Some(&partners_plan));
        } else {
            self.state.tasks[at].race.avoid(None);
        }
        let task = &mut self.state.tasks[at];
        self.runtime.messages.stage(&|| "choosing a method".into(), &[]);
        // Under `--verify` the plans must be those that the two races chose.
        let probes_serve = shard == Shard::WHOLE && !self.request.verify;
        let mut missing = Missing { first: probes_serve.then_some(first), found: None };
        let next = ladder::next_run(&mut task.race, first..=most, shard, &mut missing);
        if let Some(found) = missing.found {
            task.take_rows_of_probe(self.first, found)?;
        }
        let is_check = at >= self.parts.len();
        let next = next.map_err(|error| if is_check { refusal::of_check(error) } else { error })?;
        let Some((plan, n)) = next else { return Ok(None) };
        task.plan = plan;
        let patience = task.race.patience(&task.plan, n);
        let mut computation = task.race.start(&task.plan, first, n, shard)?;
        other_ranks::spread(&mut computation, || task.assignment(first, n, shard), runtime);
        let work_before = computation.engine.effort().work as f64;
        self.warn_of_memory(at);
        self.warn_of_idle_ranks(at, n);
        Ok(Some(Active {
            task: at,
            first,
            n,
            computation,
            started: Some(Instant::now()),
            work_before,
            patience,
        }))
    }
}
