//! A run in a checkpoint: its stage, the method's tables, the names of its files, and the pages in memory.
//!
//! The first rank writes and reads it all, with every page in its own numbering. So any number of
//! ranks can resume it, unless it names files: each rank then has a block with its own tables and files.

use super::Layers;
use super::stage::Stage;
use crate::codec::{Decoder, Encoder};
use crate::eval::pages::{self, Page, Width};
use crate::eval::{Halt, Runtime, lock};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::io::{self, Write};

/// About this many words pass through the first rank at a time.
const ROUND_WORDS: usize = 1 << 16;

#[derive(Serialize, Deserialize)]
struct Header {
    #[serde(flatten)]
    stage: Stage,
    /// How many ranks name their scratch files.
    #[serde(default)]
    holders: usize,
}

/// The lists of pages, in the order in which they are saved.
#[derive(Clone, Copy)]
enum List {
    Source,
    Next,
    Deferred,
}

const LISTS: [List; 3] = [List::Source, List::Next, List::Deferred];

/// Keeps its first error for later, since the other ranks go on sending.
struct Patient<'a>(&'a mut dyn Write, io::Result<()>);

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_ok() {
            self.1 = self.0.write_all(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Layers {
    fn width_of(&self, list: List) -> Width {
        match list {
            List::Source => self.stage.source_width,
            List::Next | List::Deferred => self.stage.next_width,
        }
    }

    pub(super) fn write_snapshot(&self, out: &mut Encoder, runtime: &Runtime) -> io::Result<()> {
        self.post.update_glossary(&*self.method);
        let has_files = self.post.ranks.any(self.held.has_files());
        let holders = if has_files { self.gather_holders(runtime)? } else { Vec::new() };

        let mut patient = Patient(out.0, Ok(()));
        let out = &mut Encoder(&mut patient);
        if self.post.ranks.is_first() {
            out.json(&Header { stage: self.stage.clone(), holders: holders.len() })?;
            self.method.save(out)?;
            holders.iter().try_for_each(|holder| out.block(holder))?;
        }
        LISTS.into_iter().try_for_each(|list| self.write_list(list, out))?;
        patient.1
    }

    /// Each rank's block, on the first.
    fn gather_holders(&self, runtime: &Runtime) -> io::Result<Vec<Vec<u8>>> {
        let (ranks, mut block) = (&self.post.ranks, Vec::new());
        let mut write = || -> Result<()> {
            let (scratch, out) = (runtime.scratch.as_ref(), &mut Encoder(&mut block));
            if !ranks.is_first() {
                self.method.save(out)?;
            }
            Ok(out
                .json(&self.held.save_files(scratch.expect("files are in a scratch directory"))?)?)
        };
        match ranks.share(write().err().map(|error| error.to_string())).into_iter().flatten().next()
        {
            Some(cause) => Err(io::Error::other(cause)),
            None => Ok(ranks.exchange_bytes(&[&block])),
        }
    }

    fn write_list(&self, list: List, out: &mut Encoder) -> io::Result<()> {
        let (ranks, width) = (&self.post.ranks, self.width_of(list));
        // Returns whether some rank has more to send.
        let mut round = |parcel: Page, has_more: bool| {
            for page in self.post.deliver(vec![parcel], width, &*self.method) {
                pages::pieces(&page, width).try_for_each(|piece| out.words(piece))?;
            }
            io::Result::Ok(ranks.any(has_more))
        };
        let mut parcel = Page::new();
        let mut send = |page: &Page| {
            parcel.extend_from_slice(page);
            if parcel.len() >= ROUND_WORDS / ranks.size() {
                round(std::mem::take(&mut parcel), true)?;
            }
            Ok(())
        };
        match list {
            List::Source => lock(&self.held.source.pages).iter().try_for_each(&mut send),
            List::Next => self.held.next.table.try_for_each_page(&mut send),
            List::Deferred => self.held.deferred.table.try_for_each_page(&mut send),
        }?;
        while round(std::mem::take(&mut parcel), false)? {}
        pages::save_end(out)
    }

    /// Runs `read` on the first rank. If it fails there, every rank halts.
    fn on_first<T>(
        &self,
        runtime: &Runtime,
        read: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>, Halt> {
        self.together(self.post.ranks.is_first().then(read).transpose(), runtime)
    }

    fn together<T>(&self, outcome: Result<T>, runtime: &Runtime) -> Result<T, Halt> {
        let outcome = outcome.map_err(|error| {
            error.downcast().unwrap_or_else(|error| runtime.fail(format!("{error:#}")))
        });
        self.post.agree(outcome.as_ref().map(drop).map_err(|&halt| halt), runtime).and(outcome)
    }

    pub(super) fn read_snapshot(
        &mut self,
        input: &mut Decoder,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let header = self.on_first(runtime, || input.json())?;
        let Header { stage, holders } = self.post.ranks.broadcast(header);
        self.stage = stage;
        self.held.set_next_width(self.stage.next_width);
        self.on_first(runtime, || self.method.load(input, runtime))?;
        if holders > 0 {
            let blocks = self.on_first(runtime, || self.read_holders(holders, input))?;
            let blocks: Vec<&[u8]> = blocks.iter().flatten().map(Vec::as_slice).collect();
            let own = self.post.ranks.exchange_bytes(&blocks).swap_remove(0);
            let adopted = self.adopt(&mut Decoder(&mut &own[..]), runtime);
            self.together(adopted, runtime)?;
        }
        self.post.update_glossary(&*self.method);
        LISTS.into_iter().try_for_each(|list| self.read_list(list, input, runtime))
    }

    fn read_holders(&self, holders: usize, input: &mut Decoder) -> Result<Vec<Vec<u8>>> {
        let ranks = if holders == 1 { "one process".into() } else { format!("{holders} ranks") };
        ensure!(
            holders == self.post.ranks.size(),
            "the checkpoint has the scratch files of {ranks}, and needs as many to resume"
        );
        (0..holders).map(|_| input.block()).collect()
    }

    fn adopt(&mut self, block: &mut Decoder, runtime: &Runtime) -> Result<()> {
        let scratch = runtime.scratch.as_ref();
        let scratch = scratch
            .context("the checkpoint needs its scratch files; give the same --scratch again")?;
        if !self.post.ranks.is_first() {
            self.method.load(block, runtime)?;
        }
        Ok(self.held.adopt_files(&block.json()?, scratch)?)
    }

    fn read_list(
        &mut self,
        list: List,
        input: &mut Decoder,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (width, mut has_more) = (self.width_of(list), true);
        while has_more {
            let read = self.on_first(runtime, || pages::load_some(input, ROUND_WORDS))?;
            let (page, goes_on) = read.unwrap_or_default();
            has_more = self.post.ranks.any(goes_on);
            let parcels = self.post.sort(page, width, &*self.method);
            for page in self.post.deliver(parcels, width, &*self.method) {
                match list {
                    List::Source => lock(&self.held.source.pages)
                        .extend(pages::pieces(&page, width).map(Page::from)),
                    List::Next => self.held.next.table.add_page(&page),
                    List::Deferred => self.held.deferred.table.add_page(&page),
                }
            }
            self.post.agree(runtime.poll(), runtime).or_else(|halt| self.relieve(halt, runtime))?;
        }
        Ok(())
    }
}
