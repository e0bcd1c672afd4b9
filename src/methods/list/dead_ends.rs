//! Tells the command `list` which of its prefixes lead nowhere.

use super::{Method, SlotsMethod, futures};
use crate::eval::{Futures, Halt, Runtime};
use crate::perm::{DeadEnds, Family, Statistic, Sum, Test};
use crate::query::Job;
use std::ops::RangeInclusive;

/// The moves are compiled only once that is repaid: after so much work, and n⁴ more.
const SETUP_WORK: u64 = 2_000_000;

pub struct DeadEndsByStates<'a> {
    /// `None` if no states take the query, or they have outgrown the memory.
    futures: Option<Futures>,
    n: usize,
    /// The state of the empty prefix, once it is needed.
    start: Option<usize>,
    /// The states of the latest word's prefixes, as far as they are known to have a future.
    path: Vec<usize>,
    /// The work that it has been given in all.
    given: u64,
    runtime: &'a Runtime,
}

type Wanted = [(Statistic, RangeInclusive<u64>)];

/// The part of a query that states can follow, and the range of each of its variables.
fn followed(
    wanted: &Wanted,
    families: &[Family],
    n: usize,
    has_tags: bool,
) -> (Job, Vec<RangeInclusive<u64>>) {
    let (mut job, mut ranges, mut ranges_of_names) = (Job::default(), Vec::new(), Vec::new());
    let avoided = families.iter().filter_map(|family| Some((family.pattern()?.into(), 0..=0)));
    for (statistic, range) in wanted.iter().cloned().chain(avoided) {
        match statistic {
            Statistic::Occurrences(pattern) => {
                // With no bound over it, a longer pattern has about as many states as prefixes.
                let is_bounded = *range.end() < u64::MAX || pattern.longest() <= 2;
                let can_vary =
                    pattern.shortest() <= n && (pattern.longest() > 1 || pattern.is_shaded());
                if is_bounded
                    && can_vary
                    && let Ok(budget) = pattern.most(n).min(*range.end()).try_into()
                {
                    job.patterns.push(pattern);
                    job.budgets.push(budget);
                    ranges.push(range);
                }
            }
            Statistic::Named(name) if has_tags && matches!(name.sum(), Sum::Steps(..)) => {
                job.statistics.push(name);
                ranges_of_names.push(range);
            }
            Statistic::Named(_) => {}
        }
    }
    let has_tag =
        |family: &&Family| has_tags && matches!(family.test(), Test::Steps(..) | Test::Sign { .. });
    job.families.extend(families.iter().filter(has_tag));
    (job, [ranges, ranges_of_names].concat())
}

impl<'a> DeadEndsByStates<'a> {
    /// For what `perm::list` takes.
    pub fn new(wanted: &Wanted, families: &[Family], n: usize, runtime: &'a Runtime) -> Self {
        let with = |has_tags: bool| {
            let (job, ranges) = followed(wanted, families, n, has_tags);
            SlotsMethod::Values.offer(&job).ok().filter(|offer| n <= offer.max_n)?;
            let is_wanted = move |powers: &[u32]| {
                ranges.iter().zip(powers).all(|(range, &power)| range.contains(&power.into()))
            };
            Some(futures(&job, n, Box::new(is_wanted)))
        };
        Self {
            futures: with(true).or_else(|| with(false)),
            n,
            start: None,
            path: Vec::new(),
            given: 0,
            runtime,
        }
    }

    fn follow(&mut self, word: &[usize]) -> Result<bool, Halt> {
        let Some(futures) = &mut self.futures else { return Ok(false) };
        while self.path.len() <= word.len() {
            let state = match self.path.last() {
                None => match self.start {
                    Some(start) => start,
                    None => *self.start.insert(futures.start(self.n, self.runtime)?),
                },
                Some(&before) => {
                    let (earlier, value) =
                        (&word[..self.path.len() - 1], word[self.path.len() - 1]);
                    let rank = value - earlier.iter().filter(|&&other| other < value).count();
                    match futures.moves(before).iter().find(|step| step.rank == rank) {
                        Some(step) => step.to,
                        None => return Ok(true),
                    }
                }
            };
            match futures.has_future(state, self.given, self.runtime)? {
                Some(true) => self.path.push(state),
                known => return Ok(known.is_some()),
            }
        }
        Ok(false)
    }
}

impl DeadEnds for DeadEndsByStates<'_> {
    fn is_dead(&mut self, word: &[usize], kept: usize, work: u64) -> bool {
        self.path.truncate(kept + 1);
        self.given += work;
        // Until its search is past the first prefix, only more work can tell more.
        if self.given < SETUP_WORK + (self.n as u64).pow(4) || (self.path.is_empty() && work == 0) {
            return false;
        }
        let (outcome, memory) = (self.follow(word), self.runtime.memory);
        // The walk is right without it, and finds a limit of time by itself.
        self.futures.take_if(|futures| outcome.is_err() || futures.bytes > memory / 4);
        outcome == Ok(true)
    }
}
