//! All that ranks need of the way between them.

pub trait Network: Send + Sync {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    /// Sends parcel i to rank i, and returns what each rank sent here. Every rank must call it.
    fn exchange(&self, parcels: Vec<Vec<u64>>) -> Vec<Vec<u64>>;

    /// Ends every rank, unless they end with this process anyway.
    fn abort(&self, _status: u8) {}
}
