//! The tree of the prefixes of words, without those that are over budget. A child's number is its last letter.

use crate::perm::prefixes::Guide;
use crate::perm::{Matcher, Object, Pattern};
use std::ops::Range;

pub struct WordPrefixes {
    object: Object,
    n: usize,
    /// Each with its budget.
    matchers: Vec<(Matcher, u64)>,
    word: Vec<usize>,
    /// For each letter, how often the word has it.
    copies: Vec<usize>,
    /// For each depth, the occurrences of each pattern. They stop at `u32::MAX`.
    occurrences: Vec<u32>,
}

/// What the rules ask about a prefix.
#[derive(Clone, Copy, Default)]
struct Summary {
    greatest: usize,
    distinct: usize,
    ascents: usize,
    weak_ascents: usize,
    sum: usize,
}

impl WordPrefixes {
    /// Each pattern comes with its budget.
    pub fn new(object: Object, patterns: impl Iterator<Item = (Pattern, u64)>, n: usize) -> Self {
        let matchers: Vec<_> =
            patterns.map(|(pattern, budget)| (Matcher::new(&pattern), budget)).collect();
        let occurrences = vec![0; matchers.len() * (object.length(n) + 1)];
        Self { object, n, matchers, word: Vec::new(), copies: Vec::new(), occurrences }
    }

    /// Goes from the root wherever the guide lets it, in lexicographic order.
    pub fn walk<G: Guide>(&mut self, guide: &mut G) -> Result<(), G::Stop> {
        self.word.clear();
        self.copies = vec![0; self.object.letters(self.n).end];
        self.visit(Summary::default(), guide)
    }

    fn visit<G: Guide>(&mut self, summary: Summary, guide: &mut G) -> Result<(), G::Stop> {
        let (depth, patterns) = (self.word.len(), self.matchers.len());
        let size = if self.object == Object::Compositions { summary.sum } else { depth };
        if size == self.object.length(self.n) {
            return guide.leaf(
                depth,
                &self.word,
                &self.occurrences[depth * patterns..][..patterns],
            );
        }
        let children = guide.children(depth)?;
        let work: u64 = self.matchers.iter().map(|(matcher, _)| matcher.work(depth + 1) / 2).sum();
        for letter in self.next_letters(summary).filter(|letter| children >> (letter % 64) & 1 == 1)
        {
            let (last, is_new) = (self.word.last().copied(), self.copies[letter] == 0);
            let next = Summary {
                greatest: summary.greatest.max(letter),
                distinct: summary.distinct + usize::from(is_new),
                ascents: summary.ascents + usize::from(last.is_some_and(|last| last < letter)),
                weak_ascents: summary.weak_ascents
                    + usize::from(last.is_some_and(|last| last <= letter)),
                sum: summary.sum + letter,
            };
            if !self.allows(letter, next) {
                continue;
            }
            guide.charge(15 + work);
            self.word.push(letter);
            self.copies[letter] += 1;
            if self.pay() {
                guide.enter(depth, letter);
                self.visit(next, guide)?;
            }
            self.copies[letter] -= 1;
            self.word.pop();
        }
        Ok(())
    }

    fn next_letters(&self, summary: Summary) -> Range<usize> {
        let Range { start, end } = self.object.letters(self.n);
        match (self.object, self.word.last()) {
            (Object::InversionSequences, _) => 0..self.word.len() + 1,
            (
                Object::AscentSequences | Object::WeakAscentSequences | Object::CatalanWords,
                None,
            ) => 0..1,
            (Object::AscentSequences, _) => 0..summary.ascents + 2,
            (Object::WeakAscentSequences, _) => 0..summary.weak_ascents + 2,
            (Object::CatalanWords, Some(last)) => 0..last + 2,
            (Object::SetPartitions, _) => 1..summary.greatest + 2,
            (Object::Compositions, _) => 1..end - summary.sum,
            // No letter comes between the two copies of a greater one.
            (Object::StirlingPermutations, _) => {
                self.copies.iter().rposition(|&count| count == 1).unwrap_or(1)..end
            }
            (Object::ParkingFunctions, _) => {
                // The letters from t on need places among the last n + 1 − t.
                let (mut from_here, mut end) = (0, end);
                for least in (1..=self.n).rev() {
                    from_here += self.copies[least];
                    end = if from_here + least > self.n { least } else { end };
                }
                1..end
            }
            _ => start..end,
        }
    }

    /// The rest of the object's rule. `next` is the summary with this letter.
    fn allows(&self, letter: usize, next: Summary) -> bool {
        let can_fill_up = || next.greatest - next.distinct + self.word.len() < self.n;
        match self.object {
            Object::CayleyPermutations => can_fill_up(),
            Object::ModifiedAscentSequences => {
                can_fill_up()
                    && (self.copies[letter] == 0)
                        == self.word.last().is_none_or(|&last| last < letter)
            }
            object => object.copies().is_none_or(|copies| self.copies[letter] < copies),
        }
    }

    /// Adds the occurrences that end at the last entry. Returns whether all are within budget.
    fn pay(&mut self) -> bool {
        let (depth, patterns) = (self.word.len(), self.matchers.len());
        self.matchers.iter_mut().enumerate().all(|(p, (matcher, budget))| {
            let before = u64::from(self.occurrences[(depth - 1) * patterns + p]);
            let found = before.saturating_add(matcher.ended_in_word(&self.word));
            self.occurrences[depth * patterns + p] = found.min(u32::MAX.into()) as u32;
            found <= *budget
        })
    }
}
