//! The options that say where terms come from.

use crate::error::note;
use crate::series::read::{MAX_BYTES, MAX_INDEX};
use crate::series::{Series, read};
use crate::text::Lines;
use anyhow::Result;
use std::io::{IsTerminal, stdin};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Terms {
    /// Terms parted by commas, spaces or lines; or what `seq` prints as bfile, csv or json [default: stdin]
    file: Option<PathBuf>,
    /// The n of the first term of a bare list [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i64).range(-MAX_INDEX..=MAX_INDEX))]
    from: Option<i64>,
}

impl Terms {
    pub fn read(&self) -> Result<Series> {
        if self.file.is_none() && stdin().is_terminal() {
            note!("Paste the terms, then press Enter and Ctrl-D.");
        }
        read::series(Lines::open(self.file.as_deref(), MAX_BYTES)?, self.from)
    }
}
