//! Times the built binary as a whole process.

use crate::baseline;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Longer output is counted, not kept.
const KEPT_OUTPUT: u64 = 1 << 22;

pub struct Measured {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    pub status: i32,
    pub stdout: String,
    pub stdout_bytes: u64,
    pub stdout_lines: usize,
    pub stderr: String,
}

impl Measured {
    /// The value of a line of `--stats`.
    pub fn stat(&self, name: &str) -> &str {
        self.stderr
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
            .unwrap_or("")
    }

    /// The number that such a line starts with.
    pub fn figure(&self, name: &str) -> f64 {
        self.stat(name).split(' ').next().unwrap().parse().unwrap()
    }

    /// The states in the widest layer.
    pub fn widest(&self) -> f64 {
        self.stat("states").split(' ').nth(3).unwrap().parse().unwrap()
    }

    pub fn terms(&self) -> usize {
        self.stdout.split(", ").filter(|term| !term.is_empty()).count()
    }
}

/// Splits at the spaces that are not in single quotes.
fn words(arguments: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (at, piece) in arguments.split('\'').enumerate() {
        if at % 2 == 1 { words.push(piece) } else { words.extend(piece.split_whitespace()) }
    }
    words
}

/// Another build can stand in for this one.
pub fn binary() -> String {
    std::env::var("PERMCOUNT_BINARY").unwrap_or(env!("CARGO_BIN_EXE_permcount").into())
}

pub fn measure(arguments: &str) -> Measured {
    measure_with(Command::new(binary()), arguments)
}

/// `command` starts the binary, and still lacks its arguments.
#[expect(clippy::zombie_processes, reason = "wait4 reaps the child")]
pub fn measure_with(mut command: Command, arguments: &str) -> Measured {
    let started = Instant::now();
    let mut child = command
        .args(words(arguments))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The child would wait for ever on a full pipe that is read second.
    let messages = child.stderr.take().unwrap();
    let messages = std::thread::spawn(|| std::io::read_to_string(messages).unwrap());
    let (mut pipe, mut stdout) = (child.stdout.take().unwrap(), String::new());
    let kept = (&mut pipe).take(KEPT_OUTPUT).read_to_string(&mut stdout).unwrap() as u64;
    let (mut stdout_bytes, mut stdout_lines) = (kept, stdout.matches('\n').count());
    let mut buffer = vec![0; 1 << 16];
    while let len @ 1.. = pipe.read(&mut buffer).unwrap() {
        stdout_bytes += len as u64;
        stdout_lines += buffer[..len].iter().filter(|&&byte| byte == b'\n').count();
    }
    let stderr = messages.join().unwrap();
    let mut status = 0;
    // SAFETY: `rusage` is plain data, and the child is ours and not yet reaped.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    assert!(libc::WIFEXITED(status), "{arguments}: killed");
    Measured {
        seconds: started.elapsed().as_secs_f64(),
        cpu_seconds: [usage.ru_utime, usage.ru_stime]
            .iter()
            .map(|t| t.tv_sec as f64 + t.tv_usec as f64 * 1e-6)
            .sum(),
        peak_mib: usage.ru_maxrss as f64
            / if cfg!(target_os = "macos") { 1048576.0 } else { 1024.0 },
        status: libc::WEXITSTATUS(status),
        stdout,
        stdout_bytes,
        stdout_lines,
        stderr,
    }
}

/// Measures a run that must succeed.
pub fn run(arguments: &str) -> Measured {
    let measured = measure(arguments);
    assert_eq!(measured.status, 0, "{arguments}: {}", measured.stderr);
    measured
}

/// Prints a count's time and memory beside its targets, or its time beside that of other builds.
pub fn report(arguments: &str, most_seconds: f64, most_mib: f64) -> Measured {
    if let Some(others) = baseline::builds() {
        return baseline::compare(arguments, &others);
    }
    let measured = run(&format!("{arguments} --stats"));
    let met = measured.seconds <= most_seconds && measured.peak_mib <= most_mib;
    println!(
        "{arguments:<58} {:7.2} s {:6.0} MiB  {} {most_seconds} s, {most_mib} MiB  [{}; {}]",
        measured.seconds,
        measured.peak_mib,
        if met { "within" } else { "MISSES" },
        measured.stat("method"),
        measured.stat("states"),
    );
    measured
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The seconds at which each of the first `terms` terms of a `seq` came out. It is killed after them.
pub fn arrivals(arguments: &str, terms: usize) -> Vec<f64> {
    let started = Instant::now();
    let mut command = Command::new(binary());
    command.args(words(arguments)).args(["--format", "bfile"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let times = lines.take(terms).map(|_| started.elapsed().as_secs_f64()).collect();
    child.kill().unwrap();
    child.wait().unwrap();
    times
}
