//! The functional equations of Nakamura, arXiv:1301.5080, one file for each family of patterns.
//!
//! Each equation has the form P_n(variables) = Σ_i factor_i · P_{n−1}(variables after i), where i
//! is the first entry. Every catalytic variable is a power of t, so a state holds exponents,
//! run-length encoded, and the budget b that is left of r. Exponents stop at b + 1.
//! For several patterns the equations multiply: a state is one part for each pattern.

mod increasing;
mod rotated;
mod staircase;
mod top_swapped;

use crate::eval::{KeyReader, KeyWriter, Method, Sink};
use crate::num::bits_for;
use crate::perm::Pattern;
use crate::query::Job;
use rotated::Rotated;
use staircase::Staircase;

/// The families that have an equation. The complement of a member has the mirrored equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// 12…k
    Increasing,
    /// 12…(k−2)k(k−1)
    TopSwapped,
    /// 23…k1
    Rotated,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Increasing, Self::TopSwapped, Self::Rotated];

    /// The member of length `k` ≥ 2.
    pub fn member(self, k: usize) -> Pattern {
        let mut values: Vec<usize> = (0..k).collect();
        match self {
            Self::Increasing => {}
            Self::TopSwapped => values.swap(k - 2, k - 1),
            Self::Rotated => values.rotate_left(1),
        }
        Pattern::reduce(&values)
    }

    pub fn of(pattern: &Pattern) -> Option<Self> {
        Self::ALL.into_iter().find(|family| family.member(pattern.len()) == *pattern)
    }

    /// The rules of a family that opens with 12…(k−2).
    pub fn staircase(self) -> Option<staircase::Rules> {
        match self {
            Self::Increasing => Some(increasing::RULES),
            Self::TopSwapped => Some(top_swapped::RULES),
            Self::Rotated => None,
        }
    }

    /// A pattern's family, and whether it is the complement that belongs to it.
    pub fn of_either(pattern: &Pattern) -> Option<(Self, bool)> {
        let mirrored = || Some((Self::of(&pattern.complement())?, true));
        Self::of(pattern).map(|family| (family, false)).or_else(mirrored)
    }
}

/// One pattern's catalytic variables, for the n values that are unused.
trait Variables: Send {
    /// Writes the state in which every variable is 1.
    fn write_start(&self, n: usize, key: &mut KeyWriter);

    /// Reads a state, and sets `costs[i]` to the power of t in the factor of first entry i.
    fn read(&mut self, n: usize, key: &mut KeyReader, costs: &mut Vec<u64>);

    /// Writes the state that was read, as it is after first entry `i`, with `budget` left.
    fn write_after(&mut self, i: usize, budget: u32, key: &mut KeyWriter);

    /// About the nanoseconds that `write_after` takes.
    fn work(&self) -> u64;
}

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
        let bits = bits_for(u64::from(self.r) + 1);
        match self.family.staircase() {
            Some(rules) => Box::new(Staircase::new(rules, self.k, bits)),
            None => Box::new(Rotated::new(self.k, bits)),
        }
    }
}

pub struct Equations(Vec<Equation>);

impl Equations {
    /// The job's equations, if each of its patterns has one.
    pub fn new(job: &Job) -> Option<Self> {
        let equation = |(pattern, &r): (&Pattern, &u32)| {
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
pub struct Scratch {
    parts: Vec<Part>,
    key: KeyWriter,
}

impl Method for Equations {
    type Scratch = Scratch;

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

    fn expand(
        &self,
        n: usize,
        keys: &[&[u64]],
        Scratch { parts, key }: &mut Scratch,
        sink: &mut Sink,
    ) {
        if parts.is_empty() {
            parts.extend(self.0.iter().map(|e| Part {
                variables: e.variables(),
                budget: 0,
                costs: Vec::new(),
            }));
        }
        for (source, state) in keys.iter().enumerate() {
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
