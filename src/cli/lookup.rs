use super::guard::guard;
use super::terms::Terms;
use crate::error::{CANNOT_WRITE, note, usage};
use crate::eval::Limits;
use crate::output::url;
use crate::series::lookup::{self, Match};
use crate::series::read;
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

const LEAST_TERMS: usize = 3;

/// Finds terms in the OEIS, offline
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  permcount seq --pattern 1243 --r 1 --n 30 | permcount lookup --db stripped.gz")]
pub struct Lookup {
    #[command(flatten)]
    terms: Terms,
    /// The OEIS download stripped or stripped.gz, or its folder. Names come from names.gz beside it
    #[arg(long, value_name = "PATH", env = "PERMCOUNT_OEIS")]
    db: Option<OsString>,
    /// Show at most this many entries
    #[arg(long, value_name = "COUNT", default_value = "20", value_parser = clap::value_parser!(u32).range(1..))]
    show: u32,
}

impl Lookup {
    pub fn run(self) -> Result<()> {
        guard(Limits::default())?;
        let series = read::numbers_or_polynomials(self.terms.open()?, self.terms.from)?.flattened();
        if !series.is_whole() {
            return Err(usage!(
                "the OEIS has whole numbers only; look up the numerators or the denominators"
            ));
        }
        let address = url::search(&series.terms);
        let Some(db) = self.db.filter(|db| !db.is_empty()).map(PathBuf::from) else {
            writeln!(stdout(), "{address}").context(CANNOT_WRITE)?;
            note!(
                "To search offline, download https://oeis.org/stripped.gz and https://oeis.org/names.gz into one \
                 folder, and name it with --db or PERMCOUNT_OEIS."
            );
            return Ok(());
        };
        if series.terms.len() - series.leading_zeros() < LEAST_TERMS {
            return Err(usage!(
                "too few terms to look up; give at least {LEAST_TERMS} after the leading zeros"
            ));
        }
        let stripped = match db.is_dir() {
            true => lookup::download_in(&db, "stripped")
                .with_context(|| format!("{} holds no stripped or stripped.gz", db.display()))?,
            false => db,
        };
        let mut found = lookup::search(&series, &stripped)?;
        ensure!(
            !found.is_empty(),
            "no entry in {} has these terms; for newer entries try {address}",
            stripped.display()
        );
        let hidden = found.split_off(found.len().min(self.show as usize)).len();

        let names_file = lookup::download_in(stripped.parent().unwrap_or(Path::new("")), "names");
        let names = names_file
            .context("there is no names.gz beside the download")
            .and_then(|file| lookup::names(&found, &file));
        let names = names
            .inspect_err(|error| note!("note: entries have no names: {error:#}"))
            .unwrap_or_default();
        for Match { id, first, agree, .. } in &found {
            let heading = format!("{id} {}", names.get(id).map_or("", String::as_str));
            let (from, to, beyond) =
                (series.n(*first), series.n(first + agree - 1), series.terms.len() - first - agree);
            let detail = format!(
                "{agree} terms agree, your n = {from} to {to}; {beyond} of your terms go beyond the entry's data line"
            );
            writeln!(stdout(), "{}\n  {detail}", heading.trim_end()).context(CANNOT_WRITE)?;
        }
        if found.iter().any(|found| found.entry_skips > 0 && found.first > series.leading_zeros()) {
            note!(
                "note: no entry agrees from the start; in those shown, the first terms differ from yours"
            );
        }
        if hidden > 0 {
            note!("note: {hidden} more entries match; give more terms, or raise --show");
        }
        Ok(())
    }
}
