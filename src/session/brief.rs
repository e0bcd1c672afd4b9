//! The first answers to a small query, for a caller that has many. A race would cost more than the count.

use crate::eval::{Halt, Runtime, Shard};
use crate::methods::{self, Claim, Role};
use crate::num::Poly;
use crate::perm::Symmetry;
use crate::plan::Plan;
use crate::query::{Job, Query};
use anyhow::Result;

const MOST_WORK: f64 = 2e7;
/// Up to so many entries past the longest pattern, plans differ little.
const SHORT: usize = 6;

/// The first method that would enter a race, and the length that it is to count.
fn first_plan(job: &Job, last: usize) -> Option<(Plan, usize)> {
    let short = last.min(job.longest() + SHORT);
    let mut own_jobs = [None, None];
    for &method in methods::ALL {
        for (own, (n, least)) in
            own_jobs.iter_mut().zip([(last, Claim::Sole), (short, Claim::Open)])
        {
            let own = &*own.get_or_insert_with(|| Plan::plain(method).own_job(job, n));
            let Ok(offer) = Plan::plain(method).offer(job, own) else { continue };
            let plan = Plan { symmetry: offer.usual_image, ..Plan::plain(method) };
            let turned = (plan.symmetry != Symmetry::Identity).then(|| own.image(plan.symmetry));
            let own = turned.as_ref().unwrap_or(own);
            let offer = if turned.is_some() { plan.offer(job, own) } else { Ok(offer) };
            let is_cheap = method.cost(own, n).is_none_or(|cost| cost.work <= MOST_WORK);
            if method.claim(own, n, Role::Compared) >= least
                && offer.is_ok_and(|offer| offer.max_n >= n)
                && is_cheap
            {
                return Some((plan, n));
            }
        }
    }
    None
}

/// The answers from the query's first length on, as far as little work goes. It may be none.
pub fn brief_answers(query: &Query, runtime: &Runtime) -> Result<Vec<Poly>> {
    let (parts, mut answers) = (query.parts(), Vec::new());
    let ([part], None) = (&parts[..], &parts[0].job.total) else { return Ok(answers) };
    let Some((plan, last)) = first_plan(&part.job, query.last()) else { return Ok(answers) };
    let is_one_run = plan.gives_all_lengths(&part.job, Shard::WHOLE);
    let count = || {
        while query.from + answers.len() <= last {
            let first = query.from + answers.len();
            let n = if is_one_run { last } else { first };
            let mut run = plan.start(&part.job, first, n, Shard::WHOLE);
            while !run.engine.is_done() {
                for (n, row) in run.advance(runtime)? {
                    let answer = query.answer(&parts, &[&row])?.into_owned();
                    query.check_distribution(n, &answer, None)?;
                    answers.push(answer);
                }
            }
        }
        anyhow::Ok(())
    };
    match runtime.allowing(MOST_WORK, count) {
        Err(error) if !error.is::<Halt>() => Err(error),
        _ => Ok(answers),
    }
}
