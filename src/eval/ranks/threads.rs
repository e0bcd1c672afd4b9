//! A network of threads, so that the tests need no MPI.

use super::network::Network;
use crate::eval::lock;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

pub struct Threads {
    rank: usize,
    to: Vec<Sender<Vec<u64>>>,
    from: Mutex<Vec<Receiver<Vec<u64>>>>,
}

/// One end for each rank.
pub fn connect(size: usize) -> Vec<Threads> {
    let end = |rank| Threads { rank, to: Vec::new(), from: Mutex::default() };
    let mut ends: Vec<Threads> = (0..size).map(end).collect();
    for (source, target) in itertools::iproduct!(0..size, 0..size) {
        let (sender, receiver) = channel();
        ends[source].to.push(sender);
        lock(&ends[target].from).push(receiver);
    }
    ends
}

impl Network for Threads {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.to.len()
    }

    fn exchange(&self, parcels: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
        self.to.iter().zip(parcels).for_each(|(to, parcel)| to.send(parcel).unwrap());
        lock(&self.from).iter().map(|from| from.recv().unwrap()).collect()
    }
}
