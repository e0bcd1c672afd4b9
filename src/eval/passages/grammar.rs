//! The recurrence with no last length: a node for each part and each junction.

use super::cuttable::{Cuttable, KeyBuffers};
use super::graph::{Framed, Graph};
use crate::eval::{Grammar, Halt, Next, Production};

/// What the caller spends on each answer.
const ANSWER_WORK: u64 = 300;

/// The lowest bit of a node says that it is a junction. That of a frame says that it is a move's, so that its junction is an exit.
struct Unbounded<M> {
    graph: Graph<M>,
    buffers: KeyBuffers,
    most_active: usize,
    most_work: u64,
}

/// It fails with `Halt::Size` at a part or an exit with more active slots, and with `Halt::Allowance` after more work.
pub fn passage_grammar(
    method: impl Cuttable + 'static,
    most_active: usize,
    most_work: u64,
) -> Box<dyn Grammar> {
    Box::new(Unbounded {
        graph: Graph::new(method),
        buffers: KeyBuffers::default(),
        most_active,
        most_work,
    })
}

fn through(Framed { inner, frame }: Framed, gain: Option<usize>) -> Production {
    let frame = Some(u64::from(frame) << 1 | u64::from(gain.is_some()));
    Production { gain, first: Next::Node(u64::from(inner) << 1), frame }
}

fn ending(exit: u32) -> Production {
    Production { gain: None, first: Next::Exit(exit.into()), frame: None }
}

impl<M> Unbounded<M> {
    fn charge(&mut self) -> Result<(), Halt> {
        self.buffers.work += ANSWER_WORK;
        if self.buffers.work > self.most_work { Err(Halt::Allowance) } else { Ok(()) }
    }
}

impl<M: Cuttable> Grammar for Unbounded<M> {
    fn root(&mut self) -> u64 {
        u64::from(self.graph.part_number(&self.graph.method.roots(1)[0])) << 1
    }

    fn productions(&mut self, node: u64) -> Result<Vec<Production>, Halt> {
        self.charge()?;
        let (graph, buffers, number) = (&self.graph, &mut self.buffers, (node >> 1) as u32);
        if node & 1 == 1 {
            let moves = graph.moves(number, buffers)?.into_iter();
            let moves = moves.map(|own| through(own.to, Some(own.effect.gain as usize)));
            return Ok(moves.chain(graph.exit(number, buffers)?.map(ending)).collect());
        }
        match graph.parts.value(number).active {
            0 => Ok(vec![ending(graph.exit_number(graph.parts.key(number))?)]),
            active if active > self.most_active => Err(Halt::Size),
            _ => Ok(vec![through(graph.lower(number, buffers)?, None)]),
        }
    }

    fn after(&mut self, frame: u64, exit: u64) -> Result<Option<Next>, Halt> {
        self.charge()?;
        if self.graph.method.active(self.graph.exit_key(exit as u32)) > self.most_active {
            return Err(Halt::Size);
        }
        let Some(junction) =
            self.graph.join((frame >> 1) as u32, exit as u32, &mut self.buffers)?
        else {
            return Ok(None);
        };
        Ok(match frame & 1 {
            0 => Some(Next::Node(u64::from(junction) << 1 | 1)),
            _ => self.graph.exit(junction, &mut self.buffers)?.map(|exit| Next::Exit(exit.into())),
        })
    }

    fn occurrences(&self, exit: u64) -> Option<Vec<u32>> {
        self.graph.occurrences(exit as u32)
    }
}
