//! permcount: how many permutations of length n hold exactly r occurrences of a pattern?

mod algebra;
mod basis;
mod classify;
mod cli;
mod codec;
mod error;
mod eval;
mod files;
mod methods;
mod num;
mod order;
mod output;
mod patterns;
mod perm;
mod plan;
mod promises;
mod query;
mod sample;
mod series;
mod session;
mod solve;
mod store;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
mod title;
mod units;

use anyhow::Context;
use clap::Parser;
use error::note;
use eval::ranks::{self, Order, Ranks};
use std::process::ExitCode;

fn main() -> ExitCode {
    // A broken invariant must never end in a printed count.
    std::panic::set_hook(Box::new(|fault| {
        note!("error: permcount has a fault, please report it: {fault}");
        ranks::world().abort(1);
    }));
    let status = match cli::signals::survive_size_limit().and_then(|()| ranks::join()) {
        Ok(_launch) => take_part(&ranks::world()),
        Err(error) => report(&error),
    };
    cli::signals::pass_on_ctrl_c();
    status
}

/// The first rank runs the command, and the others serve it.
fn take_part(ranks: &Ranks) -> ExitCode {
    if !ranks.is_first() {
        cli::resources::serve(ranks);
        return ExitCode::SUCCESS;
    }
    let status = match cli::Cli::try_parse().map(cli::Cli::run) {
        Ok(outcome) => match files::confirm_stdout().context(error::CANNOT_WRITE) {
            // Any other status promises that the finished terms are there.
            Err(lost) if !error::is_closed_pipe(&lost) => report(&lost),
            _ => outcome.map_or_else(|error| report(&error), |()| ExitCode::SUCCESS),
        },
        Err(help_or_error) => {
            let _ = help_or_error.print();
            ExitCode::from(help_or_error.exit_code() as u8)
        }
    };
    ranks.order(Order::Quit);
    status
}

fn report(error: &anyhow::Error) -> ExitCode {
    if error::is_closed_pipe(error) {
        return ExitCode::SUCCESS;
    }
    note!("error: {error:#}");
    error::status(error).into()
}
