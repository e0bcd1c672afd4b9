use super::counting::{Counting, Output, Printer};
use super::guard::guard;
use crate::eval::{Limits, Shard};
use crate::num::Poly;
use crate::output::Shape;
use crate::query::Query;
use crate::store::shard;
use anyhow::Result;
use std::collections::BTreeMap;
use std::io::{BufWriter, stdout};
use std::path::PathBuf;

/// Adds up the shards of `full --shard`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  permcount merge shard-*.txt --format oeis")]
pub struct Merge {
    /// Every shard of one job, each once. A file may hold several; - is stdin
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Merge {
    pub fn run(self) -> Result<()> {
        let control = guard(Limits::default())?;
        let (query, rows) = control.threads.install(|| shard::merge(&self.files))?;
        let census = query.census().map(|census| count(&census)).transpose()?.unwrap_or_default();
        for (&n, row) in &rows {
            query.check_distribution(n, row, census.get(&n))?;
        }
        let (mut printer, mut out) =
            (Printer::new(&self.output, &Shape::new(&query, false))?, BufWriter::new(stdout()));
        rows.iter().try_for_each(|(&n, row)| printer.row(&mut out, n, row))?;
        printer.finish(&mut out)
    }
}

/// The answers by length.
fn count(query: &Query) -> Result<BTreeMap<usize, Poly>> {
    let (counting, mut answers) = (Counting::default(), BTreeMap::new());
    let (counted, _) =
        counting.count(query, Shard::WHOLE, &counting.console(), &mut |n, answer, _, _| {
            answers.insert(n, answer.clone());
            Ok(())
        })?;
    counted.map(|()| answers)
}
