//! An encoding of permutations in alike runs, whose moves also tell what they add to some statistics.

use super::weights_in_runs::WeightsInRuns;
use crate::eval::{Halt, KeyReader, KeyWriter, Runtime};
use crate::methods::alike::counter::{self, Machine};
use crate::methods::alike::{AlikeEncoding, Entered, GAIN_BITS, Move, Resize, new_places};
use crate::perm::{Letter, Local, Perm, Statistic};
use crate::promises::{Mask, Rules, bit};
use crate::query::Job;
use itertools::Itertools;

const FIELD_BITS: u32 = 6;

pub struct Carrying<E> {
    inner: E,
    /// Each with the number of its statistic.
    members: Vec<(usize, Local)>,
    /// So many of the latest entries are remembered.
    window: usize,
}

#[derive(Clone, Default)]
pub struct Memory {
    /// For each of the latest entries in turn: the slots under it, and its rank among them.
    latest: Vec<[usize; 2]>,
    /// Whether a used value lies under all slots, and whether one lies over them, if a record needs that.
    is_outflanked: [bool; 2],
}

impl<E: AlikeEncoding> Carrying<E> {
    pub fn new(inner: E, statistics: Vec<Vec<Local>>) -> Self {
        let numbered = |(number, members): (usize, Vec<Local>)| {
            members.into_iter().map(move |own| (number, own))
        };
        let members = statistics.into_iter().enumerate().flat_map(numbered).collect_vec();
        let consecutive = members.iter().filter(|own| matches!(own.1, Local::Consecutive(_)));
        let window = consecutive.map(|own| own.1.k() - 1).max().unwrap_or(0);
        Self { inner, members, window }
    }

    /// The memory after an entry among so many slots, and its gain.
    fn after(&self, memory: &Memory, letter: Letter, slots: usize) -> (Memory, usize) {
        let (slot, leaves) = (letter.slot as usize, [letter.leaves_under, letter.leaves_over]);
        let is_outermost = [slot == 0, slot + 1 == slots];
        let rank = memory.latest.iter().filter(|own| own[0] <= slot).count();
        let moved = |&[under, own]: &[usize; 2]| {
            if under <= slot { [under, own] } else { [under + letter.parts() - 1, own + 1] }
        };
        let entry = [slot + usize::from(letter.leaves_under), rank];
        let latest = memory.latest.iter().map(moved).chain([entry]).collect_vec();
        let last = |count: usize| &latest[latest.len().saturating_sub(count)..];
        let order =
            |entries: &[[usize; 2]]| Perm::reduce(&entries.iter().map(|own| own[1]).collect_vec());

        let (mut gain, mut is_outflanked) = (0, memory.is_outflanked);
        for (statistic, member) in &self.members {
            let occurs = match *member {
                Local::Consecutive(ref perm) => order(last(perm.len())) == *perm,
                Local::NextValue { rises } => leaves[usize::from(rises)],
                Local::Record { from_left, is_greatest } => {
                    let side = usize::from(is_greatest);
                    let has_none_later = is_outermost[side] && !leaves[side];
                    is_outflanked[side] |= from_left && has_none_later;
                    if from_left {
                        is_outermost[side] && !memory.is_outflanked[side]
                    } else {
                        has_none_later
                    }
                }
            };
            gain += usize::from(occurs) << (GAIN_BITS * statistic);
        }
        let kept = last(self.window);
        let latest =
            kept.iter().zip(order(kept).iter()).map(|(own, &rank)| [own[0], rank]).collect();
        (Memory { latest, is_outflanked }, gain)
    }
}

/// The memory and the inner key.
fn unpack(key: &[u64]) -> (Memory, Vec<u64>) {
    let mut key = KeyReader::new(key);
    let is_outflanked = [1; 2].map(|bits| key.take(bits) == 1);
    let entries = key.take(FIELD_BITS);
    let latest =
        (0..entries).map(|_| [FIELD_BITS; 2].map(|bits| key.take(bits) as usize)).collect();
    let inner = (0..key.take(32)).map(|_| key.take(32) | key.take(32) << 32).collect();
    (Memory { latest, is_outflanked }, inner)
}

impl<E: AlikeEncoding> AlikeEncoding for Carrying<E> {
    type State = (E::State, Memory);

    fn stand_ins(&self) -> usize {
        self.inner.stand_ins()
    }

    fn max_slots(&self) -> usize {
        self.inner.max_slots()
    }

    fn branching(&self) -> u128 {
        self.inner.branching()
    }

    fn pass_work(&self, slots: usize) -> u64 {
        self.inner.pass_work(slots) + 100
    }

    fn start(&self, slots: usize) -> Self::State {
        (self.inner.start(slots), Memory::default())
    }

    fn read(&self, key: &[u64]) -> Self::State {
        let (memory, inner) = unpack(key);
        (self.inner.read(&inner), memory)
    }

    fn write(&self, (state, memory): &Self::State, key: &mut KeyWriter) {
        memory.is_outflanked.iter().for_each(|&own| key.put(own.into(), 1));
        key.put(memory.latest.len() as u64, FIELD_BITS);
        memory.latest.iter().flatten().for_each(|&field| key.put(field as u64, FIELD_BITS));
        let mut inner = KeyWriter::default();
        self.inner.write(state, &mut inner);
        let words = inner.finish();
        key.put(words.len() as u64, 32);
        words
            .iter()
            .flat_map(|word| [word & 0xffff_ffff, word >> 32])
            .for_each(|half| key.put(half, 32));
    }

    fn slots(state: &Self::State) -> usize {
        E::slots(&state.0)
    }

    fn needed(state: &Self::State) -> usize {
        E::needed(&state.0)
    }

    fn occurrences(&self, key: &[u64]) -> Option<Vec<u32>> {
        self.inner.occurrences(&unpack(key).1)
    }

    fn breaks(&self, (state, memory): &Self::State) -> Mask {
        memory.latest.iter().fold(self.inner.breaks(state), |breaks, own| breaks | bit(own[0]) >> 1)
    }

    fn resized(&self, (state, memory): &Self::State, pieces: &[Resize]) -> Self::State {
        let places = new_places(pieces);
        let latest = memory.latest.iter().map(|&[under, rank]| [places[under], rank]).collect();
        (self.inner.resized(state, pieces), Memory { latest, ..*memory })
    }

    fn is_open(&self, state: &Self::State, slot: usize) -> bool {
        self.inner.is_open(&state.0, slot)
    }

    fn enter(
        &self,
        (state, memory): &Self::State,
        slot: usize,
        entered: &mut Entered<Self::State>,
    ) {
        self.inner.enter(state, slot, &mut |Move { letter, to, .. }| {
            let (memory, gain) = self.after(memory, letter, E::slots(state));
            entered(Move { gain, ..Move::of_letter(letter, to.map(|to| (to, memory))) });
        });
    }
}

/// The one-counter machine of a job by some statistics, as `counter::find` gives it. `None` if no shapes take them.
pub fn counter_machine(
    job: &Job,
    statistics: &[Statistic],
    most_work: u64,
    runtime: &Runtime,
) -> Option<Result<Machine, Halt>> {
    let statistics =
        statistics.iter().map(|own| Local::all_of(&own.pattern()?)).collect::<Option<_>>()?;
    Some(if Rules::check_for_proof(job).is_ok() {
        counter::find(Carrying::new(Rules::new(job), statistics), most_work, runtime)
    } else {
        WeightsInRuns::check(job).ok()?;
        counter::find(Carrying::new(WeightsInRuns::new(job), statistics), most_work, runtime)
    })
}
