//! Cuts an inner part out of a state, and puts the inner part's exits back in the frame that is left.

use super::node::{Hidden, Node, check_size};
use crate::eval::{Halt, KeyReader, KeyWriter};
use crate::promises::{MAX_SLOTS, Mask, Rules, SlotMap, State, bit, runs, span};
use std::ops::Range;

/// All that an inner part forgets.
pub struct Frame {
    /// The whole without the inner part's active slots and its promises. The budgets go with the part.
    node: Node,
    /// Where the inner part goes.
    gap: usize,
    /// The last slot of each run, as the inner part sees them.
    breaks: Mask,
    /// The first slot of each run for which the inner part has a single stand-in.
    uniform: Mask,
}

/// The inner part takes the active slots under `end`, but for those at the bottom that must wait
/// for a slot from `end` on.
pub fn cut(rules: &Rules, whole: Node, end: usize) -> (Frame, Node) {
    let must_wait =
        |&slot: &usize| whole.state.forbidden_pairs(rules, rules.rising, slot) >> end != 0;
    let start = whole.active.start + (whole.active.start..end).take_while(must_wait).count();
    let slots = whole.state.slots;

    let mut outside = SlotMap::default();
    outside.copy(0..start);
    outside.copy(end..slots);
    let mut state = State::start(rules, outside.slots);
    outside.add_tables(rules, &whole.state, &mut state);
    let promises = whole.state.promises.iter();
    outside.add_promises(
        promises.filter(|promise| promise.slots() & span(start..end) == 0),
        &mut state,
    );
    let node = Node {
        state,
        active: whole.active.start..whole.active.end - (end - start),
        hidden: whole.hidden.iter().copied().filter(|hidden| hidden.slot < start).collect(),
    };

    let mut inner = Node { active: start..end, ..whole };
    inner.state.forget_all_but(rules, span(start..end));
    let breaks = inner.state.breaks(rules);
    let mut frame = Frame { node, gap: start, breaks: outside.gather(breaks), uniform: 0 };
    let context_runs = || runs(breaks, 0..start).chain(runs(breaks, end..slots));
    for run in context_runs().filter(|run| is_uniform(rules, &inner.state, run)) {
        frame.uniform |= outside.gather(bit(run.start));
    }

    let mut map = SlotMap::default();
    for run in runs(frame.breaks, 0..start) {
        map.resize(run.clone(), frame.stand_ins(rules, &run));
    }
    let below = map.slots;
    let hidden = inner.squeeze_active(rules, breaks, &mut map);
    let active = below..map.slots;
    for (run, own) in runs(frame.breaks, start..outside.slots).zip(runs(breaks, end..slots)) {
        map.resize(own, frame.stand_ins(rules, &run));
    }
    let mut state = map.apply(rules, &inner.state);
    state.promises.sort_unstable();
    (frame, Node { state, active, hidden })
}

/// Whether it makes no difference which slots of a tuple are equal, in a run of alike slots.
fn is_uniform(rules: &Rules, state: &State, run: &Range<usize>) -> bool {
    run.len() == 1 || {
        let mut map = SlotMap::default();
        map.copy(0..run.start);
        map.repeat(run.start, 2);
        map.copy(run.start + 2..state.slots);
        map.apply(rules, state).rows == state.rows
    }
}

impl Frame {
    /// The budgets go with the part, so only a tag among these is read.
    pub fn budgets_mut(&mut self) -> &mut [u8] {
        &mut self.node.state.budgets
    }

    /// One, or all that a tuple can need. With a number between, a repeated stand-in would stand
    /// both for equal slots and for different ones, and the caps would go wrong.
    fn stand_ins(&self, rules: &Rules, run: &Range<usize>) -> usize {
        if self.uniform & bit(run.start) != 0 { 1 } else { run.len().min(rules.stand_ins) }
    }

    /// The whole, once its inner part has run to this exit. It has yet to be capped.
    pub fn join(&self, rules: &Rules, exit: &Node) -> Result<Node, Halt> {
        let (own, gap, filled) = (&self.node, self.gap, exit.active.len());
        check_size(rules, own.state.slots + filled)?;

        let add_context = |slots: Range<usize>, mut first: usize, map: &mut SlotMap| {
            for run in runs(self.breaks, slots) {
                match self.stand_ins(rules, &run) {
                    1 => map.repeat(first, run.len()),
                    count => map.resize(first..first + count, run.len()),
                }
                first += self.stand_ins(rules, &run);
            }
        };
        let mut from_exit = SlotMap::default();
        add_context(0..gap, 0, &mut from_exit);
        from_exit.copy(exit.active.clone());
        add_context(gap..own.state.slots, exit.active.end, &mut from_exit);
        let mut state = from_exit.apply(rules, &exit.state);

        let mut from_frame = SlotMap::default();
        from_frame.copy(0..gap);
        from_frame.skip(filled);
        from_frame.copy(gap..own.state.slots);
        from_frame.add_tables(rules, &own.state, &mut state);
        from_frame.add_promises(own.state.promises.iter(), &mut state);

        let moved =
            |hidden: &Hidden| Hidden { slot: hidden.slot - exit.active.start + gap, ..*hidden };
        let hidden = own.hidden.iter().copied().chain(exit.hidden.iter().map(moved)).collect();
        Ok(Node { state, active: own.active.start..own.active.end + filled, hidden })
    }

    pub fn write(&self, rules: &Rules, key: &mut KeyWriter) {
        for mask in [bit(self.gap), self.breaks, self.uniform] {
            key.put(mask, MAX_SLOTS as u32);
        }
        self.node.write(rules, key);
    }

    pub fn read(rules: &Rules, key: &mut KeyReader) -> Self {
        let [gap, breaks, uniform] = [MAX_SLOTS as u32; 3].map(|bits| key.take(bits));
        Self { node: Node::read(rules, key), gap: gap.trailing_zeros() as usize, breaks, uniform }
    }
}
