//! The network of MPI. Only the main thread calls it, but to abort, and MPI ends the job if a rank dies.

use super::network::Network;
use mpi::environment::Universe;
use mpi::request::scope;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use std::time::{Duration, Instant};

/// MPI waits by spinning. A rank that has waited this long naps, so that it takes no core from one at work.
const SPIN: Duration = Duration::from_millis(20);
const NAP: Duration = Duration::from_millis(1);
/// MPI counts a message's items in 32 bits.
const MESSAGE_WORDS: usize = 1 << 27;

pub struct Mpi;

/// MPI lasts until the universe is dropped.
pub fn start() -> anyhow::Result<(Universe, Mpi)> {
    let started = mpi::initialize_with_threading(mpi::Threading::Funneled);
    let (universe, granted) = started.ok_or_else(|| anyhow::anyhow!("cannot start MPI"))?;
    anyhow::ensure!(
        granted >= mpi::Threading::Funneled,
        "this MPI allows a process no threads; use one that has MPI_THREAD_FUNNELED"
    );
    Ok((universe, Mpi))
}

fn exchange_lengths(world: &SimpleCommunicator, lengths: &[u64]) -> Vec<u64> {
    let (mut theirs, began) = (vec![0; lengths.len()], Instant::now());
    scope(|scope| {
        let mut request = world.immediate_all_to_all_into(scope, lengths, &mut theirs[..]);
        while let Err(pending) = request.test() {
            request = pending;
            if began.elapsed() < SPIN { std::thread::yield_now() } else { std::thread::sleep(NAP) }
        }
    });
    theirs
}

impl Network for Mpi {
    fn rank(&self) -> usize {
        SimpleCommunicator::world().rank() as usize
    }

    fn size(&self) -> usize {
        SimpleCommunicator::world().size() as usize
    }

    fn abort(&self, status: u8) {
        SimpleCommunicator::world().abort(status.into());
    }

    fn exchange(&self, mut parcels: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
        let (world, own_parcel) =
            (SimpleCommunicator::world(), std::mem::take(&mut parcels[self.rank()]));
        let lengths: Vec<u64> = parcels.iter().map(|parcel| parcel.len() as u64).collect();
        let lengths = exchange_lengths(&world, &lengths);
        let mut received: Vec<Vec<u64>> =
            lengths.iter().map(|&len| vec![0; len as usize]).collect();
        scope(|scope| {
            let mut requests = Vec::new();
            for (rank, parcel) in (0..).zip(&mut received) {
                for message in parcel.chunks_mut(MESSAGE_WORDS) {
                    requests
                        .push(world.process_at_rank(rank).immediate_receive_into(scope, message));
                }
            }
            for (rank, parcel) in (0..).zip(&parcels) {
                for message in parcel.chunks(MESSAGE_WORDS) {
                    requests.push(world.process_at_rank(rank).immediate_send(scope, message));
                }
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
        received[self.rank()] = own_parcel;
        received
    }
}
