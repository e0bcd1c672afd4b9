//! Names the option that a refusal is due to.

use crate::error::{Exit, limit, usage};
use crate::eval::Runtime;
use crate::methods::Role;
use crate::plan::{Race, Wishes};
use crate::query::Query;

/// For a query that the method in the wishes cannot do.
pub fn of_method(query: &Query, wishes: Wishes, role: Role, runtime: &Runtime) -> anyhow::Error {
    let named = wishes.method.expect("some method takes every job");
    let is_taken = |query: &Query| {
        let race = |job| Race::new(job, query.last(), wishes, role, runtime);
        query.parts().iter().all(|part| matches!(race(&part.job), Ok(Some(_))))
    };
    let without = [
        ("--total", Query { total: None, ..query.clone() }),
        ("--by", Query { by: Vec::new(), ..query.clone() }),
        ("--among", Query { among: Vec::new(), ..query.clone() }),
        ("--inversions", Query { inversions: false, ..query.clone() }),
    ];
    let culprit = without.iter().find(|(_, rest)| rest != query && is_taken(rest));
    let bare = Query { total: None, by: Vec::new(), among: Vec::new(), ..query.clone() };
    let scope = match !named.method.takes_families() && bare != *query && is_taken(&bare) {
        true => "it takes no such family or statistic".into(),
        false => named.scope(),
    };
    let cause = culprit.map_or(String::new(), |(option, _)| format!(" with this {option}"));
    usage!("--method {named} cannot do this job{cause}: {scope}; leave out --method")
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
