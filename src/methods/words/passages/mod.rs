//! First passages in words, read by position. docs/methods/word-states.md has what they add to those in permutations.
//!
//! Where values are allowed one by one, there is a root for each value. It has the prefixes whose entries are all
//! under that value, and whose next entry is not.

mod frame;
mod node;

pub use node::MAX_N;

use super::positions::ByPosition;
use super::reading::{MoveSpace, Reading};
use super::state::{Condition, MAX_SLOTS, OPTIONAL, Stage, State, TOP, UNBOUNDED, overlap};
use crate::eval::{Cut, Cuttable, Effect, Halt, KeyBuffers, KeyReader, KeyWriter};
use crate::num::bits_for;
use crate::perm::Letter;
use crate::perm::Object::*;
use crate::query::Job;
use frame::Frame;
use node::{Node, Tag, take_head};
use std::cell::RefCell;

thread_local! {
    static SPACE: RefCell<MoveSpace> = RefCell::default();
}

pub struct Parts {
    reading: ByPosition,
    /// Whether a move depends on being an ascent.
    has_ascents: bool,
}

impl Parts {
    pub fn new(job: &Job, n: usize) -> Self {
        let mut reading = ByPosition::new(job, n);
        reading.rules.keys.slot_bits = bits_for(reading.rules.keys.usual_slot.into());
        let has_ascents =
            matches!(job.object, AscentSequences | WeakAscentSequences | ModifiedAscentSequences);
        Self { reading, has_ascents }
    }

    fn read(&self, key: &[u64], buffers: &mut KeyBuffers) -> Node {
        let node = Node::take(&self.reading.rules, KeyReader::new(key));
        buffers.work += node.work();
        node
    }

    fn in_space<T>(&self, work: impl FnOnce(&mut MoveSpace) -> T) -> T {
        SPACE.with_borrow_mut(|space| {
            self.reading.rules.prepare(&mut space.sharing, UNBOUNDED);
            work(space)
        })
    }

    /// Brings a state to its strongest form. Returns whether it may have a future.
    fn settle(&self, state: &mut State) -> bool {
        let endings = &self.reading.rules.endings;
        endings.make_maximal(state) && endings.can_be_filled(state)
    }

    /// Cuts out the active slots under `end`, with a tag for them and one for the frame.
    fn cut<'a>(
        &self,
        whole: Node,
        end: usize,
        tags: [Tag; 2],
        buffers: &'a mut KeyBuffers,
    ) -> Option<Cut<'a>> {
        let rules = &self.reading.rules;
        buffers.work += 4 * whole.work();
        let (mut frame, mut inner) = frame::cut(&rules.endings, whole, end)?;
        [inner.tag, frame.node.tag] = tags;
        Some(Cut {
            inner: inner.write(rules, &mut buffers.key),
            frame: frame.write(rules, &mut buffers.frame),
        })
    }

    /// The tuples of active slots that would be forbidden after any entry in the context above. Nothing if there can be
    /// no such entry.
    fn forbidden_by_any_entry_above(
        &self,
        node: &Node,
        buffers: &mut KeyBuffers,
    ) -> Option<Vec<Condition>> {
        let (rules, mut shared) = (&self.reading.rules, None::<Vec<Condition>>);
        let endings = &rules.endings;
        for slot in node.active.end..node.state.slots.len() {
            buffers.work += node.work();
            // The entry's value may be the only one of its slot, so nothing here needs another.
            let mut split = node.state.clone();
            split.replace(slot, &[TOP, OPTIONAL, TOP]);
            let mut visit = |after: &mut State, _| {
                if !endings.can_be_filled(after) {
                    return;
                }
                let in_active = |own: &Condition| {
                    let ranks = endings.ranks(own.ending);
                    endings.tightened(
                        own.with_slots(ranks, |_, slots| overlap(slots, node.active.clone())),
                        after,
                    )
                };
                let own =
                    after.conditions.iter().filter(|own| own.promise == 0).filter_map(in_active);
                let own: Vec<_> = own.collect();
                shared = Some(match &shared {
                    Some(others) => endings.forbidden_by_both(others, &own, after),
                    None => own,
                });
            };
            self.in_space(|space| rules.enter(&split, slot + 1, &mut space.sharing, &mut visit));
        }
        shared
    }
}

impl Cuttable for Parts {
    fn roots(&self, n: usize) -> Vec<Vec<u64>> {
        let (rules, mut key) = (&self.reading.rules, KeyWriter::default());
        let state = State { stage: Stage::Whole, ..self.reading.first_state(1) };
        let mut write = |root: Node| root.write(rules, &mut key).to_vec();
        if rules.keys.has_top {
            (1..=n)
                .map(|next_value| {
                    write(Node { state: state.clone(), next_value, ..Node::default() })
                })
                .collect()
        } else {
            let tag = Tag { is_under_top: self.has_ascents, ..Tag::default() };
            vec![write(Node { state, active: 0..1, tag, next_value: 0 })]
        }
    }

    /// A root with the top starts with no active slot.
    fn rows(&self, n: usize) -> usize {
        self.reading.last_layer(n) + usize::from(self.reading.rules.keys.has_top)
    }

    fn next_value(&self, part: &[u64]) -> usize {
        take_head(&mut KeyReader::new(part)).0
    }

    fn allowed(&self, exit: &[u64], excess: usize, gain: u32) -> usize {
        match self.reading.rules.object {
            InversionSequences => excess.saturating_sub(self.active(exit)),
            _ => gain as usize,
        }
    }

    fn active(&self, part: &[u64]) -> usize {
        let (next_value, active) = take_head(&mut KeyReader::new(part));
        next_value + active.len()
    }

    fn cut_under_top<'a>(
        &self,
        part: &[u64],
        buffers: &'a mut KeyBuffers,
    ) -> Result<Cut<'a>, Halt> {
        let (rules, mut part) = (&self.reading.rules, self.read(part, buffers));
        if part.next_value > 0 {
            part.next_value -= 1;
            let inner = part.write(rules, &mut buffers.key);
            let frame = Frame::of_root(Node { next_value: 1, ..part });
            return Ok(Cut { inner, frame: frame.write(rules, &mut buffers.frame) });
        }
        let (top, tags) = (part.active.end - 1, [Tag::default(), part.tag]);
        self.cut(part, top, tags, buffers).ok_or(Halt::Size)
    }

    fn join<'a>(
        &self,
        frame: &[u64],
        exit: &[u64],
        buffers: &'a mut KeyBuffers,
    ) -> Result<Option<&'a [u64]>, Halt> {
        let (rules, mut exit) = (&self.reading.rules, self.read(exit, buffers));
        let frame = Frame::read(rules, frame);
        if frame.node.next_value > 0 {
            exit.tag =
                Tag { is_under_top: self.has_ascents, has_moved: false, has_new_value: true };
            return Ok(Some(exit.write(rules, &mut buffers.key)));
        }
        // A move adds two slots, and a frame one.
        if frame.slots_with(&exit) + 5 > MAX_SLOTS {
            return Err(Halt::Size);
        }
        let Some(mut junction) = frame.join(&rules.endings, &exit) else { return Ok(None) };
        // An entry of the inner part lies under the slot that is now on top.
        junction.tag.is_under_top |= exit.tag.has_moved;
        junction.tag.has_moved |= exit.tag.has_moved;
        buffers.work += 3 * junction.work();
        Ok(self.settle(&mut junction.state).then(|| junction.write(rules, &mut buffers.key)))
    }

    /// The next entry goes above, so an exit forbids at once what every such entry would.
    fn exit<'a>(&self, junction: &[u64], buffers: &'a mut KeyBuffers) -> Option<&'a [u64]> {
        let (rules, mut exit) = (&self.reading.rules, self.read(junction, buffers));
        exit.tag = Tag { has_moved: exit.tag.has_moved, ..Tag::default() };
        if !exit.active.is_empty() {
            let news = self.forbidden_by_any_entry_above(&exit, buffers)?;
            exit.state.conditions.extend(news);
            if !rules.endings.simplify(&mut exit.state) || !self.settle(&mut exit.state) {
                return None;
            }
        }
        Some(exit.write(rules, &mut buffers.key))
    }

    fn moves(
        &self,
        junction: &[u64],
        buffers: &mut KeyBuffers,
        found: &mut dyn FnMut(Cut, Effect),
    ) -> Result<(), Halt> {
        let (object, mut from) = (self.reading.rules.object, self.read(junction, buffers));
        let (slots, is_new) = (from.state.slots.len(), from.tag.has_new_value);
        let effect = |excess: usize, gains: bool| Effect {
            letter: Letter::default(),
            excess: excess as u32,
            gain: gains.into(),
        };
        if is_new {
            if !self.reading.add_level(&mut from.state, UNBOUNDED) || !self.settle(&mut from.state)
            {
                return Ok(());
            }
            from.active.end += 1;
            // The level may get its first entry later.
            if let Some(cut) =
                self.cut(from.clone(), from.active.start, [Tag::default(); 2], buffers)
            {
                found(cut, effect(1, false));
            }
        }
        let (top, is_ascent) = (from.active.end - 1, from.tag.is_under_top);
        let gains = match object {
            AscentSequences | WeakAscentSequences => is_ascent,
            _ => object == SetPartitions && is_new,
        };
        let above = from.state.slots.len() - from.active.end;
        from.state.mark = if is_ascent { top } else { top + 1 };
        let mut visit = |after: &mut State, _, _| {
            let end = after.slots.len() - above;
            let is_under_top = self.has_ascents && after.mark < end;
            let tags = [
                Tag { is_under_top, ..Tag::default() },
                Tag { has_moved: self.has_ascents, ..Tag::default() },
            ];
            let state = State { stage: Stage::Whole, mark: 0, ..after.clone() };
            let mut to = Node { state, active: from.active.start..end, ..Node::default() };
            if self.settle(&mut to.state)
                && let Some(cut) = self.cut(to, end, tags, buffers)
            {
                found(cut, effect(after.slots.len() + 1 - slots, gains));
            }
        };
        self.in_space(|space| {
            self.reading.moves(&mut from.state, top..top + 1, UNBOUNDED, space, &mut visit)
        });
        if self.reading.rules.is_overgrown() { Err(Halt::Size) } else { Ok(()) }
    }

    /// The ascents, with the first entry, or the blocks of a set partition.
    fn most_gain(&self) -> u32 {
        let rules = &self.reading.rules;
        if rules.keys.has_top && rules.object != InversionSequences { MAX_N as u32 } else { 0 }
    }

    fn occurrences(&self, exit: &[u64], _: u32) -> Option<Vec<u32>> {
        let (rules, state) =
            (&self.reading.rules, self.read(exit, &mut KeyBuffers::default()).state);
        state.is_finished().then(|| state.spent[..rules.in_key].to_vec())
    }
}
