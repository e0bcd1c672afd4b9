use super::counting::{Counting, Output};
use super::selection::{Refinements, Subject};
use super::values;
use super::watched::watched;
use crate::error::{CANNOT_WRITE, note, usage};
use crate::eval::Shard;
use crate::output::Shape;
use crate::query::Query;
use crate::store::shard::{Header, write_row};
use anyhow::{Context, Result};
use std::io::{BufWriter, Write};

/// The whole distribution at length n, as a polynomial in t
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount full --pattern 132 --n 8
  permcount full --pattern 123 --pattern 132 --n 6 --inversions
  permcount full --pattern 1324 --among involutions --by fix --n 10
  permcount full --pattern 1324 --from 0 --n 12 --format bfile
  permcount full --pattern 2413 --n 14 --shard 0/8")]
pub struct Full {
    #[command(flatten)]
    subject: Subject,
    /// The greatest length
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    #[arg(required_unless_present = "check")]
    n: Option<usize>,
    /// The least length [default: n]
    #[arg(long, value_name = "N", value_parser = values::least_length, allow_hyphen_values = true)]
    from: Option<usize>,
    #[command(flatten)]
    refinements: Refinements,
    /// Compute only shard I of K, from 0, and write it to stdout for `merge`
    #[arg(long, value_name = "I/K", value_parser = values::shard, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["format", "offset", "plot", "verify", "check"])]
    shard: Option<Shard>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    counting: Counting,
}

impl Full {
    pub fn run(self) -> Result<()> {
        let subject = self.refinements.add_to(self.subject.parse(self.refinements.names_any())?)?;
        let from = self.from.or(self.n).ok_or_else(|| {
            usage!("give the length of the file's first row, as in --from 0, or give --n")
        })?;
        let query = Query { from, n: self.n, ..subject };
        query.check()?;
        match self.shard {
            None => self.counting.print(Shape::new(&query, false), self.output, true),
            Some(shard) => self.write_shard(&query, shard),
        }
    }

    fn write_shard(&self, query: &Query, shard: Shard) -> Result<()> {
        let (console, mut writer) = (self.counting.console(), None);
        let mut out = BufWriter::with_capacity(1 << 16, &console);
        let (counted, report) =
            self.counting.count(query, shard, &console, &mut |n, row, plan, runtime| {
                if let Some(plan) = plan.filter(|_| n == query.from) {
                    let header = Header {
                        query: query.clone(),
                        plan,
                        shard,
                        permcount: env!("CARGO_PKG_VERSION").into(),
                    };
                    writer = Some(header.write(&mut out).context(CANNOT_WRITE)?);
                }
                // There is no plan if a halt came before it.
                let Some(writer) = &mut writer else { return Ok(()) };
                watched(&mut out, runtime, |out| {
                    write_row(writer, out, n, row).context(CANNOT_WRITE)
                })
            })?;
        let closed = counted.and_then(|()| {
            let finished = writer.map_or(Ok(()), |writer| writer.finish(&mut out));
            finished.and_then(|()| out.flush()).context(CANNOT_WRITE)
        });
        report.iter().for_each(|line| note!("{line}"));
        closed
    }
}
