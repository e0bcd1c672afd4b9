use super::guard::{MaxMemory, guard};
use super::terms::Terms;
use super::values::{self, SyntaxName, TextOrJson};
use crate::error::{CANNOT_WRITE, limit, note};
use crate::series::Series;
use crate::series::guess::{Failure, Page, Syntax, guess, guess_in_q};
use crate::series::read::{self, Input};
use anyhow::{Context, Error, Result};
use std::io::{Write, stdout};
use std::time::{Duration, Instant};

/// Conjectures a formula for terms: a closed form, a recurrence, or an equation for a generating function
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount seq --pattern 1234 --r 0 --n 40 | permcount guess
  permcount guess 1,1,2,5,14,42,132,429 --from 0
  permcount seq --avoid 132 --by des --n 14 | permcount guess
  permcount guess b224288.txt --syntax gp")]
pub struct Guess {
    #[command(flatten)]
    terms: Terms,
    /// Where the result is to be pasted
    #[arg(long, default_value = "plain", ignore_case = true)]
    syntax: SyntaxName,
    #[arg(long, default_value = "text", ignore_case = true)]
    format: TextOrJson,
    /// Hold back the last K terms, for the formula to predict [default: a tenth, and at least 4]
    #[arg(long, value_name = "K", value_parser = values::holdout, allow_hyphen_values = true)]
    holdout: Option<usize>,
    /// Stop searching after this long, as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = values::time, allow_hyphen_values = true)]
    max_time: Option<Duration>,
    #[command(flatten)]
    memory: MaxMemory,
}

impl Guess {
    pub fn run(self) -> Result<()> {
        let runtime = guard(self.memory.limits())?;
        let input = read::in_any_variables(self.terms.open()?, self.terms.from)?;
        let deadline = self.max_time.and_then(|time| Instant::now().checked_add(time));
        let start = input.first_terms();
        let found = runtime.threads.install(|| match input {
            Input::Numbers(series) => self.guess_numbers(&series, deadline),
            Input::Polynomials(series) => {
                guess_in_q(&series.trimmed(), self.holdout, deadline, self.syntax())
            }
        });
        let page = found.map_err(|failure| match failure {
            Failure::Nothing(ruled_out) => Error::msg(ruled_out),
            Failure::Time => {
                limit!("the time limit (--max-time) was reached before any formula was found")
            }
        })?;
        let text = match self.format {
            TextOrJson::Text if self.syntax == SyntaxName::Latex => page.latex(&start),
            TextOrJson::Text => page.text(),
            TextOrJson::Json => serde_json::to_string(&page.summary)?,
        };
        writeln!(stdout(), "{text}").context(CANNOT_WRITE)
    }

    fn syntax(&self) -> Syntax {
        if self.format == TextOrJson::Json { Syntax::Plain } else { self.syntax.of_formulas() }
    }

    fn guess_numbers(&self, series: &Series, deadline: Option<Instant>) -> Result<Page, Failure> {
        let conjecture = guess(series, self.holdout, deadline)?;
        if conjecture.is_zero() {
            note!("warning: zeros alone are weak evidence; count further, if you can");
        }
        if conjecture.is_cut_short {
            note!("note: the time limit (--max-time) ended the search for other forms");
        }
        Ok(conjecture.write(self.syntax()))
    }
}
