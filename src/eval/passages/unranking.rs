//! Goes down the recurrence from the root, to the passage that has a rank.
//!
//! The ranks that reach one count share one pass through its terms. They wait for each other, since counts
//! are taken from the greatest size down.

use super::columns::Column;
use super::cuttable::{Cuttable, KeyBuffers};
use super::graph::Graph;
use crate::eval::ranking::{Dealer, Rank, Wanted, from_limbs};
use crate::eval::{Halt, Position, Runtime};
use crate::perm::{Letter, Perm, Word};
use dashu_int::ops::DivRem;
use itertools::Itertools;
use rustc_hash::FxHashMap;

const PARTS: usize = 0;
const JUNCTIONS: usize = 1;

/// One count of a part or a junction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Count {
    owner: u32,
    excess: u32,
    exit: u32,
}

/// Where a passage lies in its permutation.
#[derive(Clone, Copy)]
struct Site {
    /// Of its first letter, among those of all the permutations.
    first: usize,
    /// The slots under its active ones.
    under: usize,
}

type Waiting = FxHashMap<Count, Vec<(Rank, Site)>>;

struct Descent<'a, M> {
    graph: &'a Graph<M>,
    buffers: KeyBuffers,
    /// By size, for parts and for junctions.
    waiting: Vec<[Waiting; 2]>,
    letters: Vec<Letter>,
}

/// For a length from 1 that has been counted.
pub fn unrank<M: Cuttable>(
    graph: &Graph<M>,
    (root, n): (u32, usize),
    ranks: &[Rank],
    wanted: &Wanted,
    runtime: &Runtime,
) -> Result<Vec<Word>, Halt> {
    let (waiting, letters) =
        (vec![Default::default(); n + 1], vec![Letter::default(); n * ranks.len()]);
    let mut descent = Descent { graph, buffers: KeyBuffers::default(), waiting, letters };
    let sites = (0..).map(|sample| Site { first: sample * n, under: 0 });
    let mut dealer = Dealer::new(ranks.iter().cloned().zip(sites).collect());
    let rows = graph.parts.value(root).ledger.read();
    for (place, column) in rows.columns().iter().enumerate() {
        let (exit, count) = (column.exit, &rows.count(place, n - 1));
        if graph.occurrences(exit).is_some_and(|found| wanted(&found)) {
            let whole = Count { owner: root, excess: n as u32 - 1, exit };
            dealer.deal(from_limbs(count), |rank, site| descent.wait(PARTS, whole, 1, rank, site));
        }
    }
    dealer.finish();
    for size in (0..=n).rev() {
        let position =
            Position { noun: "length", step: (n - size) as f64, steps: n as u64, states: 0 };
        for kind in [PARTS, JUNCTIONS] {
            for (count, ranks) in std::mem::take(&mut descent.waiting[size][kind]) {
                runtime.poll_at(position)?;
                match kind {
                    PARTS => descent.split_part(count, Dealer::new(ranks))?,
                    _ => descent.enter_junction(count, Dealer::new(ranks)),
                }
            }
        }
    }
    Ok(descent
        .letters
        .chunks(n)
        .map(|letters| Perm::of_letters(1, letters.iter().copied()).into())
        .collect())
}

impl<M: Cuttable> Descent<'_, M> {
    /// The entries of the passages that a count is of, if its owner has so many active slots.
    fn entries(&self, count: Count, active: usize) -> usize {
        count.excess as usize + active - self.graph.method.active(self.graph.exit_key(count.exit))
    }

    /// A passage with no entry has no letter to find.
    fn wait(&mut self, kind: usize, count: Count, active: usize, rank: Rank, site: Site) {
        if self.entries(count, active) > 0 {
            let size = count.excess as usize + active;
            self.waiting[size][kind].entry(count).or_default().push((rank, site));
        }
    }

    /// P(part)[x] = Σ P(lower)[y][e] · Q(junction)[x − y].
    fn split_part(&mut self, count: Count, mut dealer: Dealer<Site>) -> Result<(), Halt> {
        let (graph, excess) = (self.graph, count.excess as usize);
        let (part, inner) =
            (graph.parts.value(count.owner), graph.lower(count.owner, &mut self.buffers)?.inner);
        let (lower, lower_active) =
            (graph.parts.value(inner).ledger.read(), graph.parts.value(inner).active);
        // The slots at the bottom that must wait are in the lower part's context.
        let waiting_slots = part.active - 1 - lower_active;
        let leads = part.ledger.notes();
        for (place, lead) in leads.iter().enumerate().take(lower.columns_up_to(excess).len()) {
            let Some((junction, least_excess)) = *lead else { continue };
            let (onward, most) =
                (graph.junctions.value(junction).ledger().read(), excess - least_excess as usize);
            let early_exit = lower.columns()[place].exit;
            let leads_there = |column: &Column| {
                graph.gains.raised(column.exit, graph.gains.of(early_exit)) == Some(count.exit)
            };
            let Some(late_place) = onward.columns_up_to(most).iter().position(leads_there) else {
                continue;
            };
            let late_exit = onward.columns()[late_place].exit;
            let junction_active = graph.method.active(graph.junctions.key(junction));
            for spent in (least_excess as usize..=excess - onward.least_excess(late_place)).rev() {
                let (ways, after) = (
                    &lower.count(place, spent),
                    from_limbs(&onward.count(late_place, excess - spent)),
                );
                dealer.deal(from_limbs(ways) * &after, |rank, site| {
                    let (early_rank, late_rank) = rank.div_rem(&after);
                    let early = Count { owner: inner, excess: spent as u32, exit: early_exit };
                    let late =
                        Count { owner: junction, excess: (excess - spent) as u32, exit: late_exit };
                    let first = site.first + self.entries(early, lower_active);
                    self.wait(
                        PARTS,
                        early,
                        lower_active,
                        early_rank,
                        Site { under: site.under + waiting_slots, ..site },
                    );
                    self.wait(JUNCTIONS, late, junction_active, late_rank, Site { first, ..site });
                });
                if dealer.is_done() {
                    return Ok(());
                }
            }
        }
        dealer.finish();
        Ok(())
    }

    /// Q(junction)[x] = Σ P(what a move in the top slot leaves)[x − s].
    fn enter_junction(&mut self, count: Count, mut dealer: Dealer<Site>) {
        let graph = self.graph;
        let top = graph.method.active(graph.junctions.key(count.owner)) - 1;
        let moves = graph.junctions.value(count.owner).ledger().notes();
        for step in moves.iter().flatten() {
            let Some(excess) = (count.excess as usize).checked_sub(step.excess()) else {
                continue;
            };
            let inner = graph.parts.value(step.to.inner);
            let (rows, waiting_slots) = (inner.ledger.read(), top + step.excess() - inner.active);
            for place in step.exits.iter().positions(|&exit| exit == Some(count.exit)) {
                dealer.deal(from_limbs(&rows.count(place, excess)), |rank, site| {
                    self.letters[site.first] =
                        Letter { slot: (site.under + top) as u32, ..step.effect.letter };
                    let rest = Count {
                        owner: step.to.inner,
                        excess: excess as u32,
                        exit: rows.columns()[place].exit,
                    };
                    let site = Site { first: site.first + 1, under: site.under + waiting_slots };
                    self.wait(PARTS, rest, inner.active, rank, site);
                });
            }
        }
        dealer.finish();
    }
}
