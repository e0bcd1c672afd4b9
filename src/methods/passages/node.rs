//! Parts, junctions and exits: a state whose lowest and highest slots are context.

use crate::eval::{Halt, KeyBuffers, KeyReader, KeyWriter};
use crate::promises::{Mask, Rules, SlotMap, State, runs, span};
use std::ops::Range;

const SLOT_BITS: u32 = 6;
const LENGTH_BITS: u32 = 12;
/// A length fits its bits, and the evaluator's recursion fits a stack.
pub const MAX_N: usize = 2000;

/// Alike slots that a long run does not show. They go with one of its stand-ins.
#[derive(Clone, Copy)]
pub struct Hidden {
    pub slot: usize,
    pub count: usize,
}

#[derive(Clone)]
pub struct Node {
    pub state: State,
    /// The slots that get entries. A slot of the context may stand for any number of slots.
    pub active: Range<usize>,
    /// Among the active slots.
    pub hidden: Vec<Hidden>,
}

impl Node {
    pub fn context(&self) -> Mask {
        span(0..self.state.slots) & !span(self.active.clone())
    }

    /// Returns whether there may be a future.
    pub fn cap(&mut self, rules: &Rules, buffers: &mut KeyBuffers) -> bool {
        buffers.work += 2 * rules.pass_work(self.state.slots);
        self.state.cap_runs(rules, self.context())
    }

    /// Sets the top active slot apart: if its run hides slots, the run shows one more.
    pub fn unfold_top(&mut self, rules: &Rules) -> Result<(), Halt> {
        let end = self.active.end;
        if let Some(top) = self.hidden.last_mut().filter(|top| top.slot + rules.stand_ins == end) {
            check_size(rules, self.state.slots + 1)?;
            let mut map = SlotMap::default();
            map.copy(0..top.slot);
            map.resize(top.slot..end, rules.stand_ins + 1);
            map.copy(end..self.state.slots);
            top.count -= 1;
            self.state = map.apply(rules, &self.state);
            self.active.end += 1;
        }
        Ok(())
    }

    /// Adds the active runs to `map`, cut down to their stand-ins, and returns what they then hide.
    pub fn squeeze_active(&self, rules: &Rules, breaks: Mask, map: &mut SlotMap) -> Vec<Hidden> {
        let mut hidden = Vec::new();
        for run in runs(breaks, self.active.clone()) {
            let own = self.hidden.iter().filter(|hidden| run.contains(&hidden.slot));
            let len = run.len() + own.map(|hidden| hidden.count).sum::<usize>();
            let shown = len.min(rules.stand_ins);
            assert!(shown <= run.len(), "a move parted alike slots");
            if len > shown {
                hidden.push(Hidden { slot: map.slots, count: len - shown });
            }
            map.resize(run, shown);
        }
        hidden
    }

    /// Its key, once its active runs are cut down to their stand-ins.
    pub fn squeezed_key<'a>(mut self, rules: &Rules, buffers: &'a mut KeyBuffers) -> &'a [u64] {
        if self.active.len() > rules.stand_ins || !self.hidden.is_empty() {
            let mut map = SlotMap::default();
            map.copy(0..self.active.start);
            self.hidden = self.squeeze_active(rules, self.state.breaks(rules), &mut map);
            let end = map.slots;
            map.copy(self.active.end..self.state.slots);
            self.active.end = end;
            if map.slots < self.state.slots {
                self.state = map.apply(rules, &self.state);
            }
            buffers.work += rules.pass_work(self.state.slots);
        }
        self.key(rules, buffers)
    }

    pub fn key<'a>(&self, rules: &Rules, buffers: &'a mut KeyBuffers) -> &'a [u64] {
        buffers.work += 60 + rules.pass_work(self.state.slots);
        buffers.key.clear();
        self.write(rules, &mut buffers.key);
        buffers.key.finish()
    }

    pub fn write(&self, rules: &Rules, key: &mut KeyWriter) {
        for slots in [self.active.start, self.active.end, self.hidden.len()] {
            key.put(slots as u64, SLOT_BITS);
        }
        for hidden in &self.hidden {
            key.put(hidden.slot as u64, SLOT_BITS);
            key.put(hidden.count as u64, LENGTH_BITS);
        }
        self.state.write(rules, key);
    }

    pub fn read(rules: &Rules, key: &mut KeyReader) -> Self {
        let (active, hidden) = read_head(key);
        Self { state: State::read(rules, key), active, hidden }
    }

    /// The number of active slots, the hidden ones included.
    pub fn read_active(key: &[u64]) -> usize {
        let (active, hidden) = read_head(&mut KeyReader::new(key));
        active.len() + hidden.iter().map(|hidden| hidden.count).sum::<usize>()
    }
}

fn read_head(key: &mut KeyReader) -> (Range<usize>, Vec<Hidden>) {
    let [start, end, runs] = [SLOT_BITS; 3].map(|bits| key.take(bits) as usize);
    let hidden = |_| {
        let [slot, count] = [SLOT_BITS, LENGTH_BITS].map(|bits| key.take(bits) as usize);
        Hidden { slot, count }
    };
    (start..end, (0..runs).map(hidden).collect())
}

/// A state needs room for the slot that a move may add.
pub fn check_size(rules: &Rules, slots: usize) -> Result<(), Halt> {
    if slots < rules.max_slots { Ok(()) } else { Err(Halt::Size) }
}
