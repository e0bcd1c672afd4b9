//! The built binary, as users run it.

mod arguments;
mod bases;
mod checkpoints;
mod checks;
mod classes;
mod counts;
mod estimates;
mod families;
#[cfg(target_os = "linux")]
mod faults;
mod files;
mod formats;
#[path = "../support/kills.rs"]
mod kills;
mod kinds;
mod limits;
mod manual;
#[cfg(feature = "mpi")]
#[path = "../support/mpirun.rs"]
mod mpirun;
mod papers;
mod pasted;
mod proofs;
#[path = "../support/published.rs"]
mod published;
#[cfg(feature = "mpi")]
mod ranks;
mod samples;
mod scratch;
mod series;
mod shards;
mod statistics;
mod words;

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// `PERMCOUNT_BINARY` names an installed copy to test in place of the one just built.
fn binary() -> PathBuf {
    let named = std::env::var_os("PERMCOUNT_BINARY");
    // The tests run in other folders.
    std::path::absolute(named.unwrap_or(env!("CARGO_BIN_EXE_permcount").into())).unwrap()
}

/// For each stored sample that the index lists, a folder that has it as `sample`, and its arguments.
fn samples(index: &str) -> Vec<(Shell, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/formats");
    let sample = |line: &str| {
        let ((name, arguments), shell) = (line.split_once(": ").unwrap(), Shell::new());
        std::fs::copy(folder.join(index).with_file_name(name), shell.path("sample")).unwrap();
        (shell, arguments.to_string())
    };
    let samples: Vec<_> =
        std::fs::read_to_string(folder.join(index)).unwrap().lines().map(sample).collect();
    assert!(samples.len() >= 4);
    samples
}

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Outcome {
    /// The number that a line of `--stats` starts with.
    fn figure(&self, name: &str) -> f64 {
        let rest = self.stderr.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        rest.unwrap().split(' ').next().unwrap().parse().unwrap()
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().unwrap();
        Self { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// An empty folder in which shell lines run, with `permcount` on the path.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let path =
            format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", line])
            .current_dir(&self.0)
            .env("PATH", path)
            .env_remove("PERMCOUNT_OEIS");
        // The tests themselves may run under `nohup`, or in the background.
        let heed_signals = || {
            for signal in [libc::SIGINT, libc::SIGHUP] {
                // SAFETY: the default action needs no handler.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: `signal` may be called between fork and exec.
        unsafe { command.pre_exec(heed_signals) };
        command
    }

    fn run(&self, line: &str) -> Outcome {
        self.command(line).output().unwrap().into()
    }

    /// The output of a line that must succeed.
    #[track_caller]
    fn output(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.status, 0, "{line}: {}", outcome.stderr);
        outcome.stdout
    }

    /// Checks that a line prints nothing, and fails with this status and cause.
    #[track_caller]
    fn refuses(&self, line: &str, status: i32, cause: &str) {
        let outcome = self.run(line);
        let as_expected =
            outcome.status == status && outcome.stdout.is_empty() && outcome.stderr.contains(cause);
        assert!(as_expected && !outcome.stderr.contains("has a fault"), "{line}: {outcome:?}");
    }
}

#[track_caller]
fn output(arguments: &str) -> String {
    Shell::new().output(&format!("permcount {arguments}"))
}

/// Checks each line `arguments => output`, in which `|` after the arrow stands for a line break.
#[track_caller]
fn prints(table: &str) {
    for (arguments, expected) in
        table.trim().lines().map(|line| line.trim().split_once(" => ").unwrap())
    {
        assert_eq!(output(arguments), expected.replace('|', "\n") + "\n", "{arguments}");
    }
}
