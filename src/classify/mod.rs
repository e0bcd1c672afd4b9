//! Sorts sets of patterns into classes whose counts agree.

mod comparison;
mod counting;
mod generate;
mod proofs;
mod read;
mod sets;
mod stored;
#[cfg(test)]
mod tests;
mod tree;
mod write;

pub use comparison::Comparison;
pub use generate::Catalogue;
pub use read::read_sets;
pub use stored::{SHARD_KIND, Shards};
pub use write::Format;

use crate::error::limit;
use crate::eval::{Runtime, Shard};
use crate::perm::Statistic;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use sets::Sets;
use std::ops::RangeInclusive;
use tree::{Class, Tree};

/// All that decides what is computed. A checkpoint or a shard belongs to one request.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub source: Source,
    pub comparison: Comparison,
    pub all_terms: bool,
    pub shard: Shard,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    Listed(Vec<Vec<Statistic>>),
    /// One set from each symmetry class.
    All {
        catalogue: Catalogue,
        sizes: RangeInclusive<usize>,
    },
}

/// A request's sets, and the terms that are known of them.
pub struct Classification {
    request: Request,
    sets: Sets,
    tree: Tree,
}

impl Classification {
    /// With no terms yet. It may fail with a `Halt`.
    pub fn new(request: Request, runtime: &Runtime) -> Result<Self> {
        let comparison = &request.comparison;
        let sets = match &request.source {
            Source::Listed(sets) => Sets::listed(sets, comparison),
            Source::All { catalogue, sizes } => {
                generate::sets(catalogue, sizes.clone(), comparison, runtime)?
            }
        };
        let tree = Tree::new(sets.len(), comparison.lengths());
        Ok(Self { request, sets, tree })
    }

    pub fn classes(&self) -> Classes<'_> {
        let all = self.tree.classes(&self.sets, self.request.all_terms);
        Classes { of: self, all }
    }

    /// For `--stats`.
    pub fn size(&self) -> String {
        format!("sets: {}, with {} distinct terms", self.sets.len(), self.tree.terms_kept())
    }
}

pub struct Classes<'a> {
    of: &'a Classification,
    /// In the order of their first members.
    all: Vec<Class>,
}

impl Classes<'_> {
    /// Fails if some sets are undecided.
    pub fn check_decided(&self) -> Result<()> {
        match self.undecided_sets() {
            0 => Ok(()),
            _ => Err(limit!("a shard met a limit; run it again with greater ones")),
        }
    }

    fn undecided_sets(&self) -> usize {
        self.all.iter().filter(|class| class.is_undecided()).map(|class| class.members.len()).sum()
    }
}
