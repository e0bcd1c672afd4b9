use super::guard::guard;
use super::selection::{Occurrences, Subject};
use super::values;
use crate::error::{CANNOT_WRITE, limit};
use crate::eval::Limits;
use crate::perm::{self, MAX_LISTED_N};
use crate::query::least_length;
use anyhow::{Context, Result};
use std::io::{BufWriter, Write, stdout};
use std::time::{Duration, Instant};

/// Lines that come this far apart are flushed one by one.
const FLUSH_EVERY: Duration = Duration::from_millis(20);

/// The permutations of length n that avoid patterns or hold r occurrences, in lexicographic order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount list --pattern 132 --r 3 --n 4
  permcount list --avoid 2413,3142 --n 12 | head")]
pub struct List {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    occurrences: Occurrences,
    /// The length
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    n: usize,
}

impl List {
    pub fn run(self) -> Result<()> {
        guard(Limits::default())?;
        let query = self.occurrences.add_to(self.subject.parse(false)?)?;
        if self.n > MAX_LISTED_N {
            return Err(limit!(
                "n = {} is past the size limit: list goes up to n = {MAX_LISTED_N}",
                self.n
            ));
        }
        let wanted = query.wanted();
        if wanted.iter().any(|(pattern, range)| least_length(pattern, *range.start()) > self.n) {
            return Ok(());
        }
        let (mut out, mut flushed) = (BufWriter::new(stdout().lock()), None::<Instant>);
        let listed = perm::list(&wanted, &query.among, self.n, &mut |perm| {
            // One write for each line, so that an interrupt leaves no half line.
            out.write_all(format!("{perm}\n").as_bytes())?;
            if flushed.is_none_or(|flushed| flushed.elapsed() > FLUSH_EVERY) {
                flushed = Some(Instant::now());
                out.flush()?;
            }
            Ok(())
        });
        listed.and_then(|()| out.flush()).context(CANNOT_WRITE)
    }
}
