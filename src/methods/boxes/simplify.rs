//! Brings a state to the form in which equal futures merge. No step changes the set of futures.

use super::grid::{Grid, margin, margins};
use super::grid_box::{GridBox, meet};
use super::orders::{Mirror, ONE_LETTER};
use super::rules::Rules;
use super::state::State;
use multiversion::multiversion;

#[derive(Default)]
pub struct Simplifier<const L: usize> {
    pub state: State<L>,
    tight: Vec<GridBox<L>>,
    /// The forbidden boxes that are kept, and their mirror images.
    forbidden: Vec<GridBox<L>>,
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn simplify<const L: usize>(
    own: &mut Simplifier<L>,
    rules: &Rules<L>,
    boxes: &[GridBox<L>],
    left: usize,
) -> bool {
    own.empty_cells(rules, boxes);
    // In the other families this takes longer than the merges save.
    if rules.growth.has_indices() {
        let pairs =
            boxes.iter().filter(|each| each.promise == 0 && rules.order(each.order).len == 2);
        for pair in pairs {
            clear_beyond_certain_letters(
                &mut own.state.grid,
                pair,
                rules.order(pair.order).is_descent,
            );
        }
    }
    let grid = &own.state.grid;
    grid.has_no_empty_line()
        && grid.can_be_covered_by(left)
        && own.tighten(rules, boxes)
        && own.drop_implied(rules)
}

/// Every slot gets a point. If that lies in one rectangle of a forbidden pair wherever it is in the slot,
/// then the cells of the other rectangle that would complete the pair are empty.
#[inline(always)]
fn clear_beyond_certain_letters<const L: usize>(
    grid: &mut Grid,
    pair: &GridBox<L>,
    is_descent: bool,
) {
    for (letter, axis) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let (own, other, across) = (pair.letters[letter], pair.letters[1 - letter], 1 - axis);
        // On each axis, whether the other letter comes after this one.
        let is_later = [letter == 0, (letter == 0) != is_descent];
        for slot in margin(own, axis)..grid.size[axis] - margin(own, axis + 2) {
            let free = grid.line(axis, slot);
            if free == 0 || free & !grid.span(across, own) != 0 {
                continue;
            }
            let (low, high) = (free.trailing_zeros() as usize, free.ilog2() as usize);
            let single = |at: usize| (grid.singles[across] >> at & 1) as usize;
            let mut beyond = [0; 4];
            match is_later[axis] {
                true => beyond[axis] = slot + 1,
                false => beyond[axis + 2] = grid.size[axis] - slot,
            }
            match is_later[across] {
                true => beyond[across] = high + 1 - single(high),
                false => beyond[across + 2] = grid.size[across] - low - single(low),
            }
            grid.clear(meet(other, margins(beyond)));
        }
    }
}

impl<const L: usize> Simplifier<L> {
    /// The state with these boxes, unless it is seen to have no future in the points that are `left`.
    #[inline(always)]
    pub fn simplify(
        &mut self,
        rules: &Rules<L>,
        grid: &Grid,
        boxes: &[GridBox<L>],
        left: usize,
    ) -> Option<&State<L>> {
        self.state.grid.copy(grid);
        simplify(self, rules, boxes, left).then_some(&self.state)
    }

    #[inline(always)]
    fn empty_cells(&mut self, rules: &Rules<L>, boxes: &[GridBox<L>]) {
        let is_symmetric = rules.growth.mirror() == Some(Mirror::Inverse);
        for each in boxes.iter().filter(|each| each.promise == 0) {
            if each.order == ONE_LETTER {
                self.state.grid.clear(each.letters[0]);
            } else if is_symmetric && rules.order(each.order).is_descent {
                // A point off the diagonal makes a descent with its mirror image.
                let lower = Mirror::Inverse.of_margins(each.letters[1]);
                self.state.grid.clear_over_diagonal(meet(each.letters[0], lower));
            }
        }
    }

    /// Keeps the boxes that can have a tuple, each as the earlier of itself and its mirror image.
    #[inline(always)]
    fn tighten(&mut self, rules: &Rules<L>, boxes: &[GridBox<L>]) -> bool {
        self.tight.clear();
        for &(mut each) in boxes {
            let order = rules.order(each.order);
            if each.tighten(order, &self.state.grid) {
                let image =
                    rules.growth.mirror().map_or(each, |mirror| each.mirrored(order, mirror));
                self.tight.push(if image.compare(&each).is_lt() { image } else { each });
            } else if each.promise > 0 {
                return false;
            }
        }
        true
    }

    /// Drops each box whose tuples all hold a forbidden one.
    #[inline(always)]
    fn drop_implied(&mut self, rules: &Rules<L>) -> bool {
        self.tight.sort_unstable_by(GridBox::compare);
        self.forbidden.clear();
        self.state.boxes.clear();
        for each in &self.tight {
            if let Some(same) = self.state.boxes.last().filter(|last| last.compare(each).is_eq()) {
                if same.promise != each.promise {
                    return false;
                }
                continue;
            }
            let order = rules.order(each.order);
            let is_forbidden =
                |part: &GridBox<L>| self.forbidden.iter().any(|other| other.covers(part));
            if is_forbidden(each) || order.parts.iter().any(|part| is_forbidden(&each.part(part))) {
                if each.promise > 0 {
                    return false;
                }
                continue;
            }
            self.state.boxes.push(*each);
            if each.promise == 0 {
                self.forbidden.push(*each);
                self.forbidden
                    .extend(rules.growth.mirror().map(|mirror| each.mirrored(order, mirror)));
            }
        }
        true
    }
}
