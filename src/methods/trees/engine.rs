//! Counts by trees: the types first, then their system, then its terms.

use super::decomposition::Decomposition;
use super::series::Solution;
use super::simples::list_simples;
use super::system::System;
use super::unranking::unrank;
use crate::codec::{Decoder, Encoder};
use crate::eval::ranking::{Rank, Wanted, on_each_thread};
use crate::eval::{Effort, Engine, Halt, Lengths, Runtime};
use crate::num::Poly;
use crate::perm::Word;
use crate::query::Job;
use serde::{Deserialize, Serialize};

/// What a length costs, whatever the system.
const LENGTH_WORK: u64 = 500;

/// Everything but the coefficients that a snapshot holds. Until there is a system, a snapshot holds no work.
#[derive(Default, Serialize, Deserialize)]
struct Stage {
    system: Option<System>,
    /// Whether the system holds for every length.
    is_complete: bool,
    /// The first length that is wanted and not yet given.
    next_answer: usize,
    effort: Effort,
}

pub struct Trees {
    patterns: usize,
    n: usize,
    decomposition: Decomposition,
    stage: Stage,
    solution: Option<Solution>,
}

impl Trees {
    pub fn new(job: &Job, Lengths { first, n, .. }: Lengths) -> Self {
        let stage = Stage { next_answer: first, ..Stage::default() };
        Self {
            patterns: job.patterns.len(),
            n,
            decomposition: Decomposition::new(job),
            stage,
            solution: None,
        }
    }

    /// Finds the types of one more length, or else the system.
    fn set_up(&mut self, runtime: &Runtime) -> Result<(), Halt> {
        let (Stage { effort, .. }, decomposition) = (&mut self.stage, &mut self.decomposition);
        let is_ready = decomposition.holds_for(self.n);
        if !is_ready {
            decomposition.grow(runtime)?;
        }
        let (work, bytes) = (decomposition.cost.work as u64, decomposition.cost.bytes as u64);
        *effort = Effort { work, setup: work, bytes, ..Effort::default() };
        if is_ready {
            let (system, simples) = (decomposition.system(), &decomposition.simples);
            effort.parts = system.equations.len() as u64;
            effort.remark = Some(list_simples(simples.all(), simples.are_complete()));
            self.stage.is_complete = decomposition.is_complete();
            (self.solution, self.stage.system) = (Some(Solution::new(&system)), Some(system));
        }
        Ok(())
    }
}

fn row(patterns: usize, system: &System, solution: &Solution, length: usize) -> Poly {
    let mut row = Poly::new(patterns);
    if length == 0 {
        row.push(&vec![0; patterns], &[1]);
    }
    for (unknown, occurrences) in system.occurrences.iter().enumerate() {
        row.push(occurrences, solution.coefficient(unknown, length));
    }
    row.sorted()
}

impl Engine for Trees {
    fn advance(&mut self, runtime: &Runtime) -> Result<Vec<(usize, Poly)>, Halt> {
        let (Stage { system: Some(system), next_answer, effort, .. }, Some(solution)) =
            (&mut self.stage, &mut self.solution)
        else {
            return self.set_up(runtime).map(|()| Vec::new());
        };
        if solution.len() <= *next_answer {
            effort.work += LENGTH_WORK + solution.grow(system, self.n, runtime)?;
            effort.setup += LENGTH_WORK;
            effort.states += effort.parts;
            effort.bytes = effort.bytes.max(solution.bytes());
            effort.profile.push(effort.work);
        }
        let finished = *next_answer..solution.len().min(self.n + 1);
        *next_answer += finished.len();
        Ok(finished.map(|len| (len, row(self.patterns, system, solution, len))).collect())
    }

    fn is_done(&self) -> bool {
        self.stage.next_answer > self.n
    }

    fn effort(&self) -> &Effort {
        &self.stage.effort
    }

    /// A system that is not complete serves no longer length, but its types do.
    fn lasting_work(&self) -> Option<u64> {
        let Stage { is_complete, effort, .. } = &self.stage;
        Some(if *is_complete { effort.work } else { self.decomposition.cost.work as u64 })
    }

    fn extend(&mut self, Lengths { first, n, .. }: Lengths) {
        if !self.stage.is_complete {
            let effort = Effort { work: self.lasting_work().unwrap_or(0), ..Effort::default() };
            (self.stage, self.solution) = (Stage { effort, ..Stage::default() }, None);
        }
        (self.stage.next_answer, self.n) = (first, n);
    }

    fn unrank(
        &mut self,
        ranks: &[Rank],
        wanted: &Wanted,
        runtime: &Runtime,
    ) -> Result<Vec<Word>, Halt> {
        let solved = self.stage.system.as_ref().zip(self.solution.as_ref()).expect("it is done");
        on_each_thread(ranks, runtime, &|ranks| unrank(solved, self.n, ranks, wanted, runtime))
    }

    fn save(&self, out: &mut Encoder, _: &Runtime) -> std::io::Result<()> {
        out.json(&self.stage)?;
        self.solution.iter().try_for_each(|solution| solution.save(out))
    }

    fn load(&mut self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()> {
        self.stage = input.json()?;
        match &self.stage.system {
            Some(system) => self.solution = Some(Solution::load(system, input, runtime)?),
            None => self.stage.effort = Effort::default(),
        }
        Ok(())
    }
}
