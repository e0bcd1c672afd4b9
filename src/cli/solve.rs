use super::counting::Reporting;
use super::guard;
use super::resources::Allowances;
use super::selection::{Occurrences, Refinements, Subject};
use super::values::{SyntaxName, TextOrJson};
use crate::error::{CANNOT_WRITE, note};
use crate::output::destination::{Destination, FileKind};
use crate::output::naming;
use crate::session::{costs, stopped};
use crate::solve::{Problem, Theorem};
use anyhow::{Context, Result};
use std::io::{Write, stdout};
use std::path::PathBuf;
use std::sync::Arc;

/// Proves the generating function, where the permutations or words have a finite structure
#[derive(clap::Args)]
#[command(mut_arg("at_least", |arg| arg.hide(true)))]
#[command(mut_arg("inversions", |arg| arg.hide(true)))]
#[command(mut_arg("r", |arg| arg.help("Occurrences: a number for each pattern, by commas or repeated. A lone 0 serves all")))]
#[command(mut_arg("by", |arg| arg.help("Refine in q by des, asc, peaks, valleys, lrmax, lrmin, rlmax, rlmin or a consecutive pattern. Repeatable")))]
#[command(after_help = "\
Examples:
  permcount solve --avoid 2413,3142
  permcount solve --pattern 132 --r 2
  permcount solve --pattern 123,132 --r 1,2 --certificate proof.json
  permcount solve --avoid 132 --by des --by lrmax
  permcount solve --avoid 1212 --among set-partitions

Where no argument applies the status is 1, and stderr says why.")]
pub struct Solve {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    occurrences: Occurrences,
    #[command(flatten)]
    refinements: Refinements,
    /// Where the result is to be pasted
    #[arg(long, default_value = "plain", ignore_case = true, help_heading = "Output")]
    syntax: SyntaxName,
    #[arg(long, default_value = "text", ignore_case = true, help_heading = "Output")]
    format: TextOrJson,
    /// Also write the automaton or the system as JSON, for a checker
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    certificate: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Computing")]
    allowances: Allowances,
    #[command(flatten)]
    reporting: Reporting,
}

impl Solve {
    pub fn run(self) -> Result<()> {
        let subject = self.refinements.add_to(self.subject.parse(false)?)?;
        let query = self.occurrences.add_to(subject)?;
        let problem = Problem::new(&query)?;
        let open = |path| Destination::new(path, FileKind::Certificate);
        let file = self.certificate.as_deref().map(open).transpose()?;
        let (mut runtime, console) = (self.allowances.runtime(), self.reporting.console());
        runtime.messages = Arc::new(console.clone());
        let runtime = guard::watch(runtime)?;
        let spelled = Theorem::prove(problem, &runtime).map(|theorem| {
            let latex = || {
                let (set, powers) = naming::in_latex(&query);
                theorem.latex(&set, &powers)
            };
            let text = match self.format {
                TextOrJson::Text if self.syntax == SyntaxName::Latex => latex(),
                TextOrJson::Text => theorem.write(self.syntax.of_formulas()),
                TextOrJson::Json => {
                    let mut summary = theorem.summary();
                    if self.syntax == SyntaxName::Latex {
                        summary["latex"] = latex().into();
                    }
                    summary.to_string()
                }
            };
            let certificate = file.map(|file| (file, format!("{}\n", theorem.certificate())));
            (text, certificate, theorem.stats())
        });
        guard::disarm();
        console.close();
        let (text, certificate, stats) =
            spelled.map_err(|error| stopped(error, &runtime, "nothing is proved"))?;

        let saved = certificate.map_or(Ok(()), |(file, json)| file.write(json.as_bytes()));
        let printed = writeln!(stdout(), "{text}").context(CANNOT_WRITE);
        if self.reporting.stats {
            stats.into_iter().chain(costs(&runtime)).for_each(|line| note!("{line}"));
        }
        saved.and(printed)
    }
}
