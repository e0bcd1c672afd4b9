//! How the tests and the benchmarks start ranks.

/// Open MPI's options: any user, any number of cores, and no network but the loopback.
pub const OPTIONS: &str = "--allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
