//! The processes that share one run's states.
//!
//! The first rank plans, saves and prints, as a process alone would. The others only carry out its
//! orders, so nothing but the states has to be kept in step. Every rank must make the same calls in
//! the same order; the one exception is `order`, which the others answer with `next_order`.

mod address;
mod launch;
#[cfg(feature = "mpi")]
mod mpi;
mod network;
#[cfg(test)]
pub mod threads;

pub use address::Addressing;
pub use launch::{cause_of_solitude, join, world};

use network::Network;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::sync::Arc;

/// By default, a process alone.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<dyn Network>>);

/// What the first rank is about to do, and needs the others for.
#[derive(Serialize, Deserialize)]
pub enum Order {
    /// With the options of the command.
    SetUp(serde_json::Value),
    /// With what the run is to count.
    Start(serde_json::Value),
    Advance,
    Save,
    EndSave,
    Load,
    EndLoad,
    Report,
    Quit,
}

fn to_words(bytes: &[u8]) -> Vec<u64> {
    let mut words = vec![0; 1 + bytes.len().div_ceil(8)];
    words[0] = bytes.len() as u64;
    bytemuck::cast_slice_mut(&mut words[1..])[..bytes.len()].copy_from_slice(bytes);
    words
}

fn to_bytes(words: &[u64]) -> Vec<u8> {
    let Some((&len, rest)) = words.split_first() else { return Vec::new() };
    bytemuck::cast_slice(rest)[..len as usize].to_vec()
}

fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("a message is plain data")
}

fn from_json<T: DeserializeOwned>(bytes: &[u8]) -> T {
    serde_json::from_slice(bytes).expect("the ranks are in step")
}

impl Ranks {
    #[cfg(any(test, feature = "mpi"))]
    pub fn over(network: impl Network + 'static) -> Self {
        Self(Some(Arc::new(network)))
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |network| network.rank())
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |network| network.size())
    }

    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    pub fn is_alone(&self) -> bool {
        self.size() == 1
    }

    /// Sends parcel i to rank i, and returns what each rank sent here. Those left out are empty.
    pub fn exchange(&self, mut parcels: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
        parcels.resize(self.size(), Vec::new());
        match &self.0 {
            Some(network) => network.exchange(parcels),
            None => parcels,
        }
    }

    pub fn exchange_bytes(&self, parcels: &[&[u8]]) -> Vec<Vec<u8>> {
        let received = self.exchange(parcels.iter().map(|bytes| to_words(bytes)).collect());
        received.iter().map(|words| to_bytes(words)).collect()
    }

    /// Every rank's value.
    pub fn share<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        if self.is_alone() {
            return vec![value];
        }
        let received = self.exchange_bytes(&vec![&to_json(&value)[..]; self.size()]);
        received.iter().map(|bytes| from_json(bytes)).collect()
    }

    pub fn any(&self, holds: bool) -> bool {
        self.share(holds).contains(&true)
    }

    /// The value that the first rank has.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, value: Option<T>) -> T {
        self.share(value).swap_remove(0).expect("the first rank has the value")
    }

    /// Does nothing on the other ranks, which have had the order by then.
    pub fn order(&self, order: Order) {
        if self.is_first() {
            self.broadcast(Some(order));
        }
    }

    pub fn next_order(&self) -> Order {
        self.broadcast(None)
    }

    /// The values of the ranks on this machine, this one's among them.
    pub fn share_on_host<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        if self.is_alone() {
            return vec![value];
        }
        let own_host = sysinfo::System::host_name();
        let all = self.share((own_host.clone(), value)).into_iter();
        all.filter(|(host, _)| *host == own_host).map(|(_, value)| value).collect()
    }

    /// Ends this process with a status, and the other ranks with it. They would wait for it for ever.
    pub fn abort(&self, status: u8) -> ! {
        self.0.iter().for_each(|network| network.abort(status));
        std::process::exit(status.into())
    }
}
