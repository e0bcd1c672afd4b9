//! Joins the other ranks, if `mpirun` or `srun` started any.

use super::Ranks;
use crate::eval::lock;
use std::sync::Mutex;

/// Where launchers give the number of processes. The innermost launcher comes first.
const SIZES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
/// Where those that give none put a process's own number.
const NUMBERS: [&str; 3] = ["PMI_ID", "PMI_RANK", "PMIX_RANK"];

static WORLD: Mutex<Ranks> = Mutex::new(Ranks(None));

/// The ranks stay joined until it is dropped.
#[derive(Default)]
pub struct Launch {
    #[cfg(feature = "mpi")]
    _universe: Option<mpi::environment::Universe>,
}

/// The ranks of this job. A process that was started alone is its only one.
pub fn world() -> Ranks {
    lock(&WORLD).clone()
}

/// The first of these variables that has a number, and that number.
fn first_set(names: [&'static str; 3]) -> Option<(&'static str, usize)> {
    names.into_iter().find_map(|name| Some((name, std::env::var(name).ok()?.parse().ok()?)))
}

/// The setting that shows that a launcher started several processes, if one does.
fn sign_of_company() -> Option<String> {
    let (name, number) = match first_set(SIZES) {
        Some(size) => Some(size).filter(|&(_, size)| size > 1),
        None => first_set(NUMBERS).filter(|&(_, number)| number > 0),
    }?;
    Some(format!("{name}={number}"))
}

/// Why this process counts alone though others were started with it, if it does.
pub fn cause_of_solitude() -> Option<String> {
    let sign = sign_of_company().filter(|_| world().is_alone())?;
    Some(match cfg!(feature = "mpi") {
        true => format!(
            "several processes were started ({sign}) but MPI did not join them, so each process counts alone; \
             use the mpirun of the MPI that permcount was built with, or srun --mpi=pmix"
        ),
        false => {
            "this build has no MPI, so each process counts alone; build it with --features mpi"
                .into()
        }
    })
}

#[cfg(not(feature = "mpi"))]
pub fn join() -> anyhow::Result<Launch> {
    Ok(Launch::default())
}

/// Processes that were given different shards part again, and each counts its own.
#[cfg(feature = "mpi")]
pub fn join() -> anyhow::Result<Launch> {
    use itertools::Itertools;
    // MPI is slow to start without a launcher.
    if first_set(SIZES).map_or(first_set(NUMBERS).is_none(), |(_, size)| size <= 1) {
        return Ok(Launch::default());
    }
    let (universe, network) = super::mpi::start()?;
    let ranks = Ranks::over(network);
    // From here on a panic must end the others too.
    *lock(&WORLD) = ranks.clone();
    let own = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let arguments = ranks.share(own.collect_vec());
    if !arguments.iter().map(|words| shard_in(words)).all_equal() {
        *lock(&WORLD) = Ranks::default();
        return Ok(Launch::default());
    }
    if ranks.is_first() && !arguments.iter().all_equal() {
        crate::error::note!("warning: the ranks have different arguments; all use those of rank 0");
    }
    Ok(Launch { _universe: Some(universe) })
}

#[cfg(feature = "mpi")]
fn shard_in(arguments: &[String]) -> Option<&str> {
    let mut words = arguments.iter().flat_map(|word| word.splitn(2, '='));
    words.find(|&word| word == "--shard")?;
    words.next()
}
