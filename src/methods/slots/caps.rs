//! The rules that cap weights, compiled. They are what makes states merge.
//!
//! A weight is used only if future entries come in its slots in the order of its ending. If every
//! way for that to happen costs some pattern more than its budget, the weight's value cannot
//! matter, and it is set to the cap. Any lower bound on the cost keeps the counts exact.

use super::ending::{Coordinate, Member, Tracked};
use super::layout::{CAP, DEAD, Entry, Layout, Row, ZERO};
use crate::eval::Halt;
use crate::num::choose;
use crate::order::Ordered;
use crate::perm::Perm;
use itertools::Itertools;
use std::cell::Cell;

/// More placings or sub-tuples than this cost more time than they save states.
const MAX_PLACINGS: u64 = 300;
const MAX_SUB_TUPLES: usize = 24;
/// Of a total, only so many members add to each bound, or compiling would take their number squared.
const MAX_MEMBERS: usize = 16;

/// The work of compiling between two looks at the limits.
const POLL_WORK: u64 = 1 << 18;

/// Is told of the work of compiling as it goes, and may halt it.
pub type Poll<'a> = dyn FnMut(u64) -> Result<(), Halt> + 'a;

/// For compiling that is known to be brief.
pub fn unpolled<T>(compile: impl FnOnce(&mut Poll) -> Result<T, Halt>) -> T {
    compile(&mut |_| Ok(())).expect("only a poll halts it")
}

/// A lower bound on what some future entries cost one pattern.
#[derive(Clone, PartialEq, Eq, Default)]
struct Bound {
    /// Ascending, with repeats.
    rows: Vec<Row>,
    /// The lesser row of each pair is added too.
    either: Vec<[Row; 2]>,
}

/// One way to use a weight, as a bound for each pattern.
type Case = Vec<Bound>;

/// The rules as one list of numbers, in the order in which they apply:
///
/// rule = row, cases, case…;  case = bounds, bound…;  bound = budget row, rows, pairs, row…, pair…
///
/// A rule caps its row where each of its cases has a bound over budget.
#[derive(Default)]
pub struct Caps {
    pub code: Vec<u32>,
    pub can_die: bool,
    /// What compiling them took.
    pub work: u64,
}

impl Caps {
    fn charge(&mut self, work: u64, poll: &mut Poll) -> Result<(), Halt> {
        let is_due = (self.work + work) / POLL_WORK > self.work / POLL_WORK;
        self.work += work;
        if is_due { poll(work.max(POLL_WORK)) } else { Ok(()) }
    }

    fn push(&mut self, layout: &Layout, row: Row, cases: &[Case]) {
        self.code.extend([row, cases.len() as u32]);
        for case in cases {
            let bounds = || {
                case.iter().zip(&layout.sections).filter(|(bound, _)| **bound != Bound::default())
            };
            self.code.push(bounds().count() as u32);
            for (Bound { rows, either }, section) in bounds() {
                self.code.extend(
                    [section.rows.start, rows.len(), either.len()].map(|number| number as u32),
                );
                self.code.extend(rows.iter().chain(either.iter().flatten()));
            }
        }
    }
}

pub fn compile(tracked: &Tracked, layout: &Layout, poll: &mut Poll) -> Result<Caps, Halt> {
    let mut caps = Caps::default();
    // Short endings go first, so that their caps count towards the longer ones.
    let sorted = layout.entries.iter().ordered_by_key(|entry| entry.d);
    for ((m, d), entries) in &sorted.chunk_by(|entry| (entry.member, entry.d)) {
        let ending = &tracked.members[m].endings[d];
        let future =
            Future::new(tracked, layout, m, &ending.order, &ending.anchors().collect_vec());
        for entry in entries {
            caps.push(layout, entry.row, &future.cases(entry));
            caps.charge(future.work.take(), poll)?;
        }
    }
    // Two slots get their entries in one order or the other.
    let orders = [Perm::increasing(2), Perm::inversion()]
        .map(|order| Future::new(tracked, layout, 0, &order, &[0, 1]));
    if orders.iter().all(|future| !future.sub_tuples.is_empty()) {
        for (low, high) in
            (0..layout.shape.slots).flat_map(|high| (0..high).map(move |low| (low, high)))
        {
            let cases: Vec<Case> =
                orders.iter().filter_map(|future| future.case(&[Some(low), Some(high)])).collect();
            if cases.iter().all(|case| case.iter().any(|bound| *bound != Bound::default())) {
                caps.push(layout, DEAD, &cases);
                caps.can_die = true;
            }
            caps.charge(orders.iter().map(|future| future.work.take()).sum(), poll)?;
        }
    }
    caps.work += orders.iter().map(|future| future.work.get()).sum::<u64>();
    Ok(caps)
}

/// Future entries that come in one order. They are named by their ranks.
struct Future<'a> {
    tracked: &'a Tracked,
    layout: &'a Layout,
    /// Those that add to the bounds, with their numbers.
    members: Vec<(usize, &'a Member)>,
    /// Each member's endings, of two letters or more, that the entries hold and cannot spoil.
    sub_tuples: Vec<(usize, Vec<usize>)>,
    /// The entries whose slots are tried in turn: a weight does not fix them, but a bound needs them.
    loose: Vec<usize>,
    work: Cell<u64>,
}

impl<'a> Future<'a> {
    /// `own` is the member whose weights are to be capped.
    fn new(
        tracked: &'a Tracked,
        layout: &'a Layout,
        own: usize,
        order: &Perm,
        anchors: &[usize],
    ) -> Self {
        let (d, mut sub_tuples, mut loose) = (order.len(), Vec::new(), Vec::new());
        let is_early = |m: usize| {
            m < MAX_MEMBERS
                || tracked.members[m - MAX_MEMBERS].pattern != tracked.members[m].pattern
        };
        let members = tracked.members.iter().enumerate();
        let members = members.filter(|&(m, _)| m == own || is_early(m)).collect_vec();
        for &(m, member) in &members {
            // The whole tuple first: it holds the weight itself.
            let sizes = (2..=d.min(member.k()))
                .ordered_by_key(|&e| (e != d, e))
                .filter(|&e| member.endings[e].is_clear && choose(d, e) <= 500);
            let matching = sizes.flat_map(|e| {
                order
                    .iter()
                    .copied()
                    .combinations(e)
                    .filter(move |ranks| member.endings[e].order.matches(ranks))
            });
            for mut ranks in matching.take(MAX_SUB_TUPLES) {
                ranks.sort_unstable();
                loose.extend(member.endings[ranks.len()].anchors().map(|anchor| ranks[anchor]));
                sub_tuples.push((m, ranks));
            }
        }
        if d == 2 {
            loose.extend([0, 1]);
        }
        // What is found by trying other slots can depend on how far apart two of one run are.
        if layout.shape.is_stand_ins {
            loose.clear();
        }
        let mut loose: Vec<usize> = loose
            .into_iter()
            .filter(|rank| !anchors.contains(rank))
            .sorted_unstable()
            .dedup()
            .collect();
        let tuples = |free: usize| {
            choose(layout.shape.slots + anchors.len() + free - 1, anchors.len() + free)
        };
        while !loose.is_empty() && tuples(loose.len()) > (MAX_PLACINGS * 20).max(tuples(0)) {
            loose.pop();
        }
        let tried: u64 = (2..=d).map(|e| choose(d, e).min(500)).sum();
        let work = Cell::new(500 + 60 * tried * members.len() as u64);
        Self { tracked, layout, members, sub_tuples, loose, work }
    }

    /// The cheapest ways to use a weight: no case is left that costs at least as much as another.
    fn cases(&self, entry: &Entry) -> Vec<Case> {
        let member = &self.tracked.members[entry.member];
        if entry.d == 1 && member.pays_ahead() {
            return self.case_with(&[Some(entry.tuple[0]); 2], &[]).into_iter().collect();
        }
        let (ending, mut slots) = (&member.endings[entry.d], vec![None; entry.d]);
        // An empty gap in a run must stay empty.
        if ending.has_marks && self.layout.shape.is_stand_ins {
            let mut case = vec![Bound::default(); self.tracked.budgets.len()];
            case[member.pattern].rows.push(entry.row);
            return vec![case];
        }
        ending.anchors_in(&entry.tuple).for_each(|(rank, slot)| slots[rank] = Some(slot));
        let mut cases = Vec::new();
        self.place(&self.loose, &mut slots, &mut cases);
        if !ending.is_clear {
            let own = self.with_safer_openings(entry);
            cases.iter_mut().for_each(|case| case[member.pattern].rows.extend(&own));
        }
        cases
    }

    /// A weight that shading can spoil, and those that are then unspoilt too: their tuples are the
    /// same, but for a mark that has moved so as to shade less.
    fn with_safer_openings(&self, entry: &Entry) -> Vec<Row> {
        let member = &self.tracked.members[entry.member];
        let (mesh, ending) = (&member.mesh, &member.endings[entry.d]);
        let place = |coordinate: &Coordinate| ending.place(&entry.tuple, coordinate);
        let mut rows = vec![entry.row];
        for mark in ending.index.iter().filter(|coordinate| coordinate.rank.is_none()) {
            let columns = mesh.k() - entry.d..=mesh.k();
            let parted = columns.filter(|&column| mesh.is_parted_by(column, mark.letter));
            let safer =
                match parted.map(|column| mesh.is_shaded(column, mark.letter)).all_equal_value() {
                    Ok(true) => 0..place(mark),
                    Ok(false) => place(mark) + 1..self.layout.shape.slots + 1,
                    Err(_) => 0..0,
                };
            for gap in safer {
                let moved =
                    |at: &Coordinate| if at.letter == mark.letter { gap } else { place(at) };
                rows.push(self.layout.row(entry.member, ending, moved));
            }
        }
        self.work.set(self.work.get() + 20 * rows.len() as u64);
        rows.retain(|&row| row != ZERO);
        rows
    }

    fn place(&self, loose: &[usize], slots: &mut [Option<usize>], cases: &mut Vec<Case>) {
        let Some((&rank, rest)) = loose.split_first() else {
            if let Some(case) =
                self.case(slots).filter(|case| !cases.iter().any(|other| at_most(other, case)))
            {
                cases.retain(|other| !at_most(&case, other));
                cases.push(case);
            }
            return;
        };
        let low = slots[..rank].iter().flatten().next_back().copied().unwrap_or(0);
        let high = slots[rank + 1..]
            .iter()
            .flatten()
            .next()
            .copied()
            .unwrap_or(self.layout.shape.slots - 1);
        for slot in low..=high {
            slots[rank] = Some(slot);
            self.place(rest, slots, cases);
        }
        slots[rank] = None;
    }

    fn case(&self, slots: &[Option<usize>]) -> Option<Case> {
        self.case_with(slots, &self.sub_tuples)
    }

    /// The bounds for entries in these slots, some unknown. `None` if they can never come.
    fn case_with(
        &self,
        slots: &[Option<usize>],
        sub_tuples: &[(usize, Vec<usize>)],
    ) -> Option<Case> {
        let members = &self.tracked.members;
        // A clear ending has no marks.
        let row = |m: usize, d: usize, slot: &dyn Fn(usize) -> usize| {
            self.work.set(self.work.get() + 12);
            self.layout.row(m, &members[m].endings[d], |at| at.rank.map_or(0, slot))
        };
        self.work.set(self.work.get() + 50 * self.members.len() as u64);
        let mut case = vec![Bound::default(); self.tracked.budgets.len()];
        // Only one entry in each slot has been paid for.
        let doubled: Vec<usize> = slots
            .iter()
            .flatten()
            .tuple_windows()
            .filter(|(a, b)| a == b)
            .map(|(a, _)| *a)
            .collect();
        if self.layout.shape.spare.is_some_and(|spare| doubled.len() > spare) {
            return None;
        }
        for &(m, member) in self.members.iter().filter(|(_, member)| member.pays_ahead()) {
            case[member.pattern].rows.extend(doubled.iter().map(|&slot| row(m, 1, &|_| slot)));
        }
        for &(m, ref ranks) in sub_tuples {
            let (ending, bound) = (&members[m].endings[ranks.len()], &mut case[members[m].pattern]);
            if ending.anchors().all(|anchor| slots[ranks[anchor]].is_some()) {
                bound.rows.push(row(m, ranks.len(), &|rank| slots[ranks[rank]].unwrap_or(0)));
            }
            // A slot between a pair gets an entry after the pair's first or before its second.
            if let (&[Some(low), Some(high)], false) = (slots, self.layout.shape.is_stand_ins) {
                for middle in low + 1..high {
                    match [[low, middle], [middle, high]].map(|pair| row(m, 2, &|rank| pair[rank]))
                    {
                        [ZERO, _] | [_, ZERO] => {}
                        [CAP, other] | [other, CAP] => bound.rows.push(other),
                        pair => bound.either.push(pair),
                    }
                }
            }
        }
        for bound in &mut case {
            bound.rows.retain(|&row| row != ZERO);
            bound.rows.sort_unstable();
        }
        case.iter().all(|bound| !bound.rows.contains(&CAP)).then_some(case)
    }
}

/// Whether `a` never costs more than `b`, as far as their terms show.
fn at_most(a: &Case, b: &Case) -> bool {
    a.iter().zip(b).all(|(a, b)| {
        let mut rest = b.rows.iter();
        a.rows.iter().all(|row| rest.any(|other| other == row))
            && a.either.iter().all(|pair| b.either.contains(pair))
    })
}
