//! A pattern of any kind: a total of mesh patterns, which has one count.

use super::{Mesh, Perm};
use crate::num::{binomial, factorial};
use itertools::Itertools;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// Patterns are equal if their members are, however they were spelled.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Pattern {
    /// Ascending. Only relations that contradict each other have none.
    members: Arc<[Mesh]>,
    /// The spelling of its kind, if it was typed.
    name: Option<String>,
}

impl Pattern {
    pub fn total(members: impl IntoIterator<Item = Mesh>) -> Self {
        Self { members: members.into_iter().sorted().collect(), name: None }
    }

    /// The total of some patterns, which keeps their spellings.
    pub fn sum(terms: &[Self]) -> Self {
        Self::total(terms.iter().flat_map(Self::members).cloned()).named(spell_sum(terms))
    }

    pub fn named(self, name: String) -> Self {
        Self { name: Some(name), ..self }
    }

    /// As `Mesh::of_word`, and spelled with `first` for its least letter.
    pub fn of_word(letters: &[usize], columns: &[usize], first: usize) -> Self {
        let mesh = Mesh::of_word(letters, columns);
        let name = mesh.spelled_from(first);
        Self::from(mesh).named(name)
    }

    /// The pattern 21.
    pub fn inversion() -> Self {
        Perm::inversion().into()
    }

    pub fn members(&self) -> &[Mesh] {
        &self.members
    }

    /// Its permutation, if it is one classical pattern with no ties.
    pub fn classical(&self) -> Option<&Perm> {
        let only = self.members.iter().exactly_one().ok();
        only.filter(|mesh| mesh.cells().is_empty() && !mesh.has_ties()).map(|mesh| &mesh.perm)
    }

    /// Whether its permutation says all, its name too.
    pub fn is_spelled_classical(&self) -> bool {
        self.classical().is_some_and(|perm| perm.to_string() == self.to_string())
    }

    pub fn is_shaded(&self) -> bool {
        self.members.iter().any(|member| !member.cells().is_empty())
    }

    pub fn shortest(&self) -> usize {
        self.members.iter().map(Mesh::k).min().unwrap_or(0)
    }

    pub fn longest(&self) -> usize {
        self.members.iter().map(Mesh::k).max().unwrap_or(0)
    }

    /// A bound on the occurrences in a permutation of length `n` or less.
    pub fn most(&self, n: usize) -> u64 {
        self.members.iter().fold(0, |sum, member| sum.saturating_add(member.most(n)))
    }

    /// The occurrences in all permutations of length `n`, if only whole columns and rows are shaded.
    /// Each choice of positions and values is an occurrence in (n − k)! of them.
    pub(super) fn first_moment(&self, n: usize) -> Option<BigUint> {
        let of = |member: &Mesh| {
            let [positions, values] = member.choices(n).map(|(top, bottom)| binomial(top, bottom));
            positions * values * factorial(n.saturating_sub(member.k()))
        };
        self.members.iter().all(Mesh::is_bivincular).then(|| self.members.iter().map(of).sum())
    }
}

impl<T: Into<Mesh>> From<T> for Pattern {
    fn from(member: T) -> Self {
        Self::total([member.into()])
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.members == other.members
    }
}

impl Eq for Pattern {}

impl PartialOrd for Pattern {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Pattern {
    fn cmp(&self, other: &Self) -> Ordering {
        self.members.cmp(&other.members)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.name {
            Some(name) => f.write_str(name),
            None => f.write_str(&spell_sum(&self.members)),
        }
    }
}

/// A long permutation needs brackets, or its commas would end the sum.
fn spell_sum(terms: &[impl fmt::Display]) -> String {
    let spell = |term: String| {
        let is_bare = terms.len() > 1 && term.contains(',') && !term.ends_with(')');
        if is_bare { format!("({term})") } else { term }
    };
    terms.iter().map(ToString::to_string).map(spell).join("+")
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A pattern in checkpoints and shards.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Classical(Perm),
    Total { name: String, members: Vec<Mesh> },
}

impl From<Pattern> for Stored {
    fn from(pattern: Pattern) -> Self {
        match pattern.classical().filter(|_| pattern.is_spelled_classical()) {
            Some(perm) => Self::Classical(perm.clone()),
            None => Self::Total { name: pattern.to_string(), members: pattern.members.to_vec() },
        }
    }
}

impl From<Stored> for Pattern {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Classical(perm) => perm.into(),
            Stored::Total { name, members } => Self::total(members).named(name),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::perm::Symmetry;
    use crate::testing::{all_perms, by_definition, cases, random_pattern, random_perm};

    #[test]
    fn bounds_and_first_moments_hold() {
        let mut with_moment = 0;
        cases(200, |rng| {
            let (pattern, n) = (random_pattern(rng, 1..=4), rng.usize(..=5));
            let counts = all_perms(n).map(|text| by_definition(&pattern, &text)).collect_vec();
            assert!(counts.iter().all(|&count| u64::from(count) <= pattern.most(n)), "{pattern}");
            if let Some(moment) = pattern.first_moment(n) {
                assert_eq!(moment, counts.iter().sum::<u32>().into(), "{pattern}");
                with_moment += 1;
            }
        });
        assert!(with_moment > 50);
    }

    #[test]
    fn an_image_occurs_in_the_image() {
        cases(300, |rng| {
            let (pattern, text) = (random_pattern(rng, 1..=3), random_perm(rng, 0..=6));
            for symmetry in Symmetry::all() {
                let in_image =
                    by_definition(&symmetry.of_pattern(&pattern), &symmetry.apply(&text));
                assert_eq!(in_image, by_definition(&pattern, &text), "{pattern} {symmetry:?}");
            }
        });
    }
}
