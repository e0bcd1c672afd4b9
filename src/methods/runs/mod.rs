//! Run-length encoding over slots, for 12…k and 12…(k−2)k(k−1). docs/methods.md has the proof.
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

use super::{Method, Rule};
use crate::eval::{Engine, KeyReader, KeyWriter, Layered, Layers, Lengths, Sink, View, Workspace};
use crate::query::Job;
use rules::{MAX_BUDGET, MAX_N, MAX_PATTERN_LEN, MAX_PATTERNS, Rules};
use step::Stepper;

pub struct RunsMethod;

impl Method for RunsMethod {
    fn name(&self) -> &'static str {
        "runs"
    }

    fn help(&self) -> &'static str {
        "Hundreds of terms for 12...k, 12...(k-2)k(k-1) and their images"
    }

    fn scope(&self) -> String {
        format!(
            "it takes up to {MAX_PATTERNS} classical patterns of length 3 to {MAX_PATTERN_LEN} that one \
             symmetry turns into 12...k or 12...(k-2)k(k-1), with r up to {MAX_BUDGET} in all, \
             and no --inversions"
        )
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Levels]
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        Rules::new(job).map(|_| MAX_N)
    }

    fn is_layered(&self) -> bool {
        true
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let runs = Runs(Rules::new(job).expect("max_n took the job"));
        Box::new(Layers::new(Box::new(runs), job.patterns.len(), View::Slots, lengths))
    }

    fn starts_slowly(&self) -> bool {
        true
    }

    fn final_degree(&self, job: &Job) -> Option<f64> {
        match (&job.patterns[..], &job.budgets[..]) {
            ([pattern], &[r]) if pattern.longest() > 3 => Some(f64::from(r) + 3.0),
            _ => Some(2.0),
        }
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
