//! How the ranks of one run pass states to each other, and keep in step.

use super::layered::Layered;
use crate::eval::catalog::Numbering;
use crate::eval::pages::{self, Page, Width};
use crate::eval::ranks::{Addressing, Ranks};
use crate::eval::{Halt, Runtime, key, lock};
use std::sync::Mutex;

#[derive(Default)]
pub struct Post {
    pub ranks: Ranks,
    glossary: Mutex<Glossary>,
}

/// Each rank numbers its catalog as it goes, so a key that comes from another is renumbered.
#[derive(Default)]
struct Glossary {
    /// How many of this rank's entries the others know of.
    announced: u32,
    /// For each rank, this one's number for each of its numbers.
    numbers: Vec<Vec<u32>>,
}

impl Post {
    pub fn new(ranks: &Ranks) -> Self {
        let glossary = Glossary { announced: 0, numbers: vec![Vec::new(); ranks.size()] };
        Self { ranks: ranks.clone(), glossary: glossary.into() }
    }

    /// `None` for a process alone, which owns every state.
    pub fn addressing<'a>(&self, method: &'a dyn Layered) -> Option<Addressing<'a>> {
        let (rank, size) = (self.ranks.rank(), self.ranks.size());
        (size > 1).then(|| Addressing { rank, size, numbering: method.numbering() })
    }

    /// Gives every rank the same outcome: a halt, if any has one.
    pub fn agree(&self, outcome: Result<(), Halt>, runtime: &Runtime) -> Result<(), Halt> {
        let halts = self.ranks.share(outcome.err()).into_iter().flatten();
        // A run that has lost a move must never be saved, and a pause comes again.
        let halt = halts.max_by_key(|halt| (*halt == Halt::Size, *halt != Halt::Pause));
        if halt == Some(Halt::Failure) {
            let causes = self.ranks.share(runtime.failure.get().cloned());
            runtime.fail(causes.into_iter().flatten().next().unwrap_or_default());
        }
        halt.map_or(Ok(()), Err)
    }

    /// Tells the other ranks of the new entries in the method's catalog, and takes in theirs.
    pub fn update_glossary(&self, method: &dyn Layered) {
        let Some(Numbering { entries, .. }) = self.numbering(method) else { return };
        let mut glossary = lock(&self.glossary);
        let new = std::mem::replace(&mut glossary.announced, entries.count())..entries.count();
        let news: Page = new.flat_map(|number| entries.key(number)).copied().collect();
        let received = self.ranks.exchange(vec![news; self.ranks.size()]);
        for (numbers, news) in glossary.numbers.iter_mut().zip(received) {
            let keys = pages::records(&news, Width { cells: 0, limbs: 0 });
            numbers.extend(keys.map(|(key, _)| entries.enter(key)));
        }
    }

    fn numbering<'a>(&self, method: &'a dyn Layered) -> Option<Numbering<'a>> {
        self.addressing(method)?.numbering
    }

    /// Sends page i to rank i, and returns the pages that came here. The glossary must be up to date.
    pub fn deliver(&self, parcels: Vec<Page>, width: Width, method: &dyn Layered) -> Vec<Page> {
        let mut received = self.ranks.exchange(parcels);
        if let Some(numbering) = self.numbering(method) {
            for (page, numbers) in received.iter_mut().zip(&lock(&self.glossary).numbers) {
                let mut at = 0;
                while let Some(first_word) = page.get_mut(at) {
                    *first_word =
                        numbering.with(*first_word, numbers[numbering.of(*first_word) as usize]);
                    at += key::len(*first_word) + width.words();
                }
            }
        }
        received
    }

    /// A page's records, by their owners.
    pub fn sort(&self, page: Page, width: Width, method: &dyn Layered) -> Vec<Page> {
        let Some(addressing) = self.addressing(method) else { return vec![page] };
        let mut parcels = vec![Page::new(); addressing.size];
        for (key, value) in pages::records(&page, width) {
            parcels[addressing.owner_of(key)].extend(key.iter().chain(value));
        }
        parcels
    }
}
