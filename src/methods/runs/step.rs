//! The moves out of one state of runs.

use super::rules::{MAX_PATTERNS, Rules, Run, byte};
use crate::eval::{KeyReader, KeyWriter, Sink};
use crate::num::choose;

/// From this length on, the moves in a run that costs nothing are deferred.
const LONG_RUN: usize = 3;
const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

/// A run of the next state, before equal neighbours are joined.
#[derive(Clone, Copy)]
struct Piece {
    run: Run,
    /// What each of its entries costs each pattern, if their number is still open. Otherwise 0.
    charge: u64,
}

/// One thread's working space.
pub struct Stepper {
    runs: Vec<Run>,
    pieces: Vec<Piece>,
    key: KeyWriter,
    /// `Rules::pack` of recent levels and budgets.
    packed: Box<[[u64; 3]; 1 << 10]>,
}

impl Default for Stepper {
    fn default() -> Self {
        Self {
            runs: Vec::new(),
            pieces: Vec::new(),
            key: KeyWriter::default(),
            packed: Box::new([[u64::MAX; 3]; 1 << 10]),
        }
    }
}

/// What stays the same for all moves out of a state.
struct Origin<'a, 'b> {
    rules: &'a Rules,
    source: usize,
    budgets: u64,
    slots: usize,
    /// The most slots that the next state can fill.
    room: usize,
    sink: &'a mut Sink<'b>,
}

impl Stepper {
    pub fn expand(
        &mut self,
        rules: &Rules,
        left: usize,
        source: usize,
        key: &[u64],
        sink: &mut Sink,
    ) {
        let mut reader = KeyReader::new(key);
        let (budgets, split) = rules.read_head(&mut reader);
        self.runs.clear();
        while let Some(run) = rules.read_run(&mut reader) {
            self.runs.push(run);
        }
        let slots = self.runs.iter().map(|run| run.len).sum();
        let mut origin = Origin { rules, source, budgets, slots, room: left - 1, sink };
        if let Some(i) = split {
            self.lay_out(rules, i, 0);
            return self.place(&mut origin, i, &[0; MAX_PATTERNS], [usize::MAX; 2]);
        }
        // For each pattern, the sum of its paid level over the slots below the run.
        let (mut below, mut above) = ([0; MAX_PATTERNS], slots);
        for i in 0..self.runs.len() {
            let run = self.runs[i];
            above -= run.len;
            // What each pattern pays outside the run, and the most slots it can leave on each side.
            let (mut outside, mut most, mut affordable) =
                ([0; MAX_PATTERNS], [usize::MAX; 2], true);
            for (p, pattern) in rules.patterns.iter().enumerate() {
                let (level, budget) = (byte(run.levels, pattern.paid), byte(budgets, p));
                outside[p] = if pattern.increasing { level * above as u64 } else { below[p] };
                below[p] += level * run.len as u64;
                affordable &= outside[p] <= budget;
                if affordable && level > 0 {
                    let side = &mut most[usize::from(pattern.increasing)];
                    *side = (*side).min(((budget - outside[p]) as u32 / level as u32) as usize);
                }
            }
            if !affordable {
                continue;
            }
            if run.len >= LONG_RUN && most == [usize::MAX; 2] && outside == [0; MAX_PATTERNS] {
                self.defer(&mut origin, i);
            } else {
                self.lay_out(rules, i, rules.raise(run.levels));
                self.place(&mut origin, i, &outside, most);
            }
        }
    }

    /// Sets out the next state for an entry in run `i`, whose two sides are pieces `i` and `i + 1`.
    /// The levels of the later runs go up by `raise`.
    #[inline(always)]
    fn lay_out(&mut self, rules: &Rules, i: usize, raise: u64) {
        let charge = |levels: u64, increasing: bool| {
            let paying = rules
                .patterns
                .iter()
                .enumerate()
                .filter(|(_, pattern)| pattern.increasing == increasing);
            paying.fold(0, |charge, (p, pattern)| charge | byte(levels, pattern.paid) << (8 * p))
        };
        let piece = |run: Run, raise: u64, charge: u64| Piece {
            run: Run {
                levels: run.levels + raise,
                len: run.len,
                single: run.single || charge != 0,
            },
            charge: if run.single { 0 } else { charge },
        };
        let chosen = self.runs[i];
        let over = charge(chosen.levels, true);
        self.pieces.clear();
        self.pieces
            .extend(self.runs[..=i].iter().map(|&run| piece(run, 0, charge(run.levels, false))));
        self.pieces.push(piece(chosen, rules.raise(chosen.levels), over));
        self.pieces.extend(self.runs[i + 1..].iter().map(|&run| piece(run, raise, over)));
    }

    /// Makes every move in run `i` that leaves at most `most` of its slots under and over the entry.
    #[inline(always)]
    fn place(
        &mut self,
        origin: &mut Origin,
        i: usize,
        outside: &[u64; MAX_PATTERNS],
        most: [usize; 2],
    ) {
        let run = self.runs[i];
        let open =
            self.pieces.iter().position(|piece| piece.charge != 0).unwrap_or(self.pieces.len());
        for parts in 0..if run.single { 1 } else { 3 } {
            let (len, slots) = (run.len + parts - 1, origin.slots + parts - 1);
            if slots > origin.room {
                break;
            }
            // Two parts leave a slot on each side.
            let edge = parts / 2;
            for under in len.saturating_sub(most[1]).max(edge)..(len - edge).min(most[0]) + 1 {
                let over = len - under;
                // One part between two others is the top of the lower slot or the foot of the upper.
                let times = if parts == 1 && under > 0 && over > 0 { 2 } else { 1 };
                let mut budgets = origin.budgets;
                for (p, pattern) in origin.rules.patterns.iter().enumerate() {
                    let inside = byte(run.levels, pattern.paid)
                        * if pattern.increasing { over } else { under } as u64;
                    budgets -= (outside[p] + inside) << (8 * p);
                }
                (self.pieces[i].run.len, self.pieces[i + 1].run.len) = (under, over);
                if open == self.pieces.len() {
                    self.emit(origin, budgets, times);
                } else {
                    self.choose_sizes(origin, open, budgets, slots, times);
                }
            }
        }
    }

    /// Chooses how many entries the charged pieces from `from` on get. One in each slot is paid.
    fn choose_sizes(
        &mut self,
        origin: &mut Origin,
        from: usize,
        mut budgets: u64,
        slots: usize,
        times: u64,
    ) {
        let open = |&at: &usize| self.pieces[at].charge != 0 && self.pieces[at].run.len > 0;
        let Some(at) = (from..self.pieces.len()).find(open) else {
            return self.emit(origin, budgets, times);
        };
        let Piece { run, charge } = self.pieces[at];
        for extra in 0..=origin.room - slots {
            self.pieces[at].run.len = run.len + extra;
            let ways = if extra == 0 { 1 } else { choose(run.len + extra - 1, extra) };
            self.choose_sizes(origin, at + 1, budgets, slots + extra, times * ways);
            // A byte that cannot pay borrows its high bit.
            budgets = (budgets | HIGH_BITS) - charge;
            if budgets & HIGH_BITS != HIGH_BITS {
                break;
            }
            budgets ^= HIGH_BITS;
        }
        self.pieces[at].run.len = run.len;
    }

    #[inline(always)]
    fn pack(&mut self, rules: &Rules, levels: u64, budgets: u64) -> u64 {
        let hash = (levels ^ budgets.rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let known = &mut self.packed[(hash >> 54) as usize];
        if known[0] != levels || known[1] != budgets {
            *known = [levels, budgets, rules.pack(levels, budgets)];
        }
        known[2]
    }

    /// Writes pieces, joining equal neighbours. Frozen slots go last, the single ones first.
    #[inline(always)]
    fn write(&mut self, rules: &Rules, pieces: std::ops::Range<usize>, budgets: u64) {
        let (mut open, mut len, mut frozen) = ((0, false), 0, [0; 2]);
        for at in pieces {
            let run = self.pieces[at].run;
            if run.len == 0 {
                continue;
            }
            let next = (self.pack(rules, run.levels, budgets), run.single);
            if Some(next.0) == rules.frozen {
                frozen[usize::from(run.single)] += run.len;
            } else if next == open {
                len += run.len;
            } else {
                rules.write_run(open.0, len, open.1, &mut self.key);
                (open, len) = (next, run.len);
            }
        }
        rules.write_run(open.0, len, open.1, &mut self.key);
        if let Some(levels) = rules.frozen {
            rules.write_run(levels, frozen[1], true, &mut self.key);
            rules.write_run(levels, frozen[0], false, &mut self.key);
        }
    }

    #[inline(always)]
    fn emit(&mut self, origin: &mut Origin, budgets: u64, times: u64) {
        let rules = origin.rules;
        if rules.rivals.iter().any(|&(a, b)| {
            self.pairs_cost(rules.patterns[a].paid) > byte(budgets, a) + byte(budgets, b)
        }) {
            return;
        }
        self.key.clear();
        rules.write_head(budgets, None, &mut self.key);
        self.write(rules, 0..self.pieces.len(), budgets);
        origin.sink.charge(4 * self.pieces.len() as u64);
        origin.sink.emit(origin.source, self.key.finish(), times);
    }

    /// The sum, over all pairs of slots, of the lower one's level.
    fn pairs_cost(&self, level: usize) -> u64 {
        let (mut above, mut cost) = (0, 0);
        for Piece { run, .. } in self.pieces.iter().rev() {
            let len = run.len as u64;
            cost += byte(run.levels, level) * (len * above + len * len.saturating_sub(1) / 2);
            above += len;
        }
        cost
    }

    /// Raises the runs above run `i`, and leaves the choice of a slot in it for later.
    fn defer(&mut self, origin: &mut Origin, i: usize) {
        let (rules, budgets) = (origin.rules, origin.budgets);
        self.lay_out(rules, i, rules.raise(self.runs[i].levels));
        self.key.clear();
        rules.write_head(budgets, Some(i), &mut self.key);
        for at in 0..=i {
            self.write(rules, at..at + 1, budgets);
        }
        self.write(rules, i + 2..self.pieces.len(), budgets);
        origin.sink.defer(origin.source, self.key.finish());
    }
}
