//! The shaded patterns whose occurrences each move can tell for itself, from a *tag* of a few bits.
//!
//! They are matched member by member in every image, so a family or a statistic is taken whichever way the job is
//! turned. docs/methods/passages.md says how a tag passes through parts and exits.

use crate::perm::{Mesh, Pattern, Symmetry, parse};
use std::sync::LazyLock;

/// The bits of a tag that say what the prefix has.
const STARTED: u8 = 1;
const USED_UNDER_ALL: u8 = 1 << 1;
const USED_OVER_ALL: u8 = 1 << 2;
const LAST_ROSE: u8 = 1 << 3;
const LAST_FELL: u8 = 1 << 4;
/// In a part or a junction: the last entry lies under the top active slot.
pub const UNDER_TOP: u8 = 1 << 5;
/// In an exit or a junction: the passage has an entry.
pub const MOVED: u8 = 1 << 6;

const FOR_A_STEP: u8 = STARTED | UNDER_TOP | MOVED;
const FOR_TWO_STEPS: u8 = FOR_A_STEP | LAST_ROSE | LAST_FELL;
const FOR_ENDS: u8 = USED_UNDER_ALL | USED_OVER_ALL;

/// An entry in the top active slot. Each pair is for the side under it, and then for the side over it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub tag: u8,
    /// Whether no other slot lies on that side.
    pub is_outermost: [bool; 2],
    /// Whether it leaves a part of its slot there.
    pub leaves: [bool; 2],
}

const UNDER: usize = 0;
const OVER: usize = 1;

impl Entry {
    fn has(self, bit: u8) -> bool {
        self.tag & bit != 0
    }

    fn rises(self) -> bool {
        self.has(STARTED) && self.has(UNDER_TOP)
    }

    fn falls(self) -> bool {
        self.has(STARTED) && !self.has(UNDER_TOP)
    }

    fn is_second(self) -> bool {
        self.has(STARTED) && !self.has(LAST_ROSE | LAST_FELL)
    }

    fn is_last(self) -> bool {
        self.has_none_later(UNDER) && self.has_none_later(OVER)
    }

    fn has_none_earlier(self, side: usize) -> bool {
        self.is_outermost[side] && !self.has([USED_UNDER_ALL, USED_OVER_ALL][side])
    }

    fn has_none_later(self, side: usize) -> bool {
        self.is_outermost[side] && !self.leaves[side]
    }

    /// Whether it is the least value, or the greatest.
    fn is_extreme(self, side: usize) -> bool {
        self.has_none_earlier(side) && self.has_none_later(side)
    }

    /// Whether the next value on that side came earlier.
    fn follows(self, side: usize) -> bool {
        !self.leaves[side] && !self.has_none_earlier(side)
    }

    /// Whether all earlier entries lie on one side of it and all later ones.
    fn opens_block(self, side: usize) -> bool {
        self.has(STARTED) && self.is_outermost[side] && self.has_none_earlier(1 - side)
    }

    fn next_tag(self) -> u8 {
        let bits = [
            (STARTED, true),
            (USED_UNDER_ALL, self.has(USED_UNDER_ALL) || self.has_none_later(UNDER)),
            (USED_OVER_ALL, self.has(USED_OVER_ALL) || self.has_none_later(OVER)),
            (LAST_ROSE, self.rises()),
            (LAST_FELL, self.falls()),
            (UNDER_TOP, self.leaves[OVER]),
        ];
        bits.into_iter().filter(|bit| bit.1).fold(0, |tag, bit| tag | bit.0)
    }
}

/// The bits that a member reads, and whether an entry makes one occurrence of it. None makes more.
type Rule = (u8, fn(Entry) -> bool);

fn rule(member: &Mesh) -> Option<Rule> {
    static RULES: LazyLock<Vec<(Mesh, Rule)>> = LazyLock::new(rules);
    RULES.iter().find(|(mesh, _)| mesh == member).map(|&(_, rule)| rule)
}

fn rules() -> Vec<(Mesh, Rule)> {
    let mesh = |letters: &str, columns: &[usize], rows: &[usize]| {
        Mesh::bivincular(parse::built_in(letters).members()[0].perm.clone(), columns, rows)
    };
    let record = |column, row| Mesh::new(mesh("1", &[], &[]).perm, [(column, row)]);
    let mut rules: Vec<(Mesh, Rule)> = vec![
        (record(0, 0), (USED_UNDER_ALL, |entry| entry.has_none_earlier(UNDER))),
        (record(0, 1), (USED_OVER_ALL, |entry| entry.has_none_earlier(OVER))),
        (record(1, 0), (0, |entry| entry.has_none_later(UNDER))),
        (record(1, 1), (0, |entry| entry.has_none_later(OVER))),
        // Letters that are adjacent in position: anywhere, at the start, or at the end.
        (mesh("12", &[1], &[]), (FOR_A_STEP, Entry::rises)),
        (mesh("21", &[1], &[]), (FOR_A_STEP, Entry::falls)),
        (
            mesh("123", &[1, 2], &[]),
            (FOR_A_STEP | LAST_ROSE, |entry| entry.has(LAST_ROSE) && entry.rises()),
        ),
        (
            mesh("321", &[1, 2], &[]),
            (FOR_A_STEP | LAST_FELL, |entry| entry.has(LAST_FELL) && entry.falls()),
        ),
        (mesh("12", &[0, 1], &[]), (FOR_TWO_STEPS, |entry| entry.is_second() && entry.rises())),
        (mesh("21", &[0, 1], &[]), (FOR_TWO_STEPS, |entry| entry.is_second() && entry.falls())),
        (mesh("12", &[1, 2], &[]), (FOR_A_STEP, |entry| entry.is_last() && entry.rises())),
        (mesh("21", &[1, 2], &[]), (FOR_A_STEP, |entry| entry.is_last() && entry.falls())),
        // The same in value, as the inverse has them. Each is told by one letter, from what it leaves.
        (mesh("12", &[], &[1]), (0, |entry| entry.leaves[OVER])),
        (mesh("21", &[], &[1]), (0, |entry| entry.leaves[UNDER])),
        (
            mesh("123", &[], &[1, 2]),
            (USED_UNDER_ALL, |entry| entry.follows(UNDER) && entry.leaves[OVER]),
        ),
        (
            mesh("321", &[], &[1, 2]),
            (USED_OVER_ALL, |entry| entry.follows(OVER) && entry.leaves[UNDER]),
        ),
        (
            mesh("12", &[], &[0, 1]),
            (USED_UNDER_ALL, |entry| entry.is_extreme(UNDER) && entry.leaves[OVER]),
        ),
        (
            mesh("21", &[], &[0, 1]),
            (FOR_ENDS, |entry| entry.is_extreme(UNDER) && entry.follows(OVER)),
        ),
        (
            mesh("12", &[], &[1, 2]),
            (FOR_ENDS, |entry| entry.is_extreme(OVER) && entry.follows(UNDER)),
        ),
        (
            mesh("21", &[], &[1, 2]),
            (USED_OVER_ALL, |entry| entry.is_extreme(OVER) && entry.leaves[UNDER]),
        ),
    ];
    // Every image of these has one occurrence for each cut between two blocks, or one in all.
    let (cut, first) =
        (parse::built_in("mesh(12; 0,2 1,0 1,1 2,0 2,1)"), Pattern::from(mesh("1", &[0], &[])));
    for &symmetry in Symmetry::all() {
        let [cut, first] =
            [&cut, &first].map(|pattern| symmetry.of_pattern(pattern).members()[0].clone());
        let of_cut: Rule = match symmetry.flips_inversions() {
            false => (STARTED | USED_OVER_ALL, |entry| entry.opens_block(UNDER)),
            true => (STARTED | USED_UNDER_ALL, |entry| entry.opens_block(OVER)),
        };
        rules.extend([(cut, of_cut), (first, (0, Entry::is_last))]);
    }
    rules
}

/// Some patterns that are avoided, and at most one that is counted.
#[derive(Default)]
pub struct Refinements {
    avoided: Vec<Rule>,
    counted: Vec<Rule>,
    /// The bits that some rule reads. The others stay zero, so that they part no states.
    pub bits: u8,
}

impl Refinements {
    /// Each pattern comes with its budget. `None` unless all their members have rules.
    pub fn new<'a>(patterns: impl Iterator<Item = (&'a Pattern, u32)>) -> Option<Self> {
        let mut all = Self::default();
        for (pattern, budget) in patterns {
            let rules: Vec<Rule> = pattern.members().iter().map(rule).collect::<Option<_>>()?;
            all.bits |= rules.iter().fold(0, |bits, rule| bits | rule.0);
            match (budget, all.counted.is_empty()) {
                (0, _) => all.avoided.extend(rules),
                (_, true) => all.counted = rules,
                (_, false) => return None,
            }
        }
        Some(all)
    }

    /// The next tag, and the occurrences of the counted pattern. `None` if the entry makes an avoided one.
    pub fn after(&self, entry: Entry) -> Option<(u8, u32)> {
        let gain = self.counted.iter().filter(|rule| rule.1(entry)).count() as u32;
        (!self.avoided.iter().any(|rule| rule.1(entry)))
            .then_some((entry.next_tag() & self.bits, gain))
    }
}
