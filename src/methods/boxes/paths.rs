//! The indices that have a point still to come. The points so far, as arrows from an index to its image,
//! form cycles and paths.

use super::grid::Grid;
use super::growth::{Growth, Kind};
use crate::eval::{KeyReader, KeyWriter};
use crate::num::bits_for;

/// More than any path's number.
const NEW_PATH: u8 = 64;

/// One index that has a point still to come, or a slot of indices that have both.
#[derive(Clone, Copy, PartialEq)]
pub enum Index {
    Slot,
    /// An end of a path. Its column is free if the axis is 0, and otherwise its row.
    End {
        axis: u8,
        path: u8,
    },
}

impl Index {
    pub fn is_free_on(self, axis: usize) -> bool {
        !matches!(self, Self::End { axis: own, .. } if usize::from(own) != axis)
    }

    pub fn path(self) -> Option<u8> {
        match self {
            Self::Slot => None,
            Self::End { path, .. } => Some(path),
        }
    }
}

/// In order. Paths are numbered as they appear, or are all 0 if the family does not follow them.
#[derive(Default)]
pub struct Indices(pub Vec<Index>);

/// The index that the first one is joined to.
#[derive(Clone, Copy)]
pub struct Target {
    /// Its place in the list, and among the columns and the rows.
    pub at: usize,
    pub slots: [usize; 2],
    /// Whether the first index leaves a slot after it, and the target below and above it.
    pub kept: usize,
    pub shape: (usize, usize),
}

impl Indices {
    pub fn untouched(slots: usize) -> Self {
        Self(vec![Index::Slot; slots])
    }

    /// Each index, with the numbers of columns and of rows before it.
    pub fn with_slots(&self) -> impl Iterator<Item = (Index, [usize; 2])> {
        self.0.iter().scan([0; 2], |slots, &index| {
            let before = *slots;
            *slots = [0, 1].map(|axis| before[axis] + usize::from(index.is_free_on(axis)));
            Some((index, before))
        })
    }

    /// Becomes `old` after its first index is joined, on its `own` axis, to the target.
    pub fn join(&mut self, old: &Self, growth: Growth, own: usize, target: Target) {
        let (first, other) = (old.0[0], old.0[target.at]);
        let path = first.path().or(other.path()).unwrap_or(NEW_PATH);
        let end = |axis: usize| Index::End { axis: axis as u8, path };
        let slot_if = |is_left: usize| (is_left == 1).then_some(Index::Slot);
        self.0.clear();
        self.0.extend((first == Index::Slot).then(|| end(1 - own)));
        self.0.extend(slot_if(target.kept));
        self.0.extend(&old.0[target.at.min(1)..target.at]);
        if other == Index::Slot {
            self.0.extend(slot_if(target.shape.0));
            self.0.push(end(own));
            self.0.extend(slot_if(target.shape.1));
        }
        self.0.extend(&old.0[target.at + 1..]);

        let (mut numbers, mut paths) = ([u8::MAX; NEW_PATH as usize + 1], 0);
        for index in &mut self.0 {
            if let Index::End { path: old_path, .. } = index {
                let joined = if other.path() == Some(*old_path) { path } else { *old_path };
                let number = &mut numbers[usize::from(joined)];
                if *number == u8::MAX {
                    *number = paths;
                    paths += u8::from(growth.has_paths());
                }
                *old_path = *number;
            }
        }
    }

    /// An end gets one point. In a cyclic permutation that does not close its path while other indices are left.
    pub fn restrict(&self, growth: Growth, grid: &mut Grid) {
        let (mut cells, mut paths) = ([[0; 2]; NEW_PATH as usize], 0);
        for (index, before) in self.with_slots() {
            if let Index::End { axis, path } = index {
                let (axis, path) = (usize::from(axis), usize::from(path));
                grid.singles[axis] |= 1 << before[axis];
                cells[path][axis] = before[axis] as u8;
                paths = paths.max(path + 1);
            }
        }
        if growth.kind == Kind::Cyclic && grid.size[0] > 1 {
            cells[..paths].iter().for_each(|cell| grid.clear_cell(cell.map(usize::from)));
        }
    }

    /// An end's path is one that has appeared, or the next.
    pub fn write(&self, growth: Growth, key: &mut KeyWriter) {
        let mut paths = 0;
        for &index in &self.0 {
            match index {
                Index::Slot => key.put(0, 1),
                Index::End { axis, path } => {
                    key.put(1 | u64::from(axis) << 1 | u64::from(path) << 2, 2 + bits_for(paths));
                    paths += u64::from(growth.has_paths() && u64::from(path) == paths);
                }
            }
        }
    }

    pub fn read(&mut self, growth: Growth, rows: usize, key: &mut KeyReader) {
        self.0.clear();
        let (mut lines, mut paths) = (0, 0);
        while lines < 2 * rows {
            if key.take(1) == 0 {
                self.0.push(Index::Slot);
                lines += 2;
            } else {
                let (axis, path) = (key.take(1) as u8, key.take(bits_for(paths)) as u8);
                self.0.push(Index::End { axis, path });
                paths += u64::from(growth.has_paths() && u64::from(path) == paths);
                lines += 1;
            }
        }
    }
}
