//! A part's counts in a checkpoint, where they stand row by row in limbs of 64 bits.
//!
//! There are three blocks. The first has each exit, over that where its last entry starts. The second has for each
//! row where it ends, the exits so far, and the limbs of its greatest count. The third has the entries: a head and
//! a count. A head has the exit's place, the number of limbs, and how far back the same exit's entry before it lies.

use super::columns::{Columns, limbs_of};
use crate::codec::{Decoder, Encoder};
use anyhow::{Context, Result};

const PLACE_BITS: u32 = 24;
const LIMBS_BITS: u32 = 10;
const NO_ENTRY: u64 = u32::MAX as u64;

pub fn save(counts: &Columns, out: &mut Encoder) -> std::io::Result<()> {
    let (mut latest, mut rows, mut entries) =
        (vec![NO_ENTRY; counts.columns().len()], Vec::new(), Vec::new());
    for excess in 0..counts.rows() {
        let (exits, mut most_limbs) = (counts.columns_up_to(excess).len(), 0);
        for (place, latest) in latest[..exits].iter_mut().enumerate() {
            let (count, at) = (counts.count(place, excess), entries.len() as u64);
            if !count.is_empty() {
                let before = std::mem::replace(latest, at);
                let back = if before == NO_ENTRY { 0 } else { at - before };
                entries
                    .push(place as u64 | (count.len() as u64 | back << LIMBS_BITS) << PLACE_BITS);
                most_limbs = most_limbs.max(count.len());
                entries.extend(count);
            }
        }
        rows.extend([entries.len(), exits, most_limbs].map(|number| number as u64));
    }
    let exits = counts
        .columns()
        .iter()
        .zip(latest)
        .map(|(column, latest)| u64::from(column.exit) | latest << 32);
    out.words(&exits.collect::<Vec<_>>())?;
    out.words(&rows)?;
    out.words(&entries)
}

pub fn load(input: &mut Decoder) -> Result<Columns> {
    let (exits, rows, entries) = (input.words()?, input.words()?, input.words()?);
    let read = || {
        let (mut counts, mut places, mut start) = (Columns::default(), vec![None; exits.len()], 0);
        for &[end, ..] in rows.as_chunks::<3>().0 {
            counts.open_row();
            let mut row = entries.get(std::mem::replace(&mut start, end as usize)..end as usize)?;
            while let Some(&head) = row.split_off_first() {
                let stored_place = (head & ((1 << PLACE_BITS) - 1)) as usize;
                let count =
                    row.split_off(..(head >> PLACE_BITS & ((1 << LIMBS_BITS) - 1)) as usize)?;
                let exit = *exits.get(stored_place)? as u32;
                let place = *places[stored_place].get_or_insert_with(|| counts.add_column(exit));
                counts.put(place, &limbs_of(count));
            }
        }
        Some(counts)
    };
    read().context("the counts of a part are damaged")
}
