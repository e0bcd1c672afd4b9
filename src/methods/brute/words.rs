//! Goes through all strings of the letters, and counts the occurrences in those that the definition admits.

use crate::eval::{Halt, Piecewise, Runtime, Tally};
use crate::perm::{Matcher, Object};
use crate::query::Job;
use rustc_hash::FxHashMap;

/// The strings are dealt out by their first letters.
const PIECES: u64 = 64;
const DEALT_LETTERS: usize = 4;
const POLL_EVERY: u64 = 1 << 12;
pub const STRING_WORK: u64 = 300;

pub struct BruteWords {
    pub job: Job,
    pub n: usize,
}

struct Search<'a> {
    of: &'a BruteWords,
    piece: u64,
    matchers: Vec<Matcher>,
    word: Vec<usize>,
    /// The prefixes that were dealt out, and the strings that were looked at.
    dealt: u64,
    seen: u64,
    found: FxHashMap<Vec<u32>, u128>,
}

impl Piecewise for BruteWords {
    type Scratch = ();

    fn pieces(&self) -> u64 {
        PIECES
    }

    fn degrees(&self) -> Vec<u32> {
        self.job.degrees(self.n)
    }

    fn count(
        &self,
        piece: u64,
        _: &mut (),
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let matchers = self.job.patterns.iter().map(Matcher::new).collect();
        let (word, found) = Default::default();
        let mut search = Search { of: self, piece, matchers, word, dealt: 0, seen: 0, found };
        search.extend(runtime)?;
        tally.work = STRING_WORK * search.seen;
        tally.reserve(search.found.len(), runtime)?;
        search.found.into_iter().for_each(|(powers, count)| tally.add(powers, count));
        Ok(())
    }
}

impl Search<'_> {
    fn extend(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let (object, n, len) = (self.of.job.object, self.of.n, self.word.len());
        let size = if object == Object::Compositions { self.word.iter().sum() } else { len };
        let is_whole = size >= object.length(n);
        if len == DEALT_LETTERS || (is_whole && len < DEALT_LETTERS) {
            self.dealt += 1;
            if self.dealt % PIECES != self.piece {
                return Ok(());
            }
        }
        if is_whole {
            self.record();
            return if self.seen.is_multiple_of(POLL_EVERY) { runtime.poll() } else { Ok(()) };
        }
        let letters = object.letters(n);
        // Where the letters start from 0, none is over its position.
        let most = if letters.start == 0 || object == Object::SetPartitions {
            len + 1
        } else {
            usize::MAX
        };
        for letter in letters.take(most) {
            self.word.push(letter);
            self.extend(runtime)?;
            self.word.pop();
        }
        Ok(())
    }

    fn record(&mut self) {
        let (BruteWords { job, n }, word) = (self.of, &self.word);
        self.seen += 1;
        if job.object.has(word, *n) {
            let count = |matcher: &mut Matcher| {
                let found: u64 =
                    (1..=word.len()).map(|len| matcher.ended_in_word(&word[..len])).sum();
                u32::try_from(found).unwrap_or(u32::MAX)
            };
            let (occurrences, mut powers): (Vec<u32>, _) =
                (self.matchers.iter_mut().map(count).collect(), Vec::new());
            job.write_powers(word, &occurrences, &mut powers);
            if job.allows(&powers) {
                *self.found.entry(powers).or_default() += 1;
            }
        }
    }
}
