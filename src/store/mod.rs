//! The files that outlive a run: checkpoints and shards. docs/long-runs.md has their formats.

pub mod checkpoint;
pub mod shard;

/// The version in a first line `permcount KIND VERSION`.
fn version_in(line: &str, kind: &str) -> Option<u32> {
    line.strip_prefix("permcount ")?.strip_prefix(kind)?.strip_prefix(' ')?.parse().ok()
}
