//! The shaded patterns whose occurrences one entry can tell: its neighbours, and whether it is a record.

use super::{Mesh, Pattern, Perm};

/// A state remembers one entry less.
const LONGEST_CONSECUTIVE: usize = 5;
/// So one entry adds less to a statistic than a byte holds.
const MAX_MEMBERS: usize = 128;

#[derive(Clone, PartialEq)]
pub enum Local {
    /// Of length 1, it is any entry.
    Consecutive(Perm),
    /// The next value, up or down, comes later.
    NextValue {
        rises: bool,
    },
    Record {
        from_left: bool,
        is_greatest: bool,
    },
}

impl Local {
    /// One for each of its members.
    pub fn all_of(pattern: &Pattern) -> Option<Vec<Self>> {
        pattern
            .members()
            .iter()
            .map(Self::of)
            .collect::<Option<Vec<_>>>()
            .filter(|all| all.len() <= MAX_MEMBERS)
    }

    fn of(mesh: &Mesh) -> Option<Self> {
        let perm = &mesh.perm;
        match (mesh.k(), mesh.cells()) {
            (1, &[(column, row)]) => {
                Some(Self::Record { from_left: column == 0, is_greatest: row == 1 })
            }
            (2, _) if *mesh == Mesh::bivincular(perm.clone(), &[], &[1]) => {
                Some(Self::NextValue { rises: perm[0] == 0 })
            }
            (k, _) => (k <= LONGEST_CONSECUTIVE && *mesh == Mesh::consecutive(perm.clone()))
                .then(|| Self::Consecutive(perm.clone())),
        }
    }

    pub fn is_record(&self) -> bool {
        matches!(self, Self::Record { .. })
    }

    /// The letters of an occurrence.
    pub fn k(&self) -> usize {
        match self {
            Self::Consecutive(perm) => perm.len(),
            Self::NextValue { .. } => 2,
            Self::Record { .. } => 1,
        }
    }

    /// Whether an occurrence starts at this position.
    pub fn starts_at(&self, perm: &[usize], position: usize) -> bool {
        let (value, later) = (perm[position], &perm[position + 1..]);
        match *self {
            Self::Consecutive(ref own) => perm
                .get(position..position + own.len())
                .is_some_and(|window| Perm::reduce(window) == *own),
            Self::NextValue { rises } => {
                later.iter().any(|&other| other.abs_diff(value) == 1 && (other > value) == rises)
            }
            Self::Record { from_left, is_greatest } => {
                let others = if from_left { &perm[..position] } else { later };
                others.iter().all(|&other| (other < value) == is_greatest)
            }
        }
    }
}
