//! What is counted, and the facts about it that spare some counting.
//!
//! Each fact would give a wrong count for an object of which it is false, so no other module assumes one.

use super::wilf::wilf_equivalents;
use super::{Named, Pattern, Perm, Statistic, Symmetry, Word, WordStatistic};
use crate::num::{factorial, rough_factorial};
use itertools::Itertools;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::Range;

/// The most letters in an alphabet, and the most copies of each.
const MAX_PARAMETER: usize = 1_000_000;

/// docs/manual/words.md defines all but the first. A stored file leaves out the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Object {
    #[default]
    Permutations,
    InversionSequences,
    AscentSequences,
    WeakAscentSequences,
    CatalanWords,
    CayleyPermutations,
    ModifiedAscentSequences,
    SetPartitions,
    /// With so many copies of each letter.
    MultisetPermutations(usize),
    StirlingPermutations,
    /// On so many letters, or else on n.
    Words(Option<usize>),
    Compositions,
    ParkingFunctions,
}

impl Object {
    pub const NAMES: &str = "inversion-sequences, ascent-sequences, weak-ascent-sequences, catalan-words, \
        cayley-permutations, modified-ascent-sequences, set-partitions, multiset-permutations:M, \
        stirling-permutations, words:K, words:n, compositions, parking-functions";
    /// The words that take no number.
    pub const PLAIN_WORDS: [Self; 11] = [
        Self::InversionSequences,
        Self::AscentSequences,
        Self::WeakAscentSequences,
        Self::CatalanWords,
        Self::CayleyPermutations,
        Self::ModifiedAscentSequences,
        Self::SetPartitions,
        Self::StirlingPermutations,
        Self::Words(None),
        Self::Compositions,
        Self::ParkingFunctions,
    ];

    /// The words of this kind, if it is one of theirs, with the `number` after its colon. The kind is in lower
    /// case, with nothing between its parts.
    pub fn of_words(kind: &str, number: Option<&str>) -> Option<Result<Self, String>> {
        let name = [kind].into_iter().chain(number).join(":").to_lowercase();
        let is_meant = |object: &Self| object.to_string().replace('-', "") == name;
        let plain = Self::PLAIN_WORDS.into_iter().find(is_meant);
        if let Some(object) = plain.or((name == "rgfs").then_some(Self::SetPartitions)) {
            return Some(Ok(object));
        }
        let number = number
            .and_then(|text| text.parse().ok())
            .filter(|number| (1..=MAX_PARAMETER).contains(number));
        let advice = |what, example| {
            format!("give the number of {what}, from 1 to {MAX_PARAMETER}, as in {example}")
        };
        match kind {
            "words" => Some(
                number
                    .map(|letters| Self::Words(Some(letters)))
                    .ok_or_else(|| advice("letters", "words:3 or words:n")),
            ),
            "multisetpermutations" => Some(
                number
                    .map(Self::MultisetPermutations)
                    .ok_or_else(|| advice("copies of each letter", "multiset-permutations:2")),
            ),
            _ => None,
        }
    }

    pub fn is_permutations(&self) -> bool {
        *self == Self::Permutations
    }

    /// What one of them is called.
    pub fn noun(self) -> &'static str {
        if self.is_permutations() { "permutation" } else { "word" }
    }

    /// Those of size `n`, as the OEIS speaks of them.
    pub fn in_words(self, n: &str) -> String {
        match self {
            Self::Permutations => format!("permutations of length {n}"),
            Self::InversionSequences => format!("inversion sequences of length {n}"),
            Self::AscentSequences => format!("ascent sequences of length {n}"),
            Self::WeakAscentSequences => format!("weak ascent sequences of length {n}"),
            Self::CatalanWords => format!("Catalan words of length {n}"),
            Self::CayleyPermutations => format!("Cayley permutations of length {n}"),
            Self::ModifiedAscentSequences => format!("modified ascent sequences of length {n}"),
            Self::SetPartitions => format!("restricted growth functions of length {n}"),
            Self::MultisetPermutations(copies) => {
                format!("permutations of {copies} copies of each of 1..{n}")
            }
            Self::StirlingPermutations => format!("Stirling permutations of order {n}"),
            Self::Words(Some(letters)) => format!("words of length {n} over [{letters}]"),
            Self::Words(None) => format!("words of length {n} over [{n}]"),
            Self::Compositions => format!("compositions of {n}"),
            Self::ParkingFunctions => format!("parking functions of length {n}"),
        }
    }

    /// How often each letter comes, if that is fixed.
    pub fn copies(self) -> Option<usize> {
        match self {
            Self::Permutations => Some(1),
            Self::StirlingPermutations => Some(2),
            Self::MultisetPermutations(copies) => Some(copies),
            _ => None,
        }
    }

    /// The most entries that one of size `n` has.
    pub fn length(self, n: usize) -> usize {
        n * self.copies().unwrap_or(1)
    }

    /// The n of one of them.
    pub fn size(self, word: &[usize]) -> usize {
        match self {
            Self::Compositions => word.iter().copied().fold(0, usize::saturating_add),
            _ => word.len() / self.length(1),
        }
    }

    /// The letters that a `Word` of size `n` may hold.
    pub fn letters(self, n: usize) -> Range<usize> {
        match self {
            Self::Permutations
            | Self::InversionSequences
            | Self::AscentSequences
            | Self::WeakAscentSequences
            | Self::CatalanWords => 0..n,
            Self::Words(Some(letters)) => 1..letters + 1,
            _ => 1..n + 1,
        }
    }

    /// A letter as people write it. Only permutations are held from 0 and written from 1.
    pub fn written(self, letter: usize) -> usize {
        letter + usize::from(self.is_permutations())
    }

    /// One of size `n`, with commas if a letter could pass 9.
    pub fn spell(self, word: &[usize], n: usize) -> impl fmt::Display {
        let separator = if self.written(self.letters(n).end) > 10 { "," } else { "" };
        word.iter().map(move |&letter| self.written(letter)).format(separator)
    }

    /// A bound on a statistic, for size `n` or less.
    pub fn most(self, statistic: &Statistic, n: usize) -> u64 {
        match statistic {
            Statistic::Named(Named::OfWords(WordStatistic::Max | WordStatistic::Last)) => {
                self.letters(n).end.saturating_sub(1) as u64
            }
            _ => statistic.most(self.length(n)),
        }
    }

    /// How many there are of size `n`. Words are left to be counted.
    pub fn count(self, n: usize) -> Option<BigUint> {
        self.is_permutations().then(|| factorial(n))
    }

    /// For estimates. It is never too low.
    pub fn rough_count(self, n: usize) -> f64 {
        match self {
            Self::Compositions => 2f64.powf(n as f64),
            Self::SetPartitions => rough_factorial(n),
            _ if self.letters(n).start == 0 => rough_factorial(n),
            _ => (self.letters(n).len() as f64).powf(self.length(n) as f64),
        }
    }

    /// A pattern's occurrences in all those of size `n`, if a formula gives them.
    pub fn first_moment(self, pattern: &Pattern, n: usize) -> Option<BigUint> {
        self.is_permutations().then(|| pattern.first_moment(n))?
    }

    /// Those that take the objects of each size to themselves.
    pub fn symmetries(self) -> &'static [Symmetry] {
        use Symmetry::{Complement, Identity, Reverse, ReverseComplement};
        match self {
            Self::Permutations => Symmetry::all(),
            Self::CayleyPermutations | Self::MultisetPermutations(_) | Self::Words(_) => {
                &[Identity, Reverse, Complement, ReverseComplement]
            }
            Self::StirlingPermutations | Self::Compositions | Self::ParkingFunctions => {
                &[Identity, Reverse]
            }
            _ => &[Identity],
        }
    }

    /// The one of size `n` whose image this is, by one of its `symmetries`.
    pub fn undo(self, symmetry: Symmetry, mut image: Word, n: usize) -> Word {
        let greatest = match self {
            Self::Permutations => return symmetry.undo(Perm(image)).into(),
            Self::Words(_) => self.letters(n).end - 1,
            _ => image.iter().copied().max().unwrap_or(0),
        };
        let [_, reverses, complements] = symmetry.steps();
        if reverses {
            image.reverse();
        }
        if complements {
            image.iter_mut().for_each(|letter| *letter = greatest + 1 - *letter);
        }
        image
    }

    /// Other patterns that are known to have as many avoiders.
    pub fn wilf_equivalents(self, pattern: &Perm) -> Vec<Perm> {
        if self.is_permutations() { wilf_equivalents(pattern) } else { Vec::new() }
    }
}

/// As `--among` names it.
impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::MultisetPermutations(copies) => write!(f, "multiset-permutations:{copies}"),
            Self::Words(Some(letters)) => write!(f, "words:{letters}"),
            Self::Words(None) => f.write_str("words:n"),
            _ => self.serialize(f),
        }
    }
}
