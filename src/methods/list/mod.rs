//! Listing with no dead ends: the states of weights on single values tell which prefixes have a future.
//! A small class can so be counted by any statistic, and in any family.

mod dead_ends;
mod engine;

pub use dead_ends::DeadEndsByStates;

use super::slots::SlotsMethod;
use super::{About, Claim, Images, Method, Offer, Role, Rule};
use crate::eval::{Engine, Futures, IsWanted, Lengths};
use crate::perm::{Pattern, Symmetry};
use crate::query::{Job, Refusal};

/// A pattern with a greater budget adds more states than it saves dead ends.
const MOST_BUDGET: u32 = 64;

pub struct ListMethod;

impl Method for ListMethod {
    fn about(&self) -> &About {
        const HELP: &str = "Any family and statistic in a small class, at any length";
        const USUAL: About = About::new("list", HELP, &[Rule::Weights, Rule::Matcher]);
        &About { takes_families: true, images: Images::One, ..USUAL }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        SlotsMethod::Values.offer(&patterns_of(job, |_, _| true))
    }

    /// A class with unbounded slots is too large to gain on a walk.
    fn claim(&self, job: &Job, n: usize, _: Role) -> Claim {
        let is_small = || {
            let class = class_of(job, n);
            Symmetry::DIRECTIONS.iter().any(|&side| class.image(side).has_bounded_slots())
        };
        Claim::open_if(!job.is_plain() && is_small())
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let futures = futures(&class_of(job, lengths.n), lengths.n, Box::new(|_| true));
        Box::new(engine::Listing::new(job, futures, lengths))
    }
}

/// A job with some of its patterns, and nothing else.
fn patterns_of(job: &Job, is_kept: impl Fn(&Pattern, u32) -> bool) -> Job {
    let all = job.patterns.iter().cloned().zip(job.budgets.iter().copied());
    let (patterns, budgets) = all.filter(|(pattern, r)| is_kept(pattern, *r)).unzip();
    Job { patterns, budgets, ..Job::default() }
}

/// The patterns that keep most permutations up to length `n` out.
fn class_of(job: &Job, n: usize) -> Job {
    patterns_of(job, |pattern, r| r <= MOST_BUDGET && u64::from(r) < pattern.most(n))
}

fn futures(job: &Job, n: usize, is_wanted: IsWanted) -> Futures {
    Futures::new(SlotsMethod::Values.weights(job, n), is_wanted)
}
