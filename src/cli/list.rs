use super::guard::guard;
use super::selection::{Occurrences, Subject};
use super::values::{self, TextOrJson};
use crate::error::{CANNOT_WRITE, limit};
use crate::eval::{Limits, Runtime};
use crate::output::samples::{SampleFormat, Samples};
use crate::perm::{Listener, MAX_LISTED_N};
use crate::session::{self, stopped};
use anyhow::{Context, Result};
use std::io::{BufWriter, StdoutLock, Write, stdout};
use std::time::{Duration, Instant};

/// Lines that come this far apart are flushed one by one.
const FLUSH_EVERY: Duration = Duration::from_millis(20);

/// The permutations or words of length n that avoid patterns or hold r occurrences, in lexicographic order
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
    #[arg(long, default_value = "text", ignore_case = true)]
    format: TextOrJson,
    /// Stop after this long, as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = values::time, allow_hyphen_values = true)]
    max_time: Option<Duration>,
}

impl List {
    pub fn run(self) -> Result<()> {
        guard(Limits::default())?;
        let runtime = Runtime::new(Limits { time: self.max_time, ..Limits::default() });
        let query = self.occurrences.add_to(self.subject.parse(false)?)?;
        let (object, most) = (query.object, MAX_LISTED_N / query.object.length(1));
        if self.n > most {
            return Err(limit!(
                "n = {} is past the size limit: list goes up to n = {most}",
                self.n
            ));
        }
        let wanted = query.wanted();
        let format = match self.format {
            TextOrJson::Text => SampleFormat::Lines,
            TextOrJson::Json => SampleFormat::Json,
        };
        let mut printer = Printer {
            out: BufWriter::new(stdout().lock()),
            format: Samples::new(format, object, self.n, None),
            text: Vec::new(),
            flushed: None,
            count: 0,
            runtime: &runtime,
        };
        if self.format == TextOrJson::Json {
            write!(printer.out, r#"{{"n":{},"permutations":["#, self.n).context(CANNOT_WRITE)?;
        }
        let listed = session::list((&wanted, &query.among), object, self.n, &mut printer, &runtime);
        if self.format == TextOrJson::Json {
            writeln!(printer.out, "]}}").context(CANNOT_WRITE)?;
        }
        printer.out.flush().context(CANNOT_WRITE)?;
        listed.map_err(|error| {
            stopped(error, &runtime, &format!("the first {} are listed", printer.count))
        })
    }
}

struct Printer<'a> {
    out: BufWriter<StdoutLock<'static>>,
    format: Samples,
    /// Of one permutation.
    text: Vec<u8>,
    flushed: Option<Instant>,
    count: u64,
    runtime: &'a Runtime,
}

impl Listener for Printer<'_> {
    type Stop = anyhow::Error;

    fn found(&mut self, word: &[usize]) -> Result<()> {
        // One write for each, so that an interrupt leaves no half line.
        self.text.clear();
        self.format
            .add(&mut self.text, word)
            .and_then(|()| self.out.write_all(&self.text))
            .context(CANNOT_WRITE)?;
        self.count += 1;
        self.waiting()
    }

    fn waiting(&mut self) -> Result<()> {
        if self.flushed.is_none_or(|flushed| flushed.elapsed() > FLUSH_EVERY) {
            self.flushed = Some(Instant::now());
            self.out.flush().context(CANNOT_WRITE)?;
            self.runtime.poll_stop()?;
        }
        Ok(())
    }
}
