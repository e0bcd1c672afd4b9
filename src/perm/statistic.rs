//! Statistics: the named ones, and the occurrences of a pattern. docs/manual/families.md defines them.

use super::barred::Barred;
use super::sorting::{pop_stack_passes, stack_passes};
use super::step::{Memory, Step, closes_cycle};
use super::{Pattern, Perm, Symmetry, WordStatistic, parse};
use crate::num::choose;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Statistic {
    Named(Named),
    Occurrences(Pattern),
}

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    clap::ValueEnum,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum Named {
    Inv,
    Des,
    Asc,
    Maj,
    Peaks,
    Valleys,
    Lrmax,
    Lrmin,
    Rlmax,
    Rlmin,
    Fix,
    Exc,
    Cycles,
    Ides,
    Imaj,
    Den,
    Depth,
    Lis,
    Lds,
    First,
    Last,
    Components,
    SkewComponents,
    StackSorts,
    PopStackSorts,
    /// It is 1 if the pattern is there, and otherwise 0.
    #[value(skip)]
    Barred(Barred),
    #[value(skip)]
    OfWords(WordStatistic),
}

/// What a statistic adds up.
#[derive(Clone, Copy)]
pub enum Sum {
    /// The occurrences of this pattern.
    Occurrences(&'static str),
    /// A gain for each entry.
    Steps(Memory, fn(Step) -> usize),
    /// No small state is known. This gives its value, or for a prefix a lower bound.
    Prefix(fn(&[usize]) -> usize),
    /// The same, but it tells nothing of a prefix.
    Whole(fn(&[usize]) -> usize),
    Barred(Barred),
}

impl Named {
    /// Its sum, and the symmetries that keep it. A pattern is turned with the others, so all keep it.
    #[inline]
    fn definition(self) -> (Sum, &'static [Symmetry]) {
        use Sum::{Occurrences, Prefix, Steps, Whole};
        use Symmetry::{Identity, InverseReverseComplement, ReverseComplement};
        let (all, diagonal) = (Symmetry::all(), Symmetry::KEEPING_THE_DIAGONAL);
        match self {
            Self::Inv => (Occurrences("21"), all),
            Self::Des => (Occurrences("consecutive(21)"), all),
            Self::Asc => (Occurrences("consecutive(12)"), all),
            Self::Ides => (Occurrences("CovincularPatt(21, [1])"), all),
            Self::Peaks => (Occurrences("consecutive(132)+consecutive(231)"), all),
            Self::Valleys => (Occurrences("consecutive(213)+consecutive(312)"), all),
            Self::Lrmax => (Occurrences("mesh(1; 0,1)"), all),
            Self::Lrmin => (Occurrences("mesh(1; 0,0)"), all),
            Self::Rlmax => (Occurrences("mesh(1; 1,1)"), all),
            Self::Rlmin => (Occurrences("mesh(1; 1,0)"), all),
            // The entry itself, and each lesser one.
            Self::First => (Occurrences("|1+|21"), all),
            Self::Last => (Occurrences("1|+12|"), all),
            // The first entry, and each cut.
            Self::Components => (Occurrences("|1+mesh(12; 0,2 1,0 1,1 2,0 2,1)"), all),
            Self::SkewComponents => (Occurrences("|1+mesh(21; 0,0 1,1 1,2 2,1 2,2)"), all),
            Self::Maj => {
                let gain = |step: Step| if step.is_descent { step.position } else { 0 };
                (Steps(Memory::LastGap, gain), &[Identity])
            }
            Self::Fix => {
                let gain = |step: Step| usize::from(step.to_diagonal == Ordering::Equal);
                (Steps(Memory::Diagonal, gain), diagonal)
            }
            Self::Exc => {
                let gain = |step: Step| usize::from(step.to_diagonal == Ordering::Greater);
                (Steps(Memory::Diagonal, gain), &[Identity, InverseReverseComplement])
            }
            Self::Depth => (Steps(Memory::Diagonal, |step| step.height), diagonal),
            Self::Lis => (Steps(Memory::Piles, |step| step.starts_pile.into()), diagonal),
            Self::Lds => (Prefix(|word| piles(word.iter().rev())), diagonal),
            Self::Cycles => (Prefix(closed_cycles), diagonal),
            Self::Imaj => (Whole(|word| Self::Maj.of(&Perm(word.into()).inverse())), &[Identity]),
            Self::Den => (Prefix(denert), &[Identity]),
            Self::StackSorts => (Whole(stack_passes), &[Identity]),
            Self::PopStackSorts => (Whole(pop_stack_passes), &[Identity, ReverseComplement]),
            Self::Barred(pattern) => (Sum::Barred(pattern), &[Identity]),
            Self::OfWords(name) => (name.sum(), &[Identity]),
        }
    }

    #[inline]
    pub fn sum(self) -> Sum {
        self.definition().0
    }

    /// The statistic that has the same value on a permutation's image, if one has a name.
    pub fn image(self, symmetry: Symmetry) -> Option<Self> {
        match (self, symmetry) {
            _ if self.definition().1.contains(&symmetry) => Some(self),
            (Self::Lis, _) => Some(Self::Lds),
            (Self::Lds, _) => Some(Self::Lis),
            (Self::Maj, Symmetry::Inverse) => Some(Self::Imaj),
            (Self::Imaj, Symmetry::Inverse) => Some(Self::Maj),
            _ => None,
        }
    }

    /// A bound on its value at length `n`. Rows are checked against it.
    pub fn most(self, n: usize) -> u64 {
        match self {
            Self::Inv | Self::Maj | Self::Imaj | Self::Den | Self::Depth => choose(n, 2),
            Self::OfWords(WordStatistic::Maj) => choose(n, 2),
            Self::Barred(_) => 1,
            _ => n as u64,
        }
    }

    /// The patterns whose avoiders are the permutations in which it is at most `r`, if some are known. Those for
    /// sorting are from Knuth, West, Avis and Newborn, and Pudwell and Smith (arXiv:1801.05005).
    pub fn basis(self, r: u32) -> Option<Vec<Pattern>> {
        let monotone =
            || (r < parse::MAX_PATTERN_LEN as u32).then(|| Perm::increasing(r as usize + 1));
        let spellings: &[&str] = match (self, r) {
            (Self::Lis, _) => return Some(vec![monotone()?.into()]),
            (Self::Lds, _) => return Some(vec![monotone()?.reverse().into()]),
            (Self::StackSorts | Self::PopStackSorts, 0) => &["21"],
            (Self::StackSorts, 1) => &["231"],
            (Self::StackSorts, 2) => &["2341", "3{bar 5}241"],
            (Self::PopStackSorts, 1) => &["231", "312"],
            (Self::PopStackSorts, 2) => {
                &["2341", "3412", "3421", "4123", "4231", "4312", "4{bar 1}352", "413{bar 5}2"]
            }
            _ => return None,
        };
        Some(spellings.iter().copied().map(parse::built_in).collect())
    }

    /// Its value. A pattern is left to the matchers.
    #[inline]
    pub fn of(self, word: &[usize]) -> usize {
        match self.sum() {
            Sum::Occurrences(_) => 0,
            Sum::Steps(Memory::Piles, _) => piles(word.iter()),
            Sum::Steps(_, gain) => {
                (1..=word.len()).filter_map(|len| Step::last_of(&word[..len])).map(gain).sum()
            }
            Sum::Prefix(value) | Sum::Whole(value) => value(word),
            Sum::Barred(pattern) => pattern.is_in(word).into(),
        }
    }

    /// No permutation that opens with the word has less.
    pub fn least_after(self, word: &[usize]) -> usize {
        if matches!(self.sum(), Sum::Whole(_) | Sum::Barred(_)) { 0 } else { self.of(word) }
    }
}

/// Patience sorting makes as many piles as a longest increasing subsequence has entries.
fn piles<'a>(word: impl Iterator<Item = &'a usize>) -> usize {
    let mut tops = Vec::new();
    for value in word {
        match tops.partition_point(|&top| top < value) {
            pile if pile == tops.len() => tops.push(value),
            pile => tops[pile] = value,
        }
    }
    tops.len()
}

fn closed_cycles(word: &[usize]) -> usize {
    (1..=word.len()).filter(|&len| closes_cycle(&word[..len])).count()
}

/// Denert's statistic: the positions of the excedances, the inversions among those, and the inversions among the rest.
fn denert(word: &[usize]) -> usize {
    let gain = |(at, &value): (usize, &usize)| {
        let is_alike = |(other, &earlier): (usize, &usize)| {
            earlier > value && (earlier > other) == (value > at)
        };
        word[..at].iter().enumerate().filter(|&entry| is_alike(entry)).count()
            + if value > at { at + 1 } else { 0 }
    };
    word.iter().enumerate().map(gain).sum()
}

impl Statistic {
    /// The same, with a pattern in place of a name that stands for one.
    pub fn resolved(&self) -> Self {
        if let Self::Named(name) = self
            && let Sum::Occurrences(spelling) = name.sum()
        {
            return Self::Occurrences(parse::built_in(spelling));
        }
        self.clone()
    }

    /// The pattern whose occurrences it counts, if there is one.
    pub fn pattern(&self) -> Option<Pattern> {
        if let Self::Occurrences(pattern) = self.resolved() { Some(pattern) } else { None }
    }

    /// The statistic that has the same value on a permutation's image, if there is one. It is resolved.
    pub fn image(&self, symmetry: Symmetry) -> Option<Self> {
        match self.resolved() {
            Self::Named(name) => name.image(symmetry).map(Self::Named),
            Self::Occurrences(pattern) => Some(symmetry.of_pattern(&pattern).into()),
        }
    }

    pub fn is_kept_by(&self, symmetry: Symmetry) -> bool {
        self.image(symmetry) == Some(self.resolved())
    }

    /// A bound on its value at length `n` or less.
    pub fn most(&self, n: usize) -> u64 {
        match self {
            Self::Named(name) => name.most(n),
            Self::Occurrences(pattern) => pattern.most(n),
        }
    }

    /// As `Named::basis`.
    pub fn basis(&self, r: u32) -> Option<Vec<Pattern>> {
        if let Self::Named(name) = self { name.basis(r) } else { None }
    }
}

impl From<Pattern> for Statistic {
    fn from(pattern: Pattern) -> Self {
        Self::Occurrences(pattern)
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Barred(pattern) => pattern.fmt(f),
            Self::OfWords(name) => name.fmt(f),
            _ => self.serialize(f),
        }
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Named(name) => name.fmt(f),
            Self::Occurrences(pattern) => pattern.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_perms, by_definition, value};
    use clap::ValueEnum;
    use itertools::{Itertools, iproduct};

    #[test]
    fn values_bounds_images_and_bases_agree_with_the_definitions() {
        let perms = (0..=7).flat_map(all_perms).collect_vec();
        for &name in Named::value_variants() {
            let (statistic, bases) = (Statistic::Named(name), [0, 1, 2, 3].map(|r| name.basis(r)));
            let pattern = statistic.pattern();
            for perm in &perms {
                let expected = value(&statistic, perm);
                let found = pattern
                    .as_ref()
                    .map_or(name.of(perm) as u32, |pattern| by_definition(pattern, perm));
                assert!(
                    found == expected && u64::from(found) <= name.most(perm.len()),
                    "{name} of {perm}"
                );
                assert!(
                    name.least_after(&perm[..perm.len() / 2]) as u32 <= expected,
                    "{name} of {perm}"
                );
                for (r, basis) in
                    (0..).zip(&bases).filter_map(|(r, basis)| Some((r, basis.as_ref()?)))
                {
                    let avoids = basis.iter().all(|pattern| by_definition(pattern, perm) == 0);
                    assert_eq!(avoids, expected <= r, "{name} of {perm}");
                }
            }
            for (perm, &symmetry) in
                iproduct!(all_perms(5), Symmetry::all()).filter(|_| pattern.is_none())
            {
                let of_image =
                    statistic.image(symmetry).map(|image| value(&image, &symmetry.apply(&perm)));
                assert!(
                    of_image.is_none_or(|found| found == value(&statistic, &perm)),
                    "{name} of {perm}"
                );
            }
        }
    }
}
