//! Parts, junctions and exits: a state whose lowest and highest slots are context.

use crate::eval::{KeyReader, KeyWriter};
use crate::methods::words::rules::Rules;
use crate::methods::words::state::State;
use std::ops::Range;

const SLOT_BITS: u32 = 7;
const VALUE_BITS: u32 = 9;
/// A root's next value fits its bits.
pub const MAX_N: usize = (1 << VALUE_BITS) - 1;

#[derive(Clone, Default)]
pub struct Node {
    /// Its mark is not used. A gap in the context stands for some slots that each need an entry.
    pub state: State,
    /// The slots that get entries.
    pub active: Range<usize>,
    pub tag: Tag,
    /// A root has the entries under this value, and then its state is that of the empty prefix.
    pub next_value: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Tag {
    /// An entry in the top active slot would be an ascent.
    pub is_under_top: bool,
    /// The passage has had an entry.
    pub has_moved: bool,
    /// One more value lies over the active slots, and may never be used.
    pub has_new_value: bool,
}

impl Node {
    /// Nothing may follow it in the key.
    pub fn put(&self, rules: &Rules, key: &mut KeyWriter) {
        key.put(self.next_value as u64, VALUE_BITS);
        key.put(self.active.start as u64, SLOT_BITS);
        key.put(self.active.end as u64, SLOT_BITS);
        for bit in [self.tag.is_under_top, self.tag.has_moved, self.tag.has_new_value] {
            key.put(bit.into(), 1);
        }
        rules.keys.put(&self.state, key);
    }

    pub fn write<'a>(&self, rules: &Rules, key: &'a mut KeyWriter) -> &'a [u64] {
        key.clear();
        self.put(rules, key);
        key.finish()
    }

    pub fn take(rules: &Rules, mut key: KeyReader) -> Self {
        let (next_value, active) = take_head(&mut key);
        let [is_under_top, has_moved, has_new_value] = [1; 3].map(|bits| key.take(bits) == 1);
        let mut state = State::default();
        rules.keys.take(key, &rules.endings, &mut state);
        Self { state, active, tag: Tag { is_under_top, has_moved, has_new_value }, next_value }
    }

    /// About the nanoseconds that it takes to bring it to its strongest form.
    pub fn work(&self) -> u64 {
        let conditions = self.state.conditions.len() as u64;
        300 + 5 * self.state.slots.len() as u64 + 30 * conditions * (conditions + 4)
    }
}

/// A node's next value and its active slots.
pub fn take_head(key: &mut KeyReader) -> (usize, Range<usize>) {
    let [next_value, start, end] =
        [VALUE_BITS, SLOT_BITS, SLOT_BITS].map(|bits| key.take(bits) as usize);
    (next_value, start..end)
}
