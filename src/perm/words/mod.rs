//! Words with repeated letters: their definitions, their statistics, and the tree of their prefixes.

mod definitions;
mod statistic;
mod tree;

pub use statistic::WordStatistic;
pub use tree::WordPrefixes;
