//! Whole distributions, by halves. docs/methods/README.md has the method.

mod cost;
mod half;
mod join;
mod orders;
mod sets;
mod split;
mod subsets;

use super::{About, Claim, Gives, Images, Method, Offer, Role, Rule};
use crate::eval::{Cost, Engine, Halt, Lengths, Pieces, Runtime};
use crate::perm::Symmetry;
use crate::query::{Job, Refusal};
use sets::Sets;
use split::Halves;

/// From this length on, a sample at `SAMPLE_N` repays its cost.
const SAMPLED_FROM: usize = 13;
const SAMPLE_N: usize = 10;

pub struct HalvesMethod;

/// One pattern of length 3 has no cross terms.
fn goes_by_sets(job: &Job) -> bool {
    job.vars() == 1 && job.longest() == 3
}

impl Method for HalvesMethod {
    fn about(&self) -> &About {
        const USUAL: About = About::new("halves", "Whole distributions", &[Rule::Halves]);
        &About {
            gives: Gives::OneLength,
            has_shards: true,
            ignores_budgets: true,
            images: Images::One,
            ..USUAL
        }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        job.classical().ok_or(Refusal::Only("single classical patterns"))?;
        Ok(Offer::up_to(if goes_by_sets(job) { sets::MAX_N } else { split::max_n(job) }))
    }

    fn start(&self, job: &Job, Lengths { n, shard, .. }: Lengths) -> Box<dyn Engine> {
        if goes_by_sets(job) {
            Box::new(Pieces::new(
                Sets::new(&job.patterns[0].members()[0].perm, n),
                job.object,
                n,
                shard,
            ))
        } else {
            Box::new(Pieces::new(Halves::new(job, n), job.object, n, shard))
        }
    }

    /// Reverse and complement change little, but the inverse has other cross terms.
    fn best_image(&self, job: &Job, n: usize, runtime: &Runtime) -> Result<Option<Symmetry>, Halt> {
        use Symmetry::{Complement, Identity, Inverse, Reverse, ReverseComplement};
        let inverse = job.image(Inverse);
        let is_mirror = [Identity, Reverse, Complement, ReverseComplement]
            .iter()
            .any(|&mirror| job.image(mirror) == inverse);
        if n < SAMPLED_FROM || job.longest() < 4 || is_mirror || split::max_n(job) < SAMPLE_N {
            return Ok(None);
        }
        let work = |job: &Job| Halves::new(job, SAMPLE_N).sample_work(runtime);
        Ok((work(&inverse)? < work(job)?).then_some(Inverse))
    }

    /// With no budget to prune by, states merge well only while n is near a long pattern's length.
    fn claim(&self, job: &Job, n: usize, _: Role) -> Claim {
        let is_far = job.longest() <= 6 || n + 3 >= 2 * job.longest();
        let reaches = self.offer(job).is_ok_and(|offer| offer.max_n >= n.min(split::MAX_N));
        if job.is_unpruned(n) && job.total.is_none() && is_far && reaches {
            Claim::Sole
        } else {
            Claim::Open
        }
    }

    fn cost(&self, job: &Job, n: usize) -> Option<Cost> {
        let own = if goes_by_sets(job) { cost::by_sets(n) } else { cost::by_orders(job, n) };
        Some(Cost { work: own.work + 1e4, bytes: own.bytes + job.row_bytes(n) })
    }
}
