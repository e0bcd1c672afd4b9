//! Joins the other ranks, if `mpirun` or `srun` started any.

use super::Ranks;
use std::sync::OnceLock;

static WORLD: OnceLock<Ranks> = OnceLock::new();

/// The ranks stay joined until it is dropped.
#[derive(Default)]
pub struct Launch {
    #[cfg(feature = "mpi")]
    _universe: Option<mpi::environment::Universe>,
}

/// The ranks of this job. A process that was started alone is its only one.
pub fn world() -> Ranks {
    WORLD.get().cloned().unwrap_or_default()
}

/// Whether a launcher says that it started several processes. MPI is slow to start without one.
pub fn has_company() -> bool {
    let count = |name| std::env::var(name).ok()?.parse::<usize>().ok();
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"].into_iter().find_map(count)
        > Some(1)
}

pub fn join() -> anyhow::Result<Launch> {
    #[cfg(feature = "mpi")]
    if has_company() {
        let (universe, network) = super::mpi::start()?;
        WORLD.get_or_init(|| Ranks::over(network));
        return Ok(Launch { _universe: Some(universe) });
    }
    Ok(Launch::default())
}
