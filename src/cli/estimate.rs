use super::guard::{MaxMemory, disarm, guard};
use super::terms::Terms;
use super::values::{self, TextOrJson};
use crate::error::{CANNOT_WRITE, note, usage};
use crate::eval::Limits;
use crate::output::chart::{Body, Chart, Line};
use crate::output::picture::Picture;
use crate::series::estimate::{Growth, Known, Model, estimate};
use crate::series::read;
use crate::text::Lines;
use anyhow::{Context, Result};
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::time::Duration;

/// Estimates how terms grow, with error estimates
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount seq --avoid 1342 --n 40 | permcount estimate
  permcount estimate b061552.txt --model stretched --sigma 0.5 --plot ratios.svg
  permcount estimate one.txt --over none.txt --mu 1 --g 1")]
pub struct Estimate {
    #[command(flatten)]
    terms: Terms,
    /// What a(n) is about
    #[arg(long, default_value = "auto", ignore_case = true)]
    model: Model,
    /// Fix the stretched model's sigma, as 0.5 or 1/3
    #[arg(long, value_parser = values::real, allow_hyphen_values = true)]
    sigma: Option<f64>,
    /// Fix mu
    #[arg(long, value_parser = values::real, allow_hyphen_values = true)]
    mu: Option<f64>,
    /// Fix g
    #[arg(long, value_parser = values::real, allow_hyphen_values = true)]
    g: Option<f64>,
    /// Study the quotient by the terms in this file, where both have an n
    #[arg(long, value_name = "FILE")]
    over: Option<PathBuf>,
    /// Also draw the ratios, and their extrapolation, as SVG or PNG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The picture's title, in place of its own
    #[arg(long, value_name = "TEXT", requires = "plot", value_parser = values::title, allow_hyphen_values = true)]
    title: Option<String>,
    #[arg(long, default_value = "text", ignore_case = true)]
    format: TextOrJson,
    /// Stop after this long, as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = values::time, allow_hyphen_values = true)]
    max_time: Option<Duration>,
    #[command(flatten)]
    memory: MaxMemory,
}

impl Estimate {
    pub fn run(self) -> Result<()> {
        let known = self.known()?;
        let runtime = guard(Limits { time: self.max_time, ..self.memory.limits() })?;
        let picture = self
            .plot
            .as_deref()
            .map(|path| Picture::new(path, self.title.as_deref()))
            .transpose()?;
        let series = self.terms.read()?;
        let read_over =
            |path| read::series(Lines::open(Some(path), read::MAX_BYTES)?, self.terms.from);
        let over = self.over.as_deref().map(read_over).transpose()?;
        let growth =
            runtime.threads.install(|| estimate(&series, over.as_ref(), self.model, known))?;
        disarm();
        if [&series].into_iter().chain(&over).any(|series| series.is_first_assumed) {
            note!(
                "note: the list gives no n, so its first term is taken for a(1). If it is not, c is wrong, and with n! so is g; give the first n with --from"
            );
        }
        if growth.is_extended {
            note!(
                "note: this rests on more terms, from a recurrence that predicts the last ones given but is not proved"
            );
        }
        if self.format == TextOrJson::Json {
            growth.doubts().iter().for_each(|doubt| note!("warning: {doubt}"));
            writeln!(stdout(), "{}", growth.json()?).context(CANNOT_WRITE)?;
        } else {
            writeln!(stdout(), "{}", growth.text()).context(CANNOT_WRITE)?;
        }
        picture.map_or(Ok(()), |picture| picture.write_charts(vec![ratio_chart(&growth)]))
    }

    fn known(&self) -> Result<Known> {
        if self.sigma.is_some() && matches!(self.model, Model::Power | Model::Factorial) {
            return Err(usage!(
                "this model has no sigma; type --model stretched, or leave out --sigma"
            ));
        }
        if self.sigma.is_some_and(|sigma| !(0.01..=0.99).contains(&sigma)) {
            return Err(usage!("sigma lies between 0 and 1; type one as in --sigma 0.5"));
        }
        if self.mu.is_some_and(|mu| mu <= 0.0) {
            return Err(usage!("mu is positive; type one as in --mu 8"));
        }
        Ok(Known { mu: self.mu, sigma: self.sigma, g: self.g })
    }
}

fn ratio_chart(growth: &Growth) -> Chart {
    let (axes, [ratios, curve]) = growth.ratio_plot();
    let title = format!("Ratios, and {}\nmu = {}", growth.formula(), growth.mu());
    let lines = vec![
        Line { label: "ratios".into(), points: ratios, has_points: true },
        Line { label: "extrapolation".into(), points: curve, has_points: false },
    ];
    Chart { title, axes, body: Body::Lines(lines) }
}
