//! Cuts an inner part out of a state, and puts the inner part's exits back in the frame that is left.

use super::node::Node;
use crate::eval::{KeyReader, KeyWriter};
use crate::methods::words::endings::{Ban, Endings};
use crate::methods::words::rules::Rules;
use crate::methods::words::state::{Condition, GAP, State, TOP, bits, overlap};
use itertools::Itertools;
use std::ops::Range;

/// All that an inner part forgets.
pub struct Frame {
    /// The whole, with one gap for the inner part's active slots, and without its promises and occurrences.
    pub node: Node,
    gap: usize,
    /// The slots at which one of the inner part's starts, or for the gap its active ones.
    starts: u128,
}

/// The inner part takes the active slots under `end`, but for those at the bottom that must wait for a slot from
/// `end` on. Nothing if the conditions turn out not to hold.
pub fn cut(endings: &Endings, whole: Node, end: usize) -> Option<(Frame, Node)> {
    let state = &whole.state;
    let must_wait = |slot: &usize| {
        endings.bans(state, Ban::Rise).any(|own| {
            own.slots(0).contains(slot)
                && state.needs_entry_in(own.slots(1).start.max(end)..own.slots(1).end)
        })
    };
    let start = whole.active.start + (whole.active.start..end).take_while(must_wait).count();
    let (inner, starts) = inside(endings, state, start..end)?;
    let below = (starts & bits(0..start)).count_ones() as usize;
    let frame = Frame {
        node: Node {
            state: outside(endings, state, start..end)?,
            active: whole.active.start..whole.active.end + 1 - (end - start),
            ..Node::default()
        },
        gap: start,
        starts: starts & bits(0..start) | 1 << start | starts >> end << (start + 1),
    };
    Some((frame, Node { state: inner, active: below..below + end - start, ..Node::default() }))
}

fn meets(endings: &Endings, condition: &Condition, active: &Range<usize>) -> bool {
    (0..endings.ranks(condition.ending))
        .any(|rank| !overlap(condition.slots(rank), active.clone()).is_empty())
}

/// The conditions on the tuples with an active slot, and a gap for each run of the context that those leave.
/// With it, the old slots at which its own start.
fn inside(endings: &Endings, whole: &State, active: Range<usize>) -> Option<(State, u128)> {
    let mut inner = State { conditions: Vec::new(), ..whole.clone() };
    for condition in whole.conditions.iter().filter(|own| meets(endings, own, &active)) {
        let ranks = endings.ranks(condition.ending);
        let active_at = |chosen: usize| {
            condition.with_slots(ranks, |rank, own| {
                if rank == chosen { overlap(own, active.clone()) } else { own }
            })
        };
        match condition.promise {
            0 => inner.conditions.extend((0..ranks).map(active_at)),
            _ => inner.conditions.push(Condition { is_changed: true, ..*condition }),
        }
    }
    if !endings.simplify(&mut inner) || !endings.make_maximal(&mut inner) {
        return None;
    }
    let (len, top) = (whole.slots.len(), whole.slots.iter().position(|&slot| slot == TOP));
    let starts =
        endings.bounds(&inner) | 1 | bits(active.start..active.end + 1) | 1 << top.unwrap_or(0);
    let starts = starts & bits(0..len);
    let own = (0..len).filter(|slot| starts >> slot & 1 == 1);
    let slots =
        own.map(
            |slot| {
                if active.contains(&slot) || Some(slot) == top { whole.slots[slot] } else { GAP }
            },
        );
    let place = |bound: usize| (starts & bits(0..bound)).count_ones() as usize;
    endings.remap(&mut inner, slots.collect(), place).then_some((inner, starts))
}

/// The conditions on the other tuples, with a gap for the active slots. One has that gap only if it has them all.
fn outside(endings: &Endings, whole: &State, active: Range<usize>) -> Option<State> {
    let mut outer =
        State { conditions: Vec::new(), spent: vec![0; whole.spent.len()], ..whole.clone() };
    outer.slots.splice(active.clone(), [GAP]);
    let over = |bound: usize| bound.max(active.end) + 1 - active.len();
    for condition in &whole.conditions {
        let condition = match condition.promise {
            0 => endings.loosened(condition, whole),
            _ if meets(endings, condition, &active) => continue,
            _ => *condition,
        };
        let moved = |_, Range { start, end }| {
            let start =
                if start <= active.start && start < active.end { start } else { over(start) };
            start..if end >= active.end && end > active.start {
                over(end)
            } else {
                end.min(active.start)
            }
        };
        outer.conditions.push(condition.with_slots(endings.ranks(condition.ending), moved));
    }
    endings.simplify(&mut outer).then_some(outer)
}

impl Frame {
    /// The slots of the whole, once its inner part has run to this exit.
    pub fn slots_with(&self, exit: &Node) -> usize {
        self.node.state.slots.len() - 1 + exit.active.len()
    }

    /// That whole, if its conditions can all hold.
    pub fn join(self, endings: &Endings, exit: &Node) -> Option<Node> {
        let (Self { mut node, gap, starts }, filled) = (self, exit.active.len());
        let own = (0..node.state.slots.len()).filter(|slot| starts >> slot & 1 == 1).collect_vec();
        let under = own.iter().copied().filter(|&slot| slot < gap);
        let over = own.iter().filter(|&&slot| slot > gap).map(|slot| slot + filled - 1);
        node.state.replace(gap, &exit.state.slots[exit.active.clone()]);
        let places = under
            .chain(gap..gap + filled)
            .chain(over)
            .chain([node.state.slots.len()])
            .collect_vec();

        node.state.conditions.iter_mut().for_each(|own| own.is_changed = true);
        for condition in &exit.state.conditions {
            let moved = |_, own: Range<usize>| places[own.start]..places[own.end];
            node.state
                .conditions
                .push(condition.with_slots(endings.ranks(condition.ending), moved));
        }
        node.state.spent.clone_from(&exit.state.spent);
        node.active.end = node.active.end + filled - 1;
        endings.simplify(&mut node.state).then_some(node)
    }

    pub fn write<'a>(&self, rules: &Rules, key: &'a mut KeyWriter) -> &'a [u64] {
        key.clear();
        key.put(self.gap as u64, 32);
        (0..4).for_each(|piece| key.put(u64::from((self.starts >> (32 * piece)) as u32), 32));
        self.node.put(rules, key);
        key.finish()
    }

    pub fn read(rules: &Rules, key: &[u64]) -> Self {
        let mut key = KeyReader::new(key);
        let gap = key.take(32) as usize;
        let starts = (0..4).map(|piece| u128::from(key.take(32)) << (32 * piece)).sum();
        Self { node: Node::take(rules, key), gap, starts }
    }

    /// For a root, whose inner part is the root before it.
    pub fn of_root(root: Node) -> Self {
        Self { node: root, gap: 0, starts: 0 }
    }
}
