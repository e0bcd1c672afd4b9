//! The shards of `full`, and their sum. Each has a line `n powers… count` for each term.

use super::Kind;
use super::pieces::{Reader, Roll, Writer};
use crate::error::quote;
use crate::eval::Shard;
use crate::num::{Poly, limbs};
use crate::plan::Plan;
use crate::query::{MAX_N, Query};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use itertools::Itertools;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{self, Write};

/// Shards add up only if they split the job the same way, so a change to that is a new version too.
/// Versions 2 and 3 only add queries, so the earlier ones are read as they are.
pub const KIND: Kind = Kind { name: "shard", version: 3 };

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub query: Query,
    pub plan: Plan,
    pub shard: Shard,
    /// The release that wrote it, for the record.
    pub permcount: String,
}

impl Header {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<Writer> {
        Writer::open(out, KIND, self)
    }
}

pub fn write_row(writer: &mut Writer, out: &mut dyn Write, n: usize, row: &Poly) -> io::Result<()> {
    row.terms().try_for_each(|(powers, count)| {
        writer.line(out, format!("{n} {} {}", powers.iter().format(" "), limbs::to_big(count)))
    })
}

/// Adds up shards, which must be every piece of one job, each once.
#[derive(Default)]
pub struct Sum {
    /// The first shard's header and file.
    first: Option<(Header, String)>,
    roll: Roll,
    rows: BTreeMap<usize, Poly>,
    /// The number of terms in `rows` when they were last added up.
    settled: usize,
}

impl Sum {
    pub fn add(&mut self, mut reader: Reader) -> Result<()> {
        let header: Header = reader.header()?;
        let query = &header.query;
        let sound = query.selection.is_none()
            && query.total.is_none()
            && query.n.is_some_and(|n| n <= MAX_N);
        ensure!(sound, "{}: its header makes no sense", reader.damaged());

        let (vars, mut rows) = (query.vars(), BTreeMap::new());
        while let Some(line) = reader.line()? {
            let (n, powers, count) = parse_term(&line, vars)
                .with_context(|| format!("{}: {} is no term", reader.damaged(), quote(&line)))?;
            rows.entry(n).or_insert_with(|| Poly::new(vars)).push_big(&powers, &count);
        }
        self.admit(header, reader.name())?;
        self.add_rows(rows);
        Ok(())
    }

    /// The query, and its rows by length, which have yet to be checked.
    pub fn finish(mut self) -> Result<(Query, BTreeMap<usize, Poly>)> {
        let (Header { query, .. }, _) = self.first.context("no shard was given")?;
        self.roll.check_complete()?;
        let mut rows = BTreeMap::new();
        for n in query.from..=query.last() {
            let row = self.rows.remove(&n).unwrap_or(Poly::new(query.vars())).sorted();
            rows.insert(n, row);
        }
        Ok((query, rows))
    }

    fn admit(&mut self, header: Header, name: &str) -> Result<()> {
        let Some((first, other)) = &self.first else {
            self.roll.admit(header.shard, name)?;
            self.first = Some((header, name.into()));
            return Ok(());
        };
        let (ours, theirs) = (header.query.to_string(), first.query.to_string());
        ensure!(
            header.query == first.query,
            "{name} does not match {other}: it is for `{ours}`, not `{theirs}`"
        );
        self.roll.admit(header.shard, name)?;
        let [ours, theirs] =
            [&header.plan, &first.plan].map(|plan| plan.describe(&first.query.parts()[0].job));
        let symmetry = first.plan.symmetry.to_possible_value().unwrap_or_default();
        let options = format!("--method {} --symmetry {}", first.plan.method, symmetry.get_name());
        ensure!(
            header.plan == first.plan,
            "{name} does not match {other}: it was split by {ours}, not by {theirs}; make them all with one release, or with {options}"
        );
        Ok(())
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
