//! The method of boxes, for classical patterns in the families that no other states can follow.
//! docs/methods/boxes.md has the method and its proof.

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

use super::{About, Claim, Method, Offer, Role, Rule, alike, slots};
use crate::eval::{Cost, Engine, Layers, Lengths, View};
use crate::perm::Symmetry;
use crate::query::{Job, MAX_N, Refusal};
use grid::MAX_SLOTS;
use growth::{Growth, Kind};
use layered::Boxes;
use rules::Rules;

/// The letters that a box has room for: few where that is enough, since they are faster.
const FEW_LETTERS: usize = 4;
const MANY_LETTERS: usize = 16;
/// Of all patterns together. One move can share them in four to this power ways.
const MAX_OCCURRENCES: u32 = 10;

pub struct BoxesMethod;

impl Method for BoxesMethod {
    fn about(&self) -> &About {
        const HELP: &str = "Classical patterns among involutions and simple, cyclic or centrosymmetric permutations";
        const USUAL: About = About::new("boxes", HELP, &[Rule::Boxes]);
        &About {
            takes_families: true,
            is_layered: true,
            can_sample: true,
            starts_slowly: true,
            ..USUAL
        }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        job.require_unshaded()?;
        job.classical().ok_or(Refusal::Only("single patterns"))?;
        job.limit_length(MANY_LETTERS + 1)?;
        job.limit_total_budget(MAX_OCCURRENCES)?;
        let growth = Growth::of(job).ok_or(Refusal::Only(
            "the simple or the centrosymmetric permutations; or all, the involutions or the cyclic ones, \
             which may be derangements and go by fix, exc or cycles",
        ))?;
        // s slots need s − 1 entries between them, and s to fill them.
        let is_limited = growth.kind == Kind::Leftmost && !job.has_bounded_slots();
        let letters = job.members().map(|mesh| mesh.k().pow(2)).sum::<usize>() as f64;
        let setup = Cost { work: 2000.0 * letters, bytes: 200.0 * letters };
        Ok(Offer { setup, ..Offer::up_to(if is_limited { 2 * MAX_SLOTS } else { MAX_N }) })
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

    /// Slots are faster where they can count too, but a class whose slots stay few can go past their limits.
    fn claim(&self, job: &Job, n: usize, _: Role) -> Claim {
        let may_gain = match Growth::of(job).map(|growth| growth.kind) {
            Some(Kind::Leftmost) => {
                n > alike::MAX_N
                    && [job, &job.image(Symmetry::Inverse)].into_iter().any(Job::has_bounded_slots)
            }
            Some(Kind::Indices) => n > slots::MAX_VALUES,
            _ => true,
        };
        if may_gain { Claim::Open } else { Claim::Reserve }
    }
}
