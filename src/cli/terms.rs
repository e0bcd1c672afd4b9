//! The options that say where terms come from.

use crate::error::{note, usage};
use crate::series::read::{MAX_BYTES, MAX_INDEX};
use crate::series::{Series, read};
use crate::text::Lines;
use anyhow::Result;
use itertools::Itertools;
use std::io::{Cursor, IsTerminal, stdin};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Terms {
    /// A list, a table, a b-file or an OEIS entry; or the terms themselves, as 1,2,5,14 [default: stdin]
    #[arg(allow_negative_numbers = true)]
    file: Vec<PathBuf>,
    /// The n of the first term of a bare list [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i64).range(-MAX_INDEX..=MAX_INDEX))]
    pub from: Option<i64>,
}

impl Terms {
    pub fn read(&self) -> Result<Series> {
        read::series(self.open()?, self.from)
    }

    pub fn open(&self) -> Result<Lines> {
        let typed = self.file.iter().map(|word| word.to_string_lossy()).join(" ");
        // A list in brackets may hold polynomials.
        let has_no_name = typed.starts_with(['[', '{']) || !typed.contains(char::is_alphabetic);
        let is_terms = typed.contains([',', ' ', ';']) && has_no_name;
        Ok(match &self.file[..] {
            [] => {
                if stdin().is_terminal() {
                    note!("Paste the terms, then press Enter and Ctrl-D.");
                }
                Lines::open(None, MAX_BYTES)?
            }
            [file] if file.exists() || !is_terms => Lines::open(Some(file), MAX_BYTES)?,
            _ if is_terms => Lines::new(Cursor::new(typed), "the argument", MAX_BYTES)?,
            _ => return Err(usage!("give one file, or terms as in 1,2,5,14")),
        })
    }
}
