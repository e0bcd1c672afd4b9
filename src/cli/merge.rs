use super::counting::{Output, Printer};
use crate::output::Shape;
use crate::store::shard;
use anyhow::Result;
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
        let (query, rows) = shard::merge(&self.files)?;
        let (mut printer, mut out) =
            (Printer::new(&self.output, &Shape::new(&query, false))?, BufWriter::new(stdout()));
        rows.iter().try_for_each(|(&n, row)| printer.row(&mut out, n, row))?;
        printer.finish(&mut out)
    }
}
