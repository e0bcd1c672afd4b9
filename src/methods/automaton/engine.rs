//! Counts the paths of an automaton that is found on the way. A state's moves are worked out once.

use super::news::{MAX_SLOTS, News};
use super::state::State;
use crate::codec::{Decoder, Encoder};
use crate::eval::automaton::{Encoding, Letters, Search};
use crate::eval::{Effort, Engine, Halt, Lengths, Position, Runtime};
use crate::num::{Poly, limbs};
use crate::perm::{Letter, Perm};
use anyhow::Context;
use itertools::Itertools;

const PARTS: [[bool; 2]; 4] = [[false, false], [false, true], [true, false], [true, true]];
/// The number of the state with no slot.
const FINISHED: usize = 0;
const FINDING_WORK: u64 = 200;

impl Encoding for News {
    type Key = State;

    fn max_slots(&self) -> usize {
        MAX_SLOTS.into()
    }

    #[inline]
    fn moves(
        &mut self,
        sources: &[(State, Letters)],
        _: &Runtime,
        mut visit: impl FnMut(usize, Letter, u32, &State),
    ) -> Result<(), Halt> {
        for (source, (from, wanted)) in sources.iter().enumerate() {
            for slot in
                (0..from.slots).filter(|&slot| wanted.slots >> slot & 1 == 1 && from.is_open(slot))
            {
                for parts @ [leaves_under, leaves_over] in PARTS {
                    let letter = Letter { slot: slot.into(), leaves_under, leaves_over };
                    if wanted.parts.contains(&letter.parts())
                        && let Some(placing) = from.placing(slot, parts)
                        && let Some(to) = from.after(placing, self.of(placing))
                    {
                        visit(source, letter, 0, &to);
                    }
                }
            }
        }
        Ok(())
    }
}

/// A search that has met the finished state, and then the empty prefix.
pub fn search(basis: &[Perm]) -> Search<News> {
    let mut search = Search::new(News::new(basis));
    search.number(&State::FINISHED, 0);
    search.number(&State::START, 1);
    search
}

pub struct Paths {
    patterns: usize,
    lengths: Lengths,
    search: Search<News>,
    /// The length of the prefixes that are counted next.
    len: usize,
    /// For each state, the prefixes of the length before, in `width` limbs.
    counts: Vec<u64>,
    width: usize,
    effort: Effort,
}

impl Paths {
    pub fn new(basis: &[Perm], lengths: Lengths) -> Self {
        Self {
            patterns: basis.len(),
            lengths,
            search: search(basis),
            len: 0,
            counts: vec![0, 1],
            width: 1,
            effort: Effort::default(),
        }
    }

    /// The counts after one more entry, or `None` if one of them needs another limb.
    fn next_counts(&mut self, left: usize) -> Option<Vec<u64>> {
        let (width, states) = (self.width, &self.search.states);
        let (mut next, mut wrapped) = (vec![0; states.len() * width], false);
        let (mut reached, mut moves) = (0, 0);
        let counted = states.values().zip(self.counts.chunks_exact(width));
        for (found, count) in counted.filter(|(_, count)| !is_zero(count)) {
            (reached, moves) = (reached + 1, moves + found.moves.len() as u64);
            for step in
                found.moves.iter().filter(|step| found.slots + step.letter.parts() <= left + 1)
            {
                wrapped |= limbs::add(&mut next[step.to as usize * width..][..width], count);
            }
        }
        let effort = &mut self.effort;
        effort.work += moves * (2 + width as u64) + next.len() as u64;
        (effort.states, effort.widest) = (effort.states + reached, effort.widest.max(reached));
        effort.bytes = 16 * next.len() as u64 + 200 * states.len() as u64;
        (!wrapped).then_some(next)
    }

    fn add_entry(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let left = self.lengths.n - self.len;
        let counted = self.search.states.values().zip(self.counts.chunks_exact(self.width));
        let new =
            counted.positions(|(found, count)| !found.is_opened() && !is_zero(count)).collect_vec();
        // Later prefixes can only use fewer slots.
        self.search.open(&new, left, runtime)?;
        self.effort.work += FINDING_WORK * new.len() as u64;
        self.counts = loop {
            if let Some(next) = self.next_counts(left) {
                break next;
            }
            let wider = self.counts.chunks(self.width).flat_map(|count| count.iter().chain(&[0]));
            (self.counts, self.width) = (wider.copied().collect(), self.width + 1);
        };
        Ok(())
    }
}

fn is_zero(count: &[u64]) -> bool {
    count.iter().all(|&limb| limb == 0)
}

impl Engine for Paths {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        let (step, steps) = (self.len as f64, self.lengths.n as u64);
        runtime.poll_at(Position { noun: "layer", step, steps, states: self.effort.widest })?;
        let (len, work_before) = (self.len, self.effort.work);
        if len > 0 {
            self.add_entry(runtime)?;
        }
        self.len += 1;
        runtime.charge(self.effort.work - work_before);
        if len < self.lengths.first {
            return Ok(Vec::new());
        }
        let count = if len == 0 { &[1] } else { &self.counts[FINISHED..self.width] };
        let mut row = Poly::new(self.patterns);
        row.push(&vec![0; self.patterns], count);
        Ok(vec![(len, row)])
    }

    fn is_done(&self) -> bool {
        self.len > self.lengths.n
    }

    fn effort(&self) -> &Effort {
        &self.effort
    }

    /// A snapshot holds the states that have prefixes. Their moves are found again.
    fn save(&self, out: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        out.json(&(self.len, self.width, &self.effort))?;
        let mut words = Vec::new();
        for (state, count) in self.search.states.keys().zip(self.counts.chunks(self.width)) {
            if !is_zero(count) {
                words.extend(state.to_words().iter().chain(count));
            }
        }
        out.words(&words)
    }

    fn load(&mut self, input: &mut Decoder, _: &Runtime) -> anyhow::Result<()> {
        (self.len, self.width, self.effort) = input.json()?;
        let words = input.words()?;
        let saved = words.chunks_exact(2 + self.width);
        self.counts = vec![0; (saved.len() + self.search.states.len()) * self.width];
        for words in saved {
            let state = State::from_words([words[0], words[1]]).context("a state is damaged")?;
            let number = self.search.number(&state, state.slots.into());
            self.counts[number * self.width..][..self.width].copy_from_slice(&words[2..]);
        }
        self.counts.truncate(self.search.states.len() * self.width);
        Ok(())
    }
}
