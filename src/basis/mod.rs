//! Finds patterns whose avoiders are a given set. docs/methods/bisc.md has the method.
//!
//! It lists the shortest avoiders of the patterns so far that are no members, and adds the forbidden pattern that
//! leaves out most of them, until there is none.

mod allowed;
mod members;
#[cfg(test)]
mod tests;

pub use members::{MAX_LENGTH, Members};

use crate::eval::{Halt, Runtime};
use crate::order::Ordered;
use crate::perm::{Mesh, Object, Pattern, Statistic, Word};
use crate::query::Query;
use crate::session;
use allowed::{Allowed, Cells, Letters, MAX_PATTERN_LEN, for_each_occurrence};
use anyhow::{Result, ensure};
use itertools::Itertools;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A choice looks at so many lengths of strangers, and at so many of each.
const LENGTHS_IN_VIEW: usize = 3;
const MOST_STRANGERS: usize = 2000;

/// Which patterns may be tried.
#[derive(Clone, Copy)]
pub struct Scope {
    pub longest: usize,
    pub is_classical: bool,
}

pub enum Outcome {
    /// The classical ones come first.
    Basis(Vec<Pattern>),
    /// It is no member, but each pattern that it holds is in one.
    Obstacle(Word),
}

/// A pattern that no member holds.
type Forbidden = (Letters, Cells);

struct Search<'a> {
    members: &'a Members,
    scope: Scope,
    /// For each length of pattern from 1 that has been needed.
    allowed: Vec<Allowed>,
    runtime: &'a Runtime,
}

/// It may fail with a `Halt`.
pub fn find(members: &Members, scope: Scope, runtime: &Runtime) -> Result<Outcome> {
    let scope = Scope { longest: scope.longest.min(MAX_PATTERN_LEN), ..scope };
    let (mut search, mut chosen) =
        (Search { members, scope, allowed: Vec::new(), runtime }, Vec::new());
    while let strangers @ [first, ..] =
        &search.strangers(&chosen, LENGTHS_IN_VIEW, MOST_STRANGERS)?[..]
    {
        match search.best_against(first, strangers)? {
            Some(forbidden) => chosen.push(forbidden),
            None => return Ok(Outcome::Obstacle(first.clone())),
        }
    }
    let order = |&(letters, cells): &Forbidden| (cells != 0, letters.len(), letters.word(), cells);
    chosen = chosen.into_iter().ordered_by_key(order).collect();
    for at in (0..chosen.len()).rev() {
        let forbidden = chosen.remove(at);
        if !search.strangers(&chosen, 1, 1)?.is_empty() {
            chosen.insert(at, forbidden);
        }
    }
    let basis = chosen.iter().map(|&own| pattern_of(own, members.object)).collect_vec();
    check_by_counting(members, &basis, runtime)?;
    Ok(Outcome::Basis(basis))
}

fn pattern_of((letters, cells): Forbidden, object: Object) -> Pattern {
    let (word, side) = (letters.word(), letters.len() + 1);
    if !object.is_permutations() {
        return Pattern::of_word(&word, &[], object.letters(1).start);
    }
    let shaded = (0..Cells::BITS as usize).filter(|cell| cells >> cell & 1 == 1);
    Pattern::total([Mesh::new(
        Mesh::of_word(&word, &[]).perm,
        shaded.map(|cell| (cell / side, cell % side)),
    )])
}

/// No member holds a pattern, so it is enough that the avoiders are as many. The count shares no code with the search.
fn check_by_counting(members: &Members, basis: &[Pattern], runtime: &Runtime) -> Result<()> {
    let avoid = basis.iter().cloned().map(Statistic::from).collect();
    let query =
        Query { object: members.object, avoid, from: 1, n: Some(members.n()), ..Query::default() };
    let (answers, outcome) = session::answers(&query, runtime);
    outcome?;
    for (n, answer) in (1..).zip(answers) {
        let (avoiders, listed) = (answer.weighted_sum(|_| 1), members.of_size(n).len());
        ensure!(
            avoiders == BigUint::from(listed),
            "the patterns found have {avoiders} avoiders at n = {n}, and not {listed}; please report it"
        );
    }
    Ok(())
}

impl Search<'_> {
    /// The first avoiders that are no members: from the least size that has one, so many sizes, and so many of each.
    fn strangers(
        &self,
        chosen: &[Forbidden],
        sizes: usize,
        most: usize,
    ) -> Result<Vec<Word>, Halt> {
        let (members, mut found) = (self.members, Vec::new());
        let avoided =
            chosen.iter().map(|&own| (pattern_of(own, members.object).into(), 0..=0)).collect_vec();
        let mut sizes_left = sizes;
        for n in 1..=members.n() {
            let is_stranger = |word: &[usize]| !members.of_size(n).contains(word);
            found.extend(session::listed(
                (&avoided, &[]),
                members.object,
                n,
                most,
                &is_stranger,
                self.runtime,
            )?);
            sizes_left -= usize::from(!found.is_empty());
            if sizes_left == 0 {
                break;
            }
        }
        Ok(found)
    }

    /// Of the forbidden patterns in one stranger, that which most of them hold. Longer ones than so far are a last resort.
    fn best_against(
        &mut self,
        stranger: &[usize],
        strangers: &[Word],
    ) -> Result<Option<Forbidden>, Halt> {
        let mut candidates =
            self.allowed.iter().flat_map(|own| own.forbidden_in(stranger)).collect_vec();
        while candidates.is_empty() && self.allowed.len() < self.scope.longest.min(stranger.len()) {
            let longer = Allowed::new(
                self.members,
                self.allowed.len() + 1,
                self.scope.is_classical,
                self.runtime,
            )?;
            candidates = longer.forbidden_in(stranger);
            self.allowed.push(longer);
        }
        // For each pattern's letters: its shadings, each with how many hold it and the last of those.
        let mut tallies: FxHashMap<Letters, Vec<(Cells, usize, usize)>> = FxHashMap::default();
        for (letters, cells) in candidates.into_iter().unique() {
            tallies.entry(letters).or_default().push((cells, 0, usize::MAX));
        }
        let lengths = tallies.keys().map(|letters| letters.len()).unique().collect_vec();
        for ((number, word), &k) in itertools::iproduct!(strangers.iter().enumerate(), &lengths) {
            self.runtime.poll()?;
            for_each_occurrence(word, k, &mut |occurrence| {
                let Some(shadings) = tallies.get_mut(&occurrence.letters) else { return };
                let occupied = if self.scope.is_classical { 0 } else { occurrence.occupied() };
                for (_, count, last) in shadings.iter_mut().filter(|own| own.0 & occupied == 0) {
                    *count += usize::from(std::mem::replace(last, number) != number);
                }
            });
        }
        let each = tallies.iter().flat_map(|(&letters, shadings)| {
            shadings.iter().map(move |own| (letters, own.0, own.1))
        });
        let best = each.min_by_key(|&(letters, cells, count)| {
            (Reverse(count), letters.len(), cells.count_ones(), letters, cells)
        });
        Ok(best.map(|(letters, cells, _)| (letters, cells)))
    }
}
