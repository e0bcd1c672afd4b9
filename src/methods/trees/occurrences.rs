//! A plain search for classical occurrences. Trees have their own, so that they share no rule.

use crate::perm::Perm;
use std::ops::ControlFlow;

pub type Visit<'a> = dyn FnMut(&[usize]) -> ControlFlow<()> + 'a;

/// Counts its steps, and gives up when they run out.
pub struct Search {
    pub steps: u64,
    most_steps: u64,
}

impl Search {
    /// About the nanoseconds of a step.
    pub const STEP_WORK: u64 = 6;

    pub fn new(most_steps: u64) -> Self {
        Self { steps: 0, most_steps }
    }

    pub fn has_given_up(&self) -> bool {
        self.steps > self.most_steps
    }

    /// True also if it has given up.
    pub fn may_contain(&mut self, text: &[usize], pattern: &Perm) -> bool {
        self.for_each(text, pattern, &mut |_| ControlFlow::Break(())).is_break()
    }

    /// Visits the positions of each occurrence.
    pub fn for_each(
        &mut self,
        text: &[usize],
        pattern: &Perm,
        visit: &mut Visit,
    ) -> ControlFlow<()> {
        self.extend(text, pattern, &mut Vec::with_capacity(pattern.len()), visit)
    }

    fn extend(
        &mut self,
        text: &[usize],
        pattern: &Perm,
        positions: &mut Vec<usize>,
        visit: &mut Visit,
    ) -> ControlFlow<()> {
        let Some(&letter) = pattern.get(positions.len()) else { return visit(positions) };
        let mut values = 0..usize::MAX;
        for (&at, &other) in positions.iter().zip(pattern.iter()) {
            match other < letter {
                true => values.start = values.start.max(text[at]),
                false => values.end = values.end.min(text[at]),
            }
        }
        let first = positions.last().map_or(0, |last| last + 1);
        let end = (text.len() + positions.len() + 1).saturating_sub(pattern.len());
        self.steps += 1 + end.saturating_sub(first) as u64;
        if self.has_given_up() {
            return ControlFlow::Break(());
        }
        for at in (first..end).filter(|&at| values.contains(&text[at])) {
            positions.push(at);
            self.extend(text, pattern, positions, visit)?;
            positions.pop();
        }
        ControlFlow::Continue(())
    }
}
