//! The states that are still to be expanded, in memory or in files. Each page is freed as it is taken.

use crate::eval::pages::{self, Page, Width};
use crate::eval::scratch::{Fault, SavedSpool, ScratchDir, Spool};
use crate::eval::{Halt, Runtime, lock};
use std::sync::Mutex;

#[derive(Default)]
pub struct Pile {
    pub pages: Mutex<Vec<Page>>,
    /// None is empty.
    spools: Mutex<Vec<Spool>>,
}

impl Pile {
    pub fn new(pages: Vec<Page>, spools: Vec<Spool>) -> Self {
        Self { pages: pages.into(), spools: spools.into() }
    }

    pub fn has_files(&self) -> bool {
        !lock(&self.spools).is_empty()
    }

    pub fn words_in_memory(&self) -> usize {
        pages::words(&lock(&self.pages))
    }

    pub fn words(&self) -> usize {
        self.words_in_memory() + lock(&self.spools).iter().map(Spool::words).sum::<u64>() as usize
    }

    /// Takes about `words` words of records. It takes none if the only others are in a file that
    /// another thread is reading; that thread comes back for them.
    pub fn take(&self, width: Width, words: usize) -> Result<Vec<Page>, Fault> {
        let mut in_hand = pages::take(&mut lock(&self.pages), width, words);
        let pages_from_memory = in_hand.len();
        while pages::words(&in_hand) < words {
            let Some(mut spool) = lock(&self.spools).pop() else { break };
            let page = spool.read();
            if spool.words() > 0 {
                lock(&self.spools).push(spool);
            }
            // Nothing is lost at a fault, since another thread's halt may be the one that is heeded.
            let page = page.inspect_err(|_| lock(&self.pages).append(&mut in_hand))?;
            in_hand.extend(page);
        }
        if in_hand.len() == pages_from_memory {
            return Ok(in_hand);
        }
        let taken = pages::take(&mut in_hand, width, words);
        lock(&self.pages).append(&mut in_hand);
        Ok(taken)
    }

    /// Moves the pages to files, of which there are enough for every thread to read one.
    pub fn spill(&self, scratch: &ScratchDir, runtime: &Runtime) -> Result<(), Halt> {
        const FILES: usize = 16;
        const LEAST_PAGES: usize = 64;
        let (mut pages, mut block) = (lock(&self.pages), Vec::new());
        let pages_in_file = pages.len().div_ceil(FILES).max(LEAST_PAGES);
        while !pages.is_empty() {
            let kept = pages.len().saturating_sub(pages_in_file);
            let mut spool = runtime.on_disk(scratch.new_spool())?;
            for page in &pages[kept..] {
                runtime.poll_stop()?;
                runtime.on_disk(spool.append(page, &mut block))?;
            }
            pages.truncate(kept);
            lock(&self.spools).push(spool);
        }
        Ok(())
    }

    pub fn save_files(&self, scratch: &ScratchDir) -> Result<Vec<SavedSpool>, Fault> {
        lock(&self.spools).iter().map(|spool| scratch.save(spool)).collect()
    }

    pub fn adopt_files(&self, saved: &[SavedSpool], scratch: &ScratchDir) -> Result<(), Fault> {
        *lock(&self.spools) =
            saved.iter().map(|spool| scratch.adopt(spool)).collect::<Result<_, _>>()?;
        Ok(())
    }
}
