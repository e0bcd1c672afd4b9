//! What one entry does to a state's conditions, in either reading. docs/methods/word-states.md has the argument.

use super::endings::{Ban, Endings, Letters, Link};
use super::keys::{Head, Keys};
use super::state::{Condition, GAP, MAX_SLOTS, OPTIONAL, Slot, Stage, State, TOP};
use crate::eval::{KeyReader, KeyWriter, Sink};
use crate::num::{bits_for, choose};
use crate::perm::{Mesh, Object, Pattern};
use crate::query::Job;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Rules {
    pub object: Object,
    /// The greatest size.
    pub n: usize,
    pub endings: Endings,
    pub keys: Keys,
    /// For each pattern, its budget and the ending of each member. The object's own pattern comes last.
    patterns: Vec<(u32, Vec<u16>)>,
    /// Those of them whose occurrences are in the keys. The next may have theirs in the cells.
    pub in_key: usize,
    /// For each of those: the cells that an occurrence goes up.
    tallies: Vec<usize>,
    /// A bound on the ways to share the promises and budgets at one entry.
    pub shares: u128,
    is_overgrown: AtomicBool,
}

/// Who gives up the occurrences that start with an entry.
#[derive(Clone, Copy)]
enum Payer {
    Condition(usize),
    Pattern(usize),
}

/// A choice of how many occurrences start with an entry, up to `most`. The condition `heir` promises them.
#[derive(Clone, Copy)]
struct Share {
    payer: Payer,
    heir: usize,
    most: u8,
}

/// The working space of `enter`.
#[derive(Default)]
pub struct Sharing {
    /// For each ending, a bound on its tuples among the entries that are left.
    most: Vec<u8>,
    shares: Vec<Share>,
    base: State,
    next: State,
    /// What it has taken, in about nanoseconds.
    pub work: u64,
}

pub fn is_consecutive(pattern: &Pattern) -> bool {
    pattern.members().iter().all(|mesh| mesh.full_columns().len() + 1 == mesh.k())
}

/// A bound on the ways to share one pattern's budget and promises at one entry.
pub fn ways_to_share(pattern: &Pattern, budget: u32) -> f64 {
    let (members, budget) = (pattern.members().len(), budget as usize);
    if is_consecutive(pattern) {
        (0..=budget.min(members)).map(|chosen| choose(members, chosen) as f64).sum()
    } else {
        choose(budget + members, members) as f64 * 2f64.powf(budget as f64)
    }
}

/// For a count: one tally if the last pattern is consecutive and has no bound, and no statistic takes the cells.
pub fn tallies(job: &Job, n: usize) -> Vec<usize> {
    let last = job.patterns.iter().zip(job.degrees(n)).next_back();
    let is_tallied = last.filter(|_| job.statistics.is_empty()).is_some_and(|(pattern, budget)| {
        budget > 0
            && is_consecutive(pattern)
            && u64::from(budget) == pattern.most(job.object.length(n))
    });
    Vec::from_iter(is_tallied.then_some(1))
}

impl Rules {
    /// `read` gives a pattern's letters in the order of the reading. The `slot` is the usual one. The last patterns have `tallies`.
    pub fn new(
        job: &Job,
        n: usize,
        tallies: Vec<usize>,
        read: fn(&Mesh) -> Letters,
        slot: Slot,
        has_top: bool,
    ) -> Self {
        let (object, degrees) = (job.object, job.degrees(n));
        let own = (object == Object::StirlingPermutations).then(|| Mesh::of_word(&[1, 0, 1], &[]));
        let endings = Endings::new(&job.members().chain(&own).map(read).collect::<Vec<_>>());
        let numbers =
            |members: &[Mesh]| members.iter().map(|mesh| endings.number(&read(mesh))).collect();
        let counted = || job.patterns.iter().zip(degrees.iter().copied());
        let mut patterns: Vec<_> =
            counted().map(|(pattern, budget)| (budget, numbers(pattern.members()))).collect();
        patterns.extend(own.map(|own| (0, numbers(&[own]))));

        let in_key = job.patterns.len() - tallies.len();
        let promise = |(pattern, budget): (&Pattern, u32)| {
            if is_consecutive(pattern) { budget.min(1) } else { budget }
        };
        let mut spent_bits: Vec<_> =
            degrees[..in_key].iter().map(|&budget| bits_for(budget.into())).collect();
        spent_bits.resize(patterns.len(), 0);
        let keys = Keys {
            usual_slot: slot,
            has_top,
            slot_bits: 0,
            ending_bits: bits_for(endings.all.len() as u64),
            promise_bits: bits_for(counted().map(promise).max().unwrap_or(0).into()),
            spent_bits,
        };
        let shares = counted()
            .map(|(pattern, budget)| ways_to_share(pattern, budget))
            .product::<f64>() as u128;
        Self {
            object,
            n,
            endings,
            keys,
            patterns,
            in_key,
            tallies,
            shares,
            is_overgrown: false.into(),
        }
    }

    /// The empty prefix, or with no slots the empty word.
    pub fn start(&self, slots: Vec<Slot>, mark: usize) -> State {
        let stage = if slots.is_empty() { Stage::Whole } else { Stage::Start };
        let mut state =
            State { stage, slots, mark, spent: vec![0; self.patterns.len()], ..State::default() };
        (0..self.patterns.len())
            .filter(|&p| self.patterns[p].0 == 0)
            .for_each(|p| self.forbid(p, &mut state));
        self.endings.simplify(&mut state);
        state
    }

    /// From now on no occurrence of this pattern may begin.
    fn forbid(&self, pattern: usize, state: &mut State) {
        for &ending in &self.patterns[pattern].1 {
            if !self.goes_without_saying(ending) {
                state.conditions.push(self.anywhere(ending, state));
            }
        }
    }

    fn goes_without_saying(&self, ending: u16) -> bool {
        self.endings.all[usize::from(ending)].goes_without_saying
    }

    fn anywhere(&self, ending: u16, state: &State) -> Condition {
        Condition::anywhere(ending, self.endings.ranks(ending), state.slots.len())
    }

    /// For words on an alphabet: its size, when they have this length.
    pub fn alphabet(&self, length: usize) -> Option<usize> {
        matches!(self.object, Object::Words(_)).then(|| self.object.letters(length).len())
    }

    pub fn fan_out(&self, left: usize) -> u128 {
        let choices =
            self.alphabet(self.n).map_or(1, |letters| choose(letters, self.n.min(letters / 2)));
        16 * left.clamp(1, MAX_SLOTS) as u128 * self.shares * u128::from(choices)
    }

    pub fn occurrences(&self, key: &[u64]) -> Option<Vec<u32>> {
        let mut reader = KeyReader::new(key);
        let head = Head::read(&mut reader);
        (head.is_finished && head.counter == 0)
            .then(|| self.keys.read_spent(&mut reader).take(self.in_key).collect())
    }

    /// Whether a state has been dropped for its size.
    pub fn is_overgrown(&self) -> bool {
        self.is_overgrown.load(Relaxed)
    }

    /// Gets a working space ready for entries after which so many more may come.
    pub fn prepare(&self, sharing: &mut Sharing, left: usize) {
        let most = |letters: &Letters| match left.checked_sub(letters.len()) {
            Some(spare) => {
                let loose = letters.iter().filter(|letter| letter.1 != Link::Next).count();
                choose(spare + loose, loose).min(u8::MAX.into()) as u8
            }
            None => 0,
        };
        sharing.most.clear();
        sharing.most.extend(self.endings.all.iter().map(|ending| most(&ending.letters)));
    }

    /// Visits each state that can follow an entry in a single slot, which is still there, with the cells that it goes up.
    #[inline]
    pub fn enter(
        &self,
        from: &State,
        slot: usize,
        sharing: &mut Sharing,
        visit: &mut dyn FnMut(&mut State, usize),
    ) {
        let Sharing { most, shares, base, next, work } = sharing;
        *work += 20 + 10 * from.conditions.len() as u64;
        base.copy_frame_from(from);
        shares.clear();
        base.changed.clear();
        if !from
            .conditions
            .iter()
            .all(|condition| self.pass_on(condition, slot, most, base, shares))
        {
            return;
        }
        base.conditions.append(&mut base.changed);
        let mut cells = 0;
        for (p, (budget, members)) in self.patterns.iter().enumerate() {
            let is_spent = from.spent[p] == *budget;
            for &ending in members.iter().filter(|&&own| !is_spent || self.goes_without_saying(own))
            {
                match self.extension(&self.anywhere(ending, from), slot, most, &from.slots) {
                    Extension::None => {}
                    Extension::Whole if self.tally(p) > 0 => cells += self.tally(p),
                    Extension::Whole if base.spent[p] == *budget => return,
                    Extension::Whole => base.spent[p] += 1,
                    Extension::Rest(heir) if is_spent => base.conditions.push(heir),
                    Extension::Rest(heir) => {
                        let most = most[usize::from(heir.ending)];
                        shares.push(Share {
                            payer: Payer::Pattern(p),
                            heir: base.conditions.len(),
                            most,
                        });
                        base.conditions.push(heir);
                    }
                }
            }
        }
        let mut finish = |state: &mut State, cells| {
            for (p, (budget, _)) in self.patterns.iter().enumerate() {
                if from.spent[p] < *budget && state.spent[p] == *budget {
                    self.forbid(p, state);
                }
            }
            if self.endings.simplify(state) {
                visit(state, cells);
            }
        };
        if shares.is_empty() {
            return finish(base, cells);
        }
        self.share(base, shares, cells, &mut |shared, cells| {
            next.copy_from(shared);
            finish(next, cells);
        });
    }

    fn tally(&self, pattern: usize) -> usize {
        self.tallies.get(pattern.wrapping_sub(self.in_key)).copied().unwrap_or(0)
    }

    /// Adds what becomes of a condition after an entry in this slot. Returns whether it can still hold.
    #[inline(always)]
    fn pass_on(
        &self,
        condition: &Condition,
        slot: usize,
        most: &[u8],
        next: &mut State,
        shares: &mut Vec<Share>,
    ) -> bool {
        let ending = &self.endings.all[usize::from(condition.ending)];
        // Whether tuples may start with a later entry.
        let stays = ending.first_link != Link::Next && most[usize::from(condition.ending)] > 0;
        let mut kept = *condition;
        match self.extension(condition, slot, most, &next.slots) {
            Extension::None => {}
            Extension::Whole if kept.promise == 0 => return false,
            Extension::Whole => (kept.promise, kept.is_changed) = (kept.promise - 1, true),
            Extension::Rest(heir) if kept.promise > 0 && stays => {
                let (at, most) = (next.conditions.len(), most[usize::from(heir.ending)]);
                shares.push(Share { payer: Payer::Condition(at), heir: at + 1, most });
                next.conditions.extend([Condition { is_changed: true, ..kept }, heir]);
                return true;
            }
            Extension::Rest(heir) => {
                let promise = std::mem::take(&mut kept.promise);
                if promise > most[usize::from(heir.ending)]
                    || (promise == 0 && self.bars_a_slot(&heir, slot, next))
                {
                    return false;
                }
                match next.changed.last_mut() {
                    // Neighbouring conditions often forbid neighbouring letters.
                    Some(last)
                        if promise == 0
                            && last.ending == heir.ending
                            && last.ends == heir.starts
                            && self.endings.all[usize::from(heir.ending)].rest.is_none() =>
                    {
                        last.ends = heir.ends
                    }
                    _ if promise == 0 => next.changed.push(heir),
                    _ => next.conditions.push(Condition { promise, ..heir }),
                }
            }
        }
        if stays {
            next.conditions.push(kept);
        }
        kept.promise <= if stays { most[usize::from(condition.ending)] } else { 0 }
    }

    /// Whether a condition would forbid every entry in some other slot that needs one.
    #[inline(always)]
    fn bars_a_slot(&self, condition: &Condition, slot: usize, state: &State) -> bool {
        let slots = condition.slots(0);
        self.endings.all[usize::from(condition.ending)].ban == Ban::Entry
            && !slots.contains(&slot)
            && state.needs_entry_in(slots)
    }

    /// What is left of a condition's tuples that start with an entry in this slot.
    #[inline(always)]
    fn extension(
        &self,
        condition: &Condition,
        slot: usize,
        most: &[u8],
        slots: &[Slot],
    ) -> Extension {
        let ending = &self.endings.all[usize::from(condition.ending)];
        if ending.first_link == Link::Less || !condition.slots(ending.first_rank).contains(&slot) {
            return Extension::None;
        }
        let Some((rest, has_tie)) = ending.rest else { return Extension::Whole };
        let mut heir = Condition { ending: rest, promise: 0, is_changed: true, ..*condition };
        heir.set_slots(ending.first_rank, slot..slot + 1);
        if most[usize::from(rest)] == 0 || !heir.tighten(ending.ranks, slots) {
            return Extension::None;
        }
        if !has_tie {
            heir.remove_rank(ending.first_rank);
        }
        Extension::Rest(heir)
    }

    /// Visits the state with each way to make these choices.
    fn share(
        &self,
        state: &mut State,
        shares: &[Share],
        cells: usize,
        visit: &mut dyn FnMut(&State, usize),
    ) {
        let Some((&Share { payer, heir, most }, others)) = shares.split_first() else {
            return visit(state, cells);
        };
        let (promise, spent) = match payer {
            Payer::Condition(at) => (state.conditions[at].promise, 0),
            Payer::Pattern(p) => {
                ((self.patterns[p].0 - state.spent[p]).min(u8::MAX.into()) as u8, state.spent[p])
            }
        };
        // The last choice is to give none, which leaves the state as it was.
        for given in (0..=promise.min(most)).rev() {
            let mut cells = cells;
            state.conditions[heir].promise = given;
            match payer {
                Payer::Condition(at) => state.conditions[at].promise = promise - given,
                Payer::Pattern(p) if self.tally(p) > 0 => {
                    cells += usize::from(given) * self.tally(p)
                }
                Payer::Pattern(p) => state.spent[p] = spent + u32::from(given),
            }
            self.share(state, others, cells, visit);
        }
    }

    /// Whether a state in its normal form may have a future, when a gap takes so many entries of those `left`.
    #[inline]
    pub fn may_go_on(&self, state: &State, gap_entries: usize, left: usize) -> bool {
        let entries = |&slot: &Slot| match slot {
            GAP => gap_entries,
            OPTIONAL | TOP => 0,
            copies => copies.into(),
        };
        let needed = match self.keys.usual_slot {
            1 if self.keys.has_top => state.slots.len() - 1,
            _ => state.slots.iter().map(entries).sum(),
        };
        if needed > left || !self.endings.can_be_filled(state) {
            return false;
        }
        if state.slots.len() + 2 > MAX_SLOTS {
            self.is_overgrown.store(true, Relaxed);
        }
        state.slots.len() + 2 <= MAX_SLOTS
    }

    /// Sends a move to a prefix of this length. A finished word on an alphabet stands for each choice of its letters.
    #[inline]
    pub fn emit(
        &self,
        state: &mut State,
        (source, cells): (usize, usize),
        length: usize,
        key: &mut KeyWriter,
        sink: &mut Sink,
    ) {
        let (distinct, mut times) = (state.counter, 1);
        if let Some(letters) = self.alphabet(length).filter(|_| state.slots.is_empty()) {
            (state.counter, times) = (0, choose(letters, distinct));
        }
        sink.charge(45 + 10 * state.conditions.len() as u64);
        if times > 0 {
            sink.emit_tallied(source, self.keys.write(state, key), cells, times);
        }
        state.counter = distinct;
    }
}

enum Extension {
    /// No tuple does.
    None,
    /// The entry alone is a tuple.
    Whole,
    Rest(Condition),
}
