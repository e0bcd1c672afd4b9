//! The simple permutations within a job's budgets, length by length.
//!
//! Each one of length over four holds one that is one shorter, unless it is a parallel alternation,
//! and then it holds one that is two shorter (Schmerl and Trotter). So two empty lengths end the list.

use super::finiteness::parallel_alternation;
use super::occurrences::Search;
use crate::eval::{Halt, Runtime};
use crate::order::Ordered;
use crate::perm::{Pattern, Perm, Symmetry};
use crate::query::Job;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;
use std::ops::ControlFlow;

const SHORTEST: usize = 4;

/// Those of each length from `SHORTEST`, in order.
#[derive(Default)]
pub struct Simples(Vec<Vec<Perm>>);

impl Simples {
    pub fn all(&self) -> impl Iterator<Item = &Perm> {
        self.0.iter().flatten()
    }

    pub fn next_length(&self) -> usize {
        SHORTEST + self.0.len()
    }

    pub fn are_complete(&self) -> bool {
        matches!(&self.0[..], [.., before, last] if before.is_empty() && last.is_empty())
    }

    /// Adds the next length, and returns the work.
    pub fn grow(&mut self, job: &Job, runtime: &Runtime) -> Result<u64, Halt> {
        let len = self.next_length();
        let (mut seen, mut found, mut work) = (FxHashSet::default(), Vec::new(), 0);
        let mut try_all = |candidates: Vec<Perm>| {
            let mut search = Search::new(u64::MAX);
            for candidate in candidates {
                if seen.insert(candidate.clone()) && is_within_budgets(job, &candidate, &mut search)
                {
                    found.push(candidate);
                }
            }
            let step = 15 * (len as u64).pow(3) + Search::STEP_WORK * search.steps;
            work += step;
            runtime.charge(step);
            runtime.poll()
        };
        if len.is_multiple_of(2) {
            let alternation = parallel_alternation(len / 2);
            try_all(Symmetry::all().iter().map(|symmetry| symmetry.apply(&alternation)).collect())?;
        }
        for shorter in self.0.last().into_iter().flatten() {
            let all = iproduct!(0..len, 0..len).map(|(at, value)| with_entry(shorter, at, value));
            try_all(all.filter(|word| is_simple(word)).map(|word| Perm::reduce(&word)).collect())?;
        }
        self.0.push(found.ordered().collect());
        Ok(work)
    }
}

/// A line for `--stats`.
pub fn list_simples<'a>(simples: impl Iterator<Item = &'a Perm>, are_complete: bool) -> String {
    let list = Some(simples.format(" ").to_string()).filter(|list| !list.is_empty());
    let which = if are_complete { "" } else { " so far" };
    format!("simple permutations of length 4 or more{which}: {}", list.as_deref().unwrap_or("none"))
}

fn with_entry(perm: &Perm, at: usize, value: usize) -> Vec<usize> {
    let mut word = perm.iter().map(|&other| other + usize::from(other >= value)).collect_vec();
    word.insert(at, value);
    word
}

fn is_simple(word: &[usize]) -> bool {
    (0..word.len()).all(|start| {
        let (mut least, mut greatest) = (word[start], word[start]);
        (start + 1..word.len()).all(|end| {
            (least, greatest) = (least.min(word[end]), greatest.max(word[end]));
            greatest - least > end - start || end - start + 1 == word.len()
        })
    })
}

fn is_within_budgets(job: &Job, perm: &Perm, search: &mut Search) -> bool {
    let is_within = |(pattern, &budget): (&Pattern, &u32)| {
        let mut found = 0;
        let mut count = |_: &[usize]| {
            found += 1;
            if found > budget { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut members = pattern.members().iter();
        members.all(|member| search.for_each(perm, &member.perm, &mut count).is_continue())
    };
    job.patterns.iter().zip(&job.budgets).all(is_within)
}

#[cfg(test)]
mod tests {
    use super::super::finiteness::infinite_family;
    use super::*;
    use crate::eval::Limits;
    use crate::perm::Family;
    use crate::testing::{all_perms, by_definition, cases, is_member, job, job_of, random_perm};

    fn up_to(job: &Job, len: usize) -> Simples {
        let (mut simples, runtime) = (Simples::default(), Runtime::new(Limits::default()));
        while simples.next_length() <= len && !simples.are_complete() {
            simples.grow(job, &runtime).unwrap();
        }
        simples
    }

    #[test]
    fn they_are_those_of_the_definition() {
        let all = (4..=7).flat_map(all_perms).filter(|perm| is_member(Family::Simple, perm));
        let all = all.collect_vec();
        cases(20, |rng| {
            let job = job_of([random_perm(rng, 3..=5)], &[rng.u32(..4)]);
            let is_within = |perm: &&Perm| by_definition(&job.patterns[0], perm) <= job.budgets[0];
            assert!(up_to(&job, 7).all().eq(all.iter().filter(is_within)), "{job:?}");
        });
    }

    #[test]
    fn each_132_allows_three_more_entries() {
        for (r, longest) in [(1, 5), (2, 8), (3, 11)] {
            let simples = up_to(&job("132", &[r], false), 20);
            assert!(simples.are_complete());
            assert_eq!(simples.all().last().unwrap().len(), longest);
        }
    }

    #[test]
    fn they_die_out_unless_a_family_is_infinite() {
        let mut verdicts = [0, 0];
        cases(60, |rng| {
            let patterns = (0..rng.usize(4..=6)).map(|_| random_perm(rng, 4..=4)).collect_vec();
            let is_infinite = infinite_family(&patterns.iter().collect_vec(), u64::MAX).is_some();
            let job = job_of(patterns.clone(), &vec![0; patterns.len()]);
            let simples = up_to(&job, if is_infinite { 11 } else { 24 });
            assert_eq!(simples.are_complete(), !is_infinite, "{job:?}");
            verdicts[usize::from(is_infinite)] += 1;
        });
        assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
    }
}
