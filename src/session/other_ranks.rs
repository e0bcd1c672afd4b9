//! What the first rank asks of the others, and how they answer.

use crate::codec::{Decoder, Encoder};
use crate::eval::ranks::Order;
use crate::eval::scratch::{Orphan, Saved};
use crate::eval::{Runtime, Shard};
use crate::plan::{Computation, Plan};
use crate::query::Job;
use serde::{Deserialize, Serialize};
use std::io;
use std::sync::atomic::Ordering::Relaxed;

/// What a run is to count.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub plan: Plan,
    pub job: Job,
    pub first: usize,
    pub n: usize,
    pub shard: Shard,
}

/// What the ranks have taken of their machines, in bytes.
#[derive(Default, Serialize, Deserialize)]
pub struct Footprint {
    /// Of the rank that took most.
    pub peak_memory: u64,
    pub written: u64,
    pub peak_disk: u64,
    /// Whether a new checkpoint would free some scratch files.
    pub has_stale_files: bool,
}

/// Shares a run that has not begun among the ranks, if its method allows that.
pub fn spread(
    computation: &mut Computation,
    assignment: impl FnOnce() -> Assignment,
    runtime: &Runtime,
) {
    if runtime.ranks.is_alone() {
        return;
    }
    let assignment = assignment();
    if assignment.plan.method.about().is_layered {
        let sent = serde_json::to_value(&assignment).expect("an assignment is plain data");
        assert!(
            Assignment::deserialize(&sent).is_ok_and(|read| read == assignment),
            "the ranks would count another job"
        );
        runtime.ranks.order(Order::Start(sent));
        computation.engine.spread(&runtime.ranks);
    }
}

/// Only the first rank knows the outcome.
pub fn end_save(outcome: Option<Saved>, runtime: &Runtime) {
    runtime.ranks.order(Order::EndSave);
    let outcome = runtime.ranks.broadcast(outcome);
    runtime.scratch.iter().for_each(|scratch| scratch.end_save(outcome));
}

pub fn end_load(runtime: &Runtime) -> Vec<Orphan> {
    runtime.ranks.order(Order::EndLoad);
    runtime.scratch.iter().flat_map(|scratch| scratch.end_load(&runtime.ranks)).collect()
}

pub fn footprint(runtime: &Runtime) -> Footprint {
    runtime.ranks.order(Order::Report);
    let mut own = Footprint { peak_memory: runtime.peak_bytes(), ..Footprint::default() };
    if let Some(scratch) = &runtime.scratch {
        own.written = scratch.usage.written.load(Relaxed);
        own.peak_disk = scratch.usage.peak.load(Relaxed);
        own.has_stale_files = scratch.has_stale_files();
    }
    runtime.ranks.share(own).iter().fold(Footprint::default(), |all, one| Footprint {
        peak_memory: all.peak_memory.max(one.peak_memory),
        written: all.written + one.written,
        peak_disk: all.peak_disk + one.peak_disk,
        has_stale_files: all.has_stale_files || one.has_stale_files,
    })
}

/// Carries out the first rank's orders until it quits. Each outcome is the same there, and is dealt with there.
pub fn serve(runtime: &Runtime) {
    let mut computation: Option<Computation> = None;
    loop {
        let engine = computation.as_mut().map(|computation| &mut computation.engine);
        match (runtime.ranks.next_order(), engine) {
            (Order::Start(sent), _) => {
                let Assignment { plan, job, first, n, shard } =
                    serde_json::from_value(sent).expect("the first rank has read it back");
                computation.insert(plan.start(&job, first, n, shard)).engine.spread(&runtime.ranks);
            }
            (Order::Advance, Some(engine)) => drop(engine.advance(runtime)),
            (Order::Save, Some(engine)) => {
                drop(engine.save(&mut Encoder(&mut io::sink()), runtime))
            }
            (Order::Load, Some(engine)) => {
                drop(engine.load(&mut Decoder(&mut io::empty()), runtime))
            }
            (Order::EndSave, _) => end_save(None, runtime),
            (Order::EndLoad, _) => drop(end_load(runtime)),
            (Order::Report, _) => drop(footprint(runtime)),
            (Order::Quit, _) => return,
            (Order::SetUp(_) | Order::Advance | Order::Save | Order::Load, _) => {
                unreachable!("the ranks are out of step")
            }
        }
        computation.take_if(|computation| computation.engine.is_done());
    }
}
