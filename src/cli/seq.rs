use super::counting::{Counting, Output};
use super::selection::{Occurrences, Refinements, Subject};
use super::values;
use crate::error::usage;
use crate::output::Shape;
use crate::perm::{Object, Statistic, parse};
use crate::query::{Query, Total};
use anyhow::Result;

/// The number of permutations or words that avoid patterns or hold r occurrences, for each length up to n
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount seq --avoid 1-23-4 --n 20
  permcount seq --pattern 1243 --r 2 --n 15
  permcount seq --pattern 123 --pattern 132 --r 2,0..3 --n 12
  permcount seq --avoid 1324 --among up-down --by lrmax --n 10
  permcount seq --avoid 201,1-01 --among inversion-sequences --n 20
  permcount seq --avoid 123 --total 231 --n 25
  permcount seq --pattern 1324 --r 1 --max-time 10s --format bfile")]
pub struct Seq {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    occurrences: Occurrences,
    /// The greatest length [default: term after term, until stopped or at a limit]
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    n: Option<usize>,
    /// The least length [default: 1]
    #[arg(long, value_name = "N", value_parser = values::least_length, allow_hyphen_values = true)]
    from: Option<usize>,
    #[command(flatten)]
    refinements: Refinements,
    /// Sum this statistic over the permutations, in place of counting them. Any of those of --by
    #[arg(long, value_name = "STATISTIC", allow_negative_numbers = true)]
    total: Option<String>,
    /// Sum the K-th power of --total [default: 1]
    #[arg(long, value_name = "K", requires = "total", value_parser = values::moment, allow_hyphen_values = true)]
    moment: Option<u32>,
    /// For each length, the exact mean and variance of this statistic. Any of those of --by
    #[arg(long, value_name = "STATISTIC", allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["total", "by", "inversions", "check", "plot", "offset"])]
    mean: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    counting: Counting,
}

fn one_statistic(text: Option<&str>, option: &str, object: Object) -> Result<Option<Statistic>> {
    let Some(text) = text else { return Ok(None) };
    match <[_; 1]>::try_from(parse::statistics(text, object)?) {
        Ok([statistic]) => Ok(Some(statistic)),
        Err(_) => Err(usage!("{option} takes one statistic; to add up patterns, type 123+132")),
    }
}

impl Seq {
    pub fn run(self) -> Result<()> {
        let has_statistics =
            self.refinements.names_any() || self.total.is_some() || self.mean.is_some();
        let subject = self.refinements.add_to(self.subject.parse(has_statistics)?)?;
        let subject = self.occurrences.add_to(subject)?;
        let total = one_statistic(self.total.as_deref(), "--total", subject.object)?
            .map(|statistic| Total { statistic, moment: self.moment.unwrap_or(1) });
        let mean = one_statistic(self.mean.as_deref(), "--mean", subject.object)?;
        let query = Query { total, mean, from: self.from.unwrap_or(1), n: self.n, ..subject };
        query.check()?;
        let shape = Shape::new(&query, self.occurrences.has_range());
        self.counting.print(shape, self.output, self.from.is_some())
    }
}
