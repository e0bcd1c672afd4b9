use super::counting::Reporting;
use super::resources::Allowances;
use super::selection::{Among, Occurrences, Refinements, listed};
use super::{signals, values};
use crate::classify::{
    Catalogue, Classes, Classification, Comparison, Format, Request, Source, read_sets,
};
use crate::error::{CANNOT_WRITE, note, status, usage};
use crate::eval::{Halt, Runtime, Shard};
use crate::perm::parse;
use crate::query::Query;
use crate::session::{costs, stopped};
use crate::solve::Problem;
use anyhow::{Context, Result};
use clap::ArgGroup;
use std::io::{BufWriter, Write, stdout};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

/// Sorts sets of patterns into classes whose counts agree up to length n
#[derive(clap::Args)]
#[command(group(ArgGroup::new("generated").args(["all", "all_shadings", "all_vincular", "all_relations"]).conflicts_with("file")))]
#[command(mut_arg("r", |arg| arg.help("Compare the permutations with so many occurrences: a number or a range a..b for all patterns of a set, or one for each [default: the avoiders]")))]
#[command(after_help = "\
Examples:
  permcount classify --all 5 --n 10
  permcount classify --all 4 --size 2 --n 12 --prove
  permcount classify --all-shadings 12 --distribution --n 8
  permcount classify --all 3 --size 2 --among ascent-sequences --n 11
  permcount classify sets.txt --among involutions --n 16

Agreement up to n is no proof.")]
pub struct Classify {
    /// One set on each line, spelled as for --avoid [default: stdin]
    file: Option<PathBuf>,
    /// In place of a file: the classical patterns of length K, for words with equal letters too, one set from each symmetry class
    #[arg(long, value_name = "K", value_parser = values::pattern_length, allow_hyphen_values = true)]
    all: Option<usize>,
    /// The same for all shadings of a classical pattern
    #[arg(long, value_name = "PATTERN")]
    all_shadings: Option<String>,
    /// The same for the patterns of length K with dashes anywhere
    #[arg(long, value_name = "K", value_parser = values::pattern_length, allow_hyphen_values = true)]
    all_vincular: Option<usize>,
    /// For words: the 343 triples of relations
    #[arg(long)]
    all_relations: bool,
    /// With those: sets of so many patterns, as 2 or 5..24 [default: 1]
    #[arg(long, value_name = "M", requires = "generated", value_parser = values::sizes, allow_hyphen_values = true)]
    size: Option<RangeInclusive<usize>>,
    /// The greatest length
    #[arg(short, long, value_parser = values::length, allow_hyphen_values = true)]
    n: usize,
    /// The least length
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::least_length, allow_hyphen_values = true)]
    from: usize,
    #[command(flatten)]
    occurrences: Occurrences,
    /// Compare whole distributions
    #[arg(long, conflicts_with_all = ["r", "at_most", "at_least"])]
    distribution: bool,
    /// Only what avoids these patterns too, for every set. Repeatable
    #[arg(long, value_name = "PATTERNS", allow_negative_numbers = true)]
    avoid: Vec<String>,
    #[command(flatten)]
    among: Among,
    #[command(flatten)]
    refinements: Refinements,
    /// Count every set to n, and not only until it stands alone
    #[arg(long)]
    all_terms: bool,
    /// Mark the classes whose members `solve` shows to have one generating function
    #[arg(long, conflicts_with_all = ["distribution", "shard"])]
    prove: bool,
    #[arg(long, default_value = "text", ignore_case = true, help_heading = "Output")]
    format: Format,
    #[command(flatten, next_help_heading = "Computing")]
    allowances: Allowances,
    /// Save progress in this file, and resume from it when it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Count only shard I of K, from 0, and write it to stdout for `merge`
    #[arg(long, value_name = "I/K", value_parser = values::shard, allow_hyphen_values = true)]
    #[arg(conflicts_with = "format")]
    shard: Option<Shard>,
    #[command(flatten)]
    reporting: Reporting,
}

impl Classify {
    fn comparison(&self) -> Result<Comparison> {
        let selection = (!self.distribution).then(|| self.occurrences.for_any_set()).transpose()?;
        let (object, among) = self.among.parse()?;
        let avoid = listed(&self.avoid, parse::avoided, object)?;
        let query = Query {
            object,
            selection,
            avoid,
            among,
            from: self.from,
            n: Some(self.n),
            ..Query::default()
        };
        let query = self.refinements.add_to(query)?;
        query.check()?;
        if self.prove {
            Problem::new(&query)?;
        }
        Ok(Comparison { query })
    }

    fn source(&self, comparison: &Comparison) -> Result<Source> {
        let has_words = !comparison.query.object.is_permutations();
        let catalogue = match (self.all, self.all_vincular, &self.all_shadings) {
            _ if self.all_relations && has_words => Catalogue::Relations,
            _ if self.all_relations => {
                return Err(usage!(
                    "--all-relations is for words; type --among, as in --among inversion-sequences"
                ));
            }
            (_, _, Some(_)) if has_words => {
                return Err(usage!("words take no mesh; type --all or --all-vincular"));
            }
            (Some(k), _, _) if has_words => Catalogue::WithTies(k),
            (_, Some(k), _) if has_words => Catalogue::VincularWithTies(k),
            (Some(k), _, _) => Catalogue::Classical(k),
            (_, Some(k), _) => Catalogue::Vincular(k),
            (_, _, Some(text)) => match &parse::patterns(text)?[..] {
                [pattern] if pattern.classical().is_some() => {
                    Catalogue::Shadings(pattern.members()[0].perm.clone())
                }
                _ => {
                    return Err(usage!(
                        "--all-shadings takes one classical pattern, as in 12 or 132"
                    ));
                }
            },
            _ => return Ok(Source::Listed(read_sets(self.file.as_deref(), comparison)?)),
        };
        let sizes = self.size.clone().unwrap_or(1..=1);
        match comparison.size() {
            Some(size) if sizes != (size..=size) => Err(usage!(
                "--r has {size} values; type --size {size}, or one value for every pattern"
            )),
            _ => Ok(Source::All { catalogue, sizes }),
        }
    }

    pub fn run(self) -> Result<()> {
        let comparison = self.comparison()?;
        let (source, shard) = (self.source(&comparison)?, self.shard.unwrap_or(Shard::WHOLE));
        let request = Request { source, comparison, all_terms: self.all_terms, shard };
        let (mut runtime, console) = (self.allowances.runtime(), self.reporting.console());
        (runtime.messages, runtime.needs_reader) = (Arc::new(console.clone()), true);
        signals::stop_gently(&runtime.interrupt)?;

        let mut classification = Classification::new(request, &runtime)
            .map_err(|error| stopped(error, &runtime, "no set was counted"))?;
        let counted = classification.count(self.checkpoint.as_deref(), &runtime);
        let counted = match counted.map_err(|error| self.explain(error, &runtime)) {
            Err(error) if status(&error) < 3 => {
                console.close();
                return Err(error);
            }
            counted => counted,
        };
        let outcome = if self.shard.is_some() {
            console.close();
            print(|out| classification.write_shard(out)).and(counted)
        } else {
            let mut classes = classification.classes();
            let proved = if self.prove { classes.prove(&runtime) } else { Ok(()) };
            let proved =
                proved.map_err(|error| stopped(error, &runtime, "some classes were not tried"));
            console.close();
            print_classes(&classes, self.format).and(counted).and(proved)
        };
        if self.reporting.stats {
            [classification.size()]
                .into_iter()
                .chain(costs(&runtime))
                .for_each(|line| note!("{line}"));
        }
        outcome
    }

    fn explain(&self, error: anyhow::Error, runtime: &Runtime) -> anyhow::Error {
        if !error.is::<Halt>() {
            return error;
        }
        let progress = match &self.checkpoint {
            Some(path) => format!("run the command again to resume from {}", path.display()),
            None => "with --checkpoint FILE a run can be resumed".into(),
        };
        stopped(error, runtime, &progress)
    }
}

pub fn print_classes(classes: &Classes, format: Format) -> Result<()> {
    print(|out| classes.write(out, format))?;
    classes.summary().iter().for_each(|line| note!("{line}"));
    Ok(())
}

fn print(write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, stdout().lock());
    write(&mut out).and_then(|()| out.flush()).context(CANNOT_WRITE)
}
