//! What a checkpoint holds, and when it is written.

use super::other_ranks;
use super::task::Task;
use super::{Active, Request, State};
use crate::codec::Decoder;
use crate::eval::scratch::Saved;
use crate::eval::{Effort, Runtime, Shard};
use crate::methods::{self, Role, Rule};
use crate::plan::{Candidate, Plan, Race};
use crate::query::Job;
use crate::store::Kind;
use crate::store::checkpoint::Checkpoint;
use anyhow::{Result, ensure};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};

/// The body holds the methods' keys and piece numbers, so a change to those is a new version too.
/// `Contents::upgraded` says how the versions differ.
const KIND: Kind = Kind { name: "checkpoint", version: 3 };
/// A save waits until it costs under this share of the time since the last one.
const SHARE: f64 = 0.03;
/// Saves come no more often than a tenth of the run so far, within these bounds.
const LEAST_INTERVAL: Duration = Duration::from_millis(200);
const MOST_INTERVAL: Duration = Duration::from_secs(60);

/// Follows the request. After it come each task's rows, and then the active engine.
#[derive(Serialize, Deserialize)]
struct Contents {
    tasks: Vec<SavedTask>,
    /// The active run's task, and its first and last length.
    active: Option<[usize; 3]>,
}

impl Contents {
    /// Version 2 only adds plans to version 1. In both, a method turned its plan's image to the one it prefers.
    fn upgraded(mut self, version: u32, request: &Request, jobs: &[Job]) -> Self {
        for (at, task) in self.tasks.iter_mut().enumerate().filter(|_| version < 3) {
            let active = self.active.filter(|active| active[0] == at);
            let n = active.map_or(request.query.last(), |active| active[2]);
            task.candidate.plan = task.candidate.plan.clone().turned(&jobs[at % jobs.len()], n);
        }
        self
    }
}

#[derive(Serialize, Deserialize)]
struct SavedTask {
    candidate: Candidate,
    effort: Effort,
    rows: usize,
    #[serde(default)]
    used: Vec<String>,
    /// `None` in the files of earlier releases.
    rules: Option<BTreeSet<Rule>>,
}

pub struct Saver {
    pub file: Checkpoint,
    /// When the last save ended, how long it took, and the resident bytes then.
    last: (Instant, Duration, u64),
    /// When the workers were asked to pause. Waiting for them is part of a save's cost.
    pause: Instant,
}

impl Saver {
    pub fn new(path: &Path) -> Result<Self> {
        let now = Instant::now();
        Ok(Self { file: Checkpoint::new(path, KIND)?, last: (now, Duration::ZERO, 1), pause: now })
    }

    fn pause_in(&mut self, wait: Duration, runtime: &Runtime) {
        self.pause = Instant::now()
            + wait.max((runtime.started.elapsed() / 10).clamp(LEAST_INTERVAL, MOST_INTERVAL));
        runtime.pause_at(Some(self.pause));
    }

    /// At a pause: whether to save now. If the tables have grown too much for that, it pauses later.
    pub fn is_due(&mut self, runtime: &Runtime) -> bool {
        let (ended, took, resident) = self.last;
        let growth = (runtime.bytes_in_use() as f64 / resident as f64).max(1.0);
        let due = took.mul_f64(growth) <= ended.elapsed().mul_f64(SHARE);
        if !due {
            self.pause_in(self.pause.elapsed().div_f64(SHARE), runtime);
        }
        due
    }

    pub fn save(&mut self, request: &Request, state: &State, runtime: &Runtime) -> Result<()> {
        let (began, waited) = (Instant::now(), self.pause.elapsed().min(self.last.0.elapsed()));
        let saved = |task: &Task| SavedTask {
            candidate: task.race.entrant(&task.plan).candidate.clone(),
            used: task.used.clone(),
            rules: Some(task.rules.clone()),
            effort: task.effort.clone(),
            rows: task.rows.len(),
        };
        let drafted = self.file.draft(|out| {
            out.json(request)?;
            let active = state.active.as_ref().map(|active| [active.task, active.first, active.n]);
            out.json(&Contents { tasks: state.tasks.iter().map(saved).collect(), active })?;
            state.tasks.iter().flat_map(|task| &task.rows).try_for_each(|row| out.poly(row))?;
            state.active.iter().try_for_each(|active| active.computation.engine.save(out, runtime))
        });
        let on_failure = if drafted.is_ok() { Saved::Either } else { Saved::Old };
        let written = drafted.and_then(|draft| self.file.replace_by(draft));
        other_ranks::end_save(Some(if written.is_ok() { Saved::New } else { on_failure }), runtime);
        self.last = (Instant::now(), began.elapsed(), runtime.bytes_in_use().max(1));
        let cost = began.elapsed() + if state.active.is_some() { waited } else { Duration::ZERO };
        self.pause_in(cost.div_f64(SHARE), runtime);
        written
    }

    /// Fills `state` from the file, and says whether there is one. `jobs` are those of the request's parts.
    pub fn load<'a>(
        &mut self,
        request: &Request,
        jobs: &[Job],
        state: &mut State<'a>,
        runtime: &'a Runtime,
    ) -> Result<bool> {
        let began = Instant::now();
        let found = self.file.read(runtime, |input, version| {
            let stored: Request = input.json()?;
            ensure!(
                stored == *request,
                "the checkpoint {} belongs to another query, `{}`; it is left as it is, so name another file",
                self.file,
                command(&stored)
            );
            let contents = input.json::<Contents>()?.upgraded(version, request, jobs);
            read_state(input, contents, request, jobs, state, runtime)
        })?;
        self.last = (Instant::now(), began.elapsed(), runtime.bytes_in_use().max(1));
        self.pause_in(began.elapsed().div_f64(SHARE), runtime);
        Ok(found.is_some())
    }
}

/// The tasks are filled in first, so that their rows survive a run that is too large to take up.
fn read_state<'a>(
    input: &mut Decoder,
    contents: Contents,
    request: &Request,
    jobs: &[Job],
    state: &mut State<'a>,
    runtime: &'a Runtime,
) -> Result<()> {
    let mut tasks = Vec::new();
    for (at, saved) in contents.tasks.into_iter().enumerate() {
        let (job, plan) = (&jobs[at % jobs.len()], saved.candidate.plan.clone());
        let role = Role::new(at >= jobs.len(), request.shard);
        let (mut settled, first) = (request.settled(job), request.query.first_to_count());
        let last = *settled.to_count(first, request.query.last()).end();
        let race = Race::resume(job, last, request.options, role, saved.candidate, runtime)?;
        let rows: Vec<_> = (0..saved.rows).map(|_| input.poly()).collect::<Result<_>>()?;
        (first..).zip(&rows).for_each(|(n, row)| settled.learn(n, row));
        let is_counted =
            !settled.to_count(first, (first + rows.len()).saturating_sub(1)).is_empty();
        let fresh = Task::new(settled, race, plan);
        let mut task = Task { effort: saved.effort, used: saved.used, rows, ..fresh };
        if task.used.is_empty() && saved.rows > 0 && is_counted {
            task.used.push(task.describe());
        }
        task.rules = saved.rules.unwrap_or_else(|| possible_rules(&task));
        tasks.push(task);
    }
    state.tasks = tasks;
    if let Some([task, first, n]) = contents.active {
        let (own, shard) = (&state.tasks[task], request.shard);
        let mut computation = own.plan.start(&own.race.job, first, n, shard);
        other_ranks::spread(&mut computation, || own.assignment(first, n, shard), runtime);
        computation.engine.load(input, runtime)?;
        state.active = Some(Active {
            task,
            first,
            n,
            computation,
            started: None,
            work_before: 0.0,
            patience: f64::INFINITY,
        });
    }
    Ok(())
}

/// The rules of every plan that its descriptions could stand for.
fn possible_rules(task: &Task) -> BTreeSet<Rule> {
    let was_used = |plan: &Plan| {
        let opening = plan.spell_method(&task.race.job) + " on ";
        task.used.iter().any(|description| description.starts_with(&opening))
    };
    let plans = methods::ALL.iter().map(|&method| Plan::plain(method));
    plans.filter(was_used).flat_map(|plan| plan.rules(&task.race.job)).collect()
}

fn command(Request { query, options, shard, verify }: &Request) -> String {
    let flags = [
        options.method.map(|method| format!("--method {method}")),
        options
            .symmetry
            .and_then(|symmetry| symmetry.to_possible_value())
            .map(|name| format!("--symmetry {}", name.get_name())),
        (*shard != Shard::WHOLE).then(|| format!("--shard {}/{}", shard.index, shard.count)),
        verify.then(|| "--verify".into()),
    ];
    flags.into_iter().flatten().fold(query.to_string(), |command, flag| command + " " + &flag)
}
