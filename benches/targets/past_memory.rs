//! Scratch files and ranks.

use crate::kills::resumes_after_kills;
use crate::measure::{Measured, binary, measure_with, median, run};
use crate::mpirun;
use std::process::Command;

pub fn scratch() {
    const JOB: &str = "seq -p 1324 -r 1 -n 28 --stats";
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let in_memory = run(JOB);
    let on_disk = run(&format!("{JOB} --max-memory 1G --scratch '{}'", folder.path().display()));
    assert_eq!(on_disk.stdout, in_memory.stdout);
    println!("{JOB}: {:.0} s and {:.0} MiB in memory", in_memory.seconds, in_memory.peak_mib);
    println!("with 1G: {:.2} times as long; target 3", on_disk.seconds / in_memory.seconds);
    println!("peak {:.1}% of the limit; target 110%", 100.0 * on_disk.peak_mib / 1024.0);
    println!("{}, for {} moves in the last run", on_disk.stat("scratch"), on_disk.stat("moves"));
}

pub fn scratch_kills() {
    let jobs = [
        "seq -p 1324 -r 1 -n 23 --method slots --max-memory 30M",
        "seq -p 1234 -r 2 -n 64 --method runs --max-memory 24M",
        "seq -p 1324 -r 0 -n 18 --inversions --max-memory 30M",
    ];
    let (mut rng, mut hits) = (fastrand::Rng::with_seed(2), 0);
    for job in jobs.iter().cycle() {
        hits +=
            resumes_after_kills(binary().as_ref(), &format!("{job} --scratch dir"), 8, &mut rng);
        if hits >= 30 {
            break;
        }
    }
    println!("{hits} kills; every run resumed to the same bytes, and left no file");
}

fn on_ranks(ranks: usize, arguments: &str) -> Measured {
    let mut command = Command::new("mpirun");
    command.args(mpirun::OPTIONS.split(' ')).args(["-n", &ranks.to_string(), &binary()]);
    let measured = measure_with(command, &format!("{arguments} --threads 1"));
    assert_eq!(measured.status, 0, "{arguments}: {}", measured.stderr);
    measured
}

pub fn ranks() {
    if !cfg!(feature = "mpi") {
        return println!("needs `cargo bench --features mpi`, and Open MPI");
    }
    for job in ["seq -p 1324 -r 1 -n 26", "seq -p 1234 -r 2 -n 70", "seq -p 2143 -r 1 -n 110"] {
        let job = &format!("{job} --stats");
        let pair = |_| (run(&format!("{job} --threads 2")), on_ranks(2, job));
        let pairs: Vec<_> = (0..3).map(pair).collect();
        let ratios: Vec<f64> = pairs.iter().map(|(one, two)| two.seconds / one.seconds).collect();
        let ((alone, on_two), on_four) = (&pairs[0], on_ranks(4, job));
        for spread in [&on_ranks(1, job), on_two, &on_ranks(3, job), &on_four] {
            assert_eq!(spread.stdout, alone.stdout);
        }
        println!(
            "{job}: {:.1} s and {:.0} MiB alone; the same bytes on 1 to 4 ranks",
            alone.seconds, alone.peak_mib
        );
        println!(
            "  two ranks: {:.2} times as long, the median of {ratios:.2?}; target 1.5",
            median(ratios.clone())
        );
        let share = on_four.figure("peak memory") / alone.figure("peak memory");
        println!("  four ranks: each at most {:.0}% of the memory; target 35%", 100.0 * share);
    }
}
