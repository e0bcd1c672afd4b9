//! The recurrence. With P for parts, Q for junctions, and x for the excess:
//!
//! P(part)[x] = Σ P(lower)[y][e] · Q(e in the part's frame)[x − y], over y and the lower part's exits e;
//! Q(junction)[x] = Σ P(inner)[x − s], in its frame, over the moves; and its own exit, once, at x = 0.
//!
//! A row's *size* is its excess plus its active slots. A part's row needs parts of smaller sizes and
//! junctions of no greater, and a junction's needs smaller parts. So threads never wait in a circle.

use super::columns::Columns;
use super::cuttable::{Cuttable, KeyBuffers};
use super::dot::{self, Kernel};
use super::graph::{Graph, Lead, Move};
use super::ledger::Ledger;
use super::sums::Sums;
use crate::eval::machine::prefetch_all;
use crate::eval::{Halt, Runtime};
use std::sync::atomic::Ordering::Relaxed;

/// What a thread works in, and what it has done.
#[derive(Default)]
pub struct Space {
    pub buffers: KeyBuffers,
    pub counts: u64,
    pub bytes: u64,
    sums: Sums,
}

impl Space {
    fn finish_row<N>(&mut self, ledger: &Ledger<N>) -> Result<(), Halt> {
        let ([counts, limbs], grown) = ledger.write(|columns| {
            let before = columns.bytes();
            let written = self.sums.finish(columns).ok_or(Halt::Size)?;
            Ok((written, columns.bytes().saturating_sub(before)))
        })?;
        (self.counts, self.bytes) = (self.counts + counts as u64, self.bytes + grown as u64);
        self.buffers.work += (400 + 25 * counts + 10 * limbs) as u64;
        Ok(())
    }
}

/// One thread at work on the first `n` rows of the roots.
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
                self.space.sums.start(&part.ledger.read());
                let exit = self.graph.exit_number(self.graph.parts.key(number))?;
                self.space.sums.add(exit, 0, u64::from(excess == 0));
            } else {
                self.add_up_part(number, excess, junctions)?;
                let graph = self.graph;
                if let value @ 1.. = graph.method.next_value(graph.parts.key(number)) {
                    self.space.sums.retain(|exit| graph.allowed(exit, excess) >= value);
                }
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
        let cut = graph.lower(number, &mut self.space.buffers)?;
        self.demand(cut.inner, excess + 1)?;
        let lower = &graph.parts.value(cut.inner).ledger;
        {
            let lower = lower.read();
            lower.prefetch_planes();
            graph.parts.value(number).ledger.read().prefetch_planes();
            for (place, column) in
                lower.columns_up_to(excess).iter().enumerate().skip(junctions.len())
            {
                let junction = graph.join(cut.frame, column.exit, &mut self.space.buffers)?;
                junctions
                    .push(junction.map(|junction| (junction, lower.least_excess(place) as u32)));
                self.space.bytes += 16;
            }
        }
        // The rows are far apart in memory, and the time goes in waiting for them. So each step asks ahead.
        let onward = |junction| graph.junctions.value(junction).ledger();
        junctions.iter().flatten().for_each(|lead| onward(lead.0).prefetch());
        for &(junction, least_excess) in junctions.iter().flatten() {
            self.demand_junction(junction, excess + 1 - least_excess as usize)?;
            onward(junction).read().prefetch_planes();
        }

        let (Space { sums, buffers, .. }, lower) = (&mut *self.space, lower.read());
        lower.prefetch_up_to(excess);
        sums.start(&graph.parts.value(number).ledger.read());
        let products = Products { graph, lower: &lower, junctions, excess };
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = vector_kernel(self.runtime) {
            buffers.work += kernel.run(
                #[inline(always)]
                || products.add_to(sums, kernel),
            );
            return Ok(());
        }
        buffers.work += products.add_to(sums, dot::Plain);
        Ok(())
    }

    fn demand_junction(&mut self, number: u32, len: usize) -> Result<(), Halt> {
        let ledger = self.graph.junctions.value(number).ledger();
        ledger.demand(len, self.runtime, |excess, moves| {
            let moves = match moves {
                Some(moves) => moves,
                None => {
                    let found = self.graph.moves(number, &mut self.space.buffers)?;
                    self.space.bytes += 250 + 60 * found.len() as u64;
                    moves.insert(found)
                }
            };
            let inner = |step: &Move| &self.graph.parts.value(step.to.inner).ledger;
            moves.iter().for_each(|step| inner(step).prefetch());
            ledger.read().prefetch_planes();
            for step in moves.iter().filter(|step| step.excess() <= excess) {
                self.demand(step.to.inner, excess - step.excess() + 1)?;
                self.graph.parts.value(step.to.inner).ledger.read().prefetch_planes();
                prefetch_all(&step.exits);
            }
            self.space.sums.start(&ledger.read());
            if let (0, Some(exit)) = (excess, self.graph.exit(number, &mut self.space.buffers)?) {
                self.space.sums.add(exit, 0, 1);
            }
            for step in moves.iter_mut().filter(|step| step.excess() <= excess) {
                self.add_move(step, excess - step.excess())?;
            }
            self.space.finish_row(ledger)
        })
    }

    /// Adds a row of the part that a move leaves.
    fn add_move(&mut self, step: &mut Move, excess: usize) -> Result<(), Halt> {
        let (graph, space) = (self.graph, &mut *self.space);
        let inner = graph.parts.value(step.to.inner).ledger.read();
        for column in &inner.columns_up_to(excess)[step.exits.len()..] {
            let junction = graph.join(step.to.frame, column.exit, &mut space.buffers)?;
            let exit =
                junction.map_or(Ok(None), |junction| graph.exit(junction, &mut space.buffers))?;
            let gain = step.effect.gain + graph.gains.of(column.exit);
            step.exits.push(exit.and_then(|exit| graph.gains.raised(exit, gain)));
            space.bytes += 12;
        }
        for (plane, word) in inner.row(excess) {
            if let Some(exit) = step.exits[plane.place()] {
                space.sums.add(exit, plane.limb(), word);
            }
            space.buffers.work += 10;
        }
        space.buffers.work += 150;
        Ok(())
    }
}

#[cfg(target_arch = "x86_64")]
fn vector_kernel(_runtime: &Runtime) -> Option<dot::Avx2> {
    #[cfg(test)]
    if _runtime.lacks_vectors {
        return None;
    }
    dot::Avx2::detect()
}

/// The terms of a part's row.
struct Products<'a, M> {
    graph: &'a Graph<M>,
    lower: &'a Columns,
    /// For each exit of the lower part.
    junctions: &'a [Lead],
    excess: usize,
}

impl<M> Products<'_, M> {
    /// Returns the work done.
    #[inline(always)]
    fn add_to(&self, sums: &mut Sums, kernel: impl Kernel) -> u64 {
        let (gains, mut work) = (self.graph.gains, 0);
        for (place, lead) in self.junctions.iter().enumerate() {
            if let Some(&Some((junction, least_excess))) = self.junctions.get(place + 2) {
                let ahead = self.graph.junctions.value(junction).ledger().read();
                ahead.prefetch_up_to(self.excess - least_excess as usize);
            }
            let Some((junction, _)) = *lead else { continue };
            let onward = self.graph.junctions.value(junction).ledger().read();
            let gain = gains.of(self.lower.columns()[place].exit);
            let own_exit = |exit| gains.raised(exit, gain);
            work +=
                60 + sums.add_products(kernel, (self.lower, place), &onward, self.excess, own_exit);
        }
        work as u64
    }
}
