//! The plans that enter a race.

use super::entrant::Entrant;
use super::image::Image;
use super::{Plan, Wishes};
use crate::error::usage;
use crate::eval::Runtime;
use crate::methods::{self, Claim, MethodRef, Role};
use crate::perm::{Perm, Symmetry, wilf_equivalents};
use crate::query::Job;
use anyhow::Result;
use itertools::Itertools;

/// Longer patterns can have too many equivalents to race.
const LONGEST_WITH_EQUIVALENTS: usize = 16;

/// The plans for the lengths up to `n`. There is none only if the user named a method.
pub fn entrants(
    job: &Job,
    n: usize,
    wishes: Wishes,
    role: Role,
    runtime: &Runtime,
) -> Result<Vec<Entrant>> {
    let wishes = if role == Role::Second { Wishes::default() } else { wishes };
    if let Some(changed) = wishes.symmetry.and_then(|symmetry| job.changed_by(symmetry)) {
        return Err(usage!("this --symmetry does not keep {changed}; leave out --symmetry"));
    }
    let is_allowed = |method: &MethodRef| {
        wishes.method.is_none_or(|named| named.allows(*method))
            && (role != Role::Shard || method.has_shards())
            && (role != Role::Sample
                || (method.can_sample() && (job.statistics.is_empty() || !method.is_layered())))
    };
    let claim =
        |method: MethodRef| (method.claim(&Plan::plain(method).own_job(job, n), n, role), method);
    let claims = methods::ALL.iter().copied().filter(is_allowed).map(claim).collect_vec();
    // A check may use any plan. Otherwise those with the highest claim that can do the job are raced.
    for level in [Claim::Sole, Claim::Open, Claim::Reserve, Claim::Needless] {
        let is_in =
            |claim| if role == Role::Second { claim >= Claim::Reserve } else { claim == level };
        let methods = claims.iter().filter(|(claim, _)| is_in(*claim)).map(|&(_, method)| method);
        let mut pool = Pool { job, n, methods: methods.collect(), wishes, found: Vec::new() };
        pool.add_images(None, runtime)?;
        if pool.found.is_empty() {
            continue;
        }
        if role == Role::First && wishes.symmetry.is_none() {
            for pattern in equivalents(job, n) {
                pool.add_images(Some(pattern), runtime)?;
            }
        }
        let order = |method| pool.methods.iter().position(|&other| other == method);
        let found = pool.found.into_iter().map(|(entrant, _)| entrant);
        let mut found = found.sorted_by_key(|entrant| order(entrant.plan().method)).collect_vec();
        let image_is_open = role != Role::Second && wishes.symmetry.is_none();
        found.iter_mut().for_each(|entrant| entrant.image_is_open = image_is_open);
        return Ok(found);
    }
    Ok(Vec::new())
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

struct Pool<'a> {
    job: &'a Job,
    n: usize,
    methods: Vec<MethodRef>,
    wishes: Wishes,
    /// Each with its image's oddness. No two are the same computation.
    found: Vec<(Entrant, usize)>,
}

impl Pool<'_> {
    /// Adds each method on each image of the job, or of an equivalent pattern.
    fn add_images(&mut self, equivalent: Option<Perm>, runtime: &Runtime) -> Result<()> {
        let wished = self.wishes.symmetry;
        for symmetry in wished.map_or(Symmetry::all().to_vec(), |symmetry| vec![symmetry]) {
            if self.job.changed_by(symmetry).is_some() {
                continue;
            }
            let is_plain =
                wished.is_some() || (symmetry == Symmetry::Identity && equivalent.is_none());
            // An image is large if the patterns are many, so the methods that see it alike share it.
            let mut images = [None, None];
            for method in self.methods.clone() {
                if is_plain || method.has_images(self.job) {
                    runtime.poll()?;
                    let plan = Plan { method, symmetry, equivalent: equivalent.clone() };
                    let picks = method.sums_totals() && self.job.total.is_some();
                    let image = &mut images[usize::from(picks)];
                    let image = image.get_or_insert_with(|| Image::new(&plan, self.job, self.n));
                    self.add(plan, image);
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, plan: Plan, image: &Image) {
        let oddness = plan.method.oddness(&image.own);
        let twin =
            self.found.iter().position(|(known, _)| known.has_states_of(&plan, image.digest));
        if twin.is_some_and(|twin| self.found[twin].1 <= oddness) {
            return;
        }
        let Some(max_n) = plan.max_n(self.job, &image.own) else { return };
        let new = (Entrant::new(plan, image, max_n), oddness);
        match twin {
            Some(twin) => self.found[twin] = new,
            None => self.found.push(new),
        }
    }
}
