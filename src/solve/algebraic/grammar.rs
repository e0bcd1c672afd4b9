//! The equations of a grammar: an unknown for each node and each exit that it reaches.

use super::system::Term;
use crate::algebra::multivariate::{MAX_STATISTICS, Powers, X};
use crate::eval::{Grammar, Halt, Next, Position, Production, Runtime};
use crate::methods::GAIN_BITS;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// The start of a production, which waits for the exits of a node.
#[derive(Clone, Copy)]
struct Waiter {
    owner: usize,
    gain: Option<usize>,
    /// The unknown for the paths so far.
    earlier: Option<usize>,
    frame: Option<u64>,
}

#[derive(Default)]
struct Node {
    /// One for each exit so far.
    unknowns: Vec<usize>,
    waiters: Vec<Waiter>,
}

struct Closure<'a> {
    grammar: &'a mut dyn Grammar,
    nodes: IndexMap<u64, Node, FxBuildHasher>,
    /// Each is a node and an exit.
    unknowns: IndexSet<(usize, u64), FxBuildHasher>,
    equations: Vec<Vec<Term>>,
    /// Each waiter meets each unknown of its node once.
    meetings: Vec<(Waiter, usize)>,
}

/// The equations, which may have constant terms, and the unknowns of the root whose occurrences are wanted.
pub fn equations_of(
    grammar: &mut dyn Grammar,
    is_wanted: &dyn Fn(&[u32]) -> bool,
    runtime: &Runtime,
) -> Result<(Vec<Vec<Term>>, Vec<usize>), Halt> {
    let nodes = IndexMap::from_iter([(grammar.root(), Node::default())]);
    let (unknowns, equations, meetings) = Default::default();
    let (mut closure, mut opened) = (Closure { grammar, nodes, unknowns, equations, meetings }, 0);
    while let Some((&node, _)) = closure.nodes.get_index(opened) {
        for Production { gain, first, frame } in closure.grammar.productions(node)? {
            closure.go_on(Waiter { owner: opened, gain, earlier: None, frame }, first);
        }
        opened += 1;
        let (step, steps) = (opened as f64, closure.nodes.len() as u64);
        while let Some((waiter, unknown)) = closure.meetings.pop() {
            runtime.poll_at(Position {
                noun: "state",
                step,
                steps,
                states: closure.equations.len() as u64,
            })?;
            closure.meet(waiter, unknown)?;
        }
    }
    let Closure { grammar, nodes, unknowns, equations, .. } = closure;
    let is_counted = |&&own: &&usize| {
        grammar.occurrences(unknowns[own].1).is_some_and(|found| is_wanted(&found))
    };
    Ok((equations, nodes[0].unknowns.iter().filter(is_counted).copied().collect()))
}

impl Closure<'_> {
    fn go_on(&mut self, waiter: Waiter, next: Next) {
        match next {
            Next::Exit(exit) => self.finish(waiter, None, exit),
            Next::Node(node) => {
                let node = self.nodes.entry(node).or_default();
                self.meetings.extend(node.unknowns.iter().map(|&unknown| (waiter, unknown)));
                node.waiters.push(waiter);
            }
        }
    }

    fn meet(&mut self, waiter: Waiter, unknown: usize) -> Result<(), Halt> {
        let exit = self.unknowns[unknown].1;
        let Some(frame) = waiter.frame else {
            self.finish(waiter, Some(unknown), exit);
            return Ok(());
        };
        if let Some(next) = self.grammar.after(frame, exit)? {
            self.go_on(Waiter { earlier: Some(unknown), frame: None, ..waiter }, next);
        }
        Ok(())
    }

    /// Adds the term of a whole production.
    fn finish(
        &mut self,
        Waiter { owner, gain, earlier, .. }: Waiter,
        last: Option<usize>,
        exit: u64,
    ) {
        let (unknown, is_new) = self.unknowns.insert_full((owner, exit));
        if is_new {
            let node = &mut self.nodes[owner];
            self.meetings.extend(node.waiters.iter().map(|&waiter| (waiter, unknown)));
            node.unknowns.push(unknown);
            self.equations.push(Vec::new());
        }
        let powers = gain.map_or(Powers::ONE, |gain| {
            let each =
                (0..MAX_STATISTICS).map(|own| (gain >> (GAIN_BITS * own)) % (1 << GAIN_BITS));
            Powers::of_statistics(each).with(X, 1)
        });
        let unknowns = earlier.into_iter().chain(last).collect();
        self.equations[unknown].push(Term { factor: 1, powers, unknowns });
    }
}
