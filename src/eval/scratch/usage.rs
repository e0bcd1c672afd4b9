//! How much of the disk the scratch files take.

use super::fault::Fault;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// In bytes.
#[derive(Default)]
pub struct Usage {
    pub limit: AtomicU64,
    pub now: AtomicU64,
    pub peak: AtomicU64,
    pub written: AtomicU64,
}

impl Usage {
    /// Counts more bytes in, if the limit allows them.
    pub fn claim(&self, bytes: u64) -> Result<(), Fault> {
        let limit = self.limit.load(Relaxed);
        let grow = |now: u64| Some(now + bytes).filter(|&then| bytes == 0 || then <= limit);
        let before = self.now.fetch_update(Relaxed, Relaxed, grow).map_err(|_| Fault::Limit)?;
        self.peak.fetch_max(before + bytes, Relaxed);
        Ok(())
    }

    pub fn left(&self) -> u64 {
        self.limit.load(Relaxed).saturating_sub(self.now.load(Relaxed))
    }
}
