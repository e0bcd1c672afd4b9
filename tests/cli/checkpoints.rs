//! `--checkpoint`.

use crate::kills::resumes_after_kills;
use crate::{Shell, binary, output, samples};
use std::io::Read;
use std::process::Stdio;

const JOBS: [&str; 8] = [
    "seq -p 1243 -r 1 -n 25 --method equations",
    "seq -p 1324 -r 1 -n 19 --method slots",
    "seq -p 1243 -r 1 -n 48 --method runs",
    "seq -p 2143 -r 1 -n 44 --method slots",
    "seq -p 1342 -r 1 -n 24 --method passages",
    "full -p 1342 -n 13 --method halves",
    "full -p 132 -n 9 --inversions --method brute",
    "seq -p 2413 -r 1..2 --at-least -n 16 --verify",
];

#[test]
#[ignore = "slow"]
fn killed_runs_resume_to_the_same_bytes() {
    let mut rng = fastrand::Rng::with_seed(7);
    assert!(
        JOBS.iter().map(|job| resumes_after_kills(&binary(), job, 2, &mut rng)).sum::<usize>() > 0
    );
}

#[test]
#[ignore = "slow"]
fn a_run_gets_there_in_short_steps() {
    for job in JOBS {
        let shell = Shell::new();
        let step = |step: u64| {
            shell.run(&format!(
                "permcount {job} --checkpoint state --max-time {}ms --threads {}",
                40 * step,
                1 + step % 3
            ))
        };
        let last = (1..).map(step).find(|outcome| outcome.status != 3).unwrap();
        assert_eq!((last.status, last.stdout), (0, output(job)), "{job}");
    }
}

#[test]
fn a_checkpoint_too_large_for_the_limit_is_left_alone() {
    let (shell, line) =
        (Shell::new(), "permcount seq -p 52341 -r 2 --from 17 -n 17 --checkpoint state");
    assert_eq!(shell.run(&format!("{line} --max-memory 80M")).status, 3);
    let saved = shell.read("state");
    shell.refuses(&format!("{line} --max-memory 30M"), 3, "resume from state");
    assert!(shell.read("state") == saved);
}

#[test]
fn a_bad_file_is_refused_and_left_alone() {
    let (shell, line) = (Shell::new(), "permcount seq -p 1324 -r 1 -n 9 --checkpoint state");
    let printed = shell.output(line);
    let (good, mut rng) = (shell.read("state"), fastrand::Rng::with_seed(1));
    let mut bad: Vec<Vec<u8>> = vec![b"my notes\n".to_vec(), [&good[..], b"\n"].concat()];
    for at in [0, 10, 21, 22, 23, good.len() - 8, good.len() - 1]
        .into_iter()
        .chain((0..25).map(|_| rng.usize(..good.len())))
    {
        let mut flipped = good.clone();
        flipped[at] ^= 1 << (at % 8);
        bad.extend([good[..at].to_vec(), flipped]);
    }
    // An empty file is a place for a new checkpoint.
    for bytes in bad.into_iter().filter(|bytes| !bytes.is_empty()) {
        shell.write("state", &bytes);
        shell.refuses(line, 1, "left as it is");
        assert_eq!(shell.read("state"), bytes);
    }
    shell.write("state", &good);
    shell.refuses(
        &line.replace("-r 1", "-r 2"),
        1,
        "another query, `seq --pattern 1324 --r 1 --n 9`",
    );
    assert_eq!(shell.read("state"), good);
    assert_eq!(shell.output(line), printed);
    assert_eq!(shell.output("ls"), "state\n");
}

#[test]
fn an_unwritable_path_fails_before_the_work() {
    Shell::new().refuses(
        "permcount seq -p 1324 -r 1 -n 30 --checkpoint missing/state",
        1,
        "cannot write",
    );
    Shell::new().refuses("permcount seq -p 1324 -r 1 -n 30 --checkpoint .", 1, "not a file");
}

/// A limit on the size of files stands in for a full disk.
#[test]
fn a_full_disk_leaves_the_last_good_checkpoint() {
    let (shell, line) =
        (Shell::new(), "permcount full -p 132 -n 9 --inversions --method brute --checkpoint state");
    shell.output(&format!(
        "ulimit -f 4; {line} 2>&1 >/dev/null | grep 'the last good checkpoint stays'"
    ));
    assert_eq!(shell.output("ls"), "state\n");
    assert_eq!(shell.output(line), output("full -p 132 -n 9 --inversions"));
}

/// Each sample was stopped in the middle of its work.
#[test]
fn checkpoints_of_every_format_still_open() {
    for (shell, job) in ["v1/checkpoints.txt", "v2/checkpoints.txt", "v3/checkpoints.txt"]
        .into_iter()
        .flat_map(samples)
    {
        assert_eq!(
            shell.output(&format!("permcount {job} --checkpoint sample")),
            output(&job),
            "{job}"
        );
    }
}

#[test]
fn a_second_run_cannot_share_a_checkpoint() {
    let (shell, line) = (Shell::new(), "permcount seq -p 1324 -r 1 --checkpoint state");
    let mut first = shell.command(&format!("exec {line} --max-time 60s"));
    let mut first = first.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    first.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    shell.refuses(&format!("{line} --max-time 1s"), 1, "another run is using it");
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(shell.run(&format!("{line} --max-time 50ms")).status, 3);
    assert_eq!(shell.output("ls"), "state\n");
}

#[test]
fn a_checkpoint_is_written_through_a_dangling_link() {
    let shell = Shell::new();
    shell.output("mkdir here there; ln -s ../there/state here/link; ln -s loop loop");
    shell.output("permcount seq --avoid 132 -n 5 --checkpoint here/link");
    shell.output("test -L here/link && test -s there/state");
    shell.refuses("permcount seq --avoid 132 -n 5 --checkpoint loop", 1, "form a loop");
}
