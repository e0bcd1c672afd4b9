//! Run-length encoding over slots, for 12…k and 12…(k−2)k(k−1). docs/methods/README.md has the proof.
//!
//! A slot's *levels* u_1..u_{k−2} count the prefix's rising subsequences of each length below it.
//! They rise with the slot, so a state is a few runs of slots with equal levels. Three things keep
//! the states and the moves few:
//!
//! - A slot that is charged gets its size at once, and turns into *single* values.
//! - Slots that can only be filled in rising order are sorted, since only their total matters.
//! - The moves within a run that costs nothing are deferred, so that equal ones are made once.

mod rules;
mod step;

use super::{About, Method, Offer, Rule};
use crate::eval::{Engine, KeyReader, KeyWriter, Layered, Layers, Lengths, Sink, View, Workspace};
use crate::query::{Job, Refusal};
use rules::{MAX_N, Rules};
use step::Stepper;

pub struct RunsMethod;

impl Method for RunsMethod {
    fn about(&self) -> &About {
        const HELP: &str = "Hundreds of terms for 12...k, 12...(k-2)k(k-1) and their images";
        const USUAL: About = About::new("runs", HELP, &[Rule::Levels]);
        &About { is_layered: true, has_shards: true, starts_slowly: true, ..USUAL }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        Rules::new(job).map(|_| Offer::up_to(MAX_N))
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let runs = Runs(Rules::new(job).expect("it has made an offer"));
        Box::new(Layers::new(Box::new(runs), job.patterns.len(), View::Slots, lengths))
    }
}

struct Runs(Rules);

impl Layered for Runs {
    fn start(&self, left: usize) -> Vec<u64> {
        let mut key = KeyWriter::default();
        self.0.write_head(self.0.budgets, None, &mut key);
        self.0.write_run(0, left.min(1), false, &mut key);
        key.finish().to_vec()
    }

    /// The charged slots get at most r entries in all, so their sizes are one of 2^r compositions.
    fn fan_out(&self, left: usize) -> u128 {
        (4 * left as u128) << self.0.budgets.to_le_bytes().iter().sum::<u8>()
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let stepper = space.get::<Stepper>();
        for (source, key) in keys.iter().enumerate() {
            stepper.expand(&self.0, left, source, key, sink);
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        let mut reader = KeyReader::new(key);
        let (budgets, _) = self.0.read_head(&mut reader);
        let spent = (self.0.budgets - budgets).to_le_bytes();
        self.0
            .read_run(&mut reader)
            .is_none()
            .then(|| spent[..self.0.patterns.len()].iter().map(|&r| r.into()).collect())
    }
}
