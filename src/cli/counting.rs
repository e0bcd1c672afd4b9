//! What `seq` and `full` share: their options, and the way from a query to stdout.

use super::check::{Check, FileEnded};
use super::resources::Resources;
use super::values;
use super::watched::watched;
use crate::classify;
use crate::error::{CANNOT_WRITE, note, status, usage};
use crate::eval::{Limits, Runtime, Shard, ranks};
use crate::methods::Named;
use crate::num::Poly;
use crate::output::plot::Plot;
use crate::output::{self, Format, FormatName, Shape};
use crate::perm::Symmetry;
use crate::plan::PlanOptions;
use crate::query::Query;
use crate::series::read::MAX_INDEX;
use crate::session::{self, Console, Emit, Request, Settings};
use anyhow::{Context, Result};
use clap::Args;
use clap::builder::PossibleValue;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// [default: oeis for terms, poly for polynomials]
    #[arg(long, ignore_case = true)]
    format: Option<FormatName>,
    /// The first index of a b-file, or of the file for --check [default: the first n, or 0 for a triangle]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i64).range(-MAX_INDEX..=MAX_INDEX))]
    offset: Option<i64>,
    /// Also draw the histogram (full), or the ratios a(n)/a(n-1) against 1/n (seq), as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The picture's title, in place of its own
    #[arg(long, value_name = "TEXT", requires = "plot", value_parser = values::title, allow_hyphen_values = true)]
    title: Option<String>,
}

impl Output {
    /// For the shards of `classify`.
    pub fn of_classes(&self) -> Result<classify::Format> {
        match (self.format, self.offset, &self.plot) {
            (None, None, None) => Ok(classify::Format::Text),
            (Some(FormatName::Json), None, None) => Ok(classify::Format::Json),
            (Some(FormatName::Csv), None, None) => Ok(classify::Format::Csv),
            (Some(FormatName::Latex), None, None) => Ok(classify::Format::Latex),
            _ => Err(usage!("the shards of classify take only --format json, csv or latex")),
        }
    }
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
            plot: options
                .plot
                .as_ref()
                .map(|path| Plot::new(path, options.title.as_deref(), shape))
                .transpose()?,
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

#[derive(Args)]
#[command(next_help_heading = "Computing")]
pub struct Counting {
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    resources: Resources,
    /// Compute twice, in two ways, and print only what agrees
    #[arg(long)]
    verify: bool,
    /// Compare the terms with those in FILE, which is anything that `guess` reads. With no --n, go as far as it does
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

/// What the user may fix of a plan.
#[derive(Args)]
pub struct Choice {
    /// All methods give the same result
    #[arg(long, default_value = PlanOptions::AUTO, value_parser = method_names(), ignore_case = true)]
    method: String,
    /// Count this symmetry of the patterns [default: the fastest]
    #[arg(long, hide_short_help = true)]
    symmetry: Option<Symmetry>,
}

impl Choice {
    pub fn options(&self) -> PlanOptions {
        PlanOptions { method: Named::parse(&self.method), symmetry: self.symmetry }
    }
}

/// What a long command says on stderr.
#[derive(Args)]
pub struct Reporting {
    /// Report the method, its work, time and peak memory on stderr
    #[arg(long)]
    pub stats: bool,
    /// Show no progress bar
    #[arg(long, short)]
    quiet: bool,
}

impl Reporting {
    pub fn console(&self) -> Console {
        Console::new(self.quiet)
    }
}

fn method_names() -> Vec<PossibleValue> {
    let auto = PossibleValue::new(PlanOptions::AUTO).help("The fastest for the job");
    let value = |named: Named| {
        PossibleValue::new(named.to_string())
            .help(named.method.about().help)
            .hide(named.is_one_encoding)
    };
    let named = Named::all().map(value);
    std::iter::once(auto).chain(named).collect()
}

impl Counting {
    pub fn console(&self) -> Console {
        self.reporting.console()
    }

    /// Counts, and prints the answers. Unless the user `chose_from`, a file's term for n = 0 is checked too.
    pub fn print(&self, mut shape: Shape, mut output: Output, chose_from: bool) -> Result<()> {
        let open = |path: &PathBuf| Check::new(path, &shape, output.offset);
        let mut check = self.check.as_ref().map(open).transpose()?;
        if let Some(check) = &mut check {
            shape.query.n = shape.query.n.or(check.last_length(shape.query.from));
            if !chose_from && output.offset.is_none() && check.step_back() {
                let empty = Query { from: 0, n: Some(0), ..shape.query.clone() };
                let (answers, counted) = session::answers(&empty, &Runtime::new(Limits::default()));
                counted.and_then(|()| check.compare(0, &answers[0], &shape))?;
            }
            output.offset = output.offset.filter(|_| output.format == Some(FormatName::Bfile));
        }
        let (mut printer, console) = (Printer::new(&output, &shape)?, self.console());
        let mut out = BufWriter::with_capacity(1 << 16, &console);
        let (counted, report) =
            self.count(&shape.query, Shard::WHOLE, &console, &mut |n, answer, _, runtime| {
                check.iter_mut().try_for_each(|check| check.compare(n, answer, &shape))?;
                watched(&mut out, runtime, |out| printer.row(out, n, answer))?;
                let has_ended =
                    shape.query.n.is_none() && check.as_ref().is_some_and(Check::is_used_up);
                if has_ended { Err(FileEnded.into()) } else { Ok(()) }
            })?;
        let counted =
            counted.or_else(|error| if error.is::<FileEnded>() { Ok(()) } else { Err(error) });
        let closed = printer.finish(&mut out);
        let verdict =
            check.filter(|_| counted.as_ref().err().is_none_or(|error| status(error) > 2));
        report
            .into_iter()
            .chain(verdict.map(|check| check.verdict()))
            .for_each(|line| note!("{line}"));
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
        if let Some(cause) = ranks::cause_of_solitude().filter(|_| shard == Shard::WHOLE) {
            note!("warning: {cause}");
        }
        let mut runtime = self.resources.runtime(ranks::world())?;
        runtime.needs_reader = true;
        runtime.messages = Arc::new(console.clone());

        let options = self.choice.options();
        let request = Request { query: query.clone(), options, shard, verify: self.verify };
        let settings = Settings {
            checkpoint: self.resources.checkpoint.as_deref(),
            bounded: self.resources.are_bounded(),
            stats: self.reporting.stats,
            is_compared: false,
        };
        let ended = session::count(&request, &settings, &runtime, emit);
        console.close();
        Ok(ended)
    }
}
