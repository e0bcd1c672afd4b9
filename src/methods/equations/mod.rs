//! Nakamura's method: the equations of `patterns`, evaluated with CHOP_r.

mod product;

use super::runs::RunsMethod;
use super::{About, Claim, Method, Offer, Role, Rule};
use crate::eval::{Engine, Layers, Lengths, View};
use crate::patterns::Family;
use crate::perm::Pattern;
use crate::query::{Job, Refusal};
use product::Equations;

pub struct EquationsMethod;

impl Method for EquationsMethod {
    fn about(&self) -> &About {
        const HELP: &str =
            "Nakamura's functional equations: 12...k, 12...(k-2)k(k-1), 23...k1 and their images";
        const USUAL: About = About::new("equations", HELP, &[Rule::Equations]);
        &About { is_layered: true, has_shards: true, can_sample: true, ..USUAL }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        let equations = Equations::new(job).ok_or(Refusal::Only(
            "classical patterns that one symmetry turns into 12...k, 12...(k-2)k(k-1), 23...k1 or their complements",
        ))?;
        // Of two mirror images, the one that the paper names is kept.
        let is_mirrored = |pattern: &&Pattern| pattern.classical().and_then(Family::of).is_none();
        let oddness = job.patterns.iter().filter(is_mirrored).count();
        Ok(Offer { oddness, ..Offer::up_to(equations.max_n()) })
    }

    /// `runs` has the same states, with more of them merged.
    fn claim(&self, job: &Job, n: usize, role: Role) -> Claim {
        let is_beaten =
            role == Role::First && RunsMethod.offer(job).is_ok_and(|own| own.max_n >= n);
        if is_beaten { Claim::Reserve } else { Claim::Open }
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let equations = Equations::new(job).expect("it has made an offer");
        let view = if job.is_by_inversions() { View::Inversions } else { View::Values };
        Box::new(Layers::new(Box::new(equations), job.patterns.len(), view, lengths))
    }
}
