//! The endings of a mesh pattern, and the letters that each one's table is indexed by.
//!
//! A letter is named by its value in the pattern. Gap g is the used values just under slot g.

use crate::num::choose;
use crate::perm::{Mesh, Perm};
use crate::query::Job;
use itertools::Itertools;

/// The greatest length of a pattern.
pub const MAX_PATTERN_LEN: usize = 16;

/// A slot or a gap for each letter.
pub type Places = [usize; MAX_PATTERN_LEN];

/// A letter whose place a weight depends on.
pub struct Coordinate {
    pub letter: usize,
    /// For an *anchor*, a letter of the ending that has a slot, its rank there. `None` for a *mark*,
    /// a letter of the opening that has a gap.
    pub rank: Option<usize>,
    /// The slots that must lie wholly under it: one for each block of the ending's letters that a
    /// letter of the opening closes.
    pub floor: usize,
}

/// The last d letters of a pattern. The other letters are its *opening*.
pub struct Ending {
    /// Ascending. Their ranks index `order`.
    pub letters: Vec<usize>,
    /// The ending as a permutation of ranks.
    pub order: Perm,
    /// By letter. The anchors are the ending's letters that are next in value to a letter of the
    /// opening, or part the shading of a column so far. The marks part that of a column to come.
    pub index: Vec<Coordinate>,
    pub has_marks: bool,
    /// Whether no entry can spoil an opening any more.
    pub is_clear: bool,
    /// The least number of slots that its letters need.
    blocks: usize,
}

impl Ending {
    fn new(mesh: &Mesh, d: usize) -> Self {
        let (k, column) = (mesh.k(), mesh.k() - d);
        let (opening, ending) = mesh.perm.split_at(column);
        let mut letters = ending.to_vec();
        letters.sort_unstable();
        let (mut index, mut floor) = (Vec::new(), 0);
        for letter in 0..k {
            let rank = letters.binary_search(&letter).ok();
            let is_indexed = if rank.is_some() {
                opening.iter().any(|other| other.abs_diff(letter) == 1)
                    || (0..=column).any(|column| mesh.is_parted_by(column, letter))
            } else {
                floor += usize::from(letter > 0 && letters.contains(&(letter - 1)));
                (column..=k).any(|column| mesh.is_parted_by(column, letter))
            };
            index.extend(is_indexed.then_some(Coordinate { letter, rank, floor }));
        }
        Self {
            order: Perm::reduce(ending),
            has_marks: index.iter().any(|coordinate| coordinate.rank.is_none()),
            index,
            is_clear: mesh.is_clear_from(column),
            blocks: floor + usize::from(letters.contains(&(k - 1))),
            letters,
        }
    }

    /// The ranks of the anchors, ascending.
    pub fn anchors(&self) -> impl Iterator<Item = usize> {
        self.index.iter().filter_map(|coordinate| coordinate.rank)
    }

    /// Each anchor's rank and slot.
    pub fn anchors_in(&self, tuple: &[usize]) -> impl Iterator<Item = (usize, usize)> {
        self.index
            .iter()
            .zip(tuple)
            .filter_map(|(coordinate, &slot)| Some((coordinate.rank?, slot)))
    }

    /// The place that a tuple gives to a letter of the index.
    pub fn place(&self, tuple: &[usize], coordinate: &Coordinate) -> usize {
        tuple[self.index.partition_point(|other| other.letter < coordinate.letter)]
    }

    /// The number of ways to place the index's letters, with so many slots.
    pub fn tuples(&self, slots: usize) -> u64 {
        self.size().tuples(slots)
    }

    fn size(&self) -> Size {
        Size { dimension: self.index.len(), blocks: self.blocks }
    }
}

/// All that the size of an ending's table depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Size {
    dimension: usize,
    blocks: usize,
}

impl Size {
    fn tuples(self, slots: usize) -> u64 {
        let Self { dimension, blocks } = self;
        slots.checked_sub(blocks).map_or(0, |spare| choose(spare + dimension, dimension))
    }
}

/// The shading of one column.
pub struct Column {
    is_bottom_shaded: bool,
    /// The letters at which the shading changes.
    parting: Vec<usize>,
}

impl Column {
    /// Whether a value lies in a shaded cell, given which of the parting letters are under it.
    #[inline]
    pub fn shades(&self, is_under: impl Fn(usize) -> bool) -> bool {
        self.parting
            .iter()
            .fold(self.is_bottom_shaded, |shaded, &letter| shaded != is_under(letter))
    }
}

/// One mesh pattern of a total.
pub struct Member {
    pub mesh: Mesh,
    /// The number of the pattern whose budget it draws on.
    pub pattern: usize,
    /// By their length d, from 0 to k.
    pub endings: Vec<Ending>,
    pub columns: Vec<Column>,
}

impl Member {
    fn new(mesh: &Mesh, pattern: usize) -> Self {
        let k = mesh.k();
        let column = |column: usize| Column {
            is_bottom_shaded: mesh.is_shaded(column, 0),
            parting: (0..k).filter(|&letter| mesh.is_parted_by(column, letter)).collect(),
        };
        Self {
            mesh: mesh.clone(),
            pattern,
            endings: (0..=k).map(|d| Ending::new(mesh, d)).collect(),
            columns: (0..=k).map(column).collect(),
        }
    }

    pub fn k(&self) -> usize {
        self.mesh.k()
    }

    /// Whether an occurrence is paid for as soon as only its last letter is missing.
    pub fn pays_ahead(&self) -> bool {
        self.k() > 1 && self.endings[1].is_clear
    }

    /// The lengths of the endings that have a table.
    pub fn tables(&self) -> std::ops::Range<usize> {
        table_lengths(&self.mesh)
    }
}

/// A job's patterns.
pub struct Tracked {
    /// For each pattern, at the start.
    pub budgets: Vec<u32>,
    /// In the order of their patterns.
    pub members: Vec<Member>,
}

impl Tracked {
    pub fn new(job: &Job) -> Self {
        let mut members = Vec::new();
        for (p, pattern) in job.patterns.iter().enumerate() {
            members.extend(pattern.members().iter().map(|mesh| Member::new(mesh, p)));
        }
        Self { budgets: job.budgets.clone(), members }
    }

    /// The endings that have a table.
    pub fn endings(&self) -> impl Iterator<Item = &Ending> {
        self.members.iter().flat_map(|member| &member.endings[member.tables()])
    }

    pub fn slots_within(&self, rows: u64, most: usize) -> usize {
        slots_within(self.members.iter().map(|member| &member.mesh), rows, most)
    }
}

/// The most slots, up to `most`, for which the members' tables have no more than so many rows.
pub fn slots_within<'a>(members: impl Iterator<Item = &'a Mesh>, rows: u64, most: usize) -> usize {
    // A total may have thousands of members, but their tables have few sizes.
    let tables = members.flat_map(|mesh| table_lengths(mesh).map(|d| Ending::new(mesh, d).size()));
    let sizes = tables.counts();
    let fits = |&slots: &usize| {
        let of = |(&size, &count): (&Size, &usize)| size.tuples(slots).min(1 << 30) * count as u64;
        sizes.iter().map(of).sum::<u64>() <= rows
    };
    (1..=most).take_while(fits).count()
}

/// The lengths of the endings that have a table. The empty opening needs one only if an entry can
/// spoil it; otherwise its weight is 1.
fn table_lengths(mesh: &Mesh) -> std::ops::Range<usize> {
    let is_spoilable = mesh.cells().first().is_some_and(|cell| cell.0 == 0);
    1..mesh.k() + usize::from(is_spoilable)
}
