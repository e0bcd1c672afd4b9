//! Shards as text, and their sum.
//!
//! A shard is a line that names its version, a line of JSON, a line `n powers… count` for each term,
//! and a checksum of those lines. Line endings and the encoding are outside the checksum.

use super::version_in;
use crate::error::{quote, status};
use crate::eval::Shard;
use crate::num::{Poly, limbs};
use crate::perm::Pattern;
use crate::plan::Plan;
use crate::query::{MAX_N, Query};
use crate::text::Lines;
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use itertools::Itertools;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use xxhash_rust::xxh3::Xxh3;

/// Shards add up only if they split the job the same way, so a change to that is a new version too.
/// Version 2 only adds queries, and version 1 is still written for those that it has.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub query: Query,
    pub plan: Plan,
    pub shard: Shard,
    /// The release that wrote it, for the record.
    pub permcount: String,
}

impl Header {
    fn is_classical(&self) -> bool {
        let Query { patterns, by, .. } = &self.query;
        !self.query.is_restricted()
            && by.is_empty()
            && patterns.iter().all(Pattern::is_spelled_classical)
    }
}

/// Writes a shard. Until `finish` it has no checksum, and so cannot be merged.
#[derive(Default)]
pub struct Writer(Xxh3);

impl Writer {
    fn line(&mut self, out: &mut dyn Write, mut line: String) -> io::Result<()> {
        line.push('\n');
        self.0.update(line.as_bytes());
        out.write_all(line.as_bytes())
    }

    pub fn header(&mut self, out: &mut dyn Write, header: &Header) -> io::Result<()> {
        let version = if header.is_classical() { 1 } else { VERSION };
        self.line(out, format!("permcount shard {version}"))?;
        self.line(out, serde_json::to_string(header)?)
    }

    pub fn row(&mut self, out: &mut dyn Write, n: usize, row: &Poly) -> io::Result<()> {
        row.terms().try_for_each(|(powers, count)| {
            self.line(out, format!("{n} {} {}", powers.iter().format(" "), limbs::to_big(count)))
        })
    }

    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", checksum_line(&self.0))
    }
}

fn checksum_line(hash: &Xxh3) -> String {
    format!("checksum {:016x}", hash.digest())
}

/// Adds up the shards in the files, which must be every piece of one job, each once.
/// Returns the query, and its rows by length, which have yet to be checked.
pub fn merge(files: &[PathBuf]) -> Result<(Query, BTreeMap<usize, Poly>)> {
    let mut sum = Sum::default();
    for file in files {
        let read = Lines::open(Some(file), 1 << 20).and_then(|mut lines| {
            ensure!(
                sum.add_shard(&mut lines)?,
                "{} is empty; that piece's run did not finish",
                lines.name()
            );
            while sum.add_shard(&mut lines)? {}
            Ok(())
        });
        // Whatever is wrong with it, it is a damaged file.
        read.map_err(|error| if status(&error) == 1 { error } else { anyhow!("{error}") })?;
    }
    let (Header { query, shard, .. }, _) = sum.first.context("no shard was given")?;
    let mut missing = (0..shard.count).filter(|index| !sum.seen.contains_key(index)).peekable();
    if missing.peek().is_some() {
        let (lacking, names) = (
            shard.count - sum.seen.len() as u64,
            missing.take(100).map(|i| format!("{i}/{}", shard.count)).join(", "),
        );
        bail!(
            "{lacking} of {} shards missing: {names}{}",
            shard.count,
            if lacking > 100 { ", ..." } else { "" }
        );
    }
    let mut rows = BTreeMap::new();
    for n in query.from..=query.last() {
        let row = sum.rows.remove(&n).unwrap_or(Poly::new(query.vars())).sorted();
        rows.insert(n, row);
    }
    Ok((query, rows))
}

#[derive(Default)]
struct Sum {
    /// The first shard's header and file.
    first: Option<(Header, String)>,
    seen: BTreeMap<u64, String>,
    rows: BTreeMap<usize, Poly>,
    /// The number of terms in `rows` when they were last added up.
    settled: usize,
}

impl Sum {
    /// Adds the file's next shard, and says whether there was one.
    fn add_shard(&mut self, lines: &mut Lines) -> Result<bool> {
        let name = lines.name().to_string();
        let mut hash = Xxh3::new();
        // The next line that is not blank, and the checksum line that would fit in its place.
        let mut next = || -> Result<Option<(String, Option<String>)>> {
            while let Some(line) = lines.read()? {
                let line = line.trim_matches([' ', '\t', '\u{feff}']);
                if !line.is_empty() {
                    let expected = line.starts_with("checksum").then(|| checksum_line(&hash));
                    hash.update(line.as_bytes());
                    hash.update(b"\n");
                    return Ok(Some((line.into(), expected)));
                }
            }
            Ok(None)
        };
        let Some((title, _)) = next()? else { return Ok(false) };
        let version = version_in(&title, "shard").with_context(|| {
            format!("{name} is not a shard from `full --shard`: found {}", quote(&title))
        })?;
        ensure!(
            (1..=VERSION).contains(&version),
            "{name} has shard format {version}; it is damaged, or needs a newer permcount"
        );
        let (cut, damaged) = (
            || format!("{name} is truncated: it ends before its checksum"),
            || format!("{name} is damaged or truncated"),
        );
        let header: Header =
            serde_json::from_str(&next()?.with_context(cut)?.0).with_context(damaged)?;
        let Header { query, shard, .. } = &header;
        let sound = query.selection.is_none()
            && query.total.is_none()
            && query.n.is_some_and(|n| n <= MAX_N)
            && shard.index < shard.count;
        ensure!(sound, "{}: its header makes no sense", damaged());

        let (vars, mut rows) = (query.vars(), BTreeMap::new());
        loop {
            match next()?.with_context(cut)? {
                (line, Some(expected)) if line == expected => break,
                (_, Some(_)) => bail!("{}: its checksum is wrong", damaged()),
                (line, None) => {
                    let (n, powers, count) = parse_term(&line, vars)
                        .with_context(|| format!("{}: {} is no term", damaged(), quote(&line)))?;
                    rows.entry(n).or_insert_with(|| Poly::new(vars)).push_big(&powers, &count);
                }
            }
        }
        self.admit(header, &name)?;
        self.add_rows(rows);
        Ok(true)
    }

    fn admit(&mut self, header: Header, name: &str) -> Result<()> {
        let Shard { index, count } = header.shard;
        match &self.first {
            None => self.first = Some((header, name.into())),
            Some((first, other)) => {
                let (ours, theirs) = (header.query.to_string(), first.query.to_string());
                ensure!(
                    header.query == first.query,
                    "{name} does not match {other}: it is for `{ours}`, not `{theirs}`"
                );
                ensure!(
                    count == first.shard.count,
                    "{name} does not match {other}: it is one of {count} shards, not of {}",
                    first.shard.count
                );
                let [ours, theirs] = [&header.plan, &first.plan]
                    .map(|plan| plan.describe(&first.query.parts()[0].job));
                let symmetry = first.plan.symmetry.to_possible_value().unwrap_or_default();
                let options =
                    format!("--method {} --symmetry {}", first.plan.method, symmetry.get_name());
                ensure!(
                    header.plan == first.plan,
                    "{name} does not match {other}: it was split by {ours}, not by {theirs}; make them all with one release, or with {options}"
                );
            }
        }
        match self.seen.insert(index, name.into()) {
            Some(other) => {
                bail!("shard {index}/{count} is repeated: it is in {other} and in {name}")
            }
            None => Ok(()),
        }
    }

    fn add_rows(&mut self, rows: BTreeMap<usize, Poly>) {
        for (n, row) in rows {
            let sum = self.rows.entry(n).or_insert_with(|| Poly::new(row.vars()));
            row.terms().for_each(|(powers, count)| sum.push(powers, count));
        }
        // Equal terms are added up whenever the list has doubled, which bounds the memory.
        if self.rows.values().map(Poly::len).sum::<usize>() > 2 * self.settled {
            self.rows = std::mem::take(&mut self.rows)
                .into_iter()
                .map(|(n, row)| (n, row.sorted()))
                .collect();
            self.settled = self.rows.values().map(Poly::len).sum();
        }
    }
}

fn parse_term(line: &str, vars: usize) -> Option<(usize, Vec<u32>, BigUint)> {
    let (n, rest) = line.split_once(' ')?;
    let (powers, count) = rest.rsplit_once(' ')?;
    let powers: Vec<u32> =
        powers.split_whitespace().map(|power| power.parse().ok()).collect::<Option<_>>()?;
    (powers.len() == vars).then_some((n.parse().ok()?, powers, count.parse().ok()?))
}
