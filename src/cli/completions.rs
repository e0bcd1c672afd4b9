use crate::error::CANNOT_WRITE;
use anyhow::{Context, Result};
use clap::CommandFactory;
use std::io::{Write, stdout};

/// Prints a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  permcount completions bash > ~/.local/share/bash-completion/completions/permcount"
)]
pub struct Completions {
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generator panics on a failed write, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Cli::command(), "permcount", &mut script);
        stdout().write_all(&script).context(CANNOT_WRITE)
    }
}
