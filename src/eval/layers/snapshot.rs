//! A run in a checkpoint: its stage, the method's tables, the names of its files, and the pages in memory.

use super::Layers;
use super::layered::Layered;
use super::stage::Stage;
use crate::codec::{Decoder, Encoder};
use crate::eval::{Control, lock, pages};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::io;

#[derive(Serialize, Deserialize)]
struct Header {
    #[serde(flatten)]
    stage: Stage,
    /// How many processes name their scratch files.
    #[serde(default)]
    holders: usize,
}

impl<M: Layered> Layers<M> {
    pub(super) fn write_snapshot(&self, out: &mut Encoder, control: &Control) -> io::Result<()> {
        let scratch = control.scratch.as_ref().filter(|_| self.held.has_files());
        out.json(&Header { stage: self.stage.clone(), holders: scratch.iter().len() })?;
        self.method.save(out)?;
        if let Some(scratch) = scratch {
            out.json(&self.held.save_files(scratch).map_err(io::Error::other)?)?;
        }
        pages::save(&*lock(&self.held.source.pages), out)?;
        pages::save_end(out)?;
        self.held.next.table.save(out)?;
        self.held.deferred.table.save(out)
    }

    pub(super) fn read_snapshot(&mut self, input: &mut Decoder, control: &Control) -> Result<()> {
        let Header { stage, holders } = input.json()?;
        self.stage = stage;
        self.held.set_next_width(self.stage.next_width);
        self.method.load(input, control)?;
        if holders > 0 {
            let Some(scratch) = &control.scratch else {
                return Err(control
                    .fail("the checkpoint needs its scratch files; give the same --scratch again")
                    .into());
            };
            control.on_disk(self.held.adopt_files(&input.json()?, scratch))?;
        }
        for list in 0..3 {
            pages::load(input, |page| {
                match list {
                    0 => lock(&self.held.source.pages).push(page),
                    1 => self.held.next.table.add_page(&page),
                    _ => self.held.deferred.table.add_page(&page),
                }
                Ok(control.poll().or_else(|halt| self.relieve(halt, control))?)
            })?;
        }
        Ok(())
    }
}
