//! One move: what each box becomes, and the ways to share its promise among those.

use super::grid::{Grid, first, margins};
use super::grid_box::{GridBox, Point, Shift};
use super::memory::Memory;
use super::mover::{Move, Place};
use super::orders::{NO_LETTER, ONE_LETTER};
use super::rules::Rules;
use super::simplify::Simplifier;
use super::state::State;
use std::ops::Range;

/// Some extensions, whose promises add up to `amount`. Those of a whole pattern may leave some of it in its budget.
#[derive(Clone)]
struct Share {
    extensions: Range<usize>,
    amount: u32,
    pattern: Option<usize>,
}

/// What a thread works in.
#[derive(Default)]
pub struct Step<const L: usize> {
    /// The new grid, with the cells that are empty however the promises are shared.
    grid: Grid,
    extensions: Vec<GridBox<L>>,
    shares: Vec<Share>,
    simplifier: Simplifier<L>,
    /// In about nanoseconds.
    pub work: u64,
}

/// A move, in the terms that boxes use.
struct Points {
    shift: Shift,
    first: Point,
    second: Option<(Point, bool)>,
}

impl Points {
    #[inline(always)]
    fn new(step: &Move, old: [usize; 2], new: [usize; 2]) -> Self {
        let point = |Place { side, cell: [x, y], before }| {
            let cell = [x, y, old[0] - 1 - x, old[1] - 1 - y];
            let around = [before[0], before[1], new[0] - before[0], new[1] - before[1]];
            Point { side, cell: margins(cell), around: margins(around) }
        };
        let second = step.second.map(|(place, is_lower)| (point(place), is_lower));
        Self { shift: Shift::new(old, step.cuts), first: point(step.first), second }
    }

    /// Visits what is left of a box when the first point, the second or both play a letter.
    #[inline(always)]
    fn extend<const L: usize>(
        &self,
        rules: &Rules<L>,
        old: &GridBox<L>,
        new: &GridBox<L>,
        mut visit: impl FnMut(GridBox<L>),
    ) {
        let order = rules.order(old.order);
        let second = self.second.as_ref().filter(|(point, _)| old.takes(order, point));
        if old.takes(order, &self.first) {
            let rest = new.played_by(order, &self.first);
            if let Some((point, is_lower)) = second
                && let letter @ 1.. = order.played[point.side].letter
                && (order.perm[letter] < order.perm[0]) == *is_lower
            {
                visit(rest.played_by(rules.order(rest.order), point));
            }
            visit(rest);
        }
        if let Some((point, _)) = second {
            visit(new.played_by(order, point));
        }
    }
}

impl<const L: usize> Step<L> {
    /// Finds the grid and the extensions after a move. Returns false if the new points alone break a promise.
    #[inline(always)]
    pub fn place(&mut self, rules: &Rules<L>, from: &State<L>, step: &Move) -> bool {
        self.work += 100
            + 12 * (from.boxes.len() + from.budgets.len()) as u64
            + 3 * from.grid.size[0] as u64;
        self.grid.cut(&from.grid, step.cuts);
        self.extensions.clear();
        self.shares.clear();
        let points = Points::new(step, from.grid.size, self.grid.size);
        for old in &from.boxes {
            if !self.extend(rules, &points, old, old.promise, None) {
                return false;
            }
        }
        for (pattern, (&(order, _), &budget)) in
            rules.patterns.iter().zip(&from.budgets).enumerate()
        {
            if !self.extend(rules, &points, &GridBox::anywhere(order), budget, Some(pattern)) {
                return false;
            }
        }
        true
    }

    /// Those that the move just placed leaves with no free cell.
    pub fn empty_rows(&self) -> u64 {
        self.grid.empty_rows()
    }

    /// Emits the state after that move, once for each way to share the promises. `left` points are to come.
    #[inline(always)]
    pub fn finish(
        &mut self,
        rules: &Rules<L>,
        from: &State<L>,
        memory: &Memory,
        left: usize,
        emit: &mut dyn FnMut(&State<L>),
    ) {
        memory.restrict(rules.growth, &mut self.grid);
        if !self.grid.has_no_empty_line() {
            return;
        }
        for axis in (0..2).filter(|&axis| self.grid.size[axis] == left) {
            self.grid.singles[axis] = first(left);
        }
        self.simplifier.state.budgets.clone_from(&from.budgets);
        self.share(rules, 0, left, emit);
    }

    /// Adds the extensions of a box, or of a whole `pattern`. Returns false if the new points alone break its promise.
    #[inline(always)]
    fn extend(
        &mut self,
        rules: &Rules<L>,
        points: &Points,
        old: &GridBox<L>,
        promise: u32,
        pattern: Option<usize>,
    ) -> bool {
        let (new, start, mut complete) = (old.shifted(&points.shift), self.extensions.len(), 0);
        if pattern.is_none() {
            self.extensions.push(new);
        }
        points.extend(
            rules,
            old,
            &new,
            #[inline(always)]
            |rest| match rest.order {
                NO_LETTER => complete += 1,
                ONE_LETTER if promise == 0 => self.grid.clear(rest.letters[0]),
                _ => self.extensions.push(rest),
            },
        );
        let Some(amount) = promise.checked_sub(complete) else { return false };
        if promise > 0 {
            self.shares.push(Share { extensions: start..self.extensions.len(), amount, pattern });
        }
        true
    }

    /// Shares out what is left of the promises from number `at` on.
    fn share(&mut self, rules: &Rules<L>, at: usize, left: usize, emit: &mut dyn FnMut(&State<L>)) {
        let Some(share) = self.shares.get(at).cloned() else {
            self.work += 100 + 60 * self.extensions.len() as u64;
            if let Some(state) = self.simplifier.simplify(rules, &self.grid, &self.extensions, left)
            {
                emit(state);
            }
            return;
        };
        if let Some(pattern) = share.pattern {
            self.simplifier.state.budgets[pattern] = share.amount;
        }
        if share.amount == 0 || share.pattern.is_some() {
            self.share(rules, at + 1, left, emit);
        }
        for taker in share.extensions.clone().filter(|_| share.amount > 0) {
            let mut tight = self.extensions[taker];
            let order = rules.order(tight.order);
            if tight.tighten(order, &self.grid)
                && u64::from(tight.promise) < tight.capacity(order, &self.grid, left)
            {
                self.extensions[taker].promise += 1;
                self.shares[at] = Share {
                    extensions: taker..share.extensions.end,
                    amount: share.amount - 1,
                    ..share
                };
                self.share(rules, at, left, emit);
                self.extensions[taker].promise -= 1;
            }
        }
        self.shares[at] = share;
    }
}
