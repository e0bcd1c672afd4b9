//! Gives a method's reason for a refusal, and the option that it is due to.

use crate::error::{Exit, limit, usage};
use crate::eval::Runtime;
use crate::methods::{self, MethodRef, Role};
use crate::perm::Symmetry;
use crate::plan::{Plan, PlanOptions, Race};
use crate::query::{Job, Query, Refusal};

/// For a query with a `job` that the method in the options cannot do.
pub fn of_method(
    query: &Query,
    job: &Job,
    options: PlanOptions,
    role: Role,
    runtime: &Runtime,
) -> anyhow::Error {
    let named = options.method.expect("some method takes every job");
    let is_taken = |query: &Query| {
        let race = |job| Race::new(job, query.last(), options, role, runtime);
        query.parts().iter().all(|part| matches!(race(&part.job), Ok(Some(_))))
    };
    let without = [
        ("--total", Query { total: None, ..query.clone() }),
        ("--by", Query { by: Vec::new(), ..query.clone() }),
        ("--among", Query { among: Vec::new(), ..query.clone() }),
        ("--inversions", Query { inversions: false, ..query.clone() }),
    ];
    let culprit = without.iter().find(|(_, rest)| rest != query && is_taken(rest));
    let cause = culprit.map_or(String::new(), |(option, _)| format!(" with this {option}"));
    let reason = reason(job, query.last(), options, role);
    usage!("--method {named} cannot do this job{cause}: {reason}; leave out --method")
}

/// For a job that no plan of the named method takes. Each encoding has a reason, and the first serves
/// that is more than a matter of the encoding.
pub fn reason(job: &Job, n: usize, options: PlanOptions, role: Role) -> String {
    let is_named = |method: &&MethodRef| options.method.is_some_and(|named| named.allows(**method));
    let refusal = |&method: &MethodRef| {
        let plan = Plan {
            symmetry: options.symmetry.unwrap_or(Symmetry::Identity),
            ..Plan::plain(method)
        };
        match (plan.offer(job, &plan.own_job(job, n)), role) {
            (Err(refusal), _) => refusal,
            (Ok(_), Role::Shard) => Refusal::Only("whole jobs, with no --shard"),
            (Ok(_), _) => Refusal::Only("patterns when it samples"),
        }
    };
    let refusals = methods::ALL.iter().filter(is_named).map(refusal);
    let telling = refusals.min_by_key(|refusal| matches!(refusal, Refusal::OnlyInThisEncoding(_)));
    format!("it takes {}", telling.expect("a name has a method"))
}

/// Says that a limit is one of the second computation.
pub fn of_check(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(Exit::Limit(cause) | Exit::Memory(cause)) => {
            limit!(
                "--verify needs a second computation, and for that {cause}; or leave out --verify"
            )
        }
        _ => error,
    }
}
