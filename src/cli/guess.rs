use super::guard::{MaxMemory, guard};
use super::terms::Terms;
use super::values;
use crate::error::{CANNOT_WRITE, limit, note};
use crate::series::guess::{Failure, Syntax, guess};
use anyhow::{Context, Error, Result};
use std::io::{Write, stdout};
use std::time::{Duration, Instant};

/// Conjectures a formula for terms: a closed form, a recurrence, or an equation for a generating function
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount seq --pattern 1234 --r 0 --n 40 | permcount guess
  permcount guess 1,1,2,5,14,42,132,429 --from 0
  permcount guess b224288.txt --syntax gp")]
pub struct Guess {
    #[command(flatten)]
    terms: Terms,
    /// Where the result is to be pasted
    #[arg(long, default_value = "plain", ignore_case = true)]
    syntax: Syntax,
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
        let series = self.terms.read()?;
        let deadline = self.max_time.and_then(|time| Instant::now().checked_add(time));
        let found = runtime.threads.install(|| guess(&series, self.holdout, deadline));
        let conjecture = found.map_err(|failure| match failure {
            Failure::Nothing(ruled_out) => Error::msg(ruled_out),
            Failure::Time => {
                limit!("the time limit (--max-time) was reached before any formula was found")
            }
        })?;
        if conjecture.is_zero() {
            note!("warning: zeros alone are weak evidence; count further, if you can");
        }
        if conjecture.is_cut_short {
            note!("note: the time limit (--max-time) ended the search for other forms");
        }
        writeln!(stdout(), "{}", conjecture.write(self.syntax)).context(CANNOT_WRITE)
    }
}
