//! The checkpoints and shards of `classify`. docs/methods/formats.md has their formats.
//!
//! Both name a set by its number, so a change to the order of the sets, or to a term's text, is a new version.
//! Version 2 only adds requests, so version 1 is read as it is.

use super::tree::{Node, Tree};
use super::{Classification, Request};
use crate::error::quote;
use crate::eval::{Runtime, Shard};
use crate::order::Ordered;
use crate::store::Kind;
use crate::store::checkpoint::Checkpoint;
use crate::store::pieces::{Reader, Roll, Writer};
use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

const CHECKPOINT_KIND: Kind = Kind { name: "classify-checkpoint", version: 2 };
pub const SHARD_KIND: Kind = Kind { name: "classify-shard", version: 2 };

/// A save waits until it costs under this share of the time since the last one.
const SHARE: f64 = 0.03;
const LEAST_INTERVAL: Duration = Duration::from_secs(1);
const SETS_IN_A_LINE: usize = 1000;

pub struct Saver<'a> {
    file: Checkpoint,
    request: &'a Request,
    due: Instant,
}

impl<'a> Saver<'a> {
    /// Fills the tree from the file, if there is one.
    pub fn open(
        path: &Path,
        request: &'a Request,
        tree: &mut Tree,
        runtime: &Runtime,
    ) -> Result<Self> {
        let file = Checkpoint::new(path, CHECKPOINT_KIND)?;
        file.doubt().iter().for_each(|doubt| runtime.messages.note(&format!("warning: {doubt}")));
        file.read(runtime, |input, _| {
            ensure!(
                input.json::<Request>()? == *request,
                "the checkpoint {file} belongs to other sets or options; it is left as it is, so name another file"
            );
            for (parent, term) in input.json::<Vec<(Node, Box<str>)>>()? {
                tree.child(parent, term);
            }
            let reached = input.words()?;
            ensure!(reached.len() == tree.reached().len(), "the checkpoint {file} has other sets");
            (0..).zip(reached).for_each(|(set, node)| tree.set_reached(set, node as Node));
            Ok(())
        })?;
        Ok(Self { file, request, due: Instant::now() + LEAST_INTERVAL })
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    /// A failed save is no reason to throw the work away.
    pub fn save_or_warn(&mut self, tree: &Tree, runtime: &Runtime) {
        let began = Instant::now();
        let drafted = self.file.draft(|out| {
            out.json(self.request)?;
            out.json(&tree.nodes().collect_vec())?;
            out.words(&tree.reached().iter().map(|&node| node.into()).collect_vec())
        });
        if let Err(error) = drafted.and_then(|draft| self.file.replace_by(draft)) {
            runtime.messages.note(&format!("warning: {error:#}; the last good checkpoint stays"));
        }
        self.due = Instant::now() + began.elapsed().div_f64(SHARE).max(LEAST_INTERVAL);
    }
}

impl Classification {
    /// Each line has the numbers of some sets, and their terms.
    pub fn write_shard(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = Writer::open(out, SHARD_KIND, &self.request)?;
        let mut sets = (0..self.sets.len()).into_group_map_by(|&set| self.tree.reached()[set]);
        sets.retain(|&node, _| !self.tree.terms(node).is_empty());
        for (node, sets) in sets.ordered_by_key(|(_, sets)| sets[0]) {
            let terms = self.tree.terms(node).join(", ");
            for sets in sets.chunks(SETS_IN_A_LINE) {
                writer.line(out, format!("{}: {terms}", sets.iter().format(" ")))?;
            }
        }
        writer.finish(out)
    }

    /// Gives some sets the terms of a shard's line.
    fn add_line(&mut self, line: &str) -> Option<()> {
        let (sets, terms) = line.split_once(": ")?;
        let node = terms.split(", ").fold(0, |node, term| self.tree.child(node, term.into()));
        for set in sets.split(' ') {
            self.tree.set_reached(set.parse().ok().filter(|&set| set < self.sets.len())?, node);
        }
        Some(())
    }
}

/// Joins shards, which must be every piece of one request, each once.
#[derive(Default)]
pub struct Shards {
    /// With the first shard's file.
    whole: Option<(Classification, String)>,
    roll: Roll,
}

impl Shards {
    pub fn add(&mut self, mut reader: Reader, runtime: &Runtime) -> Result<()> {
        let (name, request) = (reader.name().to_string(), reader.header::<Request>()?);
        let mut lines = Vec::new();
        while let Some(line) = reader.line()? {
            lines.push(line);
        }
        let (shard, request) = (request.shard, Request { shard: Shard::WHOLE, ..request });
        let (whole, other) = match &mut self.whole {
            Some(whole) => whole,
            none => none.insert((Classification::new(request.clone(), runtime)?, name.clone())),
        };
        ensure!(
            whole.request == request,
            "{name} does not match {other}: it is for other sets or options"
        );
        self.roll.admit(shard, &name)?;
        for line in lines {
            let damaged = || format!("{}: {} has no terms", reader.damaged(), quote(&line));
            whole.add_line(&line).with_context(damaged)?;
        }
        Ok(())
    }

    /// `None` if there was no shard.
    pub fn finish(self) -> Result<Option<Classification>> {
        self.roll.check_complete()?;
        Ok(self.whole.map(|(whole, _)| whole))
    }
}
