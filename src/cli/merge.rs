use super::classify::print_classes;
use super::counting::{Output, Printer};
use super::guard::guard;
use crate::classify::{SHARD_KIND, Shards};
use crate::eval::{Limits, Runtime};
use crate::num::Poly;
use crate::output::Shape;
use crate::query::Query;
use crate::session::{self, Console};
use crate::store::{pieces, shard};
use anyhow::Result;
use std::collections::BTreeMap;
use std::io::{BufWriter, stdout};
use std::path::PathBuf;
use std::sync::Arc;

/// Joins the shards of `full --shard` or `classify --shard`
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
        let runtime = guard(Limits::default())?;
        let (mut sum, mut shards) = (shard::Sum::default(), Shards::default());
        runtime.threads.install(|| {
            pieces::read_all(&self.files, &[shard::KIND, SHARD_KIND], &mut |kind, reader| {
                if kind == SHARD_KIND { shards.add(reader, &runtime) } else { sum.add(reader) }
            })
        })?;
        if let Some(classification) = shards.finish()? {
            let classes = classification.classes();
            return print_classes(&classes, self.output.of_classes()?).and(classes.check_decided());
        }
        let (query, rows) = runtime.threads.install(|| sum.finish())?;
        let census =
            query.census().map(|census| count(&census, &runtime)).transpose()?.unwrap_or_default();
        for (&n, row) in &rows {
            query.check_distribution(n, row, census.get(&n))?;
        }
        let (mut printer, mut out) =
            (Printer::new(&self.output, &Shape::new(&query, false))?, BufWriter::new(stdout()));
        rows.iter().try_for_each(|(&n, row)| printer.row(&mut out, n, row))?;
        printer.finish(&mut out)
    }
}

/// The answers by length. It has the memory that the shards have left.
fn count(query: &Query, runtime: &Runtime) -> Result<BTreeMap<usize, Poly>> {
    let memory = Some(runtime.memory.saturating_sub(runtime.bytes_in_use()));
    let mut part = runtime.part(Limits { memory, ..Limits::default() }, runtime.threads.count());
    let console = Console::new(false);
    part.messages = Arc::new(console.clone());
    let (answers, outcome) = session::answers(query, &part);
    console.close();
    outcome.map(|()| (query.from..).zip(answers).collect())
}
