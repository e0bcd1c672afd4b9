//! The parts, frames, exits and junctions that are known, and how they lead to one another.
//! The method is asked each question once.

use super::cuttable::{Cut, Cuttable, Effect, KeyBuffers};
use super::ledger::Ledger;
use crate::eval::{Catalog, Halt};
use crate::num::bits_for;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

/// A `Cut` by numbers.
#[derive(Clone, Copy)]
pub struct Framed {
    pub inner: u32,
    pub frame: u32,
}

/// The junction that an exit leads to, if any, and the least excess with which it is reached.
pub type Lead = Option<(u32, u32)>;

pub struct Part {
    pub active: usize,
    /// The length being counted, less the rows that it needs for that. Each length needs one more.
    pub lag: AtomicUsize,
    /// Its notes have a lead for each exit of the lower part.
    pub ledger: Ledger<Vec<Lead>>,
    lower: OnceLock<Result<Framed, Halt>>,
}

impl Part {
    pub fn new(active: usize) -> Self {
        Self { active, lag: usize::MAX.into(), ledger: Ledger::default(), lower: OnceLock::new() }
    }
}

#[derive(Default)]
pub struct Junction {
    exit: OnceLock<Result<Option<u32>, Halt>>,
    /// Many junctions serve only as exits.
    ledger: OnceLock<Box<Ledger<Option<Vec<Move>>>>>,
}

impl Junction {
    /// The ways on from it. Its notes are its moves.
    pub fn ledger(&self) -> &Ledger<Option<Vec<Move>>> {
        self.ledger.get_or_init(Box::default)
    }
}

pub struct Move {
    pub to: Framed,
    pub effect: Effect,
    /// The junction's own exit, for each exit of the inner part so far.
    pub exits: Vec<Option<u32>>,
}

impl Move {
    #[inline(always)]
    pub fn excess(&self) -> usize {
        self.effect.excess as usize
    }
}

/// An exit's number is its key's number, and in the bits under that the gain of the passages to it. So no part
/// or junction depends on the gain so far.
#[derive(Clone, Copy)]
pub struct Gains {
    bits: u32,
    most: u32,
}

impl Gains {
    fn up_to(most: u32) -> Self {
        Self { bits: bits_for(most.into()), most }
    }

    #[inline(always)]
    pub fn of(self, exit: u32) -> u32 {
        exit & ((1 << self.bits) - 1)
    }

    /// The same exit with more gain, unless that is too much.
    #[inline(always)]
    pub fn raised(self, exit: u32, more: u32) -> Option<u32> {
        (self.of(exit) + more <= self.most).then(|| exit + more)
    }
}

pub struct Graph<M> {
    pub method: M,
    pub parts: Catalog<Part>,
    pub exits: Catalog<()>,
    pub gains: Gains,
    pub junctions: Catalog<Junction>,
    frames: Catalog<()>,
    /// By a frame's number and an exit's.
    joins: Catalog<OnceLock<Result<Option<u32>, Halt>>>,
}

impl<M: Cuttable> Graph<M> {
    pub fn new(method: M) -> Self {
        Self {
            gains: Gains::up_to(method.most_gain()),
            method,
            parts: Catalog::default(),
            exits: Catalog::default(),
            junctions: Catalog::default(),
            frames: Catalog::default(),
            joins: Catalog::default(),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.parts.bytes()
            + self.exits.bytes()
            + self.junctions.bytes()
            + self.frames.bytes()
            + self.joins.bytes()
    }

    pub fn part_number(&self, key: &[u64]) -> u32 {
        self.parts.number(key, || Part::new(self.method.active(key)))
    }

    fn framed(&self, cut: Cut) -> Framed {
        Framed { inner: self.part_number(cut.inner), frame: self.frames.number(cut.frame, || ()) }
    }

    /// The slots under a part's top one.
    pub fn lower(&self, part: u32, buffers: &mut KeyBuffers) -> Result<Framed, Halt> {
        let cut = || Ok(self.framed(self.method.cut_under_top(self.parts.key(part), buffers)?));
        *self.parts.value(part).lower.get_or_init(cut)
    }

    /// An exit with no gain.
    pub fn exit_number(&self, key: &[u64]) -> Result<u32, Halt> {
        self.exits.number(key, || ()).checked_mul(1 << self.gains.bits).ok_or(Halt::Size)
    }

    pub fn exit_key(&self, exit: u32) -> &[u64] {
        self.exits.key(exit >> self.gains.bits)
    }

    /// The greatest value that is allowed after a root's passage.
    pub fn allowed(&self, exit: u32, excess: usize) -> usize {
        self.method.allowed(self.exit_key(exit), excess, self.gains.of(exit))
    }

    /// At an exit of a root, if it is finished.
    pub fn occurrences(&self, exit: u32) -> Option<Vec<u32>> {
        self.method.occurrences(self.exit_key(exit), self.gains.of(exit))
    }

    pub fn join(
        &self,
        frame: u32,
        exit: u32,
        buffers: &mut KeyBuffers,
    ) -> Result<Option<u32>, Halt> {
        let exit = exit - self.gains.of(exit);
        buffers.work += 120;
        let pair = self.joins.number(&[u64::from(frame) << 32 | u64::from(exit)], OnceLock::new);
        *self.joins.value(pair).get_or_init(|| {
            let key = self.method.join(self.frames.key(frame), self.exit_key(exit), buffers)?;
            Ok(key.map(|key| self.junctions.number(key, Junction::default)))
        })
    }

    pub fn exit(&self, junction: u32, buffers: &mut KeyBuffers) -> Result<Option<u32>, Halt> {
        *self.junctions.value(junction).exit.get_or_init(|| {
            let key = self.method.exit(self.junctions.key(junction), buffers);
            key.map(|key| self.exit_number(key)).transpose()
        })
    }

    pub fn moves(&self, junction: u32, buffers: &mut KeyBuffers) -> Result<Vec<Move>, Halt> {
        let mut moves = Vec::new();
        self.method.moves(self.junctions.key(junction), buffers, &mut |cut, effect| {
            moves.push(Move { to: self.framed(cut), effect, exits: Vec::new() });
        })?;
        Ok(moves)
    }
}
