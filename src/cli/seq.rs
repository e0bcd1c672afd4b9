use super::counting::{Counting, Output};
use super::selection::{Occurrences, Subject};
use super::values;
use crate::error::usage;
use crate::output::Shape;
use crate::query::{Query, Relation};
use anyhow::Result;

const MAX_COMBINATIONS: f64 = 1e5;
/// `--at-least` takes a computation for each subset of the patterns with r > 0.
const MAX_AT_LEAST: usize = 10;

/// The number of permutations that avoid patterns or hold r occurrences, for each length up to n
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount seq --avoid 1-23-4 --n 20
  permcount seq --pattern 1243 --r 2 --n 15
  permcount seq --pattern 123 --pattern 132 --r 2,0..3 --n 12
  permcount seq --pattern 321 --r 0 --n 6 --inversions
  permcount seq --pattern 1324 --r 1 --max-time 10s --format bfile")]
pub struct Seq {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    occurrences: Occurrences,
    /// The greatest length [default: term after term, until stopped or at a limit]
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    n: Option<usize>,
    /// The least length
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::least_length, allow_hyphen_values = true)]
    from: usize,
    /// Refine by inversions, in q
    #[arg(long)]
    inversions: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    counting: Counting,
}

impl Seq {
    pub fn run(self) -> Result<()> {
        let subject = self.subject.parse()?;
        let selection = self.occurrences.parse(subject.patterns.len())?;
        if selection.ranges.iter().map(|r| f64::from(r.end() - r.start()) + 1.0).product::<f64>()
            > MAX_COMBINATIONS
        {
            return Err(usage!(
                "--r makes more than {MAX_COMBINATIONS} combinations; type narrower ranges, as in --r 0..9, or use `full`"
            ));
        }
        if selection.relation == Relation::AtLeast
            && selection.ranges.iter().filter(|r| *r.end() > 0).count() > MAX_AT_LEAST
        {
            return Err(usage!("--at-least takes up to {MAX_AT_LEAST} patterns with r above 0"));
        }
        let query = Query {
            selection: Some(selection),
            inversions: self.inversions,
            from: self.from,
            n: self.n,
            ..subject
        };
        self.counting.print(&Shape::new(&query, self.occurrences.has_range()), &self.output)
    }
}
