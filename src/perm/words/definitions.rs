//! Which words belong to each object, as the papers define them.

use crate::perm::Object;
use itertools::Itertools;

impl Object {
    /// Whether the word is one of size `n`.
    pub fn has(self, word: &[usize], n: usize) -> bool {
        let size = || if self == Self::Compositions { word.iter().sum() } else { word.len() };
        if !word.iter().all(|letter| self.letters(n).contains(letter)) || size() != self.length(n) {
            return false;
        }
        // Each later letter, with those before it.
        let later = || (1..word.len()).map(|at| (&word[..at], word[at]));
        let stays_within = |bound: &dyn Fn(&[usize]) -> usize| {
            word.first().is_none_or(|&first| first == self.letters(n).start)
                && later().all(|(before, letter)| letter <= bound(before))
        };
        let steps = |word: &[usize], is_counted: fn(&usize, &usize) -> bool| {
            word.windows(2).filter(|pair| is_counted(&pair[0], &pair[1])).count()
        };
        let greatest = |word: &[usize]| word.iter().copied().max().unwrap_or(0);
        let is_cayley = || word.iter().unique().count() == greatest(word);
        let has_all_copies = || {
            let mut counts = vec![0; self.letters(n).end];
            word.iter().for_each(|&letter| counts[letter] += 1);
            counts[self.letters(n)].iter().all(|&count| Some(count) == self.copies())
        };
        match self {
            Self::Permutations | Self::MultisetPermutations(_) => has_all_copies(),
            Self::InversionSequences => stays_within(&|before| before.len()),
            Self::AscentSequences => stays_within(&|before| 1 + steps(before, usize::lt)),
            Self::WeakAscentSequences => stays_within(&|before| 1 + steps(before, usize::le)),
            Self::CatalanWords => stays_within(&|before| 1 + before[before.len() - 1]),
            Self::SetPartitions => stays_within(&|before| 1 + greatest(before)),
            Self::CayleyPermutations => is_cayley(),
            Self::ModifiedAscentSequences => {
                is_cayley()
                    && later().all(|(before, letter)| {
                        before.contains(&letter) != (letter > before[before.len() - 1])
                    })
            }
            Self::StirlingPermutations => {
                let has_none_lower_inside = |(before, letter): (&[usize], usize)| {
                    before
                        .iter()
                        .skip_while(|&&other| other != letter)
                        .all(|&other| other >= letter)
                };
                has_all_copies() && later().all(has_none_lower_inside)
            }
            Self::Words(_) | Self::Compositions => true,
            Self::ParkingFunctions => (1..)
                .zip(word.iter().copied().sorted_unstable())
                .all(|(place, letter)| letter <= place),
        }
    }
}
