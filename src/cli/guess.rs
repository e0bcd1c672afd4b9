use super::counting::CANNOT_WRITE;
use super::terms::Terms;
use crate::series::guess::{Syntax, guess};
use anyhow::{Context, Error, Result};
use std::io::{Write, stdout};

/// Conjectures a formula for terms: p(n)*c^n, a rational generating function, or a recurrence
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  permcount seq --pattern 1234 --r 0 --n 40 | permcount guess
  permcount guess b224288.txt --syntax gp")]
pub struct Guess {
    #[command(flatten)]
    terms: Terms,
    /// Where the result is to be pasted
    #[arg(long, default_value = "plain", ignore_case = true)]
    syntax: Syntax,
}

impl Guess {
    pub fn run(self) -> Result<()> {
        let series = self.terms.read()?;
        let conjecture = guess(&series).map_err(Error::msg)?;
        writeln!(stdout(), "{}", conjecture.write(self.syntax)).context(CANNOT_WRITE)
    }
}
