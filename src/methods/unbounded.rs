//! The encodings with no last length, whose closure `solve` looks for.

use super::alike::counter::Machine;
use super::{passages, slots, words};
use crate::eval::{Grammar, Halt, Runtime, passage_grammar};
use crate::perm::Statistic;
use crate::query::Job;

/// `None` if it does not take the job by these statistics.
pub type FindMachine = fn(&Job, &[Statistic], u64, &Runtime) -> Option<Result<Machine, Halt>>;

pub const COUNTER_MACHINES: [FindMachine; 3] = [
    |job, statistics, work, runtime| {
        job.object
            .is_permutations()
            .then(|| slots::counter_machine(job, statistics, work, runtime))?
    },
    words::unbounded::machine_by_position,
    words::unbounded::machine_by_value,
];

/// The passages of a job by some statistics, if they take it. They fail with `Halt::Allowance` after so much work.
pub fn passages_of(
    job: &Job,
    statistics: &[Statistic],
    most_work: u64,
) -> Option<Box<dyn Grammar>> {
    // A part or an exit with more active slots is taken to be one of infinitely many.
    let most_active = 8 + 2 * job.budgets.iter().map(|&r| r as usize).sum::<usize>();
    Some(match job.object.is_permutations() {
        true => passage_grammar(passages::unbounded(job, statistics)?, most_active, most_work),
        false => passage_grammar(words::unbounded::parts(job, statistics)?, most_active, most_work),
    })
}
