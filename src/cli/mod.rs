//! The command line: one file for each command, and the options that they share.

mod basis;
mod check;
mod classify;
mod completions;
mod count;
mod counting;
mod draw;
mod estimate;
mod full;
mod guard;
mod guess;
mod list;
mod lookup;
mod members;
mod merge;
pub mod resources;
mod sample;
mod selection;
mod seq;
pub mod signals;
mod solve;
mod terms;
mod values;
mod watched;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// Counts the permutations of length n that avoid a pattern, or hold exactly r occurrences of it
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  permcount seq --pattern 1243 --r 2 --n 15
  permcount full --pattern 132 --n 8
  permcount classify --all 4 --size 2 --n 12
  permcount solve --avoid 2413,3142
  permcount seq --avoid 1234 --n 40 | permcount guess

Exit status: 0 done, 1 a failure, 2 bad arguments or input, 3 a limit, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    Seq(seq::Seq),
    Full(full::Full),
    Count(count::Count),
    List(list::List),
    Classify(classify::Classify),
    Sample(sample::Sample),
    Basis(basis::Basis),
    Draw(draw::Draw),
    Solve(solve::Solve),
    Guess(guess::Guess),
    Estimate(estimate::Estimate),
    Lookup(lookup::Lookup),
    Merge(merge::Merge),
    Completions(completions::Completions),
}

impl Cli {
    pub fn run(self) -> Result<()> {
        // The counting commands catch the signal themselves, to keep what is finished.
        if !matches!(
            self.command,
            Command::Seq(_) | Command::Full(_) | Command::Classify(_) | Command::Sample(_)
        ) {
            signals::stop_at_once()?;
        }
        match self.command {
            Command::Seq(command) => command.run(),
            Command::Full(command) => command.run(),
            Command::Count(command) => command.run(),
            Command::List(command) => command.run(),
            Command::Classify(command) => command.run(),
            Command::Sample(command) => command.run(),
            Command::Basis(command) => command.run(),
            Command::Draw(command) => command.run(),
            Command::Solve(command) => command.run(),
            Command::Guess(command) => command.run(),
            Command::Estimate(command) => command.run(),
            Command::Lookup(command) => command.run(),
            Command::Merge(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}
