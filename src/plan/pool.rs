//! The plans that enter a race.

use super::candidate::Candidate;
use super::{Plan, Wishes};
use crate::error::usage;
use crate::methods::{self, Claim, MethodRef, Role, Variant};
use crate::perm::Symmetry;
use crate::query::Job;
use anyhow::Result;

/// The plans for the lengths up to `n`. There is at least one.
pub fn candidates(job: &Job, n: usize, wishes: Wishes, role: Role) -> Result<Vec<Candidate>> {
    let offers = |&method: &MethodRef, symmetry| offers(job, n, method, symmetry, role);
    if role == Role::Second {
        return Ok(methods::ALL.iter().flat_map(|method| offers(method, None)).collect());
    }
    let Some(method) = wishes.method else {
        let all = methods::ALL.iter().flat_map(|method| offers(method, wishes.symmetry));
        return Ok(with_best_claim(all.collect(), job, n));
    };
    let pool = offers(&method, wishes.symmetry);
    if pool.is_empty() {
        let (name, scope) = (method.name(), method.scope());
        return Err(usage!("--method {name} cannot do this job: {scope}; leave out --method"));
    }
    Ok(pool)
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
    method: MethodRef,
    symmetry: Option<Symmetry>,
    role: Role,
) -> Vec<Candidate> {
    let plain = Plan { method, symmetry: Symmetry::Identity, variant: Variant::default() };
    let own = plain.own_job(job, n);
    let images = symmetry.map_or_else(|| method.images(&own), |symmetry| vec![symmetry]);
    let mut found: Vec<Candidate> = Vec::new();
    for (variant, &symmetry) in itertools::iproduct!(method.variants(&own, role), &images) {
        let plan = Plan { method, symmetry, variant };
        if !found.iter().any(|known| known.plan.has_states_of(&plan, job, n)) {
            found.extend(Candidate::new(plan, job, n));
        }
    }
    found
}
