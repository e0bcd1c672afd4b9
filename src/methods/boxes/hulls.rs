//! What a prefix of a simple permutation must remember: its suffixes that may yet grow into an interval.

use crate::eval::{KeyReader, KeyWriter};
use crate::num::bits_for;

/// The values from the least to the greatest of a suffix, if no earlier entry is among them.
#[derive(Clone, Copy, PartialEq)]
struct Hull {
    /// The slots inside it are `from..to`.
    from: usize,
    to: usize,
    /// Whether it touches the next slot on that side.
    is_open_below: bool,
    is_open_above: bool,
}

/// The longest suffix first. That is the whole prefix.
#[derive(Default)]
pub struct Hulls(Vec<Hull>);

impl Hulls {
    /// Becomes `old` after an entry in `slot`, which leaves a slot `below` it or not, and `above` it.
    /// Returns false if the entry completes a proper interval.
    pub fn grow(
        &mut self,
        old: &Self,
        slot: usize,
        [below, above]: [usize; 2],
        new_rows: usize,
    ) -> bool {
        self.0.clear();
        for (at, &hull) in old.0.iter().enumerate() {
            let to = (hull.to + below + above).wrapping_sub(1);
            let grown = if (hull.from..hull.to).contains(&slot) {
                Hull { to, ..hull }
            } else if slot + 1 == hull.from && hull.is_open_below {
                Hull { from: slot + below, to, is_open_below: below == 1, ..hull }
            } else if slot == hull.to && hull.is_open_above {
                Hull { to: hull.to + below, is_open_above: above == 1, ..hull }
            } else {
                continue;
            };
            if grown.from == grown.to && (at > 0 || new_rows > 0) {
                return false;
            }
            if self.0.len() < 2 || self.0.last() != Some(&grown) {
                self.0.push(grown);
            }
        }
        if new_rows == 0 {
            self.0.clear();
        } else if below + above > 0 {
            let from = slot + below;
            self.0.push(Hull {
                from,
                to: from,
                is_open_below: below == 1,
                is_open_above: above == 1,
            });
        }
        // A suffix that no slot lies apart from will end as an interval.
        let spans_all = |hull: &Hull| {
            hull.from == usize::from(hull.is_open_below)
                && hull.to + usize::from(hull.is_open_above) == new_rows
        };
        !self.0.iter().skip(1).any(spans_all)
    }

    pub fn write(&self, rows: usize, key: &mut KeyWriter) {
        let bits = bits_for(rows as u64);
        for hull in &self.0 {
            key.put(1 | u64::from(hull.is_open_below) << 1 | u64::from(hull.is_open_above) << 2, 3);
            key.put((hull.from | hull.to << bits) as u64, 2 * bits);
        }
        key.put(0, 1);
    }

    pub fn read(&mut self, rows: usize, key: &mut KeyReader) {
        self.0.clear();
        while key.take(1) == 1 {
            let [is_open_below, is_open_above] = [1; 2].map(|bits| key.take(bits) == 1);
            let [from, to] = [bits_for(rows as u64); 2].map(|bits| key.take(bits) as usize);
            self.0.push(Hull { from, to, is_open_below, is_open_above });
        }
    }
}
