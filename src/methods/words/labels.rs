//! The names of the moves by position, and the word that some moves build.

use crate::num::choose;
use crate::perm::{Object, Word};

/// Its low 64 bits number the choices of letters from an alphabet.
pub type Label = u128;

/// One more value is allowed before the entry, and some entry will have it.
pub const ALLOWS: Label = 1 << 64;
pub const USES: Label = 1 << 65;
/// The entry's level gets no more.
pub const CLOSES: Label = 1 << 66;
/// There is no entry.
pub const WAITS: Label = 1 << 67;
/// The entry makes its level in a gap, and may leave a gap under it and over it.
const IN_GAP: Label = 1 << 68;
const UNDER: Label = 1 << 69;
const OVER: Label = 1 << 70;
const SLOT_SHIFT: u32 = 72;

pub fn of_gap(under: usize, over: usize) -> Label {
    IN_GAP | (UNDER * under as Label) | (OVER * over as Label)
}

/// For an entry at this level.
pub fn of_slot(level: usize) -> Label {
    (level as Label) << SLOT_SHIFT
}

fn level(label: Label) -> usize {
    (label >> SLOT_SHIFT) as usize
}

pub fn word(object: Object, has_top: bool, labels: &[Label]) -> Word {
    if object == Object::Compositions {
        return labels
            .iter()
            .filter(|&label| label & WAITS == 0)
            .map(|&label| level(label) + 1)
            .collect();
    }
    let ranks = if has_top { ranks_under_top(labels) } else { ranks_in_gaps(labels) };
    let letters = object.letters(labels.len());
    if !matches!(object, Object::Words(_)) {
        return ranks.into_iter().map(|rank| letters.start + rank).collect();
    }
    // The choices are numbered as in the combinatorial number system.
    let mut chosen = vec![0; ranks.iter().max().map_or(0, |greatest| greatest + 1)];
    let mut number = labels.last().map_or(0, |&label| label as u64);
    for (rank, letter) in chosen.iter_mut().enumerate().rev() {
        *letter =
            crate::num::greatest(letters.len() - 1, |letter| choose(letter, rank + 1) <= number);
        number -= choose(*letter, rank + 1);
    }
    ranks.into_iter().map(|rank| letters.start + chosen[rank]).collect()
}

fn ranks_under_top(labels: &[Label]) -> Vec<usize> {
    let (mut levels, mut allowed) = (Vec::new(), 0);
    let entry = |&label: &Label| {
        levels.extend((label & USES != 0).then_some(allowed));
        allowed += usize::from(label & ALLOWS != 0);
        if label & CLOSES != 0 { levels.remove(level(label)) } else { levels[level(label)] }
    };
    labels.iter().map(entry).collect()
}

fn ranks_in_gaps(labels: &[Label]) -> Vec<usize> {
    // Each slot gets a name when it is made. `all` has those of the slots and of the closed levels, from low to high.
    let (mut slots, mut all, mut entries) = (vec![0], vec![0], Vec::new());
    let place = |all: &[usize], name: usize| {
        all.iter().position(|&other| other == name).expect("it was made")
    };
    for (position, &label) in labels.iter().enumerate() {
        let [under, over] = [UNDER, OVER].map(|side| usize::from(label & side != 0));
        if label & IN_GAP != 0 {
            let (gap, parts) =
                (level(label) - under, 3 * position + 2 - under..=3 * position + 2 + over);
            let at = place(&all, slots[gap]);
            all.splice(at..=at, parts.clone());
            slots.splice(gap..=gap, parts);
        }
        entries.push(if label & CLOSES != 0 {
            slots.remove(level(label))
        } else {
            slots[level(label)]
        });
    }
    entries.into_iter().map(|name| place(&all, name)).collect()
}
