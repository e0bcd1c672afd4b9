//! The tree of involutions. A child adds the cycle of the greatest entry: a fixed point, or a pair
//! of a last entry with value j and a greatest one in position j.
//!
//! A child holds its parent, so it has every classical occurrence that its parent has, and a node
//! over budget is dropped. A new occurrence has the last entry as its last letter, the greatest as its
//! greatest, or both. The other letters are in the parent, and allow an interval of j. So one search of
//! the parent gives the costs of all its children.

use super::guide::{PieceGuide, Tree};
use crate::eval::Halt;
use crate::order::Ordered;
use crate::perm::prefixes::Guide;
use crate::perm::search::{Board, MAX_N, Search, Sides, Spots, classical_and_other};
use crate::perm::{Family, Matcher, Perm, Test};
use crate::query::Job;

/// The number of the child that adds a fixed point. A pair's is its j.
const FIXED: usize = MAX_N + 1;

/// Finds the occurrences of one member in which new entries play certain letters.
struct Probe {
    pattern: usize,
    search: Search,
    /// The letters that bound j.
    sides: Sides,
    /// How many occurrences a pair gains by one match, and a fixed point.
    pair_gain: u64,
    fixed_gain: u64,
}

impl Probe {
    /// The letters that the new `last` entry and the new `greatest` one play, if any.
    fn new(pattern: usize, perm: &Perm, last: Option<usize>, greatest: Option<usize>) -> Self {
        let is_old = |letter: &usize| ![last, greatest].contains(&Some(*letter));
        let mut old: Vec<usize> = (0..perm.len()).filter(is_old).collect();
        let sides_of =
            |new: Option<usize>| new.map_or(Sides::NONE, |new| Sides::new(perm, new, &old));
        let (Sides([left, right, ..]), Sides([.., below, above])) =
            (sides_of(greatest), sides_of(last));
        let sides = Sides([left, right, below, above]);
        // A letter that does not bound j need not be matched, only counted.
        old = old.ordered_by_key(|letter| !sides.0.contains(letter)).collect();
        let counted = old.pop_if(|letter| !sides.0.contains(letter));
        let search = Search::new(perm, &[], &old, counted);
        Self { pattern, search, sides, pair_gain: 1, fixed_gain: 0 }
    }

    fn all(pattern: usize, perm: &Perm) -> Vec<Self> {
        let (last, inverse) = (perm.len() - 1, perm.inverse());
        let greatest = inverse[last];
        let mut probes = vec![Self::new(pattern, perm, Some(last), None)];
        // An involution is its own inverse, so with such a pattern its two new entries gain alike.
        match inverse == *perm {
            true => probes[0].pair_gain = 2,
            false => probes.push(Self::new(pattern, perm, None, Some(greatest))),
        }
        match greatest == last {
            true => probes[0].fixed_gain = 1,
            false => probes.push(Self::new(pattern, perm, Some(last), Some(greatest))),
        }
        probes
    }
}

/// One pattern's occurrences in each child of a node, by the child's number.
type Costs = [u64; FIXED + 1];

pub struct Orbits {
    n: usize,
    budgets: Vec<u64>,
    probes: Vec<Probe>,
    /// Shading can spoil an occurrence later, so such members are matched at the leaves, like the
    /// other families.
    shaded: Vec<(usize, Matcher)>,
    tests: Vec<Test>,
    /// Whether a leaf is more than its occurrences of the classical members.
    reads_leaves: bool,
    fixed_points_cost: bool,
    /// By depth.
    words: Vec<Vec<usize>>,
    /// By depth and pattern.
    costs: Vec<Costs>,
    /// Of the node that is about to be visited.
    occurrences: Vec<u32>,
    board: Board,
    spots: Spots,
}

impl Tree for Orbits {
    fn new(job: &Job, n: usize) -> Self {
        let (mut probes, mut shaded, matched) = (Vec::new(), Vec::new(), job.matched());
        for (p, pattern) in matched.iter().enumerate() {
            let (classical, others) = classical_and_other(pattern, n);
            probes.extend(classical.iter().flat_map(|perm| Probe::all(p, perm)));
            shaded.extend(others.map(|others| (p, Matcher::new(&others))));
        }
        let others = job.families.iter().filter(|&&family| family != Family::Involutions);
        let tests: Vec<Test> = others.map(|family| family.test()).collect();
        let budgets = job.budgets.iter().chain([&u32::MAX]).take(matched.len());
        Self {
            n,
            budgets: budgets.map(|&budget| budget.into()).collect(),
            reads_leaves: !(shaded.is_empty()
                && tests.is_empty()
                && job.other_statistics().is_empty()),
            fixed_points_cost: probes.iter().any(|probe| probe.fixed_gain > 0),
            probes,
            shaded,
            tests,
            words: vec![Vec::new(); n + 1],
            costs: vec![[0; FIXED + 1]; (n + 1) * matched.len()],
            occurrences: vec![0; matched.len()],
            board: Board::new(),
            spots: Spots::new(),
        }
    }

    fn spell_leaves(&mut self) {
        self.reads_leaves = true;
    }

    fn explore(&mut self, guide: &mut PieceGuide) -> Result<(), Halt> {
        self.occurrences.fill(0);
        self.visit(0, guide)
    }
}

impl Orbits {
    fn visit(&mut self, depth: usize, guide: &mut PieceGuide) -> Result<(), Halt> {
        let (len, patterns) = (self.words[depth].len(), self.budgets.len());
        if len == self.n {
            return self.leaf(depth, guide);
        }
        let mut children = guide.children(depth)?;
        children &= self.find_costs(depth, guide);
        // A pair's child has every occurrence that ends with a fixed point after its parent.
        let can_be_fixed =
            (0..patterns).all(|p| self.costs[depth * patterns + p][FIXED] <= self.budgets[p]);
        if len + 3 == self.n && !can_be_fixed {
            return Ok(());
        }
        while children != 0 {
            let child = children.trailing_zeros() as usize;
            children &= children - 1;
            for (found, costs) in self.occurrences.iter_mut().zip(&self.costs[depth * patterns..]) {
                *found = costs[child] as u32;
            }
            guide.enter(depth, child);
            guide.charge(5);
            let left = self.n - len - if child == FIXED { 1 } else { 2 };
            if !self.reads_leaves && (left == 0 || (left == 1 && !self.fixed_points_cost)) {
                guide.leaf(depth + 1, &[], &self.occurrences)?;
            } else {
                self.make_child(depth, child);
                self.visit(depth + 1, guide)?;
            }
        }
        Ok(())
    }

    /// Fills in a node's costs, and returns the children that fit the length and the budgets.
    fn find_costs(&mut self, depth: usize, guide: &mut PieceGuide) -> u64 {
        let (word, patterns) = (&self.words[depth], self.budgets.len());
        let (len, has_pairs) = (word.len(), word.len() + 2 <= self.n);
        word.iter().enumerate().for_each(|(position, &value)| self.board.put(position, value));
        self.spots.frame(len, len);
        // The pairs' costs start as differences from one j to the next.
        let all_costs = &mut self.costs[depth * patterns..][..patterns];
        for (costs, &found) in all_costs.iter_mut().zip(&self.occurrences) {
            costs[..len + 2].fill(0);
            (costs[0], costs[FIXED]) = (found.into(), found.into());
        }
        let mut steps = 0;
        for probe in self.probes.iter().filter(|probe| has_pairs || probe.fixed_gain > 0) {
            let (costs, budget) = (&mut all_costs[probe.pattern], self.budgets[probe.pattern]);
            probe.search.run(&self.board, &mut self.spots, &mut steps, &mut |spots, ways| {
                let [left, right, below, above] = spots.of(probe.sides);
                let (first, end) = (left.max(below), right.min(above));
                if first < end {
                    costs[first] = costs[first].wrapping_add(ways * probe.pair_gain);
                    costs[end] = costs[end].wrapping_sub(ways * probe.pair_gain);
                }
                costs[FIXED] += ways * probe.fixed_gain;
                has_pairs || costs[FIXED] <= budget
            });
        }
        guide.charge(40 + 4 * len as u64 + 4 * steps);

        let mut children = 1 << FIXED | if has_pairs { (2 << len) - 1 } else { 0 };
        for (costs, &budget) in all_costs.iter_mut().zip(&self.budgets) {
            let (mut cost, mut too_dear) = (0u64, u64::from(costs[FIXED] > budget) << FIXED);
            for (j, difference) in costs[..=len].iter_mut().enumerate() {
                cost = cost.wrapping_add(*difference);
                *difference = cost;
                too_dear |= u64::from(cost > budget) << j;
            }
            children &= !too_dear;
        }
        children
    }

    fn make_child(&mut self, depth: usize, j: usize) {
        let (parents, children) = self.words.split_at_mut(depth + 1);
        let (parent, child) = (&parents[depth], &mut children[0]);
        child.clear();
        child.extend(parent.iter().map(|&value| value + usize::from(value >= j)));
        if j != FIXED {
            child.insert(j, parent.len() + 1);
        }
        child.push(j.min(parent.len()));
    }

    fn leaf(&mut self, depth: usize, guide: &mut PieceGuide) -> Result<(), Halt> {
        let word = &self.words[depth];
        guide.charge((5 * word.len() * self.tests.len()) as u64);
        if !self.tests.iter().all(|test| test.holds(word)) {
            return Ok(());
        }
        for (p, matcher) in &mut self.shaded {
            let ended = (1..=self.n).map(|len| matcher.ended(&word[..len], self.n));
            let found = ended.fold(u64::from(self.occurrences[*p]), u64::saturating_add);
            guide.charge(self.n as u64 * matcher.work(self.n / 2));
            if found > self.budgets[*p] {
                return Ok(());
            }
            self.occurrences[*p] = found as u32;
        }
        guide.leaf(depth, word, &self.occurrences)
    }
}
