//! The solution of a system, one exact coefficient at a time.

use super::system::{Equation, System};
use crate::codec::{Decoder, Encoder};
use crate::eval::{Halt, Position, Runtime};
use crate::num::limbs;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Less work than this for each thread is not worth waking them for.
const THREAD_WORK: u64 = 100_000;
/// So many equations are worked on between two looks at the limits.
const BATCH: usize = 16;

/// The first coefficients of one unknown, each in limbs with no zero on top.
#[derive(Clone, Default)]
struct Series {
    limbs: Vec<u64>,
    ends: Vec<usize>,
    /// The last power whose coefficient is not zero. Many unknowns are polynomials.
    degree: usize,
}

impl Series {
    fn at(&self, power: usize) -> &[u64] {
        &self.limbs[power.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[power]]
    }

    fn push(&mut self, coefficient: &[u64]) {
        if let Some(top) = coefficient.iter().rposition(|&limb| limb != 0) {
            self.limbs.extend_from_slice(&coefficient[..=top]);
            self.degree = self.ends.len();
        }
        self.ends.push(self.limbs.len());
    }
}

pub struct Solution {
    unknowns: Vec<Series>,
    /// The coefficients of each.
    len: usize,
    /// Of the latest coefficient.
    work: u64,
}

impl Solution {
    /// With the constant terms, which are zero.
    pub fn new(system: &System) -> Self {
        let zero = Series { ends: vec![0], ..Series::default() };
        Self { unknowns: vec![zero; system.equations.len()], len: 1, work: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn coefficient(&self, unknown: usize, power: usize) -> &[u64] {
        self.unknowns[unknown].at(power)
    }

    pub fn bytes(&self) -> u64 {
        self.unknowns.iter().map(|series| 12 * (series.limbs.len() + self.len) as u64).sum()
    }

    /// Adds the next coefficient of every unknown, on the way to the power `last`. Returns the work.
    pub fn grow(&mut self, system: &System, last: usize, runtime: &Runtime) -> Result<u64, Halt> {
        let (power, equations) = (self.len, &system.equations);
        let states = (power * equations.len()) as u64;
        let position =
            Position { noun: "length", step: power as f64 - 1.0, steps: last as u64, states };
        let (work, sums) = (AtomicU64::new(0), vec![OnceLock::new(); equations.len()]);
        let threads = (self.work / THREAD_WORK) as usize;
        let batch = (equations.len() / (4 * runtime.threads.count())).clamp(1, BATCH);
        runtime.threads.for_each(equations.len().div_ceil(batch), threads, |turn| {
            let mut own_work = 0;
            for (equation, sum) in equations.iter().zip(&sums).skip(turn * batch).take(batch) {
                sum.get_or_init(|| self.sum_of_products(equation, &mut own_work));
            }
            work.fetch_add(own_work, Relaxed);
            runtime.charge(own_work);
            runtime.poll_at(position)
        })?;
        self.work = work.into_inner();
        for (unknown, (equation, sum)) in equations.iter().zip(sums).enumerate() {
            let mut sum = sum.into_inner().expect("every equation had its turn");
            limbs::add_product(&mut sum, &[u64::from(equation.x && power == 1)], &[1]);
            for &(factor, earlier) in &equation.multiples {
                limbs::add_product(&mut sum, &[factor], self.unknowns[earlier].at(power));
            }
            self.work += 100 + (equation.multiples.len() * (8 + sum.len())) as u64;
            self.unknowns[unknown].push(&sum);
        }
        self.len += 1;
        Ok(self.work)
    }

    /// The next coefficient of an equation's products.
    fn sum_of_products(&self, equation: &Equation, work: &mut u64) -> Vec<u64> {
        let (power, mut sum) = (self.len, Vec::new());
        for &[left, right] in &equation.products {
            let (left, right) = (&self.unknowns[left], &self.unknowns[right]);
            for of_left in power - right.degree..=left.degree {
                let (a, b) = (left.at(of_left), right.at(power - of_left));
                *work += (10 + 2 * a.len().min(b.len()) + a.len() * b.len()) as u64;
                limbs::add_product(&mut sum, a, b);
            }
        }
        sum
    }

    pub fn save(&self, out: &mut Encoder) -> std::io::Result<()> {
        out.json(&self.len)?;
        for series in &self.unknowns {
            (1..self.len).try_for_each(|power| out.words(series.at(power)))?;
        }
        Ok(())
    }

    pub fn load(system: &System, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<Self> {
        let mut solution = Self { len: input.json()?, ..Self::new(system) };
        for series in &mut solution.unknowns {
            runtime.poll()?;
            for _ in 1..solution.len {
                series.push(&input.words()?);
            }
        }
        Ok(solution)
    }
}
