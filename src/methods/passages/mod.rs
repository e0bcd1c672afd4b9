//! First passages, for any patterns. docs/passages.md has the method and its proof.
//!
//! A *part* is an interval of active slots in a context of slots that get no entry. Its *exits* are
//! the states in which it can be when the next entry goes in the context above.

mod frame;
mod node;

use super::{Method, Rule};
use crate::eval::{Cost, Cut, Cuttable, Desk, Engine, Halt, KeyReader, Lengths, Passages};
use crate::perm::Letter;
use crate::promises::{self, Rules, State};
use crate::query::Job;
use frame::Frame;
use node::{MAX_N, Node};

pub struct PassagesMethod;

impl Method for PassagesMethod {
    fn name(&self) -> &'static str {
        "passages"
    }

    fn help(&self) -> &'static str {
        "Polynomial time for most patterns of length 4 and their sets, few occurrences"
    }

    fn scope(&self) -> String {
        promises::scope() + " or --shard"
    }

    fn max_n(&self, job: &Job) -> Option<usize> {
        Rules::takes(job).then_some(MAX_N)
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        Box::new(Passages::new(Parts(Rules::new(job)), job.patterns.len(), lengths))
    }

    /// Every count needs the whole memo, so there is nothing to divide.
    fn has_shards(&self) -> bool {
        false
    }

    fn can_sample(&self) -> bool {
        true
    }

    fn starts_slowly(&self) -> bool {
        true
    }

    fn setup(&self, _: &Job) -> Cost {
        promises::SETUP
    }

    /// A part is cut at its top.
    fn mirrors_its_states(&self) -> bool {
        false
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Promises, Rule::Passages]
    }
}

struct Parts(Rules);

impl Parts {
    fn read(&self, key: &[u64], desk: &mut Desk) -> Node {
        let node = Node::read(&self.0, &mut KeyReader::new(key));
        desk.work += 50 + self.0.pass_work(node.state.slots);
        node
    }

    /// Cuts out the active slots under `end`.
    fn cut<'a>(&self, whole: Node, end: usize, desk: &'a mut Desk) -> Cut<'a> {
        desk.work += 500 + 7 * self.0.pass_work(whole.state.slots);
        let (frame, inner) = frame::cut(&self.0, whole, end);
        desk.key.clear();
        desk.frame.clear();
        inner.write(&self.0, &mut desk.key);
        frame.write(&self.0, &mut desk.frame);
        Cut { inner: desk.key.finish(), frame: desk.frame.finish() }
    }
}

impl Cuttable for Parts {
    fn root(&self) -> Vec<u64> {
        let (state, mut desk) = (State::start(&self.0, 1), Desk::default());
        let mut root = Node { state, active: 0..1, hidden: Vec::new() };
        assert!(root.cap(&self.0, &mut desk), "one entry holds no pattern");
        root.key(&self.0, &mut desk).to_vec()
    }

    fn active(&self, part: &[u64]) -> usize {
        Node::read_active(part)
    }

    fn cut_under_top<'a>(&self, part: &[u64], desk: &'a mut Desk) -> Result<Cut<'a>, Halt> {
        let mut part = self.read(part, desk);
        part.unfold_top(&self.0)?;
        let top = part.active.end - 1;
        Ok(self.cut(part, top, desk))
    }

    fn join<'a>(
        &self,
        frame: &[u64],
        exit: &[u64],
        desk: &'a mut Desk,
    ) -> Result<Option<&'a [u64]>, Halt> {
        let frame = Frame::read(&self.0, &mut KeyReader::new(frame));
        let mut junction = frame.join(&self.0, &self.read(exit, desk))?;
        desk.work += 200 + 3 * self.0.pass_work(junction.state.slots);
        Ok(junction.cap(&self.0, desk).then(|| junction.squeezed_key(&self.0, desk)))
    }

    /// The next entry goes above, so an exit forbids at once what every such entry would.
    fn exit<'a>(&self, junction: &[u64], desk: &'a mut Desk) -> Option<&'a [u64]> {
        let mut exit = self.read(junction, desk);
        let is_news = exit.state.expect_entry_above(&self.0, exit.active.clone())?;
        (!is_news || exit.cap(&self.0, desk)).then(|| exit.squeezed_key(&self.0, desk))
    }

    fn moves(
        &self,
        junction: &[u64],
        desk: &mut Desk,
        found: &mut dyn FnMut(Cut, Letter),
    ) -> Result<(), Halt> {
        let (rules, mut from) = (&self.0, self.read(junction, desk));
        from.unfold_top(rules)?;
        let top = from.active.end - 1;
        for placing in from.state.placings(rules, top) {
            let end = top + placing.parts;
            from.state.enter(rules, placing, &mut |state| {
                let mut to =
                    Node { state, active: from.active.start..end, hidden: from.hidden.clone() };
                desk.work += self.0.pass_work(to.state.slots);
                if to.cap(rules, desk) {
                    found(self.cut(to, end, desk), placing.letter());
                }
            });
        }
        Ok(())
    }

    fn occurrences(&self, exit: &[u64]) -> Vec<u32> {
        self.read(exit, &mut Desk::default()).state.occurrences(&self.0)
    }
}
