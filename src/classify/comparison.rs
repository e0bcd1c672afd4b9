//! What is counted for each set, and the symmetries that keep it.

use crate::num::Poly;
use crate::output::spell_polynomial;
use crate::perm::{Statistic, Symmetry};
use crate::query::{Query, Selection};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    /// It has no patterns, but those that every set avoids. Its selection has no range for the avoiders, one that serves every pattern of a
    /// set, or one for each.
    pub query: Query,
}

impl Comparison {
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.query.from..=self.query.last()
    }

    fn ranges(&self) -> Option<&[RangeInclusive<u32>]> {
        self.query.selection.as_ref().map(|selection| &selection.ranges[..])
    }

    pub fn is_of_avoiders(&self) -> bool {
        self.query.selection.as_ref().is_some_and(|selection| {
            selection.relation != crate::query::Relation::AtLeast
                && selection.ranges.iter().all(|range| *range == (0..=0))
        })
    }

    /// The number of patterns that every set must have, if `--r` has a value for each.
    pub fn size(&self) -> Option<usize> {
        self.ranges().map(<[_]>::len).filter(|&len| len > 1)
    }

    /// Whether each pattern has a variable in the terms.
    fn has_variables(&self) -> bool {
        self.ranges().is_none_or(|ranges| ranges.iter().any(|range| range.start() != range.end()))
    }

    /// Whether the terms depend on the order of a set's patterns.
    pub fn is_ordered(&self) -> bool {
        self.has_variables() || self.ranges().is_some_and(|ranges| !ranges.iter().all_equal())
    }

    /// Those that keep every family, every statistic and the avoided set as it is.
    pub fn symmetries(&self) -> Vec<Symmetry> {
        let avoided = self.query.avoid.iter().map(Statistic::resolved).collect_vec();
        let keeps = |&symmetry: &Symmetry| {
            let stays =
                |own: &Statistic| own.image(symmetry).is_some_and(|image| avoided.contains(&image));
            avoided.iter().all(stays)
                && self.query.among.iter().all(|family| family.is_kept_by(symmetry))
                && self.query.refinements().all(|statistic| statistic.is_kept_by(symmetry))
        };
        self.query.object.symmetries().iter().copied().filter(keeps).collect()
    }

    pub fn query_for(&self, set: Vec<Statistic>) -> Query {
        let mut query = self.query.clone();
        if let Some(Selection { ranges, .. }) = &mut query.selection {
            match &ranges[..] {
                _ if self.is_of_avoiders() => {
                    ranges.clear();
                    query.avoid.splice(..0, set);
                    return query;
                }
                [for_all] => *ranges = vec![for_all.clone(); set.len()],
                _ => {}
            }
        }
        Query { patterns: set, ..query }
    }

    /// One length's answer to a set's query, as text. Equal answers give equal text.
    pub fn term(&self, query: &Query, answer: &Poly) -> String {
        match query
            .selection
            .as_ref()
            .filter(|_| !self.has_variables() && !query.patterns.is_empty())
        {
            Some(Selection { ranges, .. }) => {
                let r = ranges.iter().map(|range| *range.start()).collect_vec();
                spell_polynomial(&answer.coefficient(&r), 0)
            }
            None => spell_polynomial(answer, query.patterns.len()),
        }
    }
}
