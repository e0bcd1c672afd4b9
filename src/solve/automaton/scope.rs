//! The statistics that a finite automaton can carry.

use crate::perm::{Mesh, Pattern};

/// With more, one move could pass the statistic's budget.
const MAX_MEMBERS: usize = 128;
const MAX_LEN: usize = 8;

/// Whether a statistic's weights stay bounded. They do if an occurrence's letters are adjacent in position
/// or in value, since its future letters then fix the others.
pub fn can_carry(statistic: &Pattern) -> bool {
    let is_tied = |mesh: &Mesh| {
        let lines = [mesh.full_columns(), mesh.full_rows()];
        mesh.k() <= MAX_LEN
            && lines.iter().any(|full| (1..mesh.k()).all(|line| full.contains(&line)))
    };
    statistic.members().len() <= MAX_MEMBERS && statistic.members().iter().all(is_tied)
}
