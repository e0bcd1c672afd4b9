//! The files that outlive a run: checkpoints and shards. docs/methods/formats.md has their formats.

pub mod checkpoint;
pub mod pieces;
pub mod shard;

/// A format, and its latest version. It prints as a file's first line.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    pub name: &'static str,
    pub version: u32,
}

impl Kind {
    /// The version in a first line, if that names this kind.
    fn version_in(self, line: &str) -> Option<u32> {
        line.strip_prefix("permcount ")?.strip_prefix(self.name)?.strip_prefix(' ')?.parse().ok()
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "permcount {} {}", self.name, self.version)
    }
}
