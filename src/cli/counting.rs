//! What `seq` and `full` share: their options, and the way from a query to stdout.

use super::watched::watched;
use super::{signals, values};
use crate::error::{CANNOT_WRITE, note, usage};
use crate::eval::scratch::{Allowance, ScratchDir};
use crate::eval::{Control, Limits, Shard, machine};
use crate::methods;
use crate::num::Poly;
use crate::output::plot::Plot;
use crate::output::{self, Format, FormatName, Shape};
use crate::perm::Symmetry;
use crate::plan::Wishes;
use crate::query::Query;
use crate::run::{self, Console, Emit, Request, Settings};
use crate::series::read::MAX_INDEX;
use anyhow::{Context, Result};
use clap::Args;
use clap::builder::PossibleValue;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// [default: oeis for terms, poly for polynomials]
    #[arg(long, ignore_case = true)]
    format: Option<FormatName>,
    /// The first index of a b-file [default: the first n, or 0 for a triangle]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i64).range(-MAX_INDEX..=MAX_INDEX))]
    offset: Option<i64>,
    /// Also draw the histogram (full), or the ratios a(n)/a(n-1) against 1/n (seq)
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

/// Prints answers in a format, and draws them.
pub struct Printer {
    format: Box<dyn Format>,
    plot: Option<Plot>,
    /// Whether there is a row, and the last is whole.
    can_finish: bool,
}

impl Printer {
    pub fn new(options: &Output, shape: &Shape) -> Result<Self> {
        let format = output::format(options.format, options.offset, shape)?;
        Ok(Self {
            format,
            plot: options.plot.as_ref().map(|path| Plot::new(path, shape)).transpose()?,
            can_finish: false,
        })
    }

    pub fn row(&mut self, out: &mut dyn Write, n: usize, answer: &Poly) -> Result<()> {
        self.can_finish = false;
        self.plot.iter_mut().for_each(|plot| plot.row(n, answer));
        self.format.row(out, n, answer).and_then(|()| out.flush()).context(CANNOT_WRITE)?;
        self.can_finish = true;
        Ok(())
    }

    pub fn finish(mut self, out: &mut dyn Write) -> Result<()> {
        if self.can_finish {
            self.format.finish(out).and_then(|()| out.flush()).context(CANNOT_WRITE)?;
            self.plot.iter().try_for_each(Plot::finish)?;
        }
        Ok(())
    }
}

#[derive(Args, Default)]
#[command(next_help_heading = "Computing")]
pub struct Counting {
    /// All methods give the same result
    #[arg(long, default_value = Wishes::AUTO, value_parser = method_names(), ignore_case = true)]
    method: String,
    /// Count this symmetric image of the patterns [default: the fastest]
    #[arg(long, hide_short_help = true)]
    symmetry: Option<Symmetry>,
    /// [default: every core]
    #[arg(long, value_parser = values::threads, allow_hyphen_values = true)]
    threads: Option<usize>,
    /// Stop at this much memory, as 8G or 512MB [default: 80% of what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = values::memory, allow_hyphen_values = true)]
    max_memory: Option<u64>,
    /// Stop after this long, as 90s, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = values::time, allow_hyphen_values = true)]
    max_time: Option<Duration>,
    /// When the states pass --max-memory, keep them in files under DIR and go on
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    /// Stop when those files take this much [default: 90% of the free space]
    #[arg(long, value_name = "SIZE", value_parser = values::memory, allow_hyphen_values = true)]
    #[arg(requires = "scratch")]
    max_disk: Option<u64>,
    /// Save progress in this file, and resume from it when it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Compute twice, independently, and print only what agrees
    #[arg(long)]
    verify: bool,
    /// Report the method, states, time and peak memory on stderr
    #[arg(long)]
    stats: bool,
    /// Show no progress bar
    #[arg(long, short)]
    quiet: bool,
}

fn method_names() -> Vec<PossibleValue> {
    let auto = PossibleValue::new(Wishes::AUTO).help("The fastest for the job");
    let named =
        methods::ALL.iter().map(|method| PossibleValue::new(method.name()).help(method.help()));
    std::iter::once(auto).chain(named).collect()
}

impl Counting {
    pub fn console(&self) -> Console {
        Console::new(self.quiet)
    }

    /// Sets this process up: its limits, threads, signals and scratch directory.
    fn control(&self) -> Result<Control> {
        let mut control = Control::new(Limits { memory: self.max_memory, time: self.max_time });
        // Only now, since `Control` measures the process and sets up its allocator.
        self.threads.map(machine::use_threads).transpose().context("cannot start the threads")?;
        signals::stop_gently(&control.interrupt)?;
        if let Some(root) = &self.scratch {
            let allowance = self.max_disk.map_or(Allowance::Share(1), Allowance::Bytes);
            control.scratch = Some(ScratchDir::open(root, allowance, self.checkpoint.as_deref())?);
        }
        Ok(control)
    }

    /// Counts, and prints the answers.
    pub fn print(&self, shape: &Shape, output: &Output) -> Result<()> {
        let (mut printer, console) = (Printer::new(output, shape)?, self.console());
        let mut out = BufWriter::with_capacity(1 << 16, &console);
        let (counted, report) =
            self.count(&shape.query, Shard::WHOLE, &console, &mut |n, answer, _, control| {
                watched(&mut out, control, |out| printer.row(out, n, answer))
            })?;
        let closed = printer.finish(&mut out);
        report.iter().for_each(|line| note!("{line}"));
        closed.and(counted)
    }

    /// Returns how the counting went, and the lines for stderr once the output is closed.
    pub fn count(
        &self,
        query: &Query,
        shard: Shard,
        console: &Console,
        emit: &mut Emit,
    ) -> Result<(Result<()>, Vec<String>)> {
        if let Some(n) = query.n.filter(|&n| n < query.from) {
            return Err(usage!(
                "--n {n} is less than the first length, {}; type --from {n} or a greater --n",
                query.from
            ));
        }
        let mut control = self.control()?;
        let observer = console.clone();
        control.observer =
            Some(Box::new(move |position, resident| observer.observe(position, resident)));

        let wishes = Wishes { method: methods::named(&self.method), symmetry: self.symmetry };
        let request = Request { query: query.clone(), wishes, shard, verify: self.verify };
        let bounded =
            self.max_memory.is_some() || self.max_time.is_some() || self.max_disk.is_some();
        let settings = Settings {
            control: &control,
            console,
            checkpoint: self.checkpoint.as_deref(),
            bounded,
            stats: self.stats,
        };
        let ended = run::count(&request, &settings, emit);
        console.close();
        Ok(ended)
    }
}
