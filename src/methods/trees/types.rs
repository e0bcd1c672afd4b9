//! A permutation's *type*: all that matters of it as a block of an inflation.
//!
//! An occurrence meets each block in an interval of its pattern. So the type counts the occurrences of
//! every such interval, as far as the budgets can tell those numbers apart.

use crate::perm::Perm;
use crate::query::Job;
use itertools::Itertools;

/// The number of the interval 1, whose occurrences are the entries.
pub const POINT: usize = 0;

/// The simple permutation that a permutation is an inflation of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Root {
    Sum,
    SkewSum,
    /// One of length four or more, or the single entry.
    Other,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Type {
    pub root: Root,
    /// For each interval, up to its cap.
    pub counts: Vec<u32>,
}

/// One way for an interval to be an inflation.
pub struct Split {
    pub skeleton: Perm,
    /// The number of each block among the intervals.
    pub blocks: Vec<usize>,
}

pub struct Interval {
    pub splits: Vec<Split>,
    /// The patterns that have it as a member, and those with a longer member that has it as an interval.
    member_of: Vec<usize>,
    inside: Vec<usize>,
}

/// The intervals of a job's patterns.
pub struct Intervals {
    pub all: Vec<Interval>,
    budgets: Vec<u32>,
}

impl Intervals {
    pub fn new(job: &Job) -> Self {
        let of_members = job.members().flat_map(|member| intervals(&member.perm));
        let perms = [Perm::increasing(1)].into_iter().chain(of_members).unique().collect_vec();
        let number = |perm: &Perm| perms.iter().position(|known| known == perm);
        let number = |perm: &Perm| number(perm).expect("an interval of an interval is one");
        let new =
            |perm| Interval { splits: splits(perm, &number), member_of: vec![], inside: vec![] };
        let mut all = perms.iter().map(new).collect_vec();
        for (at, pattern) in job.patterns.iter().enumerate() {
            for member in pattern.members() {
                for interval in intervals(&member.perm).unique() {
                    let Interval { member_of, inside, .. } = &mut all[number(&interval)];
                    if interval == member.perm { member_of } else { inside }.push(at);
                }
            }
        }
        Self { all, budgets: job.budgets.clone() }
    }

    /// Each pattern's occurrences.
    pub fn occurrences(&self, counts: &[u32]) -> Vec<u32> {
        let mut occurrences = vec![0; self.budgets.len()];
        for (interval, count) in self.all.iter().zip(counts) {
            interval.member_of.iter().for_each(|&pattern| occurrences[pattern] += count);
        }
        occurrences
    }

    /// For a permutation with at least these counts: each interval's number from which more make no
    /// difference, since any use of them is over budget. `None` if it is over budget already.
    pub fn caps(&self, counts: &[u32]) -> Option<Vec<u32>> {
        let spent = self.budgets.iter().zip(self.occurrences(counts));
        let left: Vec<u32> = spent.map(|(r, spent)| r.checked_sub(spent)).collect::<Option<_>>()?;
        let cap = |(interval, count): (&Interval, &u32)| match interval
            .member_of
            .iter()
            .map(|&pattern| left[pattern])
            .min()
        {
            Some(left) => count + left + 1,
            None => interval.inside.iter().map(|&pattern| left[pattern]).max().unwrap_or(0) + 1,
        };
        Some(self.all.iter().zip(counts).map(cap).collect())
    }

    /// That of the single entry, if it is within the budgets.
    pub fn type_of_point(&self) -> Option<Type> {
        let counts = (0..self.all.len()).map(|at| u32::from(at == POINT)).collect_vec();
        self.caps(&counts).map(|_| Type { root: Root::Other, counts })
    }
}

fn is_interval(entries: &[usize]) -> bool {
    let (least, greatest) = entries.iter().minmax().into_option().unwrap_or((&0, &0));
    greatest - least + 1 == entries.len()
}

fn intervals(perm: &Perm) -> impl Iterator<Item = Perm> {
    let windows = (1..=perm.len()).flat_map(|len| perm.windows(len));
    windows.filter(|entries| is_interval(entries)).map(Perm::reduce)
}

/// Every way to cut a permutation into intervals.
fn splits(perm: &Perm, number: &dyn Fn(&Perm) -> usize) -> Vec<Split> {
    let mut splits = Vec::new();
    for cuts in 0..1usize << (perm.len() - 1) {
        let ends = (1..=perm.len()).filter(|&end| end == perm.len() || cuts >> (end - 1) & 1 == 1);
        let ends = [0].into_iter().chain(ends).collect_vec();
        let blocks = ends.windows(2).map(|pair| &perm[pair[0]..pair[1]]).collect_vec();
        if blocks.iter().all(|block| is_interval(block)) {
            splits.push(Split {
                skeleton: Perm::reduce(&blocks.iter().map(|block| block[0]).collect_vec()),
                blocks: blocks.iter().map(|block| number(&Perm::reduce(block))).collect(),
            });
        }
    }
    splits
}
