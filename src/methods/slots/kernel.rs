//! Runs compiled moves on a batch of states with the same number of slots, one state in each lane.

use super::caps::Caps;
use super::ending::Tracked;
use super::lanes::{LANES, Lanes, Weight};
use super::layout::{CAP, DEAD, Layout, ONE, ZERO};
use super::moves::{LaneKeys, Move, Outlet, Target, Transition};
use crate::eval::LEN_BITS;
use multiversion::multiversion;

#[derive(Default)]
pub struct Registers<W: Weight> {
    from: Vec<Lanes<W>>,
    to: Vec<Lanes<W>>,
    /// The keys, cut into pieces as wide as a weight.
    elements: Vec<Lanes<W>>,
    words: Vec<Lanes<u64>>,
    key: Vec<u64>,
}

/// Makes every move out of the states numbered `batch`.
#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2"
))]
pub fn expand<W: Weight>(
    layout: &Layout,
    transitions: &[std::sync::Arc<Transition>],
    keys: &[&[u64]],
    batch: &[usize],
    registers: &mut Registers<W>,
    outlet: &mut dyn Outlet,
) {
    registers.unpack(layout, batch.iter().map(|&source| keys[source]));
    let used = u128::MAX >> (LANES - batch.len());
    for Transition { to, moves } in transitions.iter().map(|transition| &**transition) {
        let Target { layout: to, caps } = &**to;
        prepare(&mut registers.to, to);
        for step in moves {
            let mut alive = used & registers.pay(layout, to, step);
            if alive == 0 {
                continue;
            }
            registers.add(to, step);
            registers.cap(caps);
            if caps.can_die {
                alive &= registers.to[DEAD as usize].zeros();
                registers.to[DEAD as usize] = Lanes::splat(W::zero());
            }
            registers.pack(to);
            let keys = LaneKeys { words: &registers.words, alive, key: &mut registers.key };
            outlet.take_lanes(batch, keys, to, step);
        }
    }
}

/// The work of `expand` for all lanes.
pub fn batch_work<W: Weight>(transitions: &[std::sync::Arc<Transition>]) -> usize {
    let operations = |transition: &Transition| {
        let Target { layout, caps } = &*transition.to;
        (20 + layout.rows + caps.code.len() / 2) * transition.moves.len() + transition.more()
    };
    transitions.iter().map(|transition| operations(transition)).sum::<usize>() * W::BITS / 8
}

/// The key of the empty prefix.
pub fn start<W: Weight>(tracked: &Tracked, target: &Target) -> Vec<u64> {
    let mut registers = Registers::<W>::at_start(tracked, target);
    registers.pack(&target.layout);
    registers.words.iter().map(|lanes| lanes.0[0]).collect()
}

#[inline(always)]
fn prepare<W: Weight>(rows: &mut Vec<Lanes<W>>, layout: &Layout) {
    rows.resize(rows.len().max(layout.rows), Lanes::splat(W::zero()));
    for (row, value) in
        [(ZERO, W::zero()), (ONE, W::one()), (CAP, W::max_value()), (DEAD, W::zero())]
    {
        rows[row as usize] = Lanes::splat(value);
    }
}

/// Runs `$body` with `$bits` as a constant, so that its shifts are constant.
macro_rules! with_constant_bits {
    ($bits:ident = $value:expr, $body:expr) => {
        with_constant_bits!($bits = $value, $body, 1 2 4 8 16 32)
    };
    ($bits:ident = $value:expr, $body:expr, $($each:literal)*) => {
        match $value {
            $($each if $each <= W::BITS => { let $bits: usize = $each; $body })*
            $bits => $body,
        }
    };
}

impl<W: Weight> Registers<W> {
    /// With new rows that have whole budgets, and no opening but the empty ones.
    pub fn at_start(tracked: &Tracked, Target { layout, caps }: &Target) -> Self {
        let mut registers = Self::default();
        prepare(&mut registers.to, layout);
        for (&r, section) in tracked.budgets.iter().zip(&layout.sections) {
            registers.to[section.rows.start] = Lanes::splat(W::truncate(r.into()));
        }
        for entry in
            layout.entries.iter().filter(|entry| entry.d == tracked.members[entry.member].k())
        {
            registers.to[entry.row as usize] = Lanes::splat(W::one());
        }
        registers.cap(caps);
        registers
    }

    /// The new rows of one state.
    pub fn first_lane(&self, layout: &Layout) -> Vec<W> {
        self.to[..layout.rows].iter().map(|row| row.0[0]).collect()
    }

    /// Makes one move out of one state, if that leaves a future.
    pub fn make(&mut self, from: &Layout, rows: &[W], step: &Move, to: &Target) -> Option<Vec<W>> {
        prepare(&mut self.from, from);
        prepare(&mut self.to, &to.layout);
        let own_rows = self.from.iter_mut().zip(rows).skip(DEAD as usize + 1);
        own_rows.for_each(|(row, &weight)| row.0[0] = weight);
        if self.pay(from, &to.layout, step) & 1 == 0 {
            return None;
        }
        self.add(&to.layout, step);
        self.cap(&to.caps);
        self.to[DEAD as usize].0[0].is_zero().then(|| self.first_lane(&to.layout))
    }

    /// Subtracts the move's charges from the budgets, and returns the lanes that could pay.
    #[inline(always)]
    fn pay(&mut self, from: &Layout, to: &Layout, step: &Move) -> u128 {
        let mut debt = Lanes::splat(W::zero());
        for ((charges, old), new) in step.charges.iter().zip(&from.sections).zip(&to.sections) {
            let mut cost = Lanes::splat(W::zero());
            for &row in charges {
                cost.update(&self.from[row as usize], W::plus);
            }
            let budget = self.from[old.rows.start];
            debt.update(&cost.with(&budget, W::minus), W::bitor);
            self.to[new.rows.start] = budget.with(&cost, W::minus);
        }
        debt.zeros()
    }

    #[inline(always)]
    fn add(&mut self, to: &Layout, step: &Move) {
        let (from, mut sums) = (&self.from[..], step.sums.iter());
        for section in &to.sections {
            for (new, &[kept, gained]) in
                self.to[section.rows.clone()][1..].iter_mut().zip(&mut sums)
            {
                *new = from[kept as usize].with(&from[gained as usize], W::plus);
            }
        }
        for &[new, old] in &step.more {
            self.to[new as usize].update(&from[old as usize], W::plus);
        }
    }

    /// Applies the rules of `caps`.
    #[inline(always)]
    fn cap(&mut self, caps: &Caps) {
        let (rows, mut code) = (&mut self.to[..], &caps.code[..]);
        while let [row, cases, rest @ ..] = code {
            code = rest;
            // The least, over the cases, of how far some bound is over its budget.
            let mut least = Lanes::splat(W::max_value());
            for _ in 0..*cases {
                let mut excess = Lanes::splat(W::zero());
                let bounds = code[0];
                code = &code[1..];
                for _ in 0..bounds {
                    let (budget, singles, pairs) =
                        (code[0] as usize, code[1] as usize, code[2] as usize);
                    let mut cost = Lanes::splat(W::zero());
                    for &row in &code[3..3 + singles] {
                        cost.update(&rows[row as usize], W::plus);
                    }
                    for &[a, b] in code[3 + singles..][..2 * pairs].as_chunks().0 {
                        cost.update(&rows[a as usize].with(&rows[b as usize], W::min), W::plus);
                    }
                    excess.update(&cost.with(&rows[budget], W::minus), W::bitor);
                    code = &code[3 + singles + 2 * pairs..];
                }
                least.update(&excess, W::min);
            }
            rows[*row as usize].update(&least, |weight, least| {
                if least.is_zero() { weight } else { W::max_value() }
            });
        }
    }

    /// Packs the new rows into key words. The cap is cut to a field of ones, still over budget.
    #[inline(always)]
    fn pack(&mut self, layout: &Layout) {
        let per_word = 64 / W::BITS;
        self.elements.clear();
        self.elements.resize(layout.key_words * per_word, Lanes::splat(W::zero()));
        for section in &layout.sections {
            with_constant_bits!(bits = section.bits, {
                let field = W::truncate(u64::MAX >> (64 - bits));
                let chunks = self.to[section.rows.clone()].chunks(W::BITS / bits);
                for (element, rows) in self.elements[section.first_element..].iter_mut().zip(chunks)
                {
                    let mut packed = Lanes::splat(W::zero());
                    for row in rows.iter().rev() {
                        packed.update(row, |packed, weight| {
                            packed << (bits % W::BITS) | weight & field
                        });
                    }
                    *element = packed;
                }
            });
        }
        self.words.resize(layout.key_words, Lanes::splat(0));
        for (word, elements) in self.words.iter_mut().zip(self.elements.chunks_exact(per_word)) {
            let mut packed = Lanes::splat(0);
            for (i, element) in elements.iter().enumerate().take(per_word) {
                packed.update(element, |packed, element| packed | element.as_() << (i * W::BITS));
            }
            *word = packed;
        }
        let header = (layout.key_words | layout.shape.slots << LEN_BITS) as u64;
        self.words[0].update(&Lanes::splat(header), |word, header| word | header);
        self.key.resize(layout.key_words, 0);
    }

    #[inline(always)]
    fn unpack<'a>(&mut self, layout: &Layout, keys: impl Iterator<Item = &'a [u64]>) {
        prepare(&mut self.from, layout);
        self.words.resize(layout.key_words, Lanes::splat(0));
        for (lane, key) in keys.enumerate() {
            self.words.iter_mut().zip(key).for_each(|(lanes, &word)| lanes.0[lane] = word);
        }
        for section in &layout.sections {
            with_constant_bits!(bits = section.bits, {
                let field = W::truncate(u64::MAX >> (64 - bits));
                for (i, rows) in
                    self.from[section.rows.clone()].chunks_mut(W::BITS / bits).enumerate()
                {
                    let at = (section.first_element + i) * W::BITS;
                    let mut packed = Lanes::splat(W::zero());
                    packed.update(&self.words[at / 64], |_, word| W::truncate(word >> (at % 64)));
                    for row in rows {
                        row.update(&packed, |_, packed| packed & field);
                        packed = packed.with(&packed, |packed, _| packed >> (bits % W::BITS));
                    }
                }
            });
        }
    }
}
