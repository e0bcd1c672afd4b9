//! The recurrence. With P for parts, Q for junctions, and x for the excess:
//!
//! P(part)[x] = Σ P(lower)[y][e] · Q(e in the part's frame)[x − y], over y and the lower part's exits e;
//! Q(junction)[x] = Σ P(inner)[x − s], in its frame, over the moves; and its own exit, once, at x = 0.
//!
//! A row's *size* is its excess plus its active slots. A part's row needs parts of smaller sizes and
//! junctions of no greater, and a junction's needs smaller parts. So threads never wait in a circle.

use super::cuttable::{Cuttable, Desk};
use super::graph::{Graph, Lead, Move};
use super::ledger::Ledger;
use super::rows::{Rows, entries};
use super::sums::Sums;
use crate::eval::{Halt, Runtime};
use multiversion::multiversion;
use std::sync::atomic::Ordering::Relaxed;

/// What a thread works in, and what it has done.
#[derive(Default)]
pub struct Space {
    pub desk: Desk,
    pub counts: u64,
    pub bytes: u64,
    sums: Sums,
    own: OwnExits,
    /// For each exit of a junction, its sum.
    places: Vec<u32>,
}

/// The exits of the row that is being added up.
#[derive(Default)]
struct OwnExits {
    exits: Vec<u32>,
    /// By the number in the catalog: one more than the place in `exits`, or zero.
    places: Vec<u32>,
}

impl OwnExits {
    fn start(&mut self, known: &[u32]) {
        self.exits.drain(..).for_each(|exit| self.places[exit as usize] = 0);
        known.iter().for_each(|&exit| _ = self.add(exit));
    }

    #[inline(always)]
    fn place(&mut self, exit: u32) -> u32 {
        match self.places.get(exit as usize) {
            Some(&place) if place > 0 => place - 1,
            _ => self.add(exit),
        }
    }

    fn add(&mut self, exit: u32) -> u32 {
        self.places.resize(self.places.len().max(exit as usize + 1), 0);
        self.exits.push(exit);
        self.places[exit as usize] = self.exits.len() as u32;
        self.exits.len() as u32 - 1
    }
}

impl Space {
    fn start_row<N>(&mut self, ledger: &Ledger<N>) {
        self.own.start(&ledger.read().exits);
        self.sums.clear();
    }

    fn add(&mut self, exit: u32, count: &[u64]) {
        self.sums.add(self.own.place(exit) as usize, count);
    }

    fn finish_row<N>(&mut self, ledger: &Ledger<N>) -> Result<(), Halt> {
        let mut words = 0;
        ledger.write(|rows| {
            if !rows.can_take(self.own.exits.len(), self.sums.most_limbs()) {
                return Err(Halt::Size);
            }
            self.bytes += 20 * (1 + self.own.exits.len() - rows.exits.len()) as u64;
            rows.open_row(&self.own.exits);
            self.sums.for_each(|place, count| {
                rows.push(place, count);
                (self.counts, words) = (self.counts + 1, words + 1 + count.len() as u64);
            });
            Ok(())
        })?;
        self.bytes += 10 * words;
        self.desk.work += 500 + 15 * words;
        Ok(())
    }
}

/// One thread at work on length `n`.
pub struct Worker<'a, M> {
    pub graph: &'a Graph<M>,
    pub runtime: &'a Runtime,
    pub n: usize,
    pub space: &'a mut Space,
}

impl<M: Cuttable> Worker<'_, M> {
    /// Makes sure that a part has `len` rows.
    pub fn demand(&mut self, number: u32, len: usize) -> Result<(), Halt> {
        let part = self.graph.parts.value(number);
        part.ledger.demand(len, self.runtime, |excess, junctions| {
            if part.active == 0 {
                // It is its own exit.
                self.space.start_row(&part.ledger);
                let exit = self.graph.exits.number(self.graph.parts.key(number), || ());
                self.space.add(exit, &[u64::from(excess == 0)]);
            } else {
                self.add_up_part(number, excess, junctions)?;
            }
            part.lag.fetch_min(self.n.saturating_sub(excess + 1), Relaxed);
            self.space.finish_row(&part.ledger)
        })
    }

    fn add_up_part(
        &mut self,
        number: u32,
        excess: usize,
        junctions: &mut Vec<Lead>,
    ) -> Result<(), Halt> {
        let graph = self.graph;
        let cut = graph.lower(number, &mut self.space.desk)?;
        self.demand(cut.inner, excess + 1)?;
        let lower = &graph.parts.value(cut.inner).ledger;
        {
            let lower = lower.read();
            for (place, &exit) in lower.exits_up_to(excess).iter().enumerate().skip(junctions.len())
            {
                let junction = graph.join(cut.frame, exit, &mut self.space.desk)?;
                junctions
                    .push(junction.map(|junction| (junction, lower.least_excess(place) as u32)));
                self.space.bytes += 16;
            }
        }
        for &(junction, least_excess) in junctions.iter().flatten() {
            self.demand_junction(junction, excess + 1 - least_excess as usize)?;
        }

        self.space.start_row(&graph.parts.value(number).ledger);
        let Space { sums, own, places, desk, .. } = &mut *self.space;
        let lower = lower.read();
        lower.prefetch(excess);
        for (place, lead) in junctions.iter().enumerate() {
            let Some((junction, least_excess)) = *lead else { continue };
            let onward = graph.junctions.value(junction).ledger().read();
            onward.prefetch(excess - least_excess as usize);
            places.clear();
            places.extend(
                onward
                    .exits_up_to(excess - least_excess as usize)
                    .iter()
                    .map(|&exit| own.place(exit)),
            );
            sums.reserve(own.exits.len(), 0);
            desk.work += 120
                + 3 * places.len() as u64
                + multiply(&lower, place, &onward, excess, places, sums);
        }
        Ok(())
    }

    fn demand_junction(&mut self, number: u32, len: usize) -> Result<(), Halt> {
        let ledger = self.graph.junctions.value(number).ledger();
        ledger.demand(len, self.runtime, |excess, moves| {
            let moves = match moves {
                Some(moves) => moves,
                None => {
                    let found = self.graph.moves(number, &mut self.space.desk)?;
                    self.space.bytes += 250 + 60 * found.len() as u64;
                    moves.insert(found)
                }
            };
            for step in moves.iter().filter(|step| step.letter.parts() <= excess) {
                self.demand(step.to.inner, excess - step.letter.parts() + 1)?;
            }
            self.space.start_row(ledger);
            if let (0, Some(exit)) = (excess, self.graph.exit(number, &mut self.space.desk)) {
                self.space.add(exit, &[1]);
            }
            for step in moves.iter_mut().filter(|step| step.letter.parts() <= excess) {
                self.add_move(step, excess - step.letter.parts())?;
            }
            self.space.finish_row(ledger)
        })
    }

    /// Adds a row of the part that a move leaves.
    fn add_move(&mut self, step: &mut Move, excess: usize) -> Result<(), Halt> {
        let (graph, space) = (self.graph, &mut *self.space);
        let inner = graph.parts.value(step.to.inner).ledger.read();
        for &exit in &inner.exits_up_to(excess)[step.exits.len()..] {
            let junction = graph.join(step.to.frame, exit, &mut space.desk)?;
            step.exits.push(junction.and_then(|junction| graph.exit(junction, &mut space.desk)));
            space.bytes += 12;
        }
        for (place, count) in entries(inner.row(excess)) {
            step.exits[place].iter().for_each(|&exit| space.add(exit, count));
        }
        space.desk.work += 150 + 5 * inner.row(excess).len() as u64;
        Ok(())
    }
}

/// Adds the ways to one exit of the lower part, times the ways on from there. Returns the work done.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn multiply(
    lower: &Rows,
    exit: usize,
    onward: &Rows,
    excess: usize,
    places: &[u32],
    sums: &mut Sums,
) -> u64 {
    let mut work = 0;
    for (spent, ways) in lower.column(exit, excess) {
        let row = onward.row(excess - spent);
        sums.reserve(0, ways.len() + onward.limbs(excess - spent));
        sums.add_products(ways, row, places);
        work += 12 + row.len() * (2 + ways.len()) / 3;
    }
    work as u64
}
