//! What all shards have in common. A shard is text: a line that names its kind and version, a line of JSON, its
//! own lines, and a checksum of them all. Line endings and a byte-order mark's encoding are outside the checksum.

use super::Kind;
use crate::error::{quote, status};
use crate::eval::Shard;
use crate::text::Lines;
use anyhow::{Context, Result, anyhow, bail, ensure};
use itertools::Itertools;
use serde::{Serialize, de::DeserializeOwned};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use xxhash_rust::xxh3::Xxh3;

/// A header may list many sets of patterns.
const MAX_LINE_BYTES: usize = 1 << 28;
const MAX_NAMED: usize = 100;

/// Until `finish` a shard has no checksum, and so cannot be merged.
pub struct Writer(Xxh3);

impl Writer {
    pub fn open(out: &mut dyn Write, kind: Kind, header: &impl Serialize) -> io::Result<Self> {
        let mut writer = Self(Xxh3::new());
        writer.line(out, kind.to_string())?;
        writer.line(out, serde_json::to_string(header)?)?;
        Ok(writer)
    }

    pub fn line(&mut self, out: &mut dyn Write, mut line: String) -> io::Result<()> {
        line.push('\n');
        self.0.update(line.as_bytes());
        out.write_all(line.as_bytes())
    }

    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", checksum_line(self.0.digest()))
    }
}

fn checksum_line(digest: u64) -> String {
    format!("checksum {digest:016x}")
}

/// One shard of a file, after its first line.
pub struct Reader<'a> {
    lines: &'a mut Lines,
    hash: Xxh3,
}

impl Reader<'_> {
    /// The file's.
    pub fn name(&self) -> &str {
        self.lines.name()
    }

    pub fn damaged(&self) -> String {
        format!("{} is damaged or truncated", self.name())
    }

    /// The next line that is not blank.
    fn next(&mut self) -> Result<Option<String>> {
        while let Some(line) = self.lines.read()? {
            let line = line.trim_matches([' ', '\t', '\u{feff}']);
            if !line.is_empty() {
                self.hash.update(line.as_bytes());
                self.hash.update(b"\n");
                return Ok(Some(line.into()));
            }
        }
        Ok(None)
    }

    fn expect(&mut self) -> Result<String> {
        self.next()?
            .with_context(|| format!("{} is truncated: it ends before its checksum", self.name()))
    }

    pub fn header<T: DeserializeOwned>(&mut self) -> Result<T> {
        serde_json::from_str(&self.expect()?).with_context(|| self.damaged())
    }

    /// `None` at the checksum, if that is right.
    pub fn line(&mut self) -> Result<Option<String>> {
        let (before, line) = (self.hash.digest(), self.expect()?);
        if !line.starts_with("checksum") {
            return Ok(Some(line));
        }
        ensure!(line == checksum_line(before), "{}: its checksum is wrong", self.damaged());
        Ok(None)
    }
}

/// Hands every shard in the files to `add`, with its kind. That is one of these, and the same for all.
pub fn read_all(
    files: &[PathBuf],
    kinds: &[Kind],
    add: &mut dyn FnMut(Kind, Reader) -> Result<()>,
) -> Result<()> {
    let mut first: Option<(Kind, String)> = None;
    let mut read = |file: &PathBuf| {
        let (mut lines, mut is_empty) = (Lines::open(Some(file), MAX_LINE_BYTES)?, true);
        let name = lines.name().to_string();
        loop {
            let mut reader = Reader { lines: &mut lines, hash: Xxh3::new() };
            let Some(title) = reader.next()? else { break };
            let found = kinds.iter().find_map(|&kind| Some((kind, kind.version_in(&title)?)));
            let (kind, version) = found.with_context(|| {
                format!(
                    "{name} is not a shard from `full --shard` or `classify --shard`: found {}",
                    quote(&title)
                )
            })?;
            ensure!(
                (1..=kind.version).contains(&version),
                "{name} has shard format {version}; it is damaged, or needs a newer permcount"
            );
            let (first_kind, other) = first.get_or_insert((kind, name.clone()));
            ensure!(
                kind == *first_kind,
                "{name} does not match {other}: it is from another command"
            );
            add(kind, reader)?;
            is_empty = false;
        }
        ensure!(!is_empty, "{name} is empty; that piece's run did not finish");
        Ok(())
    };
    // Whatever is wrong with it, it is a damaged file.
    let as_damage = |error| if status(&error) == 1 { error } else { anyhow!("{error}") };
    files.iter().try_for_each(|file| read(file).map_err(as_damage))
}

/// The pieces that have been seen, with their files.
#[derive(Default)]
pub struct Roll {
    count: u64,
    seen: BTreeMap<u64, String>,
}

impl Roll {
    pub fn admit(&mut self, Shard { index, count }: Shard, name: &str) -> Result<()> {
        ensure!(index < count, "{name} is damaged or truncated: its header makes no sense");
        if let Some(other) = self.seen.values().next().filter(|_| count != self.count) {
            bail!(
                "{name} does not match {other}: it is one of {count} shards, not of {}",
                self.count
            );
        }
        self.count = count;
        match self.seen.insert(index, name.into()) {
            Some(other) => {
                bail!("shard {index}/{count} is repeated: it is in {other} and in {name}")
            }
            None => Ok(()),
        }
    }

    pub fn check_complete(&self) -> Result<()> {
        let (count, lacking) = (self.count, self.count - self.seen.len() as u64);
        let missing = (0..count).filter(|index| !self.seen.contains_key(index));
        let names = missing.take(MAX_NAMED).map(|index| format!("{index}/{count}")).join(", ");
        let more = if lacking > MAX_NAMED as u64 { ", ..." } else { "" };
        ensure!(lacking == 0, "{lacking} of {count} shards missing: {names}{more}");
        Ok(())
    }
}
