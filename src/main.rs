//! permcount: how many permutations of length n hold exactly r occurrences of a pattern?

mod cli;
mod codec;
mod error;
mod eval;
mod methods;
mod num;
mod output;
mod patterns;
mod perm;
mod plan;
mod promises;
mod query;
mod run;
mod series;
mod store;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;

use clap::Parser;
use error::note;
use std::process::ExitCode;

fn main() -> ExitCode {
    // A broken invariant must never end in a printed count.
    std::panic::set_hook(Box::new(|fault| {
        note!("error: permcount has a fault, please report it: {fault}");
        std::process::exit(1);
    }));
    let status = match cli::Cli::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            note!("error: {error:#}");
            error::status(&error).into()
        }
    };
    cli::signals::pass_on_ctrl_c();
    status
}
