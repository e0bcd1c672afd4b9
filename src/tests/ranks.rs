//! A run that is spread over ranks against one that is not. The ranks here are threads.

use super::spills::{layered_case, spilling_runtime, undisturbed};
use crate::codec::{Decoder, Encoder};
use crate::eval::ranks::{Order, Ranks, threads};
use crate::eval::scratch::Saved;
use crate::eval::{Limits, Runtime, Shard};
use crate::session::other_ranks::{self, Assignment};
use crate::testing::cases;
use std::path::Path;
use std::time::{Duration, Instant};

/// Runs `lead` on the first of so many ranks. With a scratch directory they spill often.
fn on_ranks<T>(size: usize, scratch: Option<&Path>, lead: impl FnOnce(&Runtime) -> T) -> T {
    let mut runtimes = threads::connect(size).into_iter().zip(3..).map(|(network, every)| {
        let mut runtime = scratch
            .map_or_else(|| Runtime::new(Limits::default()), |root| spilling_runtime(root, every));
        runtime.ranks = Ranks::over(network);
        runtime
    });
    std::thread::scope(|scope| {
        let first = runtimes.next().unwrap();
        runtimes.for_each(|runtime| drop(scope.spawn(move || other_ranks::serve(&runtime))));
        let result = lead(&first);
        first.ranks.order(Order::Quit);
        result
    })
}

/// Every other run is saved and resumed again and again, and by other numbers of ranks unless it has files.
#[test]
#[ignore = "slow"]
fn ranks_find_the_same_rows_and_states() {
    let mut resumed = 0;
    cases(40, |rng| {
        let (root, (plan, job, first, n)) = (tempfile::tempdir().unwrap(), layered_case(rng));
        let (scratch, is_paused) = ((rng.usize(..4) == 0).then_some(root.path()), rng.bool());
        let (start, mut size) = (|| plan.start(&job, first, n, Shard::WHOLE), rng.usize(2..=4));
        let assignment =
            || Assignment { plan: plan.clone(), job: job.clone(), first, n, shard: Shard::WHOLE };
        let (mut saved, mut rows) = (Vec::new(), Vec::new());
        let mut live = |life: u32, runtime: &Runtime| {
            let mut run = start();
            other_ranks::spread(&mut run, assignment, runtime);
            if life > 0 {
                run.engine.load(&mut Decoder(&mut &saved[..]), runtime).unwrap();
                resumed += 1;
            }
            other_ranks::end_load(runtime);
            runtime.pause_at(
                is_paused.then(|| Instant::now() + Duration::from_micros(500 << life.min(9))),
            );
            while !run.engine.is_done()
                && let Ok(finished) = run.advance(runtime)
            {
                rows.extend(finished);
            }
            saved.clear();
            if !run.engine.is_done() {
                run.engine.save(&mut Encoder(&mut saved), runtime).unwrap();
            }
            other_ranks::end_save(Some(Saved::New), runtime);
            run.engine.is_done().then(|| run.engine.effort().states)
        };
        let states = (0..).find_map(|life| {
            if life > 0 && scratch.is_none() {
                size = rng.usize(1..=4);
            }
            on_ranks(size, scratch, |runtime| live(life, runtime))
        });
        assert!((rows, states.unwrap()) == undisturbed(start()), "{plan:?} {job:?}");
        assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 0);
    });
    assert!(resumed > 20);
}
