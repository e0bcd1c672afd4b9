use super::counting::{Choice, Reporting};
use super::resources::Allowances;
use super::selection::{Occurrences, Subject};
use super::{signals, values};
use crate::error::{CANNOT_WRITE, limit, note};
use crate::eval::Runtime;
use crate::output::heat_map::HeatMap;
use crate::output::samples::{SampleFormat, Samples};
use crate::perm::Object;
use crate::query::Query;
use crate::sample::Sampler;
use crate::session::{self, Console};
use crate::units;
use anyhow::{Context, Result, bail};
use std::hash::{BuildHasher, RandomState};
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

/// Uniform random permutations or words of length n that avoid patterns or hold r occurrences, and their picture
#[derive(clap::Args)]
#[command(mut_arg("method", |arg| arg.help("Each gives other samples for a seed. Those that can sample are equations, slots, passages, trees, boxes, words and walk").hide_possible_values(true)))]
#[command(after_help = "\
Examples:
  permcount sample --avoid 1342 --n 50 --count 10 --seed 1
  permcount sample --avoid 2413,3142 --n 1000 --plot one.svg
  permcount sample --avoid 1342 --n 100 --count 100000 --plot heat.png > /dev/null
  permcount sample --pattern 132 --r 2 --n 8 --count 1000 --format matrix")]
pub struct Sample {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    occurrences: Occurrences,
    /// The length
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    n: usize,
    /// How many
    #[arg(long, value_name = "K", default_value = "1", value_parser = values::samples, allow_hyphen_values = true)]
    count: u64,
    /// The same seed, query and release give the same samples [default: a new one, named on stderr]
    #[arg(long, value_name = "S", value_parser = values::seed, allow_hyphen_values = true)]
    seed: Option<u64>,
    #[arg(long, default_value = "lines", ignore_case = true, help_heading = "Output")]
    format: SampleFormat,
    /// Also draw the points of one sample, or the heat map of several, as SVG or PNG by its ending
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
    /// The picture's title, in place of its own
    #[arg(long, value_name = "TEXT", requires = "plot", value_parser = values::title, allow_hyphen_values = true, help_heading = "Output")]
    title: Option<String>,
    #[command(flatten, next_help_heading = "Computing")]
    choice: Choice,
    #[command(flatten)]
    allowances: Allowances,
    #[command(flatten)]
    reporting: Reporting,
}

impl Sample {
    pub fn run(self) -> Result<()> {
        let subject = self.occurrences.add_to(self.subject.parse(false)?)?;
        let query = Query { from: self.n, n: Some(self.n), ..subject };
        let mut heat_map = self
            .plot
            .as_ref()
            .map(|path| HeatMap::new(path, self.title.as_deref(), &query))
            .transpose()?;
        let console = self.reporting.console();
        let mut runtime = self.allowances.runtime();
        (runtime.messages, runtime.needs_reader) = (Arc::new(console.clone()), true);
        signals::stop_gently(&runtime.interrupt)?;
        self.check_room(query.object, &runtime)?;
        // A short seed is easy to type again.
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000_000_000);

        let sampler = Sampler::new(&query, self.choice.options(), seed, &runtime);
        console.close();
        let sampler =
            sampler.map_err(|error| session::stopped(error, &runtime, "no sample was drawn"))?;
        let Some(mut sampler) = sampler else {
            bail!("there is no such {} of length {}", query.object.noun(), self.n);
        };
        if self.seed.is_none() {
            note!("note: the seed is {seed}; --seed {seed} draws the same again");
        }
        let samples = Samples::new(self.format, query.object, self.n, Some(seed));
        let drawn = self.print(&mut sampler, samples, heat_map.as_mut(), &console);
        console.close();
        let plotted = heat_map.iter().try_for_each(HeatMap::finish);
        if self.reporting.stats {
            let costs = session::costs(&runtime);
            sampler.stats().into_iter().chain(costs).for_each(|line| note!("{line}"));
        }
        let progress = format!("{} of {} samples were drawn", sampler.given, self.count);
        plotted.and(drawn.map_err(|error| session::stopped(error, &runtime, &progress)))
    }

    fn check_room(&self, object: Object, runtime: &Runtime) -> Result<()> {
        let bytes =
            (8 * object.length(self.n) as u64).saturating_mul(object.letters(self.n).len() as u64);
        if self.format == SampleFormat::Matrix && bytes > runtime.memory / 2 {
            return Err(limit!(
                "the matrix for n = {} takes {}, which is over half of the memory limit (--max-memory)",
                self.n,
                units::bytes(bytes as f64)
            ));
        }
        Ok(())
    }

    /// What is drawn before a halt is printed all the same.
    fn print(
        &self,
        sampler: &mut Sampler,
        mut samples: Samples,
        mut heat_map: Option<&mut HeatMap>,
        console: &Console,
    ) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, console);
        let mut drawn = Ok(());
        while sampler.given < self.count && drawn.is_ok() {
            drawn = sampler.next_batch(self.count).and_then(|batch| {
                heat_map.iter_mut().for_each(|map| batch.iter().for_each(|word| map.add(word)));
                let written = batch.iter().try_for_each(|word| samples.add(&mut out, word));
                written.and_then(|()| out.flush()).context(CANNOT_WRITE)
            });
        }
        samples.finish(&mut out).context(CANNOT_WRITE).and(drawn)
    }
}
