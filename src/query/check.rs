//! What a query must be like before any of it is counted.

use super::{Query, Relation, Selection};
use crate::error::usage;
use anyhow::Result;
use itertools::Itertools;

const MAX_PATTERNS: usize = 1000;
const MAX_COMBINATIONS: f64 = 1e5;
/// `--at-least` takes a computation for each subset of the patterns with r > 0.
const MAX_AT_LEAST: usize = 10;

pub fn check_pattern_count(count: usize) -> Result<()> {
    if count > MAX_PATTERNS {
        return Err(usage!("{count} patterns were given; the limit is {MAX_PATTERNS}"));
    }
    Ok(())
}

impl Query {
    pub fn check(&self) -> Result<()> {
        if self.by.len() > MAX_PATTERNS {
            return Err(usage!("--by takes up to {MAX_PATTERNS} statistics"));
        }
        let names = self.refinements().map(|statistic| statistic.to_string());
        if let Some(name) = names.duplicates().next() {
            return Err(usage!("the statistic {name} is given twice; type it once"));
        }
        self.selection.iter().try_for_each(Selection::check)?;
        if self.part_count() > f64::from(1 << MAX_AT_LEAST) {
            return Err(usage!(
                "these statistics and ranges make too many computations; type narrower ranges, or use --by"
            ));
        }
        match self.n.filter(|&n| n < self.from) {
            Some(n) => Err(usage!(
                "--n {n} is less than the first length, {}; type --from {n} or a greater --n",
                self.from
            )),
            None => Ok(()),
        }
    }
}

impl Selection {
    fn check(&self) -> Result<()> {
        let sizes = self.ranges.iter().map(|r| f64::from(r.end() - r.start()) + 1.0);
        if sizes.product::<f64>() > MAX_COMBINATIONS {
            return Err(usage!(
                "--r makes more than {MAX_COMBINATIONS} combinations; type narrower ranges, as in --r 0..9, or use `full`"
            ));
        }
        let above_zero = self.ranges.iter().filter(|r| *r.end() > 0).count();
        if self.relation == Relation::AtLeast && above_zero > MAX_AT_LEAST {
            return Err(usage!("--at-least takes up to {MAX_AT_LEAST} patterns with r above 0"));
        }
        Ok(())
    }
}
