//! The plans that enter a race.

use super::candidate::Candidate;
use super::{Plan, Wishes};
use crate::error::usage;
use crate::methods::{self, Claim, Role};
use crate::perm::{Perm, Symmetry, wilf_equivalents};
use crate::query::Job;
use anyhow::Result;

/// Longer patterns can have too many equivalents to race.
const LONGEST_WITH_EQUIVALENTS: usize = 16;

/// The plans for the lengths up to `n`. There is at least one.
pub fn candidates(job: &Job, n: usize, wishes: Wishes, role: Role) -> Result<Vec<Candidate>> {
    let wishes = if role == Role::Second { Wishes::default() } else { wishes };
    if let Some(changed) = wishes.symmetry.and_then(|symmetry| job.changed_by(symmetry)) {
        return Err(usage!("this --symmetry does not keep {changed}; leave out --symmetry"));
    }
    let methods = wishes.method.map_or(methods::ALL.to_vec(), |method| vec![method]);
    let offers = |equivalent: Option<Perm>| {
        let plain = |&method| Plan { equivalent: equivalent.clone(), ..Plan::plain(method) };
        methods
            .iter()
            .flat_map(|method| offers(job, n, plain(method), wishes.symmetry, role))
            .collect()
    };
    let mut pool: Vec<Candidate> = offers(None);
    if let (Some(method), []) = (wishes.method, &pool[..]) {
        let (name, scope) = (method.name(), method.scope());
        let needs_more = !method.takes_families() && (!job.is_plain() || job.names().count() > 0);
        let scope = if needs_more { "it takes no such family or statistic".into() } else { scope };
        return Err(usage!("--method {name} cannot do this job: {scope}; leave out --method"));
    }
    if role == Role::First && wishes.symmetry.is_none() {
        // A cost by formula is the same for every pattern of a length.
        let others = equivalents(job, n).into_iter().map(Some).flat_map(offers);
        pool.extend(others.filter(|candidate| candidate.needs_probes(job)));
    }
    Ok(if role == Role::Second { pool } else { with_best_claim(pool, job, n) })
}

/// The patterns that may be counted in place of the job's.
fn equivalents(job: &Job, n: usize) -> Vec<Perm> {
    let asks_more = job.inversions || !job.is_plain() || job.total.is_some();
    let ([pattern], [0], false) = (&job.patterns[..], &job.budgets[..], asks_more) else {
        return Vec::new();
    };
    let short = pattern.classical().filter(|perm| perm.len() <= n.min(LONGEST_WITH_EQUIVALENTS));
    short.map(wilf_equivalents).unwrap_or_default()
}

fn with_best_claim(mut pool: Vec<Candidate>, job: &Job, n: usize) -> Vec<Candidate> {
    let claim = |Candidate { plan, .. }: &Candidate| plan.method.claim(&plan.own_job(job, n), n);
    let best = pool.iter().map(claim).max().unwrap_or(Claim::Open);
    pool.retain(|candidate| {
        claim(candidate) == best || (best == Claim::Preferred && !candidate.needs_probes(job))
    });
    pool
}

/// A method's plans for the job, without two that are the same computation.
fn offers(
    job: &Job,
    n: usize,
    plain: Plan,
    symmetry: Option<Symmetry>,
    role: Role,
) -> Vec<Candidate> {
    let method = plain.method;
    let own = plain.own_job(job, n);
    let mut images = symmetry.map_or_else(|| method.images(&own), |symmetry| vec![symmetry]);
    images.retain(|&symmetry| job.changed_by(symmetry).is_none());
    let mut found: Vec<Candidate> = Vec::new();
    for (variant, &symmetry) in itertools::iproduct!(method.variants(&own, role), &images) {
        let plan = Plan { symmetry, variant, ..plain.clone() };
        if !found.iter().any(|known| known.plan.has_states_of(&plan, job, n)) {
            found.extend(Candidate::new(plan, job, n));
        }
    }
    found
}
