//! How parts are cut and joined, for the evaluator.

use super::frame::{self, Frame};
use super::node::Node;
use super::refinements::{Entry, MOVED, Refinements, UNDER_TOP};
use crate::eval::{Cut, Cuttable, Effect, Halt, KeyBuffers, KeyReader};
use crate::perm::Pattern;
use crate::promises::{MAX_PATTERNS, Rules, State};
use crate::query::{Job, Refusal};
use itertools::Itertools;

pub struct Parts {
    rules: Rules,
    refinements: Refinements,
    /// Where a state's tag is among its budgets, if the job has shaded patterns.
    tag: Option<usize>,
    /// For each of the job's patterns: if it is shaded, its budget.
    shaded_budgets: Vec<Option<u32>>,
}

/// The job without its shaded patterns, and those. `None` if passages do not take it.
pub fn split(job: &Job) -> Result<(Job, Refinements), Refusal> {
    let patterns = job.patterns.iter().zip(job.budgets.iter().copied());
    let (shaded, classical): (Vec<(&Pattern, u32)>, Vec<_>) =
        patterns.partition(|own| own.0.is_shaded());
    let most = MAX_PATTERNS - usize::from(!shaded.is_empty());
    let refinements = Refinements::new(shaded.into_iter()).ok_or(Refusal::Only(
        "classical patterns, among alternating or indecomposable permutations, by descents, ascents or records",
    ))?;
    let (patterns, budgets) =
        classical.into_iter().map(|(pattern, r)| (pattern.clone(), r)).unzip();
    let classical = Job { patterns, budgets, ..job.clone() };
    classical.limit_patterns(most)?;
    Rules::check(&classical)?;
    Ok((classical, refinements))
}

impl Parts {
    /// For a job that can be `split`.
    pub fn new(job: &Job) -> Self {
        let (classical, refinements) = split(job).expect("passages take the job");
        let (rules, tag) =
            (Rules::new(&classical), job.is_shaded().then_some(classical.patterns.len()));
        let rules = if tag.is_some() { rules.with_tag(refinements.bits) } else { rules };
        let budgets = job.patterns.iter().zip(&job.budgets);
        let shaded_budgets =
            budgets.map(|(pattern, &r)| pattern.is_shaded().then_some(r)).collect();
        Self { rules, refinements, tag, shaded_budgets }
    }

    fn tag(&self, budgets: &[u8]) -> u8 {
        self.tag.map_or(0, |at| budgets[at])
    }

    fn set_tag(&self, budgets: &mut [u8], tag: u8) {
        self.tag.into_iter().for_each(|at| budgets[at] = tag & self.refinements.bits);
    }

    fn read(&self, key: &[u64], buffers: &mut KeyBuffers) -> Node {
        let node = Node::read(&self.rules, &mut KeyReader::new(key));
        buffers.work += 50 + self.rules.pass_work(node.state.slots);
        node
    }

    /// Cuts out the active slots under `end`. The frame keeps these bits of a tag, for the join.
    fn cut<'a>(&self, whole: Node, end: usize, kept: u8, buffers: &'a mut KeyBuffers) -> Cut<'a> {
        buffers.work += 500 + 7 * self.rules.pass_work(whole.state.slots);
        let (mut frame, inner) = frame::cut(&self.rules, whole, end);
        self.set_tag(frame.budgets_mut(), kept);
        buffers.key.clear();
        buffers.frame.clear();
        inner.write(&self.rules, &mut buffers.key);
        frame.write(&self.rules, &mut buffers.frame);
        Cut { inner: buffers.key.finish(), frame: buffers.frame.finish() }
    }
}

impl Cuttable for Parts {
    /// One slot, whatever the length.
    fn roots(&self, _: usize) -> Vec<Vec<u64>> {
        let (state, mut buffers) = (State::start(&self.rules, 1), KeyBuffers::default());
        let mut root = Node { state, active: 0..1, hidden: Vec::new() };
        self.set_tag(&mut root.state.budgets, 0);
        assert!(root.cap(&self.rules, &mut buffers), "one entry holds no pattern");
        vec![root.key(&self.rules, &mut buffers).to_vec()]
    }

    fn active(&self, part: &[u64]) -> usize {
        Node::read_active(part)
    }

    fn cut_under_top<'a>(
        &self,
        part: &[u64],
        buffers: &'a mut KeyBuffers,
    ) -> Result<Cut<'a>, Halt> {
        let mut part = self.read(part, buffers);
        part.unfold_top(&self.rules)?;
        let (top, tag) = (part.active.end - 1, self.tag(&part.state.budgets));
        self.set_tag(&mut part.state.budgets, tag & !UNDER_TOP);
        Ok(self.cut(part, top, tag & UNDER_TOP, buffers))
    }

    fn join<'a>(
        &self,
        frame: &[u64],
        exit: &[u64],
        buffers: &'a mut KeyBuffers,
    ) -> Result<Option<&'a [u64]>, Halt> {
        let mut frame = Frame::read(&self.rules, &mut KeyReader::new(frame));
        let mut junction = frame.join(&self.rules, &self.read(exit, buffers))?;
        // An entry of the inner part lies under the slot that is now on top.
        let inner = self.tag(&junction.state.budgets);
        let under_top = if inner & MOVED != 0 { UNDER_TOP } else { 0 };
        self.set_tag(
            &mut junction.state.budgets,
            inner | under_top | self.tag(frame.budgets_mut()),
        );
        buffers.work += 200 + 3 * self.rules.pass_work(junction.state.slots);
        Ok(junction.cap(&self.rules, buffers).then(|| junction.squeezed_key(&self.rules, buffers)))
    }

    /// The next entry goes above, so an exit forbids at once what every such entry would.
    fn exit<'a>(&self, junction: &[u64], buffers: &'a mut KeyBuffers) -> Option<&'a [u64]> {
        let mut exit = self.read(junction, buffers);
        let tag = self.tag(&exit.state.budgets);
        self.set_tag(&mut exit.state.budgets, tag & !UNDER_TOP);
        let is_news = exit.state.expect_entry_above(&self.rules, exit.active.clone())?;
        (!is_news || exit.cap(&self.rules, buffers))
            .then(|| exit.squeezed_key(&self.rules, buffers))
    }

    fn moves(
        &self,
        junction: &[u64],
        buffers: &mut KeyBuffers,
        found: &mut dyn FnMut(Cut, Effect),
    ) -> Result<(), Halt> {
        let (rules, mut from) = (&self.rules, self.read(junction, buffers));
        from.unfold_top(rules)?;
        let top = from.active.end - 1;
        for placing in from.state.placings(rules, top) {
            let entry = Entry {
                tag: self.tag(&from.state.budgets),
                is_outermost: [top == 0, top + 1 == from.state.slots],
                leaves: placing.leaves(),
            };
            let Some((tag, gain)) = self.refinements.after(entry) else { continue };
            let end = top + placing.parts;
            from.state.enter(rules, placing, &mut |mut state| {
                self.set_tag(&mut state.budgets, tag);
                let mut to =
                    Node { state, active: from.active.start..end, hidden: from.hidden.clone() };
                buffers.work += self.rules.pass_work(to.state.slots);
                if to.cap(rules, buffers) {
                    let effect =
                        Effect { letter: placing.letter(), excess: placing.parts as u32, gain };
                    found(self.cut(to, end, MOVED, buffers), effect);
                }
            });
        }
        Ok(())
    }

    fn most_gain(&self) -> u32 {
        self.shaded_budgets.iter().flatten().copied().max().unwrap_or(0)
    }

    fn occurrences(&self, exit: &[u64], gain: u32) -> Option<Vec<u32>> {
        let mut classical =
            self.read(exit, &mut KeyBuffers::default()).state.occurrences(&self.rules).into_iter();
        let found = |budget: &Option<u32>| {
            budget.map(|r| if r > 0 { gain } else { 0 }).or_else(|| classical.next())
        };
        Some(self.shaded_budgets.iter().filter_map(found).collect_vec())
    }
}
