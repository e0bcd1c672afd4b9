//! The permutations of one length that meet some conditions, each with a rank.

use super::chance::Chance;
use super::conditions::Conditions;
use crate::eval::ranking::{Rank, from_limbs};
use crate::eval::{Halt, Runtime};
use crate::perm::Word;
use crate::plan::PlanOptions;
use crate::session::{self, Ranked};
use anyhow::Result;

pub struct Members {
    conditions: Conditions,
    ranked: Ranked,
    /// It is not zero.
    pub count: Rank,
}

impl Members {
    /// `None` if there are none.
    pub fn count(
        conditions: Conditions,
        n: usize,
        options: PlanOptions,
        runtime: &Runtime,
    ) -> Result<Option<Self>> {
        let Some(ranked) = session::rank(&conditions.job(), n, options, runtime)? else {
            return Ok(None);
        };
        let wanted = ranked.row.terms().filter(|(powers, _)| conditions.allows(powers));
        let count = wanted.fold(Rank::ZERO, |sum, (_, count)| sum + from_limbs(count));
        Ok((count > Rank::ZERO).then_some(Self { conditions, ranked, count }))
    }

    pub fn unrank(&mut self, ranks: &[Rank], runtime: &Runtime) -> Result<Vec<Word>, Halt> {
        let conditions = &self.conditions;
        self.ranked.computation.unrank(ranks, &|powers| conditions.allows(powers), runtime)
    }

    pub fn draw(
        &mut self,
        count: usize,
        chance: &mut Chance,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        let ranks: Vec<Rank> = (0..count).map(|_| chance.below(&self.count)).collect();
        self.unrank(&ranks, runtime)
    }

    /// Lines for `--stats`.
    pub fn stats(&self, n: usize, runtime: &Runtime) -> Vec<String> {
        let (job, effort) = (self.conditions.job(), self.ranked.computation.engine.effort());
        let faster = session::faster_plan(&job, n, runtime).map(|plan| {
            format!(
                "note: {} looks faster for counting alone, but cannot sample",
                plan.describe(&job)
            )
        });
        let method = format!("method: {}", self.ranked.plan.describe(&job));
        [method].into_iter().chain(faster).chain([session::states(effort)]).collect()
    }
}
