//! Layers on the disk against layers in memory.

use super::methods::{
    RUNTIME, for_job, mixed_family_job, plan, quick_length, random_job, staircase_job,
};
use crate::codec::{Decoder, Encoder};
use crate::eval::scratch::{Saved, ScratchDir};
use crate::eval::{Limits, Runtime, Shard};
use crate::num::Poly;
use crate::plan::{Computation, Plan};
use crate::query::Job;
use crate::testing::{cases, job, random_pattern, random_perm};
use fastrand::Rng;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A job for each layered plan in turn, with the lengths of one quick run.
pub fn layered_case(rng: &mut Rng) -> (Plan, Job, usize, usize) {
    let (plan, job) = match rng.usize(..9) {
        0 => (plan("equations"), mixed_family_job(rng)),
        1 => (plan("runs"), staircase_job(rng)),
        2 => (plan("slots:alike"), job("2143", &[rng.u32(..2)], false)),
        3 => (plan("slots:alike-weights"), job("1-42-3", &[rng.u32(..2)], false)),
        4 => (plan("slots:promises"), job("2413", &[rng.u32(..3)], false)),
        5 => (plan("slots"), random_job(rng, true, |rng| random_pattern(rng, 3..=4))),
        6 => (plan("boxes"), super::boxes::random_job(rng, 3..=4)),
        _ => (plan("slots"), random_job(rng, true, |rng| random_perm(rng, 3..=5))),
    };
    let plan = for_job(plan, &job);
    let n = quick_length(&plan, &job, rng.usize(9..=14));
    let first = if plan.gives_all_lengths(&job, Shard::WHOLE) { rng.usize(..=n) } else { n };
    (plan, job, first, n)
}

/// The rows of a run that nothing disturbs, and its states.
pub fn undisturbed(mut run: Computation) -> (Vec<(usize, Poly)>, u64) {
    let mut rows = Vec::new();
    while !run.engine.is_done() {
        rows.extend(run.advance(&RUNTIME).unwrap());
    }
    (rows, run.engine.effort().states)
}

/// One that spills at every so many polls.
pub fn spilling_runtime(root: &Path, every: u64) -> Runtime {
    let mut runtime = Runtime::new(Limits::default());
    let checkpoint = root.join("state");
    runtime.scratch = Some(ScratchDir::open(root, None, Some(&checkpoint)).unwrap());
    runtime.false_alarms = Some((every, 0.into()));
    runtime
}

#[test]
fn spills_change_no_row_and_no_shard() {
    let mut written = 0;
    cases(40, |rng| {
        let (root, (plan, job, mut first, n)) = (tempfile::tempdir().unwrap(), layered_case(rng));
        let mut shard = Shard::WHOLE;
        if plan.method.about().has_shards && rng.usize(..3) == 0 {
            (first, shard) = (n, Shard { index: 1, count: 2 });
        }
        let runtime = spilling_runtime(root.path(), rng.u64(2..12));
        let (mut run, mut rows) = (plan.start(&job, first, n, shard), Vec::new());
        while !run.engine.is_done() {
            rows.extend(run.advance(&runtime).unwrap());
        }
        let found = (rows, run.engine.effort().states);
        assert!(found == undisturbed(plan.start(&job, first, n, shard)), "{plan:?} {job:?}");
        written += runtime.scratch.as_ref().unwrap().usage.written.load(Relaxed);
        drop((run, runtime));
        assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 0);
    });
    assert!(written > 100_000, "{written}");
}

/// After each save the run goes on for a while, and that work is thrown away as by a kill.
#[test]
#[ignore = "slow"]
fn a_spilled_run_resumes_from_any_save() {
    let mut resumed_with_files = 0;
    cases(8, |rng| {
        let (root, (plan, job, first, n)) = (tempfile::tempdir().unwrap(), layered_case(rng));
        let start = || plan.start(&job, first, n, Shard::WHOLE);
        let (mut saved, mut rows) = (Vec::new(), Vec::new());
        for life in 0.. {
            let (runtime, mut run) = (spilling_runtime(root.path(), 3), start());
            let scratch = runtime.scratch.as_ref().unwrap();
            if life > 0 {
                run.engine.load(&mut Decoder(&mut &saved[..]), &runtime).unwrap();
            }
            scratch.end_load(&runtime.ranks);
            resumed_with_files += usize::from(scratch.usage.now.load(Relaxed) > 0);
            let pause_soon = || {
                runtime.pause_at(Some(Instant::now() + Duration::from_micros(1000 << life.min(8))))
            };
            pause_soon();
            while !run.engine.is_done()
                && let Ok(finished) = run.advance(&runtime)
            {
                rows.extend(finished);
            }
            if run.engine.is_done() {
                break;
            }
            saved.clear();
            run.engine.save(&mut Encoder(&mut saved), &runtime).unwrap();
            scratch.end_save(Saved::New);
            pause_soon();
            drop(run.advance(&runtime));
        }
        assert!(rows == undisturbed(start()).0, "{plan:?} {job:?}");
    });
    assert!(resumed_with_files > 0);
}
