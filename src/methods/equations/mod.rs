//! Nakamura's method: the equations of `patterns`, evaluated with CHOP_r.

mod product;

use super::{Method, Rule};
use crate::eval::{Engine, Layers, Lengths, View};
use crate::patterns::Family;
use crate::perm::Pattern;
use crate::query::Job;
use product::Equations;

pub struct EquationsMethod;

impl Method for EquationsMethod {
    fn name(&self) -> &'static str {
        "equations"
    }

    fn help(&self) -> &'static str {
        "Nakamura's functional equations: 12...k, 12...(k-2)k(k-1), 23...k1 and their images"
    }

    fn scope(&self) -> String {
        "it takes the classical patterns 12...k, 12...(k-2)k(k-1) and 23...k1, and patterns that one symmetry turns into \
         those or their complements"
            .into()
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Equations]
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        Equations::new(job).map(|equations| equations.max_n())
    }

    fn is_layered(&self) -> bool {
        true
    }

    fn can_sample(&self) -> bool {
        true
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let equations = Equations::new(job).expect("max_n took the job");
        let view = if job.inversions { View::Inversions } else { View::Values };
        Box::new(Layers::new(Box::new(equations), job.patterns.len(), view, lengths))
    }

    /// Of two mirror images, the one that the paper names is kept.
    fn oddness(&self, image: &Job) -> usize {
        let is_mirrored = |pattern: &&Pattern| pattern.classical().and_then(Family::of).is_none();
        image.patterns.iter().filter(is_mirrored).count()
    }
}
