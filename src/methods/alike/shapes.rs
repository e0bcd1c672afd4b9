//! Shapes: states whose long runs of alike slots are cut down to stand-ins. Their moves are worked
//! out once, when a state first needs them.

use super::encoding::{AlikeEncoding, Move};
use super::lengths::{Field, Key, MAX_LONG_RUNS};
use crate::eval::{Catalog, KeyWriter};
use crate::perm::Letter;
use crate::promises::{MAX_SLOTS, runs};
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// The work between two looks at the limits.
const POLL_WORK: u64 = 1 << 18;

#[derive(Default)]
pub struct Shape {
    moves: OnceLock<Moves>,
}

pub struct Moves {
    pub long_runs: usize,
    pub open_runs: Box<[OpenRun]>,
}

/// A run that can take the next entry.
pub struct OpenRun {
    /// Its stand-ins.
    pub slots: Range<usize>,
    /// Its number among the long runs, if it is one.
    pub long_run: Option<usize>,
    /// So many long runs lie under it.
    pub long_runs_under: usize,
    /// Whether its lowest slot is open, and its highest. Those between are open if both are.
    pub is_open: [bool; 2],
    /// By the stand-ins that the entered slot has under it and over it in the run.
    steps: Box<[OnceLock<Box<[Step]>>]>,
}

/// A move between shapes.
pub struct Step {
    /// The new key, if no slot was hidden.
    pub key: Key,
    /// Where the hidden slots of each long run go.
    pub fields: [Field; MAX_LONG_RUNS],
    /// Where those of the entered run go, under the entry and over it.
    pub sides: [Field; 2],
    /// The entries that the new state needs, besides one for each of those hidden slots.
    pub needed: usize,
    /// Its label, if it were made in the lowest slot of all.
    pub label: u64,
    /// The cells that it goes up.
    pub gain: usize,
}

impl Step {
    /// Its key, with the hidden slots of the runs that did not take the entry.
    #[inline(always)]
    pub fn carry_over(&self, open_run: &OpenRun, hidden: &[usize]) -> Key {
        let mut key = self.key;
        for (long_run, (&hidden, &field)) in hidden.iter().zip(&self.fields).enumerate() {
            if open_run.long_run != Some(long_run) {
                key.add(field, hidden);
            }
        }
        key
    }
}

/// An open slot of a run. Each pair is for the slots under it in the run, and for those over it.
pub struct Site {
    pub slot: usize,
    pub shown: [usize; 2],
    pub hidden: [usize; 2],
    /// The slots far from both ends have the same steps. So many from this one on do.
    pub alike_slots: usize,
}

pub struct Shapes<E> {
    pub encoding: E,
    pub catalog: Catalog<Shape>,
    /// Whether some shape had too many slots or runs, so that its moves are missing.
    overgrown: AtomicBool,
    step_bytes: AtomicU64,
    work: AtomicU64,
    polled_work: AtomicU64,
}

impl<E: AlikeEncoding> Shapes<E> {
    pub fn new(encoding: E) -> Self {
        Self {
            encoding,
            catalog: Catalog::default(),
            overgrown: false.into(),
            step_bytes: 0.into(),
            work: 0.into(),
            polled_work: 0.into(),
        }
    }

    pub fn is_overgrown(&self) -> bool {
        self.overgrown.load(Relaxed)
    }

    pub fn give_up(&self) {
        self.overgrown.store(true, Relaxed);
    }

    pub fn bytes(&self) -> u64 {
        self.catalog.bytes() + self.step_bytes.load(Relaxed)
    }

    /// What finding the moves has taken so far.
    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    /// What that has grown by since it last answered, if that is enough to look at the limits.
    #[inline]
    pub fn take_unpolled_work(&self) -> Option<u64> {
        let work = self.work();
        let is_due = work >= self.polled_work.load(Relaxed) + POLL_WORK;
        is_due.then(|| work.saturating_sub(self.polled_work.fetch_max(work, Relaxed)))
    }

    fn state(&self, shape: u32) -> E::State {
        self.encoding.read(self.catalog.key(shape))
    }

    fn runs(&self, state: &E::State) -> impl Iterator<Item = Range<usize>> + use<E> {
        runs(self.encoding.breaks(state), 0..E::slots(state))
    }

    /// The key of a capped state, and for each slot in a long run that run's field.
    /// `None` if it has too many long runs.
    pub fn squeeze(&self, state: &E::State) -> Option<(Key, [Field; MAX_SLOTS + 1])> {
        let (encoding, stand_ins) = (&self.encoding, self.encoding.stand_ins());
        let (mut pieces, mut hidden) = (Vec::with_capacity(E::slots(state)), Vec::new());
        let mut field_of = [Field::NONE; MAX_SLOTS + 1];
        for run in self.runs(state) {
            pieces.push((run.clone(), run.len().min(stand_ins)));
            if run.len() >= stand_ins && hidden.len() == MAX_LONG_RUNS {
                return None;
            } else if run.len() >= stand_ins {
                field_of[run.clone()].fill(Field::of(hidden.len()));
                hidden.push(run.len() - stand_ins);
            }
        }
        let mut writer = KeyWriter::default();
        match hidden.iter().any(|&slots| slots > 0) {
            true => encoding.write(&encoding.resized(state, &pieces), &mut writer),
            false => encoding.write(state, &mut writer),
        }
        Some((Key::new(self.catalog.number(writer.finish(), Shape::default), &hidden), field_of))
    }

    #[inline(always)]
    pub fn moves(&self, shape: u32) -> &Moves {
        self.catalog.value(shape).moves.get_or_init(|| self.find_open_runs(shape))
    }

    fn find_open_runs(&self, shape: u32) -> Moves {
        let (encoding, state) = (&self.encoding, self.state(shape));
        let (mut open_runs, mut long_runs) = (Vec::new(), 0);
        for slots in self.runs(&state) {
            let long_runs_under = long_runs;
            let long_run = (slots.len() == encoding.stand_ins()).then_some(long_runs);
            long_runs += usize::from(long_run.is_some());
            let is_open = [slots.start, slots.end - 1].map(|slot| encoding.is_open(&state, slot));
            if is_open != [false; 2] {
                let cuts = if long_run.is_some() { (slots.len() + 1).pow(2) } else { slots.len() };
                let steps: Box<[_]> = (0..cuts).map(|_| OnceLock::new()).collect();
                self.step_bytes
                    .fetch_add((size_of::<OpenRun>() + size_of_val(&*steps)) as u64, Relaxed);
                open_runs.push(OpenRun { slots, long_run, long_runs_under, is_open, steps });
            }
        }
        self.work.fetch_add(200 + 2 * encoding.pass_work(E::slots(&state)), Relaxed);
        Moves { long_runs, open_runs: open_runs.into() }
    }

    /// Those of a run that hides so many slots.
    #[inline(always)]
    pub fn sites(&self, open_run: &OpenRun, hidden: usize) -> impl Iterator<Item = Site> + use<E> {
        let (stand_ins, last) = (self.encoding.stand_ins(), open_run.slots.len() + hidden - 1);
        let mut open = match open_run.is_open {
            [true, true] => 0..last + 1,
            [true, false] => 0..1,
            _ => last..last + 1,
        };
        std::iter::from_fn(move || {
            let slot = (!open.is_empty()).then_some(open.start)?;
            let sides = [slot, last - slot];
            let shown = sides.map(|slots| slots.min(stand_ins));
            let hidden = [sides[0] - shown[0], sides[1] - shown[1]];
            let alike_slots = if shown == [stand_ins; 2] { hidden[1] + 1 } else { 1 };
            open.start += alike_slots;
            Some(Site { slot, shown, hidden, alike_slots })
        })
    }

    /// The moves in a slot that has so many `stand_ins` of its run under it and over it.
    #[inline(always)]
    pub fn steps<'a>(
        &self,
        shape: u32,
        open_run: &'a OpenRun,
        stand_ins: [usize; 2],
    ) -> &'a [Step] {
        let [under, over] = stand_ins;
        let cut = if open_run.long_run.is_some() {
            under * (open_run.slots.len() + 1) + over
        } else {
            under
        };
        open_run.steps[cut].get_or_init(|| self.find_steps(shape, open_run, stand_ins))
    }

    fn find_steps(&self, shape: u32, open_run: &OpenRun, sides: [usize; 2]) -> Box<[Step]> {
        let (encoding, mut from) = (&self.encoding, self.state(shape));
        let (run, slot) = (open_run.slots.clone(), open_run.slots.start + sides[0]);
        let (slots, stand_ins) = (E::slots(&from), encoding.stand_ins());
        let added = sides[0] + 1 + sides[1] - run.len();
        if slots + added >= encoding.max_slots() {
            self.give_up();
            return Box::default();
        }
        // The first slot of each long run, once the entered run is stretched.
        let members: Vec<usize> = (self.runs(&from).filter(|own| own.len() == stand_ins))
            .map(|own| own.start + if own.start > run.start { added } else { 0 })
            .collect();
        if added > 0 {
            let (under, over) = ((0..run.start, run.start), (run.end..slots, slots - run.end));
            from = encoding.resized(&from, &[under, (run.clone(), run.len() + added), over]);
        }
        let mut work = 200 + 3 * encoding.pass_work(slots + added);

        let mut steps = Vec::new();
        encoding.enter(&from, slot, &mut |Move { letter, parts, places, gain, to }| {
            let pass_work = encoding.pass_work(slots + added + parts - 1);
            work += 2 * pass_work;
            let Some(to) = to else { return };
            work += 150 + 2 * pass_work;
            let Some((key, field_of)) = self.squeeze(&to) else { return self.give_up() };
            let field = |old: usize| {
                let shifted = if old < slot { old } else { old + parts - 1 };
                field_of[places.get(shifted).copied().unwrap_or(shifted)]
            };
            let field_of_run = |first: usize| {
                assert!(field(first) == field(first + stand_ins - 1), "a move parted alike slots");
                field(first)
            };
            let mut fields = [Field::NONE; MAX_LONG_RUNS];
            for (long_run, &member) in members.iter().enumerate() {
                if open_run.long_run != Some(long_run) {
                    fields[long_run] = field_of_run(member);
                }
            }
            let sides = [(sides[0], run.start), (sides[1], slot + 1)].map(|(count, first)| {
                if count == stand_ins { field_of_run(first) } else { Field::NONE }
            });
            let label = Letter { slot: 0, ..letter }.label() as u64;
            steps.push(Step { key, fields, sides, needed: E::needed(&to), label, gain });
        });
        self.step_bytes.fetch_add(size_of_val(&steps[..]) as u64 + 16, Relaxed);
        self.work.fetch_add(work, Relaxed);
        steps.into()
    }
}
