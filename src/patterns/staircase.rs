//! The variables of the two families that open with 12…(k−2).
//!
//! u_j[v], for j = 1..k−2, is the number of rising subsequences of length j that the prefix has
//! below the unused value v. First entry i adds u_{j−1}[i] to u_j[v] for every v > i, with
//! u_0 = 1. Each u_j rises with v, so the values fall into a few runs with equal exponents.
//! The greatest value has nothing above it, so its exponents are never used, and keys leave it out.

use super::Variables;
use crate::eval::{KeyReader, KeyWriter};
use crate::num::bits_for;

/// What tells the two families apart.
#[derive(Clone, Copy)]
pub struct Rules {
    /// Turns each value's u_{k−2} into the power of t in its factor.
    pub costs: fn(&mut [u64]),
    /// How often the pattern's last d letters hold its last e letters, for 2 ≤ e ≤ d.
    pub endings: fn(usize, usize) -> u64,
}

impl Rules {
    /// `[j][l]`: how often a use of u_{j+1} forces a use of u_{l+1}, at that value or higher up.
    pub fn forced(self, k: usize) -> Vec<Vec<u64>> {
        let forced = |j: usize, l: usize| {
            if l < j { 0 } else { (self.endings)(k - 1 - j, k - 1 - l).min(1 << 20) }
        };
        (0..k - 2).map(|j| (0..k - 2).map(|l| forced(j, l)).collect()).collect()
    }
}

/// The exponents of a run of the next state, ready to write.
struct Step {
    /// Where its exponents start in `packed`. Neighbours with equal exponents share it.
    at: usize,
    len: usize,
}

pub struct Staircase {
    rules: Rules,
    /// The number of vectors, k − 2.
    vectors: usize,
    bits: u32,
    /// `Rules::forced`.
    endings: Vec<Vec<u64>>,
    n: usize,
    /// The runs' lengths, and their exponents u_0..u_{k−2}.
    lens: Vec<usize>,
    exponents: Vec<u64>,
    /// The next state for any entry in one run at one budget; only two lengths depend on the entry.
    prepared: Option<Prepared>,
    steps: Vec<Step>,
    packed: Vec<(u64, u32)>,
    row: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Prepared {
    run: usize,
    start: usize,
    budget: u32,
    /// The fields in `packed` for each step.
    fields: usize,
}

impl Staircase {
    pub fn new(rules: Rules, k: usize, bits: u32) -> Self {
        let (vectors, endings) = (k - 2, rules.forced(k));
        let ((lens, exponents, steps, packed), row) = (Default::default(), vec![0; vectors]);
        Self {
            rules,
            vectors,
            bits,
            endings,
            n: 0,
            lens,
            exponents,
            prepared: None,
            steps,
            packed,
            row,
        }
    }

    /// Adds the step for `run`, raised by the exponents of the entry's run if that lies below.
    /// Returns its number of fields.
    #[inline(always)]
    fn push_step(
        &mut self,
        vectors: usize,
        run: usize,
        entry: Option<usize>,
        budget: u64,
    ) -> usize {
        let row = &mut self.row[..vectors];
        row.copy_from_slice(&self.exponents[run * (vectors + 1) + 1..][..vectors]);
        if let Some(entry) = entry {
            let raise = &self.exponents[entry * (vectors + 1)..][..vectors];
            row.iter_mut().zip(raise).for_each(|(exponent, raise)| *exponent += raise);
        }
        let (at, mut field) = (self.packed.len(), (0, 0));
        for (j, endings) in self.endings[..vectors].iter().enumerate() {
            // The entries that would use u_j here also use every later vector, here or higher up.
            let least: u64 =
                row[j..].iter().zip(&endings[j..vectors]).map(|(u, times)| u * times).sum();
            if field.1 + self.bits > 48 {
                self.packed.push(std::mem::take(&mut field));
            }
            let exponent = if least > budget { budget + 1 } else { row[j] };
            field = (field.0 | exponent << field.1, field.1 + self.bits);
        }
        let fields = self.packed.len() + 1 - at;
        let repeated = at > 0
            && self.packed[at - 1] == field
            && self.packed[at..].iter().eq(&self.packed[at - fields..at - 1]);
        if repeated {
            self.packed.truncate(at);
        } else {
            self.packed.push(field);
        }
        self.steps.push(Step { at: self.packed.len() - fields, len: self.lens[run] });
        fields
    }

    fn prepare(&mut self, i: usize, budget: u32) -> Prepared {
        // The paper's own lengths get unrolled copies.
        match self.vectors {
            1 => self.prepare_with(1, i, budget),
            2 => self.prepare_with(2, i, budget),
            3 => self.prepare_with(3, i, budget),
            vectors => self.prepare_with(vectors, i, budget),
        }
    }

    #[inline(always)]
    fn prepare_with(&mut self, vectors: usize, i: usize, budget: u32) -> Prepared {
        let (mut run, mut start) = (0, 0);
        while start + self.lens[run] <= i {
            start += self.lens[run];
            run += 1;
        }
        // At the same budget, the runs that lay below the last entry and lie below this one stay.
        let last = self.prepared.filter(|last| last.budget == budget);
        let (kept, mut fields) = last.map_or((0, 0), |last| (last.run.min(run), last.fields));
        self.steps.truncate(kept);
        self.packed.truncate(self.steps.last().map_or(0, |step| step.at + fields));
        for below in kept..run + 1 {
            fields = self.push_step(vectors, below, None, budget.into());
        }
        for above in run..self.lens.len() {
            self.push_step(vectors, above, Some(run), budget.into());
        }
        *self.prepared.insert(Prepared { run, start, budget, fields })
    }
}

impl Variables for Staircase {
    fn write_start(&self, n: usize, key: &mut KeyWriter) {
        if n > 1 {
            key.put(n as u64 - 1, bits_for(n as u64));
            (0..self.vectors).for_each(|_| key.put(0, self.bits));
        }
    }

    fn read(&mut self, n: usize, key: &mut KeyReader, costs: &mut Vec<u64>) {
        (self.n, self.prepared) = (n, None);
        self.lens.clear();
        self.exponents.clear();
        costs.clear();
        while costs.len() < n {
            let written = if n > 1 { key.take(bits_for(n as u64)) as usize } else { 0 };
            let len = written + usize::from(costs.len() + written + 1 == n);
            self.lens.push(len);
            self.exponents.push(1);
            for _ in 0..self.vectors {
                self.exponents.push(if n > 1 { key.take(self.bits) } else { 0 });
            }
            costs.resize(costs.len() + len, self.exponents[self.exponents.len() - 1]);
        }
        (self.rules.costs)(costs);
    }

    fn write_after(&mut self, i: usize, budget: u32, key: &mut KeyWriter) {
        let Prepared { run, start, fields, .. } = match self.prepared {
            Some(p) if p.budget == budget && (p.start..p.start + self.lens[p.run]).contains(&i) => {
                p
            }
            _ => self.prepare(i, budget),
        };
        self.steps[run].len = i - start;
        self.steps[run + 1].len = start + self.lens[run] - 1 - i;
        let len_bits = bits_for(self.n as u64 - 1);
        let (mut len, mut unwritten) = (0, self.n.saturating_sub(2));
        for (s, step) in self.steps.iter().enumerate() {
            len += step.len.min(unwritten);
            unwritten = unwritten.saturating_sub(step.len);
            if len > 0 && self.steps.get(s + 1).is_none_or(|next| next.at != step.at) {
                let (first, bits) = self.packed[step.at];
                key.put(std::mem::take(&mut len) as u64 | first << len_bits, len_bits + bits);
                self.packed[step.at + 1..step.at + fields]
                    .iter()
                    .for_each(|&(value, bits)| key.put(value, bits));
            }
        }
    }

    fn work(&self) -> u64 {
        4 * (self.lens.len() * self.vectors.max(1)) as u64
    }
}
