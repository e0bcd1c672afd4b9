//! The method of boxes, for classical patterns in the families that no other states can follow.
//! docs/boxes.md has the method and its proof.

mod arrows;
mod drawing;
mod grid;
mod grid_box;
mod growth;
mod hulls;
mod layered;
mod memory;
mod mover;
mod moves;
mod orders;
mod paths;
mod rules;
mod simplify;
mod state;
mod step;

use super::{Claim, Method, Role, Rule, slots};
use crate::eval::{Cost, Engine, Layers, Lengths, View};
use crate::perm::Symmetry;
use crate::query::{Job, MAX_N};
use grid::MAX_SLOTS;
use growth::{Growth, Kind};
use layered::Boxes;
use rules::Rules;

/// The letters that a box has room for: few where that is enough, since they are faster.
const FEW_LETTERS: usize = 4;
const MANY_LETTERS: usize = 16;
/// Of all patterns together. One move can share them in four to this power ways.
const MAX_OCCURRENCES: u64 = 10;

pub struct BoxesMethod;

impl Method for BoxesMethod {
    fn name(&self) -> &'static str {
        "boxes"
    }

    fn help(&self) -> &'static str {
        "Classical patterns among involutions and simple, cyclic or centrosymmetric permutations"
    }

    fn scope(&self) -> String {
        format!(
            "it takes classical patterns up to length {}, with up to {MAX_OCCURRENCES} occurrences in all, \
             among the simple or the centrosymmetric permutations; or among all, the involutions or the cyclic ones, \
             which may be derangements and go by fix, exc or cycles; and no --shard",
            MANY_LETTERS + 1
        )
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Boxes]
    }

    fn takes_families(&self) -> bool {
        true
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        let occurrences: u64 = job.budgets.iter().copied().map(u64::from).sum();
        let takes_patterns = job.classical().is_some() && job.longest() <= MANY_LETTERS + 1;
        let kind = Growth::of(job)?.kind;
        // s slots need s − 1 entries between them, and s to fill them.
        let most =
            if kind == Kind::Leftmost && !job.has_bounded_slots() { 2 * MAX_SLOTS } else { MAX_N };
        (takes_patterns && !job.inversions && occurrences <= MAX_OCCURRENCES).then_some(most)
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let (growth, perms) =
            Growth::of(job).zip(job.classical()).expect("the method takes the job");
        let view = match growth.statistic {
            Some(name) => {
                View::Tally { cells: name.most(lengths.n) as usize + 1, by_values: false }
            }
            None => View::Slots,
        };
        Box::new(if job.longest() <= FEW_LETTERS + 1 {
            let boxes = Boxes::new(Rules::<FEW_LETTERS>::new(job, &perms, growth));
            Layers::new(Box::new(boxes), perms.len(), view, lengths)
        } else {
            let boxes = Boxes::new(Rules::<MANY_LETTERS>::new(job, &perms, growth));
            Layers::new(Box::new(boxes), perms.len(), view, lengths)
        })
    }

    fn is_layered(&self) -> bool {
        true
    }

    fn can_sample(&self) -> bool {
        true
    }

    fn has_shards(&self) -> bool {
        false
    }

    /// Slots are faster where they can count too, but a class whose slots stay few can go past their limits.
    fn claim(&self, job: &Job, n: usize, _: Role) -> Claim {
        let may_gain = match Growth::of(job).map(|growth| growth.kind) {
            Some(Kind::Leftmost) => {
                n > slots::MAX_ALIKE_N
                    && [job, &job.image(Symmetry::Inverse)].into_iter().any(Job::has_bounded_slots)
            }
            Some(Kind::Indices) => n > slots::MAX_VALUES,
            _ => true,
        };
        if may_gain { Claim::Open } else { Claim::Reserve }
    }

    fn setup(&self, job: &Job) -> Cost {
        let letters = job.members().map(|mesh| mesh.k().pow(2)).sum::<usize>() as f64;
        Cost { work: 2000.0 * letters, bytes: 200.0 * letters }
    }
}
