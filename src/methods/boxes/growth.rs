//! A family is a rule for which points a move places.

use super::grid::{BELOW, LEFT, RIGHT};
use super::orders::Mirror;
use crate::perm::{Family, Named};
use crate::query::Job;

#[derive(Clone, Copy, PartialEq)]
pub struct Growth {
    pub kind: Kind,
    pub has_fixed_points: bool,
    /// The statistic that the cells count.
    pub statistic: Option<Named>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The leftmost point.
    Leftmost,
    /// The same, with hulls.
    Simple,
    /// The first and the last point.
    Centrosymmetric,
    /// The first index, fixed or paired with a later one.
    Involutions,
    /// The first index's image, or else its preimage.
    Indices,
    /// The same, with the ends of each path.
    Cycles,
    /// The same, and only the last point closes a cycle.
    Cyclic,
}

impl Growth {
    /// `None` if the job has a family or a statistic that no kind of move follows.
    pub fn of(job: &Job) -> Option<Self> {
        use Family::{Centrosymmetric, Cyclic, Derangements, Involutions, Simple};
        let statistic = match job.other_statistics()[..] {
            [] => None,
            [name @ (Named::Fix | Named::Exc | Named::Cycles)] => Some(name),
            _ => return None,
        };
        let has_fixed_points = !job.families.contains(&Derangements);
        let needs_diagonal = statistic.is_some() || !has_fixed_points;
        let others: Vec<_> =
            job.families.iter().filter(|&&family| family != Derangements).collect();
        let kind = match (&others[..], needs_diagonal) {
            ([], false) => Kind::Leftmost,
            ([], true) if statistic == Some(Named::Cycles) => Kind::Cycles,
            ([], true) => Kind::Indices,
            ([Simple], false) => Kind::Simple,
            ([Centrosymmetric], false) => Kind::Centrosymmetric,
            ([Involutions], _) => Kind::Involutions,
            ([Cyclic], _) => Kind::Cyclic,
            _ => return None,
        };
        Some(Self { kind, has_fixed_points, statistic })
    }

    /// The sides that its points are the furthest to.
    pub fn sides(self) -> &'static [usize] {
        match self.kind {
            Kind::Leftmost | Kind::Simple => &[LEFT],
            Kind::Centrosymmetric => &[LEFT, RIGHT],
            _ => &[LEFT, BELOW],
        }
    }

    #[inline(always)]
    pub fn mirror(self) -> Option<Mirror> {
        match self.kind {
            Kind::Involutions => Some(Mirror::Inverse),
            Kind::Centrosymmetric => Some(Mirror::HalfTurn),
            _ => None,
        }
    }

    /// If not, it has as many columns as rows.
    #[inline(always)]
    pub fn has_one_column(self) -> bool {
        matches!(self.kind, Kind::Leftmost | Kind::Simple | Kind::Centrosymmetric)
    }

    #[inline(always)]
    pub fn has_paths(self) -> bool {
        matches!(self.kind, Kind::Cycles | Kind::Cyclic)
    }

    #[inline(always)]
    pub fn has_indices(self) -> bool {
        self.kind == Kind::Indices || self.has_paths()
    }

    pub fn gain(self, is_fixed: bool, is_excedance: bool, closes_cycle: bool) -> usize {
        usize::from(match self.statistic {
            Some(Named::Fix) => is_fixed,
            Some(Named::Exc) => is_excedance,
            Some(_) => closes_cycle,
            None => false,
        })
    }
}
