//! The evaluator for a row that is a sum of independent, numbered pieces.

use super::listing;
use super::pages::{self, Page, Width};
use super::ranking::{Rank, Wanted};
use super::sink::{Buffers, Sink};
use super::table::{Sources, Table};
use super::{Effort, Engine, Halt, KeyReader, KeyWriter, Position, Runtime, Shard, lock};
use crate::codec::{Decoder, Encoder};
use crate::num::{Poly, bits_for, limbs};
use crate::perm::{Object, Word};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Each thread has working space to set up, which a small job or shard does not repay. So where
/// pieces are short, one thread starts alone.
const ALONE_FOR: Duration = Duration::from_millis(20);
const SHORT_PIECES_N: usize = 14;
const LONG_ROW: usize = 1 << 17;

pub trait Piecewise: Sync {
    /// One thread's working space.
    type Scratch: Default;

    fn pieces(&self) -> u64;

    /// The greatest power of each variable.
    fn degrees(&self) -> Vec<u32>;

    /// Adds a piece's terms to `tally`. A long piece polls `runtime`; if it halts, it is redone.
    fn count(
        &self,
        piece: u64,
        scratch: &mut Self::Scratch,
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt>;

    /// Visits a piece's permutations, always in the same order, if the method can sample.
    fn members(&self, _piece: u64, _: &mut Members, _: &Runtime) -> Result<(), Halt> {
        unreachable!("only a method that can sample is asked to")
    }
}

/// Takes a permutation and its powers.
pub type Members<'a> = dyn FnMut(&[usize], &[u32]) + 'a;

/// The terms of one piece. They join the row only when the piece is whole.
pub struct Tally {
    bits: Vec<u32>,
    writer: KeyWriter,
    keys: Vec<u64>,
    counts: Vec<[u64; 2]>,
    /// In about nanoseconds, for a method that is raced.
    pub work: u64,
    /// The part of that which the piece has charged to the runtime itself.
    pub charged: u64,
}

impl Tally {
    /// Makes sure that `terms` more terms fit in memory, here and in the row.
    pub fn reserve(&self, terms: usize, runtime: &Runtime) -> Result<(), Halt> {
        runtime.reserve(Self::bytes_for(terms))
    }

    pub fn bytes_for(terms: usize) -> u64 {
        terms as u64 * 100
    }

    pub fn add(&mut self, powers: impl IntoIterator<Item = u32>, count: u128) {
        self.writer.clear();
        for (power, &bits) in powers.into_iter().zip(&self.bits) {
            assert!(u64::from(power) >> bits == 0, "a power passed its proven bound");
            self.writer.put(power.into(), bits);
        }
        self.keys.extend_from_slice(self.writer.finish());
        self.counts.push([count as u64, (count >> 64) as u64]);
    }
}

/// Which of a shard's pieces are still to do: those in `redo`, and those from `next` on.
#[derive(Default, Serialize, Deserialize)]
struct Queue {
    next: u64,
    redo: Vec<u64>,
}

pub struct Pieces<P> {
    method: P,
    n: usize,
    shard: Shard,
    queue: Mutex<Queue>,
    row: Table,
    /// Once every piece is done: the table's pages that are still to be read, and the others' terms.
    ungathered: Vec<Page>,
    gathered: Poly,
    effort: Effort,
    /// Of the pieces that are not yet in the effort.
    work: AtomicU64,
    done: bool,
    /// For `unrank`: the wanted permutations in each piece, once they are counted.
    sizes: Vec<u64>,
}

impl<P: Piecewise> Pieces<P> {
    /// Counts must be under 2^128.
    pub fn new(method: P, object: Object, n: usize, shard: Shard) -> Self {
        let limbs = object.count(n).map_or(2, |all| limbs::needed_for(&all).min(2));
        let row = Table::new(Width { cells: 1, limbs });
        let effort = Effort { states: method.pieces(), ..Effort::default() };
        let (ungathered, gathered) = (Vec::new(), Poly::new(method.degrees().len()));
        Self {
            ungathered,
            gathered,
            method,
            n,
            shard,
            queue: Mutex::default(),
            row,
            effort,
            work: 0.into(),
            done: false,
            sizes: Vec::new(),
        }
    }

    fn bits(&self) -> Vec<u32> {
        self.method.degrees().iter().map(|&degree| bits_for(degree.into())).collect()
    }

    /// A shard has one piece from each round of `count`. Each round turns by a scrambled amount,
    /// so that no shard meets a period in the pieces' costs.
    fn piece_in(&self, round: u64) -> u64 {
        let Shard { index, count } = self.shard;
        round * count + (index + super::key::hash(&[round]) % count) % count
    }

    /// Does pieces until none is left, or until `until`.
    fn work(&self, rounds: u64, until: Option<Instant>, runtime: &Runtime) -> Result<(), Halt> {
        let mut tally = Tally {
            bits: self.bits(),
            writer: KeyWriter::default(),
            keys: Vec::new(),
            counts: Vec::new(),
            work: 0,
            charged: 0,
        };
        let (mut scratch, mut buffers) = (P::Scratch::default(), Buffers::default());
        while until.is_none_or(|until| Instant::now() < until) {
            let round = {
                let mut queue = lock(&self.queue);
                queue.redo.pop().unwrap_or_else(|| {
                    queue.next += 1;
                    queue.next - 1
                })
            };
            if round >= rounds {
                return Ok(());
            }
            let piece = self.piece_in(round);
            if piece >= self.method.pieces() {
                continue;
            }
            let position = Position { noun: "piece", step: round as f64, steps: rounds, states: 0 };
            let counted = runtime
                .poll_at(position)
                .and_then(|()| self.method.count(piece, &mut scratch, &mut tally, runtime));
            counted.inspect_err(|_| lock(&self.queue).redo.push(round))?;
            runtime.charge(tally.work.saturating_sub(std::mem::take(&mut tally.charged)));
            self.commit(&mut tally, &mut buffers);
        }
        Ok(())
    }

    /// Turns the table into a sorted row. A halt loses no term.
    fn gather(&mut self, runtime: &Runtime) -> Result<Poly, Halt> {
        let (bits, width, terms) = (self.bits(), self.row.width, self.row.states());
        runtime.reserve(Poly::bytes_to_build(terms, bits.len(), width.limbs))?;
        self.gathered.reserve(terms);
        self.ungathered.extend(self.row.take_pages());
        // A short row is finished, whatever the limits.
        let is_long = terms + self.gathered.len() > LONG_ROW;
        let poll = || if is_long { runtime.poll() } else { Ok(()) };
        let mut powers = Vec::new();
        while let Some(page) = self.ungathered.pop() {
            for (key, count) in pages::records(&page, width) {
                let mut reader = KeyReader::new(key);
                powers.clear();
                powers.extend(bits.iter().map(|&bits| reader.take(bits) as u32));
                self.gathered.push(&powers, count);
            }
            poll()?;
        }
        let gathered = &self.gathered;
        let sort = || gathered.sorted_copy(&poll);
        let row = if is_long { runtime.threads.install(sort) } else { sort() }?;
        self.gathered = Poly::new(bits.len());
        Ok(row)
    }

    /// Writes the gathered terms as pages of the table.
    fn save_gathered(&self, out: &mut Encoder) -> std::io::Result<()> {
        let (bits, mut writer) = (self.bits(), KeyWriter::default());
        for terms in &self.gathered.terms().chunks(1 << 10) {
            let mut page = Page::new();
            for (powers, count) in terms {
                writer.clear();
                powers.iter().zip(&bits).for_each(|(&power, &bits)| writer.put(power.into(), bits));
                page.extend(writer.finish());
                page.extend(count.iter().chain([&0]).take(self.row.width.limbs));
            }
            pages::save([&page], out)?;
        }
        Ok(())
    }

    fn commit(&self, tally: &mut Tally, buffers: &mut Buffers) {
        let limbs = self.row.width.limbs;
        assert!(limbs == 2 || tally.counts.iter().all(|count| count[1] == 0));
        let values = tally.counts.iter().flat_map(|count| &count[..limbs]).copied().collect();
        let sources = Sources { values, width: self.row.width };
        let mut sink = Sink::new([&self.row; 2], buffers, sources, false);
        for (term, (key, _)) in pages::records(&tally.keys, Width { cells: 0, limbs }).enumerate() {
            sink.emit(term, key, 1);
        }
        sink.finish();
        self.work.fetch_add(std::mem::take(&mut tally.work), Relaxed);
        tally.keys.clear();
        tally.counts.clear();
    }
}

impl<P: Piecewise> Engine for Pieces<P> {
    fn unrank(
        &mut self,
        ranks: &[Rank],
        wanted: &Wanted,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        let members = |piece: usize, visit: &mut dyn FnMut(&[usize])| {
            let position = Position {
                noun: "piece",
                step: piece as f64,
                steps: self.method.pieces(),
                states: 0,
            };
            runtime.poll_at(position)?;
            let mut if_wanted = |word: &[usize], powers: &[u32]| {
                if wanted(powers) {
                    visit(word)
                }
            };
            self.method.members(piece as u64, &mut if_wanted, runtime)
        };
        if self.sizes.is_empty() {
            self.sizes = listing::sizes(self.method.pieces() as usize, &members, runtime)?;
        }
        listing::unrank(&self.sizes, ranks, &members, runtime)
    }

    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        let rounds = self.method.pieces().div_ceil(self.shard.count);
        if self.n <= SHORT_PIECES_N {
            self.work(rounds, Some(Instant::now() + ALONE_FOR), runtime)?;
        }
        let left = {
            let queue = lock(&self.queue);
            rounds.saturating_sub(queue.next) as usize + queue.redo.len()
        };
        runtime.threads.run(left, || self.work(rounds, None, runtime))?;

        let row = self.gather(runtime)?;
        self.effort.work += self.work.swap(0, Relaxed);
        self.done = true;

        Ok(vec![(self.n, row)])
    }

    fn is_done(&self) -> bool {
        self.done
    }

    fn effort(&self) -> &Effort {
        &self.effort
    }

    fn save(&self, out: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        out.json(&*lock(&self.queue))?;
        pages::save(&self.ungathered, out)?;
        self.save_gathered(out)?;
        self.row.save(out)
    }

    fn load(&mut self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()> {
        self.queue = Mutex::new(input.json()?);
        self.row.load(input, runtime)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::Limits;

    /// One piece with a long row, during which an interrupt comes.
    struct Interrupted;

    impl Piecewise for Interrupted {
        type Scratch = ();

        fn pieces(&self) -> u64 {
            1
        }

        fn degrees(&self) -> Vec<u32> {
            vec![2 * LONG_ROW as u32]
        }

        fn count(
            &self,
            _: u64,
            _: &mut (),
            tally: &mut Tally,
            runtime: &Runtime,
        ) -> Result<(), Halt> {
            (0..2 * LONG_ROW as u32).for_each(|power| tally.add([power], u128::from(power) + 1));
            runtime.interrupt.store(true, Relaxed);
            Ok(())
        }
    }

    #[test]
    fn a_halt_while_the_row_is_gathered_loses_nothing() {
        let (start, runtime) = (
            || Pieces::new(Interrupted, Object::Permutations, 25, Shard::WHOLE),
            || Runtime::new(Limits::default()),
        );
        let (mut halted, mut resumed, mut bytes) = (start(), start(), Vec::new());
        assert_eq!(halted.advance(&runtime()).err(), Some(Halt::Interrupt));
        halted.save(&mut Encoder(&mut bytes), &runtime()).unwrap();
        resumed.load(&mut Decoder(&mut &bytes[..]), &runtime()).unwrap();
        let (_, row) = resumed.advance(&runtime()).unwrap().remove(0);
        assert!(row.terms().map(|(_, count)| count[0]).eq(1..=2 * LONG_ROW as u64));
    }
}
