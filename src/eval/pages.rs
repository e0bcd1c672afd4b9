//! Records in pages. A record is a key followed by its counts.

use super::key;
use crate::codec::{Decoder, Encoder};
use serde::{Deserialize, Serialize};
use std::io;

/// A page holds whole records.
pub type Page = Vec<u64>;

/// The size of a record's value: `cells` counts of `limbs` words each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Width {
    pub cells: usize,
    pub limbs: usize,
}

impl Width {
    pub fn words(self) -> usize {
        self.cells * self.limbs
    }
}

/// The keys and values in a page.
pub fn records(mut page: &[u64], width: Width) -> impl Iterator<Item = (&[u64], &[u64])> {
    std::iter::from_fn(move || {
        let (key, rest) = page.split_at(key::len(*page.first()?));
        let value;
        (value, page) = rest.split_at(width.words());
        Some((key, value))
    })
}

/// Cuts a long page into some of about the usual size.
pub fn pieces(mut page: &[u64], width: Width) -> impl Iterator<Item = &[u64]> {
    const WORDS: usize = 8000;
    std::iter::from_fn(move || {
        let mut len = 0;
        while len < page.len().min(WORDS) {
            len += key::len(page[len]) + width.words();
        }
        page.split_off(..len).filter(|piece| !piece.is_empty())
    })
}

pub fn words(pages: &[Page]) -> usize {
    pages.iter().map(Vec::len).sum()
}

/// Takes about `words` words of records off the pile, and at least one record if there is any.
pub fn take(pile: &mut Vec<Page>, width: Width, words: usize) -> Vec<Page> {
    let (mut taken, mut total) = (Vec::new(), 0);
    while let Some(mut page) = pile.pop_if(|page| total == 0 || total + page.len() <= words) {
        if page.len() > words {
            let mut start = 0;
            for (key, value) in records(&page, width) {
                let end = start + key.len() + value.len();
                if page.len() - start <= words || end == page.len() {
                    break;
                }
                start = end;
            }
            if start > 0 {
                let tail = page.split_off(start);
                pile.push(std::mem::replace(&mut page, tail));
            }
        }
        total += page.len();
        taken.push(page);
    }
    taken
}

pub fn save<'a>(pages: impl IntoIterator<Item = &'a Page>, out: &mut Encoder) -> io::Result<()> {
    pages.into_iter().filter(|page| !page.is_empty()).try_for_each(|page| out.words(page))
}

/// Ends a list of saved pages.
pub fn save_end(out: &mut Encoder) -> io::Result<()> {
    out.words(&[])
}

pub fn load(
    input: &mut Decoder,
    mut take: impl FnMut(Page) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    loop {
        let page = input.words()?;
        if page.is_empty() {
            return Ok(());
        }
        take(page)?;
    }
}

/// Reads saved pages into one of about `words` words, and says whether their list goes on.
pub fn load_some(input: &mut Decoder, words: usize) -> anyhow::Result<(Page, bool)> {
    let mut joined = Page::new();
    while joined.len() < words {
        let page = input.words()?;
        if page.is_empty() {
            return Ok((joined, false));
        }
        joined.extend(page);
    }
    Ok((joined, true))
}
