//! The terms that are known, as a tree: a node is a list of first terms, and its children have one more.
//!
//! So each level refines the classes of the one before. A set may be counted further than it had to be, but the
//! classes and their terms are read off as if it had not.

use super::sets::Sets;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use std::ops::RangeInclusive;

pub type Node = u32;
/// The empty list.
const ROOT: Node = 0;

pub struct Tree {
    lengths: RangeInclusive<usize>,
    /// Each with its parent and its last term. A parent comes before its children.
    nodes: IndexSet<(Node, Box<str>), FxBuildHasher>,
    depths: Vec<u32>,
    /// For each set that is counted, its terms so far.
    reached: Vec<Node>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    /// A limit was met before its members were told from the others.
    Undecided,
    /// Its members agree as far as was asked.
    Counted,
    /// They have one generating function.
    Proved,
    /// Two of them are proved to differ at a greater length.
    Refuted,
}

pub struct Class {
    pub members: Vec<u32>,
    pub terms: Node,
    pub status: Status,
}

impl Class {
    pub fn is_undecided(&self) -> bool {
        self.status == Status::Undecided
    }
}

impl Tree {
    pub fn new(sets: usize, lengths: RangeInclusive<usize>) -> Self {
        let nodes = IndexSet::from_iter([(ROOT, "".into())]);
        Self { lengths, nodes, depths: vec![0], reached: vec![ROOT; sets] }
    }

    pub fn terms_kept(&self) -> usize {
        self.nodes.len() - 1
    }

    fn parent(&self, node: Node) -> Node {
        self.nodes[node as usize].0
    }

    fn next_length_at(&self, node: Node) -> usize {
        self.lengths.start() + self.depths[node as usize] as usize
    }

    /// The first length that a set has no term for.
    pub fn next_length(&self, set: usize) -> usize {
        self.next_length_at(self.reached[set])
    }

    pub fn child(&mut self, parent: Node, term: Box<str>) -> Node {
        let (node, is_new) = self.nodes.insert_full((parent, term));
        if is_new {
            self.depths.push(self.depths[parent as usize] + 1);
        }
        Node::try_from(node).expect("memory ends before 2^32 terms")
    }

    pub fn add_term(&mut self, set: usize, term: Box<str>) {
        self.reached[set] = self.child(self.reached[set], term);
    }

    pub fn terms(&self, mut node: Node) -> Vec<&str> {
        let mut terms = Vec::new();
        while node != ROOT {
            terms.push(&*self.nodes[node as usize].1);
            node = self.parent(node);
        }
        terms.reverse();
        terms
    }

    /// Each node but the root, with its parent and its last term.
    pub fn nodes(&self) -> impl Iterator<Item = &(Node, Box<str>)> {
        self.nodes.iter().skip(1)
    }

    pub fn reached(&self) -> &[Node] {
        &self.reached
    }

    pub fn set_reached(&mut self, set: usize, node: Node) {
        self.reached[set] = node;
    }

    /// For each node, the sets whose terms begin with it.
    fn sets_under(&self, sets: &Sets) -> Vec<u32> {
        let mut under = vec![0; self.nodes.len()];
        for set in 0..sets.len() {
            under[self.reached[sets.first_image(set)] as usize] += 1;
        }
        for node in (1..self.nodes.len()).rev() {
            under[self.nodes[node].0 as usize] += under[node];
        }
        under
    }

    fn needs_more(&self, node: Node, under: &[u32], all_terms: bool) -> bool {
        let stands_alone = node != ROOT && under[node as usize] == 1;
        self.next_length_at(node) <= *self.lengths.end() && (all_terms || !stands_alone)
    }

    /// The sets that must be counted further.
    pub fn open_sets(&self, sets: &Sets, all_terms: bool) -> Vec<usize> {
        let under = self.sets_under(sets);
        let is_open = |&set: &usize| {
            sets.first_image(set) == set && self.needs_more(self.reached[set], &under, all_terms)
        };
        (0..sets.len()).filter(is_open).collect()
    }

    /// In the order of their first members.
    pub fn classes(&self, sets: &Sets, all_terms: bool) -> Vec<Class> {
        let under = self.sets_under(sets);
        let mut members: IndexMap<Node, Vec<u32>, FxBuildHasher> = IndexMap::default();
        for set in 0..sets.len() {
            members.entry(self.reached[sets.first_image(set)]).or_default().push(set as u32);
        }
        let class = |(mut terms, members): (Node, Vec<u32>)| {
            if self.needs_more(terms, &under, all_terms) {
                return Class { members, terms, status: Status::Undecided };
            }
            while !self.needs_more(self.parent(terms), &under, all_terms) {
                terms = self.parent(terms);
            }
            Class { members, terms, status: Status::Counted }
        };
        members.into_iter().map(class).collect()
    }

    /// The greatest length at which some sets with the same earlier terms differ.
    pub fn last_split(&self) -> Option<usize> {
        let mut children = vec![0u32; self.nodes.len()];
        self.nodes().for_each(|(parent, _)| children[*parent as usize] += 1);
        let forks = (0..).zip(children).filter(|&(_, children)| children > 1);
        forks.map(|(node, _)| self.next_length_at(node)).max()
    }
}
