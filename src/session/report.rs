//! What a session says on stderr: why it stopped, what it verified, and what it cost.

use super::task::Task;
use super::{Session, admission, ladder, other_ranks};
use crate::error::{Exit, limit};
use crate::eval::{Effort, Halt, Runtime};
use crate::methods;
use crate::units;
use itertools::Itertools;

/// Until the probes have done this much work, a plan that starts slowly may still turn out to fit.
const RACED_ENOUGH: f64 = 2e9;
/// The work of a run that is long enough for idle ranks to matter.
const LONG_RUN: f64 = 1e9;

fn layered_methods() -> String {
    methods::ALL
        .iter()
        .filter(|method| method.about().is_layered)
        .map(|method| method.about().name)
        .dedup()
        .join(", ")
}

/// What two computations of one job have shown, on the lengths `first..=last`.
fn agreement(a: &Task, b: &Task, first: usize, last: usize) -> Vec<String> {
    let counted = *a.settled.to_count(first, last).end();
    let mut lines = Vec::new();
    if !a.used.is_empty() && !b.used.is_empty() {
        let by_last_use = |task: &Task| task.used.iter().rev().unique().cloned().collect_vec();
        let lengths = format!("agree for n = {first} to {counted}");
        match [a, b].map(by_last_use) {
            [one, other] if one.len() == 1 && other.len() == 1 => {
                lines.push(format!("verified: {} and {} {lengths}", one[0], other[0]));
            }
            both => {
                lines.push(format!("verified: two computations {lengths}"));
                for (name, plans) in ["first", "second"].into_iter().zip(both) {
                    lines.push(format!("the {name} ended with {}", plans[0]));
                    if plans.len() > 1 {
                        lines.push(format!("  after {}", plans[1..].iter().rev().format("; ")));
                    }
                }
            }
        }
        let shared = a.rules.intersection(&b.rules).join(", and ");
        lines.push(format!("they share {}", if shared.is_empty() { "no rule" } else { &shared }));
    }
    if counted < last {
        lines.push(format!(
            "from n = {} on there is no permutation to count",
            first.max(counted + 1)
        ));
    }
    lines
}

impl Session<'_> {
    /// Says once that the last length looks too large, unless the user asked for what fits.
    pub(super) fn warn_of_memory(&mut self, task: usize) {
        let race = &self.state.tasks[task].race;
        let is_news =
            !self.warned_of_memory && !self.settings.bounded && race.spent >= RACED_ENOUGH;
        let Some(n) = self.request.query.n.filter(|&n| is_news && self.first < n) else { return };
        let memory = race.room(&race.leader(n).plan);
        if admission::least_cost(race, n).is_some_and(|least| least.bytes > memory) {
            self.warned_of_memory = true;
            self.runtime.messages.note(&format!(
                "warning: n = {n} is unlikely to fit in {}; counting as far as memory allows",
                units::bytes(memory)
            ));
        }
    }

    /// Says once that a long run to length `n` cannot be spread.
    pub(super) fn warn_of_idle_ranks(&mut self, task: usize, n: usize) {
        let Task { plan, race, .. } = &self.state.tasks[task];
        let is_spread = self.runtime.ranks.is_alone() || plan.method.about().is_layered;
        if !is_spread && !self.warned_of_idle_ranks && race.entrant(plan).work(n) >= LONG_RUN {
            self.warned_of_idle_ranks = true;
            self.runtime.messages.note(&format!(
                "warning: {} counts on the first rank alone; the methods that spread are {}",
                plan.method.about().name,
                layered_methods()
            ));
        }
    }

    /// Turns a halt into a message that names the limit, what is finished and what would fit.
    pub(super) fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let Some(&halt) = error.downcast_ref::<Halt>() else { return error };
        let finished = (self.next > self.request.query.from).then(|| self.next - 1);
        let mut clauses = vec![
            finished.map_or("no length was finished".into(), |n| format!("finished up to n = {n}")),
        ];
        if ![Halt::Interrupt, Halt::Failure].contains(&halt) {
            clauses.push(match self.greatest_fit() {
                Some(n) => format!(
                    "the greatest n that would fit is about {}",
                    n.max(finished.unwrap_or(0))
                ),
                None => "the limit is too small to estimate the greatest n that would fit".into(),
            });
        }
        if [Halt::Memory, Halt::MachineFull].contains(&halt) {
            clauses.extend(self.advice_on_scratch());
        }
        if let Some(saver) = self.saver.as_ref().filter(|_| !self.state.tasks.is_empty()) {
            let file = &saver.file;
            let again = |how: &str| format!("run the command again{how} to resume from {file}");
            clauses.push(match halt {
                Halt::Memory => again(" with a greater --max-memory"),
                Halt::Disk | Halt::DiskFull => again(" with more room on the disk"),
                Halt::Failure => format!(
                    "{file} is left as it is; if it cannot be resumed, move it away to start again"
                ),
                _ => again(""),
            });
        }
        stopped(error, self.runtime, &clauses.join("; "))
    }

    /// It holds only for the method that was at work: in a run, or else in the race.
    fn advice_on_scratch(&self) -> Option<String> {
        let active = self.state.active.as_ref().map(|active| active.task);
        let method = self.state.tasks.get(active.or(self.furthest_behind())?)?.plan.method;
        if !method.about().is_layered {
            let names = layered_methods();
            return Some(format!(
                "--scratch DIR can keep states on the disk for the methods {names}, but not for {}",
                method.about().name
            ));
        }
        let advice = "with --scratch DIR the states go to the disk, and the count goes on";
        let has_states = active.is_some_and(|_| self.held_bytes() >= self.runtime.memory / 16);
        (self.runtime.scratch.is_none() && has_states).then(|| advice.into())
    }

    /// What the layers of the active run have taken.
    fn held_bytes(&self) -> u64 {
        self.state.active.as_ref().map_or(0, |active| active.computation.engine.effort().bytes)
    }

    /// The forecast of the task that met the limit, and in any case less than its run's length.
    fn greatest_fit(&self) -> Option<usize> {
        let (task, failed) = match &self.state.active {
            Some(active) => (active.task, active.n),
            None => (self.furthest_behind()?, self.request.query.last()),
        };
        Some(ladder::reach(&self.state.tasks[task].race).min(failed.saturating_sub(1)))
    }

    pub(super) fn report(&self) -> Vec<String> {
        let verified = self.request.verify.then(|| self.verified());
        verified.into_iter().chain(self.settings.stats.then(|| self.stats())).flatten().collect()
    }

    fn verified(&self) -> Vec<String> {
        if self.first > self.request.query.last() {
            return vec![
                "nothing to verify: permutations this short cannot hold so many occurrences".into(),
            ];
        }
        let pairs = self.state.tasks.iter().zip(self.state.tasks.iter().skip(self.parts.len()));
        let released = self.next.saturating_sub(1);
        pairs
            .filter(|_| self.next > self.first)
            .flat_map(|(a, b)| agreement(a, b, self.first, released))
            .collect()
    }

    fn stats(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (at, task) in self.state.tasks.iter().enumerate() {
            let active = self.state.active.as_ref().filter(|active| active.task == at);
            if active.is_none() && task.used.is_empty() && !task.rows.is_empty() {
                continue;
            }
            let effort = active.map_or(&task.effort, |active| active.computation.engine.effort());
            lines.push(format!("method: {}", task.describe()));
            lines.push(states(effort));
            lines.extend(effort.remark.clone());
            lines.push(format!("rules: {}", task.plan.rules(&task.race.job).iter().join("; ")));
            if effort.moves > 0 && self.runtime.scratch.is_some() {
                lines.push(format!("moves: {}", effort.moves));
            }
        }
        if lines.is_empty() {
            lines.extend(["method: none".into(), "states: 0".into()]);
        }
        let tasks = &self.state.tasks;
        let probes = tasks.iter().fold(0.0, |sum, task| sum + task.race.spent);
        let counting = tasks.iter().fold(0.0, |sum, task| sum + task.work);
        lines.push(format!("work: {:.3e} in all, {probes:.3e} in probes", counting + probes));
        lines.extend(costs(self.runtime));
        lines
    }
}

/// The lines of `--stats` on time, memory and disk.
pub fn costs(runtime: &Runtime) -> Vec<String> {
    let mut lines = Vec::new();
    let threads = runtime.threads.count();
    let plural = if threads == 1 { "" } else { "s" };
    lines.push(format!(
        "time: {:.3} s on {threads} thread{plural}",
        runtime.started.elapsed().as_secs_f64()
    ));
    if !runtime.ranks.is_alone() {
        lines.push(format!("ranks: {}", runtime.ranks.size()));
    }
    let (taken, mib) = (other_ranks::footprint(runtime), |bytes| bytes as f64 / f64::from(1 << 20));
    lines.push(format!("peak memory: {:.1} MiB", mib(taken.peak_memory)));
    if runtime.scratch.is_some() {
        let (written, peak) = (mib(taken.written), mib(taken.peak_disk));
        lines.push(format!("scratch: {written:.1} MiB written, {peak:.1} MiB at most"));
    }
    lines
}

/// The line of `--stats` on the size of a run.
pub fn states(effort: &Effort) -> String {
    match effort.widest {
        0 if effort.parts > 0 => {
            format!("states: {} counts kept, in {} parts", effort.states, effort.parts)
        }
        0 => format!("states: none kept; {} independent pieces", effort.states),
        widest => format!("states: {} in all, {widest} in the widest layer", effort.states),
    }
}

/// Turns a halt into the error for its status, and says how far the work got.
pub fn stopped(error: anyhow::Error, runtime: &Runtime, progress: &str) -> anyhow::Error {
    let Some(&halt) = error.downcast_ref::<Halt>() else { return error };
    let text = format!("{}; {progress}", runtime.cause(halt));
    match halt {
        Halt::ReaderGone => std::io::Error::from(std::io::ErrorKind::BrokenPipe).into(),
        Halt::Interrupt => Exit::Interrupted(text).into(),
        Halt::Memory => Exit::Memory(text).into(),
        Halt::Failure => anyhow::anyhow!(text),
        _ => limit!("{text}"),
    }
}
