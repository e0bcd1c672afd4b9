//! Kills runs at random moments, for the tests and the benchmarks.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Kills a run `kills` times, or until it ends first, and then lets it resume to its end.
/// Checks that it prints what an unbroken run prints, and returns how many kills hit it.
/// A scratch directory should be named `dir`.
pub fn resumes_after_kills(
    binary: &Path,
    arguments: &str,
    kills: usize,
    rng: &mut fastrand::Rng,
) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let command = |more: &str| {
        let mut command = Command::new(binary);
        command.args(format!("{arguments} {more}").split_whitespace()).current_dir(&folder);
        command
    };
    let started = Instant::now();
    let unbroken = command("").output().unwrap();
    assert!(unbroken.status.success() && !unbroken.stdout.is_empty(), "{arguments}");
    let whole = started.elapsed().max(Duration::from_millis(10));

    let mut hits = 0;
    let resume = |rng: &mut fastrand::Rng| {
        command(&format!("--checkpoint state --threads {}", rng.usize(1..=5)))
    };
    while hits < kills {
        let mut child = resume(rng).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(whole.mul_f64(0.6 * rng.f64()));
        child.kill().unwrap();
        match child.wait().unwrap().code() {
            None => hits += 1,
            Some(0) => break,
            Some(status) => panic!("{arguments}: status {status} on resuming"),
        }
    }
    let resumed = resume(rng).output().unwrap();
    assert!(resumed.status.success(), "{arguments}: {}", String::from_utf8_lossy(&resumed.stderr));
    assert!(resumed.stdout == unbroken.stdout, "{arguments}: the resumed run differs");
    let scratch = std::fs::read_dir(folder.path().join("dir"));
    assert!(scratch.into_iter().flatten().next().is_none(), "{arguments}: scratch files are left");
    hits
}
