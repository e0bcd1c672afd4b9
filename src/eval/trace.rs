//! Shows a layered method's moves one by one, where the evaluator would only add them up.

use super::pages::Width;
use super::sink::{Buffers, Sink, Visit};
use super::table::{Sources, Table};
use super::{Halt, Layered, Runtime, Workspace};

const WIDTH: Width = Width { cells: 1, limbs: 1 };

/// One thread's working space.
pub struct Tracer {
    /// It stays empty.
    table: Table,
    buffers: Buffers,
    space: Workspace,
}

impl Default for Tracer {
    fn default() -> Self {
        let (buffers, space) = Default::default();
        Self { table: Table::in_parts(WIDTH, 1), buffers, space }
    }
}

impl Tracer {
    /// Visits the moves out of some states, and returns the work. After a halt some are left out.
    pub fn trace(
        &mut self,
        method: &dyn Layered,
        left: usize,
        keys: &[&[u64]],
        runtime: &Runtime,
        visit: &mut Visit,
    ) -> Result<u64, Halt> {
        let sources = Sources { values: vec![0; keys.len()], width: WIDTH };
        let mut sink = Sink::new([&self.table; 2], &mut self.buffers, sources, false);
        sink.watch(runtime);
        sink.divert(visit);
        method.expand(left, keys, &mut self.space, &mut sink);
        let halt = sink.end_watch().halt;
        halt.map_or(Ok(sink.finish().work), Err)
    }
}
