//! The plans that may count a job.

use super::{Plan, PlanOptions};
use crate::error::usage;
use crate::eval::{Runtime, Shard};
use crate::methods::{self, Claim, Images, MethodRef, Offer, Role};
use crate::order::Ordered;
use crate::perm::{Perm, Symmetry};
use crate::query::{Digest, Job};
use anyhow::Result;
use itertools::{Itertools, iproduct};
use std::rc::Rc;

/// Longer patterns can have too many equivalents to race.
const LONGEST_WITH_EQUIVALENTS: usize = 16;
/// A change to these changes how shards split. A job with a `TINY_WORK` by some formula needs no trial.
const SHARD_TRIAL_N: usize = 10;
const MOST_TRIAL_WORK: f64 = 1e8;
const TINY_WORK: f64 = 4e5;

/// A plan that takes a job.
pub struct Entry {
    pub plan: Plan,
    /// The job as its method sees it. That is large if the patterns are many, so the methods share it.
    pub own: Rc<Job>,
    digest: Digest,
    pub offer: Offer,
    /// Whether its method may still pick another image.
    pub image_is_open: bool,
}

impl Entry {
    /// For a plan that has been chosen before.
    pub fn of(plan: Plan, job: &Job, n: usize) -> Self {
        let own = Rc::new(plan.own_job(job, n));
        let offer = plan.offer(job, &own).unwrap_or(Offer::up_to(n));
        Self { plan, digest: own.digest(), own, offer, image_is_open: false }
    }

    pub fn has_image_of(&self, other: &Self) -> bool {
        self.digest.itself == other.digest.itself
    }

    /// Whether the two go through the same states, or their mirror images.
    pub fn has_states_of(&self, other: &Self) -> bool {
        let is_mirror =
            self.plan.method.about().images != Images::All && self.digest.mirrors(other.digest);
        self.plan.method == other.plan.method && (self.has_image_of(other) || is_mirror)
    }
}

/// The plans for the lengths up to `n`, in the order of their methods. There is none only if the user named a method.
pub fn entries(
    job: &Job,
    n: usize,
    options: PlanOptions,
    role: Role,
    runtime: &Runtime,
) -> Result<Vec<Entry>> {
    let options = if role == Role::Second { PlanOptions::default() } else { options };
    if let Some(changed) = options.symmetry.and_then(|symmetry| job.changed_by(symmetry)) {
        return Err(usage!("this --symmetry does not keep {changed}; leave out --symmetry"));
    }
    let is_allowed = |method: &MethodRef| {
        let about = method.about();
        options.method.is_none_or(|named| named.allows(*method))
            && (about.takes)(job.object)
            && about.serves(role, job)
    };
    let with_claim = |method: MethodRef| {
        let usual = match options.symmetry {
            _ if method.about().has_images(job) => Plan::plain(method),
            Some(symmetry) => Plan { symmetry, ..Plan::plain(method) },
            None => Plan::plain(method).turned(job, n),
        };
        (method.claim(&usual.own_job(job, n), n, role), usual)
    };
    let claims = methods::ALL.iter().copied().filter(is_allowed).map(with_claim).collect_vec();
    let symmetries = options.symmetry.map_or(job.object.symmetries().to_vec(), |named| vec![named]);
    // A check may use any plan. Otherwise those with the highest claim that can do the job are raced.
    for level in [Claim::Sole, Claim::Open, Claim::Reserve, Claim::Needless] {
        let is_in =
            |claim| if role == Role::Second { claim >= Claim::Reserve } else { claim == level };
        let usual =
            claims.iter().filter(|(claim, _)| is_in(*claim)).map(|(_, usual)| usual).collect_vec();
        let mut found = Vec::new();
        let others =
            (role == Role::First && options.symmetry.is_none()).then(|| equivalents(job, n));
        let patterns = [None].into_iter().chain(others.into_iter().flatten().map(Some));
        for (equivalent, &symmetry) in iproduct!(patterns, &symmetries) {
            if job.changed_by(symmetry).is_none() && (equivalent.is_none() || !found.is_empty()) {
                runtime.poll()?;
                add_image(&mut found, job, n, &usual, symmetry, equivalent);
            }
        }
        found = found
            .ordered_by_key(|entry| usual.iter().position(|plan| plan.method == entry.plan.method))
            .collect();
        for entry in &mut found {
            entry.image_is_open = role != Role::Second && options.symmetry.is_none();
        }
        if role == Role::Shard {
            found = Vec::from_iter(for_shards(found, job, n, runtime)?);
        }
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}

/// The patterns that may be counted in place of the job's.
fn equivalents(job: &Job, n: usize) -> Vec<Perm> {
    let ([pattern], [0], true) = (&job.patterns[..], &job.budgets[..], job.has_only_patterns())
    else {
        return Vec::new();
    };
    let short = pattern.classical().filter(|perm| perm.len() <= n.min(LONGEST_WITH_EQUIVALENTS));
    short.map(|perm| job.object.wilf_equivalents(perm)).unwrap_or_default()
}

/// Adds the methods of the `usual` plans on one image. No two of those `found` are the same computation.
fn add_image(
    found: &mut Vec<Entry>,
    job: &Job,
    n: usize,
    usual: &[&Plan],
    symmetry: Symmetry,
    equivalent: Option<Perm>,
) {
    let mut seen = [None, None];
    for &usual in usual {
        let plan = Plan { method: usual.method, symmetry, equivalent: equivalent.clone() };
        if !plan.method.about().has_images(job) && plan != *usual {
            continue;
        }
        let picks = plan.method.about().sums_totals && job.total.is_some();
        let (digest, own) = seen[usize::from(picks)].get_or_insert_with(|| {
            let own = plan.own_job(job, n);
            (own.digest(), Rc::new(own))
        });
        let mut new = Entry {
            plan,
            own: Rc::clone(own),
            digest: *digest,
            offer: Offer::up_to(0),
            image_is_open: false,
        };
        let twin = found.iter().position(|known| known.has_states_of(&new));
        if twin.is_some_and(|twin| found[twin].offer.oddness == 0) {
            continue;
        }
        let Ok(offer) = new.plan.offer(job, own) else { continue };
        new.offer = offer;
        match twin {
            Some(twin) if offer.oddness < found[twin].offer.oddness => found[twin] = new,
            Some(_) => {}
            None => found.push(new),
        }
    }
}

/// The shards of a job must agree on their plan, so a fixed rule picks it. Of the plans that go furthest, that
/// is the first that counts a short length with the least work.
fn for_shards(
    mut entries: Vec<Entry>,
    job: &Job,
    n: usize,
    runtime: &Runtime,
) -> Result<Option<Entry>> {
    let furthest = entries.iter().map(|entry| entry.offer.max_n.min(n)).max().unwrap_or(0);
    entries.retain(|entry| entry.offer.max_n >= furthest);
    let (short, mut best, mut least) = (furthest.min(SHARD_TRIAL_N), 0, f64::INFINITY);
    for (at, Entry { plan, own, .. }) in entries.iter().enumerate().filter(|_| entries.len() > 1) {
        let work = match plan.method.cost(own, short) {
            Some(cost) if n == short && cost.work <= TINY_WORK => 0.0,
            Some(cost) => cost.work,
            None => {
                let mut trial = plan.start(job, short, short, Shard::WHOLE);
                trial.advance_up_to(least.min(MOST_TRIAL_WORK), &mut Vec::new(), runtime)?;
                if trial.engine.is_done() { trial.engine.effort().work as f64 } else { f64::MAX }
            }
        };
        if work < least {
            (best, least) = (at, work);
        }
    }
    Ok(entries.into_iter().nth(best))
}
