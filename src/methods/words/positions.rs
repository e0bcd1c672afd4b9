//! The reading by position: entries come from left to right, and the slots are values.
//!
//! An entry in a slot from the mark on is an ascent. In a Catalan word, only the slots under the mark are in reach.

use super::endings::{Letters, Link};
use super::keys::Head;
use super::labels::{self, Label};
use super::reading::{MoveSpace, Reading, Space};
use super::rules::{self, Rules, Sharing};
use super::state::{GAP, OPTIONAL, Slot, Stage, State, TOP};
use crate::eval::{KeyReader, KeyWriter, Layered, Sink, Workspace};
use crate::num::bits_for;
use crate::perm::Object::{self, *};
use crate::perm::{Mesh, Named, Word, WordStatistic};
use crate::query::Job;
use std::ops::Range;

pub struct ByPosition {
    pub rules: Rules,
    /// A new level.
    level: Slot,
    gain: Option<Gain>,
    /// The cells that it goes up for each gain.
    pub gain_tally: usize,
}

/// The levels that add one to a statistic when they close.
#[derive(Clone, Copy)]
pub enum Gain {
    Each,
    Lowest,
    Highest,
}

impl Gain {
    pub fn of(name: Named, object: Object) -> Option<Self> {
        let leaves_no_value_out =
            matches!(object, SetPartitions | CayleyPermutations | ModifiedAscentSequences);
        match name {
            // Their levels never close.
            _ if matches!(object, CatalanWords | Compositions) => None,
            Named::OfWords(WordStatistic::Distinct) => Some(Self::Each),
            Named::OfWords(WordStatistic::Max) if leaves_no_value_out => Some(Self::Each),
            Named::OfWords(WordStatistic::Rlmin) => Some(Self::Lowest),
            Named::OfWords(WordStatistic::Rlmax) if !has_top(object) => Some(Self::Highest),
            _ => None,
        }
    }

    fn at(self, level: usize, slots: usize) -> usize {
        match self {
            Self::Each => 1,
            Self::Lowest => (level == 0).into(),
            Self::Highest => (level + 1 == slots).into(),
        }
    }
}

fn read(mesh: &Mesh) -> Letters {
    let adjacent = mesh.full_columns();
    let link = |at| if adjacent.contains(&at) { Link::Next } else { Link::Any };
    mesh.letters().into_iter().enumerate().map(|(at, letter)| (letter as u8, link(at))).collect()
}

/// Whether its values are allowed one by one, before any entry has them.
fn allows_values(object: Object) -> bool {
    matches!(object, InversionSequences | AscentSequences | WeakAscentSequences)
}

pub fn has_top(object: Object) -> bool {
    allows_values(object) || matches!(object, SetPartitions | CatalanWords)
}

impl ByPosition {
    pub fn new(job: &Job, n: usize) -> Self {
        let level = match job.object {
            CatalanWords | Compositions => OPTIONAL,
            object => object.copies().unwrap_or(1) as Slot,
        };
        Self::with_tallies(job, n, rules::tallies(job, n), level)
    }

    /// Words on an alphabet whose `level` is optional start with one for each letter.
    pub fn with_tallies(job: &Job, n: usize, tallies: Vec<usize>, level: Slot) -> Self {
        let (object, has_top) = (job.object, has_top(job.object));
        let mut rules = Rules::new(job, n, tallies, read, level, has_top);
        if !has_top && level != OPTIONAL {
            rules.keys.slot_bits = bits_for(level.into());
        }
        let gain = job.statistics.first().and_then(|&name| Gain::of(name, object));
        Self { rules, level, gain, gain_tally: 1 }
    }

    /// Whether two slots on one side of the mark may change places.
    pub fn is_unordered(&self) -> bool {
        let endings = &self.rules.endings.all;
        let keeps_object = match self.rules.object {
            AscentSequences | WeakAscentSequences => {
                endings.iter().all(|own| own.first_link == Link::Any)
            }
            object => object != ModifiedAscentSequences,
        };
        keeps_object
            && endings.iter().all(|own| own.ranks == 1)
            && matches!(self.gain, None | Some(Gain::Each))
    }

    /// Makes a level of the value that has just become allowed. Returns whether there may be a future.
    pub fn add_level(&self, state: &mut State, left: usize) -> bool {
        state.replace(state.slots.len() - 1, &[self.level, TOP]);
        self.rules.endings.simplify(state) && self.rules.may_go_on(state, 0, left)
    }

    /// The first half of a step. A value that has just become allowed is never used, or else is a level.
    fn allow_value(
        &self,
        (source, key, head): (usize, &[u64], Head),
        left: usize,
        space: &mut Space,
        sink: &mut Sink,
    ) {
        let (Rules { endings, keys, .. }, has_risen) = (&self.rules, head.stage != Stage::Whole);
        key.clone_into(&mut space.copy);
        Head::set_halfway(&mut space.copy);
        sink.label(if has_risen { labels::ALLOWS } else { 0 });
        sink.defer(source, &space.copy);
        // Every slot but the top needs an entry.
        if has_risen && head.slots <= left {
            keys.read(&space.copy, endings, &mut space.from);
            if self.add_level(&mut space.from, left) {
                sink.label(labels::ALLOWS | labels::USES);
                sink.defer(source, keys.write(&space.from, &mut space.key));
            }
        }
    }

    /// The moves with an entry at a level, which then stays or closes.
    fn enter(
        &self,
        from: &State,
        (level, label): (usize, Label),
        left: usize,
        sharing: &mut Sharing,
        visit: &mut impl FnMut(&mut State, Label, usize),
    ) {
        let (rules, object, slot) = (&self.rules, self.rules.object, from.slots[level]);
        let (stage, mark) = match object {
            InversionSequences => (Stage::Rose, 0),
            AscentSequences | WeakAscentSequences => {
                let stage = if level >= from.mark { Stage::Rose } else { Stage::Whole };
                (stage, level + usize::from(object == AscentSequences))
            }
            ModifiedAscentSequences => (Stage::Whole, level + 1),
            CatalanWords => (Stage::Whole, level + 2),
            _ => (Stage::Whole, 0),
        };
        let alphabet = rules.alphabet(rules.n);
        // Every slot but the top needs an entry.
        let may_stay = from.slots.len() <= left + 1;
        rules.enter(from, level, sharing, &mut |state, cells| {
            let mut arrive = |state: &mut State, label: Label, cells: usize| {
                let has_letters =
                    alphabet.is_none_or(|letters| state.counter + state.slots.len() <= letters);
                if has_letters && rules.may_go_on(state, self.level.into(), left) {
                    visit(state, label | labels::of_slot(level), cells);
                }
            };
            (state.stage, state.mark) = (stage, mark);
            if object == Compositions {
                // The letter takes as many layers as it is great.
                state.counter = level;
                state.truncate(left - level);
                if rules.endings.simplify(state) {
                    arrive(state, label, cells);
                }
                return;
            }
            if slot != 1 || (object.copies().is_none() && may_stay) {
                state.slots[level] -= u8::from(slot > 1);
                arrive(state, label, cells);
            }
            if slot == 1 {
                state.replace(level, &[]);
                state.counter += usize::from(alphabet.is_some());
                if rules.endings.simplify(state) {
                    let gain = self.gain.map_or(0, |gain| gain.at(level, from.slots.len()));
                    arrive(state, label | labels::CLOSES, cells + gain * self.gain_tally);
                }
            }
        });
    }
}

impl Reading for ByPosition {
    fn rules(&self) -> &Rules {
        &self.rules
    }

    fn with_next_level(&self, state: &mut State, left: usize) -> Option<State> {
        if !allows_values(self.rules.object) || state.stage == Stage::Whole {
            return None;
        }
        state.stage = Stage::Whole;
        let mut used = state.clone();
        self.add_level(&mut used, left).then_some(used)
    }

    fn first_state(&self, layers: usize) -> State {
        let slots = match self.rules.object {
            _ if layers == 0 => Vec::new(),
            Compositions => vec![OPTIONAL; layers],
            Words(Some(letters)) if self.level == OPTIONAL => vec![OPTIONAL; letters],
            _ => vec![if self.rules.keys.has_top { TOP } else { GAP }],
        };
        self.rules.start(slots, usize::from(self.rules.object == CatalanWords))
    }

    fn moves(
        &self,
        from: &mut State,
        slots: Range<usize>,
        left: usize,
        MoveSpace { split, sharing, .. }: &mut MoveSpace,
        visit: &mut impl FnMut(&mut State, Label, usize),
    ) {
        let object = self.rules.object;
        for at in slots {
            let slot = from.slots[at];
            let is_in_reach = match object {
                ModifiedAscentSequences => (slot == GAP) == (at >= from.mark),
                CatalanWords => at < from.mark,
                _ => slot != TOP || object == SetPartitions,
            };
            match slot {
                _ if !is_in_reach => {}
                TOP => {
                    split.copy_from(from);
                    split.replace(at, &[self.level, TOP]);
                    self.enter(split, (at, labels::ALLOWS | labels::USES), left, sharing, visit);
                }
                GAP => {
                    for (under, over) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                        split.copy_from(from);
                        split.replace(at, &[GAP, self.level, GAP][1 - under..2 + over]);
                        let label = labels::of_gap(under, over);
                        self.enter(split, (at + under, label), left, sharing, visit);
                    }
                }
                _ => self.enter(from, (at, 0), left, sharing, visit),
            }
        }
    }
}

impl Layered for ByPosition {
    fn layers(&self, n: usize) -> usize {
        self.last_layer(n)
    }

    fn start(&self, left: usize) -> Vec<u64> {
        self.rules.keys.write(&self.first_state(left), &mut KeyWriter::default()).into()
    }

    fn fan_out(&self, left: usize) -> u128 {
        self.rules.fan_out(left)
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let (rules, space) = (&self.rules, space.get::<Space>());
        rules.prepare(&mut space.moves.sharing, left - 1);
        let length = rules.n.saturating_sub(left - 1);
        for (source, &key) in keys.iter().enumerate() {
            let head = Head::read(&mut KeyReader::new(key));
            if rules.object == Compositions && head.counter > 0 {
                key.clone_into(&mut space.copy);
                Head::count_down(&mut space.copy);
                sink.label(labels::WAITS);
                sink.emit(source, &space.copy, 1);
            } else if head.slots == 0 || !sink.admits(&[source]) {
                continue;
            } else if allows_values(rules.object) && head.stage != Stage::Halfway {
                self.allow_value((source, key, head), left, space, sink);
            } else {
                let Space { from, moves, key: writer, .. } = space;
                rules.keys.read(key, &rules.endings, from);
                self.moves(from, 0..head.slots, left - 1, moves, &mut |state, label, cells| {
                    sink.label(label);
                    rules.emit(state, (source, cells), length, writer, sink);
                });
                sink.charge(std::mem::take(&mut moves.sharing.work));
            }
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        self.rules.occurrences(key)
    }

    fn word(&self, _: usize, labels: &[u128]) -> Word {
        labels::word(self.rules.object, self.rules.keys.has_top, labels)
    }

    fn is_overgrown(&self) -> bool {
        self.rules.is_overgrown()
    }
}
