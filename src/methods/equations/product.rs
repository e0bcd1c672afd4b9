//! For several patterns the equations multiply: a state is one part for each pattern.

use crate::eval::{KeyReader, KeyWriter, Layered, Sink, Workspace};
use crate::num::bits_for;
use crate::patterns::{Family, Variables};
use crate::perm::{Letter, Pattern};
use crate::query::Job;

struct Equation {
    family: Family,
    mirrored: bool,
    k: usize,
    r: u32,
}

impl Equation {
    fn budget_bits(&self) -> u32 {
        bits_for(self.r.into())
    }

    fn variables(&self) -> Box<dyn Variables> {
        self.family.variables(self.k, bits_for(u64::from(self.r) + 1))
    }
}

pub struct Equations(Vec<Equation>);

impl Equations {
    /// The job's equations, if each of its patterns has one.
    pub fn new(job: &Job) -> Option<Self> {
        let equation = |(pattern, &r): (&Pattern, &u32)| {
            let pattern = pattern.classical()?;
            Family::of_either(pattern).map(|(family, mirrored)| Equation {
                family,
                mirrored,
                k: pattern.len(),
                r,
            })
        };
        job.patterns.iter().zip(&job.budgets).map(equation).collect::<Option<_>>().map(Self)
    }

    /// The greatest n. A matrix has n² entries; a vector stays small.
    pub fn max_n(&self) -> usize {
        if self.0.iter().any(|equation| equation.family == Family::Rotated) { 200 } else { 5000 }
    }
}

struct Part {
    variables: Box<dyn Variables>,
    budget: u64,
    costs: Vec<u64>,
}

#[derive(Default)]
struct Scratch {
    parts: Vec<Part>,
    key: KeyWriter,
}

impl Layered for Equations {
    fn start(&self, n: usize) -> Vec<u64> {
        let mut key = KeyWriter::default();
        for equation in &self.0 {
            key.put(equation.r.into(), equation.budget_bits());
            equation.variables().write_start(n, &mut key);
        }
        key.finish().to_vec()
    }

    fn fan_out(&self, n: usize) -> u128 {
        n as u128
    }

    fn expand(&self, n: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let Scratch { parts, key } = space.get();
        if parts.is_empty() {
            parts.extend(self.0.iter().map(|e| Part {
                variables: e.variables(),
                budget: 0,
                costs: Vec::new(),
            }));
        }
        for (source, state) in keys.iter().enumerate() {
            if !sink.admits(&[source]) {
                continue;
            }
            let mut reader = KeyReader::new(state);
            for (equation, part) in self.0.iter().zip(&mut *parts) {
                part.budget = reader.take(equation.budget_bits());
                part.variables.read(n, &mut reader, &mut part.costs);
            }
            let work = parts.iter().map(|part| part.variables.work()).sum::<u64>();
            sink.charge(work + 2 * n as u64);
            for i in 0..n {
                let seen_by = |equation: &Equation| if equation.mirrored { n - 1 - i } else { i };
                if self
                    .0
                    .iter()
                    .zip(&*parts)
                    .any(|(equation, part)| part.costs[seen_by(equation)] > part.budget)
                {
                    continue;
                }
                key.clear();
                for (equation, part) in self.0.iter().zip(&mut *parts) {
                    let budget = part.budget - part.costs[seen_by(equation)];
                    key.put(budget, equation.budget_bits());
                    part.variables.write_after(seen_by(equation), budget as u32, key);
                }
                sink.charge(work);
                sink.label(Letter::new(i, 0, i).label());
                sink.emit_value(source, key.finish(), i);
            }
        }
    }

    fn occurrences(&self, n: usize, key: &[u64]) -> Option<Vec<u32>> {
        // With no value left there are no variables, and a key is only the budgets.
        let mut reader = KeyReader::new(key);
        (n == 0).then(|| self.0.iter().map(|e| e.r - reader.take(e.budget_bits()) as u32).collect())
    }
}
